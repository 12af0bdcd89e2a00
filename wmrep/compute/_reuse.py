"""When a cached result may stand for a call.

A result is reused only if the same values, files and code of the user's would go into it again.
What cannot be followed is computed every time.
"""

import os
import pickle
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path
from types import ModuleType
from typing import Any
from uuid import uuid4

from wmrep._folders import PACKAGE
from wmrep._sources import edited_since_import
from wmrep.compute import _cache as results
from wmrep.compute._files import (
    WORKING_FOLDER,
    are_unchanged,
    input_stamp,
    log_input,
    note_input,
    portable_name,
    stamp,
    stamp_named,
)
from wmrep.compute._fingerprint import (
    CannotFollow,
    Fingerprinter,
    as_loaded,
    fingerprint,
    own_modules,
)
from wmrep.compute._progress import announce
from wmrep.compute._reads import recorded, unheard

_THIS_PROCESS = uuid4().hex
OTHER_CODE = (
    "Some work is not done in parallel, since the workers would load your modules differently from "
    "how they are loaded here. If you have edited one, restart Python."
)
say_once = cache(announce)
_as_first_seen = cache(as_loaded)  # for workers, where earlier calls may have filled a module in


def _not_cached(reason: object) -> None:
    say_once(f"Some results are not cached, since wmrep cannot follow {reason}.")


@dataclass(frozen=True)
class Outcome:
    """A call's result, the stamps of the files that it read, and any modules that it loaded."""

    result: Any
    read: dict[str, str]
    new_modules: list[str]


@dataclass(frozen=True)
class Watched:
    """A function that reports what it reads. A worker whose `own_code` differs gives None.

    `wrappers` are those of the user's functions that it calls, such as `cache` and Numba's. They
    hold on to what they once saw of their `variables`.
    """

    function: Callable[..., Any]
    own_code: dict[str, str]
    wrappers: list[Any]
    variables: str
    home: str = _THIS_PROCESS

    def compile_again(self) -> None:
        """Let Numba see today's values of the variables that it has compiled in."""
        for wrapper in self.wrappers:
            if getattr(wrapper, "signatures", None) and hasattr(wrapper, "recompile"):
                wrapper.recompile()

    def _differs(self, modules: dict[str, ModuleType]) -> bool:
        return any(_as_first_seen(one) != self.own_code.get(name) for name, one in modules.items())

    def __call__(self, /, *call: Any, **options: Any) -> Outcome | None:
        """Call the function."""
        in_a_worker = self.home != _THIS_PROCESS
        if in_a_worker and self._differs(own_modules()):
            return None
        for wrapper in self.wrappers:  # or only the first call would be heard to read a file
            if hasattr(wrapper, "cache_clear"):
                wrapper.cache_clear()
        with recorded() as read:
            result = self.function(*call, **options)
        modules = own_modules()
        if in_a_worker and self._differs(modules):
            return None
        return Outcome(result, read, sorted(modules.keys() - self.own_code.keys()))


@dataclass(frozen=True)
class Entry:
    """A call's place in the cache. Without a `key` it has none.

    The key covers the content of `paths`. The files that texts have `named` count too.
    """

    key: str = ""
    paths: set[Path] = field(default_factory=set)
    named: dict[str, str] = field(default_factory=dict)

    def load(self) -> Any:
        """Return the stored result if all that it read is unchanged, and else `MISSING`."""
        stored = results.load(self.key) if self.key else results.MISSING
        with unheard():
            if stored is results.MISSING or not are_unchanged(stored[0]):
                return results.MISSING
        for name, then in stored[0].items():
            log_input(name, then)
        return stored[1]

    def save(self, outcome: Outcome) -> None:
        """Store an outcome, with the files that it depends on."""
        with unheard():  # a named file that the call has changed is an output, such as a log
            named = {name: then for name, then in self.named.items() if input_stamp(name) == then}
        read = {
            portable_name(k): then for k, then in outcome.read.items() if Path(k) not in self.paths
        }
        inputs = {portable_name(name): then for name, then in named.items()} | read
        if not all(name.startswith("<") for name in read):
            inputs[WORKING_FOLDER] = os.getcwd()
        for name, then in inputs.items():
            log_input(name, then)
        if outcome.new_modules:
            _not_cached(f"the import of {outcome.new_modules[0]} by name. Import it at the top")
        elif self.key:
            try:
                results.save(self.key, (inputs, outcome.result))
            except (pickle.PicklingError, TypeError, AttributeError):
                _not_cached("a result that cannot be pickled")


@unheard()
def prepare(
    function: Callable[..., Any], calls: list[tuple[Any, ...]], options: dict[str, Any]
) -> tuple[Watched, list[Entry]]:
    """Return the function as it is to be called, and each call's entry in the cache."""
    code = [Path.cwd(), *(Path(str(module.__file__)) for module in own_modules().values())]
    shared = Fingerprinter(code=[path.resolve() for path in code])
    each = [Fingerprinter() for _ in calls]
    try:
        if edited_since_import(PACKAGE.rglob("*.py")):
            raise CannotFollow("its own code, which has changed on disk. Restart Python")
        common = shared.of(function, options)
        keys = [one.of(common, *call) for one, call in zip(each, calls, strict=True)]
    except CannotFollow as reason:
        _not_cached(reason)
        common, keys = uuid4().hex, []
    modules = own_modules()  # again, since following a function may load some
    own_code = {name: as_loaded(module) for name, module in modules.items()}
    watched = Watched(function, own_code, shared.wrappers, common if shared.wrappers else "")
    if not keys:
        return watched, [Entry()] * len(calls)
    # The files count too, for what a module holds that cannot be taken apart.
    sources = [stamp(note_input(Path(str(module.__file__)))) for module in modules.values()]
    all_own_code, named = fingerprint([own_code, sources]), stamp_named(shared.texts)
    return watched, [
        Entry(one.of(key, all_own_code), shared.paths | one.paths, named | stamp_named(one.texts))
        for key, one in zip(keys, each, strict=True)
    ]
