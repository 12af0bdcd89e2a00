"""Rehearses a run on an archive in full, and prints what it cost."""

import argparse
import os
import sys
from pathlib import Path
from tempfile import mkdtemp

from benchmarks.rehearsal import deposit, stand_in
from benchmarks.rehearsal.clicks import STUDY, Rehearsal
from benchmarks.rehearsal.meter import bytes_below
from tests.data.services import Dataverse
from wmrep._folders import data_folder
from wmrep.core._units import readable_size
from wmrep.publish._site.study_status import WOULD

KILL_AFTER = (4, 20)  # four pages, and twenty batches of the frequency sweep


def print_costs(costs):
    print("\n| Step | Minutes | Core minutes | Peak memory | Peak disk |\n" + "|---" * 5 + "|")
    for step, cost in costs.items():
        times = [f"{seconds / 60:.1f}" for seconds in (cost.seconds, cost.core_seconds)]
        sizes = [readable_size(cost.memory), readable_size(cost.disk)]
        print("|", " | ".join([step, *times, *sizes]), "|")


def first_verdict(out, folder, mirror):
    """Run the command for Mamashli's main finding on loose files, and then on a zip file."""
    files = out / "iCoh_subROIs"
    deposit.write(files, deposit.simulated_patterns())
    print(f"The stand-in is {readable_size(bytes_below(files))}.", flush=True)
    costs = {}
    for step, name in (("Loose files", "loose"), ("A zip file", "zip")):
        log, costs[step] = deposit.replicate(folder / name, files, name == "zip", mirror)
        print(log.read_text(), flush=True)
    print_costs(costs)


def workflows(out, folder, mirror):
    """Run Foster's study through the workflows, with one kill on the way."""
    stand_in.write_archive(out / "stand-in")
    osf = stand_in.serve(out / "stand-in")
    dataverse = Dataverse(osf.storage)
    deposit.write(out / "iCoh_subROIs", deposit.simulated_patterns())
    deposit.add_files(dataverse, out / "iCoh_subROIs")
    rehearsal = Rehearsal(folder, osf, dataverse, mirror)
    first = rehearsal.click("paper", kill_after=KILL_AFTER)
    if not first.killed:
        sys.exit(f"The first run ended before it could be killed. See {first.log}")
    second = rehearsal.click("paper")
    if second.failed:
        sys.exit(f"The second run failed. See {second.log}")
    n_saved, n_again = rehearsal.reuse()
    saved = readable_size(bytes_below(folder / "caches" / rehearsal.hub.caches[-1]))
    ledger = rehearsal.publish()

    print_costs({f"{j.label}: {s}": cost for j in rehearsal.jobs for s, cost in j.costs.items()})
    print(f"\nThe killed run left {n_saved} results, and the next computed {n_again} again.")
    print(f"The saved work is {saved}, and OSF got {len(osf.requests)} requests.")
    print("\nThese files are simulated, so every finding stays untested. In the rehearsal:")
    for finding in ledger["findings"]:
        if finding["study"] == STUDY:
            print(f"  {finding['id']} {WOULD[finding['rehearsed']]}")
    print(f"\nThe site is at {(folder / 'site' / 'index.html').as_uri()}")


REHEARSALS = {STUDY: workflows, deposit.STUDY: first_verdict}

parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("study", nargs="?", default=STUDY, choices=REHEARSALS)
parser.add_argument("--out", type=Path, default=Path("_build/rehearsal"))
arguments = parser.parse_args()
out = arguments.out.resolve()
out.mkdir(parents=True, exist_ok=True)
mirror = os.environ.get("WMREP_MIRROR") or data_folder()
folder = Path(mkdtemp(prefix="run-", dir=out))
print(f"Writing the stand-in to {out}, and the logs below {folder} ...", flush=True)
REHEARSALS[arguments.study](out, folder, mirror if "://" in str(mirror) else Path(mirror).resolve())
