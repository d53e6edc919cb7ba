"""What to say about a result, for a terminal, a CSV and LaTeX."""
