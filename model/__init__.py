"""Runs the rules: games, labelers, calibrators, forecasters and compiled kernels."""
