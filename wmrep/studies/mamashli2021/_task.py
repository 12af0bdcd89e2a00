"""Ripple sounds, the staircase that spaces them, and a simulated listener in the memory task."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from wmrep.core._checks import Array, Seed, bounded_count, positive_number
from wmrep.core._errors import InputError
from wmrep.core._seeds import stream
from wmrep.studies.mamashli2021 import design

LOWEST, N_OCTAVES, TONES_PER_OCTAVE = 200.0, 3, 20  # Hz; the carriers end at 1.6 kHz
VELOCITIES = (3.0, 48.0)  # cycles/s
N_STIMULI = 17  # half a just noticeable difference (JND) apart
MEMORY_ITEMS = np.arange(1, N_STIMULI, 3)  # the authors' event codes 2, 5, ..., 17, from 0
RAMP = 0.01  # s; without it the sound would click


def ripple(
    velocity: float,
    sfreq: float = 8000,
    *,
    density: float = 1.0,
    depth: float = 0.9,
    seed: Seed = 0,
) -> Array:
    """Return one second of a moving ripple, with a peak of 1.

    The tone g octaves above 200 Hz has the amplitude 1 + depth cos(2 pi (velocity t + density g)),
    with `velocity` in cycles/s and `density` in cycles/octave. `seed` sets the tones' phases.
    The default depth is that of the authors' create_final_pool_of_ripples.m.
    """
    if positive_number("sfreq", sfreq) < 2.5 * LOWEST * 2**N_OCTAVES or not 0 <= depth <= 1:
        raise InputError("A ripple needs sfreq of at least 4000 Hz and a depth from 0 to 1.")
    t = np.arange(round(sfreq)) / sfreq
    octaves = np.linspace(0, N_OCTAVES, N_OCTAVES * TONES_PER_OCTAVE + 1)[:, None]
    phases = np.random.default_rng(seed).uniform(0, 2 * np.pi, octaves.shape)
    envelope = 1 + depth * np.cos(2 * np.pi * (velocity * t + density * octaves))
    sound = (envelope * np.sin(2 * np.pi * LOWEST * 2**octaves * t + phases)).sum(axis=0)
    sound *= np.minimum(np.minimum(t, t[::-1]) / RAMP, 1)
    return sound / np.abs(sound).max()


@dataclass(frozen=True)
class Staircase:
    """Each trial's difference in octaves of velocity, and whether it was heard correctly."""

    differences: Array
    correct: Array

    @property
    def reversals(self) -> Array:
        """The trials at which the track turned."""
        moves = np.sign(np.diff(self.differences))
        moved = np.flatnonzero(moves)
        return moved[1:][np.diff(moves[moved]) != 0]

    @property
    def jnd(self) -> float:
        """The geometric mean of the reversals, without the first four."""
        if len(self.reversals) < 6:
            raise InputError("The staircase turned fewer than 6 times. Give it more trials.")
        return float(np.exp(np.log(self.differences[self.reversals[4:]]).mean()))


@dataclass(frozen=True)
class Listener:
    """Someone who hears and remembers log velocity with Gaussian noise."""

    number: int
    seed: int = 0

    @property
    def ability(self) -> float:
        """How well this person remembers, in SDs of the population."""
        return float(stream(self.seed, "ability", self.number).standard_normal())

    @property
    def sensory_sd(self) -> float:
        """The noise of one percept, in octaves of velocity."""
        return float(stream(self.seed, "hearing", self.number).lognormal(np.log(0.3), 0.2))

    def staircase(self, n_trials: int = 100, step: float = 2**0.25) -> Staircase:
        """Ask which of two sounds is faster: harder after two right, easier after one wrong.

        The rule is the paper's. The question, steps and length are ours, not those of JND_v1.m.
        """
        bounded_count("n", n_trials, minimum=1)
        rng = stream(self.seed, "staircase", self.number)
        noise = rng.normal(0, np.sqrt(2) * self.sensory_sd, n_trials)
        differences, correct = [], []
        level = 0
        n_right = 0  # in a row, at this level
        for error in noise:
            differences.append(step**level)
            correct.append(differences[-1] + error > 0)
            if not correct[-1]:
                level += 1
                n_right = 0
            elif n_right == 1:
                level -= 1
                n_right = 0
            else:
                n_right = 1
        return Staircase(np.array(differences), np.array(correct))

    def trials(self) -> pd.DataFrame:
        """Return the retro-cue trials. Sounds are numbers from 0 to 16, in half JNDs."""
        rng = stream(self.seed, "task", self.number)
        n = design.N_TRIALS
        cell = rng.permutation(n)
        item = cell % design.N_CLASSES
        impulse = cell // design.N_CLASSES % 2 == 1
        kind = np.array(["match", "match", "other item", "new"])[cell // 12 % 4]
        cued = MEMORY_ITEMS[item]
        other = MEMORY_ITEMS[(item + rng.integers(1, design.N_CLASSES, n)) % design.N_CLASSES] - 1
        new = [
            rng.choice(np.delete(range(N_STIMULI), heard))
            for heard in zip(cued, other, strict=True)
        ]
        probe = np.select([kind == "match", kind == "other item"], [cued, other], new)
        memory_sd = 2 * np.exp(-0.6 * self.ability)  # one JND for the average person
        said_yes = np.abs(probe - cued + rng.normal(0, memory_sd, n)) < 0.5 + 1.2 * memory_sd
        columns = {"item": item, "cued": cued, "other": other, "probe": probe, "kind": kind}
        return pd.DataFrame(columns).assign(impulse=impulse, correct=said_yes == (kind == "match"))


def stimulus_velocities(jnd: float) -> Array:
    """Return one person's 17 velocities in cycles/s, centred within the paper's range."""
    steps = np.arange(N_STIMULI) - N_STIMULI // 2
    return np.sqrt(np.prod(VELOCITIES)) * 2 ** (steps * positive_number("jnd", jnd) / 2)
