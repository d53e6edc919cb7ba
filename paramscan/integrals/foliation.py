"""The integrable 1-form of a σ, and its Darboux integrating factors.

ω = dz + σ dy − (φ + zσ) dx is scaled to a form Ω with coprime polynomial coefficients. By Singer's
theorem, it has a Liouvillian first integral exactly when R·Ω is closed for some R = exp(primitive), and
the zeros and poles of R are invariant surfaces of Ω.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property, partial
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

    def integrating_factors(self, thorough: bool = True) -> Iterator[Primitive]:
        """Logarithms of integrating factors of Ω, by linear algebra alone, simplest first."""
        invariant = [poly for poly in self.candidates() if self.is_invariant(poly)]
        trial, numbers = self._with_numbers(invariant)
        count = len(invariant)
        # Each shape is tried with numbers for the parameters first, where failure is cheap.
        shapes: list[Callable[[Foliation, list[Poly]], Primitive | None]] = [
            lambda foliation, polys: foliation._darboux(polys, None),
            lambda foliation, polys: foliation._darboux(polys, []),
            lambda foliation, polys: foliation._inverse_power(1, [], 1),
        ]
        repeats = [[j] * power for power in (1, 2, 3)[: 3 if thorough else 1] for j in range(count)]
        for places in [*repeats, *([[*range(count)]] if count > 1 and thorough else [])]:
            shapes.append(partial(_with_exponent_over, places))
        if thorough:
            shapes.append(lambda foliation, polys: foliation._inverse_power(1, polys, 3))
            shapes.append(lambda foliation, polys: foliation._inverse_power(2, polys, 2))
            shapes.append(lambda foliation, polys: foliation._inverse_power(3, [], 2))
        for shape in shapes:
            found = shape(trial, numbers)
            if found is not None and trial is not self:
                found = shape(self, invariant)
            if found is not None:
                yield found

    def _with_numbers(self, polys: list[Poly]) -> tuple[Foliation, list[Poly]]:
        """The form and the polynomials at random values of the constants."""
        if not self.field.free:
            return self, polys
        field, values = self.field.with_numbers()
        form = [field(part.num.subs(values)) for part in self.form]
        return Foliation(form, []), [field(poly.subs(values)).num for poly in polys]

    def _darboux(self, invariant: list[Poly], poles: list[Poly] | None) -> Primitive | None:
        """R = exp(A/∏ poles)·∏ fⁿ, or without the exponential."""
        bottom = prod(poles or [], start=self.field.ring.constant(1))
        monomials = [] if poles is None else self.exponent_monomials(bottom, 2 if poles else _EXPONENT_DEGREE)
        if len(monomials) > _MOST_UNKNOWNS:
            return None
        return Fit(self.conditions, monomials, logarithmic_terms(self.field, invariant), bottom).solution()

    def _inverse_power(self, order: int, poles: list[Poly], extra: int) -> Primitive | None:
        """R = V^(−1/order) for an unknown rational V with these poles."""
        zero, denominator = self.field(0), prod(poles, start=self.field.ring.constant(1))
        conditions = [Condition(c.direction, zero, c.target * order) for c in self.conditions]
        sizes = [part.num**order * denominator for part in self.form]
        monomials = monomials_like(sizes, extra * order)[:_MOST_UNKNOWNS]
        for found in Fit(conditions, monomials, (), denominator).kernel():
            inverse = found.rational
            parts = [(f, -m) for f, m in factorisation(inverse.num)] + factorisation(inverse.den)
            logs = [(self.field(fmpq(power, order)), Log(self.field(part))) for part, power in parts]
            return Primitive(zero, tuple(pair for pair in logs if not pair[1].argument.is_constant()))
        return None


def _with_exponent_over(places: list[int], foliation: Foliation, invariant: list[Poly]) -> Primitive | None:
    return foliation._darboux(invariant, [invariant[place] for place in places])
