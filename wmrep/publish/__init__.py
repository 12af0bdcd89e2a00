"""Notebook execution and the site build."""
