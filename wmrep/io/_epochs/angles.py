"""Signs that the epochs' angles mean something other than what was assumed."""

import re

import numpy as np
from scipy import stats

from wmrep.core._checks import Array, Seed
from wmrep.core._data_warnings import doubt
from wmrep.core._seeds import stream
from wmrep.core.spectral import analytic_band
from wmrep.io._epochs.epochs import Recording, Selection, load, random_key
from wmrep.io._epochs.survey import Survey, nearest_samples

N_SHUFFLES = 200
CLEAR_Z = 6  # at worst the null is a chi-square with 2 df, which exceeds this once in 1000
_ORIENTATION = re.compile(r"(?<![a-z])ori(?![a-z])|orient|tilt|gabor|grating", re.IGNORECASE)
_PERIOD_REMEDY = (
    "For orientations set `period` to 180, or to 3.1416 in radians. If the angles do go all "
    "round, set it to a full turn."
)


def doubt_period(found: Survey, column: str, unit: str) -> None:
    """Warn if angles that were taken to go all round look like orientations."""
    angles = np.unique(np.concatenate([s.degrees for s in found.subjects]) % 360)
    widest_gap = np.diff(angles, append=angles[0] + 360).max()
    if unit != "bins" and len(angles) >= 4 and widest_gap >= 179.5:
        doubt(f"All angles lie within half a turn, as orientations do. {_PERIOD_REMEDY}")
    elif _ORIENTATION.search(column):
        doubt(
            f"The angles were taken to go all round, but their column is called {column!r}. "
            f"{_PERIOD_REMEDY}"
        )


def doubt_missing_code(found: Survey, unit: str) -> None:
    """Warn of one value that is far more frequent than the others, or the only negative one."""
    degrees = np.concatenate([subject.degrees for subject in found.subjects])
    written = np.radians(degrees) if unit == "radians" else degrees
    values, counts = np.unique(written.round(6), return_counts=True)
    if unit == "bins" or len(values) < 3:
        return
    top = counts.argmax()
    chance = len(values) * stats.binom.sf(counts[top] - 1, len(degrees), 1 / len(values))
    is_frequent = counts[top] > max(3 * np.median(counts), 0.02 * len(degrees)) and chance < 1e-6
    is_apart = values[0] in (-1, -9, -99) and values[1] >= 0 and degrees.max() > 90
    if is_frequent or is_apart:
        k = top if is_frequent else 0
        doubt(
            f"{counts[k]} of {len(degrees)} epochs have the angle {values[k]:g}, which looks like "
            f"a code for a missing value. It was used as an angle. If it is such a code, set "
            f"`missing` to {values[k]:g}."
        )


def harmonic_strengths(patterns: Array, degrees: Array, seed: Seed) -> Array:
    """Return z for how much patterns (trials x features) vary once, and twice, in a full turn.

    The statistic is the squared Fourier coefficient over the angle, summed over the standardised
    features. It is compared with its values for shuffled angles.
    """
    rng = np.random.default_rng(seed)
    centred = patterns - patterns.mean(axis=0)
    scaled = centred / centred.std(axis=0).clip(np.finfo(centred.dtype).tiny)
    orders = np.array([degrees, *(rng.permutation(degrees) for _ in range(N_SHUFFLES))])
    strengths = []
    for harmonic in (1, 2):
        phase = harmonic * np.radians(orders)
        energy = ((np.cos(phase) @ scaled) ** 2 + (np.sin(phase) @ scaled) ** 2).sum(axis=1)
        strengths.append((energy[0] - energy[1:].mean()) / energy[1:].std())
    return np.array(strengths)


def band_harmonics(
    recording: Recording,
    selection: Selection,
    band: tuple[float, float],
    times: Array,
    power: str,
) -> Array:
    """Return `harmonic_strengths` of one subject's total power, or evoked signal, in a band."""
    data, contents = load(recording, selection, warn=False)
    signal = analytic_band(data, contents.sfreq, *band, keep=nearest_samples(contents, times))
    parts = [np.abs(signal)] if power == "total" else [signal.real, signal.imag]
    patterns = np.concatenate(parts, axis=1).reshape(len(data), -1).astype(float)
    return harmonic_strengths(patterns, contents.degrees, stream(0, random_key(recording)))


def doubt_opposite_angles(strengths: Array) -> None:
    """Warn if opposite angles give the same pattern. `strengths` is subjects x 2 harmonics."""
    once, twice = np.sum(strengths, axis=0) / np.sqrt(len(strengths))
    if twice > max(CLEAR_Z, 3 * once):
        doubt(
            "Opposite angles give nearly the same pattern, as orientations do that are coded over "
            f"a full turn. The slopes would then miss the tuning. {_PERIOD_REMEDY}"
        )
