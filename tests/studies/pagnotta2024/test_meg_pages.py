import json

import pytest

from tests.studies.pagnotta2024 import archive_files
from wmrep.publish import single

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
    single.run(f"pagnotta2024/{name}", {"source": "archive", **PAGES[name]}, tmp_path, 1)
    cells = json.loads((tmp_path / f"{name}.ipynb").read_text())["cells"]
    outputs = [output for cell in cells for output in cell.get("outputs", [])]
    records = [output.get("metadata", {}).get("wmrep", {}) for output in outputs]
    claims = [claim for record in records for claim in record.get("claims", [])]
    assert {(claim["source"], claim["verdict"]) for claim in claims} == {("archive", "illustrated")}
    assert all(claim["value"] is not None for claim in claims)
    assert not [output for output in outputs if output["output_type"] == "stream"]
