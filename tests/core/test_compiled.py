"""Machine code on disk is used only with the sources that it was compiled from."""

import shutil
import subprocess
import sys

from wmrep._folders import PACKAGE

KERNEL = """from wmrep.core._kernels.compiled import compiled
from wmrep.core.gain import GAIN
@compiled()
def amplified(x):
    return GAIN * x
"""
PROGRAM = """from wmrep.core.amplifier import amplified
print(amplified(1), len(amplified.stats.cache_hits))"""


def test_a_kernel_is_compiled_again_when_a_file_that_it_imports_changes(tmp_path):
    core = tmp_path / "wmrep/core"
    shutil.copytree(PACKAGE, core.parent, ignore=shutil.ignore_patterns("__pycache__", "_book"))
    (core / "amplifier.py").write_text(KERNEL)
    printed = []
    for gain in (2, 2, 30):
        (core / "gain.py").write_text(f"GAIN = {gain}")
        command = [sys.executable, "-c", PROGRAM]
        printed.append(subprocess.check_output(command, cwd=tmp_path, text=True).split())
    assert printed == [["2", "0"], ["2", "1"], ["30", "0"]]
