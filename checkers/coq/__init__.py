"""Coq: generates the rules as Gallina, compiles the proofs, and inspects their axioms."""
