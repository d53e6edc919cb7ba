"""An equation as a derivation D of a field of rational functions in its generators.

The first generators stand for the user's variables, or replace them. `slopes[j][i]` is the derivative of
generator j in the user's variable i, so every partial derivative keeps its meaning in those variables.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

from .. import budgets
from ..algebra.rings.fields import Field, Fraction
from ..algebra.rings.polynomials import (
    Monomial,
    Poly,
    by_state,
    monomials_up_to,
    state_name,
)
from ..algebra.rings.primitives import Term, function_quadratures, product_terms, state_factors

# The generators of the independent variable and, in a second-order equation, of the unknown and its
# derivative.
X, Y, Z = map(state_name, range(3))


@dataclass(frozen=True, eq=False)
class Derivation:
    """`speeds` are the derivatives of the user's variables along solutions. The first, of the time, is 1."""

    speeds: tuple[Fraction, ...]
    slopes: tuple[tuple[Fraction, ...], ...]

    @property
    def field(self) -> Field:
        return self.speeds[0].field

    @property
    def variables(self) -> tuple[str, ...]:
        return self.field.variables

    @property
    def has_added_generators(self) -> bool:
        return len(self.slopes) > len(self.speeds)

    @cached_property
    def components(self) -> tuple[Fraction, ...]:
        """D of each generator, by the chain rule."""
        return tuple(self._combined(row, self.speeds) for row in self.slopes)

    @cached_property
    def frame(self) -> list[list[Fraction]]:
        """The partial derivatives in the first generators, as vectors over all of them. They commute."""
        return [
            [row[axis] / self.slopes[axis][axis] for row in self.slopes] for axis in range(len(self.speeds))
        ]

    @cached_property
    def poles(self) -> list[Poly]:
        """The irreducible factors of D's denominator that are not constants."""
        return state_factors(component.den for component in self.components)

    @cached_property
    def denominator_terms(self) -> int:
        """A bound on the terms of D's common denominator, which a network's poles make exponentially long."""
        return product_terms(self.poles)

    @property
    def has_long_denominator(self) -> bool:
        return self.denominator_terms > budgets.DENOMINATOR_TERMS

    @cached_property
    def quadratures(self) -> list[Term]:
        """The integrals of the unknown functions, as they stand in the equations."""
        return function_quadratures(self.frame, self.speeds) if self.field.jets else []

    @cached_property
    def divergence(self) -> Fraction:
        return sum((self.partial(speed, axis) for axis, speed in enumerate(self.speeds)), self.field(0))

    @cached_property
    def is_autonomous(self) -> bool:
        return self.is_cyclic(0)

    def is_cyclic(self, axis: int) -> bool:
        """Whether no speed depends on this variable."""
        return not any(self.partial(speed, axis) for speed in self.speeds)

    @property
    def has_constant_jacobian(self) -> bool:
        """Whether the equations are linear with constant coefficients, whatever drives them."""
        axes = range(1, len(self.speeds))
        return all(self.partial(speed, axis).is_constant() for speed in self.speeds for axis in axes)

    def _combined(self, weights: Sequence[Fraction], values: Sequence[Fraction]) -> Fraction:
        return sum((weight * value for weight, value in zip(weights, values) if weight), self.field(0))

    def along(self, vector: Sequence[Fraction], function: Fraction) -> Fraction:
        used = function.variables()
        terms = (
            function.derivative(name) * part
            for name, part in zip(self.variables, vector)
            if part and name in used
        )
        return sum(terms, self.field(0))

    def partial(self, function: Fraction, axis: int) -> Fraction:
        """The partial derivative in the user's own variable."""
        return self.along(self._directions[axis], function)

    @cached_property
    def _directions(self) -> list[tuple[Fraction, ...]]:
        return list(zip(*self.slopes))

    def total(self, function: Fraction) -> Fraction:
        """The derivative D along solutions."""
        return self.along(self.components, function)

    def depends_on(self, poly: Poly, axis: int) -> bool:
        used = self.field(poly).variables()
        return any(row[axis] for name, row in zip(self.variables, self.slopes) if name in used)

    def monomials(self, total: int, caps: Sequence[int]) -> list[Monomial]:
        """Up to a total degree, with a cap for each of the user's variables. A cap of 0 bars its
        functions too.
        """
        orders = {radical.name: radical.order for radical in self.field.radicals}
        added = [
            0
            if any(slope and not cap for slope, cap in zip(row, caps))
            else min(total, orders.get(name, total + 1) - 1)
            for name, row in list(zip(self.variables, self.slopes))[len(caps) :]
        ]
        return monomials_up_to(total, self.field.capped([*caps, *added]))

    @cached_property
    def nonlinear_terms(self) -> list[Poly]:
        """Constants that all vanish exactly when the equations are linear."""
        axes = range(1, len(self.speeds))
        first = [(axis, self.partial(speed, axis)) for speed in self.speeds[1:] for axis in axes]
        moving = ((axis, part) for axis, part in first if not part.is_constant())
        second = (self.partial(part, other) for axis, part in moving for other in axes if other >= axis)
        return [
            part for value in second for part in by_state(self.field.without_powers([value.num])[0]).values()
        ]

    def at(self, field: Field, values: Mapping[str, Fraction]) -> Self:
        """The derivation over another field, with values for some constants."""

        def moved(row: Sequence[Fraction]) -> tuple[Fraction, ...]:
            return tuple(entry.at(field, values).tidy() if entry else field(0) for entry in row)

        return replace(self, speeds=moved(self.speeds), slopes=tuple(map(moved, self.slopes)))

    def over(self, field: Field) -> Self:
        """The same derivation over an extension."""
        return self if field is self.field else self.at(field, {})


@dataclass(frozen=True, eq=False)
class Flow(Derivation):
    """The equation y'' = φ(x, y, z), with z = y'."""

    @property
    def velocity(self) -> Fraction:
        return self.speeds[1]

    @property
    def phi(self) -> Fraction:
        return self.speeds[2]

    @cached_property
    def phi_y(self) -> Fraction:
        return self.partial(self.phi, 1)

    @cached_property
    def phi_z(self) -> Fraction:
        return self.partial(self.phi, 2)

    def admits(self, sigma: Fraction) -> bool:
        """Whether D σ = σ² + φ_z σ − φ_y holds exactly."""
        residual = self.total(sigma) - sigma * (sigma + self.phi_z) + self.phi_y
        return self.field.without_powers([residual.num])[0].is_zero()

    def is_translation(self, sigma: Fraction) -> bool:
        """Whether σ = −φ/z, which belongs to the translation in x."""
        return not sigma * sigma.field(self.velocity) + sigma.field(self.phi)
