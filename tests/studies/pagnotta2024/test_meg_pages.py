import pytest

from tests.studies.pages import run_on_archive, run_page
from tests.studies.pagnotta2024 import archive_files
from wmrep.studies.pagnotta2024 import design

FREQS = {"freqs": "[1, 6, 10, 14, 18]"}
PAGES = {
    "fig3_preservation": {**FREQS, "spacing": "40", "average": "mean"},
    "fig5_6_variability": {"spacing": "40", "match_trials": "true"},
    "fig7_power": FREQS,
}
DESCRIBED = {
    "fig3_preservation": {"ppi-side", "ppi-gradient", "ppi-late-rear", "table1-place-1"},
    "fig5_6_variability": {"fsv-side", "fsv-gradient", "swap-type-start", "table2-d-1"},
    "fig7_power": set(),
}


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
    outputs, _ = run_page(
        "pagnotta2024/fig5_6_variability", tmp_path, source="archive", spacing="40"
    )
    text = "\n".join("".join(output.get("data", {}).get("text/plain", "")) for output in outputs)
    assert "Figure 6 leaves out those with fewer than two swaps of a kind: 3." in text
    assert "(t(2) = " in text  # Figure S4 still has all three
