"""Plots, the report, and the description of a record."""
