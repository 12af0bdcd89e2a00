from pathlib import Path

import numpy as np
import pytest

from wmrep._folders import data_folder
from wmrep.core._errors import InputError
from wmrep.data._layout import LayoutError, read_layout


def override(content):
    data_folder().mkdir(exist_ok=True)
    (data_folder() / "foster2016.toml").write_bytes(content)
    return read_layout("foster2016")


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
def test_overrides_are_read_however_they_were_saved(encoding, line_end):
    text = line_end.join(["format = 1", "[eeg]", 'data = "é.x"', 'unit = "V"', ""])
    layout = override(text.encode(encoding))
    assert (layout["eeg.data"], layout["eeg.unit"]) == (["é.x"], "V")
    assert layout["eeg.rate"] == ["eeg.sampRate"]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b'[eeg]\nlables = "x"', "Did you mean 'eeg.labels'"),
        (b'[expect]\ntrials = "many"', "must be like 960"),
        (b'[experiment2]\nsubjects = ["a"]', "whole numbers"),
        (b"[eeg", "not valid TOML"),
        (b"format = 2", "update wmrep"),
        (b'format = "1"', "no quotes"),
        ('folder = "é"'.encode("cp1252"), "UTF-8"),
    ],
)
def test_bad_overrides_name_the_file_and_the_cause(content, message):
    with pytest.raises(InputError, match=message) as raised:
        override(content)
    assert "foster2016.toml" in str(raised.value)


def test_two_readings_are_never_chosen_between():
    layout = override(b'eeg.rate = ["a", "b"]')
    one, two = np.ones((1, 1)), np.full((1, 1), 2.0)
    assert layout.field({"a": one, "b": one}, "eeg.rate", Path("x.mat")) == 1
    with pytest.raises(LayoutError, match=r'(?s)several differing.*\[eeg\]\n +rate = "a"'):
        layout.field({"a": one, "b": two}, "eeg.rate", Path("x.mat"))
