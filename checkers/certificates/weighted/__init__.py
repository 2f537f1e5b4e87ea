"""Weighted policies: their costs in floating point, the search, and the exact check."""
