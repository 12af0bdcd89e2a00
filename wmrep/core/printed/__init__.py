"""Checks of a paper's printed numbers against one another, allowing for their rounding.

They need no data. `t_test`, `f_test` and `r_squared` recompute a p-value. `paired_t`,
`sd_in_range`, `mean_of_counts` and `share_of_counts` ask whether a summary is possible. `on_grid`,
`t_test_power` and `arithmetic` check the design. Each returns a `Comparison`.

Give a number as text, with the digits that the paper prints, and an exact count as an `int`.
"""

from wmrep.core.printed._comparison import Comparison
from wmrep.core.printed._design import arithmetic, on_grid, t_test_power
from wmrep.core.printed._p_values import f_test, r_squared, t_test
from wmrep.core.printed._summaries import mean_of_counts, paired_t, sd_in_range, share_of_counts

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
