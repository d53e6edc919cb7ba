"""The Painlevé test, and the sets of parameters that pass it."""
