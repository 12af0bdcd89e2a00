"""The archive's FieldTrip structures: which they are, their sensors, and their trial numbers."""

import re
from collections.abc import Sequence

import mne
import numpy as np

from wmrep.core._checks import Array
from wmrep.core._errors import InputError
from wmrep.data._layout import Layout
from wmrep.io._matlab.fieldtrip import FieldTrip
from wmrep.io._matlab.reader import describe
from wmrep.studies import _archive_checks as checks
from wmrep.studies.pagnotta2024 import design
from wmrep.studies.pagnotta2024._head import (
    APPROXIMATE,
    gradiometers,
    helmet,
    sensor_positions,
    unit_vectors,
)
from wmrep.studies.pagnotta2024._sensors import mirror_partners

TESLA = {"T": 1.0, "fT": 1e-15}
MEG_SD = (1e-15, 1e-10)  # tesla; a typical channel outside this is in another unit
TO_RAS = {"RAS": np.eye(3), "ALS": np.array([[0.0, -1, 0], [1, 0, 0], [0, 0, 1]])}
CLEAR_LIKENESS = 0.3  # correlation between the two hemifields' asymmetries


def sensor_rows(labels: Sequence[str]) -> dict[str, int]:
    """Return the place in `labels` of each gradiometer, by MNE's name and in order of number."""
    numbers = []
    for row, label in enumerate(labels):
        found = re.fullmatch(r"(?:AG|MEG) ?(?P<number>\d{1,3})", label, re.IGNORECASE)
        if found:
            numbers.append((int(found["number"]), row))
    numbers.sort()
    # MNE numbers the reference magnetometers on from the last gradiometer.
    return {f"MEG {number:03d}": row for number, row in numbers if number <= design.N_SENSORS}


def used_rows(labels: Sequence[str], layout: Layout) -> dict[str, int]:
    """Return `sensor_rows` without the sensors under `meg.drop_sensors`."""
    dropped = layout["meg.drop_sensors"]
    if unknown := [str(label) for label in dropped if not sensor_rows([str(label)])]:
        raise layout.problem(
            "meg.drop_sensors holds something other than a sensor's name",
            expected=f"names from AG001 to AG{design.N_SENSORS}",
            found=unknown,
            key="meg.drop_sensors",
            example=["AG012"],
        )
    names = sensor_rows(dropped)
    return {name: row for name, row in sensor_rows(labels).items() if name not in names}


def refuse_gaps(signal: Array, labels: Sequence[str], layout: Layout, where: str) -> None:
    """Stop if one trial (sensors x times) has NaN or infinite samples, and name the sensors."""
    is_whole = np.isfinite(signal).all(axis=1)
    if is_whole.all():
        return
    broken = [labels[row] for row in np.flatnonzero(~is_whole).tolist()]
    if not is_whole.any():
        raise InputError(
            f"{where} has NaN or infinite samples on every sensor. Remove that trial from the "
            "file with ft_selectdata."
        )
    raise layout.problem(
        f"{where} has NaN or infinite samples on {len(broken)} of its sensors. Interpolate them "
        "with ft_channelrepair, as the paper did, or leave them out for everyone",
        expected="a number for every sample",
        found=broken,
        key="meg.drop_sensors",
        example=[*layout["meg.drop_sensors"], *broken],
    )


def is_task_meg(structure: FieldTrip, layout: Layout) -> bool:
    """Say whether a structure holds the sensors, in epochs from the baseline to the delay's end."""
    if layout["meg.variable"] and structure.name not in layout["meg.variable"]:
        return False
    times = structure.times()
    slack = 2 / structure.sfreq
    covers = times[0] <= design.BASELINE[0] + slack and times[-1] >= design.DELAY[1] - slack
    return bool(covers and len(sensor_rows(structure.labels)) >= layout["expect.fewest_sensors"])


def describe_structure(structure: FieldTrip) -> str:
    """Return a structure's size in words."""
    times = structure.times()
    n_sensors = len(sensor_rows(structure.labels))
    return (
        f"{structure.name}: {structure.n_trials} trials, {n_sensors} sensors, "
        f"{structure.sfreq:g} Hz, {times[0]:g} to {times[-1]:g} s"
    )


