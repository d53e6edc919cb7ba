"""Functions with a rational gradient.

A primitive is a rational function plus constant multiples of logarithms, inverse tangents and
one-variable quadratures. Its exponential is a Darboux function.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from math import comb, prod
from typing import TypeAlias

from flint import fmpq

from ... import budgets
from ...budgets import Shortfall
from ...values import frozen
from .fields import Field, Fraction
from .polynomials import (
    Monomial,
    Poly,
    by_state,
    coefficients,
    collect,
    common_factor,
    degree,
    degrees,
    distinct,
    factorisation,
    factors,
    generator,
    is_state,
    monomial,
    monomials_up_to,
    move,
    occurring,
    pseudo_remainder,
    square_part,
)

Vector: TypeAlias = Sequence[Fraction]
# A higher power is not multiplied out.
_HIGHEST_POWER = 60


def along(direction: Vector, gradient: Vector) -> Fraction:
    return sum((a * b for a, b in zip(direction, gradient) if a and b), direction[0].field(0))


def gradient(function: Fraction) -> list[Fraction]:
    return [function.derivative(name) for name in function.field.variables]


@frozen
class Log:
    argument: Fraction

    @cached_property
    def gradient(self) -> Vector:
        return [part / self.argument for part in gradient(self.argument)]


@frozen
class Arc:
    """atanh(√δ u)/√δ, the difference of the logarithms of two conjugate factors."""

    argument: Fraction
    delta: Fraction

    @cached_property
    def gradient(self) -> Vector:
        bottom = -(self.argument**2) * self.delta + 1
        return [part / bottom for part in gradient(self.argument)]


@frozen
class Quadrature:
    """The integral of a function of one variable."""

    integrand: Fraction
    name: str

    @cached_property
    def gradient(self) -> Vector:
        return [self.integrand * int(name == self.name) for name in self.integrand.field.variables]


@dataclass(frozen=True, eq=False)
class Unwritten:
    """A sum of logarithms of conjugate polynomials over `extension`. Only its gradient lies in the field."""

    gradient: Vector
    extension: Field


Term: TypeAlias = Log | Arc | Quadrature | Unwritten


@frozen
class Primitive:
    rational: Fraction
    terms: tuple[tuple[Fraction, Term], ...] = ()

    @cached_property
    def gradient(self) -> Vector:
        return [
            sum((weight * term.gradient[axis] for weight, term in self.terms), part)
            for axis, part in enumerate(gradient(self.rational))
        ]

    @property
    def term_count(self) -> int:
        arguments = (term.argument for _, term in self.terms if isinstance(term, Log | Arc))
        return sum(
            len(part.num) for part in (self.rational, *arguments, *(weight for weight, _ in self.terms))
        )

    def scaled(self, factor: Fraction) -> Primitive:
        return Primitive(self.rational * factor, tuple(((w * factor).tidy(), term) for w, term in self.terms))

    def split(self) -> tuple[Fraction, Primitive]:
        """exp(self) as a rational function times the exponential of the rest."""
        factor, rest = self.rational.field(1), []
        for weight, term in self.terms:
            if isinstance(term, Log) and (power := weight.number()) is not None and _is_small(power):
                factor *= term.argument ** int(power.p)
            else:
                rest.append((weight, term))
        return factor, Primitive(self.rational, tuple(rest))


def _is_small(power: fmpq) -> bool:
    return power.q == 1 and abs(power) <= _HIGHEST_POWER


def state_factors(polys: Iterable[Poly]) -> list[Poly]:
    """The distinct irreducible factors that are not constants, simplest first."""
    parts = distinct(part for poly in polys if not poly.is_zero() for part in factors(poly))
    return sorted((p for p in parts if any(map(is_state, degrees(p)))), key=lambda p: (len(p), str(p)))


def state_degree(poly: Poly) -> int:
    if poly.is_constant():
        return 0
    used = occurring(poly)
    places = [place for place, name in used if is_state(name)]
    if len(places) == len(used):
        return int(poly.total_degree())
    if len(places) < 2:
        return int(poly.degrees()[places[0]]) if places else 0
    return int(max(sum([powers[place] for place in places]) for powers in poly.monoms()))


def product_terms(polys: Sequence[Poly]) -> int:
    """A bound on the number of monomials of state in their product."""
    total, used = (
        sum(map(state_degree, polys)),
        {name for poly in polys for name in degrees(poly) if is_state(name)},
    )
    return min(prod(len(by_state(poly)) for poly in polys), comb(total + len(used), total))


def monomials_like(field: Field, polys: Sequence[Poly], extra: int) -> list[Monomial]:
    """The monomials whose total and partial degrees exceed those of the polynomials by at most `extra`."""
    caps = [max(0, *(degree(poly, name) for poly in polys)) + extra for name in field.variables]
    for radical in field.radicals:
        caps[field.variables.index(radical.name)] = radical.order - 1
    return monomials_up_to(max(map(state_degree, polys)) + extra, field.capped(caps))


def first_monomials(monomials: list[Monomial], cap: int, stage: str) -> list[Monomial]:
    """As many as a cap allows, from the lowest degree up. The degree of the first left out is recorded."""
    if len(monomials) > cap:
        budgets.fall_short(Shortfall(stage, sum(monomials[cap])))
    return monomials[:cap]


def divides(field: Field, divisor: Poly, poly: Poly) -> bool:
    """Whether an irreducible polynomial in the variables divides another, over the field's constants."""
    if not field.tower:
        return (poly % divisor).is_zero()
    name = next(name for name in reversed(field.variables) if degree(divisor, name) > 0)
    return field.reduce(pseudo_remainder(poly, divisor, name)).is_zero()


