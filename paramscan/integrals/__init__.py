"""First integrals, and their best form."""
