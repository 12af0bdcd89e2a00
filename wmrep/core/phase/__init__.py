"""How steadily a rhythm keeps its phase: phase preservation and frequency sliding."""

from wmrep.core.phase.matching import Contrast, matched_preservation, shuffle_times
from wmrep.core.phase.preservation import phase_preservation
from wmrep.core.phase.sliding import SlidingVariability, frequency_sliding, sliding_variability

__all__ = [
    "Contrast",
    "SlidingVariability",
    "frequency_sliding",
    "matched_preservation",
    "phase_preservation",
    "shuffle_times",
    "sliding_variability",
]
