from itertools import product

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats

from tests.core.encoding.plain import plain_basis, plain_ctf, plain_responses, plain_slope
from wmrep import InputError, channel_tuning
from wmrep.core._circular import angle_bins
from wmrep.core._kernels.encoding_shuffles import NullScorer
from wmrep.core.encoding import assign_blocks
from wmrep.data._open.small_sets import li2025


def tuned(seed=0, n_trials=130, n_sensors=20, n_times=3, noise=2.0):
    rng = np.random.default_rng(seed)
    bins = rng.permutation(np.arange(n_trials) % 8)
    signal = plain_basis()[bins] @ rng.normal(size=(8, n_sensors))
    return signal[..., None] + rng.normal(0, noise, (n_trials, n_sensors, n_times)), bins


def as_kind(patterns, kind):
    if kind == "evoked":
        return patterns + 1j * np.roll(patterns, 1, axis=1)
    return patterns**2 + (1e4 if kind == "large common part" else 0)


@pytest.mark.parametrize("kind", ["total", "evoked", "large common part"])
@pytest.mark.parametrize("basis", ["graded", "delta"])
def test_matches_plain_least_squares_with_permutations(kind, basis, monkeypatch):
    patterns, bins = tuned()
    patterns = as_kind(patterns, kind)
    matrix = plain_basis() if basis == "graded" else np.eye(8)
    blocks = assign_blocks(bins, n_iterations=2, seed=1)
    draws, scores = [], NullScorer.scores

    def watched(scorer, trials, starts, places):
        draws.extend((members, starts) for members in trials[places])
        return scores(scorer, trials, starts, places)

    monkeypatch.setattr(NullScorer, "scores", watched)
    result = channel_tuning(patterns, bins, blocks=blocks, basis=basis, n_permutations=5, seed=2)

    responses = np.mean([plain_responses(patterns, bins, b, matrix) for b in blocks], axis=0)
    assert_allclose(result.responses, responses, rtol=0, atol=1e-8)
    assert_allclose(result.ctf, plain_ctf(responses), rtol=0, atol=1e-8)
    assert_allclose(result.slope, plain_slope(plain_ctf(responses)), rtol=0, atol=1e-8)

    null, labelings = [], set()
    for block, (members, starts) in zip(blocks.repeat(5, axis=0), draws, strict=True):
        cell = np.full(len(bins), -1)
        cell[members[: starts[-1]]] = np.repeat(np.arange(24), np.diff(starts))
        assert_array_equal(cell // 8, block)  # single trials change label, never block
        labelings.add(tuple(cell))
        null.append(plain_slope(plain_ctf(plain_responses(patterns, cell % 8, block, matrix))))
    assert len(labelings) == 10
    assert_allclose(result.null_slope, np.reshape(null, (2, 5, -1)).mean(0), rtol=0, atol=1e-6)


def test_null_is_the_distribution_of_every_shuffle_within_blocks():
    rng = np.random.default_rng(0)
    patterns, block = rng.normal(size=(8, 5, 1)), np.repeat([0, 1], 4)
    halves = [h for h in product((0, 1), repeat=4) if sum(h) == 2]
    exact = [
        plain_slope(plain_ctf(plain_responses(patterns, np.array(a + b), block, np.eye(2))))[0]
        for a, b in product(halves, halves)
    ]
    values, counts = np.unique(np.round(exact, 8), return_counts=True)
    null = channel_tuning(
        patterns,
        np.arange(8) % 2,
        n_bins=2,
        basis="delta",
        blocks=block,
        n_permutations=3600,
        seed=0,
    ).null_slope
    found = (np.abs(null - values) < 1e-7).sum(axis=0)
    assert found.sum() == 3600
    assert stats.chisquare(found, 100 * counts).pvalue > 0.001


@pytest.mark.parametrize(("basis", "slope"), [("graded", 0.2573), ("delta", 0.2)])
def test_noise_free_data_return_the_basis(basis, slope):
    patterns, bins = tuned(noise=0)
    result = channel_tuning(patterns[..., 0], bins, basis=basis, n_permutations=0, seed=0)
    assert_allclose(result.responses, plain_basis() if basis == "graded" else np.eye(8), atol=1e-8)
    assert result.slope == pytest.approx(slope, abs=5e-5)
    assert result.offsets[result.ctf.argmax()] == 0


def test_alpha_that_is_not_phase_locked_has_total_but_no_evoked_tuning():
    rng = np.random.default_rng(0)
    bins, block = np.arange(480) % 8, np.arange(480) // 160
    amplitude = (3 + plain_basis()[bins] @ rng.uniform(-0.3, 0.3, (8, 20)))[..., None]
    phase = rng.uniform(0, 2 * np.pi, (480, 20, 100))
    even_phase = phase[0] + 2 * np.pi * (np.arange(480) // 8)[:, None, None] / 20
    noise = rng.normal(0, 0.1, phase.shape)
    locked, even, free = (amplitude * np.exp(1j * p) + noise for p in (phase[0], even_phase, phase))

    def slope(patterns):
        return channel_tuning(patterns, bins, blocks=block).slope.mean()

    assert min(slope(abs(even) ** 2), slope(abs(free) ** 2), slope(locked)) > 0.2
    assert abs(slope(even)) < 0.015
    # Random phases cancel only on average: 1 / n of their power stays in a mean of n trials.
    assert slope(free) < 0.2 * slope(abs(free) ** 2)


def test_blocks_are_equated_and_redrawn():
    bins = np.repeat(np.arange(8), [11, 30, 12, 19, 25, 14, 13, 40])
    blocks = assign_blocks(bins, seed=0)
    for block in blocks:
        assert_array_equal(np.bincount((8 * block + bins)[block >= 0]), np.full(24, 11 // 3))
    assert len({tuple(block) for block in blocks}) == 10


def test_orientations_use_half_the_circle():
    angles = np.arange(360) % 180
    channels = np.abs(np.cos(np.radians(angles[:, None] - 22.5 * np.arange(8)))) ** 7
    patterns = channels @ np.random.default_rng(0).normal(size=(8, 20))
    result = channel_tuning(patterns, angle_bins(angles, 8, 180), period=180, seed=0)
    assert_allclose(result.offsets, np.arange(-90, 90, 22.5))
    assert result.slope == pytest.approx(0.2573, abs=0.01)


@pytest.mark.parametrize("n_sensors", [20, 500], ids=["average reference", "more than trials"])
def test_singular_data_fit(n_sensors):
    patterns, bins = tuned(n_sensors=n_sensors)
    patterns -= patterns.mean(axis=1, keepdims=True)
    (block,) = assign_blocks(bins, n_iterations=1, seed=0)
    expected = plain_responses(patterns, bins, block, plain_basis())
    assert_allclose(channel_tuning(patterns, bins, blocks=block).responses, expected, atol=1e-8)


@pytest.mark.parametrize("seed", range(10))
def test_scale_sensor_order_and_rotation_change_nothing(seed):
    rng = np.random.default_rng(seed)
    patterns, bins = tuned(seed, n_sensors=rng.integers(12, 40))
    patterns = as_kind(patterns, ["total", "evoked"][seed % 2])
    options = {"blocks": assign_blocks(bins, n_iterations=2, seed=seed), "n_permutations": 3}
    before = channel_tuning(patterns, bins, seed=seed, **options)
    changed = rng.permutation(patterns, axis=1) * 10 ** rng.uniform(-28, 12)
    after = channel_tuning(changed, bins, seed=seed, **options)
    assert_allclose(after.slope, before.slope, atol=1e-9)
    assert_allclose(after.null_slope, before.null_slope, atol=1e-6)
    turned = channel_tuning(patterns, (bins + rng.integers(1, 8)) % 8, blocks=options["blocks"])
    assert_allclose(turned.ctf, before.ctf, atol=1e-9)


def test_seed_fixes_everything_and_permutations_leave_the_ctf_alone():
    patterns, bins = tuned()
    first, again, other = (
        channel_tuning(patterns, bins, n_permutations=4, seed=s) for s in (1, 1, 2)
    )
    assert_array_equal(first.null_slope, again.null_slope)
    assert_array_equal(first.ctf, channel_tuning(patterns, bins, seed=1).ctf)
    assert not np.allclose(first.ctf, other.ctf)


def test_every_batch_of_permutations_is_filled():
    patterns, bins = tuned(n_times=1)
    null = channel_tuning(patterns[..., 0], bins, n_permutations=450, seed=0).null_slope
    assert len(np.unique(null)) == 450
    assert abs(stats.ttest_1samp(null, 0).statistic) < 4


PATTERNS, BINS = tuned()


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"basis_power": 6}, "basis is rank deficient"),
        ({"patterns": PATTERNS[:, :7]}, "fewer sensors"),
        ({"bins": np.r_[7, 7, np.arange(128) % 7]}, "bin 7 has 2"),
        ({"bins": BINS + 1}, "range 0 to 7"),
        ({"bins": BINS + 0.5}, "whole numbers"),
        ({"bins": BINS[1:]}, "130 trials"),
        ({"patterns": np.where(PATTERNS > 5, np.nan, PATTERNS)}, "NaN"),
        ({"bins": np.where(BINS == 3, np.nan, BINS)}, "NaN"),
        ({"patterns": PATTERNS[:, [0, 1, 2, 3] * 3]}, "linearly dependent"),
        ({"patterns": 0 * PATTERNS}, "linearly dependent"),
        ({"blocks": BINS % 2}, "no trial of bin"),
        ({"basis": "cosine"}, "'graded' or 'delta'"),
        ({"n_permutations": -1}, "n_permutations"),
    ],
)
def test_bad_input_names_its_cause(change, cause):
    with pytest.raises(InputError, match=cause):
        channel_tuning(**{"patterns": PATTERNS, "bins": BINS, **change})


def test_real_fmri_has_the_known_slope_and_none_when_shuffled(fetched):
    fetched("li2025-spatial-wm-fmri")
    people = (li2025(subject) for subject in range(1, 12))
    results = [
        channel_tuning(p.patterns, angle_bins(p.angle), n_permutations=2, seed=0) for p in people
    ]
    assert np.mean([r.slope for r in results]) == pytest.approx(0.188, abs=0.01)
    assert np.mean([r.null_slope for r in results]) == pytest.approx(0, abs=0.01)
