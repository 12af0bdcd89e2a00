import mne
import numpy as np
import pytest
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from wmrep.report._claims import read_claims
from wmrep.report._page import Page
from wmrep.studies.pagnotta2024 import claim_values, head, sensors
from wmrep.studies.pagnotta2024.comparison import compare

PPI = "pagnotta2024/fig3_preservation"
CHAIN = sparse.eye_array(12, k=1) + sparse.eye_array(12, k=-1)


def as_maps(differences):
    return np.stack([differences, np.zeros_like(differences)], axis=1)


def test_the_approximate_helmet_is_in_one_piece_and_true_positions_follow_the_paper():
    info = mne.pick_info(head.helmet(100), np.delete(np.arange(208), 91))
    near = sensors.adjacency(info)
    assert connected_components(near)[0] == 1 and not near.diagonal().any()
    assert sensors.adjacency(info, 60).sum() > near.sum()
    info["description"] = "measured"
    positions = head.sensor_positions(info)
    distances = np.linalg.norm(positions[:, None] - positions, axis=-1)
    expected = (distances > 0) & (distances <= 0.025)
    np.testing.assert_array_equal(sensors.adjacency(info).toarray(), expected)


def test_the_error_of_a_p_is_the_spread_between_two_runs():
    maps = as_maps(np.random.default_rng(3).normal(0.2, 1, (26, 12, 5)))
    runs = [claim_values.smallest_p(compare(maps, CHAIN, seed=seed)) for seed in range(60)]
    spread = np.sqrt(2) * np.std([run.first for run in runs], ddof=1)
    assert 0.003 < spread < claim_values.LARGEST_P_ERROR
    assert np.mean([run.mc_error for run in runs]) == pytest.approx(spread, rel=0.25)
    assert claim_values.smallest_p(compare(maps[:8], CHAIN)).mc_error == 0  # every pattern is used


def test_the_error_from_subsets_is_the_spread_between_two_runs():
    rng = np.random.default_rng(0)
    truth = rng.normal(1, 1, (26, 12, 5))
    masses, errors = [], []
    for _ in range(40):
        maps, again = (as_maps(rng.normal(truth, 0.1)) for _ in range(2))
        masses.append(compare(maps, CHAIN, n_permutations=1).mass)
        reruns = claim_values.other_subsets(maps, again, CHAIN, rng)
        errors.append(claim_values.subset_error([rerun.mass for rerun in reruns]))
    assert np.mean(errors) == pytest.approx(np.sqrt(2) * np.std(masses, ddof=1), rel=0.25)


def test_no_monte_carlo_error_makes_a_criterion_accept_the_opposite():
    claims = read_claims(PPI)
    opposites = {"ppi-side": [50], "ppi-rear": [50], "ppi-peak-freq": [6, 16]}
    for name, values in opposites.items():
        assert not any(claims[name].is_met(v, claim_values.LARGEST_ERROR[name]) for v in values)
    assert not claims["ppi-p"].is_met(0.1, claim_values.LARGEST_P_ERROR)
    assert not claims["ppi-hp-lp-p"].is_met(0.004, claim_values.LARGEST_P_ERROR)


@pytest.mark.parametrize(("side", "verdict"), [(-1, "replicated"), (1, "differs")])
def test_a_cluster_over_the_whole_helmet_has_the_side_on_which_it_is_strongest(side, verdict):
    info = head.helmet(100)
    effect = 3 + 20 * side * head.sensor_positions(info)[:, :1]
    maps = as_maps(np.random.default_rng(0).normal(effect, 0.3, (8, 208, 3)))
    result = compare(maps, sensors.adjacency(info))
    value = claim_values.sensor_shares(result, info, 25)["side"]
    assert value.readings["the whole cluster"] == pytest.approx(50, abs=3)
    page = Page(PPI, "archive", "paper", read_claims(PPI))
    claim_values.record(page, {"ppi-side": value})
    assert page._recorded["ppi-side"]["verdict"] == verdict
