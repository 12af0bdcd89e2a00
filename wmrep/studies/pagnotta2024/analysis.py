"""From one person's reports and MEG to labelled trials and sources, and on to a cluster test.

The MEG is pooled so that the left sensors lie opposite the stimuli. Numbers in parentheses are
sections of the paper.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import mne
import numpy as np
import pandas as pd
from mne.beamformer import apply_lcmv, make_lcmv
from numpy.typing import ArrayLike
from scipy import sparse
from scipy.ndimage import median_filter

from wmrep.core._checks import Array, Seed, bounded_count, one_of, positive_number
from wmrep.core._errors import InputError
from wmrep.core._windows import between
from wmrep.core.stats import ClusterTest, cluster_test, cohens_d, neighbours, one_sample_t
from wmrep.report._markup import p_value
from wmrep.studies.pagnotta2024 import design
from wmrep.studies.pagnotta2024._behaviour import (
    excess_by_place,
    fit_reports,
    label_trials,
    meg_trials,
    reports,
)
from wmrep.studies.pagnotta2024._head import forward_model, outside_skull, sensor_positions
from wmrep.studies.pagnotta2024._scope import Scope, scope_of, unit_of, usable_freqs
from wmrep.studies.pagnotta2024._sensors import (
    adjacency,
    common_sensors,
    example_sensor,
    mirror_partners,
    percent_left,
    percent_rear,
    pick_sensors,
)

__all__ = [
    "SOURCE_DEPARTURE", "Comparison", "Recording", "Scope", "adjacency", "beamformer",
    "common_sensors", "compare", "example_sensor", "excess_by_place", "fit_reports", "label_trials",
    "matched_variability", "meg_trials", "percent_left", "percent_rear", "read_meg", "reports",
    "scope_of", "source_adjacency", "source_grid", "source_signals", "unit_of", "usable_freqs",
]  # fmt: skip

TRIALS_PER_PIECE = 32
VALUES_PER_PIECE = 2**23  # short trials come in larger pieces, since MNE checks each piece anew
MARGIN = 10.0  # mm by which the grid reaches beyond the inner skull
REACH = 15 / 12.5  # of a neighbour, in grid steps: the six nearest points
POINTS_PER_BLOCK, SENSORS_PER_BLOCK = 64, 16
SOURCE_DEPARTURE = (
    "sources lie in a sphere around a template head, not in each person's fitted shell"
)
LEVEL = 0.05  # of the paper's tests


@dataclass(frozen=True)
class Recording:
    """One person's MEG or EEG, as `read_meg` returns it.

    `data` is trials x sensors x times, in SI units as float32, and `trials` has its labelled rows.
    """

    data: Array
    trials: pd.DataFrame
    info: mne.Info
    times: Array

    @property
    def sfreq(self) -> float:
        """The sampling rate in Hz."""
        return float(self.info["sfreq"])

    def _mask(self, name: str) -> Array:
        one_of("The trial type", name, design.TRIAL_TYPES + design.SWAP_TYPES)
        column = "trial_type" if name in design.TRIAL_TYPES else "swap_type"
        return (self.trials[column] == name).to_numpy()

    def count(self, name: str) -> int:
        """Return the number of trials of a type; see `of_type`."""
        return int(self._mask(name).sum())

    def of_type(self, name: str) -> Array:
        """Return a mask of the trials that are "HP", "LP", "swap", "single" or "reciprocal"."""
        mask = self._mask(name)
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


def read_meg(person: design.Subject, common: mne.Info | None = None) -> Recording:
    """Read `person` in pieces, and exchange left and right on left-hemifield trials (4.3).

    With `common` from `common_sensors`, everyone gets those sensors and the same pairs of them.
    """
    trials = meg_trials(person)
    info = person.info()
    if common is None:
        common = info
    if absent := [name for name in common.ch_names if name not in info.ch_names]:
        raise InputError(
            f"Subject {person.number} lacks the sensors {', '.join(absent)}. Call common_sensors "
            "with all the people whom you analyse."
        )
    rows = [info.ch_names.index(name) for name in common.ch_names]
    info = pick_sensors(info, common.ch_names)
    times = person.epochs(trials.index[:1]).times
    data = np.empty((len(trials), info["nchan"], len(times)), np.float32)
    exchange = (trials["hemifield"] == "left").to_numpy() & (not person.exchanged)
    mirrored = np.array(rows)[mirror_partners(sensor_positions(common))] if exchange.any() else rows
    step = max(TRIALS_PER_PIECE, VALUES_PER_PIECE // data[0].size)
    for first in range(0, len(trials), step):
        piece = person.epochs(trials.index[first : first + step])
        for trial, signals in enumerate(piece.get_data(copy=False), first):
            data[trial] = signals[mirrored if exchange[trial] else rows]
    return Recording(data, trials, info, times)


def matched_variability(
    conditions: Sequence[Array],
    sfreq: float,
    *,
    window: float = 0.4,
    n_subsets: int = 100,
    seed: Seed = None,
) -> Array:
    """Return conditions x sensors x times: FSV over trials, at equal numbers of trials.

    Each condition is trials x sensors x times in Hz, from `frequency_sliding` at `sfreq`. A larger
    one gets the mean over random subsets of the smallest one's size, so conditions whose trials
    are alike have the same expected value. It is NaN where the `window` (s) leaves the epoch.
    """
    rng = np.random.default_rng(seed)
    bounded_count("n_subsets", n_subsets, minimum=1)
    n = min(len(trials) for trials in conditions)
    half = round(window * sfreq / 2)
    if n < 2 or not 1 <= half < conditions[0].shape[-1] / 2:
        raise InputError(
            "FSV needs two trials of each type, and a window from three samples to the epoch's "
            f"length. It got {n} trials and {2 * half + 1} samples."
        )
    fsv = np.full((len(conditions), *conditions[0].shape[1:]), np.nan, np.float32)
    for result, trials in zip(fsv, conditions, strict=True):
        chosen = np.tile(np.arange(len(trials)) < n, (n_subsets if len(trials) > n else 1, 1))
        weights = rng.permuted(chosen, axis=1) / n  # subsets x trials, which give a subset's mean
        for first in range(0, len(result), SENSORS_PER_BLOCK):
            block = slice(first, first + SENSORS_PER_BLOCK)
            hertz = trials[:, block].astype(float)
            variance = np.tensordot(weights, hertz**2, 1) - np.tensordot(weights, hertz, 1) ** 2
            spread = np.sqrt(variance.clip(min=0) * n / (n - 1), dtype=np.float32)
            # SciPy filters one long row far faster, and the joins fall in the ends that we drop.
            medians = median_filter(spread.ravel(), 2 * half + 1).reshape(spread.shape)
            result[block, half:-half] = medians.mean(axis=0)[:, half:-half]
    return fsv


def source_grid(spacing: float = 12.5) -> Array:
    """Return points x 3 in MNI millimetres, `spacing` apart and symmetric about the midline."""
    if not 5 <= positive_number("spacing", spacing) <= 50:
        raise InputError(f"The grid's spacing must be from 5 to 50 mm, not {spacing:g}.")
    steps = spacing * np.arange(-(130 // spacing), 130 // spacing + 1)
    lattice = np.stack(np.meshgrid(steps, steps, steps, indexing="ij"), axis=-1).reshape(-1, 3)
    on_the_left = lattice.copy()
    on_the_left[:, 0] = -np.abs(lattice[:, 0])
    return lattice[outside_skull(on_the_left) <= MARGIN]


def source_adjacency(grid: Array, spacing: float) -> sparse.csr_array:
    """Return points x points: which of a `source_grid` are neighbours in a cluster test."""
    return neighbours(grid, REACH * spacing)


def _covariance(data: Array) -> Array:
    """Return sensors x sensors over all samples, with each trial's mean removed."""
    return sum((np.cov(trial) for trial in data), np.zeros(1)) / len(data)


