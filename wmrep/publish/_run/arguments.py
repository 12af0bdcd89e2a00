"""Parameters as the command line gives them: pairs of words, shorthand options and files."""

import json
import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from wmrep.core._errors import InputError

_LONG = {"-p": "--parameter", "--parameter": "--parameter", "--vary": "--vary"}
_USAGE = {
    "--parameter": "-p takes a name and a value, such as: -p seed 1",
    "--vary": '--vary takes a name and a list, such as: --vary seed "[0, 1, 2]"',
}
_PIECE_OF_A_LIST = re.compile(r"-?[0-9.]+|.*[],)]")
PARAMETERS_FORMAT = 1  # of the file of parameters that a run writes


def _refuse_a_split_list(option: str, name: str, value: str, rest: Sequence[str]) -> None:
    """Catch a list that the shell has split into words, as in `-p band 4 7`."""
    pieces = [value]
    for word in rest:
        if not _PIECE_OF_A_LIST.fullmatch(word):
            break
        pieces.append(word)
    if len(pieces) > 1:
        typed = " ".join(pieces)
        if not typed.startswith(("[", "(")):
            typed = f"[{', '.join(piece.strip(',') for piece in pieces)}]"
        raise InputError(f'Give a list as one value, in quotes: {option} {name} "{typed}"')


def join_pairs(words: Sequence[str]) -> list[str]:
    """Turn each `-p NAME VALUE` into the one word `--parameter=NAME=VALUE`, and `--vary` alike."""
    rest, joined = list(words), []
    while rest:
        word = rest.pop(0)
        if word in _LONG:
            if len(rest) < 2 or _LONG.keys() & rest[:2] or "=" in rest[0]:
                raise InputError(_USAGE[_LONG[word]])
            name, value = rest.pop(0), rest.pop(0)
            _refuse_a_split_list(word, name, value, rest)
            word = f"{_LONG[word]}={name}={value}"
        joined.append(word)
    return joined


def by_name(pairs: Sequence[str] | None, **shorthands: Any) -> dict[str, str]:
    """Return the values of `NAME=VALUE` words, and of options such as --seed that were given."""
    options = [f"{name}={value}" for name, value in shorthands.items() if value is not None]
    given: dict[str, str] = {}
    for pair in [*(pairs or []), *options]:
        name, _, value = pair.partition("=")
        if name in given:
            raise InputError(f"Parameter {name} is given twice. Give it once.")
        given[name] = value
    return given


def read_parameter_file(path: Path | None, notebook: str = "") -> dict[str, Any]:
    """Read `name: value` entries from YAML or JSON, or the parameters that a run wrote.

    A protocol's file gives the parameters of `notebook`, and itself as their `protocol`.
    """
    import yaml

    class Loader(yaml.BaseLoader):
        """YAML would read `010` as 8 and `no` as false, so each value stays text, as after -p."""

        def construct_scalar(self, node: Any) -> Any:
            return None if node.style is None and node.value in ("", "~") else node.value

    if path is None:
        return {}
    try:
        text = path.read_text(encoding="utf-8-sig")
        content = json.loads(text) if path.suffix == ".json" else yaml.load(text, Loader)
    except RecursionError:
        raise InputError(f"{path} is nested too deeply. Give plain values and lists.") from None
    except (OSError, ValueError, yaml.YAMLError) as error:
        raise InputError(f"Cannot read parameters from {path}: {error}") from None
    if isinstance(content, dict) and {"study", "notebooks"} <= content.keys():
        from wmrep._folders import book_folder
        from wmrep._parameters import read_frozen_analysis
        from wmrep.publish._notebooks import find_notebook

        name = find_notebook(notebook, book_folder()).page_name
        return {**read_frozen_analysis(path, name)["notebooks"][name], "protocol": str(path)}
    if isinstance(content, dict) and {"format", "notebook", "parameters"} <= content.keys():
        if str(content["format"]) != str(PARAMETERS_FORMAT):
            raise InputError(f"{path} was written by a later wmrep. Upgrade wmrep to read it.")
        content = content["parameters"]
    if not isinstance(content, dict):
        raise InputError(f"{path} must give a value for each name, in lines such as `seed: 1`.")
    return content
