"""Simulated people in the design of Sutterer et al. 2019.

Each item evokes a brief phase-locked response, and lowers alpha in the sources tuned to it for
as long as it is active. A second item also slows responses and makes them less precise. All of
this scales with `effect_size`.

The generator borrows from the paper: the band (alpha) and its lasting through the delay, and, as
round numbers near the published ones, response times, precision, what a second item costs in both,
and the number of clean trials. Agreement with the paper on any of these means nothing.
"""

from dataclasses import dataclass
from typing import NamedTuple

import mne
import numpy as np
import pandas as pd

from wmrep.core._checks import Array
from wmrep.core._circular import angle_bins, wrap
from wmrep.core._seeds import stream
from wmrep.io._epochs.montage import eeg_info, electrode_positions
from wmrep.studies._simulate.behaviour import report_errors
from wmrep.studies._simulate.head import Head
from wmrep.studies._simulate.signals import sustained, visual_response
from wmrep.studies.sutterer2019 import design
from wmrep.studies.sutterer2019._selectivity import simulate_selectivity

__all__ = [
    "MINDS", "Mind", "SimulatedSubject", "Snapshots", "draw_snapshots", "simulate_selectivity",
]  # fmt: skip


REPEATS = 10  # of each pair of bins in each condition; the paper does not give its number
QUICK_SFREQ = 125.0
ALPHA_DROP = 0.4  # in log amplitude, of a source whose preferred location is held alone
DWELL = 0.25  # seconds that a switching person stays with one item
MEMORY_SD, P_GUESS, MEDIAN_RT, P_BLINK = 6.0, 0.005, 1000.0, 0.1
LOAD_COST, P_SWAP = 0.2, 0.005  # with two items: the rise in log SD and log RT, and swaps
MOMENTS = np.array([0.375, 0.625, 0.875, 1.125])  # seconds at which snapshots are drawn
SNAPSHOT_REPEATS = 9  # about what artifact rejection left of each pair of bins in the paper


@dataclass(frozen=True)
class Mind:
    """How a person keeps two items: both active, or one at a time.

    Attributes
    ----------
    switches : bool
        Whether the items take turns.
    strength : float
        That of an active item, relative to an item that is remembered alone.
    """

    switches: bool
    strength: float

    def activity(self, rng: np.random.Generator, n_items: Array, times: Array) -> Array:
        """Return trials x (probed, other) x times: how strongly each item is represented."""
        activity = np.full((len(n_items), 2, len(times)), self.strength, np.float32)
        if self.switches:
            on_probed = (times / DWELL + rng.uniform(0, 2, (len(n_items), 1))) % 2 < 1
            activity *= np.stack([on_probed, ~on_probed], axis=1)
        activity[n_items == 1] = [[1], [0]]
        return activity


# Three quarters lies midway between switching (a half) and no cost of the second item.
MINDS = {"holds both": Mind(False, 0.75), "switches": Mind(True, 1.0)}


