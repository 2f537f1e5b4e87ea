"""The reference calibrators and forecaster."""
