"""Measurements of speed, memory and realism. Run `python -m benchmarks --help`."""
