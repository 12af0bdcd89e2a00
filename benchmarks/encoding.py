"""Permutations of the encoding model, per fit: one sample, fold, iteration and permutation.

Block averaging counts on every side, shuffling on ours alone. The peers, whose cost per fit does
not fall with size, run one draw on fewer samples.
"""

import numpy as np

from benchmarks.timing import Ratio, cpu_seconds
from wmrep import channel_tuning
from wmrep.core.encoding import assign_blocks, basis_set, centre, ctf_slope
from wmrep.core.encoding._blocks import shuffle_within, sort_into_cells

N_TRIALS, N_SENSORS, N_TIMES = 800, 20, 626
N_BINS, N_BLOCKS, N_ITERATIONS, N_PERMUTATIONS = 8, 3, 10, 100
PEER_TIMES = 128
BASIS = basis_set()
TRAINING_BINS = np.tile(np.arange(N_BINS), N_BLOCKS - 1)
TRAINING_DESIGN = BASIS[TRAINING_BINS]


def lstsq_fit(train, test):
    weights = np.linalg.lstsq(TRAINING_DESIGN, train)[0]
    return np.linalg.lstsq(weights.T, test.T)[0].T


def brainiak_fit():
    try:
        from brainiak.reconstruct.iem import InvertedEncoding1D
    except ImportError as error:
        raise SystemExit(
            f"This benchmark needs BrainIAK ({error}). Run: pip install brainiak"
        ) from None
    # With fewer points than one a degree, its basis would not be ours.
    model = InvertedEncoding1D(N_BINS, 7, "circular", 0, 360, channel_density=360)

    def fit(train, test):
        # Its public `predict` goes on to an angle; stopping at the responses favours it.
        return model.fit(train, 45 * TRAINING_BINS)._predict_channel_responses(test).T

    return fit


def looped_slope(fit, patterns, bins, block):
    means = np.array(
        [
            [patterns[(block == b) & (bins == k)].mean(axis=0) for k in range(N_BINS)]
            for b in range(N_BLOCKS)
        ]
    )
    if np.iscomplexobj(means):
        means = np.abs(means) ** 2
    responses = np.zeros((patterns.shape[2], N_BINS, N_BINS))
    for fold in range(N_BLOCKS):
        train = np.delete(means, fold, axis=0).reshape(len(TRAINING_BINS), N_SENSORS, -1)
        for time in range(patterns.shape[2]):
            responses[time] += fit(train[..., time], means[fold, ..., time])
    return ctf_slope(centre(responses / N_BLOCKS).mean(axis=1))


def first_shuffle(bins, block):
    """Return the labels of the first permutation that `channel_tuning` draws with the seed 0."""
    members, starts = sort_into_cells(bins, block, N_BINS, N_BLOCKS)
    (shuffled,) = shuffle_within(members, starts[::N_BINS], 1, np.random.default_rng(0))
    labels = bins.copy()
    labels[shuffled] = bins[members]
    return labels


def compare(task, patterns, bins, peers):
    block = assign_blocks(bins, n_iterations=1, seed=0)[0]
    short = patterns[..., :PEER_TIMES].copy()
    expected = channel_tuning(short, bins, blocks=block, n_permutations=1, seed=0)
    # The null is in single precision, and must be within 1% of its SD of the loop's.
    null = looped_slope(lstsq_fit, short, first_shuffle(bins, block), block)
    np.testing.assert_allclose(expected.null_slope[0], null, rtol=0, atol=0.01 * null.std())
    ours = cpu_seconds(
        lambda: channel_tuning(
            patterns, bins, n_iterations=N_ITERATIONS, n_permutations=N_PERMUTATIONS, seed=0
        ),
        repeats=2,
    ) / (N_TIMES * N_BLOCKS * N_ITERATIONS * (N_PERMUTATIONS + 1))
    for peer, fit, target in peers:
        np.testing.assert_allclose(looped_slope(fit, short, bins, block), expected.slope, atol=1e-8)
        theirs = cpu_seconds(lambda fit=fit: looped_slope(fit, short, bins, block))
        yield Ratio(task, peer, "fit", ours, theirs / (PEER_TIMES * N_BLOCKS), target)


def measure():
    rng = np.random.default_rng(0)
    bins = np.arange(N_TRIALS) % N_BINS
    signal = rng.normal(size=(N_TRIALS, N_SENSORS, 2 * N_TIMES)).view(complex)
    signal += 0.3 * (BASIS[bins] @ rng.normal(size=(N_BINS, N_SENSORS)))[..., None]
    loop, brainiak = ("NumPy loop over lstsq", lstsq_fit), ("BrainIAK", brainiak_fit())
    return [
        *compare(
            "Encoding model, total power", abs(signal) ** 2, bins, [(*loop, 150), (*brainiak, 300)]
        ),
        *compare("Encoding model, evoked power", signal, bins, [(*loop, None), (*brainiak, None)]),
    ]
