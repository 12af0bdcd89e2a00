"""Stage 2: every way to cut a file into rows of cells. The header will decide between them."""

import csv
import io
import re
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from functools import partial
from itertools import islice
from pathlib import Path

from wmrep.core._errors import InputError, MissingDataError, unknown_name
from wmrep.io._tables.cells import clean_row
from wmrep.io._tables.decode import (
    MAX_BYTES,
    SEPARATORS,
    Record,
    Row,
    check_size,
    decoded_text,
    eprime_records,
    guarded,
    is_eprime_log,
    is_json,
    json_records,
    sheets,
    workbook_rows,
)

HEADER_ROWS = 100  # how far down the header may stand
LONGEST_TOP = 1_000_000  # characters
HEAD = 100_000  # characters; enough for any header
PSYCHOPY_COLUMNS = re.compile(r"psychopyVersion|\.this(Trial|Rep)?N\b")


@dataclass(frozen=True)
class Grid:
    """One way to see a file as rows: a sheet of a workbook, or text cut at one separator."""

    rows: Callable[[], Iterator[Row]]
    sheet: str = ""
    separator: str = ""
    note: str = ""
    text: str = field(default="", repr=False)


def _text_rows(path: Path, text: str, separator: str) -> Iterator[Row]:
    lines: Iterable[str] = io.StringIO(text)
    if separator == " ":  # columns may be aligned, and NumPy writes its header as a comment
        lines = (re.sub(r"^[#%] ", "", line).strip(" \n") + "\n" for line in lines)
    csv.field_size_limit(max(csv.field_size_limit(), MAX_BYTES))  # jsPsych stores whole pictures
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=True)
    while True:
        number = reader.line_num + 1
        try:
            yield number, next(reader)
        except StopIteration:
            return
        except csv.Error as error:
            raise InputError(
                f"{path.name}, row {number}: the quotation marks do not pair up ({error}). Close "
                'the quote just before the separator, and write a quote inside a cell as "".'
            ) from None


def text_grid(path: Path, text: str, separator: str, note: str = "") -> Grid:
    """Return `text`, whose lines end in a line feed, cut at `separator`."""
    return Grid(partial(_text_rows, path, text, separator), "", separator, note, text)


def _record_grid(path: Path, records: list[Record], note: str) -> Grid:
    """Return records as rows, under a header of all their fields."""
    names = list(dict.fromkeys(name for _, fields in records for name in fields))
    check_size(path, len(names) * len(records), len(records))

    def rows() -> Iterator[Row]:
        yield 0, names
        for number, fields in records:
            yield number, [fields.get(name, "") for name in names]

    return Grid(rows, note=note)


def _json_grid(path: Path, text: str, note: str) -> Grid:
    try:
        records = json_records(text)
    except (ValueError, RecursionError) as error:
        raise InputError(
            f"{path.name} begins as JSON but cannot be read: {error}. Save the trials as CSV."
        ) from None
    return _record_grid(path, records, note)


def _workbook_grids(path: Path, raw: bytes, sheet: str | None) -> list[Grid]:
    visible = dict(guarded(path, sheets(path, raw)))
    if sheet is not None and sheet not in visible:
        raise unknown_name(f"sheet of {path.name}", sheet, visible)

    def rows(name: str) -> Iterator[Row]:
        return guarded(path, workbook_rows(path, raw, name))

    names = [name for name in visible if visible[name]] if sheet is None else [sheet]
    return [Grid(partial(rows, name), sheet=name) for name in names]


def grids(path: Path, *, encoding: str | None = None, sheet: str | None = None) -> list[Grid]:
    """Return the ways to read `path` as rows. Its content decides the format, not its name."""
    if not path.is_file():
        raise MissingDataError(f"There is no file {path}. Check the path.")
    check_size(path, path.stat().st_size)
    raw = path.read_bytes()
    if raw.startswith(b"PK\x03\x04"):
        return _workbook_grids(path, raw, sheet)
    if raw.startswith((b"\xd0\xcf\x11\xe0", b"MATLAB ", b"\x1f\x8b", b"\x89HDF")):
        raise InputError(
            f"{path.name} is a binary file (old or locked Excel, E-Prime, MATLAB or compressed). "
            "Save the table as CSV, TSV or XLSX."
        )
    text, note = decoded_text(path, raw, encoding)
    text = text.replace("\ufeff", "").replace("\0", "")  # joined files have marks in the middle
    text = text.replace("\r\n", "\n").replace("\r", "\n")
    if is_eprime_log(text):
        names = {line.partition(":")[0] for line in text.split("\n")}
        check_size(path, 8 * len(names) * text.count("LogFrame End"))  # frames inherit fields
        return [_record_grid(path, eprime_records(text), note)]
    if is_json(text):
        return [_json_grid(path, text, note)]
    check_size(path, 0, text.count("\n"))
    return [text_grid(path, text, separator, note) for separator in SEPARATORS + " "]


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


def _rows_before_fault(grid: Grid) -> tuple[list[Row], InputError | None]:
    top = []
    try:
        for number, cells in islice(grid.rows(), HEADER_ROWS):
            top.append((number, clean_row(cells)))
    except InputError as error:
        if grid.sheet:
            raise
        return top, error
    return top, None


def top_rows(grid: Grid) -> tuple[list[Row], InputError | None]:
    """Return the first rows, up to any fault: a wrong separator makes quotes look unpaired."""
    top, error = _rows_before_fault(grid)
    if error and (text := requoted(grid.text[:LONGEST_TOP], grid.separator)):
        longer, _ = _rows_before_fault(text_grid(Path(), text, grid.separator))
        if len(longer) > len(top):
            return longer, None
    return top, error
