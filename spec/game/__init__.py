"""The SPR game: its board, and its reduced transcripts."""
