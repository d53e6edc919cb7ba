"""The integrable 1-form of a σ, and its Darboux integrating factors.

ω = dz + σ dy − (φ + zσ) dx is scaled to a form Ω with coprime polynomial coefficients. By Singer's
theorem, it has a Liouvillian first integral exactly when R·Ω is closed for some R = exp(primitive), and
the zeros and poles of R are invariant surfaces of Ω.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from math import prod

from flint import fmpq

from ..algebra.fields import STATE, Field, Fraction
from ..algebra.polynomials import Monomial, Poly, common_factor, common_multiple, factorisation, move
from ..algebra.primitives import (
    Condition,
    Fit,
    Log,
    Primitive,
    Vector,
    divides,
    logarithmic_terms,
    monomials_like,
    state_degree,
    state_factors,
)
from ..equation.flow import Flow

_MOST_UNKNOWNS = 700
_EXPONENT_DEGREE = 4


@dataclass(frozen=True)
class Foliation:
    """The form `omega`, and polynomials whose factors may be invariant."""

    omega: Vector
    hints: Sequence[Poly]

    @staticmethod
    def of(flow: Flow, sigma: Fraction, darboux: Sequence[Poly] = ()) -> Foliation:
        flow = flow.over(sigma.field)
        parts = (-flow.phi - flow.velocity * sigma, sigma, flow.field(1))
        known = [move(poly, flow.field.ring) for poly in darboux]
        return Foliation([a / b for a, b in zip(parts, flow.slopes)], [flow.phi.num, *flow.poles, *known])

    @property
    def field(self) -> Field:
        return self.omega[2].field

    @cached_property
    def form(self) -> list[Fraction]:
        """The coefficients of Ω."""
        bottom = common_multiple(part.den for part in self.omega)
        polys = [self.field.reduce(part.num * (bottom / part.den)) for part in self.omega]
        shared = common_factor(polys)
        return [self.field(poly / shared) for poly in polys]

    @property
    def scale(self) -> Fraction:
        """Ω/ω."""
        return self.form[2] / self.omega[2]

    @cached_property
    def conditions(self) -> list[Condition]:
        """The conditions on log R for R·Ω to be closed."""
        form, zero = self.form, self.field(0)
        directions = ([form[2], zero, -form[0]], [zero, form[2], -form[1]])
        curls = (form[axis].derivative("z") - form[2].derivative(STATE[axis]) for axis in (0, 1))
        return [Condition(direction, curl) for direction, curl in zip(directions, curls)]

    def candidates(self) -> list[Poly]:
        """Irreducible polynomials that may well be invariant."""
        return state_factors([*(f.num for f in [*map(self.field, STATE), *self.form]), *self.hints])

    def is_invariant(self, poly: Poly) -> bool:
        derivatives = [poly.derivative(name) for name in STATE]
        return all(
            divides(self.field, poly, sum((a.num * b for a, b in zip(c.direction, derivatives)), poly * 0))
            for c in self.conditions
        )

    def exponent_monomials(self, denominator: Poly, extra: int = _EXPONENT_DEGREE) -> list[Monomial]:
        """The monomials of A in a factor exp(A/denominator)."""
        monomials = monomials_like([part.num * denominator for part in self.form], 1)
        return [powers for powers in monomials if sum(powers) <= state_degree(denominator) + extra]

    def integrating_factors(self) -> Iterator[Primitive]:
        """Logarithms of integrating factors of Ω, by linear algebra alone, simplest first."""
        invariant = [poly for poly in self.candidates() if self.is_invariant(poly)]
        terms, one = logarithmic_terms(self.field, invariant), self.field.ring.constant(1)
        everything = prod(invariant, start=one)
        yield from self._fitted(Fit(self.conditions, [], terms))
        yield from self._fitted(Fit(self.conditions, self.exponent_monomials(one), terms))
        yield from self._inverse_powers(1, one, 1)
        powers = [poly**power for power in (1, 2, 3) for poly in invariant]
        for bottom in [*powers, *([everything] if len(invariant) > 1 else [])]:
            yield from self._fitted(Fit(self.conditions, self.exponent_monomials(bottom, 2), terms, bottom))
        for order, bottom, extra in ((1, everything, 3), (2, everything, 2), (3, one, 2)):
            yield from self._inverse_powers(order, bottom, extra)

    def _fitted(self, fit: Fit) -> Iterator[Primitive]:
        if fit.size <= _MOST_UNKNOWNS and (found := fit.solution()) is not None:
            yield found

    def _inverse_powers(self, order: int, denominator: Poly, extra: int) -> Iterator[Primitive]:
        """R = V^(−1/order) for an unknown rational V with this denominator."""
        zero = self.field(0)
        conditions = [Condition(c.direction, zero, c.target * order) for c in self.conditions]
        sizes = [part.num**order * denominator for part in self.form]
        monomials = monomials_like(sizes, extra * order)[:_MOST_UNKNOWNS]
        for found in Fit(conditions, monomials, (), denominator).kernel():
            inverse = found.rational
            parts = [(f, -m) for f, m in factorisation(inverse.num)] + factorisation(inverse.den)
            logs = [(self.field(fmpq(power, order)), Log(self.field(part))) for part, power in parts]
            yield Primitive(zero, tuple(pair for pair in logs if not pair[1].argument.is_constant()))
            return
