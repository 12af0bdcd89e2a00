"""When a cached result may stand for a call.

A result is reused only if the same values, files and code of the user's would go into it again.
What cannot be followed is computed every time.
"""

import os
import pickle
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any
from uuid import uuid4

from wmrep._folders import PACKAGE
from wmrep._sources import edited_since_import
from wmrep.compute import _cache as results
from wmrep.compute._files import _input_stamp, _log_input, _portable, _unchanged, note_input, stamp
from wmrep.compute._fingerprint import _as_loaded, _CannotFollow, _Fingerprint, _own_modules
from wmrep.compute._progress import announce
from wmrep.compute._reads import recorded, unheard

_THIS_PROCESS = uuid4().hex
OTHER_CODE = (
    "Some work is not done in parallel, since the workers would load your modules differently from "
    "how they are loaded here. If you have edited one, restart Python."
)
say_once = cache(announce)
_as_first_seen = cache(_as_loaded)  # for workers, where earlier calls may have filled a module in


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
    """A function that reports what it reads. A worker whose `own_code` differs gives None."""

    function: Callable[..., Any]
    own_code: dict[str, str]
    home: str = _THIS_PROCESS

    def _has_other_code(self) -> bool:
        return self.home != _THIS_PROCESS and any(
            _as_first_seen(module) != self.own_code.get(name)
            for name, module in _own_modules().items()
        )

    def __call__(self, /, *call: Any, **options: Any) -> Outcome | None:
        """Call the function."""
        if self._has_other_code():
            return None
        with recorded() as read:
            result = self.function(*call, **options)
        if self._has_other_code():
            return None
        return Outcome(result, read, sorted(_own_modules().keys() - self.own_code.keys()))


@dataclass(frozen=True)
class Entry:
    """A call's place in the cache. Without a `key` it has none.

    The key covers the content of `paths`. The files that texts have `named` count too, since a
    library such as h5py opens them unheard.
    """

    key: str = ""
    paths: frozenset[Path] = frozenset()
    named: tuple[tuple[str, str], ...] = ()

    def load(self) -> Any:
        """Return the stored result if all that it read is unchanged, and else `MISSING`."""
        stored = results.load(self.key) if self.key else results.MISSING
        with unheard():
            if stored is results.MISSING or not _unchanged(stored[0]):
                return results.MISSING
        for name, then in stored[0].items():
            _log_input(name, then)
        return stored[1]

    def save(self, outcome: Outcome) -> None:
        """Store an outcome, with the files that it depends on."""
        with unheard():  # a named file that the call has changed is an output, such as a log
            named = {name: then for name, then in self.named if _input_stamp(name) == then}
        inputs = {
            _portable(name): then
            for name, then in (named | outcome.read).items()
            if self.paths.isdisjoint([Path(name), *Path(name).parents])
        }
        for name, then in inputs.items():
            _log_input(name, then)
        if outcome.new_modules:
            _not_cached(f"the import of {outcome.new_modules[0]} by name. Import it at the top")
        elif self.key:
            try:
                results.save(self.key, (inputs, outcome.result))
            except (pickle.PicklingError, TypeError, AttributeError):
                _not_cached("a result that cannot be pickled")


def _files_named(texts: set[str]) -> tuple[tuple[str, str], ...]:
    names = (os.path.abspath(os.path.expanduser(text)) for text in texts if "." in text[-9:])
    return tuple((name, _input_stamp(name)) for name in names if os.path.isfile(name))


@unheard()
def prepare(
    function: Callable[..., Any], calls: list[tuple[Any, ...]], options: dict[str, Any]
) -> tuple[Watched, list[Entry]]:
    """Return the function as it is to be called, and each call's entry in the cache."""
    shared, each = _Fingerprint(), [_Fingerprint() for _ in calls]
    try:
        if edited_since_import(PACKAGE.rglob("*.py")):
            raise _CannotFollow("its own code, which has changed on disk. Restart Python")
        common = shared.of(function, options)
        keys = [one.of(common, *call) for one, call in zip(each, calls, strict=True)]
    except _CannotFollow as reason:
        _not_cached(reason)
        keys = []
    modules = _own_modules()  # only now, since following a function may load some
    watched = Watched(function, {name: _as_loaded(module) for name, module in modules.items()})
    if not keys:
        return watched, [Entry()] * len(calls)
    # The files count too, for what a module holds that cannot be taken apart.
    sources = [stamp(note_input(Path(str(module.__file__)))) for module in modules.values()]
    code, named = _Fingerprint().of(watched.own_code, sources), _files_named(shared.texts)
    return watched, [
        Entry(
            one.of(key, code), frozenset(shared.paths | one.paths), named + _files_named(one.texts)
        )
        for key, one in zip(keys, each, strict=True)
    ]
