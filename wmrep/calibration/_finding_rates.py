"""How often a finding's criteria pass a correct rerun, and how often they pass an absent effect."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace

from wmrep.report._claims import Claim, Estimate

Analysis = Mapping[str, Estimate]  # by the id of the claim


@dataclass(frozen=True)
class Studies:
    """Simulated studies of one finding.

    Attributes
    ----------
    pairs : list of (Analysis, Analysis)
        Studies in which the finding is true, each analysed twice with other random blocks and
        permutations. The first analysis stands for the authors'.
    untrue : list of Analysis
        Studies in which it is not: the effect is absent, or what the finding denies is planted.
    """

    pairs: Sequence[tuple[Analysis, Analysis]]
    untrue: Sequence[Analysis]


@dataclass(frozen=True)
class Experiment:
    """How a paper's `finding_rates.py` measures the criteria of one finding.

    Attributes
    ----------
    simulate : callable
        Takes a seed and a number of studies, and returns `Studies`.
    part : callable
        Takes the seed, redoes a few seconds of that work, and returns a few numbers. They are
        stored with the studies, so that a test can tell whether today's code still gives them.
    when_true, when_untrue : str
        What was simulated in each kind of study, in whole sentences.
    thinned : str
        What was left out or reused to save time, in whole sentences.
    if_missed : str
        Why a rate misses its target, if that is known. It is shown only where one does.
    """

    simulate: Callable[[int, int], Studies]
    part: Callable[[int], Sequence[float]]
    when_true: str
    when_untrue: str
    thinned: str
    if_missed: str = ""


def meets(claim: Claim, result: Estimate) -> bool:
    """Say whether any reading of a result meets a claim's criterion."""
    return any(claim.is_met(value, result.mc_error) for value in result.readings)


def replicates(claims: Sequence[Claim], analysis: Analysis) -> bool:
    """Say whether an analysis meets the criteria of all of a finding's claims."""
    return all(meets(claim, analysis[claim.id]) for claim in claims)


def as_published_by(authors: Analysis, claims: Sequence[Claim]) -> list[Claim] | None:
    """Return the claims that a paper on this analysis would give us to replicate.

    A published number becomes the analysis' own, and bounds stay as they are. If the analysis
    does not itself show the finding, nobody would have published it, and None is returned.
    """
    published = []
    for claim in claims:
        result = authors[claim.id]
        if not result.readings:
            return None
        value = result.readings[0]
        if claim.keeps_sign and not value * claim.sign > 0:
            return None
        if claim.tolerance is not None:
            published.append(replace(claim, published=value))
        elif claim.is_met(value):
            published.append(claim)
        else:
            return None
    return published


@dataclass(frozen=True)
class Rates:
    """Counts of the simulated studies of one finding.

    Attributes
    ----------
    n_true : int
        Studies in which the finding is true.
    n_published, n_replicated : int
        Those of them whose first analysis shows it, and those whose second then replicates it.
    n_untrue, n_passed : int
        Studies in which it is not true, and those that meet the paper's criteria all the same.
    misses : dict
        For each claim, how many of the published studies' second analyses fail it.
    """

    n_true: int
    n_published: int
    n_replicated: int
    n_untrue: int
    n_passed: int
    misses: dict[str, int]


def count(claims: Sequence[Claim], studies: Studies) -> Rates:
    """Judge simulated studies by the criteria of a finding's `claims`."""
    n_published = n_replicated = 0
    misses = {claim.id: 0 for claim in claims}
    for authors, rerun in studies.pairs:
        published = as_published_by(authors, claims)
        if published is None:
            continue
        n_published += 1
        n_replicated += replicates(published, rerun)
        for claim in published:
            misses[claim.id] += not meets(claim, rerun[claim.id])
    n_passed = sum(replicates(claims, analysis) for analysis in studies.untrue)
    return Rates(
        len(studies.pairs), n_published, n_replicated, len(studies.untrue), n_passed, misses
    )
