import pytest

from wmrep import InputError
from wmrep.core._seeds import stream


def test_the_seed_and_every_part_of_the_purpose_matter():
    keys = [(0,), (1,), (0, "a", 12), (0, "a1", 2), (0, 12, "a"), (1, "a", 12)]
    assert len({stream(*key).random() for key in keys}) == len(keys)


def test_a_missing_seed_is_refused():
    with pytest.raises(InputError, match="seed must be a whole number"):
        stream(None, "blocks")
