"""The reader against the file's own rows, and the values documented with the data set."""

import csv

import numpy as np
import pytest
from scipy import stats

from wmrep.core._errors import MissingDataError
from wmrep.data._open.load_slopes import DATASET, thyer2023
from wmrep.data._registry import dataset


@pytest.fixture
def slopes(fetched):
    fetched(DATASET)
    return thyer2023()


def delay_means(slopes, name):
    return getattr(slopes, name)[:, slopes.times >= 0.2].mean(axis=1)


@pytest.mark.parametrize(
    ("name", "mean", "sd"),
    [
        ("two_items", 0.0748, 0.0883),
        ("other_item", 0.0678, 0.0773),
        ("one_item", 0.1307, 0.1139),
        ("beside_letter", 0.1014, 0.1170),
        ("alone", 0.2571, 0.1467),
    ],
)
def test_each_condition_has_its_documented_mean(slopes, name, mean, sd):
    people = delay_means(slopes, name)
    assert len(people) == 22
    assert (people.mean(), people.std(ddof=1)) == pytest.approx((mean, sd), abs=5e-5)


@pytest.mark.parametrize(
    ("name", "t"), [("one_item", 2.77), ("beside_letter", 1.14), ("alone", 6.23)]
)
def test_people_are_paired_across_conditions(slopes, name, t):
    test = stats.ttest_rel(delay_means(slopes, name), delay_means(slopes, "two_items"))
    assert test.statistic == pytest.approx(t, abs=0.005)


def test_times_are_in_seconds(slopes):
    np.testing.assert_allclose(slopes.times, -0.2 + 0.024 * np.arange(50), atol=1e-12)


def test_two_digits_are_told_apart_by_the_order_of_their_rows(slopes):
    with dataset(DATASET).paths()[0].open(newline="") as file:
        rows = [r for r in csv.DictReader(file) if (r["condition"], r["PID"]) == ("2", "10")]
    first, second = np.reshape([float(row["Slope"]) for row in rows], (2, 50))
    np.testing.assert_allclose(slopes.two_items[10], first)
    np.testing.assert_allclose(slopes.other_item[10], second)


def test_missing_data_give_the_command_that_fetches_them():
    with pytest.raises(MissingDataError, match=f"wmrep fetch {DATASET}"):
        thyer2023()
