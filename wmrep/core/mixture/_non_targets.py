"""Histograms of responses around the items that were not asked for."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from wmrep.core._checks import Array, bounded_count, numeric_array
from wmrep.core._errors import InputError
from wmrep.core.mixture._fit import FULL_CIRCLE, check_unit


@dataclass(frozen=True)
class Deviations:
    """The result of `deviation_histograms`. Each histogram holds shares that sum to 1.

    Attributes
    ----------
    centres : bins
        The middle of each bin, in the unit of the input.
    target : bins
        The histogram of response minus target.
    non_target : bins
        The histogram of response minus non-target, over all non-targets.
    expected : bins
        What `non_target` would be with no swaps.
    """

    centres: Array
    target: Array
    non_target: Array
    expected: Array

    @property
    def corrected(self) -> Array:
        """The non-target histogram minus the expected one; flat at zero with no swaps."""
        return self.non_target - self.expected

    def central_excess(self, within: float) -> float:
        """Sum `corrected` over the bins whose centre is at most `within` from zero.

        Parameters
        ----------
        within : float
            The greatest distance, in the unit of `centres`.

        Returns
        -------
        float
            The share of deviations near a non-target, beyond what is expected with no swaps.
        """
        return float(self.corrected[np.abs(self.centres) <= within].sum())


def _pair_counts(errors: Array, offsets: Array, edges: Array) -> Array:
    """Histogram every error minus every offset, all in turns, without forming the pairs."""
    errors = np.sort(errors % 1)
    unrolled = np.concatenate([errors - 1, errors, errors + 1])
    shifted_edges = (offsets % 1)[:, None] + edges
    n_below = np.searchsorted(unrolled, shifted_edges).sum(axis=0)
    return np.diff(n_below)


def deviation_histograms(
    response: ArrayLike, target: ArrayLike, non_targets: ArrayLike, *, unit: str, n_bins: int = 36
) -> Deviations:
    """Histogram responses around targets and non-targets, and correct for the items' spacing.

    Where items keep a minimum distance, responses near the target avoid the non-targets, and
    the dip can hide a peak of swaps. Giving each response the non-targets of another trial,
    placed relative to the target, keeps the dip and removes the swaps (Schneegans & Bays 2017).
    The result is the exact mean over all such permutations among trials of equal set size.

    Parameters
    ----------
    response, target : array, responses
        Angles on the full circle. NaN marks a missed response.
    non_targets : array, responses x non-targets
        On the same scale as `target`. NaN pads smaller set sizes.
    unit : "degrees" or "radians"
        The unit of all the angles.
    n_bins : int
        Equal bins from minus to plus half a turn.

    Returns
    -------
    Deviations
        The histograms around targets and non-targets, and the one expected with no swaps.

    Examples
    --------
    Both responses are swaps, so all deviations from the non-target fall in the middle bin.

    >>> found = deviation_histograms([120, 240], [0, 0], [[120], [240]], unit="degrees", n_bins=3)
    >>> found.non_target.tolist(), found.expected.tolist()
    ([0.0, 1.0, 0.0], [0.25, 0.5, 0.25])
    """
    bounded_count("n_bins", n_bins, minimum=2)
    response = numeric_array("response", response)
    target = numeric_array("target", target)
    others = numeric_array("non_targets", non_targets)
    if others.ndim != 2 or not response.shape == target.shape == others.shape[:1]:
        raise InputError(
            "response, target and non_targets need one row for each response, not shapes "
            f"{response.shape}, {target.shape} and {others.shape}."
        )
    check_unit(np.column_stack([response, target, others]), unit)
    turn = FULL_CIRCLE[unit]
    answered = np.isfinite(response - target)
    errors = (response - target)[answered].astype(float) / turn
    offsets = (others - target[:, None])[answered].astype(float) / turn
    present = np.isfinite(offsets)
    if not present.any():
        raise InputError("No response has a non-target. Choose trials with two items or more.")

    # Whole degrees fall on the edges; the nudge keeps rounding from deciding their bin.
    edges = np.linspace(-0.5, 0.5, n_bins + 1) - 1e-9
    sizes = present.sum(axis=1)
    expected = np.zeros(n_bins)
    for size in np.unique(sizes):
        rows = sizes == size
        own_offsets = offsets[rows][present[rows]]
        expected += _pair_counts(errors[rows], own_offsets, edges) / rows.sum()
    from_non_targets = (errors[:, None] - offsets)[present]
    no_offset = np.zeros(1)
    return Deviations(
        centres=(np.arange(n_bins) + 0.5 - n_bins / 2) * turn / n_bins,
        target=_pair_counts(errors, no_offset, edges) / len(errors),
        non_target=_pair_counts(from_non_targets, no_offset, edges) / present.sum(),
        expected=expected / present.sum(),
    )
