"""Decides claims: state graphs, Z3, value search and guided search."""
