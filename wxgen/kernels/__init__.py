"""Numba kernels on bare arrays. Nothing here checks its input."""
