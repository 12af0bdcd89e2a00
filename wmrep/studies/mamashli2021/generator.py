"""Sub-region time courses in which the remembered sound sets the lags between regions.

Every sub-region has 1/f noise, leaks into its neighbours and sees sources that the whole
hemisphere sees, all at zero lag. Every person also has lagged coupling of their own, whatever
the sound. On top come the effects below, which `effect_size` scales.

The book plants `UNLISTED_CODES`, in connections that the paper does not list. The default, `CODES`,
overlaps with the paper's list; it stays because older notebooks name those connections. The bands
and times of `POWER_RISES`, and a trace that the impulse reveals in auditory cortex, are taken from
the paper. Finding any of these again is no support for it.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cache, lru_cache, partial
from typing import NamedTuple

import mne
import numpy as np
import pandas as pd
from scipy import fft
from scipy.special import expit

from wmrep.core._checks import Array, bounded_count, one_of, positive_number
from wmrep.core._errors import InputError
from wmrep.core._kernels.draws import normal
from wmrep.core._seeds import stream
from wmrep.studies._simulate.signals import drifting_phase, pink_noise
from wmrep.studies.mamashli2021 import design
from wmrep.studies.mamashli2021._connectivity import from_time_courses
from wmrep.studies.mamashli2021._task import MEMORY_ITEMS, Listener, ripple, stimulus_velocities
from wmrep.studies.mamashli2021.design import Case, Connection, Patterns, Resolution

__all__ = [
    "ABILITY", "MEMORY_ITEMS", "Listener", "SimulatedSubject", "point_signals", "ripple",
    "stimulus_velocities",
]  # fmt: skip


class Coupling(NamedTuple):
    """Rhythms that two regions share in some windows; `gain` is relative to the 1/f noise."""

    connection: Connection
    band: str
    windows: tuple[str, ...]
    gain: float


CODES = (
    Coupling(Connection("right", "STC", "IFG"), "high gamma", ("early", "late"), 0.4),
    Coupling(Connection("right", "STC", "RMF"), "low gamma", ("early", "late"), 0.45),
    Coupling(Connection("right", "STC", "PC"), "high gamma", ("encoding", "early", "late"), 0.4),
    Coupling(Connection("left", "STC", "PC"), "alpha", ("early", "late"), 0.8),
    Coupling(Connection("left", "STC", "SM"), "beta", ("early",), 0.6),
    Coupling(Connection("left", "STC", "IFG"), "theta", ("encoding",), 0.8),
)
UNLISTED_CODES = (
    Coupling(Connection("left", "STC", "IFG"), "high gamma", ("early", "late"), 0.4),
    Coupling(Connection("left", "STC", "RMF"), "low gamma", ("early", "late"), 0.45),
    Coupling(Connection("left", "STC", "LOF"), "high gamma", ("encoding", "early", "late"), 0.4),
    Coupling(Connection("left", "STC", "CMF"), "alpha", ("early", "late"), 0.8),
    Coupling(Connection("right", "STC", "SM"), "beta", ("early",), 0.6),
    Coupling(Connection("left", "STC", "IFG"), "theta", ("encoding",), 0.8),
)
# These two serve only to measure the findings' criteria. Their gains are those of the codes above.
PUBLISHED_CODES = tuple(
    Coupling(connection, band, design.MAINTENANCE, 0.8 if band == "alpha" else 0.4)
    for connection, band in design.PUBLISHED_STABLE
)
OCCIPITAL_CODE = Coupling(Connection("left", "LOC", "IFG"), "high gamma", design.MAINTENANCE, 0.4)
PLACES = {
    "original": CODES,
    "unlisted": UNLISTED_CODES,
    "published": PUBLISHED_CODES,
    "occipital": (OCCIPITAL_CODE,),
}
ABILITY = Coupling(Connection("right", "STC", "SM"), "high gamma", ("early", "late"), 0.5)
POWER_RISES = (  # areas, band, start and stop in seconds from the cue
    (("STC", "SM", "PC"), "alpha", 0.4, 1.2),
    (("IFG", "CMF", "PC"), "beta", 0.2, 1.1),
    (("STC", "LOF"), "low gamma", 0.2, 1.0),
    (("IFG", "RMF"), "high gamma", 1.2, 2.2),
)
SHARED_VARIANCE = {"shared": 0.8, "private": 0.0, "absent": 0.8}  # of a code's spatial weights
# A "mixed" group keeps the codes of these bands private; the choice is arbitrary. A pooled
# classifier reads those less easily, so each factor brings one near the shared codes' accuracy.
PRIVATE_GAINS = {"theta": 1.25, "alpha": 2.0, "beta": 1.25}
N_RHYTHMS = 3  # per coupling, each with its own lag
LEAK = 0.3  # of a sub-region's signal into the next
AMPERE_METRES = 1e-11
AUDITORY_CORTEX = np.array([[52.0, -20, 7], [-52, -20, 7]])  # mm; roughly Heschl's gyri
POINT_SPREAD = 18.0  # mm; the SD over which a source is seen at other points
N_BACKGROUND = 40  # sources spread through the brain


def _envelope(times: Array, start: float, stop: float) -> Array:
    return (expit((times - start) / 0.02) * expit((stop - times) / 0.02)).astype(np.float32)


def _weights(rng: np.random.Generator, n: int) -> Array:
    """Draw each sub-region's gain and phase for each rhythm; a row has unit expected power."""
    return rng.standard_normal((n, 2 * N_RHYTHMS)).view(complex) / np.sqrt(2 * N_RHYTHMS)


