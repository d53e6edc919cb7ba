"""Searches for σ: exact with unknown parameters, and modular with fixed ones."""
