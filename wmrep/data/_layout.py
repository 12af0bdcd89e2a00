"""What a loader expects of an archive, and the user's overrides of it."""

import json
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from wmrep._folders import data_folder
from wmrep.compute._files import note_input
from wmrep.core._errors import InputError, unknown_name
from wmrep.data._registry import read_packaged, read_registry
from wmrep.io._matlab.reader import describe, lookup
from wmrep.io._toml import parse_toml, toml_text

FORMAT = 1
SHOWN = 40  # lines of what was found


class LayoutError(InputError):
    """The archive is not as its layout says. The message holds the override to write.

    `suggestion` is that override, as a dotted key and an example of its value.
    """

    suggestion: tuple[str, Any] | None = None


class FieldNotFound(LayoutError):
    """None of the known names of a field is in the file."""


def _flat(table: Mapping[str, Any], prefix: str = "") -> dict[str, Any]:
    flat: dict[str, Any] = {}
    for key, value in table.items():
        if isinstance(value, dict):
            flat |= _flat(value, f"{prefix}{key}.")
        else:
            flat[prefix + key] = value
    return flat


def _one_of_each_kind(names: list[str]) -> list[str]:
    """Let one name stand for all that differ from it only in their last part's numbers."""
    kinds: dict[tuple[str, str], list[str]] = {}
    for name in names:
        folder, _, last = name.rpartition("/")
        kinds.setdefault((folder, re.sub(r"\d+", "#", last)), []).append(name)
    return [
        f"{first} (and {len(others)} like it)" if others else first
        for first, *others in kinds.values()
    ]


@dataclass(frozen=True)
class Layout:
    """The settings of `data_registry/layouts/<name>.toml`, by dotted key, with overrides."""

    name: str
    values: dict[str, Any]

    def __getitem__(self, key: str) -> Any:
        return self.values[key]

    @property
    def override_file(self) -> Path:
        """Where the user's overrides are, or would be."""
        return data_folder() / f"{self.name}.toml"

    def problem(
        self,
        what: str,
        *,
        expected: Any,
        found: str | Iterable[str],
        key: str,
        example: Any,
        kind: type[LayoutError] = LayoutError,
    ) -> LayoutError:
        """Build the error that says what was looked for, what was found and what to write."""
        lines = [found] if isinstance(found, str) else list(found)
        if len(lines) > SHOWN:
            lines = _one_of_each_kind(lines)
        if len(lines) > SHOWN:
            lines[SHOWN:] = [f"... and {len(lines) - SHOWN} more (`wmrep inspect {self.name}`)"]
        table, _, last = key.rpartition(".")
        override = [f"{last} = {json.dumps(example)}"]
        if table:
            override.insert(0, f"[{table}]")
        looked_for = ", ".join(map(str, expected)) if isinstance(expected, list) else expected
        error = kind(
            "\n".join(
                [
                    f"{self.name}: {what}.",
                    f"Looked for: {looked_for}",
                    "Found:",
                    *(f"    {line}" for line in lines or ["nothing"]),
                    f"To override, put this into {self.override_file}, with the right value:",
                    *(f"    {line}" for line in override),
                ]
            )
        )
        error.suggestion = (key, example)
        return error

    def without(self, *tables: str) -> "Layout":
        """Return it less some tables, so that a change to those leaves cached results valid."""
        kept = {key: v for key, v in self.values.items() if key.split(".")[0] not in tables}
        return Layout(self.name, kept)

    def field(self, variables: Mapping[str, Any], key: str, file: Path) -> Any:
        """Return the value in a MAT file that has one of the dotted names listed under `key`.

        Two of the names with different values are an error: the loader does not guess.
        """
        looked_up = {name: lookup(variables, name) for name in self[key]}
        present = {name: value for name, value in looked_up.items() if value is not None}
        values = list(present.values())
        if values and all(_equal(values[0], other) for other in values[1:]):
            return values[0]
        raise self.problem(
            f"{file.name} has {'several differing fields' if values else 'no field'} for {key}",
            expected=self[key],
            found=describe(present or variables),
            key=key,
            example=next(iter(present), "variable.field"),
            kind=LayoutError if values else FieldNotFound,
        )

    def numbers(self, variables: Mapping[str, Any], key: str, file: Path, size: int = 0) -> Any:
        """Return `field` as a flat array of floats; with `size`, of exactly so many."""
        value = self.field(variables, key, file)
        try:
            array = np.asarray(value)
            if array.dtype == object:
                cells = [
                    np.asarray(item).item() if np.size(item) else np.nan for item in array.flat
                ]
                array = np.reshape(cells, array.shape)
            if array.size == max(array.shape, default=1) and size in (0, array.size):
                return array.astype(float).ravel()
        except (TypeError, ValueError):
            pass
        raise self.problem(
            f"{key} in {file.name} is not a row of {size or 'some'} numbers",
            expected=self[key],
            found=describe(variables),
            key=key,
            example="variable.field",
        )


