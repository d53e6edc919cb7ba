"""Irreducible subsets of a set of parameters, each with a generic point."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from .. import budgets
from ..algebra.ideals.varieties import Variety, components, project
from ..algebra.rings.fields import Field
from ..algebra.rings.points import Point
from ..algebra.rings.polynomials import Poly
from ..budgets import WHOLE_TASK, Shortfall
from ..model.family import Family
from ..model.instance import Instance
from ..values import frozen


@frozen
class Locus:
    """An irreducible set with a generic point. Finding the point can be slow, so tasks hand over both.

    `leaves` are further generic points, which may suggest better coordinates.
    """

    variety: Variety
    point: Point
    leaves: tuple[Point, ...] = ()


def locus_of(family: Family, variety: Variety, budget: int | None = None) -> Locus:
    return Locus(variety, family.generic_point(variety, budget))


def subsets(
    family: Family,
    variety: Variety,
    equations: Sequence[Poly],
    unknowns: Sequence[str] = (),
    budget: int | None = None,
) -> list[Variety]:
    """The allowed components of the part of a set on which more equations hold."""
    found = components(family.system([*variety.ideal, *equations], unknowns), family.names, budget)
    return [subset for subset in found if subset.key != variety.key]


def meetings(family: Family, first: Variety, others: Sequence[Variety]) -> list[Locus]:
    """Where one set meets each of some others."""
    found: dict[str, Variety] = {}
    for other in others:
        with budgets.attempt():
            found |= {part.key: part for part in subsets(family, first, other.ideal, (), budgets.MEETING)}
    return [locus_of(family, part) for part in found.values()]


def found_loci(
    family: Family, search: Iterator[Point], budget: int | None, shortfall: Shortfall = WHOLE_TASK
) -> list[Locus]:
    """The largest sets that a search finds within a budget.

    A set inside another is left to the visit of the larger, since the way of splitting makes many by chance.
    """
    found: list[Locus] = []
    with budgets.attempt(shortfall):
        for point in search:
            if not any(point.satisfies(other.variety.ideal) for other in found):
                variety = project(point, family.names, budget)
                found = [other for other in found if not other.point.satisfies(variety.ideal)]
                found.append(Locus(variety, point))
    return [locus_of(family, locus.variety) for locus in found]


def loci_where(
    instance: Instance, variety: Variety, groups: Sequence[Sequence[Poly]], budget: int | None = None
) -> list[Locus]:
    return [locus_of(instance.family, subset) for subset in subsets_where(instance, variety, groups, budget)]


def subsets_where(
    instance: Instance, variety: Variety, groups: Sequence[Sequence[Poly]], budget: int | None = None
) -> list[Variety]:
    """The subsets on which a group of polynomials in the set's own coordinates vanishes."""
    family, point = instance.family, instance.point
    own = [name for name in (*point.field.roots, *point.field.free) if name not in family.names]
    wide = point.field.with_free(family.names)
    graph = [(wide(name) - point[name]).num for name in family.names if name in point.values]
    # The family's own root, the imaginary unit, may have the name of one of these.
    fresh = Field((*(f"own_{name}" for name in own), *family.names))
    renamed = {name: fresh(f"own_{name}") for name in own}
    found: dict[str, Variety] = {}
    for group in groups:
        polys = [
            fresh.evaluate(poly, renamed).num for poly in (*point.field.minimal.values(), *graph, *group)
        ]
        found |= {s.key: s for s in subsets(family, variety, polys, fresh.free[: len(own)], budget)}
    return list(found.values())
