"""The algebraic systems for σ and for Darboux polynomials, and the ways to solve them."""