def draw_stimuli(rng: np.random.Generator, repeats: int = REPEATS) -> tuple[Array, Array]:
    """Return, in random order, each trial's number of items and its two angles (trials x 2)."""
    shape = (2, design.N_BINS, design.N_BINS * repeats)
    angles = design.counterbalanced_angles(rng, shape).reshape(2, -1).T
    order = rng.permutation(len(angles))
    return np.repeat([1, 2], len(angles) // 2)[order], angles[order]


def source_tuning(head: Head, angles: Array, effect_size: float) -> Array:
    """Return trials x sources x items. The head counts its angles counter-clockwise."""
    return np.float32(effect_size * head.strength) * head.tuning(-angles).swapaxes(1, 2)


@dataclass(frozen=True)
class SimulatedSubject:
    """A `design.Subject` from the generator."""

    number: int
    seed: int = 0
    effect_size: float = 1.0
    mind: Mind = MINDS["holds both"]
    sfreq: float = design.SFREQ
    repeats: int = REPEATS

    def _stream(self, purpose: str) -> np.random.Generator:
        return stream(self.seed, "sutterer2019", self.number, purpose)

    def behaviour(self) -> pd.DataFrame:
        """Return every trial."""
        n_items, angles = draw_stimuli(self._stream("stimuli"), self.repeats)
        rng = self._stream("behaviour")
        n = len(n_items)
        second = n_items == 2
        sd_cost, rt_cost = self.effect_size * LOAD_COST * rng.lognormal(0, 0.3, 2)
        sd = MEMORY_SD * rng.lognormal(0, 0.2) * np.exp(np.where(second, sd_cost, 0))
        error = report_errors(rng, n, sd, P_GUESS * rng.lognormal(0, 0.5))
        swapped = second & (rng.random(n) < self.effect_size * P_SWAP)
        error = np.where(swapped, error + (angles[:, 1] - angles[:, 0]), error)
        rt = MEDIAN_RT * rng.lognormal(0, 0.2) * rng.lognormal(np.where(second, rt_cost, 0), 0.3)
        columns = {
            "n_items": n_items,
            "angle": angles[:, 0].astype(float),
            "bin": angle_bins(angles[:, 0]),
            "other_angle": np.where(second, angles[:, 1], np.nan),
            "error": wrap(error),
            "rt": rt,
        }
        return pd.DataFrame(columns)

    def recording(self) -> tuple[Array, Array, Array]:
        """Return trials x electrodes x times in microvolts, the times, and which have a blink."""
        n_items, angles = draw_stimuli(self._stream("stimuli"), self.repeats)
        rng = self._stream("eeg")
        n = len(n_items)
        sfreq = self.sfreq
        times = np.arange(round(design.EPOCH[0] * sfreq), int(design.EPOCH[1] * sfreq) + 1) / sfreq
        sensors = electrode_positions(design.SCALP)
        head = Head.draw(self._stream("head"), sensors)
        tuning = source_tuning(head, angles, self.effect_size)
        activity = self.mind.activity(self._stream("mind"), n_items, times) * sustained(times)

        scalp = head.background(rng, n, len(times), sfreq)
        scalp += head.alpha(rng, np.exp(-ALPHA_DROP * tuning @ activity), sfreq)
        probed, other = tuning[..., 0], tuning[..., 1]
        shown = np.where(n_items[:, None] == 2, probed + other, probed)
        scalp += head.evoked(0.3 + shown, visual_response(times))

        blinked = rng.random(n) < P_BLINK * rng.uniform(0.5, 1.5)
        moments = rng.uniform(*design.WINDOW, (blinked.sum(), 1, 1))
        front = sensors[:, 1:2] / np.linalg.norm(sensors, axis=1, keepdims=True)
        scalp[blinked] += 100 * np.exp(3 * (front - 1) - ((times - moments) / 0.08) ** 2)
        return scalp, times, blinked

    def clean_trials(self) -> pd.DataFrame:
        """Return the behaviour of the trials without a blink."""
        _, _, blinked = self.recording()
        return self.behaviour()[~blinked].reset_index(drop=True)

    def epochs(self) -> mne.BaseEpochs:
        """Return the trials without a blink."""
        microvolts, times, blinked = self.recording()
        return mne.EpochsArray(
            np.multiply(microvolts[~blinked], 1e-6, dtype=float),
            eeg_info(design.SCALP, self.sfreq),
            tmin=times[0],
            metadata=self.behaviour()[~blinked].reset_index(drop=True),
            verbose="warning",
        )


class Snapshots(NamedTuple):
    """One person's alpha power (trials x electrodes x moments), and each trial's labels."""

    power: Array
    bins: Array
    n_items: Array


def draw_snapshots(rng: np.random.Generator, mind: Mind, effect_size: float) -> Snapshots:
    """Draw a new person without waveforms, for questions that take thousands of people.

    In place of filtering a recording, this draws the complex alpha signal at a few moments of the
    delay, each with new phases and noise. There is no evoked response, and no filter to blur one
    item's turn into the next.

    Parameters
    ----------
    rng : numpy.random.Generator
        The source of the head, the stimuli and the noise.
    mind : Mind
        How the person keeps two items.
    effect_size : float
        A factor on the planted effect; 0 plants none.

    Returns
    -------
    Snapshots
        The alpha power in µV² (trials x electrodes x moments), and each trial's bin and load.
    """
    n_items, angles = draw_stimuli(rng, SNAPSHOT_REPEATS)
    head = Head.draw(rng, electrode_positions(design.SCALP))
    return snapshots_of(rng, head, n_items, angles, mind, effect_size, MOMENTS)


def snapshots_of(
    rng: np.random.Generator,
    head: Head,
    n_items: Array,
    angles: Array,
    mind: Mind,
    effect_size: float,
    moments: Array,
) -> Snapshots:
    """Return the alpha power of one head at `moments` (s), for the trials of `draw_stimuli`."""
    activity = mind.activity(rng, n_items, moments) * sustained(moments)
    amplitude = np.exp(-ALPHA_DROP * source_tuning(head, angles, effect_size) @ activity)
    return Snapshots(head.alpha_snapshots(rng, amplitude), angle_bins(angles[:, 0]), n_items)
