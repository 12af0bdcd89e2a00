"""What a FieldTrip structure says of its trials: their labels, and their places before cleaning."""

from pathlib import Path
from typing import Any

import numpy as np

from wmrep.core._errors import InputError
from wmrep.io._epochs.stored import Numbering
from wmrep.io._matlab.fieldtrip import FieldTrip
from wmrep.io._matlab.reader import LazyArray, Opaque, lookup, plain_value, read_mat, struct_list

TABLE_REMEDY = (
    "Its trialinfo is a MATLAB table, or holds strings or categories, which only MATLAB reads. "
    "Write it out with writetable, or save the file again after "
    "data.trialinfo = table2struct(data.trialinfo), with any text as char."
)


def _matrix_columns(name: str, value: Any, n_trials: int) -> dict[str, list[Any]] | None:
    """Return `name_1`, `name_2`, ... of a matrix or cell array with a row for each trial."""
    matrix = np.asarray(value)
    if matrix.ndim == 1 or matrix.shape == (1, n_trials):
        matrix = matrix.reshape(-1, 1)
    if matrix.ndim != 2 or len(matrix) != n_trials:
        return None
    is_row = [isinstance(item, np.ndarray) and item.size > 1 for item in matrix.flat]
    if matrix.shape[1] == 1 and all(is_row) and len({item.size for item in matrix.flat}) == 1:
        matrix = np.array([item.ravel() for item in matrix.flat])  # a cell of rows
    return {f"{name}_{k}": list(column) for k, column in enumerate(matrix.T, 1)}


def _columns(trialinfo: Any, n_trials: int) -> dict[str, list[Any]] | None:
    columns: dict[str, list[Any]] = {}
    structs = struct_list(trialinfo)
    if len(structs) == n_trials:  # a struct for each trial
        for name in dict.fromkeys(name for struct in structs for name in struct):
            columns[name] = [struct.get(name) for struct in structs]
        return columns
    if not isinstance(trialinfo, dict):
        return _matrix_columns("trialinfo", trialinfo, n_trials)
    for name, value in trialinfo.items():  # one struct, whose fields are columns
        if isinstance(value, Opaque):
            columns[name] = [value] * n_trials
        elif found := _matrix_columns(name, value, n_trials):
            columns |= found if len(found) > 1 else {name: found[f"{name}_1"]}
    return columns or None


def trial_labels(file_name: str, structure: FieldTrip) -> tuple[dict[str, list[Any]], str]:
    """Return the columns of `trialinfo`, and the remedy if some or all could not be read."""
    trialinfo = structure.fields.get("trialinfo")
    if trialinfo is None:
        return {}, ""
    if isinstance(trialinfo, Opaque):
        return {}, TABLE_REMEDY
    columns = _columns(trialinfo, structure.n_trials)
    if columns is None:
        rows = f"{np.shape(trialinfo)[0]} rows" if np.ndim(trialinfo) else "no row for each trial"
        problem = (
            f"{file_name} has {rows} of trialinfo but {structure.n_trials} trials. Drop rejected "
            "trials from both, as ft_selectdata does."
        )
        if isinstance(trialinfo, np.ndarray | LazyArray) and trialinfo.dtype.kind in "biuf":
            raise InputError(problem)
        return {}, problem
    readable = {
        name: [plain_value(value) for value in values]
        for name, values in columns.items()
        if not any(isinstance(value, Opaque) for value in values)
    }
    return readable, "" if len(readable) == len(columns) else TABLE_REMEDY


def numberings(path: Path, structure: FieldTrip) -> list[Numbering]:
    """Return the trials' places in each `trl` of the history, found by their first samples."""
    sampleinfo = structure.fields.get("sampleinfo", ())
    if np.shape(sampleinfo) != (structure.n_trials, 2):
        return []
    starts = np.asarray(sampleinfo)[:, 0].tolist()
    found = {}
    steps = struct_list(lookup(read_mat(path, lazy=True), f"{structure.name}.cfg"))
    while len(steps) == 1:  # appended data have several histories, whose samples overlap
        for name in ("trl", "trlold"):
            trl = steps[0].get(name)
            if isinstance(trl, np.ndarray | LazyArray) and trl.dtype != object and trl.shape[1]:
                place = {start: k for k, start in enumerate(np.asarray(trl)[:, 0].tolist())}
                if len(place) == trl.shape[0] and place.keys() >= set(starts):
                    found[len(place)] = np.array([place[start] for start in starts])
        steps = struct_list(steps[0].get("previous"))
    return [Numbering("FieldTrip's cfg.trl", n, found[n]) for n in sorted(found, reverse=True)]
