"""Where the sensors lie: those that everyone has, their mirror images and their neighbours."""

from collections.abc import Sequence
from functools import lru_cache

import mne
import numpy as np
from scipy import optimize, sparse
from scipy.spatial import KDTree
from scipy.spatial.distance import cdist

from wmrep.core._checks import Array
from wmrep.core._errors import InputError
from wmrep.core.stats import neighbours
from wmrep.io._epochs.montage import fitted_centre, has_positions
from wmrep.studies.pagnotta2024 import design
from wmrep.studies.pagnotta2024._head import APPROXIMATE, sensor_positions, unit_vectors

N_CANDIDATES = 10  # sensors near a mirror image that may become its partner
MAX_TURN = 15  # degrees between the x axis and the helmet's own left-right axis
MAX_MISMATCH = 0.025  # metres between a sensor's mirror image and its partner
N_NEAREST = 4


def _mirror_images(centred: Array) -> Array:
    """Reflect sensors x 3 in the plane about which they are most nearly symmetric.

    That is not x = 0 if the positions are given relative to a head that was turned or tilted.
    """
    tree = KDTree(centred)

    def reflected(angles: Array) -> Array:
        normal = np.array([1, *np.tan(np.radians(angles))])
        normal /= np.linalg.norm(normal)
        return centred - 2 * np.outer(centred @ normal, normal)

    def mismatch(angles: Array) -> float:
        distances, _ = tree.query(reflected(angles))
        return float(np.mean(distances**2))

    # A grid comes first, because each turn by one sensor gives a local minimum.
    return reflected(optimize.brute(mismatch, [(-MAX_TURN, MAX_TURN)] * 2, Ns=11))


def mirror_partners(positions: Array) -> Array:
    """Return each sensor's partner on the other side; one on the midline may be its own.

    The helmet is not symmetric, so taking the nearest sensor to each mirror image would use some
    twice and drop others. These pairs are one to one, with the least summed squared mismatch.
    """
    return _pairing(tuple(map(tuple, positions))).copy()


@lru_cache(maxsize=4)  # a group's people share their sensors
def _pairing(places: tuple[tuple[float, ...], ...]) -> Array:
    positions, n = np.array(places), len(places)
    centred = positions - fitted_centre(positions)
    cost = cdist(_mirror_images(centred), centred, "sqeuclidean")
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


def without_mirror_image(info: mne.Info) -> list[str]:
    """Name the sensors that would take another's partner, as when a bad electrode is dropped."""
    positions = sensor_positions(info)
    if "eeg" not in info:  # a helmet's pairs are never exact
        centred = positions - fitted_centre(positions)
        is_paired = cdist(_mirror_images(centred), centred).min(axis=1) <= MAX_MISMATCH
    else:
        distances = cdist(positions * [-1, 1, 1], positions)
        nearest = distances.argmin(axis=1)
        is_mutual = nearest[nearest] == np.arange(len(nearest))
        is_paired = is_mutual & (distances.min(axis=1) <= MAX_MISMATCH)
    return np.array(info.ch_names)[~is_paired].tolist()


def directions(info: mne.Info) -> Array:
    """Return sensors x 3: unit vectors from the centre of the sensors' sphere."""
    positions = sensor_positions(info)
    return unit_vectors(positions - fitted_centre(positions))


def _infos(people: Sequence[design.Subject]) -> list[mne.Info]:
    """Return each person's sensors, if everyone has the same rate and pooling."""
    first = people[0].info()
    exchanged = people[0].exchanged
    infos = [first]
    for person in people[1:]:
        info = person.info()
        if info["sfreq"] != first["sfreq"]:
            raise InputError(
                f"Subject {person.number} has {info['nchan']} sensors at {info['sfreq']:g} Hz, "
                f"but subject {people[0].number} was sampled at {first['sfreq']:g} Hz. Resample "
                "one of them, or leave one out with the parameter subjects."
            )
        # Attention to one hemifield can mislead the detection, and a wrong answer undoes pooling.
        if person.exchanged != exchanged:
            raise InputError(
                f"Left and right sensors seem already exchanged in only one of subjects "
                f"{people[0].number} and {person.number}. Say which holds for everyone: set "
                'meg.exchanged to "yes" or "no" in pagnotta2024.toml in the data folder.'
            )
        infos.append(info)
    return infos