def may_divide(field: Field, divisor: Poly, poly: Poly) -> bool:
    """Like `divides`. With roots among the variables it is only necessary: the two norms share a factor."""
    if not field.radicals or field.tower:
        return bool(field.radicals) or divides(field, divisor, poly)
    for radical in reversed(field.radicals):
        top, bottom = (move(part, field.ring) for part in (radical.top, radical.bottom))
        relation = generator(field.ring, radical.name) ** radical.order * bottom - top
        divisor, poly = (relation.resultant(f, radical.name) if f else f for f in (divisor, poly))
    return state_degree(divisor) == 0 or state_degree(divisor.gcd(poly)) > 0


def logarithmic_terms(field: Field, polys: Sequence[Poly]) -> list[Term]:
    """The logarithm of each polynomial, then an arc for each that splits over a quadratic extension."""
    arcs = (_arc(field, poly) for poly in polys)
    return [*(Log(field(poly)) for poly in polys), *(arc for arc in arcs if arc is not None)]


def axis_quadratures(
    frame: Sequence[Vector], axis: int, values: Iterable[Fraction], every: bool
) -> list[Term]:
    """∫ m, for the parts m of these values that are functions of one axis alone.

    Unless `every` one is wanted, m holds an unknown function, and so has no other antiderivative.
    """
    field = frame[axis][0].field
    own = own_variables(frame, axis)
    functions, found = {name for jet in field.jets for name in jet}, dict[str, Term]()
    for value in values if own else ():
        poles = (
            f**n for f, n in factorisation(value.den) if set() < {*filter(is_state, degrees(f))} <= {*own}
        )
        bottom = prod(poles, start=field.ring.constant(1))
        for powers in collect(value.num, own):
            integrand = field.ratio(monomial(field.ring, own, powers), bottom)
            if every or integrand.variables() & functions:
                found[repr(integrand)] = Quadrature(integrand, own[0])
    return list(found.values())


def own_variables(frame: Sequence[Vector], axis: int) -> list[str]:
    """The variables that move along this vector of the frame, and along no other. The first is its own."""
    others = [vector for place, vector in enumerate(frame) if place != axis]
    names = enumerate(frame[axis][0].field.variables)
    return [name for j, name in names if frame[axis][j] and not any(vector[j] for vector in others)]


def function_quadratures(frame: Sequence[Vector], values: Sequence[Fraction]) -> list[Term]:
    """The integrals of the unknown functions as they stand in these values."""
    axes = range(len(frame)) if values[0].field.jets else ()
    return [term for axis in axes for term in axis_quadratures(frame, axis, values, False)]


def conjugate_terms(field: Field, q: Fraction) -> list[Term]:
    """Terms over the field that span the logarithms of the conjugates of q, a polynomial over an extension.

    With q = A + B√δ, log q − log q̄ = 2 atanh(√δ B/A). In general dq/q = Σ rʲ ωⱼ over a basis of the
    extension, and each ωⱼ is a closed form over the field.
    """
    wide, added = q.field, [name for name in q.field.roots if name not in field.roots]
    if len(added) == 1 and degree(relation := wide.minimal[added[0]], added[0]) == 2:
        even, odd, delta = (
            field(p) for p in (*coefficients(q.num, added[0]), coefficients(relation, added[0])[0])
        )
        return [Arc(odd / even, -delta)] if even else []
    cofactor = wide.conjugates(q.num, added)
    norm = field(wide.reduce(q.num * cofactor))
    slopes = [collect(wide.reduce(q.num.derivative(name) * cofactor), added) for name in field.variables]
    return [
        Unwritten([field(slope.get(powers, 0)) / norm for slope in slopes], wide)
        for powers in sorted({powers for slope in slopes for powers in slope})
    ]


def _arc(field: Field, poly: Poly) -> Arc | None:
    for name in reversed(field.variables):
        if degree(poly, name) == 2:
            low, middle, top = coefficients(poly, name)
            discriminant = field.reduce(middle**2 - 4 * top * low)
            if discriminant.is_zero():
                return None
            content = common_factor(by_state(discriminant).values())
            root, rest = square_part(discriminant / content)
            if rest.is_constant():
                scale, delta = square_part(content * rest)
                linear = 2 * top * generator(field.ring, name) + middle
                return Arc(field.ratio(linear, root * scale * delta), field(delta))
    return None
