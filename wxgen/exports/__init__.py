"""Ensembles as the input files of other programs: one module for each target."""
