"""Simulated people: their reports, and MEG whose alpha phase wanders more on swap trials.

The MEG comes from dipoles in a template head. Angles are in degrees, and times in seconds.

The planted effects borrow from the paper, so finding them again says nothing about it. The swap
effect is in alpha, parieto-occipital and opposite the stimuli, as the paper reports. `FRONTAL` is
within 6 mm of the first peak of its Table 2, and `ENCODING` is the time of the cluster in its
Figure 6. Posterior alpha grows in the delay, as in its Figure 7. People differ about as much in
the variability of their frequency as the paper's do (its section 2.3).
"""

from dataclasses import dataclass
from functools import cache, lru_cache

import mne
import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import stats
from scipy.ndimage import gaussian_filter1d
from scipy.signal import lfilter

from wmrep.core._checks import Array, bounded_count, positive_number
from wmrep.core._errors import InputError
from wmrep.core._kernels.draws import add_uniform
from wmrep.core._seeds import stream
from wmrep.studies._simulate.signals import drifting_phase, pink_noise, sustained, visual_response
from wmrep.studies.pagnotta2024 import design
from wmrep.studies.pagnotta2024._head import forward_model, helmet, outside_skull, skull_centre

__all__ = [
    "TOY_SFREQ", "TOY_TIMES", "SimulatedSubject", "frequency_scenarios", "memory_sensors",
    "paper_like_counts", "patch_rows", "patch_trials", "planted_places", "simulate_trials",
]  # fmt: skip

# Alpha sources of the left hemisphere in MNI mm; each has a mirror image on the right.
PARIETO_OCCIPITAL, OCCIPITAL, FRONTAL = (-30, -68, 36), (-14, -88, 4), (-30, 4, 50)
_PLACES = np.array([PARIETO_OCCIPITAL, OCCIPITAL, FRONTAL])[:, None] * [[1, 1, 1], [-1, 1, 1]]
_MEMORY, _VISUAL, _ENCODING = range(3)
PLACE_SD, N_VARIANTS = 4.0, 16  # people differ by this many mm, among this many places
N_BACKGROUND, N_BACKGROUND_PLACES = 32, 128
N_OTHER_ALPHA = 24  # of the background's sources, which have an alpha rhythm too

# Dipole moments in A m; ALPHA is in the order of the places.
ALPHA, OTHER_ALPHA = np.array([20e-9, 14e-9, 14e-9]), 9e-9
EVOKED, BACKGROUND = 25e-9, 25e-9
SENSOR_NOISE = 5e-15  # tesla per root hertz
DIFFUSION, SWAP_DIFFUSION = 1.5, 8.0  # rad^2 / s: always, and in the long run on top on a swap
SWAP_MEMORY = 0.15  # for about this many seconds, a swap's frequency stays on one side of its mean
# SDs of logarithms: alpha's size and its diffusion among people, and its size among trials.
SIZE_SD, DIFFUSION_SD, TRIAL_SD = 0.5, 0.6, 0.4
ENCODING = (0.0, 0.7)  # when the frontal phase wanders more on a single swap
DELAY_GAIN = 0.3  # posterior alpha grows by this share during the delay

# Mean, SD, smallest and largest count over the paper's subjects (section 4.2).
HP_COUNTS = (92.81, 88.06, 16, 439)
SWAP_COUNTS = (116.38, 47.79, 22, 196)
LP_COUNTS = (198.73, 64.03, 44, 328)
TOY_SFREQ = 100.0  # of the toy trials in Figure 4g
TOY_TIMES = np.arange(-0.2, 2.4, 1 / TOY_SFREQ)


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
    bounded_count("n_trials", n_trials, minimum=1)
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


@cache
def _helmet(sfreq: float) -> mne.Info:
    return helmet(sfreq)


