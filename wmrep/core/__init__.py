"""Numerical methods on arrays. They know no paper.

The methods are in the topics `decoding`, `encoding`, `mixture`, `phase`, `printed`, `spectral` and
`stats`. Here is the little that all of them share: angles, windows of time, and the errors.
"""

from typing import TYPE_CHECKING

from wmrep._fronts import offer_lazily

if TYPE_CHECKING:
    from wmrep.core._checks import positive_number
    from wmrep.core._circular import angle_bins, circular_sd, wrap
    from wmrep.core._data_warnings import DataWarning, gathered_doubts
    from wmrep.core._errors import InputError, WmrepError, unknown_name
    from wmrep.core._windows import between

__all__ = [
    "DataWarning", "InputError", "WmrepError", "angle_bins", "between", "circular_sd",
    "gathered_doubts", "positive_number", "unknown_name", "wrap",
]  # fmt: skip
offer_lazily(__name__)
