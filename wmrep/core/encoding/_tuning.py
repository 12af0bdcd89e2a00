"""Cross-validated channel tuning functions (CTFs) from the inverted encoding model."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from wmrep.core._checks import Array, Seed, bounded_count, finite_array, positive_number
from wmrep.core._errors import InputError
from wmrep.core._kernels.encoding import cross_validate
from wmrep.core._kernels.encoding_shuffles import NullScorer
from wmrep.core.encoding._blocks import (
    assign_blocks,
    checked_bins,
    checked_blocks,
    list_cells,
    shuffle_within,
)
from wmrep.core.encoding._channels import basis_set, centre, channel_offsets, ctf_slope

DRAWS_PER_CALL = 2048  # shuffles drawn at a time; another number would give a seed other shuffles
PLACES_HELD = 2**24  # bounds the memory of the shuffled trial lists


@dataclass(frozen=True)
class ChannelTuning:
    """The result of `channel_tuning`. The time axis is absent if the patterns had none.

    Attributes
    ----------
    ctf : [times x] channels
        Responses centred on the tuned channel, averaged over bins, folds and iterations.
    slope : [times]
        Selectivity of `ctf`, in response per channel step.
    null_slope : permutations [x times]
        The slope with shuffled labels. It is mostly computed in single precision.
    responses : [times x] bins x channels
        Responses to each bin before centring.
    offsets : channels
        Distance of each column of `ctf` from the tuned channel, in the unit of `period`.
    """

    ctf: Array
    slope: Array
    null_slope: Array
    responses: Array
    offsets: Array


def checked_patterns(patterns: ArrayLike, n_trials: int, n_bins: int) -> Array:
    """Return the patterns in double precision, if the model can be inverted.

    Parameters
    ----------
    patterns : array, trials x sensors [x times]
        Real or complex values.
    n_trials, n_bins : int
        The number of trials to expect, and the least number of sensors.

    Returns
    -------
    array, trials x sensors [x times]
        The same values, contiguous in memory.
    """
    values = finite_array("patterns", patterns, allow_complex=True)
    if values.ndim not in (2, 3):
        raise InputError(f"patterns must be trials x sensors [x times], not shape {values.shape}.")
    if len(values) != n_trials:
        raise InputError(
            f"patterns has {len(values)} trials on its first axis but bins has {n_trials} "
            "labels. Drop rejected trials from both."
        )
    if values.shape[1] < n_bins:
        raise InputError(
            f"There are fewer sensors ({values.shape[1]}) than channels ({n_bins}), so the model "
            "cannot be inverted. Add sensors or lower n_bins."
        )
    return np.ascontiguousarray(values, dtype=np.result_type(values, float))


def _require_full_rank(slopes: Array, n_bins: int) -> None:
    broken = np.flatnonzero(np.isnan(slopes).any(axis=(0, 1)))
    if broken.size:
        raise InputError(
            f"The {n_bins} bins' mean patterns are linearly dependent (rank deficient) at "
            f"{broken.size} of {slopes.shape[-1]} samples, first at sample {broken[0]}. The model "
            f"needs {n_bins} independent sensors: look for flat or repeated ones, and note that "
            "an average reference costs one. Otherwise lower n_bins."
        )


def _checked_batch(batch: range | None, n_permutations: int) -> range:
    if batch is None:
        return range(n_permutations)
    if not isinstance(batch, range) or batch.step != 1 or batch.start < 0:
        raise InputError(f"batch must be a range such as range(0, 250), not {batch!r}.")
    if batch.stop > n_permutations:
        raise InputError(f"batch is {batch!r}, but n_permutations is only {n_permutations}.")
    return batch


def _shuffles(
    members: Array,
    starts: Array,
    n_bins: int,
    n_permutations: int,
    batch: range,
    rng: np.random.Generator,
) -> Iterator[tuple[Array, Array, slice, Array]]:
    """Yield an iteration's trials and starts, some rows of `batch`, and their shuffled places."""
    per_call = max(1, DRAWS_PER_CALL // len(members))
    # The kernel is faster on many shuffles of one iteration, so several calls' worth are held.
    n_held = per_call * max(1, PLACES_HELD // (per_call * members.size))
    places = np.arange(members.shape[1], dtype=np.int32)
    for first in range(0, n_permutations, n_held):
        stop = min(first + n_held, n_permutations)
        held = np.empty((len(members), stop - first, len(places)), places.dtype)
        # Shuffles outside the batch are drawn too, so that batching changes no number.
        for row in range(0, stop - first, per_call):
            for own, edges in zip(held[:, row : row + per_call], starts, strict=True):
                own[:] = shuffle_within(places, edges[::n_bins], len(own), rng)
        begin, end = max(first, batch.start), min(stop, batch.stop)
        if begin < end:
            rows = slice(begin - batch.start, end - batch.start)
            for trials, edges, own in zip(members, starts, held, strict=True):
                yield trials, edges, rows, own[begin - first : end - first]


def slope_readout(design: Array) -> Array:
    """Return the kernel's readout (bins x bins) that scores the CTF slope under a basis.

    The slope is linear in the responses, so basis, centring and line fit are one matrix.

    Parameters
    ----------
    design : array, bins x channels
        The basis, as from `basis_set`.

    Returns
    -------
    array, bins x bins
        The weight of each delta-basis response in the slope.
    """
    n_bins = len(design)
    unit_responses = np.eye(n_bins**2).reshape(n_bins, n_bins, n_bins, n_bins)
    return ctf_slope(centre(unit_responses @ design).mean(axis=-2))


def tune_cells(
    values: Array,
    members: Array,
    starts: Array,
    train_weights: Array,
    design: Array,
    offsets: Array,
    n_permutations: int,
    rng: np.random.Generator,
    batch: range | None = None,
) -> list[ChannelTuning]:
    """Fit the model to trials that are already sorted into cells; return each group's tuning.

    Parameters
    ----------
    values : array, trials x sensors [x times]
        Patterns, as from `checked_patterns`.
    members, starts, train_weights : array
        Those of `cross_validate`, with a draw for each iteration.
    design, offsets : array
        The results of `basis_set` and `channel_offsets`.
    n_permutations : int
        How often labels are shuffled within each group and block.
    rng : numpy.random.Generator
        The source of the shuffles.
    batch : range, optional
        The permutations to fit. Default: all.

    Returns
    -------
    list of ChannelTuning
        One for each group.
    """
    batch = _checked_batch(batch, n_permutations)
    series = np.atleast_3d(values)
    readout = slope_readout(design)
    n_bins = len(design)
    slopes, delta_responses = cross_validate(
        series, members, starts, train_weights, readout, with_responses=True
    )
    _require_full_rank(slopes, n_bins)

    null_slopes = np.zeros((len(train_weights), len(batch), series.shape[2]))
    if n_permutations:
        scorer = NullScorer(series, train_weights, readout)
        for trials, edges, rows, places in _shuffles(
            members, starts, n_bins, n_permutations, batch, rng
        ):
            slopes = scorer.scores(trials, edges, places)
            _require_full_rank(slopes, n_bins)
            null_slopes[:, rows] += slopes.swapaxes(0, 1)
        null_slopes /= len(members)

    responses = delta_responses @ design
    if values.ndim == 2:
        responses = responses[:, 0]
        null_slopes = null_slopes[..., 0]
    ctfs = centre(responses).mean(axis=-2)
    return [
        ChannelTuning(ctf, ctf_slope(ctf), null_slopes[group], responses[group], offsets)
        for group, ctf in enumerate(ctfs)
    ]


def slopes_by_draw(patterns: ArrayLike, bins: ArrayLike, blocks: ArrayLike) -> Array:
    """Return the slope of `channel_tuning`, with its default model, for each row of `blocks`.

    Parameters
    ----------
    patterns : array, trials x sensors [x times]
        Power, or a complex signal for evoked power.
    bins : integer array, [draws x] trials
        Each trial's bin, from 0 to 7. Each draw may have labels of its own.
    blocks : integer array, draws x trials
        Each trial's block, or -1.

    Returns
    -------
    array, draws [x times]
        In response per channel step.
    """
    design = basis_set()
    n_bins = len(design)
    labels = np.array([checked_bins(row, n_bins) for row in np.atleast_2d(bins)])
    values = checked_patterns(patterns, labels.shape[1], n_bins)
    dealt = checked_blocks(blocks, labels.shape[1])
    if len(labels) not in (1, len(dealt)):
        raise InputError(
            f"bins has {len(labels)} rows and blocks has {len(dealt)}. Give one row of bins, or "
            "one for each row of blocks."
        )
    members, starts = list_cells(labels, dealt, n_bins, dealt.max() + 1)
    readout = slope_readout(design)
    slopes, _ = cross_validate(
        np.atleast_3d(values), members, starts, np.ones(1), readout, with_responses=False
    )
    _require_full_rank(slopes, n_bins)
    return slopes.reshape(len(dealt), *values.shape[2:])


def channel_tuning(
    patterns: ArrayLike,
    bins: ArrayLike,
    *,
    n_bins: int = 8,
    basis_power: float = 7,
    n_blocks: int = 3,
    n_iterations: int = 10,
    n_permutations: int = 0,
    seed: Seed = None,
    basis: str = "graded",
    period: float = 360.0,
    blocks: ArrayLike | None = None,
    batch: range | None = None,
) -> ChannelTuning:
    """Reconstruct channel tuning functions, leaving one block out (Foster et al. 2016).

    Trials are averaged within each block and bin. At every sample, the training blocks B1 and
    their predicted channel responses C1 give the weights of B1 = W C1 by least squares. The
    held-out block gives C2 = (W'W)^-1 W' B2.

    Parameters
    ----------
    patterns : array, trials x sensors [x times]
        Real values are averaged as they are: pass `abs(signal) ** 2` for total power. A complex
        signal gives evoked power: it is averaged, then squared, anew for each permutation.
    bins : integer array, trials
        Each trial's bin, counted from 0.
    n_bins : int
        Number of bins, and of channels.
    basis_power : float
        Exponent of the graded basis, `|cos(d / 2)| ** basis_power`.
    n_blocks, n_iterations : int
        Trials are dealt into `n_blocks` equated blocks, `n_iterations` times over.
    n_permutations : int
        How often single-trial labels are shuffled within blocks. Each iteration has its own
        shuffles, and permutation i is averaged over iterations.
    seed : int or numpy.random.Generator, optional
        Covers blocks and shuffles. The CTF does not depend on `n_permutations`.
    basis : "graded" or "delta"
        The delta basis assumes no overlap between channels.
    period : float
        360 for locations and colours, 180 for orientations. It only sets `offsets`.
    blocks : integer array, [iterations x] trials, optional
        Blocks to use in place of random ones, counted from 0; -1 leaves a trial out.
    batch : range, optional
        Fit only these permutations: `null_slope` holds those rows of the full result. Batches
        with one seed can run on different computers.

    Returns
    -------
    ChannelTuning
        The centred tuning function and its slope at each sample, and the slopes of the null.

    Examples
    --------
    >>> rng = np.random.default_rng(0)
    >>> bins = np.arange(240) % 8
    >>> patterns = basis_set()[bins] @ rng.normal(size=(8, 20))
    >>> round(float(channel_tuning(patterns, bins, seed=0).slope), 4)
    0.2573
    """
    design = basis_set(n_bins, basis_power, basis)
    offsets = channel_offsets(n_bins, positive_number("period", period))
    bounded_count("n_permutations", n_permutations, minimum=0)
    labels = checked_bins(bins, n_bins)
    values = checked_patterns(patterns, len(labels), n_bins)
    rng = np.random.default_rng(seed)
    if blocks is None:
        blocks = assign_blocks(
            labels, n_bins=n_bins, n_blocks=n_blocks, n_iterations=n_iterations, seed=rng
        )
    assignments = checked_blocks(blocks, len(labels))
    members, starts = list_cells(labels, assignments, n_bins, assignments.max() + 1)
    train_weights = np.ones(1)  # all trials form one group
    (tuning,) = tune_cells(
        values, members, starts, train_weights, design, offsets, n_permutations, rng, batch
    )
    return tuning
