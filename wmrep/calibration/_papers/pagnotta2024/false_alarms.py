"""One small study with no effect, through each of the chapter's tests."""

import numpy as np

from wmrep.core._checks import Array
from wmrep.core._circular import wrap
from wmrep.core._seeds import stream
from wmrep.core._windows import between
from wmrep.core.mixture import deviation_histograms
from wmrep.core.phase import Contrast, frequency_sliding, matched_preservation, sliding_variability
from wmrep.core.spectral import morlet_power
from wmrep.studies.pagnotta2024 import design
from wmrep.studies.pagnotta2024._behaviour import label_trials, reports
from wmrep.studies.pagnotta2024.analysis import compare
from wmrep.studies.pagnotta2024.claims import central_peak, t_test
from wmrep.studies.pagnotta2024.generator import SimulatedSubject, patch_trials, simulate_trials

SFREQ = 50.0
DECIM = 4
FREQS = (8, 10, 12)
N_SUBJECTS = 8
N_TRIALS = 30
N_SENSORS = 3


def _maps(person: SimulatedSubject) -> dict[str, Array]:
    """Return each measure as 2 conditions x sensors x [freqs x] times."""
    data, swap = patch_trials(person, N_SENSORS)
    # True swaps come first. Either condition may be the larger one; if it is the same one in
    # every subject, trial counts bias the phase measures (see the page "How far does it hold?").
    data = data[np.argsort(~swap, kind="stable")]
    rng = stream(person.seed, "calibration", person.number)
    first = np.arange(N_TRIALS) < rng.integers(N_TRIALS // 3, 2 * N_TRIALS // 3 + 1)
    delay = between(person.times[::DECIM], *design.DELAY)
    contrast = {"": Contrast(first, ~first, design.DELAY[0])}
    ppi = matched_preservation(
        data, SFREQ, FREQS, contrast, tmin=person.times[0], decim=DECIM, n_subsets=20, seed=rng
    )[""]
    sliding = frequency_sliding(data, SFREQ, 10, decim=DECIM)
    spread = [sliding_variability(sliding[mask], SFREQ / DECIM) for mask in (first, ~first)]
    power = [morlet_power(data[mask], SFREQ, FREQS, decim=DECIM) for mask in (first, ~first)]
    pairs: dict[str, Array | list[Array]] = {
        "phase preservation": ppi,
        "frequency variability over trials": [each.over_trials for each in spread],
        "frequency variability over time": [each.over_time for each in spread],
        "power": power,
    }
    return {name: np.array(pair)[..., delay] for name, pair in pairs.items()}


def _behaviour_tests(seed: int) -> dict[str, float]:
    """Look for swaps in people who make none, and for a side in people who prefer none."""
    excess = []
    error = []
    count = []
    for number in range(1, N_SUBJECTS + 1):
        never_swaps = simulate_trials(number, seed, n_trials=100, swap_scale=0)
        excess.append(
            deviation_histograms(*reports(never_swaps), unit="degrees").central_excess(20)
        )
        trials = label_trials(simulate_trials(number, seed, n_trials=100))
        response, target, _ = reports(trials)
        # A sum over trials with these weights is the left's total minus the right's.
        side = np.where(trials["hemifield"] == "left", 1, -1)
        absolute_error = np.abs(wrap(response - target))
        is_swap = (trials["trial_type"] == "swap").to_numpy()
        error.append(absolute_error @ side.repeat(design.N_ITEMS))
        count.append(is_swap @ side)
    return {
        "Central peak around non-targets": central_peak(excess)["central-peak"].value,
        "Absolute error, left against right": float(t_test(error, "two-sided").p),
        "Swap trials, left against right": float(t_test(count, "two-sided").p),
    }


def null_study(seed: int) -> dict[str, float]:
    """Return the p-value of each test, from the generator with an effect size of 0."""
    people = [SimulatedSubject(n, seed, 0, SFREQ, N_TRIALS) for n in range(1, N_SUBJECTS + 1)]
    results = [_maps(person) for person in people]
    p_values = {}
    for name in results[0]:
        test = compare(np.array([result[name] for result in results]), adjacency=None)
        p_values[f"Cluster test on {name}"] = test.smallest_p
    return p_values | _behaviour_tests(seed)
