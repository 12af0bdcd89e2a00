"""Lists a front's constants in the reference. Autodoc passes over those that a module imports."""

import sys
from inspect import ismodule
from typing import Any

from sphinx.ext.autodoc import DataDocumenter, ModuleDocumenter


class _Constant(DataDocumenter):
    objtype, directivetype = "constant", "data"
    priority = -100  # only what no other kind of entry takes

    @classmethod
    def can_document_member(cls, member: Any, membername: str, isattr: bool, parent: Any) -> bool:
        return isinstance(parent, ModuleDocumenter) and not ismodule(member)

    def get_doc(self) -> list[list[str]]:
        return []  # and not the docstring of its type

    def should_suppress_value_header(self) -> bool:
        return "\n" in repr(self.object) or len(repr(self.object)) > 120


def _keep_constants(app: Any, what: str, name: str, value: Any, *_: Any) -> bool | None:
    module = sys.modules.get(app.env.temp_data.get("autodoc:module", ""))
    if what != "module" or name not in getattr(module, "__all__", ()):
        return None
    is_constant = not callable(value) or hasattr(value, "__origin__")  # the latter is a type alias
    return False if is_constant and not ismodule(value) else None


def setup(app: Any) -> dict[str, bool]:
    """Register with Sphinx."""
    app.setup_extension("sphinx.ext.autodoc")
    app.add_autodocumenter(_Constant)
    app.connect("autodoc-skip-member", _keep_constants)
    return {"parallel_read_safe": True}
