"""The inequalities under which a theorem's hypotheses hold."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import replace
from math import prod

import sympy as sp

from ..algebra.rings.fields import Fraction
from ..algebra.rings.polynomials import (
    Poly,
    coefficients,
    degrees,
    distinct,
    factorisation,
    factors,
    integral,
    move,
    occurring,
    ring_of,
)
from ..algebra.symbolic.expressions import expanded, factored, size
from ..model.family import Family
from ..values import frozen

_SHORT = 4


@frozen
class Domain:
    """Polynomials in a family's constants that are positive, that do not vanish, and that do."""

    positive: tuple[Poly, ...] = ()
    nonzero: tuple[Poly, ...] = ()
    zero: tuple[Poly, ...] = ()

    def where(
        self, positive: Iterable[Fraction] = (), nonzero: Iterable[Poly] = (), zero: Iterable[Poly] = ()
    ) -> Domain:
        signs = (value.num * value.den for value in positive)
        return Domain((*self.positive, *signs), (*self.nonzero, *nonzero), (*self.zero, *zero))

    def cut_from(self, family: Family) -> Family:
        """The family over this part of its parameter space."""
        units = distinct(part for poly in (*self.positive, *self.nonzero) for part in factors(poly))
        return replace(
            family,
            conditions=(*family.conditions, *self.zero),
            required=(*family.required, *((unit,) for unit in units)),
            nonnegative=(*family.nonnegative, *self.positive),
        )

    def simplified(self, family: Family) -> Domain | None:
        """The same set, without the factors whose sign is known. None if it is plainly empty."""
        if not all((*self.positive, *self.nonzero)):
            return None
        ring = ring_of(family.names or ["unused"])
        assumed = {str(integral(poly)) for poly in family.nonzero}
        signs = {
            str(odd[0]): sign
            for sign, odd in map(_odd_part, family.nonnegative)
            if len(odd) == 1 and str(odd[0]) in assumed
        }
        pending, positive = [_odd_part(move(poly, ring)) for poly in self.positive], list[Poly]()
        while pending:
            pending = [_without_known(sign, odd, signs) for sign, odd in pending]
            pending.sort(key=lambda entry: (len(entry[1]), sum(map(len, entry[1]))))
            sign, odd = pending.pop(0)
            if not odd and sign < 0:
                return None
            positive += [prod(odd, start=ring.constant(sign))] if odd else []
            pending = [
                (own * sign, [part for part in parts if part not in odd])
                if all(part in parts for part in odd)
                else (own, parts)
                for own, parts in pending
            ]
            signs |= {str(odd[0]): sign} if len(odd) == 1 else {}
        stated = assumed | {str(integral(part)) for poly in positive for part in factors(poly)}
        units = (integral(f) for poly in (*self.nonzero, *self.positive) for f in factors(move(poly, ring)))
        nonzero = distinct(f for f in units if str(f) not in stated and abs(_sign(f, signs)) < 2)
        stated |= set(map(str, nonzero))
        zero = [
            prod(
                (f for f in factors(move(poly, ring)) if str(integral(f)) not in stated),
                start=ring.constant(1),
            )
            for poly in self.zero
            if poly
        ]
        if any(abs(_sign(poly, signs)) == 2 for poly in zero):
            return None
        return Domain(tuple(distinct(positive)), tuple(nonzero), tuple(zero))

    def relations(self, images: Mapping[str, sp.Expr]) -> list[tuple[type, sp.Expr, sp.Expr]]:
        """Each as a kind of relation and its two sides. One that compares two numbers is left out."""
        found: list[tuple[type, sp.Expr, sp.Expr]] = [(sp.Eq, *_sides(p, images)) for p in self.zero]
        for poly in self.positive:
            lines = [
                _sides(part, images)
                for part in factors(poly)
                if part.total_degree() == len(degrees(part)) == 1
            ]
            kind = sp.Gt if poly.leading_coefficient() > 0 else sp.Lt
            if kind is sp.Lt and len(degrees(poly)) == 1 and poly.total_degree() == len(lines) == 2:
                low, high = sorted(lines, key=lambda sides: sides[1])
                found += [(sp.Gt, *low), (sp.Lt, *high)]
            else:
                found.append((kind, *_sides(poly, images)))
        found += [(sp.Ne, *_sides(poly, images)) for poly in self.nonzero]
        return [(kind, left, right) for kind, left, right in found if left.free_symbols or right.free_symbols]


def _odd_part(poly: Poly) -> tuple[int, list[Poly]]:
    """A sign and irreducible factors whose product has the polynomial's sign, wherever that is not zero."""
    odd = [integral(part) for part, power in factorisation(poly) if power % 2]
    return 1 if poly.leading_coefficient() > 0 else -1, odd


def _without_known(sign: int, odd: list[Poly], signs: Mapping[str, int]) -> tuple[int, list[Poly]]:
    known = [_sign(part, signs) for part in odd]
    return sign * (-1) ** sum(own < 0 for own in known), [part for part, own in zip(odd, known) if not own]


def _sign(poly: Poly, signs: Mapping[str, int]) -> int:
    """±2 if it plainly has that sign, ±1 if it may also vanish, and 0 if its terms do not tell."""
    if str(poly) in signs:
        return 2 * signs[str(poly)]
    used, found, is_strict = occurring(poly), set[int](), False
    for powers, number in poly.terms():
        odd = (signs.get(name, 0) for place, name in used if powers[place] % 2)
        found.add(prod(odd, start=1 if number > 0 else -1))
        is_strict |= all(name in signs for place, name in used if powers[place])
    return found.pop() * (1 + is_strict) if len(found) == 1 else 0


def _sides(poly: Poly, images: Mapping[str, sp.Expr]) -> tuple[sp.Expr, sp.Expr]:
    """Of the polynomial with a positive leading coefficient: r < 1, a > 2*b**2, or factors on the left."""
    poly = integral(poly)
    if len(used := degrees(poly)) == 1 and poly.total_degree() == 1:
        constant, slope = coefficients(poly, name := next(iter(used)))
        return images[name], expanded(-constant / slope, images)
    if len(poly) > _SHORT or len(factorisation(poly)) > 1:
        # Multiplying a factor out collects the terms that a squared root leaves.
        parts = sp.Mul.make_args(factored(poly, images))
        return sp.Mul(*(min(part, sp.expand_mul(part), key=size) for part in parts)), sp.S.Zero
    right = poly.context().from_dict({powers: -number for powers, number in poly.terms() if number < 0})
    return expanded(poly + right, images), expanded(right, images)
