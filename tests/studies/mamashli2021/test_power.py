import numpy as np
import pytest

from wmrep.core.decoding import RBF, decode, folds
from wmrep.studies import mamashli2021
from wmrep.studies.mamashli2021 import _power as power
from wmrep.studies.mamashli2021 import loader
from wmrep.studies.mamashli2021._connectivity import quarters
from wmrep.studies.mamashli2021.design import Resolution

PEOPLE = mamashli2021.subjects(n_epochs=8, sfreq=250)


def test_the_stored_accuracies_give_the_published_statistics(fetched):
    fetched(loader.ACCURACIES_DATASET)
    accuracy = loader.stored_accuracies()
    fit = power.impulse_model(accuracy)
    assert (fit.df, round(fit.t["impulse"], 1), round(fit.t["frequency"], 1)) == (187, 4.0, 3.1)
    assert (round(13 * fit.p["impulse"], 3), round(13 * fit.p["frequency"], 2)) == (0.001, 0.03)
    assert list(power.stepwise(accuracy)["p of the step"][1:] < 0.05) == [True, True, False]


@pytest.mark.parametrize(
    ("period", "region", "decodes"),
    [
        ("impulse", "left STC", True),
        ("no impulse", "left STC", False),
        ("impulse", "left SM", False),
    ],
)
def test_the_trace_shows_only_in_auditory_cortex_after_the_impulse(period, region, decodes):
    scores = []
    for person in PEOPLE:
        epochs = person.epochs(period, [region])
        bands = power.band_patterns(epochs, quarters(epochs, 0), (0, 0.8))
        scores.append(decode(bands["high gamma"], folds(range(4)), RBF).accuracy)
    assert (np.mean(scores) > 0.25) == decodes


def test_tfce_finds_the_planted_rise_in_its_band_and_time():
    results = [
        power.power_change(person.epochs("around cue", ["left CMF"]), Resolution(5, 0.1))
        for person in PEOPLE
    ]
    times, changed = results[0][0], power.tfce_test(np.array([r[1] for r in results]), 200) < 0.05
    assert changed[2, (times > 0.35) & (times < 0.95)].all()
    assert not changed[2, times > 1.4].any()
    assert not changed[[0, 4]].any()
