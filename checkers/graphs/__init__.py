"""State graphs: breadth-first search on either engine."""
