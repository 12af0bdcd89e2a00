"""The task, its colour wheel, and simulated people who do it. Angles are in degrees."""

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from wmrep.core._checks import Array, _count
from wmrep.core._errors import InputError
from wmrep.core._seeds import stream
from wmrep.studies.pagnotta2024 import design

_D65 = np.array([0.95047, 1.0, 1.08883])
_XYZ_TO_SRGB = np.array(
    [[3.2406, -1.5372, -0.4986], [-0.9689, 1.8758, 0.0415], [0.0557, -0.2040, 1.0570]]
)


def lab_to_rgb(lab: ArrayLike) -> Array:
    """Convert ... x (L*, a*, b*) under D65 to sRGB from 0 to 1, clipped to the screen's gamut."""
    lightness, a, b = np.moveaxis(np.asarray(lab, dtype=float), -1, 0)
    root = (lightness[..., None] + 16) / 116 + np.stack([a / 500, 0 * a, -b / 200], axis=-1)
    xyz = _D65 * np.where(root > 6 / 29, root**3, 3 * (6 / 29) ** 2 * (root - 4 / 29))
    linear = (xyz @ _XYZ_TO_SRGB.T).clip(0, 1)
    return np.where(linear > 0.0031308, 1.055 * linear ** (1 / 2.4) - 0.055, 12.92 * linear)


def colour_wheel() -> Array:
    """Return the task's colours, segments x (L*, a*, b*)."""
    hue = 2 * np.pi * np.arange(design.N_COLOURS) / design.N_COLOURS
    circle = np.column_stack([0 * hue, np.cos(hue), np.sin(hue)])
    return np.array(design.WHEEL_CENTRE) + design.WHEEL_RADIUS * circle


def _spaced(rng: np.random.Generator, n_trials: int, n_values: int, period: int) -> Array:
    """Draw trials x items from range(n_values), at least MIN_GAP apart on a circle of `period`."""
    values = np.zeros((n_trials, design.N_ITEMS), dtype=int)
    first, second = np.triu_indices(design.N_ITEMS, 1)
    while True:
        gaps = np.abs(values[:, first] - values[:, second])
        crowded = np.minimum(gaps, period - gaps).min(axis=1) < design.MIN_GAP
        if not crowded.any():
            return values
        values[crowded] = rng.integers(n_values, size=(crowded.sum(), design.N_ITEMS))


def _recalled_items(rng: np.random.Generator, n_trials: int, p_swap: float) -> Array:
    """Return trials x reports: the item whose location each cue brings to mind."""
    recalled = np.tile(np.arange(design.N_ITEMS), (n_trials, 1))
    one, other = rng.permuted(recalled, axis=1).T[:2]
    swapped = rng.random(n_trials) < p_swap
    both_ways = swapped & (rng.random(n_trials) < 0.5)
    recalled[swapped, one[swapped]] = other[swapped]
    recalled[both_ways, other[both_ways]] = one[both_ways]
    return recalled


def simulate_trials(
    number: int,
    seed: int = 0,
    *,
    n_trials: int = design.N_TRIALS,
    swap_scale: float = 1.0,
    guess_in_hemifield: bool = False,
) -> pd.DataFrame:
    """Return one simulated person's trials, as `design.Subject.behaviour` does.

    People differ in their rate of binding failures (25 to 45% of trials, times `swap_scale`;
    half of them reciprocal), in the SD of a remembered location (7 to 12 degrees, varying from
    trial to trial), in lapses (2 to 8% of reports) and in MEG artifacts (5 to 25% of trials).
    A lapse lands anywhere on the circle, or with `guess_in_hemifield` where an item could be.

    Further columns: `colour_1` to `colour_3` (segments of the wheel), and `true_swaps`, the
    number of cues that were bound to another item's location (0, 1 or 2).
    """
    _count("n_trials", n_trials, minimum=1)
    if not 0 <= swap_scale <= 2:
        raise InputError(f"swap_scale must be from 0 (no swaps) to 2, not {swap_scale!r}.")
    rng = stream(seed, "pagnotta2024 behaviour", number)
    p_swap, sd, p_lapse, p_artifact = rng.uniform([0.25, 7, 0.02, 0.05], [0.45, 12, 0.08, 0.25])

    n_blocks = design.N_TRIALS // design.TRIALS_PER_BLOCK
    left_blocks = rng.permutation(np.arange(n_blocks) % 2 == 1)
    block = np.arange(n_trials) * n_blocks // n_trials
    left = left_blocks[block]
    lowest = np.where(left, 180, 0)[:, None] - design.HALF_ARC
    presented = lowest + _spaced(rng, n_trials, 2 * design.HALF_ARC + 1, 360)
    colours = _spaced(rng, n_trials, design.N_COLOURS, design.N_COLOURS)

    recalled = _recalled_items(rng, n_trials, swap_scale * p_swap)
    spread = sd * rng.lognormal(0, 0.25, (n_trials, 1))
    remembered = rng.normal(np.take_along_axis(presented, recalled, axis=1), spread)
    arc = 2 * design.HALF_ARC if guess_in_hemifield else 360
    guesses = lowest + rng.uniform(0, arc, presented.shape)
    reported = np.where(rng.random(presented.shape) < p_lapse, guesses, remembered)
    return pd.DataFrame(
        {
            **dict(zip(design.PRESENTED, presented.T % 360.0, strict=True)),
            **dict(zip(design.REPORTED, reported.T % 360.0, strict=True)),
            "hemifield": np.where(left, "left", "right"),
            "has_meg": rng.random(n_trials) >= p_artifact,
            **{f"colour_{k}": column for k, column in enumerate(colours.T, 1)},
            "true_swaps": (recalled != np.arange(design.N_ITEMS)).sum(axis=1),
        }
    )
