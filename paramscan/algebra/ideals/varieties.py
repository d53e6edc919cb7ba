"""Irreducible sets in parameter space: projection onto it, containment, and solved forms."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import count

from flint import fmpq_mpoly_ctx

from ...errors import GaveUp
from ..rings.fields import Field, Fraction
from ..rings.linear import rational_weights
from ..rings.points import Point
from ..rings.polynomials import (
    Poly,
    degree,
    degrees,
    distinct,
    factors,
    generator,
    integral,
    monomial,
    move,
    ring_of,
)
from .decompose import System, decompose
from .groebner import eliminate, without_consequences

_INVERSE = "inverse"


@dataclass(frozen=True, eq=False)
class Variety:
    """An irreducible set over the rationals, as the reduced Gröbner basis of its prime ideal."""

    names: tuple[str, ...]
    ideal: tuple[Poly, ...]

    @cached_property
    def key(self) -> str:
        """Equal exactly when the sets are."""
        return "; ".join(map(str, self.ideal))

    @cached_property
    def dimension(self) -> int:
        """The size of the largest set of variables that holds no leading monomial."""
        if not self.ideal:
            return len(self.names)
        graded = fmpq_mpoly_ctx.get(self.names, "degrevlex")
        leads = [{j for j, power in enumerate(move(p, graded).monomial(0)) if power} for p in self.ideal]
        return len(self.names) - next(size for size in count() if _can_be_hit(leads, size))

    def generators(self, budget: int) -> list[Poly]:
        """A subset of the basis that generates the same ideal: a minimal one, if the budget allows."""
        kept = without_consequences(self.ideal, self.names, budget)
        with suppress(GaveUp):  # A generator too many is harmless.
            for poly in kept[::-1]:
                rest = [other for other in kept if other is not poly]
                if len(rest) >= len(self.names) - self.dimension and self.is_generated_by(rest, budget):
                    kept = rest
        return kept

    def is_generated_by(self, polys: Sequence[Poly], budget: int) -> bool:
        return tuple(eliminate(polys, (), self.names, budget)) == self.ideal

    def solved(
        self, nonzero: Sequence[Poly] = (), generic: Sequence[str] = (), budget: int | None = None
    ) -> Point:
        """The generic point with some of the variables free. Divides by `nonzero` in preference."""
        names = [name for name in self.names if name not in generic]
        system = System(self.ideal, parameters=names, base=Field(tuple(generic)), nonzero=nonzero)
        return next(point for point in decompose(system, budget) if len(point.field.free) == self.dimension)


def _can_be_hit(sets: list[set[int]], size: int) -> bool:
    """Whether so many elements can meet every set. One of them must come from the smallest."""
    if not sets or size <= 0:
        return not sets
    smallest = min(map(sorted, sets), key=len)
    return any(
        _can_be_hit([s - {*smallest[:j]} for s in sets if chosen not in s], size - 1)
        for j, chosen in enumerate(smallest)
    )


def _graph_ideal(point: Point, names: Sequence[str]) -> tuple[list[Poly], list[str]]:
    """Generators of the prime ideal of these coordinates, and the other variables that it needs."""
    field = point.field
    helpers = [name for name in (*field.roots, *field.free) if name not in names]
    poles = distinct(part for value in point.values.values() for part in factors(value.den))
    inverses = [f"{_INVERSE}{j}" for j in range(len(poles))]
    ring = ring_of([*inverses, *helpers, *names])
    polys = [move(relation, ring) for relation in field.minimal.values()]
    polys += [generator(ring, n) * move(v.den, ring) - move(v.num, ring) for n, v in point.values.items()]
    polys += [generator(ring, name) * move(pole, ring) - 1 for name, pole in zip(inverses, poles)]
    return polys, [*inverses, *helpers]


def project(point: Point, names: Sequence[str], budget: int | None = None) -> Variety:
    """The closure of the image of an irreducible set in the space of the named coordinates."""
    point = point.restricted(names)
    if not point.field.free:
        return Variety(tuple(names), _ideal_of_conjugates(point, names))
    polys, helpers = _graph_ideal(point, names)
    # A free coordinate whose equation is linear in a helper of its own is unconstrained.
    while loose := next((p for p in polys if _defines_private_helper(p, polys, helpers)), None):
        polys = [poly for poly in polys if poly is not loose]
    if (surface := _hypersurface(point, polys, helpers)) is not None:
        polys, helpers = [surface], []
    return Variety(tuple(names), tuple(eliminate(polys, helpers, names, budget)))


def _ideal_of_conjugates(point: Point, names: Sequence[str]) -> tuple[Poly, ...]:
    """Buchberger and Möller: each monomial either depends on smaller ones at the point, or is standard."""
    ring, pending = ring_of(names or ["unused"]), {(0,) * len(names)}
    standard: list[Poly] = []
    values: list[Fraction] = []
    basis: list[Poly] = []
    leads: list[tuple[int, ...]] = []
    while pending:
        pending.remove(powers := min(pending, key=lambda m: (sum(m), [-power for power in reversed(m)])))
        if any(all(a <= b for a, b in zip(lead, powers)) for lead in leads):
            continue
        term = monomial(ring, names, powers)
        if (weights := rational_weights(values, value := point(term))) is None:
            standard.append(term)
            values.append(value)
            pending |= {tuple(power + (j == k) for k, power in enumerate(powers)) for j in range(len(names))}
        else:
            leads.append(powers)
            basis.append(integral(sum((-weight * other for weight, other in zip(weights, standard)), term)))
    return tuple(basis)


def _hypersurface(point: Point, polys: list[Poly], helpers: list[str]) -> Poly | None:
    """The image's equation, by resultants, if it is shown to need just one.

    Each pivot has a non-zero derivative at the point, so the codimension is at most the number left.
    """
    polys = [poly for poly in polys if not any(name.startswith(_INVERSE) for name in degrees(poly))]
    helpers = [name for name in helpers if not name.startswith(_INVERSE)]
    if len(polys) > len(helpers) + 1:
        return None
    while helpers:
        helpers.remove(name := min(helpers, key=lambda name: _resultant_cost(polys, name)))
        holders = sorted((p for p in polys if name in degrees(p)), key=lambda p: (degrees(p)[name], len(p)))
        if holders and not point(holders[0].derivative(name)):
            return None
        polys = [poly for poly in polys if name not in degrees(poly)]
        for other in holders[1:]:
            if (resultant := holders[0].resultant(other, name)).is_zero():
                return None
            polys.append(next(part for part in factors(resultant) if not point(part)))
    return next(part for part in factors(polys[0]) if not point(part)) if len(polys) == 1 else None


def _resultant_cost(polys: list[Poly], name: str) -> int:
    """The sum of the degree bounds of the resultants that eliminate a variable x.

    Res(p, q) has degree at most deg p·deg_x q + deg q·deg_x p − deg_x p·deg_x q, where p is the pivot.
    """
    holders = sorted((degree(p, name), int(p.total_degree())) for p in polys if degree(p, name) > 0)
    if not holders:
        return 0
    (pivot_in_x, pivot_total), *others = holders
    return sum(pivot_total * in_x + total * pivot_in_x - pivot_in_x * in_x for in_x, total in others)


def _defines_private_helper(poly: Poly, polys: list[Poly], helpers: list[str]) -> bool:
    return any(
        name in helpers
        and poly.derivative(name).is_constant()
        and not any(name in degrees(other) for other in polys if other is not poly)
        for name in degrees(poly)
    )


def components(system: System, names: Sequence[str], budget: int | None = None) -> list[Variety]:
    """The irreducible components of the closure of a system's image, largest first."""
    points = sorted(
        (point.restricted(names) for point in decompose(replace(system, wanted=names), budget)),
        key=lambda p: -len(p.field.free),
    )
    found: list[tuple[Variety, Point]] = []
    for point in points:
        if not any(point.satisfies(variety.ideal) for variety, _ in found):
            variety = project(point, names, budget)
            found = [
                *((other, known) for other, known in found if not known.satisfies(variety.ideal)),
                (variety, point),
            ]
    return sorted((variety for variety, _ in found), key=lambda variety: (-variety.dimension, variety.key))
