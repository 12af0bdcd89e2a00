"""Anderson, Serences, Vogel & Awh 2014 (retracted): alpha and a remembered orientation.

Begin with `subjects`. The modules are those that `wmrep.studies` describes. There is no `loader`,
since the paper has no public data.
"""

from typing import TYPE_CHECKING

from wmrep._fronts import offer_lazily

if TYPE_CHECKING:
    from wmrep.studies.anderson2014 import analysis, claims, design, generator, plots
    from wmrep.studies.anderson2014._subjects import subjects

__all__ = ["analysis", "claims", "design", "generator", "plots", "subjects"]
offer_lazily(__name__)
