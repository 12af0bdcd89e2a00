from itertools import permutations

import numpy as np
import pytest

from wmrep.core._circular import wrap
from wmrep.core._errors import InputError
from wmrep.core.mixture import deviation_histograms
from wmrep.data._open import small_sets as open_data

EDGES = np.linspace(-180, 180, 37)


def shares(deviations):
    values = wrap(deviations[np.isfinite(deviations)])
    return np.histogram(values, EDGES)[0] / len(values)


def spaced_trials(n, p_swap, seed=0):
    rng = np.random.default_rng(seed)
    target = rng.uniform(0, 360, n)
    others = target[:, None] + rng.uniform(40, 320, (n, 2))
    return rng.normal(np.where(rng.random(n) < p_swap, others[:, 0], target), 10), target, others


@pytest.mark.parametrize("step", [1e-6, 10])  # at 10, every deviation lies on a bin's edge
def test_expectation_is_the_mean_over_every_permutation(step):
    response, target, others = (step * np.round(a / step) for a in spaced_trials(5, 0.5))
    found = deviation_histograms(response, target, others, unit="degrees")
    error, offsets = (response - target)[:, None], others - target[:, None]
    shuffled = [shares(error - offsets[list(order)]) for order in permutations(range(5))]
    np.testing.assert_allclose(found.expected, np.mean(shuffled, axis=0), atol=1e-12)
    np.testing.assert_allclose(found.non_target, shares(error - offsets), atol=1e-12)
    np.testing.assert_allclose(found.target, shares(error), atol=1e-12)


def test_correction_removes_the_dip_and_uncovers_hidden_swaps():
    none, some = (deviation_histograms(*spaced_trials(20_000, p), unit="degrees") for p in (0, 0.1))
    centre = np.abs(none.centres) <= 20
    assert none.non_target[centre].sum() < 0.01
    assert np.abs(none.corrected).max() < 0.003
    assert some.non_target[centre].sum() < 40 / 360  # still a dip
    assert some.central_excess(20) > 0.025


def test_set_sizes_are_permuted_apart_and_missed_responses_left_out():
    first, second = spaced_trials(30, 0.0), spaced_trials(40, 0.8, seed=1)
    second[2][:, 1] = np.nan
    joined = [np.concatenate([a, b, a[:1]]) for a, b in zip(first, second, strict=True)]
    joined[0][-1] = np.nan
    one, other, both = (deviation_histograms(*t, unit="degrees") for t in (first, second, joined))
    np.testing.assert_allclose(both.expected, (60 * one.expected + 40 * other.expected) / 100)


def test_unit_and_origin_do_not_matter():
    angles = spaced_trials(200, 0.2)
    turned = deviation_histograms(*(np.radians((a + 77) % 360) for a in angles), unit="radians")
    plain = deviation_histograms(*angles, unit="degrees")
    np.testing.assert_allclose(turned.corrected, plain.corrected, atol=1e-12)
    np.testing.assert_allclose(np.degrees(turned.centres), plain.centres)


def test_bad_input_is_named():
    response, target, others = spaced_trials(10, 0)
    with pytest.raises(InputError, match="one row for each"):
        deviation_histograms(response, target, others.T, unit="degrees")
    with pytest.raises(InputError, match="two items or more"):
        deviation_histograms(response, target, others * np.nan, unit="degrees")
    with pytest.raises(InputError, match="looks like degrees"):
        deviation_histograms(response, target, others, unit="radians")


def test_real_swaps_at_six_items_give_a_peak_in_most_people(fetched):
    fetched("bays2009")
    excess = [
        deviation_histograms(
            t["response"], t["target"], t.filter(like="nontarget"), unit="radians"
        ).central_excess(np.radians(20))
        for _, t in open_data.bays2009().query("set_size == 6").groupby("subject")
    ]
    assert np.sum(np.array(excess) > 0) >= 10  # of 12: a sign test at the 5% level
