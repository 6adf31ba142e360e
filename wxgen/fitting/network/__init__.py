"""Fitting a network: each gauge's own model, and then how the gauges follow each other."""