def beamformer(meg: Recording, grid: Array, regularisation: float = 0.05) -> Array:
    """Return points x sensors: weights of unit length that give each point's time course (4.7).

    An LCMV filter, from the covariance before the stimulus, gives three dipoles per point.
    Their first singular vector over all trials and times is the direction that is kept.
    `regularisation` is the share of the mean sensor variance added to the diagonal.
    """
    before = between(meg.times, *design.BASELINE)
    baseline = meg.data[..., before[0] : before[-1] + 1]
    n_samples = len(baseline) * (len(before) - 1)
    filters = make_lcmv(
        meg.info,
        forward_model(meg.info, grid),
        mne.Covariance(_covariance(baseline), meg.info.ch_names, [], [], n_samples),
        reg=positive_number("regularisation", regularisation),
        pick_ori="vector",
        rank="full",
        weight_norm=None,
        reduce_rank=True,  # a sphere hides the radial dipole
        verbose="error",
    )
    each_sensor = mne.EvokedArray(np.eye(meg.info["nchan"]), meg.info, verbose="error")
    vector = apply_lcmv(each_sensor, filters, verbose="error").data  # points x 3 x sensors
    # The singular vector comes from a 3 x 3 covariance, so the time courses are never held.
    eigenvectors = np.linalg.eigh(vector @ _covariance(meg.data) @ vector.mT).eigenvectors
    directions = eigenvectors[..., -1]  # of the largest eigenvalue
    weights = np.einsum("pd,pds->ps", directions, vector)
    return (weights / np.linalg.norm(weights, axis=1, keepdims=True)).astype(np.float32)


def source_signals(meg: Recording, weights: Array) -> Iterator[Array]:
    """Yield trials x points x times for one block of grid points after another."""
    for first in range(0, len(weights), POINTS_PER_BLOCK):
        yield weights[first : first + POINTS_PER_BLOCK] @ meg.data


