"""Replaces rules of the spec by a user's, for the length of one job."""
