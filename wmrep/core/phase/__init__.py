"""How steadily a rhythm keeps its phase: phase preservation and frequency sliding.

Begin with `phase_preservation`. Lesson 5 teaches the phase measures. All of them take their phases
from the wavelets of `wmrep.core.spectral.morlet_transform`.

`phase_preservation` measures whether the phase advances equally on every trial. It depends on the
number of trials, so `matched_preservation` compares the two conditions of a `Contrast` at equal
counts. `shuffle_times` makes data that show what the index is without any rhythm.

`frequency_sliding` gives the frequency of a rhythm from moment to moment. `sliding_variability`
says how much that varies over time and over trials, in a `SlidingVariability`.
"""

from wmrep.core.phase._matching import Contrast, matched_preservation, shuffle_times
from wmrep.core.phase._preservation import phase_preservation
from wmrep.core.phase._sliding import SlidingVariability, frequency_sliding, sliding_variability

__all__ = [
    "Contrast",
    "SlidingVariability",
    "frequency_sliding",
    "matched_preservation",
    "phase_preservation",
    "shuffle_times",
    "sliding_variability",
]
