"""Shuffled labels and the encoding model's scores under them, in single precision where safe."""

import math
from functools import cached_property

import numpy as np
from scipy import special

from wmrep.core._checks import Array
from wmrep.core._errors import InputError
from wmrep.core._kernels.compiled import compiled, twin
from wmrep.core._kernels.encoding import cross_validate, fold_weights
from wmrep.core._kernels.encoding_null import MOST_TRIALS, PAIR, TOGETHER, add_scores
from wmrep.core._kernels.simd import WIDTH

# With fewer ways to label the trials, a shuffle may repeat the true labels or mirror them. Its
# score must then tie with the observed one, which takes double precision.
FEWEST_LABELLINGS = 1e12


def plain_shuffle_stretch(rows: Array, start: int, stop: int, rng: np.random.Generator) -> None:
    """Shuffle the places from `start` to before `stop` of each row, in place."""
    rows[:, start:stop] = rng.permuted(rows[:, start:stop], axis=1)


@twin(plain_shuffle_stretch)
def shuffle_stretch(rows: Array, start: int, stop: int, rng: np.random.Generator) -> None:
    """Do as `rng.permuted` does, with the same random numbers. `stop` must not pass a row's end."""
    remaining = len(rows) * max(stop - start - 1, 0)
    while remaining:
        # Each swap takes one number or more, so none of these is left over.
        numbers = rng.integers(2**32, size=min(remaining, 2**16), dtype=np.uint32)
        remaining = _swap(rows, start, stop - start, remaining, numbers)


@compiled()
def _swap(rows: Array, start: int, length: int, remaining: int, numbers: Array) -> int:
    """Go on with a Fisher-Yates shuffle of a stretch of each row; return the swaps that remain."""
    used = 0
    while used < len(numbers):
        later_rows, place = divmod(remaining - 1, length - 1)
        stretch, place = rows[len(rows) - 1 - later_rows, start:], place + 1
        mask = 1
        while mask < place:
            mask = 2 * mask + 1
        remaining -= place
        while place > mask // 2 and used < len(numbers):
            # A number past `place` is rejected by a swap that does nothing, which needs no branch.
            drawn = numbers[np.uint64(used)] & mask
            here, there = np.uint64(place), np.uint64(min(drawn, place))
            stretch[here], stretch[there] = stretch[there], stretch[here]
            place -= drawn <= place
            used += 1
        remaining += place
    return remaining


@compiled(_nrt=False)
def _add_squares(values: Array, mean: Array, squares: Array) -> None:
    for trial in range(len(values)):
        for k in range(len(mean)):
            squares[k] += (values[trial, k] - mean[k]) ** 2


