"""Simulated files in the layout of Mamashli's deposit, and a local Dataverse that serves them.

The files' names and shapes are those that the authors' scripts write. Whether the deposit holds
them loose or as the zip file that their repository once had is not known, so we try both.
"""

import os
import shutil
import sys
from pathlib import Path

from benchmarks.rehearsal.meter import run_measured
from benchmarks.rehearsal.stand_in import MARK, WORDS
from tests.data.services import Dataverse, Storage
from tests.studies.mamashli2021.archive_files import write_deposit
from wmrep.data import _stand_in as stand_in
from wmrep.studies import mamashli2021
from wmrep.studies.mamashli2021 import analysis, design, loader

STUDY, FINDING = "mamashli2021", "coupling-holds-sound"


def simulated_patterns():
    """Return all 17 people, with codes in the paper's eight tests. Only gamma's are shared."""
    people = mamashli2021.subjects(
        scale="paper", n_epochs=16, sfreq=300, places="published", code="mixed"
    )
    coarse = design.Resolution(freq_step=10, time_step=0.1)  # the files are no smaller for that
    return analysis.by_case([p.connectivity(loader.PARTS["Figure 3"], coarse) for p in people])


def write(folder, patterns):
    """Write the stand-in's MAT files."""
    write_deposit(folder, patterns, **MARK)


def add_files(dataverse, folder, zipped=False):
    """Publish the files of `folder`, with the note that they are a stand-in."""
    dataverse.add_file(stand_in.NOTE, WORDS.encode())
    paths = sorted(folder.iterdir())
    if zipped:
        paths = [Path(shutil.make_archive(folder, "zip", folder.parent, folder.name))]
    for path in paths:
        dataverse.add_file(path.name, path)


def replicate(folder, files, zipped, mirror):
    """Give the main finding's command with two jobs and no cache. Return its log and its cost."""
    dataverse = Dataverse(Storage())
    add_files(dataverse, files, zipped)
    environment = os.environ | {
        "WMREP_OFFLINE": "1",
        "WMREP_DATAVERSE_URL": dataverse.url,
        "WMREP_MIRROR": str(mirror),
        "WMREP_DATA": str(folder / "data"),
        "WMREP_CACHE": str(folder / "cache"),
    }
    words = ["replicate", STUDY, "--finding", FINDING, "--jobs", "2", "--out", folder / "out"]
    folder.mkdir()
    with open(folder / "log.txt", "w") as log:
        command = [sys.executable, "-m", "wmrep", *words]
        status, cost = run_measured(command, folder, lambda: False, env=environment, stdout=log)
    dataverse.close()
    dataverse.storage.close()
    if status:
        sys.exit(f"The run failed. See {log.name}")
    return Path(log.name), cost
