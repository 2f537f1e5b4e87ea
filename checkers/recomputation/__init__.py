"""Holds the running code against a second, literal reading of the papers."""