def pick_sensors(info: mne.Info, names: Sequence[str]) -> mne.Info:
    """Return the sensors `names`, in that order."""
    return mne.pick_info(info, [info.ch_names.index(name) for name in names], verbose="error")


def common_sensors(people: Sequence[design.Subject]) -> tuple[mne.Info, list[str]]:
    """Return the sensors that everyone has, and the names of those that only some have.

    The positions are the first person's. Pass the first result on to `read_meg`.
    """
    infos = _infos(people)
    names = [set(info.ch_names) for info in infos]
    in_all = set.intersection(*names)
    left_out = sorted(set.union(*names) - in_all)
    if len(in_all) <= len(left_out):
        raise InputError(
            f"Only {len(in_all)} of {len(in_all) + len(left_out)} sensors are present in every "
            "subject. Check the channel labels, or choose others with the parameter subjects."
        )
    kept = [name for name in infos[0].ch_names if name in in_all]
    return pick_sensors(infos[0], kept), left_out


def left_out_notice(left_out: Sequence[str]) -> str:
    """Say which sensors `common_sensors` left out."""
    return f"These sensors are left out, because not every subject has them: {', '.join(left_out)}."


def departures(info: mne.Info) -> list[str]:
    """Say what rules out a verdict: clusters and the exchange need the true positions."""
    return [APPROXIMATE] if info["description"] == APPROXIMATE else []


def adjacency(info: mne.Info, reach: float | None = 25) -> sparse.csr_array:
    """Return which sensors are neighbours in a cluster test.

    They are those within `reach`, as in the paper (4.5). At 25 mm the approximate helmet would fall
    into six pieces, so there the neighbours of FieldTrip's template for this system count too.

    Parameters
    ----------
    info : mne.Info
        The sensors, as `common_sensors` gives them.
    reach : float or None, default 25
        The largest distance between neighbours in millimetres. None suits any montage: each sensor
        is then a neighbour of those at its four nearest places, and of any that are as near.

    Returns
    -------
    scipy.sparse.csr_array of bool, sensors x sensors
        A symmetric matrix. No sensor is its own neighbour.
    """
    places = 1000 * sensor_positions(info)
    if reach is None:
        distinct = np.unique(places.round(), axis=0)  # planar gradiometers share their place
        own_reach = np.sort(cdist(places, distinct))[:, min(N_NEAREST, len(distinct) - 1)]
        near = cdist(places, places) <= own_reach + 2  # rounding must not split equal distances
        near = (near | near.T) & ~np.eye(len(near), dtype=bool)
    else:
        near = neighbours(places, reach).toarray()
    if info["description"] == APPROXIMATE:
        template, names = mne.channels.read_ch_adjacency("KIT-208")
        rows = [names.index(name) for name in info.ch_names]
        near |= template.toarray()[np.ix_(rows, rows)] != 0
        np.fill_diagonal(near, False)
    return sparse.csr_array(near)


def example_sensor(info: mne.Info) -> int:
    """Return the index of a sensor above and behind the left ear, for pictures of one signal.

    After pooling, that side is opposite the stimuli. Without positions it is the first sensor.
    """
    return int(np.argmax(directions(info) @ [-0.9, -0.25, 0.4])) if has_positions(info) else 0


def percent_left(info: mne.Info, chosen: Array) -> float:
    """Return the percentage of the `chosen` sensors that lie opposite the stimuli after pooling."""
    positions = sensor_positions(info)
    return 100 * float(np.mean(positions[chosen, 0] < fitted_centre(positions)[0]))


def percent_rear(info: mne.Info, chosen: Array) -> float:
    """Return the percentage of the `chosen` sensors that are among the rear half of all."""
    forward = sensor_positions(info)[:, 1]
    return 100 * float(np.mean(forward[chosen] < np.median(forward)))
