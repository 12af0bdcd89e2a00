from wmrep.calibration._finding_rates import Studies, count
from wmrep.report._claims import Claim, Estimate

ABOUT = {"figure": "1", "place": "", "statement": "", "reason": ""}
SIZE = Claim("size", published=10, tolerance=1, keeps_sign=True, **ABOUT)
P = Claim("p", published=0.01, at_most=0.05, **ABOUT)


def analysis(size, p, mc_error=0.0):
    return {"size": Estimate([size], mc_error), "p": Estimate([p])}


def test_a_rerun_is_judged_against_the_first_analysis_and_not_the_paper():
    pairs = [
        (analysis(3, 0.01), analysis(3.9, 0.04)),
        (analysis(3, 0.01), analysis(10, 0.01)),
        (analysis(3, 0.01), analysis(5, 0.01, mc_error=0.5)),  # within 1 + 3 x 0.5
        (analysis(3, 0.04), analysis(3, 0.06)),
    ]
    rates = count([SIZE, P], Studies(pairs, []))
    assert (rates.n_published, rates.n_replicated) == (4, 2)
    assert rates.misses == {"size": 1, "p": 1}


def test_a_first_analysis_without_the_finding_is_not_published():
    no_cluster = {"size": Estimate([]), "p": Estimate([0.01])}
    firsts = [analysis(3, 0.2), analysis(-3, 0.01), no_cluster]
    rates = count([SIZE, P], Studies([(first, first) for first in firsts], []))
    assert (rates.n_true, rates.n_published) == (3, 0)


def test_an_untrue_finding_passes_if_any_reading_meets_the_papers_criteria():
    either = {"size": Estimate([0, 9.5]), "p": Estimate([0.01])}
    not_run = {"size": Estimate([]), "p": Estimate([0.01])}
    untrue = [either, not_run, analysis(10, 0.5), analysis(0, 0.01, mc_error=100)]
    rates = count([SIZE, P], Studies([], untrue))
    assert (rates.n_untrue, rates.n_passed) == (4, 1)
