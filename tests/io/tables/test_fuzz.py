"""Tables of trials in every format: known ones come back whole, and others fail with our error."""

import csv
import io
import json
import zipfile

import numpy as np
import openpyxl
import pytest
from hypothesis import strategies as st
from numpy.testing import assert_array_equal
from scipy.io import savemat

from tests.fuzz.harness import edited, edits, fuzz, outcome, texts
from wmrep import read_trials
from wmrep.core._errors import InputError
from wmrep.io._tables.keep_rows import parse_where
from wmrep.io._tables.split import grids

NAMES = [
    *("response", "target", "error", "errors", "nontarget_1", "non_targets", "nontarget_2", "lure"),
    *("presented_1", "reported_1", "presented_2", "reported_2", "subject", "participant", "id"),
    *("set_size", "n", "trial_type", "trial_index", "trials.thisN", "practice", "report", "group"),
    *("", "1", "2", "*", "file", "element", "distractors", "ExperimentName", "nontarget_0"),
]
ODD = [
    *("", "NA", "nan", "inf", "-inf", "1e999", "1e308", "1e-320", "007", "-0", "1,5", "1.5", "999"),
    *(
        "[1, 2]",
        "[]",
        "[",
        "]",
        "(3)",
        "c(1,2)",
        "np.float64(",
        ")",
        "1 2",
        "²",
        "٣",
        "−1",
        "total",
    ),
    *('"', '\\"', "'", ",", ";", "\t", "|", " ", "\n", "\r", "\0", "\ufeff", "=A1", ":", "{", "}"),
    *("9" * 20, "9" * 5000, "*** LogFrame End ***\n", "*** LogFrame Start ***\n", "Level: 3\n"),
]
ANGLES = st.integers(-3600, 3600).map(lambda tenths: tenths / 10)
CELLS = st.one_of(ANGLES.map(str), st.integers(0, 3).map(str), st.sampled_from(ODD), texts(*ODD))
COLUMN = st.sampled_from([*NAMES, "presented_*", "reported_*", "a(:,2)", 0, 1, 2, 3, -1, 10**9])
WHERE = texts(*NAMES[:16], *ODD, "=", "=1", "!=", ">0", "<=", " and ", "&")
OPTIONS = {
    "columns": st.dictionaries(
        st.sampled_from([*NAMES[:14], "presented", "reported"]),
        st.one_of(COLUMN, COLUMN, st.lists(COLUMN, max_size=2)),
        max_size=3,
    ),
    "groups": st.lists(COLUMN, max_size=2),
    "missing": st.lists(texts(*ODD, "response=", "target=", "non_targets="), max_size=2),
    "encoding": st.sampled_from(
        ["cp1252", "utf-16", "hex", "idna", "utf-7", "", "\0", "undefined"]
    ),
    "sheet": st.sampled_from(["Sheet", ""]),
    "where": WHERE | st.builds("{}{}{}".format, COLUMN, st.sampled_from(["=", "!=", ">"]), CELLS),
    "non_target_coding": st.sampled_from(["angle", "relative", "error"]),
    "trim_non_targets": st.just(True),
    "unit": st.just("radians"),
}
SOME_OPTIONS = st.lists(st.sampled_from(list(OPTIONS)), max_size=2).flatmap(
    lambda names: st.fixed_dictionaries({name: OPTIONS[name] for name in names})
)


def delimited(separator, encoding="utf-8", **dialect):
    def write(rows):
        text = io.StringIO()
        csv.writer(text, delimiter=separator, **dialect).writerows(rows)
        return text.getvalue().encode(encoding)

    return write


def jspsych(rows):
    return json.dumps([dict(zip(rows[0], row, strict=True)) for row in rows[1:]]).encode()


def eprime(rows):
    lines = ["*** Header Start ***", "LevelName: Session", "*** Header End ***"]
    for row in rows[1:]:
        fields = [f"\t{name}: {cell}" for name, cell in zip(rows[0], row, strict=True)]
        lines += ["\tLevel: 2", "\t*** LogFrame Start ***", *fields, "\t*** LogFrame End ***"]
    lines += ["Level: 1", "*** LogFrame Start ***", "*** LogFrame End ***"]
    return "\r\n".join(lines).encode("utf-16")


