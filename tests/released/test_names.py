"""Programs and notebooks that were written against a release still find what they call."""

import ast
import dataclasses
import inspect
import json
import pickle
import subprocess
import sys
import tomllib
from importlib import import_module

import pytest
from wmrep.core.circular import wrap
from wmrep.folders import packaged_book
from wmrep.publish.notebooks import book_notebooks
from wmrep.report.claims import read_claims

from wmrep import _compat


def released_modules(release):
    for path in sorted((release / "wmrep").rglob("*.py")):
        if path.stem != "__main__":
            name = ".".join(path.relative_to(release).with_suffix("").parts)
            yield import_module(name.removesuffix(".__init__")), ast.parse(path.read_bytes())


def check_arguments(old, function):
    """Every old call must bind as it did: the same names and order, and nothing new required."""
    new = inspect.signature(getattr(function, "py_func", function)).parameters
    positional = [arg.arg for arg in (*old.args.posonlyargs, *old.args.args)]
    keywords = [arg.arg for arg in old.args.kwonlyargs]
    optional = positional[len(positional) - len(old.args.defaults) :]
    optional += [name for name, d in zip(keywords, old.args.kw_defaults, strict=True) if d]
    assert list(new)[: len(positional)] == positional, function
    assert all(new[name].kind != new[name].KEYWORD_ONLY for name in positional), function
    assert set(keywords) <= set(new), function
    for name, parameter in new.items():
        if parameter.default is parameter.empty and not str(parameter).startswith("*"):
            assert name in positional + keywords and name not in optional, (function, name)


def check_class(old, new):
    annotated = [node.target.id for node in old.body if isinstance(node, ast.AnnAssign)]
    if dataclasses.is_dataclass(new) and not any(map(dataclasses.is_dataclass, new.__bases__)):
        assert [f.name for f in dataclasses.fields(new) if f.name in annotated] == annotated, new
    for node in old.body:
        if isinstance(node, ast.FunctionDef) and (node.name[0] != "_" or node.name == "__init__"):
            method = inspect.getattr_static(new, node.name)
            if inspect.isfunction(method):
                check_arguments(node, method)


STAR = """
import json, pathlib, sys
given = {}
for module in sys.argv[1:]:
    names = {}
    exec(f"from {module} import *", names)
    given[module] = list(names)
print(json.dumps(given))
"""


@pytest.mark.slow
def test_a_star_import_gives_all_that_the_module_defined_or_listed(release, in_release):
    modules = {module.__name__: tree for module, tree in released_modules(release)}
    for module, given in json.loads(in_release("-c", STAR, *modules)).items():
        tree, today = modules[module], {}
        exec(f"from {module} import *", today)
        imports = [node for node in tree.body if isinstance(node, ast.Import | ast.ImportFrom)]
        imported = {(name.asname or name.name).split(".")[0] for n in imports for name in n.names}
        if "__all__ =" in ast.unparse(tree):
            imported = set()
        below = {name for name in given if f"{module}.{name}" in modules}  # by accident of order
        assert set(given) - imported - below <= today.keys(), module


def test_every_released_name_and_argument_is_still_there(release):
    checked = 0
    for module, tree in released_modules(release):
        for node in tree.body:
            if isinstance(node, ast.Assign | ast.AnnAssign):
                stored = [n for n in ast.walk(node) if isinstance(getattr(n, "ctx", 0), ast.Store)]
                targets = node.targets if isinstance(node, ast.Assign) else [node.target]
                last = max(target.end_col_offset for target in targets)
                for name in stored:
                    if isinstance(name, ast.Name) and (name.lineno, name.col_offset) < (
                        node.lineno,
                        last,
                    ):
                        assert name.id[0] == "_" or hasattr(module, name.id), (module, name.id)
            elif isinstance(node, ast.FunctionDef | ast.ClassDef) and node.name[0] != "_":
                today = getattr(module, node.name)
                checked += 1
                if isinstance(node, ast.ClassDef):
                    check_class(node, today)
                elif not any("intrinsic" in ast.unparse(d) for d in node.decorator_list):
                    check_arguments(node, today)
    assert checked > 500


def test_released_notebooks_find_their_imports_and_keep_their_parameters(release):
    today = {notebook.name: notebook for notebook in book_notebooks(packaged_book())}
    for notebook in book_notebooks(release):
        assert set(notebook.parameters) <= set(today[notebook.name].parameters)
        names = {}
        tree = ast.parse(notebook.path.read_bytes())
        for node in ast.walk(tree):
            if isinstance(node, ast.ImportFrom) and node.module.startswith("wmrep"):
                exec(ast.unparse(node), names)
        for node in ast.walk(tree):
            if isinstance(node, ast.Attribute) and isinstance(node.value, ast.Name):
                module = names.get(node.value.id)
                assert not inspect.ismodule(module) or hasattr(module, node.attr), node.attr


@pytest.mark.slow
@pytest.mark.parametrize(
    "program",
    [
        "from wmrep.core.cluster import *; cluster_test, sign_patterns",
        "import wmrep.core.wavelets; wmrep.core.wavelets.morlet_power",
        "from wmrep.studies.foster2016.criteria import precise_memory as m; m.PRECISE_MEMORY",
        "import pickle; pickle.loads(b'cwmrep.core.spectral.inverse_fft\\n_Terms\\n.')",
        "from wmrep.core import svm, phase; svm.classify, phase.refuse_flat",
        "import pickle; pickle.loads(b'cwmrep.core.encoding_estimator\\nInvertedEncoding\\n.')",
    ],
)
def test_old_paths_work_in_a_fresh_process_without_warnings(program):
    done = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (0, "")


def test_a_whole_package_can_move_and_a_name_can_change(monkeypatch):
    table = {"once.a.file": {"core.circular": "old_name=wrap"}}
    monkeypatch.setattr(_compat, "_TABLE", table)
    monkeypatch.setattr(_compat, "MOVED", {"wmrep.once.a.file": ["wmrep.core.circular"]})
    try:
        assert import_module("wmrep.once").a.file.old_name is wrap
        assert pickle.loads(b"cwmrep.once.a.file\nold_name\n.") is wrap
    finally:
        for name in ("wmrep.once", "wmrep.once.a", "wmrep.once.a.file"):
            sys.modules.pop(name, None)


def test_an_old_path_gives_the_very_same_object_and_no_name_that_never_was():
    from wmrep.core.cluster import cluster_test

    assert cluster_test is import_module("wmrep.core.stats").cluster_test
    for name in ("wmrep.core.cluster", "wmrep.core.stats"):
        assert not hasattr(import_module(name), "never_there")
    with pytest.raises(ModuleNotFoundError):
        import_module("wmrep.core.never_there")


def test_a_released_notebook_can_record_its_claims_in_todays_registry(release):
    for path in (release / "data_registry/claims").glob("*/*.toml"):
        then = tomllib.loads(path.read_text(encoding="utf-8")).keys() - {"format"}
        today = read_claims(f"{path.parent.name}/{path.stem}")
        assert then <= today.keys(), path.name
        assert not [name for name in today.keys() - then if today[name].is_required], path.name
