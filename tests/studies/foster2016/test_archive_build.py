"""From a stand-in for OSF to verdicts. The files are simulated; nothing here leaves the test."""

import json

import numpy as np
import pytest

from tests.studies.foster2016 import archive_files as files
from tests.studies.pages import run_page
from wmrep import analytic_band, channel_tuning
from wmrep._folders import data_folder
from wmrep.calibration._papers.foster2016.alpha import graded_claims
from wmrep.core._seeds import stream
from wmrep.core._windows import between
from wmrep.data._archive import Archive
from wmrep.publish._copy import copy_book
from wmrep.report._ledger import page_entries
from wmrep.studies.foster2016.generator import SimulatedSubject

pytestmark = pytest.mark.slow
N_TRIALS = 192


def serve(osf, folder, with_eeg, simulate=SimulatedSubject):
    files.serve_archive(osf, folder / "served", N_TRIALS, with_eeg, simulate)
    data_folder().mkdir()
    Archive("foster2016").layout.override_file.write_text(f"expect.trials = {N_TRIALS}")


@pytest.fixture
def paper_scale(wmrep_command, tmp_path):
    """Return a function that runs a notebook on the archive and gives its claims by id."""

    def run(name):
        words = ["-p", "source", "archive", "-p", "scale", "paper", "--jobs", 1]
        done = wmrep_command("run", f"foster2016/{name}", *words)
        assert done.returncode == 0, done.stderr
        executed = json.loads((tmp_path / "_run" / f"{name}.ipynb").read_bytes())
        return {claim["id"]: claim for claim in page_entries(name, executed)["claims"]}

    return run


def with_unequal_epochs(experiment, number, n_trials):
    """The loader accepts such files, so a page may not reuse the first person's sample numbers."""
    epoch = (-1.0, 2.5) if number == 1 else (-0.7, 2.3)
    return SimulatedSubject(experiment, number, n_trials=n_trials, epoch=epoch)


def delta_responses(person):
    epochs = person.epochs()
    alpha = analytic_band(epochs.get_data("eeg"), 250, 8, 12, keep=between(epochs.times, 0, 2))
    rng = stream(0, "blocks", 1, person.number)
    tuning = channel_tuning(abs(alpha) ** 2, epochs.metadata["bin"], basis="delta", seed=rng)
    return tuning.responses.mean(axis=0)


def test_a_planted_effect_survives_the_trip_to_a_verdict(osf, tmp_path, paper_scale):
    serve(osf, tmp_path, {(1, number) for number in files.NUMBERS[1]}, with_unequal_epochs)
    claims = paper_scale("fig3_4_tuning")
    assert {claim["source"] for claim in claims.values()} == {"archive"}
    assert claims["delta-basis-gradient"]["verdict"] == "replicated"
    assert "graded-basis-gradient" not in claims

    # The page spells out what the simulated studies of the calibration get from the package.
    group = [delta_responses(with_unequal_epochs(1, n, N_TRIALS)) for n in files.NUMBERS[1]]
    for name, result in graded_claims(group).items():
        assert [claims[name]["value"]] == pytest.approx(result.readings, rel=1e-4, abs=0)


def test_a_wrong_published_value_differs(osf, storage, tmp_path, paper_scale, monkeypatch):
    serve(osf, tmp_path, set())
    people = [SimulatedSubject(3, number, n_trials=N_TRIALS) for number in files.NUMBERS[3]]
    accuracy = 100 * np.mean([person.behaviour()["correct"].mean() for person in people])
    (name,) = [k for k, c in paper_scale("fig1_behaviour").items() if c["published"] == 90.1]
    assert not any("EEG" in name for name in storage.served)

    osf.requests.clear()
    copy_book(tmp_path / "book")
    monkeypatch.setenv("WMREP_BOOK", str(tmp_path / "book"))
    path = tmp_path / "book/data_registry/claims/foster2016/fig1_behaviour.toml"
    original = path.read_text(encoding="utf-8")
    for published, verdict in ((accuracy, "replicated"), (accuracy - 5, "differs")):
        path.write_text(original.replace("= 90.1", f"= {published}"), encoding="utf-8")
        claim = paper_scale("fig1_behaviour")[name]
        assert (claim["value"], claim["verdict"]) == (pytest.approx(accuracy), verdict)
    assert not osf.requests


def test_accuracy_fits_if_only_clean_trials_count_and_misses_are_wrong(tmp_path, paper_scale):
    """Files that give the published mean under one reading, and are far from it under the rest."""
    flagged = np.arange(N_TRIALS) >= 160
    for experiment, numbers in files.NUMBERS.items():
        folder = data_folder() / "foster2016" / f"Exp{experiment}"
        for number in numbers:
            person = SimulatedSubject(experiment, number, n_trials=N_TRIALS)
            behaviour = files.behaviour_variables(person)
            if experiment == 3:
                behaviour["beh"]["trial"]["acc"] = np.repeat([1, np.nan, 0], [144, 8, 40])
            else:
                behaviour["beh"]["trial"]["err"][0] = np.nan
            files.save(folder / files.behaviour_name(person), behaviour)
            flags = {"eeg": {"arf": {"artIndCleaned": flagged}}}
            files.save(folder / f"EEG/{number}_EEG.mat", flags)
    Archive("foster2016").layout.override_file.write_text(f"expect.trials = {N_TRIALS}")
    claims = paper_scale("fig1_behaviour")
    mean = claims["exp3-accuracy-mean"]
    assert (mean["value"], mean["verdict"]) == (pytest.approx(90), "replicated")
    assert mean["reading"] == "clean trials, misses as wrong"
    assert claims["exp3-accuracy-spread"]["verdict"] == "differs"  # these people are all alike


def test_gaze_towards_the_stimulus_is_found_in_a_reversed_channel(osf, tmp_path):
    serve(osf, tmp_path, {(1, number) for number in files.NUMBERS[1][:8]})
    overrides = f"expect.trials = {N_TRIALS}\nexpect.fingerprint = false\neeg.horizontal_sign = -1"
    Archive("foster2016").layout.override_file.write_text(overrides)
    _, entries = run_page("foster2016/fig5_eyes", tmp_path / "out", source="archive")
    (towards,) = [claim for claim in entries["claims"] if claim["id"] == "eye-bias-towards"]
    assert towards["value"] < 0.05


def test_an_absent_offset_response_is_not_called_weaker(tmp_path):
    _, entries = run_page("foster2016/fig6_7_controls", tmp_path, effect_size="0", subjects="[1,2]")
    (weaker,) = [claim for claim in entries["claims"] if claim["id"] == "exp2-offset-weaker"]
    assert weaker["verdict"] == "not run"
