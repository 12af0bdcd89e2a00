"""The three ways to write a non-target down, and which of them the responses bear out."""

import numpy as np

from wmrep.core._checks import Array, one_of
from wmrep.core._circular import wrap
from wmrep.core.mixture._rough_fit import peak, rough_fit

CODINGS = {
    "angle": "angles on the target's scale",
    "relative": "non-target minus target",
    "error": "response minus non-target",
}
FEWEST_TRIALS = 20
FAR_BETTER = 7.0  # in log-likelihood: the data are over 1000 times as likely
SWAP_SHARES = (0.05, 0.15, 0.3, 0.5, 0.7, 0.9, 0.99)  # of the responses that miss the target


def as_angles(written: Array, response: Array, target: Array, coding: str) -> Array:
    """Return non-targets (trials x non-targets) on the target's scale, not wrapped."""
    one_of("non_target_coding", coding, tuple(CODINGS))
    if coding == "relative":
        return target[:, None] + written
    if coding == "error":
        return response[:, None] - written
    return written


def as_written(angles: Array, response: Array, target: Array, coding: str) -> Array:
    """Undo `as_angles`."""
    if coding == "relative":
        return angles - target[:, None]
    return as_angles(angles, response, target, coding)


def swap_gains(
    response: Array, target: Array, written: Array, period: float, *, has_targets: bool
) -> dict[str, float]:
    """Return, for each reading, how much log-likelihood is gained by allowing swaps.

    Every trial must have a non-target. "reversed" reads them as target minus non-target.
    """
    errors = response - target
    fit = rough_fit(errors, period)
    remembered = (1 - fit.p_guess) * peak(errors, fit.kappa, period)

    def gain(deviations: Array) -> float:
        swapped = np.nanmean(peak(deviations, fit.kappa, period), axis=1)
        gains = [0.0]
        for share in SWAP_SHARES:
            density = remembered + fit.p_guess * (share * swapped + 1 - share)
            gains.append(np.log(density / (remembered + fit.p_guess)).sum())
        return float(max(gains))

    gains = {
        "relative": gain(errors[:, None] - written),
        # Any small numbers look like swaps when read as errors, so they must do better on their
        # own trial than on the next.
        "error": gain(written) - gain(np.roll(written, 1, axis=0)),
        "reversed": gain(errors[:, None] + written),
    }
    gains["angle"] = gain(response[:, None] - written) if has_targets else gains["relative"]
    return gains


def coding_doubt(angles: Array, coding: str, period: float) -> str:
    """Return a warning if the non-targets seem to be written otherwise than `coding` says.

    `angles` is responses x (response, target, non-targets) in degrees, as read with `coding`.
    """
    angles = angles[np.isfinite(angles[:, 2:]).any(axis=1)]
    if len(angles) < FEWEST_TRIALS:
        return ""
    response, target, others = angles[:, 0], angles[:, 1], angles[:, 2:]
    written = as_written(others, response, target, coding)
    gains = swap_gains(response, target, written, period, has_targets=bool(target.any()))
    best = max(gains, key=lambda name: gains[name])
    own = max(gains[coding], 0)
    if gains[best] > max(own + FAR_BETTER, 2 * own):
        found = f"The non-targets were read as {CODINGS[coding]}, but fit far better as"
        if best == "reversed":
            return (
                f"{found} target minus non-target. If so, or if the errors are target minus "
                "response, reverse that sign and set `non_target_coding` to `relative`."
            )
        return (
            f"{found} {CODINGS[best]}. If that is what they are, the swap and guess rates are "
            f"wrong: set `non_target_coding` to `{best}`."
        )
    is_target = np.abs(wrap(others - target[:, None], period)) < 1e-3
    if is_target.any(axis=1).mean() > 0.9:
        return (
            "On nearly every trial one non-target equals the target, so target reports count as "
            "swaps. Give only the other items as `non_targets`."
        )
    return ""
