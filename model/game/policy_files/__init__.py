"""Policies as JSON."""
