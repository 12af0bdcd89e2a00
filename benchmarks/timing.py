"""What every benchmark shares. A benchmark is a module with `measure() -> list[Ratio]`."""

import time
from dataclasses import dataclass


@dataclass(frozen=True)
class Ratio:
    """Our time and a peer's for the same work, in seconds `per` unit of it."""

    task: str
    peer: str
    per: str
    ours: float
    theirs: float
    target: float | None = None


def cpu_seconds(work, repeats=3):
    """Return the least processor time of `repeats` calls. Compile and warm up beforehand."""
    times = []
    for _ in range(repeats):
        began = time.process_time()
        work()
        times.append(time.process_time() - began)
    return min(times)
