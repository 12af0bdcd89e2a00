"""Cutting a subject's bands or permutations into batches, so that a cluster can share them out."""

from collections.abc import Callable, Collection, Iterable, Sequence
from itertools import product
from typing import Any

from wmrep.compute import _parallel as parallel
from wmrep.compute._joining import Joiner
from wmrep.core._checks import whole_number
from wmrep.core._errors import InputError


def for_each_batch(
    function: Callable[[Any, Any], Any],
    items: Iterable[Any],
    values: Sequence[Any],
    *,
    size: int,
    join: Collection[Any] | bool | None = None,
) -> list[Any]:
    """Call `function(item, batch)` as `for_each` would, and join each item's batches.

    Parameters
    ----------
    function : callable
        Takes one item and one batch of the values.
    items : iterable
        Usually the subjects.
    values : sequence
        What to cut into batches, such as `range(n_permutations)` or a list of frequencies.
    size : int
        The number of values in a batch.
    join : list of names, or True, optional
        The dictionary keys and dataclass fields, at any depth, whose batches are put end to end.
        Each must be a list, an array or a table. True does that with the result itself. If it is
        left out, a dataclass' fields that begin with `null` are joined, as older notebooks expect.

    Returns
    -------
    list
        One whole result for each item. A dictionary gets the keys of all batches. Whatever is not
        joined must be the same in every batch that has it, and is kept once.

    Raises
    ------
    InputError
        If batches differ in something that is not joined. The error names it.
    """
    if not len(values):
        raise InputError("There are no bands or permutations to work on. Give at least one.")
    if isinstance(join, str):
        join = [join]
    starts = range(0, len(values), whole_number("size", size, minimum=1))
    batches = [values[first : first + size] for first in starts]
    parts = parallel.run_calls(function, list(product(items, batches)), {})
    joiner, results = Joiner(join, [len(batch) for batch in batches]), []
    while parts:  # the parts can be large, so each is let go once it is joined
        results.append(joiner.joined(parts[: len(batches)]))
        del parts[: len(batches)]
    if results:
        joiner.check_names()
    return results
