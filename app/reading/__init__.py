"""Reads users' files: tables of outcomes, and plug-ins."""
