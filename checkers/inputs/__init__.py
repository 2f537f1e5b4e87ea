"""Searches over a calibrator's inputs."""
