"""Run a page of the book, or only the definitions in its open cells."""

import __future__

import ast
import json

from wmrep._folders import packaged_book
from wmrep.publish._run import single
from wmrep.report._ledger import page_entries


def run_page(name, folder, **parameters):
    """Run a page, and return its cells' outputs and its ledger entries."""
    single.run(name, parameters, folder, 1)
    executed = json.loads((folder / f"{name.split('/')[1]}.ipynb").read_bytes())
    outputs = [output for cell in executed["cells"] for output in cell.get("outputs", [])]
    return outputs, page_entries(name, executed)


def run_on_archive(name, folder, **parameters):
    """Run a page on the files in the data folder, and return its figures and claims."""
    outputs, entries = run_page(name, folder, source="archive", **parameters)
    assert not [output for output in outputs if output["output_type"] == "stream"]  # no warnings
    return entries["figures"], entries["claims"]


def definitions(name, variables="", /, **given):
    """Return what the page `name` defines, by name, without running its analysis.

    These are its imports, parameters, functions and classes, and the `variables`
    (separated by spaces), each as the page first assigns it. `given` takes the place
    of the page's own parameters and imports, and supplies any other variable.
    """
    path = packaged_book() / "notebooks" / f"{name}.py"
    statements = ast.parse(path.read_text(encoding="utf-8")).body
    names, waiting = {"__name__": __name__} | given, set(variables.split())
    for statement in statements:
        assigned = _assigned(statement)
        if _is_definition(statement) or assigned & waiting:
            # Annotations may name types that the page assigns, so they are not evaluated.
            flags = __future__.annotations.compiler_flag
            exec(compile(ast.Module([statement], []), path, "exec", flags), names)
            names.update(given)
            waiting -= assigned
    assert not waiting, f"{name} does not assign {sorted(waiting)}"
    return names


def _assigned(statement):
    """Return the names to which a statement assigns."""
    if isinstance(statement, ast.AnnAssign):
        targets = [statement.target]
    else:
        targets = getattr(statement, "targets", [])
    parts = [part for target in targets for part in getattr(target, "elts", [target])]
    return {part.id for part in parts if isinstance(part, ast.Name)}


def _is_definition(statement):
    if isinstance(statement, ast.AnnAssign):  # a parameter, if its value needs no other name
        return not any(isinstance(node, ast.Name) for node in ast.walk(statement.value))
    return isinstance(statement, ast.Import | ast.ImportFrom | ast.FunctionDef | ast.ClassDef)
