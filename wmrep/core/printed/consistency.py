"""Checks of printed numbers against one another. They need no data, and know no paper.

Each check takes numbers as text, so that their last digit is known, and counts as `int`. It asks
whether any values that would be printed so can all be true at once. With `truncated`, digits may
have been cut off in place of being rounded.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import product

from scipy import special

from wmrep.core.checks import one_of, whole_number
from wmrep.core.errors import InputError
from wmrep.core.printed.intervals import (
    Interval,
    Printed,
    allowed,
    beyond,
    evaluate,
    exact,
    rounded,
    split_relation,
)


@dataclass(frozen=True)
class Comparison:
    """What was `printed`, what the other numbers give (`computed`), and whether the two fit."""

    printed: str
    computed: str
    fits: bool


def _pair(name: str, values: Sequence[Printed], truncated: bool) -> tuple[Interval, Interval]:
    if not isinstance(values, list | tuple) or len(values) != 2:
        raise InputError(f"{name} must be a list of two numbers, not {values!r}.")
    return rounded(values[0], truncated), rounded(values[1], truncated)


def _p_of_f(f: Interval, df_effect: Interval, df_error: Interval) -> Interval:
    """Return the upper tail of F, over the corners of the three intervals."""
    if min(df_effect.low, df_error.low) <= 0 or f.high < 0:
        raise InputError("Degrees of freedom must be above 0, and F cannot be negative.")
    corners = product(*((part.low, part.high) for part in (df_effect, df_error, abs(f))))
    tails = [float(special.fdtrc(*corner)) for corner in corners]
    return Interval(min(tails), max(tails))


def _against_p(
    statistic: str, two_sided: Interval, p: Printed, tails: int, n_tests: int, truncated: bool
) -> Comparison:
    one_of("tails", tails, (1, 2))
    factor = whole_number("n_tests", n_tests, minimum=1) * tails / 2
    computed = Interval(min(two_sided.low * factor, 1), min(two_sided.high * factor, 1))
    relation, number = split_relation(p)
    fits = computed.overlaps(allowed(p, truncated))
    digits = 3 if len(number) > 5 and relation == "=" else 2  # enough to show a miss
    return Comparison(
        f"{statistic}, p {relation} {number}", f"p = {computed.in_words(digits)}", fits
    )


def t_test(
    t: Printed, df: Printed, p: Printed, tails: int = 2, n_tests: int = 1, truncated: bool = False
) -> Comparison:
    """Check a p-value against its t. `n_tests` is a Bonferroni factor.

    >>> t_test("2.61", 24, "< 0.01")
    Comparison(printed='t(24) = 2.61, p < 0.01', computed='p = 0.015 to 0.016', fits=False)
    """
    # The square of t has the F distribution with one degree of freedom for the effect.
    two_sided = _p_of_f(rounded(t, truncated).squared(), exact(1), rounded(df, truncated))
    return _against_p(f"t({df}) = {t}", two_sided, p, tails, n_tests, truncated)


def f_test(
    f: Printed, df: Sequence[Printed], p: Printed, tails: int = 2, truncated: bool = False
) -> Comparison:
    """Check a p-value against its F. Only an F with one effect `df` can have `tails` = 1."""
    df_effect, df_error = _pair("df", df, truncated)
    if tails == 1 and df_effect != exact(1):
        raise InputError("Only an F with one degree of freedom for the effect has a direction.")
    computed = _p_of_f(rounded(f, truncated), df_effect, df_error)
    return _against_p(f"F({df[0]}, {df[1]}) = {f}", computed, p, tails, 1, truncated)


def r_squared(
    r2: Printed, n: int, p: Printed, tails: int = 2, truncated: bool = False
) -> Comparison:
    """Check a p-value against a squared correlation of `n` pairs: F = (n - 2) R² / (1 - R²)."""
    df = whole_number("n", n, minimum=3) - 2
    share = rounded(r2, truncated)
    if not share.overlaps(Interval(0, 1)):
        raise InputError(f"R² lies between 0 and 1, so it cannot be {r2}.")
    low, high = max(share.low, 0), min(share.high, 1 - 1e-12)
    f = Interval(df * low / (1 - low), df * high / (1 - high))
    computed = _p_of_f(f, exact(1), exact(df))
    return _against_p(f"R² = {r2} with n = {n}", computed, p, tails, 1, truncated)


def mean_of_counts(
    mean: Printed, n: int, sd: Printed | None = None, truncated: bool = False
) -> Comparison:
    """Check that `n` whole numbers can have this mean, and this sample SD if one is given.

    Their sum must be whole. So must their sum of squares, which is odd just if the sum is.
    """
    whole_number("n", n, minimum=2)
    printed = f"mean {mean}, n = {n}" if sd is None else f"mean {mean}, SD {sd}, n = {n}"
    totals = rounded(mean, truncated) * exact(n)
    if not totals.whole_numbers():
        below = math.floor(totals.low)
        nearest = [f"{total} / {n} = {total / n:.5g}" for total in (below, below + 1)]
        return Comparison(printed, f"nearest possible means: {' and '.join(nearest)}", False)
    for total in totals.whole_numbers():
        if sd is None or _sd_is_possible(total, n, rounded(sd, truncated)):
            return Comparison(printed, f"{total} / {n} = {total / n:.5g}", True)
    return Comparison(printed, "no whole sum of squares gives this SD", False)


def _sd_is_possible(total: int, n: int, sd: Interval) -> bool:
    squares = exact(n - 1) * sd.squared() + exact(total**2 / n)
    return any(square % 2 == total % 2 for square in squares.whole_numbers()[:2])


def share_of_counts(percent: Printed, n: int, truncated: bool = False) -> Comparison:
    """Check that a whole number out of `n` gives this percentage."""
    counts = rounded(percent, truncated) * exact(whole_number("n", n, minimum=1) / 100)
    possible = [count for count in counts.whole_numbers() if 0 <= count <= n]
    below = min(max(math.floor(counts.low), 0), n - 1)
    shown = possible[:1] or [below, below + 1]
    shares = " and ".join(f"{count} / {n} = {100 * count / n:.4g}%" for count in shown)
    computed = shares if possible else f"nearest possible shares: {shares}"
    return Comparison(f"{percent}% of {n}", computed, bool(possible))


def sd_in_range(
    mean: Printed, sd: Printed, extremes: Sequence[Printed], n: int, truncated: bool = False
) -> Comparison:
    """Check a sample SD against the mean and the two `extremes` of `n` values.

    The SD is smallest if all other values are equal. It cannot exceed that of values which all
    lie at the extremes.
    """
    whole_number("n", n, minimum=3)
    smallest, largest = _pair("extremes", extremes, truncated)
    centre = rounded(mean, truncated)
    printed = f"mean {mean}, SD {sd}, from {extremes[0]} to {extremes[1]}, n = {n}"
    below, above = centre - smallest, largest - centre
    if min(below.high, above.high) < 0:
        return Comparison(printed, "the mean lies outside the range", False)
    least = below.squared() + above.squared() + (above - below).squared() / exact(n - 2)
    most = exact(n) * below * above
    if least.low > most.high:
        return Comparison(printed, "the mean lies too near one end of the range", False)
    possible = (Interval(least.low, most.high) / exact(n - 1)).root()
    fits = possible.overlaps(rounded(sd, truncated))
    return Comparison(printed, f"SD can be {possible.in_words(3)}", fits)


def paired_t(
    means: Sequence[Printed],
    sds: Sequence[Printed],
    n: int,
    t: Printed,
    sd_of_sum: Printed | None = None,
    truncated: bool = False,
) -> Comparison:
    """Check the size of a paired t against the two conditions' means and SDs.

    The differences have the variance s1² + s2² - 2 r s1 s2. So t implies a correlation r between
    the conditions, which must lie between -1 and 1. The SD of each person's sum fixes r, and so t.
    """
    first, second = _pair("means", means, truncated)
    s1, s2 = _pair("sds", sds, truncated)
    scaled_difference = abs(first - second) * exact(math.sqrt(whole_number("n", n, minimum=2)))
    size = abs(rounded(t, truncated))
    variances = s1.squared() + s2.squared()
    printed = f"{means[0]} (SD {sds[0]}) against {means[1]} (SD {sds[1]}), t({n - 1}) = {t}"
    if sd_of_sum is not None:
        spread = (exact(2) * variances - rounded(sd_of_sum, truncated).squared()).root()
        computed = scaled_difference / spread
        return Comparison(
            f"{printed}; SD of the sum {sd_of_sum}",
            f"|t| = {computed.in_words()}",
            computed.overlaps(size),
        )
    r = (variances - (scaled_difference / size).squared()) / (exact(2) * s1 * s2)
    if r.overlaps(Interval(-1, 1)):
        r = Interval(max(r.low, -1), min(r.high, 1))
    words = f"implies a correlation of {r.in_words(2)}"
    return Comparison(printed, words, r.overlaps(Interval(-1, 1)))


def on_grid(
    values: Sequence[Printed],
    step: str,
    origin: Sequence[float] | None = None,
    truncated: bool = False,
) -> Comparison:
    """Check that each value lies a whole number of steps from its `origin` (by default, 0).

    `step` is exact, and written with whole numbers, such as "2 / 1001".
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
        nearest.append(f"{start + count * spacing.low:.5g}")
        fits = fits and bool(inside)
    return Comparison(", ".join(map(str, values)), f"nearest possible: {', '.join(nearest)}", fits)


