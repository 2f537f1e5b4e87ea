"""Certificates: the inequalities of a policy, searched in floats and checked in intervals."""
