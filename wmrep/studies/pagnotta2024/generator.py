"""Simulated MEG: dipoles in the template head, whose alpha phase wanders more on swap trials.

The planted effects borrow from the paper, so finding them again says nothing about it. The swap
effect is in alpha, parieto-occipital and opposite the stimuli, as the paper reports. `FRONTAL` is
within 6 mm of the first peak of its Table 2, and `ENCODING` is the time of the cluster in its
Figure 6. Posterior alpha grows in the delay, as in its Figure 7.
"""

from dataclasses import dataclass
from functools import cache, lru_cache

import mne
import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from wmrep.core._checks import Array, positive_number
from wmrep.core._errors import InputError
from wmrep.core._seeds import stream
from wmrep.studies._simulate.signals import drifting_phase, pink_noise, sustained, visual_response
from wmrep.studies.pagnotta2024 import design, head
from wmrep.studies.pagnotta2024.task import simulate_trials

# Alpha sources of the left hemisphere in MNI mm; each has a mirror image on the right.
PARIETO_OCCIPITAL, OCCIPITAL, FRONTAL = (-30, -68, 36), (-14, -88, 4), (-30, 4, 50)
_PLACES = np.array([PARIETO_OCCIPITAL, OCCIPITAL, FRONTAL])[:, None] * [[1, 1, 1], [-1, 1, 1]]
_MEMORY, _VISUAL, _ENCODING = range(3)
PLACE_SD, N_VARIANTS = 4.0, 16  # people differ by this many mm, among this many places
N_BACKGROUND, N_BACKGROUND_PLACES = 32, 128

# Dipole moments in A m; ALPHA is in the order of the places.
ALPHA, EVOKED, BACKGROUND = np.array([20e-9, 14e-9, 10e-9]), 25e-9, 10e-9
SENSOR_NOISE = 5e-15  # tesla per root hertz
DIFFUSION, SWAP_DIFFUSION = 1.5, 8.0  # rad^2 / s: always, and added on a swap trial
ENCODING = (0.0, 0.7)  # when the frontal phase wanders more on a single swap
DELAY_GAIN = 0.3  # posterior alpha grows by this share during the delay


@cache
def _helmet(sfreq: float) -> mne.Info:
    return head.helmet(sfreq)


@cache
def _lead_fields() -> tuple[Array, Array]:
    """Return sensors x (3 places x 2 sides x variants | background places) x 3 directions.

    People draw their sources from one pool, so that a process needs one forward model.
    """
    rng = stream(0, "pagnotta2024 source pool")
    variants = _PLACES[:, :, None] + rng.normal(0, PLACE_SD, (3, 2, N_VARIANTS, 3))
    anywhere = rng.uniform([-70, -105, -20], [70, 70, 80], (16 * N_BACKGROUND_PLACES, 3))
    depth = -head.outside_skull(anywhere)
    cortical = anywhere[(depth > 10) & (depth < 35)][:N_BACKGROUND_PLACES]
    places = np.vstack([variants.reshape(-1, 3), cortical])
    fields = head.forward_model(_helmet(design.SFREQ), places)["sol"]["data"]
    alpha, background = np.split(fields.reshape(design.N_SENSORS, -1, 3), [-len(cortical)], axis=1)
    return alpha.reshape(design.N_SENSORS, *variants.shape), background


@dataclass(frozen=True)
class _Brain:
    """One person. `fields` is sensors x (alpha sources, then background), in tesla."""

    fields: Array
    alpha_freq: float
    alpha_size: float
    strength: float


@lru_cache(maxsize=4)
def _brain(number: int, seed: int) -> _Brain:
    rng = stream(seed, "pagnotta2024 brain", number)
    alpha_pool, background_pool = _lead_fields()
    columns = []
    for kind, side in np.ndindex(3, 2):
        # Along the skull and across the midline's direction: MEG is blind to radial dipoles.
        along = np.cross(_PLACES[kind, side] - head.skull_centre(), [1, 0, 0])
        direction = along / np.linalg.norm(along) + rng.normal(0, 0.3, 3)
        field = alpha_pool[:, kind, side, rng.integers(N_VARIANTS)]
        columns.append(field @ direction / np.linalg.norm(direction))
    for place in rng.choice(background_pool.shape[1], N_BACKGROUND, replace=False):
        direction = rng.normal(size=3)
        columns.append(background_pool[:, place] @ direction / np.linalg.norm(direction))
    return _Brain(
        fields=np.column_stack(columns).astype(np.float32),
        alpha_freq=float(np.clip(rng.normal(10, 0.6), 8.5, 11.5)),
        alpha_size=float(rng.lognormal(0, 0.25)),
        strength=float(rng.lognormal(0, 0.2)),
    )


def memory_source_distance(places: Array) -> Array:
    """Return the mm from each of places x 3 to the source that differs on every swap trial.

    That is the left parieto-occipital one, since left is opposite the stimuli after pooling.
    """
    return np.linalg.norm(places - np.array(PARIETO_OCCIPITAL), axis=1)


