"""Ideals, their irreducible sets, and the real points of those.

The decomposer splits a system on factors and leading coefficients, substitutes what is linear, and finishes
with triangular sets, so it ends on every input. When the equations swell, a factorising Buchberger algorithm
takes turns with it, and the first to finish is used.
"""
