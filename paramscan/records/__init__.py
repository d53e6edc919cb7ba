"""The plain data of a result, and its JSON."""
