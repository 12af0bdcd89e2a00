"""Rehearses Foster's archive run in full, with one kill on the way, and prints what it cost."""

import argparse
import os
import sys
from pathlib import Path
from tempfile import mkdtemp

from benchmarks.rehearsal import stand_in
from benchmarks.rehearsal.clicks import STUDY, Rehearsal
from benchmarks.rehearsal.meter import bytes_below
from wmrep._folders import data_folder
from wmrep.core._units import readable_size
from wmrep.publish._site.study_status import WOULD

KILL_AFTER = (4, 20)  # four pages, and twenty batches of the frequency sweep

parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("--out", type=Path, default=Path("_build/rehearsal"))
out = parser.parse_args().out.resolve()
mirror = os.environ.get("WMREP_MIRROR") or data_folder()

print(f"Writing the stand-in to {out / 'stand-in'} ...", flush=True)
stand_in.write_archive(out / "stand-in")
osf = stand_in.serve(out / "stand-in")
folder = Path(mkdtemp(prefix="run-", dir=out))
rehearsal = Rehearsal(folder, osf, mirror if "://" in str(mirror) else Path(mirror).resolve())
print(f"Running the workflows. Their logs are in {folder / 'logs'}", flush=True)
first = rehearsal.click("paper", kill_after=KILL_AFTER)
if not first.killed:
    sys.exit(f"The first run ended before it could be killed. See {first.log}")
second = rehearsal.click("paper")
if second.failed:
    sys.exit(f"The second run failed. See {second.log}")
ledger = rehearsal.publish()

print("\n| Job | Step | Minutes | Core minutes | Peak memory | Peak disk |\n" + "|---" * 6 + "|")
for job in rehearsal.jobs:
    for step, cost in job.costs.items():
        times = [f"{seconds / 60:.1f}" for seconds in (cost.seconds, cost.core_seconds)]
        sizes = [readable_size(cost.memory), readable_size(cost.disk)]
        print("|", " | ".join([job.label, step, *times, *sizes]), "|")
n_saved, n_again = rehearsal.reuse()
saved = bytes_below(folder / "caches" / rehearsal.hub.caches[-1])
print(f"\nThe killed run left {n_saved} results, and the next computed {n_again} of them again.")
print(f"The saved work is {readable_size(saved)}, and OSF got {len(osf.requests)} requests.")
print("\nThese files are simulated, so every finding stays untested. In the rehearsal:")
for finding in ledger["findings"]:
    if finding["study"] == STUDY:
        print(f"  {finding['id']} {WOULD[finding['rehearsed']]}")
print(f"\nThe site is at {(folder / 'site' / 'index.html').as_uri()}")
