"""Text that is no ordinary CSV: other ways of quoting, E-Prime's logs and jsPsych's JSON."""

import json
import re
from collections.abc import Iterator
from typing import Any

Record = tuple[int, dict[str, str]]  # its line or number in the file, and its fields
PSYCHOPY_COLUMNS = re.compile(r"psychopyVersion|\.this(Trial|Rep)?N\b")
HEAD = 100_000  # characters; enough for any header


def requoted(text: str, separator: str) -> str | None:
    """Return `text` with its quotes as CSV wants them, or None if no known program wrote them so.

    This is for text that does not parse as it stands.
    """
    end = re.escape(separator)
    if '\\"' in text:  # R's write.table and OpenSesame; neither escapes a backslash itself
        return re.sub(rf'\\"(?!{end}"|$)', '""', text, flags=re.MULTILINE)
    if PSYCHOPY_COLUMNS.search(text[:HEAD].partition("\n")[0]):  # it escapes nothing
        cell = rf'(?<![^{end}\n])"([^\n]*?)("(?={end}(?! )|$)|$)'
        return re.sub(
            cell, lambda m: '"' + m[1].replace('"', '""') + m[2], text, flags=re.MULTILINE
        )
    if separator == "\t" and "ExperimentName\t" in text[:HEAD]:  # E-DataAid quotes no cell
        return re.sub(r"[^\t\n]+", lambda m: '"' + m[0].replace('"', '""') + '"', text)
    return None


def is_eprime_log(text: str) -> bool:
    """Whether `text` is the log that E-Prime writes beside each .edat file."""
    return text.lstrip().startswith("*** Header Start ***")


def eprime_records(text: str) -> list[Record]:
    """Return the innermost frames of a log, each with the fields of the frames around it.

    A frame is written when it ends, so a block follows its trials.
    """
    header: dict[str, str] = {}
    fields = header
    waiting: list[tuple[int, list[Record]]] = []  # by level: records whose parent is yet to come
    level = start = 0
    for number, line in enumerate(map(str.strip, text.split("\n")), 1):
        name, colon, value = line.partition(":")
        if line == "*** LogFrame Start ***":
            fields, start = {}, number
        elif line == "*** LogFrame End ***":
            inner: list[list[Record]] = []
            while waiting and waiting[-1][0] > level:
                inner.append(waiting.pop()[1])
            records = [record for part in reversed(inner) for record in part]
            for _, own in records:
                own.update({key: fields[key] for key in fields if key not in own})
            waiting.append((level, records or [(start, fields)]))
            fields = {}
        elif name == "Level" and value.strip().isdecimal() and len(value) < 4:
            level = int(value)
        elif colon and name != "LevelName":
            fields[name] = value.strip()
    return [(line, header | own) for _, records in waiting for line, own in records]


def _json_cell(value: Any) -> str:
    if value is None:
        return ""
    return value if isinstance(value, str) else json.dumps(value, ensure_ascii=False)


def _json_values(text: str) -> Iterator[Any]:
    """Yield each value of the text; servers put one person's array after another's."""
    decoder = json.JSONDecoder()
    next_value = re.compile(r"\S")
    position = 0
    while found := next_value.search(text, position):
        value, position = decoder.raw_decode(text, found.start())
        yield value


def is_json(text: str) -> bool:
    """Whether `text` begins as an array of objects, or as an object, does."""
    return bool(re.match(r'\s*(\[\s*)?\{\s*"', text))


def json_records(text: str) -> list[Record]:
    """Return the objects of JSON arrays, numbered from 1. Raise ValueError for anything else."""
    objects = []
    for value in _json_values(text):
        if isinstance(value, dict):
            value = value["data"] if isinstance(value.get("data"), list) else [value]
        if not isinstance(value, list) or not all(isinstance(item, dict) for item in value):
            raise ValueError("it is no list of trials")
        objects += value
    return [
        (number, {name: _json_cell(value) for name, value in fields.items()})
        for number, fields in enumerate(objects, 1)
    ]
