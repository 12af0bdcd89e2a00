"""The first and last cell of a measured notebook."""

import json
import resource
import time
from pathlib import Path

from benchmarks.paper_scale.stand_ins import LenientJoiner, StandIns
from wmrep.compute import _batches as batches
from wmrep.compute import _cache as cache
from wmrep.compute import _parallel as parallel


class Meter:
    """Puts the stand-ins in place, and writes what the full run would have cost."""

    def __init__(self, budget):
        self.stand_ins = parallel.run_calls = StandIns(budget)
        batches.Joiner = LenientJoiner
        self.stored = cache.size()[1]

    def write(self, path):
        spared, measured = self.stand_ins, time.process_time()
        cost = {
            "measured": measured,
            "seconds": measured - spared.stand_in_seconds + spared.spared_seconds,
            "memory": 1024 * resource.getrusage(resource.RUSAGE_SELF).ru_maxrss,  # Linux counts KiB
            "disk": cache.size()[1] - self.stored + spared.spared_bytes,
            "steps": spared.steps,
        }
        Path(path).write_text(json.dumps(cost))
