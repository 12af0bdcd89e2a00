"""What the encoding model needs around it for a user's epochs."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from wmrep.core._checks import MAX_BINS, Array, Seed, bounded_count
from wmrep.core._circular import angle_bins
from wmrep.core._errors import InputError
from wmrep.core.encoding import condition_tuning
from wmrep.core.spectral._filtering import TRANSITION
from wmrep.io._epochs.labels import BINS_REMEDY
from wmrep.io._epochs.loading import Contents
from wmrep.io._epochs.survey import (
    FILTER_CYCLES,
    Survey,
    check_band,
    doubt_orientations,
    edge,
    nearest_samples,
)

__all__ = [
    "Model", "check_band", "doubt_orientations", "edge", "nearest_samples", "usable_frequencies",
]  # fmt: skip


def usable_frequencies(found: Survey, centres: Array, width: float) -> Array:
    """Return the centres of the bands that every subject's epochs are long and fast enough for."""
    duration = min(s.times[-1] - s.times[0] for s in found.subjects)
    nyquist = min(s.sfreq for s in found.subjects) / 2
    lowest = 3 * FILTER_CYCLES / duration
    highest = nyquist / (1 + TRANSITION)
    usable = centres[(centres - width / 2 >= lowest) & (centres + width / 2 < highest)]
    if len(usable) < 2:
        raise InputError(
            f"These epochs can be filtered from {lowest:.1f} to {highest:.1f} Hz only. Set freqs "
            "within that range, or cut longer epochs."
        )
    return usable


@dataclass(frozen=True)
class Model:
    """The settings of the encoding model; `period` is in degrees."""

    conditions: Sequence[str]
    period: float
    n_bins: int
    basis_power: float
    n_blocks: int
    n_iterations: int

    def bins(self, contents: Contents) -> Array:
        """Return each trial's bin, if the subject has enough trials and channels for the model."""
        bounded_count("n_bins", self.n_bins, minimum=2, most=MAX_BINS)
        bins = angle_bins(contents.degrees, self.n_bins, self.period)
        for name in self.conditions:
            counts = np.bincount(bins[contents.condition == name], minlength=self.n_bins)
            if counts.min() < self.n_blocks:
                raise InputError(
                    f"{contents.name} has {counts.tolist()} epochs per bin in condition {name!r}; "
                    f"each bin needs {self.n_blocks}. Check unit and period (half a turn for "
                    f"orientations), or lower n_bins. {BINS_REMEDY}"
                )
        if len(contents.channels) < self.n_bins:
            raise InputError(
                f"{contents.name} has {len(contents.channels)} usable channels, but {self.n_bins} "
                "bins need as many. Add channels, or lower n_bins."
            )
        return bins

    def fit(
        self, patterns: Array, bins: Array, condition: Array, seed: Seed
    ) -> tuple[Array, Array]:
        """Return CTFs (conditions x times x channels) and slopes from one shared model."""
        tuning = condition_tuning(
            patterns,
            bins,
            condition,
            n_bins=self.n_bins,
            basis_power=self.basis_power,
            n_blocks=self.n_blocks,
            n_iterations=self.n_iterations,
            seed=seed,
        )
        ordered = [tuning[name] for name in self.conditions]
        return np.array([one.ctf for one in ordered]), np.array([one.slope for one in ordered])

    def null(self, patterns: Array, bins: Array, condition: Array, n: int, seed: Seed) -> Array:
        """Return `n` x conditions x times: slopes with the bins shuffled within conditions.

        One shuffle serves all iterations, as the true labels do. A fresh one for each iteration
        would average the null's spread away, and a single subject would pass far too often.
        """
        rng = np.random.default_rng(seed)
        shuffled = bins.copy()
        slopes = np.empty((n, len(self.conditions), patterns.shape[-1]))
        for repeat in range(n):
            for name in self.conditions:
                shuffled[condition == name] = rng.permutation(bins[condition == name])
            _, slopes[repeat] = self.fit(patterns, shuffled, condition, rng)
        return slopes
