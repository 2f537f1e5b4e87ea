"""From claims to verdicts, and to counterexamples that a person can follow."""