def _axes(positions: Array, layout: Layout, where: str) -> str:
    """Name the axes of a helmet. It is open at the face, so its lowest sensors lie behind."""
    if layout["meg.axes"] in TO_RAS:
        return layout["meg.axes"]
    lowest = positions[positions[:, 2] < np.quantile(positions[:, 2], 0.15)]
    x, y, _ = (positions.min(axis=0) + positions.max(axis=0)) / 2 - lowest.mean(axis=0)
    if layout["meg.axes"] != "detect" or max(x, y) < max(0.01, 2 * abs(min(x, y))):
        raise layout.problem(
            f"{where}: it is not clear where the nose is in grad",
            expected="axes ALS, RAS or detect; a helmet that is open towards +x or +y",
            found=f"axes {layout['meg.axes']}; an opening towards x {x:.3f}, y {y:.3f} m",
            key="meg.axes",
            example="ALS",
        )
    return "ALS" if x > y else "RAS"


def sensor_info(structure: FieldTrip, layout: Layout, where: str) -> mne.Info:
    """Describe the sensors in metres, with x to the right and y to the nose, as MNE has them."""
    names = list(used_rows(structure.labels, layout))
    labels: list[str] = []
    if layout["meg.approximate_helmet"]:
        approximate = helmet(structure.sfreq)
        places = np.array([channel["loc"] for channel in approximate["chs"]])
        labels, positions, normals = approximate.ch_names, places[:, :3], places[:, 9:]
    elif grad := structure.sensors():
        labels, positions, normals = grad
    rows = sensor_rows(labels)
    unplaced = [n for n in names if n not in rows or not np.isfinite(positions[rows[n]]).all()]
    if unplaced:
        raise layout.problem(
            f"{where}: {structure.name}.grad does not place {len(unplaced)} of the sensors",
            expected="label, chanpos and chanori of every sensor",
            found=f"none for {' '.join(unplaced[:10])}",
            key="meg.approximate_helmet",
            example=True,
        )
    axes = "RAS"
    if not layout["meg.approximate_helmet"]:
        axes = _axes(positions[list(rows.values())], layout, where)
    order = [rows[name] for name in names]
    positions = positions[order] @ TO_RAS[axes].T
    normals = unit_vectors(normals[order] @ TO_RAS[axes].T)
    across = unit_vectors(np.cross(normals, np.eye(3)[np.abs(normals).argmin(axis=1)]))
    info = gradiometers(names, structure.sfreq, positions, normals, across)
    if layout["meg.approximate_helmet"]:
        info["description"] = APPROXIMATE
    return info


def in_tesla(data: Array, layout: Layout, where: str) -> Array:
    """Scale trials x sensors x times to tesla in place, if they are the size of MEG."""
    spread = float(np.median(data[0].std(axis=-1)))
    data *= checks.unit_size(
        layout,
        "meg.unit",
        spread,
        units=TESLA,
        limits=MEG_SD,
        what=f"{where}: the values are not the size of MEG in {layout['meg.unit']}",
        expected="a typical SD of 1 to 100,000 fT",
    )
    return data


def trialinfos(structures: Sequence[FieldTrip], layout: Layout, where: str) -> list[Array]:
    """Return the `trialinfo` (trials x columns) of those structures that have one."""
    tables = []
    for structure in structures:
        try:
            table = structure.trialinfo
        except InputError as error:
            raise layout.problem(
                f"{where}: {error} Or name the column of the behaviour that marks the MEG trials",
                expected="a matrix of numbers",
                found=describe({"trialinfo": structure.fields["trialinfo"]}),
                key="behaviour.kept",
                example="variable.field",
            ) from None
        if table is None or not table.size:
            continue
        if table.ndim != 2 or len(table) != structure.n_trials:
            raise InputError(
                f"{where}: {structure.name}.trialinfo has the shape {table.shape}, but there are "
                f"{structure.n_trials} trials. Drop rejected trials from both with ft_selectdata."
            )
        tables.append(table)
    return tables


