"""One person's labelled MEG, pooled so that the left sensors lie opposite the stimuli."""

from collections.abc import Sequence
from dataclasses import dataclass

import mne
import numpy as np
import pandas as pd
from scipy import optimize, sparse
from scipy.spatial.distance import cdist

from wmrep.core.checks import Array, one_of, positive_number
from wmrep.core.errors import InputError
from wmrep.core.windows import between
from wmrep.studies.pagnotta2024 import design
from wmrep.studies.pagnotta2024.behaviour import meg_trials
from wmrep.studies.pagnotta2024.head import APPROXIMATE, fitted_centre, sensor_positions

TRIALS_PER_PIECE = 32
N_CANDIDATES = 10  # sensors near a mirror image that may become its partner


def mirror_partners(positions: Array) -> Array:
    """Return each sensor's partner on the other side; one on the midline may be its own.

    The helmet is not symmetric, so taking the nearest sensor to each mirror image would use some
    twice and drop others. These pairs are one to one, with the least summed squared mismatch.
    """
    n = len(positions)
    centred = positions - fitted_centre(positions)
    cost = cdist(centred * [-1, 1, 1], centred, "sqeuclidean")
    allowed = np.eye(n, dtype=bool)
    np.put_along_axis(allowed, cost.argsort(axis=1)[:, :N_CANDIDATES], True, axis=1)
    first, second = np.nonzero(np.triu(allowed | allowed.T))
    members = sparse.csc_array((np.arange(n)[:, None] == first) | (np.arange(n)[:, None] == second))
    chosen = optimize.milp(
        cost[first, second] * members.sum(axis=0) / np.median(cost.min(axis=1) + 1e-6),
        constraints=optimize.LinearConstraint(members.astype(float), 1, 1),
        integrality=1,
    ).x.round()
    partners = np.empty(n, int)
    first, second = first[chosen == 1], second[chosen == 1]
    partners[first], partners[second] = second, first
    return partners


def shared_info(people: Sequence[design.Subject]) -> mne.Info:
    """Return the first person's sensors, if everyone has the same ones, rate and pooling."""
    first = people[0].info()
    exchanged = people[0].exchanged
    for person in people[1:]:
        info = person.info()
        if info.ch_names != first.ch_names or info["sfreq"] != first["sfreq"]:
            raise InputError(
                f"Subject {person.number} has {info['nchan']} sensors at {info['sfreq']:g} Hz, "
                f"which are not the {first['nchan']} at {first['sfreq']:g} Hz of subject "
                f"{people[0].number}. Leave one of them out with the parameter subjects."
            )
        # Attention to one hemifield can mislead the detection, and a wrong answer undoes pooling.
        if person.exchanged != exchanged:
            raise InputError(
                f"Left and right sensors seem already exchanged in only one of subjects "
                f"{people[0].number} and {person.number}. Say which holds for everyone: set "
                'meg.exchanged to "yes" or "no" in pagnotta2024.toml in the data folder.'
            )
    return first


def departures(info: mne.Info) -> list[str]:
    """Say what rules out a verdict: clusters and the exchange need the true positions."""
    return [APPROXIMATE] if info["description"] == APPROXIMATE else []


@dataclass(frozen=True)
class Recording:
    """`data` is trials x sensors x times in tesla and single precision; `trials` has its rows."""

    data: Array
    trials: pd.DataFrame
    info: mne.Info
    times: Array

    @property
    def sfreq(self) -> float:
        """The sampling rate in Hz."""
        return float(self.info["sfreq"])

    def of_type(self, name: str) -> Array:
        """Return a mask of the trials that are "HP", "LP", "swap", "single" or "reciprocal"."""
        one_of("The trial type", name, design.TRIAL_TYPES + design.SWAP_TYPES)
        column = "trial_type" if name in design.TRIAL_TYPES else "swap_type"
        mask = (self.trials[column] == name).to_numpy()
        if mask.sum() < 2:
            raise InputError(
                f"A subject has {mask.sum()} {name} trials of {len(mask)}, and the measures need "
                "at least 2. Use more trials, or leave that subject out."
            )
        return mask

    def decim(self, step: float) -> int:
        """Return the number of samples nearest to `step` seconds, and at least one."""
        return max(1, round(positive_number("step", step) * self.sfreq))

    def windows_within(self, start: float, stop: float, window: float, decim: int) -> Array:
        """Index times[::decim] from `start` to `stop`, where a centred `window` (s) has room."""
        times = self.times[::decim]
        half = round(window * (self.sfreq / decim) / 2)
        wanted = between(times, start, stop)
        return wanted[(wanted >= half) & (wanted < len(times) - half)]


def read_meg(person: design.Subject) -> Recording:
    """Read `person` in pieces, and exchange left and right on left-hemifield trials (4.3)."""
    trials = meg_trials(person)
    info = person.info()
    partners = mirror_partners(sensor_positions(info))
    times = person.epochs(trials.index[:1]).times
    data = np.empty((len(trials), info["nchan"], len(times)), np.float32)
    for first in range(0, len(trials), TRIALS_PER_PIECE):
        piece = slice(first, first + TRIALS_PER_PIECE)
        data[piece] = person.epochs(trials.index[piece]).get_data(copy=False)
    if not person.exchanged:
        for trial in np.flatnonzero(trials["hemifield"] == "left"):
            data[trial] = data[trial, partners]
    return Recording(data, trials, info, times)


def percent_left(info: mne.Info, chosen: Array) -> float:
    """Return the share of the `chosen` sensors that lie opposite the stimuli after pooling."""
    positions = sensor_positions(info)
    return 100 * float(np.mean(positions[chosen, 0] < fitted_centre(positions)[0]))


def percent_rear(info: mne.Info, chosen: Array) -> float:
    """Return the share of the `chosen` sensors that are among the rear half of all."""
    forward = sensor_positions(info)[:, 1]
    return 100 * float(np.mean(forward[chosen] < np.median(forward)))
