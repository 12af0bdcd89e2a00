"""The number of people that each key effect needs."""

from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from wmrep.core._checks import bounded_count
from wmrep.core._errors import InputError, unknown_name
from wmrep.core.stats import _standardised as sizes
from wmrep.data import _registry as registry
from wmrep.report._effects import FEWEST_PEOPLE, FOUND, KeyEffect, read_effects
from wmrep.report._findings import read_findings

CAUTION = 0.2  # the chance that the true effect is smaller than the cautious one
STRAY = 0.25  # a cautious plan lets an absent effect be this share of its bound
COUNTS = ["n", "cautious_n", "refuting_n"]


def _planned(effect: KeyEffect, power: float, alpha: float) -> dict[str, Any]:
    def needed(power_of: Any, **options: Any) -> int | None:
        return sizes.people_needed(lambda n: power_of(n=n, **options), power, FEWEST_PEOPLE)

    row: dict[str, Any] = {"finding": effect.finding, "id": effect.id}
    if effect.direction == "absent":
        power_of = partial(sizes.equivalence_power, effect.bound, alpha=alpha)
        row |= {"effect": effect.bound, "n": needed(power_of)}
        row["cautious_effect"] = (1 - STRAY) * effect.bound
        row["cautious_n"] = needed(power_of, dz=STRAY * effect.bound)
        row["same_size_power"] = power_of(n=effect.n)
        planned_for = "the bound of an equivalence test, with a true effect of 0"
    else:
        dz, planned_for = effect.original, "the original's size"
        if effect.reanalysis:
            planned_for = "the size in a reanalysis"
        if dz is None:
            dz = sizes.smallest_significant(effect.n)
            planned_for = f"the smallest effect that is significant in {effect.n} people"
        cautious = sizes.dz_bound(dz, effect.size_n or effect.n, CAUTION)
        power_of = partial(sizes.detection_power, alpha=alpha)
        row |= {"effect": dz, "n": needed(power_of, dz=dz)}
        row |= {"cautious_effect": cautious, "cautious_n": needed(power_of, dz=cautious)}
        row["refuting_n"] = needed(sizes.refuting_power, bound=effect.bound, alpha=alpha)
        if effect.original is not None:
            row["same_size_power"] = power_of(dz, effect.n)
            row["same_size_assurance"] = sizes.assurance(
                dz, effect.size_n or effect.n, effect.n, alpha
            )
    described = {"direction": effect.direction, "measure": effect.measure, "bound": effect.bound}
    origin = {"original_n": effect.n, "planned_for": planned_for, "original_from": effect.size_from}
    return row | described | origin | {"power": power, "alpha": alpha}


def sample_sizes(study: str, power: float = 0.9, alpha: float = 0.05) -> pd.DataFrame:
    """Return the people that a new study needs for each key effect of a paper.

    Parameters
    ----------
    study : str
        The paper, such as "sutterer2019".
    power : float
        The wanted chance of `found again`.
    alpha : float
        The level of the two-sided t test, and of each one-sided test against the bound.

    Returns
    -------
    pandas.DataFrame
        A row for each key effect, with those of the main finding first. `effect` is the dz that is
        planned for, and `planned_for` says what that is. `n` gives it the `power`, and `cautious_n`
        gives it to `cautious_effect`. `refuting_n` reaches `not found` as often if there is no
        effect. `same_size_power` is the chance with the paper's own number of people, and
        `same_size_assurance` that chance averaged over the original's uncertainty.
    """
    if study not in registry.registered("studies"):
        raise unknown_name("study", study, registry.registered("studies"))
    if not 0 < alpha < power < 1 or alpha >= 0.5:
        raise InputError(
            f"alpha ({alpha:g}) must be below 0.5 and below power ({power:g}), which must be below "
            "1. Usual values are 0.05 and 0.9."
        )
    order = list(read_findings(study))
    effects = sorted(read_effects(study).values(), key=lambda effect: order.index(effect.finding))
    columns = ["study", "finding", "id", "effect", "n", "cautious_effect", "cautious_n"]
    columns += ["refuting_n", "original_n", "same_size_power", "same_size_assurance", "direction"]
    columns += ["bound", "power", "alpha", "measure", "planned_for", "original_from"]
    rows = [{"study": study, **_planned(effect, power, alpha)} for effect in effects]
    return pd.DataFrame(rows, columns=columns).astype(dict.fromkeys(COUNTS, "Int64"))


def success_rates(planned: Any, n_studies: int, rng: np.random.Generator) -> tuple[float, float]:
    """Return how often simulated studies of the planned size give `found again`.

    Parameters
    ----------
    planned : a row of `sample_sizes`
    n_studies : int
        The number of studies, whose people are drawn from a normal distribution.
    rng : numpy.random.Generator

    Returns
    -------
    untrue, true : float
        The share if the finding is untrue, and if it is true. An effect is then 0 and the planned
        one. For an absence it is the other way round.
    """
    bounded_count("n_studies", n_studies, minimum=1)
    effect = read_effects(planned["study"])[planned["id"]]
    rates = []
    for true_dz in (0, planned["effect"])[:: -1 if effect.direction == "absent" else 1]:
        people = rng.normal(true_dz, 1, (n_studies, planned["n"]))
        observed = people.mean(axis=1) / people.std(axis=1, ddof=1)
        outcomes = [effect.outcome(dz, planned["n"], planned["alpha"]) for dz in observed]
        rates.append(outcomes.count(FOUND) / n_studies)
    return rates[0], rates[1]
