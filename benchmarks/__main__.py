"""Runs the benchmarks and prints the manual's table."""

import os
import sys
from importlib import import_module
from pathlib import Path

for variable in ("OMP", "OPENBLAS", "MKL", "NUMBA"):
    os.environ[f"{variable}_NUM_THREADS"] = "1"


def duration(seconds):
    factor, unit = (1e6, "µs") if seconds < 1e-3 else (1e3, "ms") if seconds < 1 else (1, "s")
    return f"{seconds * factor:.3g} {unit}"


known = sorted(p.stem for p in Path(__file__).parent.glob("[!_]*.py") if p.stem != "timing")
if unknown := set(sys.argv[1:]) - set(known):
    sys.exit(f"Unknown benchmark {min(unknown)}. Choose from: {', '.join(known)}.")
print("| Task | Per | wmrep | Peer | Peer's time | Ratio | Target |\n" + "|---" * 7 + "|")
for name in sys.argv[1:] or known:
    for row in import_module(f"benchmarks.{name}").measure():
        ratio = row.theirs / row.ours
        if ratio >= 100:
            shown_ratio = f"{ratio:.0f}"
        elif ratio >= 1:
            shown_ratio = f"{ratio:.1f}"
        else:
            shown_ratio = f"{ratio:.3f}"
        target = ""
        if row.target is not None:
            target = f"{row.target:g}" if ratio >= row.target else f"{row.target:g} (missed)"
        cells = [row.task, row.per, duration(row.ours), row.peer, duration(row.theirs)]
        print("|", " | ".join([*cells, shown_ratio, target]), "|", flush=True)
