"""Two coupled rings of spiking cells that bind colours to locations by synchrony.

The model is that of Barbosa et al. 2021 (doi 10.3389/fncir.2021.716965), with the values in the
authors' scripts for two items. Ring 0 holds colours and is cued; ring 1 holds locations and is
read out. Times are in seconds, but for the integration step, and rates are in Hz.
"""

from dataclasses import dataclass
from functools import cache

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy.ndimage import gaussian_filter1d
from scipy.signal import welch
from sklearn.mixture import GaussianMixture

from wmrep.core._checks import Array, positive_number
from wmrep.core._errors import InputError
from wmrep.core._kernels import network as kernel
from wmrep.core._kernels.network import N_CELLS, N_E, N_I
from wmrep.core._seeds import stream

__all__ = [
    "DELAY", "FIELD_TIMES", "SFREQ", "Binding", "Spikes", "binding", "field_potential",
    "peak_frequency", "simulate", "summary",
]  # fmt: skip

STIMULUS, DELAY, CUE = (0.5, 0.75), (0.75, 2.625), (2.625, 3.5)
DURATION = CUE[1]
ITEM_POSITIONS = (500, 1500)  # items A and B, in either ring
BACKGROUND_RATE = 1800.0  # Hz, for every cell
UNITS_PER_ITEM = 20
NARROW, WIDE = 51.2, 102.4  # SDs of the connections, in positions: 9 and 18 degrees
INPUTS = (  # period, Hz for each input unit, items, rings
    (STIMULUS, 20.0, (0, 1), (0, 1)),
    ((0.725, 0.75), 150.0, (1,), (0, 1)),  # a shared pulse to item B sets the binding
    (CUE, 5.0, (0,), (0,)),
)
TICK_MS = 0.01  # input is drawn at the authors' step, so a seed means the same input at any step
STEPS_MS = (0.01, 0.02, 0.05, 0.1)
_TICKS_PER_SECOND = round(1000 / TICK_MS)
_PIECE = 10_000  # ticks of background noise in memory at a time

