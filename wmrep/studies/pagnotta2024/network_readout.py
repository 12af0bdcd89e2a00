"""What is read from the binding network's spikes. Times are in seconds, rates in Hz."""

from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy.ndimage import gaussian_filter1d
from scipy.signal import welch
from sklearn.mixture import GaussianMixture

from wmrep.core._checks import Array
from wmrep.core._kernels.network import N_CELLS, N_E
from wmrep.studies.pagnotta2024.network import CUE, DELAY, DURATION, ITEM_POSITIONS, Spikes

SFREQ = 1000.0  # of the field potential
FIELD_TIMES = (np.arange(round(DURATION * SFREQ)) + 0.5) / SFREQ
THIRDS = (range(N_E // 3), range(2 * N_E // 3, N_E))  # the cells that stand for items A and B
HALVES = (range(N_E // 2), range(N_E // 2, N_E))
INHIBITORY = range(N_E, N_CELLS)
BIN, WINDOW = 0.005, 0.1
SETTLED = (0.1, 0.5)  # before the stimulus, past the volley of cells that start near threshold
SWAP_BEYOND = 600  # a report above this position is a swap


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
