"""Claims about the Blackwell layer and the whole forecaster."""