SFREQ = 1000.0  # of the field potential
FIELD_TIMES = (np.arange(round(DURATION * SFREQ)) + 0.5) / SFREQ
THIRDS = (range(N_E // 3), range(2 * N_E // 3, N_E))  # the cells that stand for items A and B
HALVES = (range(N_E // 2), range(N_E // 2, N_E))
INHIBITORY = range(N_E, N_CELLS)
BIN, WINDOW = 0.005, 0.1
SETTLED = (0.1, 0.5)  # before the stimulus, past the volley of cells that start near threshold
SWAP_BEYOND = 600  # a report above this position is a swap


@dataclass(frozen=True)
class Spikes:
    """Every spike of a trial: its time, ring and cell. Cells from `N_E` on are inhibitory."""

    times: Array
    rings: Array
    cells: Array

    def of(
        self, ring: int, cells: range = range(N_E), period: tuple[float, float] = (0, DURATION)
    ) -> "Spikes":
        """Select one ring's spikes: by default its excitatory cells, over the whole trial."""
        keep = (self.rings == ring) & (self.cells >= cells.start) & (self.cells < cells.stop)
        keep &= (self.times >= period[0]) & (self.times < period[1])
        return Spikes(self.times[keep], self.rings[keep], self.cells[keep])


def profile(peak: float, sd: float, spacing: int = 1) -> Array:
    """Return a connection's relative strength at each distance around the ring.

    It is a Gaussian on a floor, which makes its mean over senders `spacing` apart about 1. The
    mean is summed as the authors sum it: from distance 1 for E senders, from 0 for I senders.
    """
    offsets = np.arange(N_E)
    gaussian = np.exp(-(np.minimum(offsets, N_E - offsets) ** 2) / (2 * sd**2))
    half = gaussian[1 : N_E // 2 + 1] if spacing == 1 else gaussian[: N_E // 2 : spacing]
    floor = (1 - peak * half.mean()) / (1 - half.mean())
    return floor + (peak - floor) * gaussian


@cache
def weights() -> Array:
    """Return (AMPA or GABA, NMDA) x sender x target within a ring, in leak conductances."""
    positions = np.concatenate([np.arange(N_E), np.arange(N_I) * (N_E // N_I)]).astype(np.int16)
    distance = np.abs(positions[:, None] - positions)
    e, i = slice(N_E), slice(N_E, None)
    matrix = np.zeros((2, N_CELLS, N_CELLS))
    for kind, (to_e, to_i) in enumerate([(0.0036, 0.0128), (0.006096, 0.0034925)]):
        matrix[kind, e, e] = (to_e * profile(10, NARROW))[distance[e, e]]
        matrix[kind, e, i] = (to_i * profile(2.3, WIDE))[distance[e, i]]
    matrix[0, i, e] = (0.12 * profile(2.3, WIDE, N_E // N_I))[distance[i, e]]
    matrix[0, i, i] = 0.1
    return matrix


def stimulus_rows() -> Array:
    """Return input units x E cells: the AMPA conductance that a unit's spike adds."""
    units = np.add.outer(ITEM_POSITIONS, np.arange(UNITS_PER_ITEM) - UNITS_PER_ITEM // 2).ravel()
    return 0.2 * np.exp(-((units[:, None] - np.arange(N_E)) ** 2) / (2 * NARROW**2))


def _stimulus_events(rng: np.random.Generator) -> Array:
    """Return the input units' Poisson spikes as events x (tick, ring, unit), in order of time."""
    events = []
    for (start, stop), rate, items, rings in INPUTS:
        n = rng.poisson(rate * (stop - start) * UNITS_PER_ITEM * len(items) * len(rings))
        ticks = rng.integers(round(start * _TICKS_PER_SECOND), round(stop * _TICKS_PER_SECOND), n)
        units = UNITS_PER_ITEM * rng.choice(items, n) + rng.integers(UNITS_PER_ITEM, size=n)
        events.append(np.column_stack([ticks, rng.choice(rings, n), units]))
    joined = np.concatenate(events)
    return joined[np.argsort(joined[:, 0], kind="stable")]


def initial_state(rng: np.random.Generator) -> Array:
    """Return rings x variables x cells: potentials just below threshold, all else zero."""
    state = np.zeros((2, kernel.N_VARIABLES, N_CELLS))
    state[:, kernel.VOLTAGE] = rng.uniform(-52, -50, (2, N_CELLS))
    return state


def simulate(seed: int, step_ms: float = 0.1, duration: float = DURATION) -> Spikes:
    """Run one trial, or its first `duration` seconds, by forward Euler. The authors' step is 0.01.

    Nothing but the noise differs between seeds: a swap is never imposed.
    """
    if step_ms not in STEPS_MS:
        raise InputError(
            f"step_ms must be one of {STEPS_MS}, not {step_ms!r}. A longer step would not "
            "resolve the 2 ms synapses."
        )
    if positive_number("duration", duration) > DURATION:
        raise InputError(
            f"A trial lasts {DURATION} s; duration is {duration:g}. Give it in seconds."
        )
    rng = stream(seed, "binding network")
    state = initial_state(rng)
    stimulus = _stimulus_events(rng)
    rows = stimulus_rows()
    ticks_per_step = round(step_ms / TICK_MS)
    stimulus[:, 0] //= ticks_per_step
    pieces = []
    for tick in range(0, max(1, round(duration * _TICKS_PER_SECOND)), _PIECE):
        # One Poisson train dealt out at random equals an independent train for every cell.
        ends = rng.poisson(2 * N_CELLS * BACKGROUND_RATE / _TICKS_PER_SECOND, _PIECE).cumsum()
        hits = rng.integers(2 * N_CELLS, size=ends[-1], dtype=np.int32)
        ends = ends[ticks_per_step - 1 :: ticks_per_step].copy()
        step = tick // ticks_per_step
        ahead = stimulus[stimulus[:, 0] >= step]
        pieces.append(kernel.advance(state, weights(), step, step_ms, hits, ends, ahead, rows))
    steps, rings, cells = np.concatenate(pieces).T
    times = steps * ticks_per_step / _TICKS_PER_SECOND
    keep = times < duration
    return Spikes(times[keep], rings[keep].astype(np.int8), cells[keep].astype(np.int16))


def counts(spikes: Spikes, width: float) -> Array:
    """Count spikes in bins of `width` over the whole trial."""
    bins = np.floor(spikes.times / width + 1e-9).astype(int)  # a spike on an edge opens the bin
    return np.bincount(bins, minlength=round(DURATION / width))


def rate(spikes: Spikes, ring: int, cells: range, period: tuple[float, float]) -> float:
    """Return the mean firing rate of `cells`."""
    return len(spikes.of(ring, cells, period).times) / (len(cells) * (period[1] - period[0]))


def field_potential(spikes: Spikes, ring: int, sd: float = 0.005) -> Array:
    """Return the spikes of item A's half of a ring, each as a Gaussian, in Hz per cell.

    The samples are at `FIELD_TIMES` (Pagnotta et al., section 4.8).
    """
    binned = counts(spikes.of(ring, HALVES[0]), 1 / SFREQ) * SFREQ / len(HALVES[0])
    return gaussian_filter1d(binned, sd * SFREQ, mode="constant")


def peak_frequency(field: Array, period: tuple[float, float] = DELAY) -> float:
    """Return the frequency with most power from 5 to 100 Hz, averaged over any leading axes."""
    part = field[..., round(period[0] * SFREQ) : round(period[1] * SFREQ)]
    freqs, power = welch(part, SFREQ, nperseg=min(500, part.shape[-1]), nfft=4000)
    inside = (freqs >= 5) & (freqs <= 100)
    mean_power = power.reshape(-1, len(freqs)).mean(axis=0)
    return float(freqs[inside][mean_power[inside].argmax()])


def _correlation(first: Array, second: Array) -> Array:
    """Pearson's r along the last axis; NaN where either is constant."""
    x = first - first.mean(axis=-1, keepdims=True)
    y = second - second.mean(axis=-1, keepdims=True)
    with np.errstate(invalid="ignore"):
        return (x * y).sum(axis=-1) / np.sqrt((x * x).sum(axis=-1) * (y * y).sum(axis=-1))


@dataclass(frozen=True)
class Binding:
    """Correlations between the rings' bumps, in windows centred on `times`.

    `same` pairs each item with itself and `opposite` with the other, averaged over both items.
    """

    times: Array
    same: Array
    opposite: Array

    def _within(self, period: tuple[float, float]) -> Array:
        return np.abs(self.times - np.mean(period)) <= (period[1] - period[0] - WINDOW) / 2 + 1e-9

    def is_correct(self, period: tuple[float, float]) -> bool:
        """Say whether the same items' bumps are the more correlated over `period`."""
        return bool(np.nanmean((self.same - self.opposite)[self._within(period)]) > 0)

    def levels(self, period: tuple[float, float] = DELAY) -> tuple[float, float]:
        """Return the median correlation of the bound and of the unbound bumps, whichever pair."""
        unbound, bound = np.sort([self.same, self.opposite], axis=0)[:, self._within(period)]
        return float(np.nanmedian(bound)), float(np.nanmedian(unbound))

    def reversals(self, period: tuple[float, float] = DELAY, margin: float = 0.5) -> Array:
        """Return the times at which the curves trade places and then part by `margin`."""
        inside = self._within(period)
        times = self.times[inside]
        lead = (self.same - self.opposite)[inside]
        clear = np.flatnonzero(np.abs(lead) > margin)
        turns = np.flatnonzero(np.diff(np.sign(lead[clear])))
        return (times[clear[turns]] + times[clear[turns + 1]]) / 2


def binding(spikes: Spikes) -> Binding:
    """Correlate the bumps' spike counts between rings: 5 ms bins, 100 ms windows."""
    binned = [[counts(spikes.of(ring, cells), BIN) for cells in THIRDS] for ring in (0, 1)]
    colour, location = sliding_window_view(np.array(binned), round(WINDOW / BIN), axis=-1)
    same = _correlation(colour, location).mean(axis=0)
    opposite = _correlation(colour, np.flip(location, axis=0)).mean(axis=0)
    return Binding(np.arange(len(same)) * BIN + WINDOW / 2, same, opposite)


def report(spikes: Spikes) -> float:
    """Return the reported position, as Barbosa et al. decode it.

    It is the mean of the heavier of two Gaussians fitted to the location ring's spikes during
    the cue. The cue asks for item A.
    """
    positions = spikes.of(1, period=CUE).cells[:, None].astype(float)
    fit = GaussianMixture(2, random_state=0).fit(positions)
    return float(fit.means_[fit.weights_.argmax(), 0])


def summary(spikes: Spikes) -> dict[str, float]:
    """Return a trial's rates, rhythm, correlations and outcome."""
    pairs = binding(spikes)
    bumps = [range(centre - 50, centre + 51) for centre in ITEM_POSITIONS]

    def mean_rate(groups: list[range], period: tuple[float, float]) -> float:
        return float(np.mean([rate(spikes, r, cells, period) for r in (0, 1) for cells in groups]))

    bound, unbound = pairs.levels()
    return {
        "e_before": mean_rate([range(N_E)], SETTLED),
        "i_before": mean_rate([INHIBITORY], SETTLED),
        "bump_rate": mean_rate(bumps, DELAY),
        "i_delay": mean_rate([INHIBITORY], DELAY),
        "rhythm": peak_frequency(np.array([field_potential(spikes, ring) for ring in (0, 1)])),
        "bound": bound,
        "unbound": unbound,
        "n_spikes": len(spikes.times),
        "bound_early": pairs.is_correct((0.8, 1.2)),
        "bound_late": pairs.is_correct((2.425, 2.625)),
        "bound_in_cue": pairs.is_correct(CUE),
        "n_reversals": len(pairs.reversals()),
        "correct": report(spikes) <= SWAP_BEYOND,
        "correct_half": rate(spikes, 1, HALVES[0], CUE) > rate(spikes, 1, HALVES[1], CUE),
    }
