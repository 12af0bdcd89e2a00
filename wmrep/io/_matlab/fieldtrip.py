"""FieldTrip's epoch structures in MAT files, found by their fields and read trial by trial."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from wmrep.core._checks import Array
from wmrep.core._errors import InputError
from wmrep.io._matlab.reader import Opaque, read_mat, strings, walk

METRES = {"m": 1.0, "dm": 0.1, "cm": 0.01, "mm": 0.001}


def _numbers(value: Any, name: str) -> Array:
    array = np.asarray(value)
    if array.dtype.kind not in "biuf" or not array.size:
        raise InputError(
            f"{name} is empty or holds something other than real numbers. Check the structure "
            "with ft_checkdata, and save it again."
        )
    return array


def field_by_label(sensors: dict[str, Any], field: str) -> dict[str, Array]:
    """Return each channel's position or orientation in `grad` or `elec`.

    ICA and other montages blur them, and keep the true ones under names that end in `old`.
    """
    found: dict[str, Array] = {}
    for age in ("", "old"):
        labels = strings(sensors.get(f"label{age}", []))
        rows = np.asarray(sensors.get(f"{field}{age}", []))
        if rows.shape == (len(labels), 3) and rows.dtype.kind in "iuf":
            found |= {k: row for k, row in zip(labels, rows, strict=True) if not age or k in found}
    return found


@dataclass(frozen=True)
class FieldTrip:
    """One structure. `fields` holds all that it stores but its `cfg`, as `read_mat` gives it."""

    name: str
    labels: list[str]
    sfreq: float
    n_trials: int
    fields: dict[str, Any]

    def times(self, trial: int = 0) -> Array:
        """Return a trial's times in seconds."""
        time = self.fields["time"]
        own = time.flat[trial] if time.dtype == object and trial < time.size else time
        return _numbers(own, f"{self.name}.time").astype(float).ravel()

    @property
    def trialinfo(self) -> Array | None:
        """Trials x columns, if the structure has it."""
        value = self.fields.get("trialinfo")
        if value is None:
            return None
        if isinstance(value, Opaque | dict | str | list):
            kind = "struct" if isinstance(value, dict) else getattr(value, "kind", "char array")
            raise InputError(
                f"{self.name}.trialinfo is a MATLAB {kind}, not a matrix with a row for each "
                "trial. Convert it, with table2array if it is a table, and save the file again."
            )
        matrix = np.asarray(value)
        return matrix.T if matrix.shape == (1, self.n_trials) else matrix

    def read(self, trials: Sequence[int] | None = None) -> Array:
        """Return trials x channels x samples, in the file's unit, reading no other trials."""
        chosen = range(self.n_trials) if trials is None else trials
        stored = self.fields["trial"]
        if not self.n_trials:
            raise InputError(f"{self.name} has no trials. Check that some were kept.")
        times = self.times(chosen[0])
        half_sample = 0.5 / self.sfreq
        data = np.empty((len(chosen), len(self.labels), len(times)))
        for place, trial in enumerate(chosen):
            values = stored.flat[trial] if stored.dtype == object else stored[int(trial)]
            values, own = _numbers(values, f"{self.name}.trial"), self.times(trial)
            fits = values.shape == data.shape[1:] and len(own) == len(times)
            if not (fits and np.allclose(own, times, rtol=0, atol=half_sample)):
                raise InputError(
                    f"Trial {trial + 1} of {self.name} is {values.shape} from {own[0]:g} s, but "
                    f"{data.shape[1:]} (labels x times) from {times[0]:g} s was expected. Cut all "
                    "trials to one window with ft_redefinetrial."
                )
            data[place] = values
        return data

    def sensors(self) -> tuple[list[str], Array, Array] | None:
        """Return the labels, positions (metres) and orientations in `grad`, if there is one."""
        grad = self.fields.get("grad")
        if not isinstance(grad, dict) or not {"label", "chanpos", "chanori"} <= grad.keys():
            return None
        if str(grad.get("unit")) not in METRES:
            raise InputError(f"{self.name}.grad has no known unit. Set it with ft_convert_units.")
        places, normals = field_by_label(grad, "chanpos"), field_by_label(grad, "chanori")
        labels = [label for label in places if label in normals]
        positions = np.array([places[label] for label in labels]) * METRES[grad["unit"]]
        return labels, positions, np.array([normals[label] for label in labels])


def find_structures(variables: dict[str, Any]) -> list[FieldTrip]:
    """Return every structure with `trial`, `time` and `label`, at any depth."""
    found = []
    for name, fields in walk(variables):
        if isinstance(fields, dict) and {"trial", "time", "label"} <= fields.keys():
            trial, time = fields["trial"], fields["time"]
            if not (hasattr(trial, "dtype") and hasattr(time, "dtype") and np.prod(time.shape)):
                continue
            if "fsample" in fields:
                rate = _numbers(fields["fsample"], f"{name}.fsample").flat[0]
            else:
                first = _numbers(time.flat[0] if time.dtype == object else time, f"{name}.time")
                rate = 1 / np.diff(first.ravel()).mean()
            if not 0 < rate < np.inf:
                raise InputError(f"{name} has a sampling rate of {rate}. Correct its fsample.")
            n_trials = trial.size if trial.dtype == object else trial.shape[0]
            found.append(FieldTrip(name, strings(fields["label"]), float(rate), n_trials, fields))
    return found


def read_fieldtrip(path: Path | str) -> list[FieldTrip]:
    """Return the structures in a MAT file, leaving the samples of a v7.3 file on disk."""
    return find_structures(read_mat(path, lazy=True, skip=("cfg",)))
