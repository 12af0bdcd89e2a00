"""Running a command while measuring it and all its processes, and killing it on cue."""

import os
import subprocess
import time
from contextlib import suppress
from dataclasses import dataclass

import psutil

SAMPLE_SECONDS = 0.5
DISK_SECONDS = 5


@dataclass
class Cost:
    """Seconds on the clock and on the processors, and the peaks of memory and disk in bytes."""

    seconds: float = 0.0
    core_seconds: float = 0.0
    memory: int = 0
    disk: int = 0


def bytes_below(folder):
    total = 0
    for parent, _, names in os.walk(folder):
        for name in names:
            with suppress(OSError):  # it may have gone since it was listed
                total += os.lstat(os.path.join(parent, name)).st_size
    return total


def _family(process):
    try:
        return [process, *process.children(recursive=True)]
    except psutil.Error:
        return []


def run_measured(command, folder, kill_when, **options):
    """Return the exit status and the `Cost` of a command that writes below `folder`.

    Once `kill_when()` is true, all its processes are killed at a stroke, as for lack of memory.
    """
    began, disk_measured = time.monotonic(), 0.0
    cost, core_seconds = Cost(), {}
    process = psutil.Popen(command, stderr=subprocess.STDOUT, **options)
    while process.poll() is None:
        family, memory = _family(process), 0
        for member in family:
            with suppress(psutil.Error):
                core_seconds[member.pid] = sum(member.cpu_times()[:2])
                memory += member.memory_info().rss
        cost.memory = max(cost.memory, memory)
        if time.monotonic() - disk_measured > DISK_SECONDS:
            cost.disk, disk_measured = max(cost.disk, bytes_below(folder)), time.monotonic()
        if kill_when():
            for member in family:
                with suppress(psutil.Error):
                    member.kill()
        time.sleep(SAMPLE_SECONDS)
    cost.seconds, cost.core_seconds = time.monotonic() - began, sum(core_seconds.values())
    cost.disk = max(cost.disk, bytes_below(folder))
    return process.returncode, cost
