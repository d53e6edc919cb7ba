"""Invariant curves that make no set integrable, and the solutions on them.

A front or a pulse is bounded, and runs between equilibria in either direction. A separatrix is any other
level of an integral through an equilibrium that is no centre. The inside of a set with two integrals is not
searched, apart from its separatrices and where two of them meet. Coordinate planes, poles and branch points
of D, members of a pencil, and curves with no real point are left out. A system's invariant gets a solution
only if the system is one equation of second order.
"""