def workbook(rows):
    book, file = openpyxl.Workbook(), io.BytesIO()
    for row in rows:
        illegal = openpyxl.cell.cell.ILLEGAL_CHARACTERS_RE
        book.active.append([illegal.sub("", c) if isinstance(c, str) else c for c in row])
    book.save(file)
    return file.getvalue()


def matlab(rows):
    file = io.BytesIO()
    columns = {name: np.array(cells, object)[:, None] for name, *cells in zip(*rows, strict=True)}
    savemat(file, {"data": {name or "x": cells for name, cells in columns.items()}})
    return file.getvalue()


TEXT = [delimited(","), delimited(";", "utf-8-sig"), delimited("\t", "utf-16"), jspsych, eprime]
TEXT += [delimited("|", lineterminator="\r"), delimited(" ", quoting=csv.QUOTE_NONNUMERIC)]
WRITERS = st.sampled_from([*TEXT, workbook, matlab])
LABELS = st.text("ab,;|\t \"'\\é中", max_size=6).map("x{}x".format)


@st.composite
def odd_tables(draw):
    """Draw a table that is nearly one of trials. Its rows recur, since some checks need many."""
    usual = [NAMES[:2], NAMES[:2], ["error"], ["errors"], NAMES[8:12], []]
    start = draw(st.sampled_from(usual))
    header = start + draw(st.lists(st.sampled_from(NAMES), min_size=not start, max_size=3))
    kinds = [st.one_of(ANGLES, ANGLES, st.just("")) for _ in start]
    kinds += [draw(st.sampled_from([CELLS, st.integers(0, 3)])) for _ in header[len(start) :]]
    rows = draw(st.lists(st.tuples(*kinds), min_size=1, max_size=4))
    rows *= draw(st.sampled_from([1, 15]))
    return [header, *rows, *draw(st.lists(st.tuples(*[CELLS] * len(header)), max_size=1))]


@pytest.fixture
def read(tmp_path):
    def read_content(content, **options):
        (tmp_path / "trials").write_bytes(content)
        return outcome(read_trials, tmp_path / "trials", **{"unit": "degrees"} | options)

    return read_content


def check_trials(found):
    if not isinstance(found, InputError):
        assert len(found)
        assert found.columns.is_unique
        assert not (found[["response", "target"]].abs() > 1440).any(axis=None)


@fuzz(60, WRITERS, st.lists(st.tuples(ANGLES, ANGLES, st.lists(ANGLES), LABELS), min_size=1))
def test_trials_come_back_from_every_format(read, write, trials):
    trials = [(10.0, 20.0, [30.0], "x"), *((*t[:2], t[2][:8], t[3]) for t in trials)]
    rows = [(response, target, str(others), label) for response, target, others, label in trials]
    found = read(write([["response", "target", "non_targets", "label"], *rows]))
    others = found.filter(like="nontarget_").to_numpy()
    lists = [row[~np.isnan(row)].tolist() for row in others]
    assert list(zip(found.response, found.target, lists, found.label, strict=True)) == trials


@fuzz(20, st.sampled_from([*TEXT, workbook]), st.lists(st.tuples(*[ANGLES] * 4), max_size=5))
def test_whole_reports_come_back_from_every_format(read, write, trials):
    trials = [(10.0, 20.0, 30.0, 40.0), *trials]
    found = read(write([NAMES[8:12], *trials]))
    assert_array_equal(found[["target", "response"]], np.reshape(trials, (-1, 2)))
    assert_array_equal(found.nontarget_1, np.array(trials)[:, [2, 0]].ravel())


@fuzz(150, WRITERS, odd_tables(), SOME_OPTIONS)
def test_odd_tables_and_options(read, write, rows, options):
    check_trials(read(write(rows), **options))


@fuzz(100, st.sampled_from(TEXT), odd_tables(), edits(texts(*ODD).map(str.encode) | st.binary()))
def test_damaged_text(read, write, rows, changes):
    check_trials(read(edited(write(rows), changes)))