def _trial_number_columns(
    trialinfo: Array, n_trials: int, n_rows: int, layout: Layout
) -> dict[int, Array]:
    """Return the rows of behaviour that each fitting column would give, by its number from 1."""
    if trialinfo.dtype == object:
        return {}
    column = layout["meg.trial_column"]
    options = {}
    for k, values in enumerate(trialinfo.T, 1):
        rows = values - layout["meg.first_trial"]
        distinct = len(set(rows)) == n_trials and np.isin(rows, np.arange(n_rows)).all()
        # Trials that were counted anew after rejection say nothing about which were kept.
        recounted = n_trials < n_rows and rows.max() == n_trials - 1
        allowed = (k == column) if column else not recounted
        if distinct and allowed:
            options[k] = rows.astype(int)
    return options


def trial_rows(
    structures: Sequence[FieldTrip], n_rows: int, kept: Array | None, layout: Layout, where: str
) -> Array:
    """Return the row of the behaviour, from 0, of each trial of each structure in turn.

    A wrong match would silently scramble the labels, so anything doubtful is an error.
    """
    n_trials = sum(s.n_trials for s in structures)
    column = layout["meg.trial_column"]
    alone = len(structures) == 1
    if kept is not None:
        if alone and len(kept) == n_rows and np.isin(kept, (0, 1)).all() and kept.sum() == n_trials:
            return np.flatnonzero(kept)
        raise layout.problem(
            f"{where}: {layout['behaviour.kept']} does not mark the trials with MEG",
            expected=f"one structure, and {n_rows} flags of which {n_trials} are 1",
            found=f"{len(structures)} structures; {len(kept)} values that sum to {kept.sum():g}",
            key="behaviour.kept",
            example="",
        )
    tables = trialinfos(structures, layout, where)
    usable = len(tables) == len(structures) and len({table.shape[1] for table in tables}) == 1
    stored = np.vstack(tables) if usable else np.empty((n_trials, 0))
    options = _trial_number_columns(stored, n_trials, n_rows, layout)
    if len({tuple(rows) for rows in options.values()}) == 1:
        return next(iter(options.values()))
    if not options and not column and alone and n_trials == n_rows:
        return np.arange(n_rows)
    raise layout.problem(
        f"{where}: {n_trials} MEG trials cannot be matched to {n_rows} trials of behaviour. "
        "If the structures repeat trials, choose among them with meg.variable or files.meg; if "
        "the behaviour marks the kept trials, name that column in behaviour.kept",
        expected="one column of trialinfo with the trials' original numbers, counted from "
        f"{layout['meg.first_trial']} (meg.first_trial)",
        found=[
            *map(describe_structure, structures),
            *(f"trialinfo column {k}: {values[:6]} ..." for k, values in enumerate(stored.T, 1)),
        ],
        key="meg.trial_column",
        example=next(iter(options), 1),
    )


def looks_exchanged(left: Array, right: Array, info: mne.Info, layout: Layout, where: str) -> bool:
    """Tell from both hemifields' baselines (trials x sensors x times) if one set was mirrored.

    No head is symmetric or sits centred, so a sensor and its partner differ in power. That
    difference keeps its sign from block to block, unless the sensors were exchanged.
    """
    partners = mirror_partners(sensor_positions(info))
    powers = [np.log(np.median(part.var(axis=-1), axis=0)) for part in (left, right)]
    likeness = np.corrcoef([power - power[partners] for power in powers])[0, 1]
    if layout["meg.exchanged"] != "detect" or not abs(likeness) >= CLEAR_LIKENESS:
        raise layout.problem(
            f"{where}: it is not clear whether left and right sensors are already exchanged",
            expected=f"yes, no or detect; asymmetries that correlate beyond ±{CLEAR_LIKENESS}",
            found=f"{layout['meg.exchanged']}; a correlation of {likeness:.2f} between hemifields",
            key="meg.exchanged",
            example="yes" if likeness < 0 else "no",
        )
    return bool(likeness < 0)
