"""Barbosa et al.'s (2021) decoding of two orientations in experiment 1 of Wolff et al. (2017).

People saw two gratings, and a cue then told them which one to keep. Times are in seconds.
"""

from dataclasses import dataclass

from wmrep.core._checks import Array, one_of
from wmrep.data._registry import dataset
from wmrep.io._matlab.reader import read_mat

DATASET = "wolff2017-orientation-decoding"
FILES = {"alpha": "decoders/exp1_dec_alpha2.mat", "voltage": "decoders/exp1_dec_erp2.mat"}
GRATINGS = (0.0, 0.25)
CUE = (1.05, 1.25)
IMPULSE = 2.15  # the onset of an irrelevant stimulus, which ends the blank delay


@dataclass(frozen=True)
class OrientationDecoding:
    """How strongly one signal carries each of two orientations.

    Attributes
    ----------
    times : times
        Seconds from the onset of the gratings.
    kept, dropped : people x times
        The strength of a tuning curve of Mahalanobis distances, in arbitrary units; chance is 0.
        It is not the slope of a channel tuning function.
    """

    times: Array
    kept: Array
    dropped: Array


def wolff2017(signal: str) -> OrientationDecoding:
    """Return the stored decoding from total "alpha" power or from "voltage"."""
    one_of("signal", signal, tuple(FILES))
    (path,) = dataset(DATASET).paths(FILES[signal])
    # The fields dec_imp_* are no further results: dec_imp_cued repeats dec_cued.
    stored = read_mat(path)["data"]
    return OrientationDecoding(stored["time"].ravel(), stored["dec_cued"], stored["dec_uncued"])
