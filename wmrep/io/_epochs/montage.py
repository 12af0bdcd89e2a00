"""Electrode positions, with the sites that the Oregon laboratories add to the 10-20 system."""

from collections.abc import Sequence
from functools import cache

import mne
import numpy as np

from wmrep.core._checks import Array
from wmrep.core._errors import unknown_name

HEAD_RADIUS = 0.095  # metres
_OLD_NAMES = {"t3": "t7", "t4": "t8", "t5": "p7", "t6": "p8"}
_MIDWAY = {"ol": ("t5", "o1"), "or": ("t6", "o2")}  # Foster et al. 2016, EEG Acquisition


@cache
def _sites() -> dict[str, Array]:
    montage = mne.channels.make_standard_montage("easycap-M1")
    sites = {name.lower(): place for name, place in montage.get_positions()["ch_pos"].items()}
    sites |= {old: sites[new] for old, new in _OLD_NAMES.items()}
    sites |= {name: sites[a] + sites[b] for name, (a, b) in _MIDWAY.items()}
    return {name: HEAD_RADIUS * place / np.linalg.norm(place) for name, place in sites.items()}


def electrode_positions(names: Sequence[str]) -> Array:
    """Return electrodes x 3, in metres on a sphere (x right, y forward, z up). Case is ignored."""
    for name in names:
        if name.lower() not in _sites():
            raise unknown_name("electrode", name.lower(), _sites())
    return np.array([_sites()[name.lower()] for name in names])


def eeg_info(scalp: Sequence[str], sfreq: float, eog: Sequence[str] = ()) -> mne.Info:
    """Describe a recording: scalp electrodes with their positions, then EOG channels."""
    info = mne.create_info([*scalp, *eog], sfreq, ["eeg"] * len(scalp) + ["eog"] * len(eog))
    places = dict(zip(scalp, electrode_positions(scalp), strict=True))
    info.set_montage(mne.channels.make_dig_montage(places, coord_frame="head"))
    return info


def fitted_centre(points: Array) -> Array:
    """Return the centre of the sphere that fits points x 3 best."""
    terms = np.column_stack([2 * points, np.ones(len(points))])
    solution, *_ = np.linalg.lstsq(terms, (points**2).sum(axis=1))
    return solution[:3]


def has_positions(info: mne.Info) -> bool:
    """Say whether every channel has a position, as a map needs."""
    places = np.array([channel["loc"][:3] for channel in info["chs"]])
    return bool((np.linalg.norm(places, axis=1) > 0).all())
