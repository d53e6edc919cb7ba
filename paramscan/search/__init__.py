"""Darboux polynomials and σ: the algebraic systems, and their exact and modular solutions."""
