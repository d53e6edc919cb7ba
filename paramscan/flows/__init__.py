"""A system's general solution, and its orbit through given initial values.

A linear block with constant coefficients is solved by its modes, if square roots give the eigenvalues; one
equation as linear, Bernoulli, Riccati or separable; a block that the integrals reduce to x′ = f(x) or x′² =
F(x) by the closed forms of one equation; and a block that is invariant under rotations or shifts in polar or
relative coordinates. A formula that is too long to print is dropped.
"""
