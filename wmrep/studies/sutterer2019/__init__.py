"""Sutterer, Foster, Adam, Vogel & Awh 2019: alpha holds two remembered locations at once."""

from wmrep.studies.sutterer2019.selectivity import simulate_selectivity

__all__ = ["simulate_selectivity"]