XML = [*ODD[:8], "<", "/>", 'r="9999999999"', "999999999", "XFD", "<f>A1</f>", "<row/>", "<c/>"]


@fuzz(40, st.integers(0, 9), edits(texts(*XML).map(str.encode)), edits(st.binary(max_size=4)))
def test_damaged_workbooks(read, chosen, inside, outside):
    whole = zipfile.ZipFile(io.BytesIO(workbook([NAMES[:3], [10, 20, "=A2-B2"], [30, 40.5, "x"]])))
    parts = ["xl/workbook.xml", "xl/styles.xml", *["xl/worksheets/sheet1.xml"] * 7, None]
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w") as archive:
        for name in whole.namelist():
            archive.writestr(name, edited(whole.read(name), inside * (name == parts[chosen])))
    check_trials(read(edited(file.getvalue(), outside * (parts[chosen] is None))))


FRAME = "*** LogFrame Start ***\n*** LogFrame End ***\n"
HUGE = {
    "digits": "response,target\n1," + "1" * 10**6 + "x",
    "one name": "response,target" + ",a" * 20_000 + "\n1,2" + ",3" * 20_000,
    "items": ",".join(f"presented_{k},reported_{k}" for k in range(1, 3001)) + "\n1" + ",1" * 5999,
    "fields": "*** Header Start ***\n" + "".join(f"k{k}: 1\n" for k in range(9000)) + FRAME * 9000,
}


@pytest.mark.parametrize("kind", HUGE)
def test_small_files_that_would_take_hours_or_gigabytes_are_refused(read, kind):
    assert isinstance(read(HUGE[kind].encode()), InputError)


def test_a_name_may_have_thousands_of_digits(read):
    found = read(f"response,target,nontarget_{'1' * 5000}\n10,20,30".encode())
    assert found.nontarget_1.tolist() == [30]


def test_a_packed_matrix_counts_by_its_cells(read):
    file = io.BytesIO()
    savemat(file, {"errors": np.zeros((300_000, 60), "u1")}, do_compression=True)
    assert "too large" in str(read(file.getvalue()))


@pytest.mark.parametrize("columns", [None, {"response": 1, "target": 2}])
def test_formatting_far_from_the_table_is_passed_over(read, tmp_path, columns):
    book, trials = openpyxl.Workbook(), [[9 * k, 9 * k + 3] for k in range(40)]
    for row in [["response", "target"], *trials]:
        book.active.append(row)
    for place in ["A1048576", *(f"XFD{row}" for row in range(1, 30))]:
        book.active[place].font = openpyxl.styles.Font(b=True)
    book.save(path := tmp_path / "t.xlsx")
    assert read(path.read_bytes(), columns=columns).to_numpy().tolist() == trials
    assert [len(cells) for _, cells in grids(path)[0].rows()] == [2] * 41


@fuzz(200, WHERE, st.lists(CELLS, max_size=3))
def test_any_where(text, cells):
    rules = outcome(parse_where, text)
    for rule in [] if isinstance(rules, InputError) else rules:
        assert rule.holds(cells).shape == (len(cells),)


@fuzz(60, st.lists(st.integers(-3, 3)), st.integers(-3, 3), LABELS.filter(lambda x: '"' not in x))
def test_where_keeps_what_numpy_keeps(numbers, limit, label):
    cells, numbers = list(map(str, numbers)), np.array(numbers)
    *rules, last = parse_where(f'a>{limit}, a <= {limit}; a!={limit}.0 and a=1|2 & b="{label}"')
    expected = [numbers > limit, numbers <= limit, numbers != limit, np.isin(numbers, [1, 2])]
    assert_array_equal([rule.holds(cells) for rule in rules], expected)
    assert last.holds([label, label + "x"]).tolist() == [True, False]


@fuzz(30, WRITERS, st.integers(10**16, 2**62))
def test_long_ids_stay_apart(read, write, first):
    ids = [first + k if write is not workbook else str(first + k) for k in range(3)]
    rows = [["response", "target", "subject"], *([10, 20, one] for one in ids)]
    found = read(write(rows), where=f"subject!={first}")
    assert found.subject.tolist() == [str(first + 1), str(first + 2)]
