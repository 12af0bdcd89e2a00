"""The `reading` of a new study: a TOML file or line that says how to read a user's files."""

from __future__ import annotations  # the options' types are read as text

import os
import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, fields
from pathlib import Path
from typing import Any, Literal

from wmrep._folders import packaged_book, registry_folder
from wmrep._parameters import Count, declared_parameters
from wmrep.compute._files import SMALL_FILE, note_input
from wmrep.core._errors import InputError, MissingDataError, unknown_name
from wmrep.io._files import name_list
from wmrep.io._tables.cells import column_key
from wmrep.io._tables.responses import column_list
from wmrep.io._tables.roles import standard_name
from wmrep.io._toml import parse_line, parse_toml, toml_text

FORMAT = 1
_EXAMPLE = 'unit = "degrees", columns.target = "location"'
# The reports take these columns as options of their own, so a reading does too.
_COLUMNS = ("subject", "target", "response", "error", "non_targets", "set_size")
_FAMILIES = ("nontarget", "presented", "reported")
_NO_COLUMN = re.compile(r"Unknown (metadata )?column|has no header with|has no response or no")
_CODE = re.compile(r"(-?9{3,}) is too large for an angle")
_ADVICE = re.compile(r"set (unit|subject) to \"?(degrees|radians|bins|file)\b")


@dataclass(frozen=True)
class Reading:
    """How to read the files of one experiment. The manual's page on a new study explains each."""

    path: str
    columns: dict[str, Any] = field(default_factory=dict)
    unit: Literal["degrees", "radians", "bins"] | None = None
    period: float | None = None
    zero: Literal["right", "top", "left", "bottom"] = "right"
    clockwise: bool = False
    delay: tuple[float, float] | None = None
    where: list[str] | str | None = None
    missing: tuple[str, ...] = ()
    encoding: str | None = None
    sheet: str | None = None
    non_target_coding: Literal["angle", "relative", "error"] | None = None
    trim_non_targets: bool = False
    condition: str | None = None
    levels: tuple[str, ...] = ()
    n_bins: Count = 8
    labels: str | None = None
    match: str | None = None
    drop_marked: bool | None = None
    channel_type: str | None = None
    channels: tuple[str, ...] = ()
    exclude: tuple[str, ...] = ()
    montage: str | None = None
    heog: tuple[str, ...] = ()
    veog: tuple[str, ...] = ()

    def theirs(self, name: str) -> Any:
        """Return the user's name for one of our columns."""
        return self.columns.get(name, name)


_OPTIONS = declared_parameters("\n".join(f"{f.name}: {f.type} = None" for f in fields(Reading)))


def reading_file(reading: str | None) -> Path | None:
    """Return the file that `reading` names, or None if it is a line of TOML."""
    if not reading or ("=" in reading and not os.path.isfile(os.path.expanduser(reading))):
        return None
    return Path(os.path.expanduser(reading)).absolute()


def _content(reading: str | None) -> dict[str, Any]:
    path = reading_file(reading)
    if path and not os.path.isfile(note_input(path)):
        raise MissingDataError(
            f"There is no file {path}. Give `reading` a TOML file, or one line such as {_EXAMPLE}"
        )
    if path and path.stat().st_size > SMALL_FILE:
        raise InputError(f"{path.name} is too large to be a `reading`. Give the data as `path`.")
    try:
        return parse_toml(toml_text(path.read_bytes())) if path else parse_line(reading or "")
    except ValueError as error:
        raise InputError(
            f"`reading` ({path.name if path else 'a line'}) is not valid TOML in UTF-8: {error}. "
            "Put texts in quotes, and a path with backslashes in single quotes. In one line, put "
            f"commas between the entries: {_EXAMPLE}"
        ) from None


def _read_toml(path: Path) -> dict[str, Any]:
    try:
        return parse_toml(toml_text(path.read_bytes()))
    except (OSError, ValueError) as error:
        raise InputError(f"Cannot read {path}: {error}. Correct or restore the file.") from None


def _our_name(name: str) -> str:
    """Return our spelling of a column's name, and refuse one that no paper has."""
    known = [*_COLUMNS, *_FAMILIES[1:]]
    for registry in dict.fromkeys([registry_folder(), packaged_book() / "data_registry"]):
        for protocol in sorted(registry.glob("protocols/*.toml")):  # an older book has none
            known += _read_toml(note_input(protocol)).get("columns", {})
    key = column_key("target" if name == "angle" else name)
    if found := re.fullmatch(f"({'|'.join(_FAMILIES)})([0-9]{{1,99}})", key):
        return f"{found[1]}_{int(found[2])}"
    for own in known:
        if column_key(own) == key:
            return standard_name(own)
    hint = unknown_name("column in `reading`", name, dict.fromkeys(known))
    raise InputError(f"{hint} Our name stands on the left, and yours on the right.")