@cache
def _lead_fields() -> tuple[Array, Array]:
    """Return sensors x (3 places x 2 sides x variants | background places) x 3 directions.

    People draw their sources from one pool, so that a process needs one forward model.
    """
    rng = stream(0, "pagnotta2024 source pool")
    variants = _PLACES[:, :, None] + rng.normal(0, PLACE_SD, (3, 2, N_VARIANTS, 3))
    anywhere = rng.uniform([-70, -105, -20], [70, 70, 80], (16 * N_BACKGROUND_PLACES, 3))
    depth = -outside_skull(anywhere)
    cortical = anywhere[(depth > 10) & (depth < 35)][:N_BACKGROUND_PLACES]
    places = np.vstack([variants.reshape(-1, 3), cortical])
    fields = forward_model(_helmet(design.SFREQ), places)["sol"]["data"]
    alpha, background = np.split(fields.reshape(design.N_SENSORS, -1, 3), [-len(cortical)], axis=1)
    return alpha.reshape(design.N_SENSORS, *variants.shape), background


@dataclass(frozen=True)
class _Brain:
    """One person. `fields` is sensors x (alpha sources, then background), in tesla."""

    fields: Array
    alpha_freq: float
    alpha_size: float
    strength: float
    diffusion: float


@lru_cache(maxsize=4)
def _brain(number: int, seed: int) -> _Brain:
    rng = stream(seed, "pagnotta2024 brain", number)
    alpha_pool, background_pool = _lead_fields()
    columns = []
    for kind, side in np.ndindex(3, 2):
        # Along the skull and across the midline's direction: MEG is blind to radial dipoles.
        along = np.cross(_PLACES[kind, side] - skull_centre(), [1, 0, 0])
        direction = along / np.linalg.norm(along) + rng.normal(0, 0.3, 3)
        field = alpha_pool[:, kind, side, rng.integers(N_VARIANTS)]
        columns.append(field @ direction / np.linalg.norm(direction))
    for place in rng.choice(background_pool.shape[1], N_BACKGROUND, replace=False):
        direction = rng.normal(size=3)
        columns.append(background_pool[:, place] @ direction / np.linalg.norm(direction))
    return _Brain(
        fields=np.column_stack(columns).astype(np.float32),
        alpha_freq=float(np.clip(rng.normal(10, 0.6), 8.5, 11.5)),
        alpha_size=float(rng.lognormal(0, SIZE_SD)),
        strength=float(rng.lognormal(0, 0.2)),
        diffusion=float(DIFFUSION * rng.lognormal(0, DIFFUSION_SD)),
    )


def _wandering_speed(rng: np.random.Generator, shape: tuple[int, ...], sfreq: float) -> Array:
    """Return the steps of a phase, in radians, whose variance grows by 1 a second in the long run.

    The steps change slowly. Independent ones would spread the rhythm's power far over the
    spectrum, and the paper found no difference in power.
    """
    kept = np.exp(-1 / (SWAP_MEMORY * sfreq))
    kicks = rng.standard_normal(shape) / np.sqrt(sfreq)
    return lfilter([1 - kept], [1, -kept], kicks)


def memory_source_distance(places: Array) -> Array:
    """Return the mm from each of places x 3 to the source that differs on every swap trial.

    That is the left parieto-occipital one, since left is opposite the stimuli after pooling.
    """
    return np.linalg.norm(places - np.array(PARIETO_OCCIPITAL), axis=1)


def planted_places(effect: str) -> Array:
    """Return places x 3 in MNI mm, after pooling, of the effect on "swap" or "single" trials."""
    return {"swap": _PLACES[_MEMORY, :1], "single": _PLACES[_ENCODING]}[effect]


def memory_sensors(n_sensors: int) -> Array:
    """Return the sensors that see the left parieto-occipital source best, the best first."""
    alpha_pool, _ = _lead_fields()
    seen = (alpha_pool[:, _MEMORY, 0] ** 2).sum(axis=(1, 2))
    return np.argsort(-seen)[:n_sensors]


