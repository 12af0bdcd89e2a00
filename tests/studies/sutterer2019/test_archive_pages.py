"""The pages on simulated people, stored as the laboratory's preprocessing stores them."""

import numpy as np
import pytest

from tests.studies.pages import run_on_archive
from tests.studies.sutterer2019 import archive_files as files
from wmrep.studies.sutterer2019 import design
from wmrep.studies.sutterer2019.generator import SimulatedSubject

FEW = {"n_iterations": "2", "time_step": "0.1"}
NO_EYE_TRACKER = ("the eye tracker's data", "the list of people with eye tracking")
PAGES = {
    "fig1_behaviour": {},
    "fig2_4_load": FEW,
    "fig5_switching": FEW,
    "fig6_frequencies": FEW | {"freqs": "[6, 10, 20]"},
}


@pytest.mark.slow
@pytest.mark.parametrize("name", PAGES)
def test_pages_run_on_archive_files(tmp_path, name):
    files.override()
    for number in (1, 2, 3):
        person = SimulatedSubject(number, repeats=4)
        data, times, blinks = person.recording()
        trials = person.behaviour()
        # A ripple, and a step that is 4 µV apart from left to right with one item and 2 with two.
        step = 2 * np.cos(np.pi / 4 * trials["bin"]) / trials["n_items"]
        heog = step.to_numpy()[:, None] * (times > 0) + 5 * np.sin(60 * times)
        data = np.concatenate([data, heog[:, None]], axis=1)
        eeg = {
            "trial": {"baselined": data.astype(np.float32), "times": 1000 * times},
            "srate": person.sfreq,
            "chanLabels": files.cell([*design.SCALP, "HEOG"]),
            "arf": {"artifactIndCleaned": blinks},
        }
        table = files.behaviour(trials)
        files.write(f"EEG/{number}_EEG_SEG_CS.mat", {"erp": eeg})
        files.write(f"Behavior/{number}_Behavior.mat", {"beh": {"trial": table}})
    figures, claims = run_on_archive(f"sutterer2019/{name}", tmp_path, **PAGES[name])
    assert "archive" in {figure["source"] for figure in figures}
    assert {claim["source"] for claim in claims} == {"archive"}
    computed = {claim["id"]: claim for claim in claims if claim["verdict"] != "not run"}
    assert {claim["verdict"] for claim in computed.values()} == {"illustrated"}
    missing = {claim["missing"] for claim in claims if claim["id"] not in computed}
    assert missing <= {"a significant cluster", *NO_EYE_TRACKER}
    if name == "fig2_4_load":
        ranges = [computed[claim]["value"] for claim in ("heog-one", "heog-two")]
        assert ranges == pytest.approx([4, 2], abs=1e-4)
    if name == "fig5_switching":
        assert computed["switching-two-mean"]["mc_error_of_value"] > 0
    if name in ("fig1_behaviour", "fig5_switching"):
        assert len({claim["reading"] for claim in claims}) == 1
