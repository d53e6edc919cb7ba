"""How far a set's integrals go towards solving its equations.

With n state variables and m independent integrals, a level set has dimension n − m. Each of these facts
lowers the order of what is left (Arnold, Kozlov and Neishtadt, Mathematical Aspects of Classical and
Celestial Mechanics, chapters 3 and 5):

- if the equations and s of the integrals are free of t, the orbits obey n − 1 − s equations, and t follows
  by a quadrature;
- a multiplier M, with DM + M div f = 0, integrates a last equation of first order (Jacobi);
- k integrals of a Hamiltonian system that commute leave order n − 2k (Liouville, Lie).
"""

from __future__ import annotations

from collections.abc import Sequence

from ..values import frozen


@frozen
class Standing:
    """`steady` counts the integrals that are free of t, and is None if the equations are not.

    `known_order` is an order that is reached by other means, such as point symmetries.
    """

    size: int = 0
    integrals: int = 0
    steady: int | None = None
    commuting: int = 0
    has_multiplier: bool = False
    has_steady_multiplier: bool = False
    known_order: int | None = None

    @property
    def _orbit_order(self) -> int:
        return self.size if self.steady is None else self.size - 1 - self.steady

    @property
    def order_by_integrals(self) -> int:
        """What is left with neither a multiplier nor a symmetry."""
        return max(min(self.size - self.integrals, self._orbit_order, self.size - 2 * self.commuting), 0)

    @property
    def needs_steady_multiplier(self) -> bool:
        """Whether only the equation of the orbits is of first order, so that t must not enter."""
        return self.size - self.integrals > 1

    @property
    def is_jacobi_case(self) -> bool:
        if self.needs_steady_multiplier:
            return self.has_steady_multiplier and self.steady is not None and self._orbit_order <= 1
        return self.has_multiplier

    @property
    def remaining_order(self) -> int:
        order = 0 if self.is_jacobi_case else self.order_by_integrals
        return order if self.known_order is None else min(order, self.known_order)

    @property
    def needed(self) -> int:
        """The count at which the paper calls a system integrable."""
        return max(self.size - 1, 1)

    @property
    def is_integrable(self) -> bool:
        return self.integrals >= self.needed or 0 < self.size == 2 * self.commuting or self.is_jacobi_case

    def exceeds(self, others: Sequence[Standing]) -> bool:
        """Whether its count up to n − 1, its status or its remaining order beats that of every other."""
        return (
            all(min(self.integrals, self.needed) > other.integrals for other in others)
            or all(self.is_integrable > other.is_integrable for other in others)
            or all(self.remaining_order < other.remaining_order for other in others)
        )
