"""The cells of a text table or a workbook, as text. `wmrep.io._tables.table` gives them meaning."""

import codecs
import csv
import io
import re
import warnings
import zipfile
from collections.abc import Callable, Iterable, Iterator
from contextlib import closing
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import Any

from wmrep.core._errors import InputError, MissingDataError, unknown_name
from wmrep.io._tables import dialects

MAX_BYTES = 100_000_000
MAX_ROWS = 1_000_000
_SHEET_ROWS = 2**20  # the most that a worksheet can have
SEPARATORS = ";\t,|"  # for a single column the first wins, which leaves decimal commas whole
Row = tuple[int, list[str]]  # its number in the file, from 1, and its cells

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
# Western text has accents here and there in Latin words. Other scripts, read as Windows-1252,
# give runs of them or rare symbols.
_NOT_WESTERN = re.compile(
    r"[^\x00-\x7fÀ-ÿŒœŠšŽž€£°µ±²³§ºª«»‘’“”–—…\xa0]"
    r"|[^\x00-\x7f]{3}"
    r"|(?<![A-Za-z])[^\x00-\x7f]{2}(?![A-Za-z])"
)


@dataclass(frozen=True)
class Grid:
    """One way to see a file as rows: a sheet of a workbook, or text cut at one separator."""

    rows: Callable[[], Iterator[Row]]
    sheet: str = ""
    separator: str = ""
    note: str = ""
    text: str = field(default="", repr=False)


def check_size(path: Path, n_bytes: int, n_rows: int = 0) -> None:
    """Refuse a file that is past the limits."""
    if n_bytes > MAX_BYTES or n_rows > MAX_ROWS:
        raise InputError(
            f"{path.name} is too large: the limit is {MAX_BYTES // 10**6} MB (a workbook counts "
            f"unpacked) and {MAX_ROWS:,} rows. Remove unused columns, or save a file per subject."
        )


def _undecodable(path: Path, before: str, problem: str) -> InputError:
    lines = re.split(r"\r\n|\r|\n", before)
    column = 1 + max(lines[-1].count(separator) for separator in SEPARATORS)
    return InputError(
        f"{path.name}, row {len(lines)}, column {column}: {problem}. Save the file as UTF-8, or "
        "set encoding to its code page, such as cp1250, cp1251, cp1252, cp932 or gbk."
    )


def _declared_encoding(raw: bytes, given: str | None) -> str | None:
    for mark, name in _MARKS:
        if raw.startswith(mark):
            return name
    start = raw[:200]
    if given is None and start.count(0) > len(start) / 3:
        return "utf-16-le" if start[1::2].count(0) > start[::2].count(0) else "utf-16-be"
    return given


def _decode(path: Path, raw: bytes, given: str | None) -> tuple[str, str]:
    """Return the text, and a note if its code page had to be assumed."""
    declared = _declared_encoding(raw, given)
    encoding = declared or "utf-8"
    try:
        return raw.decode(encoding), ""
    except UnicodeDecodeError as error:
        if declared or not raw.decode(errors="ignore").isascii():
            lenient = encoding if encoding.startswith("utf-") else "latin-1"  # to count rows
            before = raw[: error.start].decode(lenient, errors="replace")
            raise _undecodable(path, before, f"a character is not valid {encoding}") from None
    except (LookupError, ValueError):
        raise InputError(f"Unknown encoding {given!r}. Use a name such as cp1252.") from None
    text = raw.decode("cp1252", errors="replace")
    if doubt := _NOT_WESTERN.search(text):
        raise _undecodable(path, text[: doubt.start()], "the text is in an unknown encoding")
    return text, (
        f"{path.name} is not UTF-8 and was read as Western European (cp1252). If its accented "
        "letters look wrong, set encoding."
    )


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


def _record_grid(path: Path, records: list[dialects.Record], note: str) -> Grid:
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
        records = dialects.json_records(text)
    except (ValueError, RecursionError) as error:
        raise InputError(
            f"{path.name} begins as JSON but cannot be read: {error}. Save the trials as CSV."
        ) from None
    return _record_grid(path, records, note)


