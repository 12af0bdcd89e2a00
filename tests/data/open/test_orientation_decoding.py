import numpy as np
import pytest
from scipy import stats

from wmrep.core._errors import InputError
from wmrep.data._open.orientation_decoding import CUE, DATASET, GRATINGS, IMPULSE, wolff2017

BEFORE, AFTER = (GRATINGS[1], CUE[0]), (CUE[1], IMPULSE)


@pytest.mark.parametrize(
    ("signal", "window", "reference"),
    [  # t of kept, dropped and their difference, from the data set's SOURCE.md
        ("alpha", BEFORE, [3.48, 3.41, -0.42]),
        ("alpha", AFTER, [3.37, 0.36, 3.06]),
        ("voltage", BEFORE, [6.78, 4.36, 1.20]),
        ("voltage", AFTER, [4.46, 0.35, 3.05]),
    ],
)
def test_window_means_give_the_reference_values(fetched, signal, window, reference):
    fetched(DATASET)
    result = wolff2017(signal)
    inside = (result.times >= window[0]) & (result.times <= window[1])
    kept, dropped = result.kept[:, inside].mean(axis=1), result.dropped[:, inside].mean(axis=1)
    t = stats.ttest_1samp([kept, dropped, kept - dropped], 0, axis=1).statistic
    # The reference does not say whether a window's edge samples count.
    assert t == pytest.approx(reference, abs=0.02)


def test_people_come_first_and_times_are_seconds(fetched):
    fetched(DATASET)
    result = wolff2017("alpha")
    assert result.kept.shape == result.dropped.shape == (30, 1374)
    assert result.times == pytest.approx(-0.1 + np.arange(1374) / 500)


def test_an_unknown_signal_is_refused():
    with pytest.raises(InputError, match="voltage"):
        wolff2017("theta")
