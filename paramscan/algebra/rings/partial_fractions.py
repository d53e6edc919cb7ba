"""Partial fractions in several variables, by linear algebra. Few and low poles are preferred."""

from __future__ import annotations

import itertools
from collections.abc import Sequence
from math import prod

from .fields import Fraction
from .linear import relations
from .modular import residues
from .polynomials import Poly, degrees, factorisation, factors, monomials_up_to, primitive, state_monomial
from .primitives import state_degree

_MOST_COLUMNS = 1_500


def partial_fractions(value: Fraction) -> list[Fraction]:
    """Terms with distinct sets of poles whose sum is the value. A large problem is left whole."""
    field, bottom = value.field, primitive(value.den, value.field.variables)
    poles = factorisation(bottom)
    choices = sorted(
        itertools.product(*(range(power + 1) for _, power in poles)),
        key=lambda powers: (sum(map(bool, powers)), sum(powers)),
    )
    roots = {radical.name: radical for radical in field.radicals if radical.name in value.variables()}
    used = value.variables().union(*(degrees(radical.top) for radical in roots.values()))
    terms: list[tuple[Poly, Poly]] = []
    # The denominators with one pole are tried first, then those with two, and so on.
    for _, group in itertools.groupby(choices, key=lambda powers: max(sum(map(bool, powers)), 1)):
        for powers in group:
            divisor = prod((pole**n for (pole, _), n in zip(poles, powers)), start=bottom**0)
            total = state_degree(value.num) - state_degree(bottom / divisor) + bool(roots)
            caps = [
                roots[name].order - 1 if name in roots else total * (name in used) for name in field.variables
            ]
            terms += [(state_monomial(field.ring, m), divisor) for m in monomials_up_to(total, caps)]
        if len(terms) > _MOST_COLUMNS:
            break
        if found := _in_terms(value, bottom, terms):
            return found
    return [value]


def _in_terms(value: Fraction, bottom: Poly, terms: Sequence[tuple[Poly, Poly]]) -> list[Fraction]:
    """Each term is a numerator and a divisor of `bottom`. Empty if the value is no combination of them."""
    field, image = value.field, residues(value.field)
    columns = field.without_powers([*(top * (bottom / divisor) for top, divisor in terms), value.num])
    found = relations(image, [[image(column)] for column in columns], lambda j: [columns[j]], len(terms))
    relation = next(found, {})
    sums: dict[str, Fraction] = {}
    for place, weight in relation.items():
        if place < len(terms):
            top, divisor = terms[place]
            term = -weight * field.ratio(top * bottom, divisor * value.den)
            key = str(factors(divisor))
            sums[key] = term + sums.get(key, 0)
    return list(sums.values())