@dataclass(frozen=True)
class SimulatedSubject:
    """A `design.Subject` from the generator.

    On a true swap, the frequency of the parieto-occipital source opposite the stimuli wanders from
    their onset to the end of the delay, so that its phase diffuses faster. On a single swap so does
    that of both frontal sources, during `ENCODING`. The added diffusion is `effect_size` times
    `SWAP_DIFFUSION`, and 0 makes all trials alike.
    `swap_amplitude` is a rival mechanism: a factor on that parieto-occipital source's size.
    `alpha_scale` is a factor on every alpha source, and 0 leaves no rhythm at all.
    """

    number: int
    seed: int = 0
    effect_size: float = 1.0
    sfreq: float = design.SFREQ
    n_trials: int = design.N_TRIALS
    swap_amplitude: float = 1.0
    alpha_scale: float = 1.0
    exchanged = False

    def __post_init__(self) -> None:
        if not 0 <= self.effect_size < np.inf:
            raise InputError(f"effect_size must be 0 or more, not {self.effect_size!r}.")
        if positive_number("sfreq", self.sfreq) < 40:
            raise InputError(f"sfreq must be 40 Hz or more to carry alpha, not {self.sfreq:g}.")

    @property
    def times(self) -> Array:
        """The time of each sample in seconds."""
        first, last = (round(edge * self.sfreq) for edge in design.EPOCH)
        return np.arange(first, last) / self.sfreq

    def behaviour(self) -> pd.DataFrame:
        """Return every trial; see `design.Subject`."""
        return simulate_trials(self.number, self.seed, n_trials=self.n_trials)

    def info(self) -> mne.Info:
        """Return the approximate helmet."""
        return _helmet(self.sfreq).copy()

    def epochs(self, trials: ArrayLike | None = None) -> mne.BaseEpochs:
        """Return these rows of `behaviour`; see `design.Subject`."""
        rows = design.rows_with_meg(self.behaviour(), trials, self.number)
        return mne.EpochsArray(
            self.signals(rows), self.info(), tmin=self.times[0], metadata=rows, verbose="error"
        )

    def signals(self, rows: pd.DataFrame, sensors: Array | slice = slice(None)) -> Array:
        """Return trials x sensors x times in tesla, for rows of `behaviour`.

        A few `sensors` cost less than all, and have sensor noise of their own.
        """
        brain = _brain(self.number, self.seed)
        times = self.times
        fields = brain.fields[sensors]
        evoked = EVOKED * visual_response(times)
        held = (times >= 0) & (times <= design.DELAY[1])
        encoding = (times >= ENCODING[0]) & (times <= ENCODING[1])
        extra = SWAP_DIFFUSION * self.effect_size * brain.strength
        envelope = np.ones((3, 2, len(times)))
        envelope[[_MEMORY, _VISUAL]] += DELAY_GAIN * (sustained(times, 0.5) * held)
        envelope *= ALPHA[:, None, None]
        envelope = np.vstack([*envelope, np.full((N_OTHER_ALPHA, len(times)), OTHER_ALPHA)])
        envelope = (self.alpha_scale * brain.alpha_size * envelope).astype(np.float32)
        white = SENSOR_NOISE * np.sqrt(12 * self.sfreq / 2)  # uniform: variance 1 / 12

        data = np.empty((len(rows), len(fields), len(times)), np.float32)
        described = zip(rows.index, rows["hemifield"], rows["true_swaps"], strict=True)
        for signal, (trial, hemifield, n_swaps) in zip(data, described, strict=True):
            rng = stream(self.seed, "pagnotta2024 trial", self.number, trial)
            opposite = 1 if hemifield == "left" else 0  # the sides are left, then right
            memory = 2 * _MEMORY + opposite  # the rows are each place's two sides, then the others
            # All of a trial's alpha is strong or weak together, as when alertness changes.
            size = rng.lognormal(0, TRIAL_SD) * rng.lognormal(0, 0.3, (len(envelope), 1))
            freq = brain.alpha_freq + rng.normal(0, 0.3, size.shape)
            phase = drifting_phase(rng, envelope.shape, self.sfreq, freq, brain.diffusion)
            steps = np.sqrt(extra) * _wandering_speed(rng, (3, len(times)), self.sfreq)
            if n_swaps:
                phase[memory] += np.cumsum(steps[0] * held)
                size[memory] *= self.swap_amplitude
            if n_swaps == 1:
                phase[2 * _ENCODING + np.arange(2)] += np.cumsum(steps[1:] * encoding, axis=1)
            moments = np.zeros((fields.shape[1], len(times)), np.float32)
            moments[: len(envelope)] = size * envelope * np.cos(phase)
            moments[2 * _VISUAL + opposite] += evoked
            noise = pink_noise(rng, (N_BACKGROUND, len(times)), self.sfreq, 1.3)
            moments[-N_BACKGROUND:] += BACKGROUND * noise
            signal[:] = fields @ moments
            add_uniform(rng, signal, white)
        return data