def planted_places(effect: str) -> Array:
    """Return places x 3 in MNI mm, after pooling, of the effect on "swap" or "single" trials."""
    return {"swap": _PLACES[_MEMORY, :1], "single": _PLACES[_ENCODING]}[effect]


def memory_sensors(n_sensors: int) -> Array:
    """Return the sensors that see the left parieto-occipital source best, the best first."""
    alpha_pool, _ = _lead_fields()
    seen = (alpha_pool[:, _MEMORY, 0] ** 2).sum(axis=(1, 2))
    return np.argsort(-seen)[:n_sensors]


@dataclass(frozen=True)
class SimulatedSubject:
    """A `design.Subject` from the generator.

    On a true swap, the phase of the parieto-occipital source opposite the stimuli diffuses faster
    from their onset to the end of the delay. On a single swap so does that of both frontal
    sources, during `ENCODING`. `effect_size` scales both, and 0 makes all trials alike.
    `swap_amplitude` is a rival mechanism: a factor on that parieto-occipital source's size.
    `alpha_scale` is a factor on every alpha source, and 0 leaves no rhythm at all.
    """

    number: int
    seed: int = 0
    effect_size: float = 1.0
    sfreq: float = design.SFREQ
    n_trials: int = design.N_TRIALS
    swap_amplitude: float = 1.0
    alpha_scale: float = 1.0
    exchanged = False

    def __post_init__(self) -> None:
        if not 0 <= self.effect_size < np.inf:
            raise InputError(f"effect_size must be 0 or more, not {self.effect_size!r}.")
        if positive_number("sfreq", self.sfreq) < 40:
            raise InputError(f"sfreq must be 40 Hz or more to carry alpha, not {self.sfreq:g}.")

    @property
    def times(self) -> Array:
        """The time of each sample in seconds."""
        first, last = (round(edge * self.sfreq) for edge in design.EPOCH)
        return np.arange(first, last) / self.sfreq

    def behaviour(self) -> pd.DataFrame:
        """Return every trial; see `design.Subject`."""
        return simulate_trials(self.number, self.seed, n_trials=self.n_trials)

    def info(self) -> mne.Info:
        """Return the approximate helmet."""
        return _helmet(self.sfreq).copy()

    def epochs(self, trials: ArrayLike | None = None) -> mne.BaseEpochs:
        """Return these rows of `behaviour`; see `design.Subject`."""
        rows = design.rows_with_meg(self.behaviour(), trials, self.number)
        return mne.EpochsArray(
            self.signals(rows), self.info(), tmin=self.times[0], metadata=rows, verbose="error"
        )

    def signals(self, rows: pd.DataFrame, sensors: Array | slice = slice(None)) -> Array:
        """Return trials x sensors x times in tesla, for rows of `behaviour`.

        A few `sensors` cost less than all, and have sensor noise of their own.
        """
        brain = _brain(self.number, self.seed)
        times = self.times
        fields = brain.fields[sensors]
        evoked = EVOKED * visual_response(times)
        held = (times >= 0) & (times <= design.DELAY[1])
        encoding = (times >= ENCODING[0]) & (times <= ENCODING[1])
        extra = SWAP_DIFFUSION * self.effect_size * brain.strength
        envelope = np.ones((3, 2, len(times)))
        envelope[[_MEMORY, _VISUAL]] += DELAY_GAIN * (sustained(times, 0.5) * held)
        envelope *= self.alpha_scale * brain.alpha_size * ALPHA[:, None, None]
        white = np.float32(SENSOR_NOISE * np.sqrt(12 * self.sfreq / 2))  # uniform: variance 1 / 12

        data = np.empty((len(rows), len(fields), len(times)), np.float32)
        described = zip(rows.index, rows["hemifield"], rows["true_swaps"], strict=True)
        for signal, (trial, hemifield, n_swaps) in zip(data, described, strict=True):
            rng = stream(self.seed, "pagnotta2024 trial", self.number, trial)
            opposite = 1 if hemifield == "left" else 0  # the sides are left, then right
            diffusion = np.full(envelope.shape, DIFFUSION)
            size = rng.lognormal(0, 0.3, (3, 2, 1))
            if n_swaps:
                diffusion[_MEMORY, opposite, held] += extra
                size[_MEMORY, opposite] *= self.swap_amplitude
            if n_swaps == 1:
                diffusion[_ENCODING, :, encoding] += extra
            freq = brain.alpha_freq + rng.normal(0, 0.3, size.shape)
            phase = drifting_phase(rng, envelope.shape, self.sfreq, freq, diffusion)
            moments = size * envelope * np.cos(phase)
            moments[_VISUAL, opposite] += evoked
            background = BACKGROUND * pink_noise(rng, (N_BACKGROUND, len(times)), self.sfreq, 1.3)
            signal[:] = fields @ np.vstack([*moments, background], dtype=np.float32)
            signal += white * (rng.random(signal.shape, dtype=np.float32) - np.float32(0.5))
        return data
