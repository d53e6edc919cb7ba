"""Text, SymPy and batch files to equations. Nothing that a user typed is evaluated."""
