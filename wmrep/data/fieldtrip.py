"""FieldTrip's epoch structures in MAT files, found by their fields and read trial by trial."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from wmrep.core.checks import Array
from wmrep.core.errors import InputError
from wmrep.data.matlab import Opaque, read_mat, strings, walk

METRES = {"m": 1.0, "dm": 0.1, "cm": 0.01, "mm": 0.001}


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
        return np.asarray(time.flat[trial] if time.dtype == object else time, dtype=float).ravel()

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
        times = self.times(chosen[0])
        half_sample = 0.5 / self.sfreq
        data = np.empty((len(chosen), len(self.labels), len(times)))
        for place, trial in enumerate(chosen):
            values = np.asarray(
                stored.flat[trial] if stored.dtype == object else stored[int(trial)]
            )
            own = self.times(trial)
            if values.shape != data.shape[1:] or not np.allclose(
                own, times, rtol=0, atol=half_sample
            ):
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
        if grad.get("unit") not in METRES:
            raise InputError(f"{self.name}.grad has no known unit. Set it with ft_convert_units.")
        positions = np.asarray(grad["chanpos"]) * METRES[grad["unit"]]
        return strings(grad["label"]), positions, np.asarray(grad["chanori"])


def find_structures(variables: dict[str, Any]) -> list[FieldTrip]:
    """Return every structure with `trial`, `time` and `label`, at any depth."""
    found = []
    for name, fields in walk(variables):
        if isinstance(fields, dict) and {"trial", "time", "label"} <= fields.keys():
            trial, time = fields["trial"], fields["time"]
            if not (hasattr(trial, "dtype") and hasattr(time, "dtype") and np.prod(time.shape)):
                continue
            first = np.asarray(time.flat[0] if time.dtype == object else time).ravel()
            if "fsample" in fields:
                rate = np.ravel(fields["fsample"])[0]
            else:
                rate = 1 / np.diff(first).mean()
            n_trials = trial.size if trial.dtype == object else trial.shape[0]
            found.append(FieldTrip(name, strings(fields["label"]), float(rate), n_trials, fields))
    return found


def read_fieldtrip(path: Path | str) -> list[FieldTrip]:
    """Return the structures in a MAT file, leaving the samples of a v7.3 file on disk."""
    return find_structures(read_mat(path, lazy=True, skip=("cfg",)))
