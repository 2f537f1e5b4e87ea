"""Numba kernels. Every module but `cache` imports Numba, so callers import them late."""
