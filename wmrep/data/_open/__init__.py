"""The readers of the small open data sets."""
