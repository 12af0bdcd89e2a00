"""Signs that responses and targets lie on another circle than the one assumed. In degrees."""

import numpy as np
from scipy.special import xlogy

from wmrep.core._checks import Array
from wmrep.core._circular import wrap
from wmrep.core.mixture._rough_fit import rough_fit

FEWEST_TRIALS = 20  # random targets then share a half circle once in 26,000 samples
ROUNDING = 0.5  # degrees; 3.14 radians are not quite half a turn
HALF_A_TURN = (
    "If the feature is an orientation, set `period` to half a turn (180 degrees or 3.1416 "
    "radians). If it is not, set `period` to a full turn."
)


def _span(angles: Array) -> float:
    """Return the length of the shortest arc that holds all the angles."""
    places = np.unique(angles % 360)
    return float(360 - np.diff(places, append=places[0] + 360).max())


def _fill_half_a_circle(response: Array, target: Array) -> bool:
    return 160 < _span(np.concatenate([response, target])) <= 180 + ROUNDING


def _in_half_a_circle(response: Array, target: Array) -> bool:
    n_places = len(np.unique(target % 360))
    if n_places == 2:  # two targets always share a half circle, so the responses must tell
        return _fill_half_a_circle(response, target)
    return n_places > 2 and _span(target) <= 180 + ROUNDING


def _stops_at_a_quarter_turn(sizes: Array) -> bool:
    """Whether absolute errors of at most 90 degrees have a flat floor that ends there."""
    on_half = rough_fit(sizes, 180)
    gain = on_half.gain + len(sizes) * np.log(2) - rough_fit(sizes, 360).gain
    n_guesses = len(sizes) * on_half.p_guess
    # Long tails also pass for guesses, but they fade before they reach the edge. A flat floor
    # has a sixth of its errors there.
    at_the_edge = np.sum(sizes > 75)
    if gain > 13:
        return bool(at_the_edge >= max(2, n_guesses / 15))
    return bool(gain > max(6, n_guesses / 2) and at_the_edge >= 3)


def _gains_as_orientations(sizes: Array) -> tuple[float, float]:
    """Return by how much two readings as orientations beat the full circle in log-likelihood.

    An orientation's error is written as it is, or half a turn away. That happens on a fixed share
    of trials if a response names either end of a bar. If two orientations were subtracted and
    never wrapped, it happens more often the larger the error is.
    """
    n = len(sizes)
    n_far = np.sum(sizes > 90)
    gain = rough_fit(sizes, 180).gain + n * np.log(2) - rough_fit(sizes, 360).gain
    either_end = xlogy(n_far, n_far / n) + xlogy(n - n_far, 1 - n_far / n)
    never_wrapped = np.log(np.maximum(1 - sizes / 180, 0.5 / 180)).sum()
    return gain + either_end, gain + never_wrapped


def _has_second_peak(sizes: Array, has_targets: bool) -> bool:
    either_end, never_wrapped = _gains_as_orientations(sizes)
    far_better = max(10, 0.01 * len(sizes))
    opposite = int(np.sum(sizes > 155))
    if np.sum(sizes < 25) < opposite / 4:  # the only peak, so the responses are shifted
        return False
    if either_end > far_better and opposite > max(5, np.sum(sizes > 90) / 2):
        return True
    beside = int(np.sum(sizes > 130)) - opposite
    return bool(not has_targets and never_wrapped > far_better and opposite > max(2, 0.8 * beside))


def orientation_doubt(
    response: Array, target: Array, non_targets: Array, *, is_part: bool = False
) -> str:
    """Return a warning if data that are fitted on the full circle look like orientations.

    `response` and `target` hold no NaN, and `non_targets` is responses x non-targets. With
    `is_part` they are one condition among several, which may well be one half of the screen.
    """
    if len(response) < FEWEST_TRIALS:
        return ""
    if _in_half_a_circle(response, target) and (
        not is_part or _fill_half_a_circle(response, target)
    ):
        return f"The targets cover at most half of the circle. {HALF_A_TURN}"
    sizes = np.abs(wrap(response - target, 360))
    if sizes.max() <= 90 + ROUNDING:
        if _stops_at_a_quarter_turn(sizes):
            return f"No error exceeds a quarter turn, as half of all guesses should. {HALF_A_TURN}"
        return ""
    # Swaps to an item opposite the target make a second peak too.
    has_opposite = (np.abs(wrap(non_targets - target[:, None], 360)) > 160).any(axis=1)
    sizes = sizes[~has_opposite]
    if len(sizes) >= FEWEST_TRIALS and _has_second_peak(sizes, bool(target.any())):
        return f"The errors have a second peak, half a turn from the target. {HALF_A_TURN}"
    return ""


def full_circle_doubt(response: Array, target: Array) -> str:
    """Return a warning if data that are fitted on half a circle fill a whole one."""
    sizes = np.abs(wrap(response - target, 360))
    if np.sum(sizes > 90 + ROUNDING) < FEWEST_TRIALS or _in_half_a_circle(response, target):
        return ""
    either_end, never_wrapped = _gains_as_orientations(sizes)
    if either_end < -10 and (target.any() or never_wrapped < 0):
        return (
            "The period is half a turn, but the errors spread over a whole one, with no peak "
            "opposite the target. If the angles are colours or locations, or orientations that "
            "were already doubled, leave `period` out."
        )
    return ""


def origin_doubt(response: Array, target: Array, period: float) -> str:
    """Return a warning if responses count from another origin than targets, or the other way."""
    if len(response) < FEWEST_TRIALS:
        return ""
    stretch = 2 * np.pi / period
    mean = np.exp(1j * stretch * (response - target)).mean()
    mirrored = np.exp(1j * stretch * (response + target)).mean()
    # By chance, the squared length of a mean of n unit vectors passes 14 / n once in a million.
    clear = np.sqrt(14 / len(response))
    if abs(mirrored) > max(clear, 2 * abs(mean)):
        return (
            "The responses turn the other way round than the targets, as when one is clockwise "
            "and the other is not. No parameter mends that: put both on one scale."
        )
    if abs(mean) > clear and abs(np.angle(mean)) > np.pi / 3:
        return (
            f"The responses centre {np.angle(mean) / stretch:.0f}° from the targets, so the two "
            "may count from different origins. Put both on one scale, or set `fit_bias`."
        )
    return ""


def circle_doubt(
    angles: Array, period: float | None, *, fit_bias: bool = False, is_part: bool = False
) -> str:
    """Return the first of this module's warnings that applies, or nothing.

    `angles` is responses x (response, target, non-targets). `period` is None if none was given.
    """
    response, target = angles[:, 0], angles[:, 1]
    found = ""
    if period is None:
        found = orientation_doubt(response, target, angles[:, 2:], is_part=is_part)
    elif abs(period - 180) < ROUNDING:
        found = full_circle_doubt(response, target)
    if not found and not fit_bias:
        found = origin_doubt(response, target, period or 360)
    return found
