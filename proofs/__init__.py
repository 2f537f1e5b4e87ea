"""The Coq sources. `Statements.v` says what they prove."""
