"""First integrals, and their best form.

Candidates are rewritten and ranked: real, free of quadratures, free of jumps, real for every sign of the
parameters, free of the independent variable, short. Products of powers beat sums of logarithms, unless their
exponents are high or awkward. A phase becomes cos and sin, and the base of a logarithm or of a fractional
power is taken in absolute value. A scan lists a quadrature only where no closed form is known; `solve` also
lists one as the second integral of an equation with no solution.

A symmetry is `point` if its ν is linear in y′, and else `dynamical`. ν is sought among products of known
factors with an exponential, and polynomials up to degree 5. On a real branch a complex symmetry is replaced
by its real parts, whose σ need not be rational. A point symmetry leaves the order 1; a second, or an integral
that it preserves, leaves 0.

Input that is no L or H counts as Hamiltonian where it has a constant symplectic form, or an integral T + V
with T − V as its Lagrangian. With n − 2 rational integrals, free of t and each linear in some variable, the
rest is a planar field, whose integrating factor gives one more.
"""
