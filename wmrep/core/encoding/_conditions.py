"""One encoding model for several conditions: shared training, separate tests."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from wmrep.core._checks import Array, Seed, bounded_count, one_of, positive_number
from wmrep.core._errors import InputError
from wmrep.core.encoding._blocks import assign_blocks, checked_bins, list_cells, shuffle_part
from wmrep.core.encoding._channels import basis_set, channel_offsets
from wmrep.core.encoding._tuning import ChannelTuning, checked_patterns, tune_cells


def _numbered(conditions: ArrayLike, n_trials: int) -> tuple[list[Any], Array]:
    values = np.asarray(conditions)
    if values.shape != (n_trials,):
        raise InputError(
            f"conditions must hold one label for each of the {n_trials} trials, not shape "
            f"{values.shape}. Drop rejected trials from it too."
        )
    try:
        names, groups = np.unique(values, return_inverse=True)
        complete = bool((names == names).all())  # only NaN differs from itself
    except TypeError:
        complete = False
    if not complete:
        raise InputError("conditions has missing or mixed labels; use all numbers or all text.")
    return names.tolist(), groups


def _require_trials(labels: Array, groups: Array, names: list[Any], n_bins: int, n: int) -> None:
    for group, name in enumerate(names):
        counts = np.bincount(labels[groups == group], minlength=n_bins)
        if counts.min() < n:
            raise InputError(
                f"Too few trials in condition {name!r}: {n} blocks need at least {n} in every "
                f"bin, but it has {counts.tolist()}. Use fewer bins or blocks, or more trials."
            )


def condition_tuning(
    patterns: ArrayLike,
    bins: ArrayLike,
    conditions: ArrayLike,
    *,
    train: Sequence[Any] | None = None,
    equate: bool = True,
    scramble: Mapping[Any, float] | None = None,
    n_bins: int = 8,
    basis_power: float = 7,
    n_blocks: int = 3,
    n_iterations: int = 10,
    n_permutations: int = 0,
    seed: Seed = None,
    basis: str = "graded",
    period: float = 360.0,
    batch: range | None = None,
    scramble_training: bool = True,
) -> dict[Any, ChannelTuning]:
    """Fit one model and test it on each condition's held-out block (Sutterer et al. 2019).

    Slopes from separately fitted models cannot be compared, since noise in the training data
    changes them. Here the conditions share the weights and differ only in the test data.

    Parameters
    ----------
    patterns : array, trials x sensors [x times]
        Power, or a complex signal for evoked power, as in `channel_tuning`.
    bins : integer array, trials
        Each trial's bin, counted from 0.
    conditions : array, trials
        Each trial's condition, as numbers or text.
    train : list of conditions, optional
        Those that train the model, with equal weight. Default: all.
    equate : bool
        Give every condition the same number of trials per block and bin. If False, each is
        equated over its own bins only, so a small condition does not thin out the others.
    scramble : dict from condition to share, optional
        Shuffle the labels of this share of a condition's trials within each block, anew for each
        iteration. By default that acts on training and test alike.
    n_bins : int
        Number of bins, and of channels.
    basis_power : float
        Exponent of the graded basis.
    n_blocks, n_iterations : int
        Trials are dealt into `n_blocks` blocks, `n_iterations` times over.
    n_permutations : int
        How often single-trial labels are shuffled within each condition and block.
    seed : int or numpy.random.Generator, optional
        Covers blocks, scrambling and shuffles.
    basis : "graded" or "delta"
        The delta basis assumes no overlap between channels.
    period : float
        360 for locations and colours, 180 for orientations. It only sets `offsets`.
    batch : range, optional
        Fit only these permutations, as in `channel_tuning`.
    scramble_training : bool
        If False, `scramble` acts on the held-out block only, and the model learns the true labels.

    Returns
    -------
    dict from condition to ChannelTuning
        Each condition's tuning under the shared model, in sorted order.

    Examples
    --------
    >>> bins, load = np.arange(480) % 8, np.repeat([1, 2], 240)
    >>> patterns = basis_set()[bins] @ np.random.default_rng(0).normal(size=(8, 20))
    >>> tuning = condition_tuning(patterns / load[:, None], bins, load, train=[1], seed=0)
    >>> round(float(tuning[2].slope / tuning[1].slope), 3)
    0.5
    """
    design = basis_set(n_bins, basis_power, basis)
    offsets = channel_offsets(n_bins, positive_number("period", period))
    bounded_count("n_permutations", n_permutations, minimum=0)
    bounded_count("n_iterations", n_iterations, minimum=1)
    labels = checked_bins(bins, n_bins)
    values = checked_patterns(patterns, len(labels), n_bins)
    names, groups = _numbered(conditions, len(labels))
    bounded_count("n_blocks", n_blocks, minimum=2)
    _require_trials(labels, groups, names, n_bins, n_blocks)
    trained = names
    if train is not None:
        trained = np.atleast_1d(np.asarray(train, dtype=object)).tolist()
    if not trained:
        raise InputError(f"train is empty; name at least one of the conditions {names}.")
    shares = scramble or {}
    for name in [*trained, *shares]:
        one_of("each condition in train and scramble", name, names)
    weights = np.array([name in trained for name in names], dtype=float)

    rng = np.random.default_rng(seed)
    dealing: dict[str, Any] = {"n_blocks": n_blocks, "n_iterations": n_iterations, "seed": rng}
    if equate:
        blocks = assign_blocks(groups * n_bins + labels, n_bins=len(names) * n_bins, **dealing)
    else:
        blocks = np.empty((n_iterations, len(labels)), dtype=int)
        for group in range(len(names)):
            own = groups == group
            blocks[:, own] = assign_blocks(labels[own], n_bins=n_bins, **dealing)
    # Each block of each condition gets a number of its own.
    layers = np.where(blocks < 0, -1, groups * n_blocks + blocks)
    members, starts = list_cells(labels, layers, n_bins, len(names) * n_blocks)
    block_edges = starts[0, ::n_bins]
    intact = members.copy()
    for name, share in shares.items():
        if not 0 <= share <= 1:
            raise InputError(f"A share in scramble must be from 0 to 1, not {share!r}.")
        first = names.index(name) * n_blocks
        shuffle_part(members, block_edges[first : first + n_blocks + 1], share, rng)

    weights /= weights.sum()
    if not scramble_training:
        # Each condition enters twice with the same blocks: intact to train, scrambled to test.
        n_used = starts[0, -1]
        members = np.hstack([intact[:, :n_used], members[:, :n_used]])
        starts = np.hstack([starts, n_used + starts[:, 1:]])
        weights = np.concatenate([weights, np.zeros(len(names))])
    tunings = tune_cells(
        values, members, starts, weights, design, offsets, n_permutations, rng, batch
    )
    return dict(zip(names, tunings[-len(names) :], strict=True))
