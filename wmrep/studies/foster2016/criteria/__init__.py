"""Simulated studies that measure the criteria of this paper's five findings."""

from wmrep.studies.criteria import Experiment
from wmrep.studies.foster2016.criteria.graded_code import GRADED_CODE
from wmrep.studies.foster2016.criteria.lasting_alpha import (
    ALPHA_IN_OTHER_TASKS,
    ALPHA_TRACKS_LOCATION,
)
from wmrep.studies.foster2016.criteria.only_alpha import ONLY_ALPHA
from wmrep.studies.foster2016.criteria.precise_memory import PRECISE_MEMORY

EXPERIMENTS: dict[str, Experiment] = {
    "alpha-tracks-location": ALPHA_TRACKS_LOCATION,
    "only-alpha": ONLY_ALPHA,
    "graded-code": GRADED_CODE,
    "other-tasks": ALPHA_IN_OTHER_TASKS,
    "precise-memory": PRECISE_MEMORY,
}