def patch_rows(person: SimulatedSubject) -> pd.DataFrame:
    """Return the person's trials in random order, with all stimuli on the right.

    No sensors then need exchanging. Pass some of the rows to `person.signals`.
    """
    rows = person.behaviour().assign(hemifield="right")
    return rows.iloc[stream(person.seed, "patch order", person.number).permutation(len(rows))]


def patch_trials(person: SimulatedSubject, n_sensors: int) -> tuple[Array, Array]:
    """Return trials x sensors x times for all of `patch_rows`, and which are true swaps."""
    rows = patch_rows(person)
    return person.signals(rows, memory_sensors(n_sensors)), np.asarray(rows["true_swaps"] > 0)


def paper_like_counts(seed: int = 0) -> Array:
    """Return 26 people x (HP trials, swap trials), spread about as in the paper.

    The paper gives no counts by person. These are evenly spaced quantiles of a distribution with
    its mean and SD, cut to its range: log-normal for the skewed HP counts, and normal for swaps.
    The two are paired at random.
    """
    z = stats.norm.ppf((np.arange(design.N_SUBJECTS) + 0.5) / design.N_SUBJECTS)
    mean, sd, smallest, largest = HP_COUNTS
    log_sd = np.sqrt(np.log(1 + (sd / mean) ** 2))
    hp = np.clip(mean * np.exp(log_sd * z - log_sd**2 / 2), smallest, largest)
    mean, sd, smallest, largest = SWAP_COUNTS
    swap = np.clip(mean + sd * z, smallest, largest)
    swap = stream(seed, "pagnotta2024 counts").permutation(swap)
    return np.column_stack([hp, swap]).round().astype(int)


def frequency_scenarios(rng: np.random.Generator, n_trials: int = 100) -> dict[str, Array]:
    """Return trials x `TOY_TIMES` in Hz for each way in which a 10 Hz rhythm can be unsteady.

    All share a slight jitter. To it are added: fluctuations throughout; one jump of about 100 ms
    at a random time in each trial; or nothing but a frequency of its own for each trial.
    """

    def fluctuation(sd: float) -> Array:
        smooth = gaussian_filter1d(
            rng.normal(size=(n_trials, len(TOY_TIMES))), 0.03 * TOY_SFREQ, mode="wrap"
        )
        return sd * smooth / smooth.std()

    steady = 10 + fluctuation(0.2)
    moments = rng.uniform(TOY_TIMES[0], TOY_TIMES[-1], (n_trials, 1))
    jumps = rng.choice([-5, 5], (n_trials, 1)) * np.exp(-(((TOY_TIMES - moments) / 0.06) ** 2))
    return {
        "Steady": steady,
        "1: sustained": steady + fluctuation(0.85),
        "2: abrupt": steady + jumps,
        "Trials differ": steady + rng.normal(0, 0.85, (n_trials, 1)),
    }
