"""The compiled forecaster."""
