"""The combinations of a sweep, all checked before any of them runs."""

import ast
import itertools
import json
import math
from collections.abc import Mapping
from contextlib import suppress
from typing import Any

import yaml

from wmrep._parameters import Parameter, refuse_deep_nesting
from wmrep.core._errors import InputError, unknown_name

MAX_COMBINATIONS = 500


def as_text(value: Any) -> str:
    """Write a parameter's value as it would be typed on the command line."""
    if isinstance(value, list | tuple):
        items = [json.dumps(item) if isinstance(item, str) else as_text(item) for item in value]
        return f"[{', '.join(items)}]"
    if isinstance(value, float):
        return repr(value).removesuffix(".0")
    return str(value) if isinstance(value, str | None) else json.dumps(value)


def _listed(name: str, given: Any) -> list[Any]:
    """Read a list such as `[0, 1]`. Words in it may go without quotes, as in `[ml, bays]`."""
    refuse_deep_nesting(f"--vary {name}", given)
    values = given.tolist() if hasattr(given, "tolist") else given
    if isinstance(given, str):
        with suppress(yaml.YAMLError):
            values = yaml.load(given, yaml.BaseLoader)  # every entry stays text, as after -p
        if "(" in given:  # YAML does not know tuples
            with suppress(ValueError, SyntaxError):
                values = ast.literal_eval(given)
    if not isinstance(values, list | tuple | range) or not values:
        raise InputError(
            f'--vary {name} takes a list of values in quotes, such as "[0, 1]", not {given!r}.'
        )
    return list(values)


def _checked(parameter: Parameter, values: list[Any]) -> list[Any]:
    try:
        converted = [parameter.convert(value) for value in values]
    except InputError as error:
        takes_lists = "a list" in str(parameter.kind)
        advice = ' Give --vary a list of lists, such as "[[4, 7], [8, 12]]".' if takes_lists else ""
        raise InputError(f"{error}{advice}") from None
    for place, value in enumerate(converted):
        if value in converted[:place]:
            raise InputError(f"--vary {parameter.name} has {as_text(value)} twice. Give it once.")
    return converted


def combinations(
    declared: Mapping[str, Parameter], vary: Mapping[str, Any]
) -> list[dict[str, Any]]:
    """Return every combination of the values that `vary` lists. The last name changes fastest."""
    if not vary:
        raise InputError('A sweep needs at least one --vary, such as: --vary seed "[0, 1, 2]"')
    for name in vary:
        if name not in declared:
            raise unknown_name("parameter", name, declared)
    lists = {name: _listed(name, given) for name, given in vary.items()}
    if (size := math.prod(map(len, lists.values()))) > MAX_COMBINATIONS:
        raise InputError(
            f"That makes {size:,} combinations, and the limit is {MAX_COMBINATIONS}. Vary fewer "
            "values, or divide them among several sweeps."
        )
    values = [_checked(declared[name], listed) for name, listed in lists.items()]
    return [dict(zip(vary, chosen, strict=True)) for chosen in itertools.product(*values)]