@compiled(_nrt=False)
def _fill_tiles(values: Array, mean: Array, gain: Array, parts: int, tiles: Array) -> None:
    """Write (values - mean) * gain as tiles x trials x rows x lanes; spare lanes are left alone."""
    for trial in range(values.shape[0]):
        for sensor in range(values.shape[1]):
            for part in range(parts):
                for time in range(len(gain)):
                    at = np.uint64(time * parts + part)
                    value = (values[trial, sensor, at] - mean[sensor, at]) * gain[time]
                    tiles[time // WIDTH, trial, sensor * parts + part, time % WIDTH] = value


def _centred_tiles(patterns: Array, parts: int) -> tuple[Array, Array]:
    """Split patterns into deviations and their mean, scaled for each sample, in single precision.

    The results are tiles x trials x rows x `WIDTH` and tiles x rows x `WIDTH`. A row is a sensor,
    or its real or imaginary part; an odd number of rows gets a row of zeros. The scale gives a
    typical trial's deviation in power the length 1, and changes no score.
    """
    n_trials, n_sensors, n_times = patterns.shape
    values = patterns.view(float)
    mean = values.mean(axis=0)
    squares = np.zeros_like(mean)
    _add_squares(values.reshape(n_trials, -1), mean.ravel(), squares.ravel())
    spread = np.sqrt(squares.reshape(n_sensors, n_times, parts).sum(axis=-1) / n_trials)
    if parts == 2:
        spread *= 2 * np.abs(mean.view(complex)) + spread
    length = np.linalg.norm(spread, axis=0)
    gain = np.where(length > 0, length, 1) ** (-1 / parts)

    n_rows = n_sensors * parts + n_sensors * parts % 2
    tiles = np.zeros((math.ceil(n_times / WIDTH), n_trials, n_rows, WIDTH), np.float32)
    common = np.zeros((len(tiles), 1, n_rows, WIDTH), np.float32)
    _fill_tiles(values, mean, gain, parts, tiles)
    _fill_tiles(mean[None], np.zeros_like(mean), gain, parts, common)
    return tiles, common[:, 0]


def _weighs_opposites(readout: Array) -> bool:
    """Say whether opposite bins have opposite weights, as in a slope over an even number."""
    half, is_odd = divmod(len(readout), 2)
    if is_odd:
        return False
    corner = readout[:half, :half]
    mirrored = np.block([[corner, -corner], [-corner, corner]])
    return bool(np.abs(readout - mirrored).max() <= 1e-12 * np.abs(readout).max())


def _may_tie(counts: Array) -> bool:
    """Say whether any group, of groups x blocks x bins, has few ways to label its trials."""
    ways = special.gammaln(counts.sum(axis=-1) + 1) - special.gammaln(counts + 1).sum(axis=-1)
    return bool(ways.sum(axis=-1).min() < math.log(FEWEST_LABELLINGS))


class NullScorer:
    """Gives the scores of `cross_validate` for many shuffles of the same patterns.

    A score is computed in single precision, and again in double if its training patterns are
    nearly dependent. That choice is made for each shuffle and sample alone, so a score does not
    depend on which other shuffles are asked for with it.

    Parameters
    ----------
    patterns, train_weights, readout : array
        Those of `cross_validate`. The patterns must be contiguous, in double precision.
    """

    def __init__(self, patterns: Array, train_weights: Array, readout: Array) -> None:
        self.patterns, self.train_weights, self.readout = patterns, train_weights, readout
        self.parts = 2 if np.iscomplexobj(patterns) else 1

    def scores(self, trials: Array, starts: Array, places: Array) -> Array:
        """Return the score of each shuffle.

        Parameters
        ----------
        trials, starts : integer array
            One row of `members` and of `starts`, which `cross_validate` has accepted.
        places : integer array, shuffles x places
            Shuffle i sorts `trials[places[i]]` into the cells. No trial may leave its block.

        Returns
        -------
        array, shuffles x groups x times
            NaN where the training patterns are linearly dependent.
        """
        counts = np.diff(starts).reshape(len(self.train_weights), -1, len(self.readout))
        # The compiled code checks no index, so a wrong one would read foreign memory.
        trials_exist = trials.min() >= 0 and trials.max() < len(self.patterns)
        if not (trials_exist and starts[0] == 0 and counts.min() > 0 and starts[-1] <= len(trials)):
            raise InputError(
                f"trials and starts must sort the {len(self.patterns)} trials into cells, from "
                "place 0 on and with no empty cell."
            )
        too_long = counts.sum(axis=-1).max() > MOST_TRIALS
        if too_long or _may_tie(counts) or not _weighs_opposites(self.readout):
            return self.plain_scores(trials, starts, places, counts)
        scores = self._in_single(trials, starts, places, counts)
        doubtful: Array = ~np.all(np.isfinite(scores), axis=1)
        samples = np.flatnonzero(doubtful.any(axis=0))
        for first in range(0, len(samples), WIDTH):
            some = samples[first : first + WIDTH]
            draws = np.flatnonzero(doubtful[:, some].any(axis=1))
            again = self._in_double(self.patterns[..., some], trials[places[draws]], starts)
            draw, sample = np.nonzero(doubtful[np.ix_(draws, some)])
            scores[draws[draw], :, some[sample]] = again[draw, :, sample]
        return scores

    def _in_double(self, patterns: Array, members: Array, starts: Array) -> Array:
        every_start = np.tile(starts, (len(members), 1))
        scores, _ = cross_validate(
            patterns, members, every_start, self.train_weights, self.readout, with_responses=False
        )
        return scores

    def plain_scores(self, trials: Array, starts: Array, places: Array, counts: Array) -> Array:
        """Treat each shuffle as one more draw of `cross_validate`."""
        return self._in_double(self.patterns, trials[places], starts)

    @cached_property
    def _tiles(self) -> tuple[Array, Array]:
        return _centred_tiles(self.patterns, self.parts)

    tiles = property(lambda self: self._tiles[0], doc="The centred patterns, in tiles of samples.")
    common = property(lambda self: self._tiles[1], doc="The part that centring took away.")

    @twin(plain_scores)
    def _in_single(self, trials: Array, starts: Array, places: Array, counts: Array) -> Array:
        tiles, common = self._tiles
        n_groups, n_blocks, n_bins = counts.shape
        n_used, half = starts[-1], n_bins // 2
        block_sizes = counts.sum(axis=-1).ravel()
        block_start = np.repeat(starts[:-1:n_bins], block_sizes)
        n_draws = math.ceil(len(places) / TOGETHER) * TOGETHER
        in_block = np.zeros((n_draws, n_used), np.uint16)
        np.subtract(places[:, :n_used], block_start, out=in_block[: len(places)], casting="unsafe")
        if (in_block.max(axis=0) >= np.repeat(block_sizes, block_sizes)).any():
            raise InputError("places must shuffle trials within their own group and block.")
        side_by_side = (in_block * PAIR).reshape(-1, TOGETHER, n_used).transpose(0, 2, 1).copy()
        scores = np.zeros((len(tiles), n_draws, n_groups, WIDTH), np.float32)
        add_scores(
            tiles,
            common,
            self.parts,
            self.patterns.shape[1],
            trials.astype(np.int64),
            starts.astype(np.int64),
            (1 / counts.ravel()).astype(np.float32),
            side_by_side.view(np.int64).reshape(-1, n_used),
            fold_weights(self.train_weights, n_blocks).astype(np.float32),
            tuple(map(tuple, 2 / n_blocks * self.readout[:half, :half])),
            scores,
        )
        by_draw = scores.transpose(1, 2, 0, 3).reshape(n_draws, n_groups, -1)
        return by_draw[: len(places), :, : self.patterns.shape[2]].astype(float)
