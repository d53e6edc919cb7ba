"""Roots of a polynomial over a field, by Trager's factorisation through the norm."""

from collections.abc import Iterable
from dataclasses import replace
from itertools import count

from .fields import SCRATCH, Field, Fraction
from .polynomials import (
    Poly,
    coefficients,
    degree,
    distinct,
    factors,
    generator,
    move,
    pseudo_remainder,
    ring_of,
    square_part,
)


def roots(field: Field, poly: Poly) -> list[Fraction]:
    """One root of each irreducible factor of a polynomial in SCRATCH, each in its own extension."""
    found: list[Poly] = []
    for part in factors(poly):
        if degree(part, SCRATCH) > 0:
            for factor in _irreducible_factors(field, part):
                if (plain := field.normalise(factor, (SCRATCH,))) not in found:
                    found.append(plain)
    return [_adjoin(field, factor) for factor in found]


def imaginary_unit(field: Field) -> Fraction:
    """A square root of −1, in the field itself if it has one."""
    return roots(field, generator(field.ring, SCRATCH) ** 2 + 1)[0]


def norm(field: Field, poly: Poly) -> Poly:
    """The product of the conjugates of a polynomial, which is free of roots."""
    for name, relation in field.minimal.items():
        poly = relation.resultant(poly, name)
    return poly


def norm_factors(field: Field, polys: Iterable[Poly]) -> list[Poly]:
    """The irreducible factors of the norms. Factoring after each root keeps powers from piling up."""
    found = distinct(part for poly in polys for part in factors(field.reduce(poly)))
    for name, relation in field.minimal.items():
        norms = (relation.resultant(poly, name) if degree(poly, name) > 0 else poly for poly in found)
        found = distinct(part for poly in norms for part in factors(field.reduce(poly)))
    return found


def _gcd(field: Field, first: Poly, second: Poly) -> Poly:
    while not second.is_zero():
        if degree(second, SCRATCH) == 0:
            return field.ring.constant(1)
        second = field.normalise(second, (SCRATCH,))
        first, second = second, field.reduce(pseudo_remainder(first, second, SCRATCH))
    return first


def _irreducible_factors(field: Field, poly: Poly) -> list[Poly]:
    if not field.tower or degree(poly, SCRATCH) == 1:
        return [poly]
    scratch = field(SCRATCH)
    for step in count():
        shift = sum((field(name) * step ** (j + 1) for j, name in enumerate(field.roots)), field(0))
        shifted = field.evaluate(poly, {SCRATCH: scratch - shift}).num
        parts = [(f, m) for f, m in norm(field, shifted).factor()[1] if degree(f, SCRATCH) > 0]
        if all(multiplicity == 1 for _, multiplicity in parts):
            return [_gcd(field, poly, field.evaluate(f, {SCRATCH: scratch + shift}).num) for f, _ in parts]
        if step == 0 and degree(repeated := _gcd(field, poly, poly.derivative(SCRATCH)), SCRATCH) > 0:
            rest = _quotient(field, poly, repeated)
            return _irreducible_factors(field, rest)
    raise AssertionError("unreachable")


def _quotient(field: Field, poly: Poly, divisor: Poly) -> Poly:
    """An exact quotient in SCRATCH, up to a constant."""
    scratch, rest, result = field(SCRATCH), field(poly), field(0)
    lead = coefficients(divisor, SCRATCH)[-1]
    while rest:
        power = degree(rest.num, SCRATCH) - degree(divisor, SCRATCH)
        term = field.ratio(coefficients(rest.num, SCRATCH)[-1], rest.den * lead) * scratch**power
        result, rest = result + term, rest - term * divisor
    return result.num


def _adjoin(field: Field, poly: Poly) -> Fraction:
    """A root of an irreducible polynomial. It is linear in the new generator; a quadratic gets r² = δ."""
    parts = coefficients(poly, SCRATCH)
    lead, order = parts[-1], len(parts) - 1
    if order == 1:
        return field.ratio(-parts[0], lead)
    name = next(f"r{j}" for j in count() if f"r{j}" not in field.ring.names())
    ring = ring_of([name, *field.ring.names()])
    root = generator(ring, name)
    if order == 2:
        scale, radicand = square_part(field.reduce(parts[1] ** 2 - 4 * lead * parts[0]))
        larger = replace(field, tower=(*field.tower, (name, root**2 - move(radicand, ring))))
        return (larger(name) * scale - parts[1]) / (2 * lead)
    relation = root**order
    for power, part in enumerate(parts[:-1]):
        relation += move(field.reduce(part * lead ** (order - 1 - power)), ring) * root**power
    larger = replace(field, tower=(*field.tower, (name, relation)))
    return larger(name) / lead
