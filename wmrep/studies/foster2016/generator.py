"""Simulated people in the design of Foster et al. 2016.

Three things depend on the remembered location, each scaled by `effect_size`: a brief
phase-locked response to the stimulus' onset and offset, a sustained drop of alpha in the sources
tuned to it, and a slow drift of the eyes towards it. The sizes are round numbers, chosen to be
visible with eight people; none is fitted to the paper.
"""

from dataclasses import dataclass

import mne
import numpy as np
import pandas as pd

from wmrep.core.checks import Array
from wmrep.core.circular import angle_bins
from wmrep.core.seeds import stream
from wmrep.data.montage import eeg_info, electrode_positions
from wmrep.simulate.behaviour import balanced_angles, report_errors
from wmrep.simulate.head import Head
from wmrep.simulate.signals import pink_noise, sustained, visual_response
from wmrep.studies.foster2016 import design

ALPHA_DROP = 0.4  # in log amplitude, of a source whose preferred location is held
OFFSET_RESPONSE = 0.5  # relative to the onset response
EYE_DRIFT = 1.0  # microvolts of EOG a second
EOG_NOISE, BLINK = 8.0, 150.0  # microvolts
MEMORY_SD, P_GUESS, P_BLINK = 8.0, 0.01, 0.1


@dataclass(frozen=True)
class SimulatedSubject:
    """A `design.Subject` from the generator."""

    experiment: int
    number: int
    seed: int = 0
    effect_size: float = 1.0
    n_trials: int = design.N_TRIALS

    def _stream(self, purpose: str) -> np.random.Generator:
        return stream(self.seed, "foster2016", self.experiment, self.number, purpose)

    def behaviour(self) -> pd.DataFrame:
        """Return every trial. Change detection compares the test with a noisy memory."""
        rng, n = self._stream("behaviour"), self.n_trials
        sd, p_guess = MEMORY_SD * rng.lognormal(0, 0.2), P_GUESS * rng.lognormal(0, 0.5)
        angle = balanced_angles(rng, n, design.TRIALS_PER_BLOCK)
        trials = pd.DataFrame({"angle": angle, "bin": angle_bins(angle)})
        error = report_errors(rng, n, sd, p_guess)
        if self.experiment != 3:
            return trials.assign(error=error)
        shift = rng.permutation(np.resize([0, 0, -design.CHANGE, design.CHANGE], n))
        return trials.assign(correct=(np.abs(shift - error) > design.CHANGE / 2) == (shift != 0))

    def recording(self) -> tuple[Array, Array]:
        """Return all trials x channels x times in microvolts, and which trials hold a blink."""
        rng, n, sfreq = self._stream("eeg"), self.n_trials, design.SFREQ
        times = np.arange(design.EPOCH[0] * sfreq, design.EPOCH[1] * sfreq + 1) / sfreq
        angle = self.behaviour()["angle"].to_numpy()
        sensors = electrode_positions(design.SCALP)
        head = Head.draw(self._stream("head"), sensors)
        effect = self.effect_size * head.strength
        tuning = np.float32(effect) * head.tuning(angle)

        scalp = head.background(rng, n, len(times), sfreq)
        scalp += head.alpha(rng, np.exp(-ALPHA_DROP * tuning[..., None] * sustained(times)), sfreq)
        offset = visual_response(times, design.SAMPLE_DURATION[self.experiment])
        scalp += head.evoked(0.3 + tuning, visual_response(times) + OFFSET_RESPONSE * offset)

        gaze = np.c_[np.cos(np.radians(angle)), np.sin(np.radians(angle))]
        eog = EOG_NOISE * pink_noise(rng, (n, 2, len(times)), sfreq, exponent=2)
        eog += effect * EYE_DRIFT * gaze[..., None] * times.clip(0)
        blinked = rng.random(n) < P_BLINK * rng.uniform(0.5, 1.5)
        moments = rng.uniform(*design.WINDOW, (blinked.sum(), 1))
        eog[blinked, 1] -= BLINK * np.exp(-(((times - moments) / 0.08) ** 2))
        side, front, _ = (sensors / np.linalg.norm(sensors, axis=1, keepdims=True)).T
        leak = 0.15 * np.exp(2 * (front[:, None] - 1)) * np.c_[side, -np.ones_like(side)]
        scalp += leak.astype(np.float32) @ eog
        return np.concatenate([scalp, eog], axis=1), blinked

    def epochs(self) -> mne.BaseEpochs:
        """Return the trials without a blink."""
        microvolts, blinked = self.recording()
        return mne.EpochsArray(
            np.multiply(microvolts[~blinked], 1e-6, dtype=float),
            eeg_info(design.SCALP, design.SFREQ, design.EOG),
            tmin=design.EPOCH[0],
            metadata=self.behaviour()[~blinked].reset_index(drop=True),
            verbose="warning",
        )