def t_test_power(
    d: float, n: int, power: Printed, alpha: float = 0.05, tails: int = 2, truncated: bool = False
) -> Comparison:
    """Check the power of a one-sample or paired t test for the exact effect size `d`."""
    one_of("tails", tails, (1, 2))
    df, shift = whole_number("n", n, minimum=2) - 1, abs(d) * math.sqrt(n)
    critical = special.stdtrit(df, 1 - alpha / tails)
    computed = 1 - special.nctdtr(df, shift, critical)
    if tails == 2:
        computed += special.nctdtr(df, shift, -critical)
    fits = exact(float(computed)).overlaps(allowed(power, truncated))
    return Comparison(f"d = {d}, n = {n}, power {power}", f"power = {computed:.2f}", fits)


def arithmetic(expression: str, result: Printed, truncated: bool = False) -> Comparison:
    """Check a sum, a conversion or degrees of freedom. Both sides are read by `evaluate`.

    `result` may begin with a relation, as in "<= 500".

    >>> arithmetic("439 + 22 + 44", "<= 500").computed
    '439 + 22 + 44 = 505'
    """
    relation, other_side = split_relation(result)
    computed = evaluate(expression, truncated)
    fits = computed.overlaps(beyond(relation, evaluate(other_side, truncated)))
    shown = expression.replace("~", "").replace("*", "×").replace(" - ", " − ")
    return Comparison(str(result), f"{shown} = {computed.in_words(5)}", fits)