@dataclass(frozen=True)
class Comparison:
    """A cluster test between two trial types, and the paper's description of its cluster (4.4).

    Maps are places x [freqs x] times, where places are sensors or source points.

    Attributes
    ----------
    t : map
        Of the first condition minus the second.
    smallest_p : float
        Among the clusters of either sign.
    cluster, p : boolean map, float
        The largest cluster of the sign that the paper reports, significant or not. Without any,
        it is the most extreme point, and p is 1.
    place_d, place_t : places
        Cohen's d and t of the mean over the cluster's times and frequencies. The d is positive
        in the direction that the paper reports.
    sign : int
        That direction: 1 if the first condition is higher in the cluster, and -1 if it is lower.
    mass : float
        The size of the cluster's summed t, or 0 without a cluster.
    test : ClusterTest
        The whole test, with the places on its last axis.
    """

    t: Array
    smallest_p: float
    cluster: Array
    p: float
    place_d: Array
    place_t: Array
    sign: int = 1
    mass: float = 0.0
    test: ClusterTest | None = None

    @property
    def is_significant(self) -> bool:
        """Whether the cluster's p reaches the paper's level."""
        return self.p <= LEVEL

    @property
    def places(self) -> Array:
        """A mask of the places that take part in the cluster."""
        return self.cluster.reshape(len(self.cluster), -1).max(axis=1)

    @property
    def significant(self) -> Array:
        """A boolean map of every significant cluster, of either sign."""
        if self.test is None:
            return self.cluster & self.is_significant
        return np.moveaxis(self.test.significant(LEVEL), -1, 0)

    def most_pronounced(self, n_places: int) -> Array:
        """Return a mask of the cluster's `n_places` with the largest d, or of all if fewer."""
        members = np.flatnonzero(self.places)
        chosen = np.zeros(len(self.places), dtype=bool)
        chosen[members[np.argsort(-self.place_d[members])[:n_places]]] = True
        return chosen

    def extent(self, values: ArrayLike, axis: int = -1) -> tuple[float, float]:
        """Return the first and last of the `values` along `axis` that the cluster reaches."""
        reached = np.asarray(values)[np.nonzero(self.cluster)[axis]]
        return float(reached.min()), float(reached.max())

    def within(self, maps: Array) -> Array:
        """Average subjects x 2 conditions x places x ... over the cluster's places."""
        return maps[:, :, self.places].mean(axis=2, dtype=float)

    def describe_others(self) -> str:
        """Name any further significant clusters in a sentence, which is empty if there are none."""
        if self.test is None:
            return ""
        n_others = int(np.sum(self.test.p_values <= LEVEL)) - self.is_significant
        if n_others == 0:
            return ""
        if n_others == 1:
            return " One other cluster is significant."
        return f" {n_others} other clusters are significant."

    def describe(self, times: Array, places: str) -> str:
        """Put the cluster in words; `places` is their plural noun."""
        start, stop = self.extent(1000 * times)
        d = self.place_d[self.places]
        return (
            f"{'is' if self.is_significant else 'is not'} significant ({p_value(self.p)}). "
            f"It takes in {len(d)} {places} from {start:.0f} to {stop:.0f} ms, with Cohen's d from "
            f"{d.min():.2f} to {d.max():.2f}"
        )


def compare(
    maps: Array,
    adjacency: Any,
    *,
    sign: int = 1,
    n_permutations: int = 1000,
    seed: Seed = None,
    among: Array | None = None,
) -> Comparison:
    """Test subjects x 2 conditions x places x [freqs x] times, two-sided.

    `sign` says which cluster to describe: 1 where the first condition is higher, -1 where it is
    lower. It does not change the test. `among` is a mask of the places to search, by default all;
    the others get a t of 0.
    """
    one_of("sign", sign, (1, -1))
    differences = np.moveaxis(maps[:, 0] - maps[:, 1], 1, -1)
    searched = np.ones(maps.shape[2], dtype=bool) if among is None else among
    differences[..., ~searched] = 0
    test = cluster_test(differences, adjacency=adjacency, n_permutations=n_permutations, seed=seed)
    t = np.moveaxis(test.t, -1, 0)
    labels = np.moveaxis(test.labels, -1, 0)
    matching = np.flatnonzero(np.sign(test.mass) == sign)
    if len(matching):
        largest = matching[0]
        cluster = labels == largest + 1  # the label 0 is outside every cluster
        p = float(test.p_values[largest])
        mass = abs(float(test.mass[largest]))
    else:
        cluster = np.zeros(t.shape, dtype=bool)
        cluster.flat[np.where(searched, sign * t.T, -np.inf).T.argmax()] = True
        p = 1.0
        mass = 0.0
    means = maps[..., cluster.any(axis=0)].mean(axis=-1, dtype=float)
    first, second = means[:, 0], means[:, 1]
    return Comparison(
        t=t,
        smallest_p=test.smallest_p,
        cluster=cluster,
        p=p,
        place_d=sign * cohens_d(first, second),
        place_t=one_sample_t(first - second),
        sign=sign,
        mass=mass,
        test=test,
    )


def frequency_scores(ppi: Array) -> Array:
    """Return z-scores over frequency of ... x freqs x times; 0 where all frequencies are equal."""
    spread = ppi.std(axis=-2, keepdims=True)
    return (ppi - ppi.mean(axis=-2, keepdims=True)) / np.where(spread > 0, spread, 1)
