"""The equation y'' = φ as a derivation of a field of rational functions.

The field's variables x, y, z stand for the independent variable, the unknown and its derivative, or
for an exponential or a root of each. `slopes` holds the derivative of each with respect to the quantity
that it replaces, so σ, φ and D keep their meaning in the user's variables.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

from ..algebra.fields import STATE, Field, Fraction
from ..algebra.polynomials import Poly, collect, common_multiple, degrees, factors


@dataclass(frozen=True)
class Flow:
    phi: Fraction
    velocity: Fraction
    slopes: tuple[Fraction, ...]

    @property
    def field(self) -> Field:
        return self.phi.field

    @cached_property
    def components(self) -> tuple[Fraction, ...]:
        """D x, D y and D z."""
        return self.slopes[0], self.slopes[1] * self.velocity, self.slopes[2] * self.phi

    @cached_property
    def phi_y(self) -> Fraction:
        return self.partial(self.phi, 1)

    @cached_property
    def phi_z(self) -> Fraction:
        return self.partial(self.phi, 2)

    @cached_property
    def poles(self) -> list[Poly]:
        """The irreducible factors of D's denominator that are not constants."""
        bottom = common_multiple(component.den for component in self.components)
        return [part for part in factors(bottom) if not set(STATE).isdisjoint(degrees(part))]

    def partial(self, function: Fraction, axis: int) -> Fraction:
        """The partial derivative in the user's own variable."""
        return function.derivative(STATE[axis]) * self.slopes[axis]

    def total(self, function: Fraction) -> Fraction:
        """The derivative D along solutions."""
        parts = (function.derivative(name) * speed for name, speed in zip(STATE, self.components))
        return sum(parts, self.field(0))

    def admits(self, sigma: Fraction) -> bool:
        """Whether D σ = σ² + φ_z σ − φ_y holds exactly."""
        return not self.total(sigma) - sigma * (sigma + self.phi_z) + self.phi_y

    def is_translation(self, sigma: Fraction) -> bool:
        """Whether σ = −φ/z, which belongs to the translation in x."""
        return not sigma * sigma.field(self.velocity) + sigma.field(self.phi)

    def nonlinear_terms(self) -> list[Poly]:
        """Constants that all vanish exactly when the equation is linear."""
        second = (self.partial(self.phi_y, 1), self.partial(self.phi_y, 2), self.partial(self.phi_z, 2))
        return [part for value in second for part in collect(value.num, STATE).values()]

    def at(self, field: Field, values: Mapping[str, Fraction]) -> Flow:
        """The flow over another field, with values for some constants."""
        phi, velocity, *slopes = (f.at(field, values).tidy() for f in (self.phi, self.velocity, *self.slopes))
        return Flow(phi, velocity, tuple(slopes))

    def over(self, field: Field) -> Flow:
        """The same flow over an extension."""
        return self if field is self.field else self.at(field, {})
