"""First integrals that are polynomial in the momenta, for Hamiltonians and tops.

With constant masses the top part is a polynomial in the momenta and the angular momenta, and I₀ exists
exactly when a 1-form is closed; at degree 2 that is the equation of Bertrand and Darboux. Conditions that
hold for any parameters are solved once, and the rest fall into blocks by weight and parity. Where the masses
vary, an angle that the kinetic term does not hold may enter by its half, and a coordinate on which nothing
depends is tried both as an angle and as a length.

In a heavy top the angular velocity has the weight 1, and the vertical 2. Any other homogeneous polynomial
system is searched like a top, to the weight 4, but has no `momentum_degree`.

The energy is listed first, and each further integral is the shortest found modulo the others. Separating axes
may be rotated or displaced; the names other than Cartesian need a definite kinetic term, and none is given
with a magnetic term.
"""
