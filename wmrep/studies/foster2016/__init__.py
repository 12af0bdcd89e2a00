"""Foster, Sutterer, Serences, Vogel & Awh 2016: alpha topography tracks a remembered location.

Begin with `subjects`. The modules are those that `wmrep.studies` describes.
"""

from typing import TYPE_CHECKING

from wmrep._fronts import offer_lazily

if TYPE_CHECKING:
    from wmrep.studies.foster2016 import analysis, claims, design, generator, loader, plots
    from wmrep.studies.foster2016._subjects import subjects

__all__ = ["analysis", "claims", "design", "generator", "loader", "plots", "subjects"]
offer_lazily(__name__)
