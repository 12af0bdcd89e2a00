"""Whether a printed p-value follows from its statistic."""

from collections.abc import Sequence
from itertools import product

from scipy import special

from wmrep.core._checks import one_of, whole_number
from wmrep.core._errors import InputError
from wmrep.core.printed._comparison import Comparison, pair
from wmrep.core.printed._intervals import Interval, Printed, allowed, exact, rounded, split_relation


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
    if relation == "=" and isinstance(p, str) and number.isdecimal():
        raise InputError(
            f'p = {p} has no decimals, so any p would fit. Write a bound, as "< 0.001".'
        )
    fits = computed.overlaps(allowed(p, truncated))
    digits = 3 if len(number) > 5 and relation == "=" else 2  # enough to show a miss
    return Comparison(
        f"{statistic}, p {relation} {number}", f"p = {computed.in_words(digits)}", fits
    )


def t_test(
    t: Printed, df: Printed, p: Printed, tails: int = 2, n_tests: int = 1, truncated: bool = False
) -> Comparison:
    """Check a p-value against its t.

    Parameters
    ----------
    t, p : str
        As printed. `p` may be a bound, such as "< 0.05".
    df : int or str
        The degrees of freedom.
    tails : 1 or 2
        A one-sided test is taken to point the way of the result.
    n_tests : int
        The factor of a Bonferroni correction.
    truncated : bool
        Whether digits may have been cut off in place of being rounded.

    Returns
    -------
    Comparison
        Whether the numbers fit, and what they give.

    Examples
    --------
    >>> t_test("2.61", 24, "< 0.01")
    Comparison(printed='t(24) = 2.61, p < 0.01', computed='p = 0.015 to 0.016', fits=False)
    """
    # The square of t has the F distribution with one degree of freedom for the effect.
    two_sided = _p_of_f(rounded(t, truncated).squared(), exact(1), rounded(df, truncated))
    return _against_p(f"t({df}) = {t}", two_sided, p, tails, n_tests, truncated)


def f_test(
    f: Printed, df: Sequence[Printed], p: Printed, tails: int = 2, truncated: bool = False
) -> Comparison:
    """Check a p-value against its F. Only an F with one effect `df` can have `tails` = 1.

    Parameters
    ----------
    f, p : str
        As printed. `p` may be a bound, such as "< 0.05".
    df : two of int or str
        The degrees of freedom of the effect and of the error.
    tails : 1 or 2
        With 1, the usual p of F is halved.
    truncated : bool
        Whether digits may have been cut off in place of being rounded.

    Returns
    -------
    Comparison
        Whether the numbers fit, and what they give.
    """
    df_effect, df_error = pair("df", df, truncated)
    if tails == 1 and df_effect != exact(1):
        raise InputError("Only an F with one degree of freedom for the effect has a direction.")
    computed = _p_of_f(rounded(f, truncated), df_effect, df_error)
    return _against_p(f"F({df[0]}, {df[1]}) = {f}", computed, p, tails, 1, truncated)


def r_squared(
    r2: Printed, n: int, p: Printed, tails: int = 2, truncated: bool = False
) -> Comparison:
    """Check a p-value against a squared correlation of `n` pairs: F = (n - 2) R² / (1 - R²).

    Parameters
    ----------
    r2, p : str
        As printed. `p` may be a bound, such as "< 0.05".
    n : int
        The number of pairs.
    tails : 1 or 2
        A one-sided test is taken to point the way of the result.
    truncated : bool
        Whether digits may have been cut off in place of being rounded.

    Returns
    -------
    Comparison
        Whether the numbers fit, and what they give.
    """
    df = whole_number("n", n, minimum=3) - 2
    share = rounded(r2, truncated)
    if not share.overlaps(Interval(0, 1)):
        raise InputError(f"R² lies between 0 and 1, so it cannot be {r2}.")
    low, high = max(share.low, 0), min(share.high, 1 - 1e-12)
    f = Interval(df * low / (1 - low), df * high / (1 - high))
    computed = _p_of_f(f, exact(1), exact(df))
    return _against_p(f"R² = {r2} with n = {n}", computed, p, tails, 1, truncated)
