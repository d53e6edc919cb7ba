"""`scan`, `solve` and `conserved`, each a short list of stages."""
