"""Ideals, their irreducible sets, and the real points of those."""