def _equal(first: Any, second: Any) -> bool:
    try:
        return np.array_equal(np.squeeze(first), np.squeeze(second), equal_nan=True)
    except TypeError:
        return repr(first) == repr(second)


def _like(default: Any, value: Any, key: str) -> Any:
    """Return an override as the type of its default; one value may stand for a list."""
    if isinstance(default, list):
        items = value if isinstance(value, list) else [value]
        if key.endswith("subjects") and not default and not all(type(i) is int for i in items):
            raise InputError(f"{key} must list whole numbers, not {value!r}.")
        return [_like(default[0], item, key) for item in items] if default else items
    numbers = {type(default), type(value)} == {int, float}
    if type(value) is not type(default) and not numbers:
        raise InputError(f"{key} must be like {json.dumps(default)}, not {value!r}.")
    return value


def default_layout(name: str) -> Layout:
    """Return a study's layout as the registry has it."""
    # A copy of an older registry lacks the keys that today's loaders have gained.
    defaults = _flat(read_packaged(f"layouts/{name}"))
    return Layout(name, {"folder": "", **defaults, **_flat(read_registry(f"layouts/{name}"))})


def checked_overrides(layout: Layout, table: Mapping[str, Any]) -> dict[str, Any]:
    """Return the overrides in a TOML table by dotted key, if they all fit `layout`."""
    overrides = _flat(table)
    version = overrides.pop("format", FORMAT)
    if version != FORMAT:
        raise InputError(
            f"format is {version!r}, but this wmrep reads only `format = {FORMAT}`, with no "
            "quotes. For a later format, update wmrep."
        )
    for key in overrides:
        if key not in layout.values:
            raise unknown_name("key", key, layout.values)
    return {key: _like(layout[key], value, key) for key, value in overrides.items()}


def read_overrides(layout: Layout) -> dict[str, Any]:
    """Return the overrides in `<data folder>/<name>.toml` by dotted key, if there is one."""
    path = note_input(layout.override_file)
    if not path.exists():
        return {}
    try:
        return checked_overrides(layout, parse_toml(toml_text(path.read_bytes())))
    except InputError as error:
        raise InputError(f"In {path}: {error}") from None
    except ValueError as error:
        raise InputError(
            f"{path} is not valid TOML: {error}. Save it as UTF-8, name each [table] once, and "
            "put Windows paths in 'single quotes'."
        ) from None


def override_entries(overrides: Mapping[str, Any]) -> list[str]:
    """Return overrides, given by dotted key, as entries of TOML."""
    # JSON writes texts, numbers, switches and lists as TOML does, but for one control character.
    entries = (f"{key} = {json.dumps(v, ensure_ascii=False)}" for key, v in overrides.items())
    return [entry.replace("\x7f", "\\u007f") for entry in entries]


def one_line(overrides: Mapping[str, Any]) -> str:
    """Return overrides in the form that `wmrep replicate --override` takes."""
    return ", ".join(override_entries(overrides))


def read_layout(name: str) -> Layout:
    """Return a study's layout, with the user's overrides."""
    layout = default_layout(name)
    return Layout(name, layout.values | read_overrides(layout))
