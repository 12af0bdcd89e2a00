"""The two kinds of TOML that users write: overrides of an archive's layout, and `reading`."""

import json

from hypothesis import strategies as st

from tests.fuzz.harness import edited, edits, fuzz, outcome, texts
from wmrep._folders import data_folder
from wmrep.core._errors import WmrepError
from wmrep.data._layout import default_layout, one_line, read_layout
from wmrep.io._new_study.reading import Reading, readings
from wmrep.publish._replicate.override import write_override

STUDIES = st.sampled_from(["foster2016", "sutterer2019", "mamashli2021", "pagnotta2024"])
WORDS = [*"[]{}=,.\"'\\\n\r#~*\0", "format", "nan", "1e999", "9" * 5000, "[" * 2000, "a." * 2000]
SCALARS = st.one_of(
    st.sampled_from(["1", "0", "-1", "2.5", "nan", "inf", "true", "1979-05-27", "9" * 400]),
    st.sampled_from(["0x" + "f" * 5000, '"degrees"', '"none"', '"[1, 2]"', '"a, b"', '""']),
    texts(*WORDS, "-" * 9000, "1").map(lambda text: json.dumps(text, ensure_ascii=False)),
)
VALUES = st.one_of(
    SCALARS,
    st.lists(SCALARS, max_size=3).map(lambda items: f"[{', '.join(items)}]"),
    st.builds(str.format, st.sampled_from(["[[{}]]", "{{a = {}}}", "[{{a = {}}}]"]), SCALARS),
)
READING_KEYS = [*Reading.__annotations__, "format", "experiment", "experiments", "target"]
READING_KEYS += ["non_targets", "columns.period", "columns.presented", "experiments.2.path"]
READING_KEYS += ["experiments.2.unit", "experiments.2", "columns.nontarget_" + "9" * 5000]


@st.composite
def toml(draw, keys):
    """Draw entries with known keys and any values, as a line or a file, at times damaged."""
    entries = draw(st.dictionaries(st.sampled_from(keys), VALUES, max_size=2))
    text = draw(st.sampled_from(["\n", ", "])).join(f"{k} = {v}" for k, v in entries.items())
    return edited(text, draw(st.just([]) | edits(texts(*WORDS))))


@fuzz(100, toml(READING_KEYS), st.sampled_from([None, "utf-8", "utf-16"]))
def test_any_reading(tmp_path, text, encoding):
    if encoding:
        (tmp_path / "reading.toml").write_text(text, encoding)
    found = outcome(readings, "*.csv", str(tmp_path / "reading.toml") if encoding else text)
    assert isinstance(found, WmrepError) or {type(one) for one in found.values()} == {Reading}


@fuzz(30, st.text(), st.text(min_size=1), st.floats(1, 360), st.booleans())
def test_a_reading_comes_back(sheet, target, period, clockwise):
    given = {"sheet": f"x{sheet}", "period": period, "clockwise": clockwise}
    found = readings("*.csv", one_line(given | {"columns.target": target}))
    assert found == {1: Reading("*.csv", {"target": target}, **given)}


@fuzz(100, STUDIES, st.booleans(), st.data())
def test_any_override(study, is_file, data):
    default = default_layout(study)
    text = data.draw(toml([*default.values, "format"]))
    data_folder().mkdir(exist_ok=True)
    default.override_file.write_bytes(text.encode() * is_file)
    is_refused = is_file or outcome(write_override, study, text)
    found = outcome(read_layout, study)
    assert (
        is_refused and isinstance(found, WmrepError)
    ) or found.values.keys() == default.values.keys()


@fuzz(30, st.text(), st.lists(st.text(), min_size=1))
def test_an_override_comes_back(folder, names):
    write_override("foster2016", one_line({"folder": folder, "eeg.data": names}))
    layout = read_layout("foster2016")
    assert (layout["folder"], layout["eeg.data"]) == (folder, names)
