"""Runs Player-P: its plans, its duels with a labeler, and the adversary that plays it."""
