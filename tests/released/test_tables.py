"""Released steps of the reader of tables that today's reader takes in another way."""

from wmrep.data.tables import Table
from wmrep.data.trial_columns import take_non_targets


def test_non_targets_are_taken_out_of_the_places_or_else_noted():
    table = Table("t.csv", ["rt", "lure"], [["1"], ["2"]], [2])
    places, reading = {"rt": 0, "lure": 1}, {"assumed": []}
    assert take_non_targets(table, places, None, reading) == []
    assert "If lure holds one" in reading["assumed"][0]
    assert take_non_targets(table, places, "angle", reading) == [1]
    assert (places, len(reading["assumed"])) == ({"rt": 0}, 1)
