from dataclasses import replace

import numpy as np
import pytest

from tests.studies.pages import run_on_archive, run_page
from tests.studies.pagnotta2024 import archive_files
from wmrep.calibration._papers.pagnotta2024 import people as criteria_people
from wmrep.calibration._papers.pagnotta2024.people import FREQS
from wmrep.core._seeds import stream
from wmrep.core.phase import shuffle_times
from wmrep.studies import pagnotta2024
from wmrep.studies.pagnotta2024 import _sensors as sensors
from wmrep.studies.pagnotta2024 import analysis, design
from wmrep.studies.pagnotta2024.analysis import compare
from wmrep.studies.pagnotta2024.claims import ppi_spectrum

# The pages are thinned as the studies that measure the criteria are, so that both can be compared.
THINNED = {"freqs": str(FREQS.tolist())}
PAGES = {
    "fig3_preservation": {**THINNED, "spacing": "40", "step": "0.2", "n_subsets": "100"},
    "fig5_6_variability": {"spacing": "40", "match_trials": "true"},
    "fig7_power": {**THINNED, "step": "0.4"},
}
DESCRIBED = {
    "fig3_preservation": {"ppi-side", "ppi-gradient", "ppi-late-rear", "table1-place-1"},
    "fig5_6_variability": {"fsv-side", "fsv-gradient", "swap-type-start", "table2-d-1"},
    "fig7_power": set(),
}


def recordings():
    """Return each person's MEG from the archive's files, and which sensors are neighbours."""
    people = pagnotta2024.subjects("archive")
    info, _ = sensors.common_sensors(people)
    return {p.number: analysis.read_meg(p, info) for p in people}, sensors.adjacency(info)


def pair(meg, second="swap"):
    return meg.of_type("HP"), meg.of_type(second)


def ppi_as_in_the_criteria():
    megs, near = recordings()
    real, floor = [], []
    for number, meg in megs.items():
        shuffled = replace(meg, data=shuffle_times(meg.data, stream(0, "time shuffle", number)))
        real += list(criteria_people.ppi_maps(meg, [pair(meg)], number, 0))
        floor += list(criteria_people.ppi_maps(shuffled, [pair(meg)], number, 0))
    result = compare(np.array(real), near)
    observed, floor = result.within(np.array(real)), result.within(np.array(floor))
    spectrum = ppi_spectrum(observed, observed - floor, FREQS)
    return {
        "ppi-p": result.p,
        **{name: estimate.value for name, estimate in spectrum.items()},
        "shuffled-plateau": floor[:, :, 1:, -3:].mean(),  # from 6 Hz and from 1.8 s
    }


def power_as_in_the_criteria():
    megs, near = recordings()
    maps = {}
    for second in ("swap", "LP"):
        maps[second] = np.array(
            [criteria_people.power_map(m, pair(m, second)) for m in megs.values()]
        )
    alpha = np.concatenate(list(maps.values()), axis=1)[..., 2:5, :]  # 8 to 12 Hz
    rise = alpha[..., 3:] / alpha[..., :3].mean(axis=-1, keepdims=True) - 1  # the delay from 0.2 s
    return {
        "power-hp-swap-p": compare(maps["swap"], near).smallest_p,
        "alpha-increase": rise.mean(axis=(0, 2, 3, 4)).min(),
    }


def fsv_as_in_the_criteria():
    megs, near = recordings()
    maps = np.array([criteria_people.fsv_maps(meg, [pair(meg)])[0] for meg in megs.values()])
    result = compare(maps, near, sign=-1)
    return {"fsv-p": result.p, "over-trials-mean": result.within(maps)[:, 1, 2:].mean()}


def assert_same_values(claims, expected):
    values = {claim["id"]: claim["value"] for claim in claims if claim["id"] in expected}
    assert values == pytest.approx(expected, rel=1e-4)


@pytest.mark.slow
@pytest.mark.parametrize("name", PAGES)
def test_pages_run_on_archive_files_whose_sensors_differ(tmp_path, name):
    archive_files.write_subject(1)
    archive_files.write_subject(2, without=[30])
    archive_files.write_subject(3)
    _, claims = run_on_archive(f"pagnotta2024/{name}", tmp_path, **PAGES[name])
    assert {claim["source"] for claim in claims} == {"archive"}
    # Three people give no p below 0.25, so no cluster is described.
    described = [claim for claim in claims if claim["verdict"] == "not run"]
    assert {claim["missing"] for claim in described} <= {"a significant cluster"}
    assert DESCRIBED[name] <= {claim["id"] for claim in described}
    others = [claim for claim in claims if claim not in described]
    assert {claim["verdict"] for claim in others} == {"illustrated"}
    assert all(claim["value"] is not None for claim in others)
    if name == "fig3_preservation":
        assert_same_values(claims, ppi_as_in_the_criteria())
    if name == "fig7_power":
        assert_same_values(claims, power_as_in_the_criteria())


@pytest.mark.slow
def test_a_person_without_reciprocal_swaps_is_left_out_of_figure_6_only(tmp_path):
    for number in (1, 2):
        archive_files.write_subject(number)
    person, trials, data = archive_files.recording(3)
    trials = trials.copy()
    is_reciprocal = trials["true_swaps"] == 2
    trials.loc[is_reciprocal, design.REPORTED] = trials.loc[is_reciprocal, design.PRESENTED].values
    meg = archive_files.structure(person, data, archive_files.numbered(trials))
    archive_files.write("meg/sub3.mat", {"clean": meg})
    archive_files.write("behaviour/sub3.mat", {"b": archive_files.behaviour_struct(trials)})
    outputs, entries = run_page(
        "pagnotta2024/fig5_6_variability", tmp_path, source="archive", spacing="40", step="0.1"
    )
    text = "\n".join("".join(output.get("data", {}).get("text/plain", "")) for output in outputs)
    assert "Figure 6 leaves out those with fewer than two swaps of a kind: 3." in text
    assert "(t(2) = " in text  # Figure S4 still has all three
    assert_same_values(entries["claims"], fsv_as_in_the_criteria())