@dataclass(frozen=True)
class SimulatedSubject:
    """One person. `n_epochs` is per sound, in maintenance.

    `code` says whether the lags that stand for the sounds are "shared" between people,
    "private" to each, or "absent", so that all sounds have the same lags. With "mixed" they are
    shared in gamma, and private and stronger in the slower bands. `places` names the
    connections that carry them, as a key of `PLACES`.
    """

    number: int
    seed: int = 0
    effect_size: float = 1.0
    code: str = "shared"
    n_epochs: int = design.N_EPOCHS
    sfreq: float = design.SFREQ
    places: str = "original"

    def __post_init__(self) -> None:
        one_of("code", self.code, (*SHARED_VARIANCE, "mixed"))
        one_of("places", self.places, tuple(PLACES))
        bounded_count("n_epochs", self.n_epochs, minimum=2 * design.N_QUARTERS)
        positive_number("sfreq", self.sfreq)
        if not 0 <= self.effect_size < np.inf:
            raise InputError(f"effect_size must be 0 or more, not {self.effect_size!r}.")

    def proportion_correct(self) -> float:
        """Return the score in the memory task."""
        return float(Listener(self.number, self.seed).trials()["correct"].mean())

    def own(self, *purpose: str | int) -> np.random.Generator:
        """Return this person's random stream for `purpose`."""
        return stream(self.seed, "mamashli", self.number, *purpose)

    def items(self, period: str) -> Array:
        """Return the sound of each epoch of `period`, from 0 to 5."""
        one_of("period", period, tuple(design.PERIODS))
        per_sound = int(self.n_epochs * design.EPOCHS_PER_TRIAL.get(period, 1))
        order = self.own("items", period).permutation(per_sound * design.N_CLASSES)
        return order % design.N_CLASSES

    def times(self, period: str) -> Array:
        """Return the samples of `period`, in seconds."""
        first, last = (round(edge * self.sfreq) for edge in design.PERIODS[period])
        return np.arange(first, last) / self.sfreq

    def epochs(self, period: str, regions: Sequence[str]) -> mne.BaseEpochs:
        """Return the sub-regions of `regions`. A region is the same whichever others are asked."""
        recording = _Recording(self, period)
        for region in regions:
            one_of("region", region, tuple(design.N_SUB_REGIONS))
        names = [f"{r} {k + 1}" for r in regions for k in range(design.N_SUB_REGIONS[r])]
        return mne.EpochsArray(
            np.concatenate([recording.region(r) for r in regions], axis=1, dtype=float),
            mne.create_info(names, self.sfreq, "misc"),
            tmin=recording.times[0],
            metadata=pd.DataFrame({"item": recording.items}),
            verbose="warning",
        )

    def connectivity(self, cases: Sequence[Case], resolution: Resolution) -> Patterns:
        """Return the imaginary coherence of each case, with one hemisphere in memory at a time."""
        return from_time_courses(self, cases, resolution, design.N_CLASSES)


