import pytest

from tests.studies.pages import run_on_archive
from tests.studies.pagnotta2024 import archive_files

FREQS = {"freqs": "[1, 6, 10, 14, 18]"}
PAGES = {
    "fig3_preservation": {**FREQS, "spacing": "40", "average": "mean"},
    "fig5_6_variability": {"spacing": "40", "match_trials": "true"},
    "fig7_power": FREQS,
}


@pytest.mark.slow
@pytest.mark.parametrize("name", PAGES)
def test_pages_run_on_archive_files_with_207_sensors(tmp_path, name):
    for number in (1, 2, 3):
        archive_files.write_subject(number)
    _, claims = run_on_archive(f"pagnotta2024/{name}", tmp_path, **PAGES[name])
    assert {(claim["source"], claim["verdict"]) for claim in claims} == {("archive", "illustrated")}
    assert all(claim["value"] is not None for claim in claims)
