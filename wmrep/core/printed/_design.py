"""Whether the printed numbers of a design add up: its sums, grids and power."""

import math
from collections.abc import Sequence

from scipy import special

from wmrep.core._checks import one_of, whole_number
from wmrep.core._errors import InputError
from wmrep.core.printed._comparison import Comparison
from wmrep.core.printed._intervals import (
    Printed,
    allowed,
    beyond,
    evaluate,
    exact,
    rounded,
    split_relation,
)


def on_grid(
    values: Sequence[Printed],
    step: str,
    origin: Sequence[float] | None = None,
    truncated: bool = False,
) -> Comparison:
    """Check that each value lies a whole number of steps from its `origin` (by default, 0).

    `step` is exact, and written with whole numbers, such as "2 / 1001".

    Parameters
    ----------
    values : list of str or int
        As printed.
    step : str
        The spacing of the grid.
    origin : list of float, optional
        For each value, a point that is known to lie on the grid.
    truncated : bool
        Whether digits may have been cut off in place of being rounded.

    Returns
    -------
    Comparison
        Whether the numbers fit, and what they give.
    """
    spacing = evaluate(step)
    if spacing.low != spacing.high or spacing.low <= 0:
        raise InputError(f'step must be exact and above 0, such as "25 / 2", not {step!r}.')
    if not isinstance(values, list | tuple) or not values:
        raise InputError(f"values must be a list of printed numbers, not {values!r}.")
    origins = [0.0] * len(values) if origin is None else origin
    if len(origins) != len(values):
        raise InputError(f"origin must hold one number for each of the {len(values)} values.")
    nearest, fits = [], True
    for value, start in zip(values, origins, strict=True):
        steps = (rounded(value, truncated) - exact(start)) / spacing
        inside = steps.whole_numbers()
        count = inside[0] if inside else round((steps.low + steps.high) / 2)
        nearest.append(f"{start + count * spacing.low:.5g}".replace("-", "−"))
        fits = fits and bool(inside)
    return Comparison(
        ", ".join(map(str, values)), f"the nearest possible is {', '.join(nearest)}", fits
    )


def t_test_power(
    d: float, n: int, power: Printed, alpha: float = 0.05, tails: int = 2, truncated: bool = False
) -> Comparison:
    """Check the power of a one-sample or paired t test for the exact effect size `d`.

    Parameters
    ----------
    d : float
        The mean difference over the standard deviation of the differences.
    n : int
        The number of people.
    power : str
        As printed, from 0 to 1.
    alpha : float
        The level of the test.
    tails : 1 or 2
        Whether the test is one-sided or two-sided.
    truncated : bool
        Whether digits may have been cut off in place of being rounded.

    Returns
    -------
    Comparison
        Whether the numbers fit, and what they give.
    """
    one_of("tails", tails, (1, 2))
    df, shift = whole_number("n", n, minimum=2) - 1, abs(d) * math.sqrt(n)
    critical = special.stdtrit(df, 1 - alpha / tails)
    from scipy import stats  # slow to import, and a build needs it for this check alone

    computed = stats.nct.sf(critical, df, shift)
    if tails == 2:
        computed += stats.nct.sf(critical, df, -shift)
    if not math.isfinite(computed):
        raise InputError(f"The power for d = {d} and n = {n} cannot be computed. Check both.")
    fits = exact(float(computed)).overlaps(allowed(power, truncated))
    return Comparison(f"d = {d}, n = {n}, power {power}", f"power = {computed:.2f}", fits)


def arithmetic(expression: str, result: Printed, truncated: bool = False) -> Comparison:
    """Check a sum, a conversion or degrees of freedom.

    `result` may begin with a relation, as in "<= 500".

    Parameters
    ----------
    expression : str
        Numbers with + - * /, brackets and sqrt(). A number with a decimal point is rounded. A whole
        number is exact, unless a tilde marks it as rounded.
    result : str or int
        What the paper gives for it, written in the same way.
    truncated : bool
        Whether digits may have been cut off in place of being rounded.

    Returns
    -------
    Comparison
        Whether the numbers fit, and what they give.

    Examples
    --------
    >>> arithmetic("439 + 22 + 44", "<= 500").computed
    '439 + 22 + 44 = 505'
    """
    relation, other_side = split_relation(result)
    computed = evaluate(expression, truncated)
    fits = computed.overlaps(beyond(relation, evaluate(other_side, truncated)))
    shown = expression.replace("~", "").replace("*", "×").replace(" - ", " − ")
    return Comparison(str(result), f"{shown} = {computed.in_words(5)}", fits)
