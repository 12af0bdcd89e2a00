"""Whether printed means, shares and standard deviations are possible together."""

import math
from collections.abc import Sequence

from wmrep.core._checks import whole_number
from wmrep.core.printed._comparison import Comparison, pair
from wmrep.core.printed._intervals import Interval, Printed, exact, rounded


def mean_of_counts(
    mean: Printed, n: int, sd: Printed | None = None, truncated: bool = False
) -> Comparison:
    """Check that `n` whole numbers can have this mean, and this sample SD if one is given.

    Their sum must be whole. So must their sum of squares, which is odd just if the sum is.

    Parameters
    ----------
    mean : str
        As printed.
    n : int
        How many whole numbers were averaged.
    sd : str, optional
        Their standard deviation, with n - 1 in its denominator.
    truncated : bool
        Whether digits may have been cut off in place of being rounded.

    Returns
    -------
    Comparison
        Whether the numbers fit, and what they give.
    """
    whole_number("n", n, minimum=2)
    printed = f"mean {mean}, n = {n}" if sd is None else f"mean {mean}, SD {sd}, n = {n}"
    totals = rounded(mean, truncated) * exact(n)
    if not totals.whole_numbers():
        below = math.floor(totals.low)
        nearest = [f"{total} / {n} = {total / n:.5g}" for total in (below, below + 1)]
        return Comparison(printed, f"the nearest possible means are {' and '.join(nearest)}", False)
    for total in totals.whole_numbers():
        if sd is None or _sd_is_possible(total, n, rounded(sd, truncated)):
            return Comparison(printed, f"{total} / {n} = {total / n:.5g}", True)
    return Comparison(printed, "no whole sum of squares gives this SD", False)


def _sd_is_possible(total: int, n: int, sd: Interval) -> bool:
    squares = exact(n - 1) * sd.squared() + exact(total**2 / n)
    return any(square % 2 == total % 2 for square in squares.whole_numbers()[:2])


def share_of_counts(percent: Printed, n: int, truncated: bool = False) -> Comparison:
    """Check that a whole number out of `n` gives this percentage.

    Parameters
    ----------
    percent : str
        As printed, without the sign for percent.
    n : int
        The size of the whole.
    truncated : bool
        Whether digits may have been cut off in place of being rounded.

    Returns
    -------
    Comparison
        Whether the numbers fit, and what they give.
    """
    counts = rounded(percent, truncated) * exact(whole_number("n", n, minimum=1) / 100)
    possible = [count for count in counts.whole_numbers() if 0 <= count <= n]
    below = min(max(math.floor(counts.low), 0), n - 1)
    shown = possible[:1] or [below, below + 1]
    shares = " and ".join(f"{count} / {n} = {100 * count / n:.4g}%" for count in shown)
    computed = shares if possible else f"the nearest possible shares are {shares}"
    return Comparison(f"{percent}% of {n}", computed, bool(possible))


def sd_in_range(
    mean: Printed, sd: Printed, extremes: Sequence[Printed], n: int, truncated: bool = False
) -> Comparison:
    """Check a sample SD against the mean and the two `extremes` of `n` values.

    The SD is smallest if all other values are equal. It cannot exceed that of values which all
    lie at the extremes.

    Parameters
    ----------
    mean, sd : str
        As printed, in one unit.
    extremes : two of int or str
        The smallest and the largest value.
    n : int
        The number of values.
    truncated : bool
        Whether digits may have been cut off in place of being rounded.

    Returns
    -------
    Comparison
        Whether the numbers fit, and what they give.
    """
    whole_number("n", n, minimum=3)
    smallest, largest = pair("extremes", extremes, truncated)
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

    Parameters
    ----------
    means, sds : two of str
        Each condition's mean and standard deviation over people, in one unit.
    n : int
        The number of people.
    t : str
        As printed. Its sign is ignored.
    sd_of_sum : str, optional
        The standard deviation of each person's sum of the two conditions.
    truncated : bool
        Whether digits may have been cut off in place of being rounded.

    Returns
    -------
    Comparison
        Whether the numbers fit, and what they give.
    """
    first, second = pair("means", means, truncated)
    s1, s2 = pair("sds", sds, truncated)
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
    if size.low == 0:  # a t of 0 fixes no correlation, and only says that the means are alike
        smallest = scaled_difference / (s1 + s2)
        return Comparison(printed, f"|t| is at least {smallest.low:.2g}", smallest.low <= size.high)
    r = (variances - (scaled_difference / size).squared()) / (exact(2) * s1 * s2)
    if r.overlaps(Interval(-1, 1)):
        r = Interval(max(r.low, -1), min(r.high, 1))
    words = f"implies a correlation of {r.in_words(2)}"
    return Comparison(printed, words, r.overlaps(Interval(-1, 1)))
