"""Functions with a rational gradient, and linear first-order problems for them.

A primitive is a rational function plus constant multiples of logarithms, inverse tangents and
one-variable quadratures. Its exponential is a Darboux function. Integrating factors, first integrals
and symmetry generators are all found by fitting a primitive to linear conditions.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache
from operator import add
from typing import TypeAlias

from flint import fmpq

from ... import budgets
from ...budgets import Shortfall
from .fields import Field, Fraction
from .linear import Column, ColumnImage, Relation, relations, supports
from .modular import Residues, residues
from .polynomials import (
    Monomial,
    Poly,
    by_state,
    coefficients,
    collect,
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
    primitive,
    pseudo_remainder,
    square_part,
    state_monomial,
    state_names,
)

Vector: TypeAlias = Sequence[Fraction]
# A higher power is not multiplied out.
_HIGHEST_POWER = 60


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


@dataclass(frozen=True, eq=False)
class Unwritten:
    """A sum of logarithms of conjugate polynomials over `extension`. Only its gradient lies in the field."""

    gradient: Vector
    extension: Field


Term: TypeAlias = Log | Arc | Quadrature | Unwritten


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
    ring = poly.context()
    places = [ring.variable_to_index(name) for name in state_names(ring)]
    return int(max((sum(powers[place] for place in places) for powers in poly.monoms()), default=0))


def monomials_like(field: Field, polys: Sequence[Poly], extra: int) -> list[Monomial]:
    """The monomials whose total and partial degrees exceed those of the polynomials by at most `extra`."""
    caps = [max(0, *(degree(poly, name) for poly in polys)) + extra for name in field.variables]
    for radical in field.radicals:
        caps[field.variables.index(radical.name)] = radical.order - 1
    return monomials_up_to(max(map(state_degree, polys)) + extra, caps)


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


@dataclass(frozen=True)
class Condition:
    """direction · ∇T + shift · (the rational part of T) = target."""

    direction: Vector
    target: Fraction
    shift: Fraction | None = None


class Fit:
    """The linear problem for T = Σ cₘ m / denominator + Σ cₜ term. Earlier unknowns are preferred.

    With `apart`, a pole that only some terms have gets equations of its own, which keeps all of them short.
    That is exact wherever the poles stay coprime, and is for problems with no denominator.
    """

    def __init__(
        self,
        conditions: Sequence[Condition],
        monomials: Sequence[Monomial],
        terms: Sequence[Term] = (),
        denominator: Poly | None = None,
        apart: bool = False,
    ) -> None:
        self.field = field = conditions[0].target.field
        self.monomials, self.terms = monomials, terms
        self.below = field(1 if denominator is None else denominator)
        logarithms = [Log(self.below), *terms]
        self._rows: list[list[Poly]] = []
        for condition in conditions:
            # For T = A/h + …, h·(direction · ∇T) = direction · ∇A − A·(direction · ∇log h) + ….
            rates = [_rate(tuple(condition.direction), term) for term in logarithms]
            shift = field(condition.shift or 0)
            if (apart or field.tower) and not field.radicals:
                shared = common_multiple(
                    entry.den for entry in [shift, *condition.direction, condition.target]
                )
                rates, residues_at_poles = _without_own_poles(rates, shared, apart)
                for _, *parts in residues_at_poles:
                    self._add_row([*[field(0)] * (1 + len(condition.direction)), *parts, field(0)])
            others = (entry * self.below for entry in [*rates[1:], -condition.target])
            self._add_row([shift - rates[0], *condition.direction, *others])

    def _add_row(self, row: list[Fraction]) -> None:
        bottom = common_multiple(entry.den for entry in row)
        polys = [self.field.reduce(entry.num * (bottom / entry.den)) for entry in row]
        self._rows.append(self.field.without_powers(polys))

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
        return relations(*self._images, self.column, first)

    @cached_property
    def dependences(self) -> dict[int, list[int]]:
        """Modulo a prime, each column that depends on earlier ones, with those. Nothing is solved exactly."""
        return {last: support for support, last, _ in supports(*self._images) if last < self.size}

    def is_combination(self, target: int, places: Sequence[int]) -> bool:
        """Whether one column is a combination of these others."""
        (image, images), order = self._images, [*places, target]
        chosen = [images[place] for place in order]
        return any(relations(image, chosen, lambda j: self.column(order[j]), len(places)))

    @cached_property
    def _images(self) -> tuple[Residues, list[ColumnImage]]:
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
        return image, images

    def primitive(self, relation: Relation) -> Primitive:
        top, terms = self.field(0), []
        for place, weight in relation.items():
            if place < len(self.monomials):
                top += weight * state_monomial(self.field.ring, self.monomials[place])
            elif place < self.size and weight:
                terms.append((weight.tidy(), self.terms[place - len(self.monomials)]))
        return Primitive(top / self.below, tuple(terms))


@lru_cache(maxsize=512)
def _rate(direction: tuple[Fraction, ...], term: Term) -> Fraction:
    """The same terms meet the same direction in one fit after another."""
    return along(direction, term.gradient)


def _without_own_poles(
    values: list[Fraction], shared: Poly, apart: bool
) -> tuple[list[Fraction], list[list[Fraction]]]:
    """Write value·shared = Q + R/f. Returns each Q/shared, and for each pole f the R of every value.

    Unless `apart`, only a value with R = 0 is replaced: over roots, a gcd does not see that f cancels.
    """
    smooth, remainders = list(values), dict[str, list[Fraction]]()
    for place, value in enumerate(values):
        field, scaled = value.field, value * shared
        if state_degree(scaled.den):
            pole = primitive(scaled.den, field.variables)
            quotient, rest = _divided(Fraction(field, scaled.num, scaled.den / pole), pole)
            if apart or not rest:
                smooth[place] = quotient / shared
            if apart and rest:
                remainders.setdefault(str(pole), [field(0)] * len(values))[place] = rest
    return smooth, list(remainders.values())


def _divided(value: Fraction, divisor: Poly) -> tuple[Fraction, Fraction]:
    """The quotient and the remainder, in the divisor's last variable, of a polynomial in the variables."""
    field = value.field
    name = next(name for name in reversed(field.variables) if degree(divisor, name) > 0)
    variable, order, lead = (
        generator(field.ring, name),
        degree(divisor, name),
        coefficients(divisor, name)[-1],
    )
    quotient, rest, scale = value.num * 0, value.num, value.den
    while (top := degree(rest, name)) >= order:
        head = rest // variable**top * variable ** (top - order)
        quotient, rest, scale = (
            quotient * lead + head,
            field.reduce(rest * lead - head * divisor),
            scale * lead,
        )
    return field.ratio(quotient, scale), field.ratio(rest, scale)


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