class _Recording:
    """One person's epochs of one period. Sources are drawn once, when a region first sees them."""

    def __init__(self, person: SimulatedSubject, period: str) -> None:
        self.person = person
        self.period = period
        self.items = person.items(period)
        self.times = person.times(period)
        shape = (len(self.items), len(self.times))
        self.rhythms = cache(partial(_rhythms, person, period, shape))

    def _active(self, coupling: Coupling) -> Array | None:
        """Return when the coupling is on, or None if it never is in this period."""
        period = "maintenance" if self.period == "around cue" else self.period
        starts, stops = [], []
        for window in coupling.windows:
            its_period, start, stop = design.WINDOWS[window]
            if its_period == period:
                starts.append(start)
                stops.append(stop)
        if not starts:
            return None
        return _envelope(self.times, starts[0] - 0.15, stops[-1])

    def _coupled(self, coupling: Coupling, region: str) -> tuple[Array, Array]:
        person = self.person
        name = f"{coupling.connection} {coupling.band}"
        _, target = coupling.connection.regions
        n = design.N_SUB_REGIONS[region]
        common = stream(person.seed, "code", name, region)
        code, gain = "shared" if coupling is ABILITY else person.code, coupling.gain
        if code == "mixed" and coupling.band in PRIVATE_GAINS:
            code, gain = "private", PRIVATE_GAINS[coupling.band] * gain
        elif code == "mixed":
            code = "shared"
        share = SHARED_VARIANCE[code]
        weights = np.sqrt(share) * _weights(common, n)
        weights += np.sqrt(1 - share) * _weights(person.own("code", name, region), n)
        courses = self.rhythms(name, coupling.band, N_RHYTHMS) * self._active(coupling)
        if coupling is ABILITY:
            weights *= np.exp(0.4 * Listener(person.number, person.seed).ability)
        elif code != "absent" and region == target:
            # The target's copy of each rhythm is turned as a whole. So the sound changes neither
            # power nor coherence within a region, even after leakage.
            rng = person.own("lags", name) if code == "private" else common
            sixths = rng.random((N_RHYTHMS, design.N_CLASSES)).argsort().T[self.items]
            turns = np.exp(2j * np.pi * sixths / design.N_CLASSES)
            courses *= turns[..., None].astype(np.complex64)
        return person.effect_size * gain * weights, courses

    def _sources(self, region: str) -> Iterator[tuple[Array, Array]]:
        """Yield complex weights (sub-regions x sources) and epochs x sources x times."""
        person = self.person
        n = design.N_SUB_REGIONS[region]
        side, area = region.split()
        anatomy = person.own("anatomy", region)
        yield 0.4 * anatomy.normal(1, 0.5, (n, 1)), self.rhythms(f"{side} deep", None, 1)
        yield 0.4 * _weights(anatomy, n), self.rhythms(f"{side} wiring", None, N_RHYTHMS)
        alpha = person.own("alpha").normal(10, 0.7)
        shape = (len(self.items), 1, len(self.times))
        phase = drifting_phase(person.own("alpha", self.period, region), shape, person.sfreq, alpha)
        yield anatomy.normal(0.3, 0.1, (n, 1)), np.cos(phase)
        if not person.effect_size:
            return
        for coupling in (*PLACES[person.places], ABILITY):
            if region in coupling.connection.regions and self._active(coupling) is not None:
                yield self._coupled(coupling, region)
        for areas, band, start, stop in POWER_RISES:
            if area in areas and self.period in ("maintenance", "around cue"):
                envelope = _envelope(self.times, start, stop)
                courses = self.rhythms(f"{region} rise", band, 1) * envelope
                strength = person.own("rise", region, band).lognormal(np.log(0.7), 0.15)
                yield np.full((n, 1), person.effect_size * strength), courses

    def _impulse_gain(self, region: str) -> Array:
        """Return the burst that follows the impulse. Each sound has left its own trace in it."""
        shape = design.N_CLASSES, design.N_SUB_REGIONS[region]
        trace = self.person.own("trace", region).standard_normal(shape)[self.items, :, None]
        size = 0.5 * np.exp(0.5 * self.person.effect_size * trace)
        return 1 + size.astype(np.float32) * _envelope(self.times, 0.05, 0.6)

    def region(self, region: str) -> Array:
        """Return epochs x sub-regions x times, in ampere metres."""
        n = design.N_SUB_REGIONS[region]
        rng = self.person.own("noise", self.period, region)
        signals = pink_noise(rng, (len(self.items), n, len(self.times)), self.person.sfreq)
        if self.period == "impulse" and region in design.AUDITORY:
            signals *= self._impulse_gain(region)
        seen = list(self._sources(region))
        gains = np.hstack([weights for weights, _ in seen]).astype(np.complex64)
        sources = np.concatenate([courses for _, courses in seen], axis=1)
        # The real part of gains @ sources, without the cost of the imaginary part.
        parts = np.concatenate([sources.real, sources.imag], axis=1)
        signals += np.hstack([gains.real, -gains.imag]) @ parts
        leakage = LEAK ** np.abs(np.arange(n) - np.arange(n)[:, None])
        return (AMPERE_METRES * leakage).astype(np.float32) @ signals


