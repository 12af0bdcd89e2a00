"""The pages on simulated people, stored as the laboratory's preprocessing stores them."""

import numpy as np
import pytest

from tests.studies.pages import run_on_archive
from tests.studies.sutterer2019 import archive_files as files
from wmrep.studies.sutterer2019 import design
from wmrep.studies.sutterer2019.generator import SimulatedSubject

FEW = {"n_iterations": "2", "time_step": "0.1"}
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
        eeg = {
            "trial": {"baselined": data.astype(np.float32), "times": 1000 * times},
            "srate": person.sfreq,
            "chanLabels": files.cell([*design.SCALP, "HEOG", "VEOG"][: data.shape[1]]),
            "arf": {"artifactIndCleaned": blinks},
        }
        table = files.behaviour(person.behaviour())
        files.write(f"EEG/{number}_EEG_SEG_CS.mat", {"erp": eeg})
        files.write(f"Behavior/{number}_Behavior.mat", {"beh": {"trial": table}})
    figures, claims = run_on_archive(f"sutterer2019/{name}", tmp_path, **PAGES[name])
    assert "archive" in {figure["source"] for figure in figures}
    assert {(claim["source"], claim["verdict"]) for claim in claims} == {("archive", "illustrated")}
