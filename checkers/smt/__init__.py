"""Z3: proof obligations, and bounded model checking."""
