"""The streaming forecaster, simulations and comparisons."""
