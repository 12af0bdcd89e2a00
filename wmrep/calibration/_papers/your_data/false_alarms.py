"""A small study with nothing planted, through the tests that only these reports use."""

import numpy as np

from wmrep.core._circular import angle_bins
from wmrep.core._seeds import stream
from wmrep.core.spectral import analytic_band
from wmrep.core.stats import group_map_test, shuffle_map_test
from wmrep.io._epochs.labels import LabelColumns
from wmrep.io._epochs.loading import Selection, load
from wmrep.your_data import _examples as examples
from wmrep.your_data import phase
from wmrep.your_data._maps import MIN_GROUP
from wmrep.your_data.tuning import Model

N_SHUFFLES = 19  # the fewest that can give p = 0.05


def _one_subject(seed: int) -> float:
    epochs = examples.TuningExample("one", seed, effect_size=0, n_trials=48).epochs()
    bins = angle_bins(epochs.metadata["angle"])
    condition = np.full(len(epochs), "all")
    alpha = analytic_band(epochs.get_data("eeg"), examples.SFREQ, 8, 12, keep=slice(150, 310, 10))
    power = np.abs(alpha) ** 2
    model = Model(["all"], 360, 8, 7, n_blocks=3, n_iterations=2)
    rng = stream(seed, "shuffles")
    _, slope = model.fit(power, bins, condition, rng)
    null = model.null(power, bins, condition, N_SHUFFLES, rng)
    return shuffle_map_test(slope, null.swapaxes(0, 1), alpha=0.05).p


def _unequal_conditions(seed: int) -> float:
    pair = ["correct", "error"]
    times = np.arange(1, 9) * 0.16
    differences = []
    for number in range(MIN_GROUP):
        person = examples.PhaseExample(str(number), seed, effect_size=0, n_trials=34)
        data, contents = load(person, Selection(LabelColumns(condition="outcome")))
        rng = stream(seed, "subsets", number)
        ppi = phase.preservation(
            data, contents, pair, np.array([10]), times, t_ref=0, n_subsets=10, seed=rng
        )
        differences.append(ppi[0, 0] - ppi[1, 0])
    return group_map_test(
        np.array(differences), "two-sided", alpha=0.05, n_permutations=64, seed=seed
    ).p


def null_study(seed: int) -> dict[str, float]:
    """Return one p-value for each kind of test."""
    return {
        "Cluster test of one subject against shuffles": _one_subject(seed),
        "Cluster test on phase preservation, unequal trial counts": _unequal_conditions(seed),
    }
