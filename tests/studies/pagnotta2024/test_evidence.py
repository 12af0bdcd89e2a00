import re

import numpy as np
import pytest
from mne.time_frequency import tfr_array_morlet

from tests.studies.pages import run_page
from wmrep.data._open.task_eeg import POSTERIOR, attention_epochs


def best_frequency_by_mne():
    """Find the peak of corrected preservation with MNE's wavelets, and white noise as the floor."""
    eeg, freqs = attention_epochs().get_data(list(POSTERIOR)), np.arange(4, 31)

    def preservation(trials):
        phase = tfr_array_morlet(trials, 128, freqs, n_cycles=6, output="phase")
        advance = phase[..., 154:333] - phase[..., [154]]  # from 0.2 to 1.6 s
        return np.abs(np.exp(1j * advance).mean(axis=0)).mean(axis=(0, 2))

    noise = np.random.default_rng(0).normal(size=eeg.shape)
    return freqs[np.argmax(preservation(eeg) - preservation(noise))]


@pytest.mark.slow
def test_real_data_bear_on_phase_and_on_swaps_but_not_on_their_link(tmp_path, fetched):
    fetched("eeglab-spatial-attention", "bays2009", "zhang-luck2008")
    _, entries = run_page("pagnotta2024/evidence", tmp_path)
    phase, swaps = entries["evidence"]

    assert (phase["finding"], phase["says"]) == ("alpha-keeps-phase", "agrees")
    after, before = (int(hertz) for hertz in re.findall(r"(\d+) Hz", phase["summary"]))
    assert abs(after - best_frequency_by_mne()) <= 1  # the two wavelets differ slightly
    assert 8 <= before <= 14
    assert "p ≤ 0.005" in phase["summary"]  # none of 200 shuffles reaches the peak

    assert (swaps["finding"], swaps["says"]) == ("swaps-occur", "agrees")
    assert "20 of 20 people" in swaps["summary"]
    assert "significant in 2 of the 2" in swaps["summary"]
    assert {phase["source"], swaps["source"]} == {"open"}
    assert "card" in [figure["figure"] for figure in entries["figures"]]
