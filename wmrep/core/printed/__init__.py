"""Checks of a paper's printed numbers against one another, allowing for their rounding."""

from wmrep.core.printed.consistency import (
    Comparison,
    arithmetic,
    f_test,
    mean_of_counts,
    on_grid,
    paired_t,
    r_squared,
    sd_in_range,
    share_of_counts,
    t_test,
    t_test_power,
)

__all__ = [
    "Comparison",
    "arithmetic",
    "f_test",
    "mean_of_counts",
    "on_grid",
    "paired_t",
    "r_squared",
    "sd_in_range",
    "share_of_counts",
    "t_test",
    "t_test_power",
]
