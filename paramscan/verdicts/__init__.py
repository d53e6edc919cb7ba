"""Proofs of absence: no centre, no Liouville integrability, no conserved quantity.

Equilibria are solved for with generic parameters, and must have no zero eigenvalue; a domain leaves out the
sets on which their formulas fail. Where a variable stands both inside and outside a function, only the points
with exp 0, sin 0, 1ⁿ or log 1 are tried, and an angle is listed in one period. An equilibrium of degree above
8 or with long formulas, and a saddle with a long resonance condition, get no verdict. A set on which the work
runs out stays open. Each of these is a gap.

A potential's terms must be rational in the positions and in square roots of quadratic forms; the masses may
be unequal, coupled or negative. A vanishing sum of eigenvalues exists exactly if one exists for the mean
roots of the characteristic polynomial's irreducible factors.

A survivor that no branch explains is visited by the scan, and one of dimension 0 or 1 is searched two degrees
higher, or for one equation up to degree 6. The self-check compares each row that has an integral with the
verdicts.
"""
