"""What a person sees: the terminal, LaTeX, plots, graph files and the report."""
