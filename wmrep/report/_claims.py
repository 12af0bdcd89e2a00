"""Published claims, and the rules of evidence that turn a computed value into a verdict."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from wmrep._folders import registry_folder
from wmrep.compute._files import note_input
from wmrep.compute._provenance import DECIDING_SOURCES
from wmrep.core._errors import InputError
from wmrep.data._registry import read_registry

VERDICTS = ("replicated", "differs", "illustrated", "not run")
MONTE_CARLO_ERRORS = 3  # standard errors by which fewer resamples widen a criterion


def _interval(low: float, high: float, digits: int) -> str:
    if math.isinf(high):
        return f"≥ {low:.{digits}g}"
    if math.isinf(low):
        return f"≤ {high:.{digits}g}"
    return f"{low:.{digits}g} to {high:.{digits}g}"


@dataclass(frozen=True)
class Estimate:
    """What an analysis gives for one claim: a value with its error.

    Attributes
    ----------
    readings : list of float
        The value under each way to read the paper; usually there is one. It is empty if the claim
        cannot be computed, as for the place of a cluster that is not significant.
    mc_error : float
        The Monte Carlo error by which the claim's criterion widens.
    names : list of str
        A short name for each reading, if there is a choice.
    """

    readings: Sequence[float]
    mc_error: float = 0.0
    names: Sequence[str] = ()

    @classmethod
    def of(cls, value: float | Mapping[str, float], mc_error: float = 0.0) -> "Estimate":
        """Return the estimate of one value, or of several readings by their names."""
        if isinstance(value, Mapping):
            return cls([float(one) for one in value.values()], float(mc_error), list(value))
        return cls([float(value)], float(mc_error))

    @property
    def value(self) -> float:
        """The value under the first reading."""
        return self.readings[0]


@dataclass(frozen=True)
class Claim:
    """A published number or statement, with a criterion that was set before any run.

    A number has a `tolerance`. A statement or a bound has `at_least`, `at_most` or both, which
    apply to the quantity that `statement` names. With `keeps_sign`, no tolerance or Monte Carlo
    error lets a value of zero or of the other sign pass. That sign is the published number's, or
    for a statement the side of zero on which its bound puts it.

    A claim that rests on one `group` of `Page.sample` alone keeps its verdict if another group
    lacks a person.

    People run older notebooks on today's registry, so a released claim is never removed. It gets
    the reason why it is `retired`, and no verdict. A claim that older notebooks do not compute is
    marked as `added`.
    """

    id: str
    figure: str
    place: str
    statement: str
    published: float | str
    reason: str
    unit: str = ""
    tolerance: float | None = None
    at_least: float | None = None
    at_most: float | None = None
    keeps_sign: bool = False
    retired: str = ""
    added: bool = False
    group: str = ""

    def __post_init__(self) -> None:
        bounded = self.at_least is not None or self.at_most is not None
        if bounded == (self.tolerance is not None) or (
            not bounded and isinstance(self.published, str)
        ):
            raise InputError(
                f"Claim {self.id} needs either a published number with a tolerance, "
                "or at_least and/or at_most."
            )
        if self.keeps_sign and self.sign == 0:
            raise InputError(
                f"Claim {self.id} has keeps_sign, so it needs a number other than 0, or a "
                "statement with a bound of 0."
            )

    @property
    def sign(self) -> int:
        """The direction of the published effect: 1, -1, or 0 if it has none."""
        if not isinstance(self.published, str):
            return (self.published > 0) - (self.published < 0)
        return (self.at_least == 0) - (self.at_most == 0)

    @property
    def is_required(self) -> bool:
        """Whether every version of its notebook must give it a value."""
        return not (self.retired or self.added)

    def is_met(self, value: float, mc_error: float = 0.0) -> bool:
        """Say whether `value` meets the criterion, whatever its source."""
        if self.keeps_sign and not value * self.sign > 0:
            return False
        low, high = self.limits(mc_error)
        return low <= value <= high

    def limits(self, mc_error: float = 0.0) -> tuple[float, float]:
        """Return the lowest and highest value that count as a replication."""
        slack = MONTE_CARLO_ERRORS * mc_error
        if self.tolerance is not None:
            slack += self.tolerance
            return float(self.published) - slack, float(self.published) + slack
        return (
            -math.inf if self.at_least is None else self.at_least - slack,
            math.inf if self.at_most is None else self.at_most + slack,
        )

    def criterion(self, mc_error: float = 0.0) -> str:
        """Put `limits` in words."""
        if self.tolerance is None:
            words = _interval(*self.limits(), digits=6)
        else:
            words = f"± {self.tolerance:g}"
        if mc_error:
            accepted = _interval(*self.limits(mc_error), digits=5)
            widening = f"{MONTE_CARLO_ERRORS * mc_error:.2g}"
            words = f"{accepted} ({words}, widened by {widening} for Monte Carlo error)"
        if self.keeps_sign:
            words += ", with the same sign"
        return f"none: {self.retired}" if self.retired else words

    def verdict(self, value: float, source: str, as_published: bool, mc_error: float = 0.0) -> str:
        """Judge `value`. Only the authors' data or model, analysed as published, can decide."""
        if source not in DECIDING_SOURCES or not as_published or self.retired:
            return "illustrated"
        return "replicated" if self.is_met(value, mc_error) else "differs"


def read_claims(notebook: str) -> dict[str, Claim]:
    """Return the claims in `data_registry/claims/<part>/<notebook>.toml`, if there is one."""
    if not note_input(registry_folder() / "claims" / f"{notebook}.toml").is_file():
        return {}
    claims = {}
    for name, entry in read_registry(f"claims/{notebook}").items():
        try:
            claims[name] = Claim(name, **entry)
        except TypeError as error:
            raise InputError(f"Claim {name} of {notebook} has wrong fields: {error}.") from None
    return claims
