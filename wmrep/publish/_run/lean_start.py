"""Imports `jsonschema` without its checker of web addresses. Import this before `nbformat`.

JupyterLab installs that optional checker, `rfc3987_syntax`, which builds 39 parsers when it is
imported. That would cost each of our processes two seconds, and no notebook's schema uses it.
"""

import sys
from importlib import import_module

CHECKER = "rfc3987_syntax"

if CHECKER not in sys.modules:
    sys.modules[CHECKER] = None  # type: ignore[assignment]  # so its import fails, as if absent
    try:
        import_module("jsonschema")
    finally:
        del sys.modules[CHECKER]
