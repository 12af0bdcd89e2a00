import pytest

from wmrep.core._errors import InputError
from wmrep.data._layout import default_layout, one_line, read_layout
from wmrep.data._registry import registered
from wmrep.publish._replicate.override import suggested, write_override


@pytest.mark.parametrize("study", registered("archives"))
def test_every_key_of_every_layout_survives_the_trip_through_one_line(study):
    values = default_layout(study).values
    write_override(study, one_line(values))
    assert read_layout(study).values == values


@pytest.mark.parametrize(
    "text",
    [
        """experiment2.folders = 'a, "b" 𝛼 \\', expect.trials = [960, 944],""",
        """[experiment2]\nfolders = 'a, "b" 𝛼 \\'\n[expect]\ntrials = [960, 944]\n""",
    ],
)
def test_a_line_or_a_files_text_is_taken_as_typed(text):
    write_override("foster2016", text)
    layout = read_layout("foster2016")
    assert layout["experiment2.folders"] == ['a, "b" 𝛼 \\']
    assert layout["expect.trials"] == [960, 944]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('[experiment2] folders = "a"', "dotted keys with commas"),
        ("experiment2.folders = Long", "texts in quotes"),
        ("expect.trial = 944", "Did you mean 'expect.trials'"),
        ('expect.trials = "many"', "must be like 960"),
        ("expect.most_rejected = inf", "cannot be read"),
    ],
)
def test_a_bad_override_is_refused_and_leaves_the_last_one(text, message):
    write_override("foster2016", "expect.trials = 900")
    with pytest.raises(InputError, match=message):
        write_override("foster2016", text)
    assert read_layout("foster2016")["expect.trials"] == [900]


def test_no_earlier_override_file_is_lost():
    path = default_layout("foster2016").override_file
    path.parent.mkdir()
    path.write_text("# My notes\nexpect.trials = 900\n")
    for text in ("expect.trials = 901", "expect.trials = 901", "format = 1"):
        write_override("foster2016", text)
    first, second = (copy.read_text() for copy in sorted(path.parent.glob("*.replaced-*")))
    assert first.startswith("# My notes") and "901" in second
    assert read_layout("foster2016")["expect.trials"] == [960]


def test_one_proposal_lets_everyone_pass():
    layout = default_layout("foster2016")
    asked = [("expect.trials", [960, 944]), ("expect.trials", [960, 900])]
    asked += [("expect.most_rejected", 0.31), ("expect.most_rejected", 0.27)]
    errors = [layout.problem("", expected="", found="", key=k, example=v) for k, v in asked]
    assert suggested({"eeg.unit": "V"}, [InputError("other"), *errors]) == {
        "eeg.unit": "V",
        "expect.trials": [960, 944, 900],
        "expect.most_rejected": 0.31,
    }
    assert suggested({"eeg.unit": "V"}, [InputError("other")]) == {}
