import numpy as np
import pytest

from wmrep.report._claims import read_claims
from wmrep.report._page import Page
from wmrep.studies.pagnotta2024.cluster_claims import claim_if_significant, place_between
from wmrep.studies.pagnotta2024.comparison import Comparison
from wmrep.studies.pagnotta2024.trial_counts import paper_like_counts

PPI = "pagnotta2024/fig3_preservation"
FSV = "pagnotta2024/fig5_6_variability"


@pytest.mark.parametrize(("p", "verdict"), [(0.05, "replicated"), (0.06, "not run")])
def test_a_cluster_is_described_only_if_it_is_significant(p, verdict):
    page = Page(PPI, "archive", "paper", read_claims(PPI))
    result = Comparison(t=None, smallest_p=p, cluster=None, p=p, place_d=None, place_t=None)
    claim_if_significant(page, result, {"ppi-side": 100})
    assert page._recorded["ppi-side"]["verdict"] == verdict


def test_a_gradient_needs_both_gaps_in_the_papers_direction():
    claim = read_claims(PPI)["ppi-gradient"]
    assert place_between(1, 3) == 0.25 and claim.is_met(0.25)
    for gaps in [(-1, -3), (-1, 3), (3, -1), (0, 0)]:
        assert not claim.is_met(place_between(*gaps))


@pytest.mark.parametrize("name", [PPI, FSV])
def test_no_effect_size_accepts_zero_or_the_other_sign(name):
    sizes = [claim for claim in read_claims(name).values() if "Cohen's d" in claim.statement]
    assert sizes
    for claim in sizes:
        assert claim.is_met(claim.published)
        assert not claim.is_met(0, mc_error=1) and not claim.is_met(-0.01, mc_error=1)


def test_simulated_counts_are_spread_about_as_the_papers():
    counts = paper_like_counts()
    np.testing.assert_allclose(counts.mean(axis=0), [92.81, 116.38], rtol=0.05)
    np.testing.assert_allclose(counts.std(axis=0, ddof=1), [88.06, 47.79], rtol=0.15)
    assert (counts >= [16, 22]).all() and (counts <= [439, 196]).all()
