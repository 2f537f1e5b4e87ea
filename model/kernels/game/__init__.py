"""Kernels that search the game's states."""
