"""Simulated studies that measure the criteria of this paper's five findings."""

from wmrep.calibration._finding_rates import Experiment
from wmrep.calibration._papers.foster2016.graded_code import GRADED_CODE
from wmrep.calibration._papers.foster2016.lasting_alpha import (
    ALPHA_IN_OTHER_TASKS,
    ALPHA_TRACKS_LOCATION,
)
from wmrep.calibration._papers.foster2016.only_alpha import ONLY_ALPHA
from wmrep.calibration._papers.foster2016.precise_memory import PRECISE_MEMORY

EXPERIMENTS: dict[str, Experiment] = {
    "alpha-tracks-location": ALPHA_TRACKS_LOCATION,
    "only-alpha": ONLY_ALPHA,
    "graded-code": GRADED_CODE,
    "other-tasks": ALPHA_IN_OTHER_TASKS,
    "precise-memory": PRECISE_MEMORY,
}
