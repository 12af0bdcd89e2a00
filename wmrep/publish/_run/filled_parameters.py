"""The values that a notebook chose for parameters that were left at None."""

import json
from collections.abc import Mapping, Sequence
from contextlib import suppress
from typing import Any

from wmrep._parameters import Parameter
from wmrep.core._errors import InputError

TAG = "wmrep-used"


def asking_cell(declared: Mapping[str, Parameter], given: Mapping[str, Any]) -> dict[str, Any]:
    """Return a cell that prints those values. A run adds it at the end and removes it again."""
    left_open = [name for name, p in declared.items() if given.get(name, p.default) is None]
    return {
        "cell_type": "code",
        "id": TAG,
        "metadata": {"tags": [TAG]},
        "execution_count": None,
        "outputs": [],
        "source": f"import {__name__} as _used; _used.tell(globals(), {left_open!r})",
    }


def tell(namespace: Mapping[str, Any], names: Sequence[str]) -> None:
    """Print the variables as JSON, leaving out any that cannot be written so."""
    values = {}
    for name in names:
        value: Any = namespace.get(name)
        value = value.tolist() if hasattr(value, "tolist") else value
        with suppress(TypeError, ValueError):
            value = list(value) if isinstance(value, range) else value
            values[name] = json.loads(json.dumps(value, allow_nan=False))
    print(json.dumps(values))


def take_answer(executed: Any, declared: Mapping[str, Parameter]) -> dict[str, Any]:
    """Remove the asking cell from an executed notebook, and return the values that it printed."""
    outputs = executed.cells.pop().outputs  # none, if the page ended early for lack of data
    printed = "".join(output.text for output in outputs if output.get("name") == "stdout")
    filled = {}
    for name, value in json.loads(printed.splitlines()[-1] if printed else "{}").items():
        with suppress(InputError):  # the notebook has used the name for something else
            if value is not None:
                filled[name] = declared[name].convert(value)
    return filled


def used_values(declared: Mapping[str, Parameter], run: Mapping[str, Any]) -> dict[str, Any]:
    """Return every parameter's value in a run, which is an executed notebook's `metadata.wmrep`."""
    defaults = {name: p.default for name, p in declared.items() if not p.is_computed}
    return defaults | run["parameters"] | run.get("filled", {})
