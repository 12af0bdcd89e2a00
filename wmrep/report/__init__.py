"""Plots, source labels, claims and the ledger."""
