"""Tuning functions from cell means, with surrogates from shuffled training labels."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from wmrep.core._checks import Array, Seed, bounded_count, numeric_array
from wmrep.core._errors import InputError
from wmrep.core._kernels.encoding_surrogates import shifted_responses
from wmrep.core.encoding._cells import complete_cells
from wmrep.core.encoding._channels import basis_set


@dataclass(frozen=True)
class SurrogateTuning:
    """Centred tuning functions, averaged over bins and folds.

    Attributes
    ----------
    ctf : [conditions x] times x channels
        Responses with the true labels, on the scale of the basis, whose peak is 1. The axis of
        conditions is there only if `test` was given.
    surrogates : permutations x [conditions x] times x channels
        The same with shuffled training labels.
    """

    ctf: Array
    surrogates: Array


def _test_cells(test: ArrayLike, shape: tuple[int, ...]) -> tuple[Array, Array]:
    """Return the cells with zeros for empty ones, and the share of blocks that hold each bin."""
    cells = numeric_array("test", test)
    if cells.shape[1:] != shape or not cells.size:
        raise InputError(f"test must be conditions x {shape}, to match train, not {cells.shape}.")
    filled = np.asarray(np.isfinite(cells).all(axis=(3, 4)))
    lacking = np.argwhere(~filled.any(axis=1))
    if lacking.size:
        condition, empty_bin = lacking[0]
        raise InputError(
            f"Condition {condition} has no trial of bin {empty_bin} in any block. "
            "Use fewer bins or conditions."
        )
    return np.where(filled[..., None, None], cells, 0), filled.mean(axis=1)


def surrogate_tuning(
    train: ArrayLike,
    test: ArrayLike | None = None,
    *,
    basis_power: float = 7,
    n_permutations: int = 0,
    seed: Seed = None,
) -> SurrogateTuning:
    """Invert the encoding model, leaving one block out, with true and with shuffled labels.

    The model is that of `channel_tuning`. That function shuffles single trials and returns the
    null's slopes; this one shuffles the training cells alone and returns whole functions.

    Parameters
    ----------
    train : blocks x bins x sensors x times
        Mean patterns, as from `cell_means`.
    test : conditions x blocks x bins x sensors x times, optional
        Patterns to test with the weights of the other blocks of `train`, so that conditions
        share one model. Empty (NaN) cells are skipped. Default: `train` itself.
    basis_power : float
        Exponent of the graded basis.
    n_permutations : int
        How often the bins of `train` are shuffled within each block.
    seed : int or numpy.random.Generator, optional
        Fixes the shuffles.

    Returns
    -------
    SurrogateTuning
        The centred tuning function at each time, and one more for each shuffle.

    Examples
    --------
    Patterns without noise return the basis, whose peak is 1.

    >>> patterns = basis_set() @ np.random.default_rng(0).normal(size=(8, 20))
    >>> cells = np.stack([patterns, patterns])[..., None]  # two blocks and one time
    >>> surrogate_tuning(cells).ctf[0, 3:6].round(2).tolist()
    [0.57, 1.0, 0.57]
    """
    training = complete_cells("train", train)
    n_blocks, n_bins = training.shape[:2]
    design = basis_set(n_bins, basis_power)
    bounded_count("n_permutations", n_permutations, minimum=0)
    if test is None:
        tested = training[None]
    else:
        cells, filled = _test_cells(test, training.shape)
        # Responses are linear in the test patterns, so an empty cell adds exactly 0.
        tested = cells / filled[:, None, :, None, None]
    orders = np.tile(np.arange(n_bins), (1 + n_permutations, n_blocks, 1))
    orders[1:] = np.random.default_rng(seed).permuted(orders[1:], axis=2)
    # Each channel is a shifted copy of the first, so a CTF needs only the mean response by shift.
    ctfs = shifted_responses(training, tested, orders) @ np.roll(design, n_bins // 2, axis=1)
    if np.isnan(ctfs).any():
        raise InputError(
            f"The {n_bins} bins' mean patterns are linearly dependent. The model needs "
            f"{n_bins} independent sensors: drop flat or repeated ones, or use fewer bins."
        )
    if test is None:
        ctfs = ctfs[:, 0]
    return SurrogateTuning(ctfs[0].copy(), ctfs[1:])
