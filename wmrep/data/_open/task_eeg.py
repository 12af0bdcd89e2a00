"""The reader of EEGLAB's tutorial recording: one person in a task of spatial attention."""

import mne
import numpy as np
from numpy.typing import NDArray

from wmrep.data._registry import dataset

POSTERIOR = ("PO7", "PO3", "POz", "PO4", "PO8", "O1", "Oz", "O2")
EYE_CHANNELS = ("EOG1", "EOG2")
FIRST_SAMPLE, LAST_SAMPLE = -128, 255  # around a square; the file jumps outside this stretch


def attention_recording() -> tuple[mne.io.BaseRaw, NDArray[np.int64]]:
    """Return the recording before it is cut into epochs, and the moments at which squares appear.

    The file only looks continuous: it is pieces of 3 s joined end to end. So cut it from
    `FIRST_SAMPLE` to `LAST_SAMPLE` around each square before any filter.

    Returns
    -------
    recording : mne.io.BaseRaw
        30 scalp channels x 30,504 times, in volts at 128 Hz. Blinks are not removed.
    onsets : array of 78 integers
        The sample of each square. Two squares that share one piece are both left out.
    """
    (path,) = dataset("eeglab-spatial-attention").paths("*.set")
    raw = mne.io.read_raw_eeglab(path, preload=True, verbose="error").drop_channels(EYE_CHANNELS)
    events, _ = mne.events_from_annotations(raw, {"square": 1}, verbose="error")
    onsets = events[:, 0]

    too_close = np.diff(onsets) <= LAST_SAMPLE - FIRST_SAMPLE
    shares_an_epoch = np.zeros(len(onsets), dtype=bool)
    shares_an_epoch[:-1] |= too_close  # with the next square
    shares_an_epoch[1:] |= too_close  # with the one before
    return raw, onsets[~shares_an_epoch]


def attention_epochs() -> mne.BaseEpochs:
    """Return 78 trials x 30 scalp channels x 384 times, in volts, with each epoch's mean removed.

    Time runs at 128 Hz from -1 s, and a square appears at 0 (Makeig et al. 1999, J Neurosci
    19:2665). Blinks are not removed. The squares' two positions are left out: both lie in the left
    hemifield, so they give no contrast between the sides.
    """
    raw, onsets = attention_recording()
    events = np.column_stack([onsets, np.zeros_like(onsets), np.ones_like(onsets)])
    sfreq = raw.info["sfreq"]
    return mne.Epochs(
        raw,
        events,
        {"square": 1},
        tmin=FIRST_SAMPLE / sfreq,
        tmax=LAST_SAMPLE / sfreq,
        baseline=(None, None),
        preload=True,
        verbose="error",
    )
