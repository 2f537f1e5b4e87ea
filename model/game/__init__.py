"""Plays the game against a built-in labeler or a user's."""
