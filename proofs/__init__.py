"""The Coq sources. `statements/` says what they prove."""
