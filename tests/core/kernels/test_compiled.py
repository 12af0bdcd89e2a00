"""Machine code on disk is used only with the sources that it was compiled from."""

import ast
import re
import shutil
import subprocess
import sys

from wmrep._folders import PACKAGE

FOLDER = PACKAGE / "core/_kernels"
KERNEL = """from wmrep.core._kernels.compiled import compiled
from wmrep.core._kernels.gain import GAIN
@compiled()
def amplified(x):
    return GAIN * x
"""
PROGRAM = """from wmrep.core._kernels.amplifier import amplified
print(amplified(1), len(amplified.stats.cache_hits))"""


def test_a_kernel_is_compiled_again_when_a_file_that_it_imports_changes(tmp_path):
    kernels = tmp_path / "wmrep/core/_kernels"
    shutil.copytree(
        PACKAGE, tmp_path / "wmrep", ignore=shutil.ignore_patterns("__pycache__", "_book")
    )
    (kernels / "amplifier.py").write_text(KERNEL)
    (kernels / "gain.py").write_text("from wmrep.core._kernels.setting import GAIN")
    printed = []
    for gain in (2, 2, 30):
        (kernels / "setting.py").write_text(f"GAIN = {gain}")
        command = [sys.executable, "-c", PROGRAM]
        printed.append(subprocess.check_output(command, cwd=tmp_path, text=True).split())
    assert printed == [["2", "0"], ["2", "1"], ["30", "0"]]


def imports(path):
    nodes = ast.walk(ast.parse(path.read_bytes()))
    return [ast.unparse(node) for node in nodes if isinstance(node, ast.Import | ast.ImportFrom)]


def test_kernels_import_only_what_the_key_follows_or_is_never_compiled_in():
    never_compiled_in = {
        "from wmrep.core._checks import Array",
        "from wmrep.core._errors import InputError",
        "from wmrep._sources import edited_since_import",
    }
    for path in FOLDER.glob("*.py"):
        for line in set(imports(path)) - never_compiled_in:
            is_ours = "wmrep" in line or line.startswith("from .")
            assert not is_ours or re.match(r"from wmrep\.core\._kernels\.\w+ import", line), path


def test_nothing_else_compiles():
    for path in set(PACKAGE.rglob("*.py")) - set(FOLDER.glob("*.py")):
        for line in imports(path):
            assert not re.search(r"\b(numba|llvmlite|_kernels\b.*\b(compiled|simd))\b", line), path
