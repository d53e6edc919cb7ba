"""Reduced equations, and general and particular solutions in closed form.

A linear equation may appear after a change w = w(y), and w′² = a polynomial after a power, an exponential or
a half-angle tangent. A quartic gives Jacobi functions if it is even, and elementary ones at a repeated root.
If w′² is a square times a quadratic, the time is elementary in w.

No step calls SymPy's `integrate`, `dsolve`, `solve` or `limit`, and each proof has a bound on its size. A
particular solution behind a root or an inverse function is also compared with a numerical orbit, since it
could leave the orbit at a branch point. Which limit of a front belongs to which end is read off numerically.
"""
