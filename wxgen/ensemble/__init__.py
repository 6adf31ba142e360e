"""Ensembles: their time axis, their making, and their files."""