def _table(content: dict[str, Any], name: str) -> dict[str, Any]:
    entries = content.get(name, {})
    if not isinstance(entries, dict):
        raise InputError(f"{name} in `reading` must be a table, which begins with a [heading].")
    return entries


def _columns(content: dict[str, Any]) -> dict[str, Any]:
    given = {name: content[name] for name in (*_COLUMNS, "angle") if name in content}
    columns: dict[str, Any] = {}
    for name, theirs in [*given.items(), *_table(content, "columns").items()]:
        if name in _OPTIONS and not (name == "period" and re.match(r"[^\d]", str(theirs))):
            raise InputError(f"{name} is no column. In `reading`, move its line above [columns].")
        if column_key(name) == "nontargets" and isinstance(theirs, str):
            theirs = column_list(theirs)
        ours, several = _our_name(name), theirs if isinstance(theirs, list) else [theirs]
        takes_several = ours in ("nontarget_1", "presented", "reported")
        if {type(one) for one in several} - {str, int} or (several is theirs and not takes_several):
            raise InputError(f"In `reading`, {name} must name one of your columns, not {theirs!r}.")
        if columns.setdefault(ours, theirs) != theirs:
            raise InputError(f"`reading` names two columns for {ours}. Keep one.")
    return columns


def _options(content: dict[str, Any]) -> dict[str, Any]:
    options = {}
    for name, value in content.items():
        if name in (*_COLUMNS, "angle", "columns"):
            continue
        if name not in _OPTIONS:
            names = [*_OPTIONS, *_COLUMNS, "experiment", "experiments"]
            hint = unknown_name("option in `reading`", name, names)
            raise InputError(f"{hint} The name of a column goes under [columns].")
        if _OPTIONS[name].kind.name == "list" and not isinstance(value, list):
            value = name_list(str(value))
        try:
            value = _OPTIONS[name].kind.convert(value)
        except (ValueError, OverflowError):
            kind = str(_OPTIONS[name].kind).removesuffix(" or None").rstrip(",")
            raise InputError(f"In `reading`, {name} must be {kind}, not {value!r}.") from None
        if name == "period" and value <= 0:
            raise InputError("In `reading`, period must be above 0, such as 180 for orientations.")
        options[name] = tuple(value) if _OPTIONS[name].kind.name == "list" else value
    return options


def readings(path: str | None, reading: str | None) -> dict[int, Reading]:
    """Return how to read each experiment that the user has files for, by its number."""
    if not path:
        raise InputError(
            'With the source "user", give your files as `path`, such as: -p path "sub-*_epo.fif"'
        )
    content = dict(_content(reading))
    if content.pop("format", FORMAT) != FORMAT:
        raise InputError(
            f"`reading` is not in format {FORMAT}. Write `format = {FORMAT}`, with no quotes, or "
            "update wmrep."
        )
    if "path" in content:
        raise InputError("Give the files as the parameter `path`, and leave it out of `reading`.")
    further = _table(content, "experiments")
    entries = {str(content.pop("experiment", 1)): {"path": path}}
    content.pop("experiments", None)
    for number in further:
        if number in entries or "path" not in _table(further, number):
            raise InputError(
                f"[experiments.{number}] in `reading` needs its own `path`, and a number other "
                "than that of the main files."
            )
        entries[number] = further[number]
    found = {}
    for number, own in entries.items():
        if not re.fullmatch("[1-9]", number):
            raise InputError(f"In `reading`, an experiment must be a number from 1, not {number}.")
        shared = _options(content)
        if number in further:  # another experiment has the paper's timing, unless it says so
            shared.pop("delay", None)
        columns = _columns(content) | _columns(own)
        found[int(number)] = Reading(**shared | _options(own), columns=columns)
    return found


def lacks_column(error: Exception) -> bool:
    """Say whether a reader's error is about a column that is not there."""
    return bool(_NO_COLUMN.search(str(error)))


@contextmanager
def advising(file: Path | None, reading: Reading, wanted: list[str]) -> Iterator[None]:
    """Add the file, and the line for `reading`, to a reader's error. `wanted` are our columns."""
    try:
        yield
    except InputError as error:
        message = str(error)
        if file and file.name not in message:
            message = f"{file.name}: {message}"
        if lacks_column(error):
            asked = message.partition(". ")[0]
            names = [n for n in [*wanted, *reading.columns] if repr(reading.theirs(n)) in asked]
            lines = [f'columns.{name} = "YOUR COLUMN"' for name in dict.fromkeys(names)]
        else:
            lines = [f'{name} = "{value}"' for name, value in _ADVICE.findall(message)]
            lines += [f'missing = "{code}"' for code in _CODE.findall(message)]
        is_choice = len(lines) > 1 and not lacks_column(error)
        if lines and "`reading`" not in message:
            message += f" Add {'the line that fits ' * is_choice}to `reading`:" + "".join(
                f"\n    {line}" for line in lines
            )
        elif "`reading`" not in message:
            message += " Such options go in `reading`."
        raise InputError(message) from None
