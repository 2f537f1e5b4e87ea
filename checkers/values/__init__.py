"""Values of the game, against a labeler and against optimal play."""
