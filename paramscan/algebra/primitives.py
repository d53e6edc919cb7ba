"""Functions with a rational gradient, and linear first-order problems for them.

A primitive is a rational function plus constant multiples of logarithms, inverse tangents and
one-variable quadratures. Its exponential is a Darboux function. Integrating factors, first integrals
and symmetry generators are all found by fitting a primitive to linear conditions.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from operator import add
from typing import TypeAlias

from .fields import Field, Fraction
from .linear import Column, ColumnImage, Relation, relations
from .modular import residues
from .polynomials import (
    Monomial,
    Poly,
    by_state,
    coefficients,
    common_factor,
    common_multiple,
    degree,
    degrees,
    distinct,
    factors,
    generator,
    is_state,
    monomials_up_to,
    move,
    pseudo_remainder,
    square_part,
    state_monomial,
    state_names,
)

Vector: TypeAlias = Sequence[Fraction]


def along(direction: Vector, gradient: Vector) -> Fraction:
    return sum((a * b for a, b in zip(direction, gradient) if a and b), direction[0].field(0))


def gradient(function: Fraction) -> list[Fraction]:
    return [function.derivative(name) for name in function.field.variables]


@dataclass(frozen=True)
class Log:
    argument: Fraction

    @cached_property
    def gradient(self) -> Vector:
        return [part / self.argument for part in gradient(self.argument)]


@dataclass(frozen=True)
class Arc:
    """atanh(√δ u)/√δ, the difference of the logarithms of two conjugate factors."""

    argument: Fraction
    delta: Fraction

    @cached_property
    def gradient(self) -> Vector:
        bottom = -(self.argument**2) * self.delta + 1
        return [part / bottom for part in gradient(self.argument)]


@dataclass(frozen=True)
class Quadrature:
    """The integral of a function of one variable."""

    integrand: Fraction
    name: str

    @cached_property
    def gradient(self) -> Vector:
        return [self.integrand * int(name == self.name) for name in self.integrand.field.variables]


Term: TypeAlias = Log | Arc | Quadrature


@dataclass(frozen=True)
class Primitive:
    rational: Fraction
    terms: tuple[tuple[Fraction, Term], ...] = ()

    @cached_property
    def gradient(self) -> Vector:
        return [
            sum((weight * term.gradient[axis] for weight, term in self.terms), part)
            for axis, part in enumerate(gradient(self.rational))
        ]

    def scaled(self, factor: Fraction) -> Primitive:
        return Primitive(self.rational * factor, tuple(((w * factor).tidy(), term) for w, term in self.terms))

    def split(self) -> tuple[Fraction, Primitive]:
        """exp(self) as a rational function times the exponential of the rest."""
        factor, rest = self.rational.field(1), []
        for weight, term in self.terms:
            if isinstance(term, Log) and (power := weight.number()) is not None and power.q == 1:
                factor *= term.argument ** int(power.p)
            else:
                rest.append((weight, term))
        return factor, Primitive(self.rational, tuple(rest))


def state_factors(polys: Iterable[Poly]) -> list[Poly]:
    """The distinct irreducible factors that are not constants, simplest first."""
    parts = distinct(part for poly in polys if not poly.is_zero() for part in factors(poly))
    return sorted((p for p in parts if any(map(is_state, degrees(p)))), key=lambda p: (len(p), str(p)))


def state_degree(poly: Poly) -> int:
    ring = poly.context()
    places = [ring.variable_to_index(name) for name in state_names(ring)]
    return int(max((sum(powers[place] for place in places) for powers in poly.monoms()), default=0))


def monomials_like(field: Field, polys: Sequence[Poly], extra: int) -> list[Monomial]:
    """The monomials whose total and partial degrees exceed those of the polynomials by at most `extra`."""
    caps = [max(0, *(degree(poly, name) for poly in polys)) + extra for name in field.variables]
    for radical in field.radicals:
        caps[field.variables.index(radical.name)] = radical.order - 1
    return monomials_up_to(max(map(state_degree, polys)) + extra, caps)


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


@dataclass(frozen=True)
class Condition:
    """direction · ∇T + shift · (the rational part of T) = target."""

    direction: Vector
    target: Fraction
    shift: Fraction | None = None


class Fit:
    """The linear problem for T = Σ cₘ m / denominator + Σ cₜ term. Earlier unknowns are preferred."""

    def __init__(
        self,
        conditions: Sequence[Condition],
        monomials: Sequence[Monomial],
        terms: Sequence[Term] = (),
        denominator: Poly | None = None,
    ) -> None:
        self.field = field = conditions[0].target.field
        self.monomials, self.terms = monomials, terms
        self.inverse = field(1) if denominator is None else field(denominator) ** -1
        inverse_gradient = gradient(self.inverse)
        self._rows: list[list[Poly]] = []
        for condition in conditions:
            row = [along(condition.direction, inverse_gradient) + self.inverse * (condition.shift or 0)]
            row += [part * self.inverse for part in condition.direction]
            row += [*(along(condition.direction, term.gradient) for term in terms), -condition.target]
            bottom = common_multiple(entry.den for entry in row)
            self._rows.append([field.reduce(entry.num * (bottom / entry.den)) for entry in row])

    @property
    def size(self) -> int:
        """The number of unknowns. The column after theirs is the target's."""
        return len(self.monomials) + len(self.terms)

    def column(self, place: int) -> Column:
        return self._reduced_columns[place] if self.field.radicals else self._column(place)

    def _column(self, place: int) -> Column:
        names = self.field.variables
        if place >= len(self.monomials):
            return [row[1 + len(names) + place - len(self.monomials)] for row in self._rows]
        basis = state_monomial(self.field.ring, self.monomials[place])
        slopes = [basis.derivative(name) for name in names]
        return [sum((a * b for a, b in zip(slopes, row[1:])), basis * row[0]) for row in self._rows]

    @cached_property
    def _reduced_columns(self) -> list[Column]:
        rows = zip(*map(self._column, range(self.size + 1)))
        return list(zip(*map(self.field.without_powers, rows)))

    def solution(self) -> Primitive | None:
        return next(map(self.primitive, self.relations(self.size)), None)

    def kernel(self) -> Iterator[Primitive]:
        """A basis of the non-constant solutions without the targets."""
        found = (self.primitive(r) for r in self.relations(0) if self.size not in r)
        return (primitive for primitive in found if any(primitive.gradient))

    def relations(self, first: int) -> Iterator[Relation]:
        image = residues(self.field)
        images: list[ColumnImage]
        if self.field.radicals:
            images = [[*map(image, column)] for column in self._reduced_columns]
        else:
            rows, start = (
                [[image(entry) for entry in row] for row in self._rows],
                1 + len(self.field.variables),
            )
            images = [[_applied(row, powers, image.prime) for row in rows] for powers in self.monomials]
            images += [[row[start + j] for row in rows] for j in range(len(self.terms) + 1)]
        return relations(image, images, self.column, first)

    def primitive(self, relation: Relation) -> Primitive:
        top, terms = self.field(0), []
        for place, weight in relation.items():
            if place < len(self.monomials):
                top += weight * state_monomial(self.field.ring, self.monomials[place])
            elif place < self.size and weight:
                terms.append((weight.tidy(), self.terms[place - len(self.monomials)]))
        return Primitive(top * self.inverse, tuple(terms))


def _applied(row: list[dict[Monomial, int]], powers: Monomial, prime: int) -> dict[Monomial, int]:
    """A row's operator on one monomial, modulo the prime."""
    result = {tuple(map(add, shift, powers)): value for shift, value in row[0].items()}
    for axis, power in enumerate(powers):
        if power:
            lowered = (*powers[:axis], power - 1, *powers[axis + 1 :])
            for shift, value in row[1 + axis].items():
                key = tuple(map(add, shift, lowered))
                result[key] = (result.get(key, 0) + power * value) % prime
    return result
