"""Sutterer, Foster, Adam, Vogel & Awh 2019: alpha holds two remembered locations at once."""

from typing import TYPE_CHECKING

from wmrep._fronts import offer_lazily

if TYPE_CHECKING:
    from wmrep.studies.sutterer2019 import analysis, claims, design, generator, loader, plots
    from wmrep.studies.sutterer2019._subjects import subjects

__all__ = ["analysis", "claims", "design", "generator", "loader", "plots", "subjects"]
offer_lazily(__name__)