def _rhythms(
    person: SimulatedSubject,
    period: str,
    shape: tuple[int, int],
    name: str,
    band: str | None,
    n_sources: int,
) -> Array:
    """Return analytic epochs x sources x times, as strong within `band` as the 1/f noise is."""
    n_epochs, n_times = shape
    n_fft = fft.next_fast_len(n_times * 9 // 8)
    freqs = fft.rfftfreq(n_fft, 1 / person.sfreq)
    amplitude = np.maximum(freqs, 1) ** -0.5
    low, high = design.BAND_EDGES["code"][band] if band else (1, np.inf)
    inside = np.flatnonzero((freqs >= low) & (freqs <= high))
    rng = person.own("rhythm", period, name, str(band))
    draws = normal(rng, (n_epochs, n_sources, 2 * len(inside)))
    spectrum = np.zeros((n_epochs, n_sources, n_fft), np.complex64)
    scale = amplitude[inside] / np.linalg.norm(amplitude)
    spectrum[..., inside] = draws.view(np.complex64) * scale
    return fft.ifft(spectrum, norm="forward", overwrite_x=True)[..., :n_times]


def _seen_from(points: Array, sources: Array) -> Array:
    distance = np.linalg.norm(points[:, None] - sources, axis=-1)
    return np.exp(-0.5 * (distance / POINT_SPREAD) ** 2).astype(np.float32)


def _response(person: SimulatedSubject, period: str, times: Array) -> Array:
    """Return sounds x times: an onset wave, and while a ripple plays, waves of its own."""
    response = np.zeros((design.N_CLASSES, len(times)))
    if period in ("encoding", "impulse"):
        response += -2 * np.exp(-(((times - 0.1) / 0.03) ** 2))
    if period == "encoding":
        waves = np.exp(-(((times - np.arange(0.15, 1, 0.1)[:, None]) / 0.05) ** 2))
        heights = person.own("evoked").standard_normal((design.N_CLASSES, len(waves)))
        response += 0.8 * person.effect_size * heights @ waves
    return response


@lru_cache(maxsize=1)  # one batch of points after another sees the same sources
def _background(person: SimulatedSubject, period: str) -> Array:
    """Return sources x trials x sounds x times."""
    n_trials = len(person.items(period)) // design.N_CLASSES
    shape = N_BACKGROUND, n_trials, design.N_CLASSES, len(person.times(period))
    return np.ascontiguousarray(pink_noise(person.own("background", period), shape, person.sfreq))


def point_signals(person: SimulatedSubject, period: str, points: Array) -> Array:
    """Return points x trials x sounds x times, for `points` x 3 in mm; the unit is arbitrary.

    These single source points have a response of each sound's own during encoding only.
    """
    places = person.own("background").uniform([-65, -95, -35], [65, 60, 70], (N_BACKGROUND, 3))
    signals = np.tensordot(_seen_from(points, places), _background(person, period), 1)
    own_noise = person.own("points", period, str(points[0].tolist()))
    gains = _seen_from(points, AUDITORY_CORTEX).sum(axis=1)
    response = _response(person, period, person.times(period)).astype(np.float32)
    for signal, gain in zip(signals, gains, strict=True):  # one point stays in the cache
        signal += pink_noise(own_noise, signal.shape, person.sfreq)
        signal += gain * response
    return signals
