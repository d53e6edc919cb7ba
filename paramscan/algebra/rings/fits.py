"""Linear first-order problems for a primitive: a rational function plus multiples of given terms.

Integrating factors, first integrals and symmetry generators are all found by such a fit.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from functools import cached_property, lru_cache
from math import prod
from operator import add

from ... import budgets
from ...budgets import Shortfall
from ...values import frozen
from .fields import Fraction
from .linear import Column, ColumnImage, Dependence, Relation, dependences, relations
from .modular import Residues, residues
from .polynomials import (
    Monomial,
    Poly,
    by_state,
    coefficients,
    common_multiple,
    degree,
    generator,
    primitive,
    state_monomial,
)
from .primitives import (
    Log,
    Primitive,
    Term,
    Vector,
    along,
    divides,
    product_terms,
    state_degree,
    state_factors,
)


@frozen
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
        """Too many poles are matched one by one. Every solution is then true, but some may be missed."""
        poles = state_factors(
            entry.den for entry in row[1 : 1 + len(self.field.variables)] if not entry.den.is_one()
        )
        is_short = budgets.fits(product_terms(poles), budgets.DENOMINATOR_TERMS, Shortfall("exponent", 1))
        for part in [row] if is_short else _by_poles(row):
            bottom = common_multiple(entry.den for entry in part)
            polys = [self.field.reduce(entry.num * (bottom / entry.den)) for entry in part]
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

    def kernel(self, is_wanted: Callable[[list[int]], bool] | None = None) -> Iterator[Primitive]:
        """A basis of the non-constant solutions without the targets.

        Only those are solved exactly whose gradient, modulo the prime at a random state, `is_wanted`.
        """
        for found in self._dependences:
            if found.last < self.size and (is_wanted is None or is_wanted(self._gradient(found))):
                if (relation := found.lifted(self.field, self.column)) is not None:
                    if any((function := self.primitive(relation)).gradient):
                        yield function

    def _gradient(self, found: Dependence) -> list[int]:
        """With A = Σ cₘ m, it is (∇A − A·∇log h)/h + Σ cₜ ∇term."""
        image, count = self._images[0], len(self.monomials)
        prime, state, total = image.prime, image.state, [0] * len(image.state)
        inverse, *pole_slopes = self._pole_values
        for place, weight in {**found.weights, found.last: -1}.items():
            if place < count:
                powers = self.monomials[place]
                value = prod(pow(x, power, prime) for x, power in zip(state, powers) if power) * inverse
                slopes = [
                    value * (power * reciprocal - slope)
                    for reciprocal, power, slope in zip(image.reciprocals, powers, pole_slopes)
                ]
            else:
                slopes = _gradient_value(image, self.terms[place - count])
            total = [(part + weight * slope) % prime for part, slope in zip(total, slopes)]
        return total

    @cached_property
    def _pole_values(self) -> list[int]:
        return [*map(self._images[0].value, [self.below**-1, *Log(self.below).gradient])]

    def relations(self, first: int) -> Iterator[Relation]:
        found = self._dependences if first == 0 else dependences(*self._images, first)
        return filter(None, (dependence.lifted(self.field, self.column) for dependence in found))

    @cached_property
    def _dependences(self) -> list[Dependence]:
        return list(dependences(*self._images))

    @property
    def supports(self) -> dict[int, list[int]]:
        """Modulo a prime, each column that depends on earlier ones, with those. Nothing is solved exactly."""
        return {found.last: [*found.weights] for found in self._dependences if found.last < self.size}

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


@lru_cache(maxsize=512)
def _gradient_value(image: Residues, term: Term) -> list[int]:
    return [*map(image.value, term.gradient)]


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


def _by_poles(row: list[Fraction]) -> list[list[Fraction]]:
    """Rows that sum to this one, each with the partial fractions of one denominator."""
    field, rows = row[0].field, dict[str, list[Fraction]]()
    for place, entry in enumerate(row):
        pieces = [entry]
        for pole in (pole for pole in state_factors([entry.den]) if len(by_state(pole)) > 1):
            split = []
            for piece in pieces:
                while divides(field, pole, piece.den):
                    bottom = primitive(piece.den, field.variables)
                    quotient, rest = _divided(piece * bottom, pole)
                    split.append(rest / bottom)
                    piece = quotient * pole / bottom
                split.append(piece)
            pieces = [*filter(None, split)]
        for piece in pieces:
            poles = [pole for pole in state_factors([piece.den]) if len(by_state(pole)) > 1]
            own = rows.setdefault(str(poles), [field(0)] * len(row))
            own[place] += piece
    return list(rows.values())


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
