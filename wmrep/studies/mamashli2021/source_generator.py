"""Time courses of single source points, with a sound-specific response during encoding only."""

from functools import lru_cache

import numpy as np

from wmrep.core._checks import Array
from wmrep.studies._simulate.signals import pink_noise
from wmrep.studies.mamashli2021 import design
from wmrep.studies.mamashli2021.generator import SimulatedSubject

AUDITORY_CORTEX = np.array([[52.0, -20, 7], [-52, -20, 7]])  # mm; roughly Heschl's gyri
POINT_SPREAD = 18.0  # mm; the SD over which a source is seen at other points
N_BACKGROUND = 40  # sources spread through the brain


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
    """Return points x trials x sounds x times, for `points` x 3 in mm; the unit is arbitrary."""
    places = person.own("background").uniform([-65, -95, -35], [65, 60, 70], (N_BACKGROUND, 3))
    signals = np.tensordot(_seen_from(points, places), _background(person, period), 1)
    own_noise = person.own("points", period, str(points[0].tolist()))
    gains = _seen_from(points, AUDITORY_CORTEX).sum(axis=1)
    response = _response(person, period, person.times(period)).astype(np.float32)
    for signal, gain in zip(signals, gains, strict=True):  # one point stays in the cache
        signal += pink_noise(own_noise, signal.shape, person.sfreq)
        signal += gain * response
    return signals
