"""Calls every public method. As a program, it stores the results and what was called."""

import doctest
import inspect
import pickle
import sys
from pathlib import Path

import numpy as np

from wmrep.core import decoding, encoding, mixture, phase, printed, spectral, stats
from wmrep.core._kernels import draws, selectivity

TOPICS = (decoding, encoding, mixture, phase, printed, spectral, stats)
OFFERED = [getattr(topic, name) for topic in TOPICS for name in topic.__all__]


def noise(*shape):
    return np.random.default_rng(shape).normal(size=shape)


def tuning(patterns):
    fit = encoding.channel_tuning(patterns, np.arange(240) % 8, n_permutations=5, seed=0)
    return np.column_stack([fit.ctf, fit.null_slope.T])


def surrogates():
    cells, tested = noise(3, 8, 13, 9), noise(2, 3, 8, 13, 9)
    return encoding.surrogate_tuning(cells, tested, n_permutations=4, seed=0).surrogates


def clusters():
    maps, near = noise(9, 7, 8, 20), stats.neighbours(noise(20, 2), 0.8)
    test = stats.cluster_test(maps, adjacency=near, n_permutations=70, seed=0)
    return np.r_[test.labels.ravel(), test.mass, test.null_mass]


def confusion(n_classes, classifier):
    patterns = noise(12, n_classes, 5) + np.eye(n_classes, 5)
    return decoding.decode(patterns, decoding.folds(range(12), 3), classifier).confusion


def simulated_block_means():
    rng = np.random.default_rng(0)
    angles = rng.integers(360, size=(2, *selectivity.TRIALS))
    trials = selectivity.draw_trials(rng, angles, noise(360, 8), 0.9, 2.0)
    return selectivity.block_means(trials, selectivity.deal(rng))


def noisy_walk():
    rng = np.random.default_rng(0)
    steps = draws.normal(rng, (3, 1001))
    draws.add_uniform(rng, steps, 2)
    draws.accumulate(steps)
    return steps


def network_spikes():
    from wmrep.core._kernels import network

    rng = np.random.default_rng(0)
    state = np.zeros((2, network.N_VARIABLES, network.N_CELLS))
    state[:, network.VOLTAGE] = rng.uniform(-52, -50, (2, network.N_CELLS))
    weights = 0.01 * rng.random((2, network.N_CELLS, network.N_CELLS))
    ends = rng.poisson(900, 150).cumsum()
    hits = rng.integers(2 * network.N_CELLS, size=ends[-1], dtype=np.int32)
    stimulus, rows = np.array([[7, 0, 1], [7, 1, 0], [40, 0, 0]]), rng.random((2, network.N_E))
    spikes = network.advance(state, weights, 5, 0.1, hits, ends, stimulus, rows)
    assert len(spikes) > 1000
    return np.r_[spikes.ravel(), state.ravel()]


SIGNALS = noise(11, 3, 301)
EXACT, DOUBLE, SINGLE, SOLVER = 0, 1e-10, 2e-5, 2e-3
# Each method that runs a kernel, and the share of its largest value by which the twin may differ.
WITH_KERNELS = {
    "total power": (lambda: tuning(noise(240, 13, 9) ** 2), SINGLE),
    "evoked power": (lambda: tuning(noise(240, 13, 18).view(complex)), SINGLE),
    "surrogates": (surrogates, DOUBLE),
    "clusters": (clusters, DOUBLE),
    "tfce": (lambda: stats.tfce_p(noise(8, 3, 40) + 0.6, 50, seed=0), EXACT),
    "wavelets": (lambda: spectral.morlet_transform(SIGNALS, 100, [5, 30], decim=4), SINGLE),
    "coherence": (
        lambda: spectral.imaginary_coherence(SIGNALS, SIGNALS[::-1, 1:], 100, [9, 20]),
        DOUBLE,
    ),
    "preservation": (
        lambda: phase.phase_preservation(SIGNALS, 100, [9], tmin=0, t_ref=1.01, decim=2),
        SINGLE,
    ),
    "sliding": (lambda: phase.frequency_sliding(SIGNALS, 100, 9, max_window=0.4, decim=3), SINGLE),
    "variability": (lambda: phase.sliding_variability(SIGNALS, 50).over_time, DOUBLE),
    "two classes": (lambda: confusion(2, decoding.LINEAR), EXACT),
    "four classes": (lambda: confusion(4, decoding.RBF), EXACT),
    "regression": (
        lambda: decoding.prediction_error(noise(20, 4), noise(3, 20), decoding.folds(range(20), 4)),
        SOLVER,
    ),
    "selectivity": (simulated_block_means, DOUBLE),
    "draws": (noisy_walk, EXACT),
    "network": (network_spikes, EXACT),
}


def run_examples():
    runner = doctest.DocTestRunner()
    for offered in filter(callable, OFFERED):
        for example in doctest.DocTestFinder().find(offered):
            assert not runner.run(example).failed


def call_those_without_examples():
    values, patterns, splits = noise(8, 3), noise(8, 3, 5), decoding.folds(range(8), 2)
    stats.bca_interval(values[:, 0], n_resamples=100, seed=0)
    stats.bootstrap_se(values, n_resamples=100, seed=0)
    stats.group_interaction(values, np.arange(8) % 2)
    stats.group_map_test(values, "greater", alpha=0.05, n_permutations=20, seed=0)
    stats.group_null(values, n_permutations=20, seed=0)
    stats.randomised_f(values, noise(8, 20, 3))
    stats.untied(values.round(), step=1, seed=0)
    models = ({}, {"load": [0, 1, 2]})
    stats.likelihood_ratio_p(*(stats.fit_random_intercept(values, model) for model in models))
    decoding.matched_null(patterns, splits, decoding.LINEAR, n_permutations=3, seed=0)
    decoding.shuffled_null(patterns, splits, decoding.LINEAR, n_renamings=3, seed=0)
    decoding.renaming_null(np.abs(noise(8, 3, 3)), n_permutations=5, seed=0)
    decoding.principal_scores(patterns, n_components=2)
    phase.shuffle_times(SIGNALS, seed=0)
    printed.f_test("4.0", [2, 20], "0.03")
    printed.mean_of_counts("3.00", 6)
    printed.on_grid(["0.187"], "2 / 1001")
    printed.paired_t(["3.00", "1.00"], ["3.00", "1.00"], 25, "4")
    printed.r_squared("0.25", 20, "0.02")
    printed.sd_in_range("5.00", "5.77", [0, 10], 4)
    printed.share_of_counts("47", 65)
    printed.t_test_power(1.0, 80, "> 0.99")


if __name__ == "__main__":
    called = set()
    sys.setprofile(lambda frame, *_: called.add(frame.f_code))
    results = {name: method() for name, (method, _) in WITH_KERNELS.items()}
    run_examples()
    call_those_without_examples()
    sys.setprofile(None)
    functions = [f for f in map(inspect.unwrap, OFFERED) if inspect.isfunction(f)]
    missed = [f.__name__ for f in functions if f.__code__ not in called]
    names = {(Path(code.co_filename), code.co_name) for code in called}
    Path(sys.argv[1]).write_bytes(pickle.dumps((results, missed, names)))
