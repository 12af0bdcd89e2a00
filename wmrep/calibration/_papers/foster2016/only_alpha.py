"""The finding that nothing but total alpha power is tuned for long (Figure 2)."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from wmrep.calibration._finding_rates import Analysis, Experiment, Studies
from wmrep.calibration._papers.foster2016 import groups
from wmrep.calibration._papers.foster2016.groups import Slopes
from wmrep.compute._parallel import for_each
from wmrep.core._checks import Array
from wmrep.core._seeds import stream
from wmrep.core._windows import between
from wmrep.core.encoding import assign_blocks
from wmrep.core.spectral import analytic_band
from wmrep.report._claims import Estimate
from wmrep.studies._simulate.signals import sustained
from wmrep.studies.foster2016 import design
from wmrep.studies.foster2016.generator import ALPHA_DROP, HALF_LIFE, SimulatedSubject
from wmrep.studies.foster2016.measures import sustained_shares
from wmrep.studies.foster2016.reruns import share_error

N_ITERATIONS = 5
FREQS = (4, 5, 6, 8, 9, 10, 11, 12, 16, 20, 40)
KINDS = ("evoked", "total")
EPOCH_TIMES = SimulatedSubject(1, 1).times
KEEP = between(EPOCH_TIMES, 0.288, 2, 18)  # the middle of each 72 ms of the delay
TIMES = EPOCH_TIMES[KEEP]

Row = tuple[str, int]  # a kind of power, and the lower edge of a band
ROWS: list[Row] = [(kind, low) for kind in KINDS for low in FREQS]
# What the finding denies, each with the row in which it is planted.
DENIED: dict[str, Row] = {
    "theta": ("total", 5),
    "beta": ("total", 20),
    "gamma": ("total", 40),
    "evoked": ("evoked", 10),
}


@dataclass(frozen=True)
class Sweeps:
    """One person's two analyses, and each row of `DENIED` with a lasting code planted in it."""

    first: dict[Row, Slopes]
    second: dict[Row, Slopes]
    planted: dict[Row, Slopes]


def lasting_code(person: SimulatedSubject, row: Row, angles: Array) -> Array:
    """Return trials x electrodes x times, in volts: a second code, as large as that in alpha.

    For total power, it is the generator's alpha at another frequency. For evoked power, it is a
    phase-locked wave with the amplitude that alpha loses.
    """
    kind, low = row
    freq = low + 0.5
    head = person.head()
    drop = ALPHA_DROP * sustained(person.times, half_life=HALF_LIFE)
    gain = np.exp(-drop * np.float32(head.strength) * head.tuning(angles)[..., None])
    if kind == "total":
        rng = stream(person.seed, "lasting code", person.number, low)
        microvolts = replace(head, alpha_freq=freq).alpha(rng, gain, design.SFREQ)
    else:
        wave = head.alpha_size * np.cos(2 * np.pi * freq * person.times)
        microvolts = (head.tuned_field @ (1 - gain)) * wave
    return 1e-6 * microvolts


def _patterns(signal: Array, kind: str) -> Array:
    return signal if kind == "evoked" else np.abs(signal) ** 2


def sweeps(person: SimulatedSubject, freqs: Sequence[int] = FREQS) -> Sweeps:
    """Analyse the bands of one person. As in the paper, an analysis keeps its blocks throughout."""
    epochs = person.epochs()
    data = epochs.get_data("eeg")
    bins = epochs.metadata["bin"].to_numpy()
    angles = epochs.metadata["angle"].to_numpy()
    rng = stream(person.seed, "sweeps", person.number)
    blocks = assign_blocks(bins, n_iterations=N_ITERATIONS, seed=rng)
    other_blocks = assign_blocks(bins, n_iterations=N_ITERATIONS, seed=rng)

    result = Sweeps({}, {}, {})
    for low in freqs:
        signal = analytic_band(data, design.SFREQ, low, low + 1, keep=KEEP)
        for kind in KINDS:
            row = (kind, low)
            patterns = _patterns(signal, kind)
            result.first[row] = groups.analyse(patterns, bins, blocks, rng)
            result.second[row] = groups.analyse(patterns, bins, other_blocks, rng)
            if row in DENIED.values():
                both = data + lasting_code(person, row, angles)
                planted = analytic_band(both, design.SFREQ, low, low + 1, keep=KEEP)
                result.planted[row] = groups.analyse(_patterns(planted, kind), bins, blocks, rng)
    return result


def claim_values(tests: Mapping[Row, tuple[Array, Array]]) -> Analysis:
    """Return the five shares of the delay, from each row's `groups.reliable_times`."""
    reliable = {}
    reruns = {}
    for kind in KINDS:
        reliable[kind] = np.array([tests[kind, low][0] for low in FREQS])
        reruns[kind] = np.stack([tests[kind, low][1] for low in FREQS], axis=1)
    in_reruns = [
        sustained_shares({"evoked": evoked, "total": total}, FREQS, TIMES)
        for evoked, total in zip(reruns["evoked"], reruns["total"], strict=True)
    ]
    return {
        f"exp1-{name}-sustained": Estimate([value], share_error([one[name] for one in in_reruns]))
        for name, value in sustained_shares(reliable, FREQS, TIMES).items()
    }


def simulate(seed: int, n_studies: int) -> Studies:
    """Simulate the studies. An untrue one is a first analysis with one lasting code added."""
    rng = stream(seed, "foster2016 criteria", "only alpha")
    members = for_each(sweeps, groups.pool(1, seed))
    pairs = []
    untrue = []
    for study in range(n_studies):
        group = groups.draw_group(members, rng)
        first = {row: groups.reliable_times([p.first[row] for p in group], rng) for row in ROWS}
        second = {row: groups.reliable_times([p.second[row] for p in group], rng) for row in ROWS}
        pairs.append((claim_values(first), claim_values(second)))

        row = list(DENIED.values())[study % len(DENIED)]
        planted = groups.reliable_times([p.planted[row] for p in group], rng)
        untrue.append(claim_values(first | {row: planted}))
    return Studies(pairs, untrue)


def part(seed: int) -> list[float]:
    """Return one person's mean slopes at 5 and 10 Hz, without and with the lasting codes."""
    result = sweeps(groups.few_people(1, seed)[0], freqs=(5, 10))
    analyses = [*result.first.values(), *result.planted.values()]
    return [float(slopes.by_iteration.mean()) for slopes in analyses]


ONLY_ALPHA = Experiment(
    simulate,
    part,
    when_true="Experiment 1 has the generator's default effect, which lasts only in total alpha.",
    when_untrue=(
        "One more lasting code is planted, at the size of that in alpha. In turn it is a rhythm at "
        "5, 20 or 40 Hz, or a phase-locked wave at 10 Hz."
    ),
    thinned=(
        f"One sample is analysed every 72 ms, in {len(FREQS)} of the 47 bands: 4 to 6, 8 to 12, "
        "16, 20 and 40 Hz. The others hold no lasting signal of their own. A planted code is "
        "looked for in its own band alone, which can only let more untrue studies pass. "
        f"{groups.POOLED} {groups.SHUFFLED}"
    ),
)
