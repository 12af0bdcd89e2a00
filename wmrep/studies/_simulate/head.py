"""A simulated person's EEG: dipoles in a head, some of them tuned to a circular feature."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from wmrep.core._checks import Array
from wmrep.core._kernels.draws import add_uniform, normal
from wmrep.io._epochs.montage import HEAD_RADIUS
from wmrep.studies._simulate.signals import drifting_phase, pink_noise

N_TUNED, N_BACKGROUND = 12, 16
SOURCE_DEPTH = 0.7  # distance from the head's centre, as a share of its radius
TUNING_KAPPA = 2.0
# Typical sizes in microvolts, at the electrode where a source is largest.
BACKGROUND, ALPHA, EVOKED, SENSOR_NOISE = 6.0, 5.0, 2.0, 2.0
IN_BAND = 0.25  # share of the broadband noise's amplitude that passes the alpha filter


def _unit(vectors: Array) -> Array:
    return vectors / np.linalg.norm(vectors, axis=-1, keepdims=True)


def lead_field(sensors: Array, sources: Array, orientations: Array) -> Array:
    """Return sensors x sources: dipole potentials in a uniform conductor, each peaking at 1."""
    apart = sensors[:, None] - sources
    potential = (apart * orientations).sum(axis=-1) / np.linalg.norm(apart, axis=-1) ** 3
    return (potential / np.abs(potential).max(axis=0)).astype(np.float32)


@dataclass(frozen=True)
class Head:
    """One person. Signals are trials x sensors x times, in microvolts.

    The tuned sources form a ring in posterior cortex, opposite to the part of the visual field
    that each prefers. People differ in the sources' places and orientations, in alpha frequency
    and size, and in `strength`, a factor near 1 for the size of their effects.
    """

    tuned_field: Array
    background_field: Array
    alpha_freq: float
    alpha_size: float
    strength: float

    @classmethod
    def draw(cls, rng: np.random.Generator, sensors: Array) -> Self:
        """Draw a person for electrodes at `sensors` (x 3, metres)."""

        def field(directions: Array) -> Array:
            orientations = _unit(directions + rng.normal(0, 0.4, directions.shape))
            return lead_field(sensors, SOURCE_DEPTH * HEAD_RADIUS * directions, orientations)

        turn = 2 * np.pi * np.arange(N_TUNED) / N_TUNED
        ring = np.column_stack([-0.8 * np.cos(turn), -np.ones(N_TUNED), 0.5 - 0.5 * np.sin(turn)])
        anywhere = rng.normal(size=(N_BACKGROUND, 3))
        anywhere[:, 2] = np.abs(anywhere[:, 2])
        return cls(
            tuned_field=field(_unit(ring + rng.normal(0, 0.15, ring.shape))),
            background_field=field(_unit(anywhere)),
            alpha_freq=float(np.clip(rng.normal(10, 0.6), 8.5, 11.5)),
            alpha_size=float(ALPHA * rng.lognormal(0, 0.25)),
            strength=float(rng.lognormal(0, 0.2)),
        )

    @staticmethod
    def tuning(angles: Array, period: float = 360.0, kappa: float = TUNING_KAPPA) -> Array:
        """Return ... x tuned sources: each one's von Mises response to `angles`, peaking at 1."""
        distance = np.asarray(angles)[..., None] / period - np.arange(N_TUNED) / N_TUNED
        return np.exp(kappa * (np.cos(2 * np.pi * distance) - 1)).astype(np.float32)

    def background(
        self, rng: np.random.Generator, n_trials: int, n_times: int, sfreq: float
    ) -> Array:
        """Return 1/f activity spread by volume conduction, plus each electrode's white noise."""
        sources = pink_noise(rng, (n_trials, N_BACKGROUND, n_times), sfreq, exponent=1.3)
        signal = (BACKGROUND * self.background_field) @ sources
        add_uniform(rng, signal, SENSOR_NOISE * np.sqrt(12))
        return signal

    def alpha(self, rng: np.random.Generator, gain: Array, sfreq: float) -> Array:
        """Return alpha that is not phase-locked; `gain` (trials x sources x times) scales it."""
        per_source = (*gain.shape[:2], 1)
        freq = self.alpha_freq + rng.normal(0, 0.4, per_source)
        waves = drifting_phase(rng, gain.shape, sfreq, freq)
        np.cos(waves, out=waves)
        waves *= (self.alpha_size * rng.lognormal(0, 0.3, per_source)).astype(np.float32)
        waves *= gain
        return self.tuned_field @ waves

    def alpha_snapshots(self, rng: np.random.Generator, gain: Array) -> Array:
        """Return alpha power in µV² at a few moments, each with new phases and noise.

        `gain` is trials x sources x moments, and the result trials x sensors x moments.
        """
        sizes = self.alpha_size * rng.lognormal(0, 0.3, (*gain.shape[:2], 1))
        amplitude = (gain * sizes).astype(gain.dtype)
        phase = 2 * np.pi * rng.random(amplitude.shape, dtype=np.float32)
        sources = np.stack([amplitude * np.cos(phase), amplitude * np.sin(phase)]).swapaxes(2, 3)

        spread = BACKGROUND * self.background_field
        covariance = spread @ spread.T + SENSOR_NOISE**2 * np.eye(len(spread), dtype=np.float32)
        white = normal(rng, (sources[..., 0].size, len(spread)))
        parts = sources.reshape(len(white), -1) @ self.tuned_field.T
        parts += white @ (IN_BAND * np.linalg.cholesky(covariance).T)
        return (parts**2).reshape(*sources.shape[:3], -1).sum(axis=0).swapaxes(1, 2)

    def evoked(self, amplitude: Array, wave: Array) -> Array:
        """Return a phase-locked `wave` (times) from sources of `amplitude` (trials x sources)."""
        return (EVOKED * amplitude @ self.tuned_field.T).astype(np.float32)[..., None] * wave
