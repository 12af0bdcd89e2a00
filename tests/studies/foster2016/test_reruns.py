"""The error that one run estimates is that of real reruns."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from wmrep.core._errors import InputError
from wmrep.core.encoding import assign_blocks, channel_tuning
from wmrep.core.stats import group_test
from wmrep.report._claims import read_claims
from wmrep.studies.foster2016._reruns import (
    rerun_error,
    rerun_reliable,
    rerun_slopes,
    share_error,
)
from wmrep.studies.foster2016.analysis import iteration_slopes


@pytest.mark.parametrize("kind", ["total", "evoked"])
def test_the_iterations_average_to_the_slope(kind):
    rng = np.random.default_rng(0)
    patterns = rng.normal(size=(96, 20, 3))
    if kind == "evoked":
        patterns = patterns + 1j * rng.normal(size=patterns.shape)
    bins = np.arange(96) % 8
    blocks = assign_blocks(bins, n_iterations=4, seed=rng)
    slopes = iteration_slopes(patterns, bins, blocks)
    assert slopes.std(axis=0).min() > 0
    assert_allclose(slopes.mean(axis=0), channel_tuning(patterns, bins, blocks=blocks).slope)


def test_imitated_slopes_have_the_variance_of_a_mean_of_five():
    by_iteration = np.random.default_rng(0).normal(size=(50, 5, 100))
    variance = rerun_slopes(by_iteration, seed=1).var(axis=1, ddof=1).mean()
    assert variance == pytest.approx(1 / 5, rel=0.06)  # plain resampling would give 4 / 25


def test_the_error_of_a_share_is_near_the_spread_between_real_reruns():
    rng = np.random.default_rng(0)
    true_slopes = rng.normal(0.7, 1, (15, 1, 60))  # near the threshold, where reruns differ most
    shares = []
    errors = []
    for _ in range(60):
        by_iteration = true_slopes + rng.normal(0, 1, (15, 10, 60))
        null = rng.normal(size=(15, 400, 60))
        shares.append(100 * np.mean(group_test(by_iteration.mean(axis=1), null).p < 0.01))
        errors.append(rerun_error(100 * rerun_reliable(by_iteration, null, 0.01, rng).mean(axis=1)))
    differences = np.diff(shares)
    assert np.mean(errors) == pytest.approx(differences.std(), rel=0.25)


def test_no_noise_lets_opposite_criteria_meet_or_chance_pass():
    error = share_error([0, 100])
    claims = read_claims("foster2016/fig6_7_controls")
    throughout, _ = claims["exp3-total-delay"].limits(error)
    _, not_sustained = claims["exp3-evoked-delay"].limits(error)
    assert not_sustained < throughout
    assert not claims["exp3-evoked-onset"].is_met(1, error)


def test_each_iteration_may_have_labels_of_its_own():
    rng = np.random.default_rng(0)
    patterns = rng.normal(size=(96, 12))
    labels = [rng.permutation(np.arange(96) % 8) for _ in range(3)]
    blocks = [assign_blocks(own, n_iterations=1, seed=rng)[0] for own in labels]
    pairs = zip(labels, blocks, strict=True)
    expected = [channel_tuning(patterns, own, blocks=block).slope for own, block in pairs]
    assert_allclose(iteration_slopes(patterns, labels, blocks), expected)
    with pytest.raises(InputError, match="2 rows and blocks has 3"):
        iteration_slopes(patterns, labels[:2], blocks)
