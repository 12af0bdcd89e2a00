"""From sub-region time courses to the imaginary coherence of each quarter of the epochs.

Epochs have one channel per sub-region, named like "right STC 3", and the remembered sound, from
0 to 5, in the metadata column "item".
"""

from collections.abc import Sequence
from typing import Protocol

import mne
import numpy as np

from wmrep.core._checks import Array, Seed
from wmrep.core._errors import InputError
from wmrep.core._windows import between
from wmrep.core.spectral import imaginary_coherence
from wmrep.studies.mamashli2021 import design
from wmrep.studies.mamashli2021.design import Case, Patterns, Resolution, Subject

VALUES_PER_CALL = 7 * 2**20  # a larger result needs fresh memory each time, which is slow


class _Recorded(Protocol):
    """Someone with time courses, which the archive lacks."""

    def own(self, *purpose: str | int) -> np.random.Generator: ...

    def epochs(self, period: str, regions: Sequence[str]) -> mne.BaseEpochs: ...


def connectivity_of(person: Subject, cases: Sequence[Case], resolution: Resolution) -> Patterns:
    """Return `person.connectivity`. Pages pass this to `for_each`, and so share a cache."""
    return person.connectivity(cases, resolution)


def sub_regions(epochs: mne.BaseEpochs, region: str) -> list[int]:
    """Return the channels that belong to `region`, such as "right STC"."""
    picks = [k for k, name in enumerate(epochs.ch_names) if name.rpartition(" ")[0] == region]
    if not picks:
        raise InputError(f"No channel is named like '{region} 1'. Name one for each sub-region.")
    return picks


def quarters(epochs: mne.BaseEpochs, seed: Seed = None, n_sounds: int = design.N_CLASSES) -> Array:
    """Deal each sound's epochs at random into quarters x sounds x epochs, equally many in each."""
    if epochs.metadata is None or "item" not in epochs.metadata:
        raise InputError('The epochs need a metadata column "item": the sound, from 0 to 5.')
    items = epochs.metadata["item"].to_numpy()
    rng = np.random.default_rng(seed)
    own = [rng.permutation(np.flatnonzero(items == k)) for k in range(n_sounds)]
    size = min(map(len, own)) // design.N_QUARTERS
    if size < 1 or sum(map(len, own)) < len(items):
        raise InputError(
            f'"item" must run from 0 to {n_sounds - 1}, with at least 4 epochs each; of '
            f"{len(items)} epochs these sounds have {list(map(len, own))}. Use more epochs, or "
            "renumber the sounds."
        )
    dealt = [index[: size * design.N_QUARTERS].reshape(-1, size) for index in own]
    return np.stack(dealt, axis=1)


def _channels(epochs: mne.BaseEpochs, regions: set[str]) -> list[int]:
    """Return the channels of all `regions`, in order."""
    return sorted(channel for region in regions for channel in sub_regions(epochs, region))


def _band_means(x: Array, y: Array, sfreq: float, bands: list[Array], keep: Array) -> Array:
    """Return the coherence as bands x x's signals x y's signals x kept samples."""
    totals = np.zeros((len(bands), x.shape[1], y.shape[1], len(keep)), x.dtype)
    freqs = np.concatenate(bands)
    counts = np.array([len(band) for band in bands], x.dtype)
    band_of = np.repeat(np.arange(len(bands)), counts.astype(int))
    step = max(1, VALUES_PER_CALL // totals[0].size)
    for first in range(0, len(freqs), step):
        some = slice(first, first + step)
        values = imaginary_coherence(x, y, sfreq, freqs[some], keep=keep)
        for index, band in enumerate(band_of[some]):
            totals[band] += values[:, :, index]
    return totals / counts[:, None, None, None]


def band_coherence(
    epochs: mne.BaseEpochs, groups: Array, cases: Sequence[Case], resolution: Resolution
) -> Patterns:
    """Return each case's coherence within each of `groups` (quarters x sounds x epochs)."""
    data = epochs.get_data(copy=False).astype(np.float32)
    sfreq = epochs.info["sfreq"]
    bands = {case.band: resolution.freqs(case.band) for case in cases}
    windows = {}
    for case in cases:
        start, stop = resolution.window(case.window)
        windows[case.window] = between(epochs.times, start, stop, resolution.decim(sfreq))
    # All seeds meet all targets in one call, so no signal is transformed once per connection.
    pairs = [case.connection.regions for case in cases]
    seeds = _channels(epochs, {seed for seed, _ in pairs})
    targets = _channels(epochs, {target for _, target in pairs})
    keep = np.concatenate(list(windows.values()))
    window_ends = np.cumsum([len(window) for window in windows.values()])[:-1]
    over_time = np.median if resolution.follow == "code" else np.mean

    summary = np.empty((len(bands), len(windows), *groups.shape[:2], len(seeds), len(targets)))
    for quarter, item in np.ndindex(groups.shape[:2]):
        own = data[groups[quarter, item]]
        means = _band_means(own[:, seeds], own[:, targets], sfreq, list(bands.values()), keep)
        for b, band in enumerate(means):
            for w, window in enumerate(np.split(band, window_ends, axis=-1)):
                summary[b, w, quarter, item] = over_time(window, axis=-1)

    patterns = {}
    for case in cases:
        seed, target = case.connection.regions
        rows = np.searchsorted(seeds, sub_regions(epochs, seed))
        columns = np.searchsorted(targets, sub_regions(epochs, target))
        block = summary[list(bands).index(case.band), list(windows).index(case.window)]
        patterns[case] = block[:, :, rows][..., columns]
    return patterns


def from_time_courses(
    person: _Recorded, cases: Sequence[Case], resolution: Resolution, n_sounds: int
) -> Patterns:
    """Return the imaginary coherence of each case, working on one hemisphere at a time."""
    batches: dict[tuple[str, str], list[Case]] = {}
    for case in cases:
        period, _, _ = design.WINDOWS[case.window]
        batches.setdefault((period, case.connection.side), []).append(case)
    patterns: Patterns = {}
    for (period, _), batch in batches.items():
        regions = {region for case in batch for region in case.connection.regions}
        epochs = person.epochs(period, sorted(regions))
        groups = quarters(epochs, person.own("quarters", period), n_sounds)
        patterns |= band_coherence(epochs, groups, batch, resolution)
    return {case: patterns[case] for case in cases}
