"""Mamashli et al. 2021: the coupling between regions tells which sound is remembered."""

from typing import TYPE_CHECKING

from wmrep._fronts import offer_lazily

if TYPE_CHECKING:
    from wmrep.studies.mamashli2021 import analysis, claims, design, generator, loader, plots
    from wmrep.studies.mamashli2021._subjects import subjects

__all__ = ["analysis", "claims", "design", "generator", "loader", "plots", "subjects"]
offer_lazily(__name__)
