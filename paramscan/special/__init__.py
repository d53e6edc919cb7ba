"""Invariant curves that make no set integrable, and the solutions on them."""