def _cell_text(cell: Any) -> str:
    value = cell.value
    if type(value) in (int, float) and float(value).is_integer() and abs(value) < 1e15:
        # A spreadsheet keeps the id 007 as the number 7 with the format 000.
        digits = cell.number_format if re.fullmatch("0+", cell.number_format or "") else ""
        return str(int(value)).zfill(len(digits))
    return "" if value is None else str(value)


def _sheet_cells(sheet: Any) -> Iterator[Any]:
    sheet.reset_dimensions()  # some programs record a wrong size, which would hide rows
    return sheet.iter_rows()


def _workbook_rows(path: Path, raw: bytes, name: str) -> Iterator[Row]:
    """Yield the rows that hold values. Formatting may reach far beyond them, and is passed over."""
    from openpyxl import load_workbook
    from openpyxl.cell.read_only import EMPTY_CELL

    with closing(load_workbook(io.BytesIO(raw), read_only=True)) as book:
        results = None
        width = n_rows = n_cells = 0
        for number, cells in enumerate(_sheet_cells(book[name]), 1):
            if number > _SHEET_ROWS:
                raise ValueError("a row lies outside the sheet")
            filled = [cell for cell in cells if cell is not EMPTY_CELL and cell.value is not None]
            if not filled:
                continue
            width = max(width, filled[-1].column)
            texts = [""] * min(width, len(cells))
            for cell in filled:
                texts[cell.column - 1] = _cell_text(cell)
            formulas = [cell.column - 1 for cell in filled if cell.data_type == "f"]
            if formulas:
                if results is None:
                    computed = load_workbook(io.BytesIO(raw), read_only=True, data_only=True)
                    results = enumerate(_sheet_cells(computed[name]), 1)
                stored = next(row for place, row in results if place == number)
                for k in formulas:
                    # A formula that was never calculated stays as typed: it is not a blank.
                    if stored[k].value is not None or stored[k].data_type == "str":
                        texts[k] = _cell_text(stored[k])
            n_rows, n_cells = n_rows + 1, n_cells + len(texts)
            check_size(path, n_cells, n_rows)
            yield number, texts


def _guarded(path: Path, items: Iterator[Any]) -> Iterator[Any]:
    """Give a damaged workbook our error, and silence remarks about its styles."""
    while True:
        try:
            with warnings.catch_warnings(action="ignore"):
                item = next(items, None)
        except InputError:
            raise
        except Exception as error:  # zip, zlib, XML and openpyxl each have errors of their own
            raise InputError(
                f"{path.name} is damaged or not an XLSX workbook ({type(error).__name__}). "
                "Save it again as XLSX or CSV."
            ) from None
        if item is None:
            return
        yield item


def _sheets(path: Path, raw: bytes) -> Iterator[tuple[str, bool]]:
    from openpyxl import load_workbook

    with zipfile.ZipFile(io.BytesIO(raw)) as archive:
        check_size(path, sum(member.file_size for member in archive.infolist()))
    with closing(load_workbook(io.BytesIO(raw), read_only=True)) as book:
        yield from ((sheet.title, sheet.sheet_state == "visible") for sheet in book.worksheets)


def _workbook_grids(path: Path, raw: bytes, sheet: str | None) -> list[Grid]:
    visible = dict(_guarded(path, _sheets(path, raw)))
    if sheet is not None and sheet not in visible:
        raise unknown_name(f"sheet of {path.name}", sheet, visible)

    def rows(name: str) -> Iterator[Row]:
        return _guarded(path, _workbook_rows(path, raw, name))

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
    text, note = _decode(path, raw, encoding)
    text = text.replace("\ufeff", "").replace("\0", "")  # joined files have marks in the middle
    text = text.replace("\r\n", "\n").replace("\r", "\n")
    if dialects.is_eprime_log(text):
        names = {line.partition(":")[0] for line in text.split("\n")}
        check_size(path, 8 * len(names) * text.count("LogFrame End"))  # frames inherit fields
        return [_record_grid(path, dialects.eprime_records(text), note)]
    if dialects.is_json(text):
        return [_json_grid(path, text, note)]
    check_size(path, 0, text.count("\n"))
    return [text_grid(path, text, separator, note) for separator in SEPARATORS + " "]
