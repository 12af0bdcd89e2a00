"""Tuning functions from cell means, with surrogates from shuffled training labels."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from wmrep.core.checks import Array, Seed, numeric_array, whole_number
from wmrep.core.encoding.cells import complete_cells
from wmrep.core.encoding.channels import basis_set, centre
from wmrep.core.encoding.kernel import cross_validate
from wmrep.core.errors import InputError


@dataclass(frozen=True)
class SurrogateTuning:
    """Centred tuning functions, averaged over bins and folds.

    Attributes
    ----------
    ctf : [conditions x] times x channels
    surrogates : permutations x [conditions x] times x channels
    """

    ctf: Array
    surrogates: Array


def _test_cells(test: ArrayLike, shape: tuple[int, ...]) -> tuple[Array, Array]:
    """Return the cells with zeros for empty ones, and the share of blocks that hold each bin."""
    cells = numeric_array("test", test)
    if cells.shape[1:] != shape or not cells.size:
        raise InputError(f"test must be conditions x {shape}, to match train, not {cells.shape}.")
    filled = np.asarray(np.isfinite(cells).all(axis=(3, 4)))
    if (lacking := np.argwhere(~filled.any(axis=1))).size:
        raise InputError(
            f"Condition {lacking[0, 0]} has no trial of bin {lacking[0, 1]} in any block. "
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
    n_permutations : int
        How often the bins of `train` are shuffled within each block.
    seed : int or numpy.random.Generator, optional
    """
    training = complete_cells("train", train)
    n_blocks, n_bins, n_sensors, n_times = training.shape
    design = basis_set(n_bins, basis_power)
    whole_number("n_permutations", n_permutations, minimum=0)
    own = np.arange(n_blocks * n_bins).reshape(n_blocks, n_bins)
    if test is None:
        patterns, tested, filled = training, own.ravel(), np.ones((1, n_bins))
    else:
        cells, filled = _test_cells(test, training.shape)
        patterns = np.concatenate([training[None], cells])
        tested = own.size + np.arange(len(cells) * own.size)
    patterns = np.ascontiguousarray(patterns.reshape(-1, n_sensors, n_times))
    starts = np.arange(own.size + len(tested) + 1)[None]
    only_first_trains, no_readout = np.eye(len(filled) + 1)[0], np.zeros((n_bins, n_bins))

    def tuning(order: Array) -> Array:
        members = np.r_[order.ravel(), tested][None]
        _, responses = cross_validate(
            patterns, members, starts, only_first_trains, no_readout, with_responses=True
        )
        # Responses are linear in the test patterns, so an empty cell has added exactly 0.
        ctf = centre(responses[1:] / filled[:, None, :, None] @ design).mean(axis=-2)
        if np.isnan(ctf).any():
            raise InputError(
                f"The {n_bins} bins' mean patterns are linearly dependent. The model needs "
                f"{n_bins} independent sensors: drop flat or repeated ones, or use fewer bins."
            )
        return ctf[0] if test is None else ctf

    rng, ctf = np.random.default_rng(seed), tuning(own)
    surrogates = [tuning(rng.permuted(own, axis=1)) for _ in range(n_permutations)]
    return SurrogateTuning(ctf, np.reshape(surrogates, (n_permutations, *ctf.shape)))
