"""Polynomials and fields, with their roots, modular images and linear algebra."""
