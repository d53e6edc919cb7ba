"""Tasks on one set of parameters: its coordinates, and the subsets on which they or a formula fail."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import combinations, islice

import sympy as sp

from .. import budgets
from ..algebra.ideals.decompose import System, decompose
from ..algebra.ideals.groebner import groebner
from ..algebra.ideals.ranges import real_ranges
from ..algebra.ideals.real import RealRegion
from ..algebra.ideals.varieties import Variety, project
from ..algebra.rings.fields import SCRATCH, Field, Fraction
from ..algebra.rings.points import Point
from ..algebra.rings.polynomials import (
    Poly,
    coefficients,
    degree,
    degrees,
    distinct,
    factors,
    integral,
    move,
    primitive,
)
from ..algebra.rings.roots import norm_factors, roots
from ..algebra.symbolic.expressions import expanded, to_fraction
from ..errors import GaveUp
from ..integrals.checks import Guard
from ..model.family import Family
from ..model.instance import AUXILIARY, Instance
from .loci import Locus, locus_of, subsets

_SHORT = 12


@dataclass(frozen=True, eq=False)
class Placement:
    """`defining` ties the auxiliary, if the point has one, to the parameters. Any of its roots will do.

    `ruled_out` means that the set has real points but the sign assumptions forbid them.
    """

    variety: Variety
    point: Point
    defining: Poly | None
    real: bool | None
    ruled_out: bool
    conditions: list[sp.Expr]
    solved: dict[sp.Symbol, sp.Expr]
    ranges: list[sp.Basic]


def place(family: Family, variety: Variety, leaves: Sequence[Point]) -> Placement:
    """Choose coordinates for a set. `leaves` are points of it that a search came upon."""
    return _placement(family, variety, *_coordinates(family, variety, leaves))


def bare_placement(locus: Locus) -> Placement:
    """Just enough to evaluate other sets' formulas at a real point."""
    return Placement(locus.variety, locus.point, None, True, False, [], {}, [])


def with_root(family: Family, placement: Placement, unwritten: Field) -> Placement | None:
    """The same set, with the first root of `unwritten` that has no radical form as its auxiliary.

    None if the set has such a root already, or there is none. A free auxiliary is given up for the solved
    form.
    """
    old = placement.point
    if AUXILIARY in old.values or Instance(family, old).can_write(unwritten):
        return None
    if AUXILIARY in old.field.free:
        return _placement(family, placement.variety, family.generic_point(placement.variety), None)
    root = _first_high_root(old.field, unwritten)
    name = root.field.roots[-1]
    rooted = Point(root.field, {**old.values, AUXILIARY: root.field(name)})
    defining = _in_parameters(rooted, name)
    for point in _unrooted(Point(root.field, old.values))[:1]:
        rooted = _renamed(point, name, 1, 1)
    return replace(
        _placement(family, placement.variety, rooted, defining),
        solved=placement.solved,
        ranges=placement.ranges,
    )


def _first_high_root(base: Field, extension: Field) -> Fraction:
    """The extension's first added root of degree above two, adjoined directly to the base.

    If its equation is even, its square will do. That is real where the root is a frequency times i.
    """
    added = [name for name in extension.roots if name not in base.roots]
    name = next(name for name in added if degree(extension.minimal[name], name) > 2)
    poly = extension.evaluate(extension.minimal[name], {name: extension(SCRATCH)}).num
    for lower in reversed(added[: added.index(name)]):
        if degree(poly, lower) > 0:
            poly = extension.reduce(extension.minimal[lower].resultant(poly, lower))
    if not any((parts := coefficients(poly, SCRATCH))[1::2]):
        square = -extension(SCRATCH).num
        poly = sum((part * square**power for power, part in enumerate(parts[::2])), poly * 0)
    return next(root for root in roots(base, move(poly, base.ring)) if root.field is not base)


def _in_parameters(point: Point, root: str) -> Poly:
    """The top root's minimal polynomial in AUXILIARY and the parameters, with no lower root left in it."""
    field = point.field
    wide = Field((AUXILIARY, *field.free, *(name for name in point.values if name != AUXILIARY)))
    images = {root: wide(AUXILIARY)}
    for height, lower in enumerate(field.roots[:-1]):
        # The parameter for which a root was adjoined is linear in it, over the field below.
        later = set(field.roots[height + 1 :])
        name, value = next(
            (name, value)
            for name, value in ((name, point[name].tidy()) for name in point.values)
            if degree(value.num, lower) == 1 and later.isdisjoint(value.variables())
        )
        shift, scale = (wide.evaluate(part, images) for part in coefficients(value.num, lower))
        images[lower] = (wide(name) * wide.evaluate(value.den, images) - shift) / scale
    return integral(wide.evaluate(field.minimal[root], images).num)


def _renamed(point: Point, name: str, sign: int, power: int) -> Point:
    """The point with one free coordinate written as sign · AUXILIARY^power."""
    field = Field(tuple(AUXILIARY if other == name else other for other in point.field.free))
    image = {name: field(AUXILIARY) ** power * sign}
    return Point(field, {other: point[other].at(field, image) for other in point.values})


def _placement(family: Family, variety: Variety, point: Point, defining: Poly | None) -> Placement:
    instance = Instance(family, point)
    real = instance.region.is_dense
    ruled_out = real is False and RealRegion(point.field, (), family.pinned).is_dense is True
    try:
        images = instance.writer(point.field).images
    except GaveUp:
        images = instance.symbols
    return Placement(
        variety,
        point,
        defining,
        real,
        ruled_out,
        [expanded(_signed(poly, point), instance.symbols) for poly in _conditions(variety, point)],
        instance.solved,
        real_ranges(point, images) if real else [],
    )


def thin_loci(instance: Instance, placement: Placement, budget: int | None) -> list[Locus]:
    """If a set's real points are not dense in it, any that exist lie on these subsets."""
    family, found = instance.family, list[Variety]()
    with budgets.attempt():
        for poly in edges(instance):
            found += subsets(family, placement.variety, [poly], _own(placement.defining), budget)
    return [locus_of(family, subset) for subset in found]


def _conditions(variety: Variety, point: Point) -> list[Poly]:
    """The solved form with its denominators cleared, if that adds no point. Otherwise generators."""
    if not point.field.tower and AUXILIARY not in point.field.free:
        wide = point.field.with_free(variety.names)
        polys = [integral((wide(name) - point[name]).num) for name in variety.names if name in point.values]
        with suppress(GaveUp):  # Either list describes the set.
            if variety.is_generated_by(polys, budgets.COORDINATES):
                return polys
    return variety.generators(budgets.COORDINATES)


def _signed(poly: Poly, point: Point) -> Poly:
    """With a positive coefficient on the parameter that is solved for."""
    name = next((name for name in degrees(poly) if name in point.values), None)
    return -poly if name and coefficients(poly, name)[-1].leading_coefficient() < 0 else poly


def _own(defining: Poly | None) -> list[str]:
    return [] if defining is None else [AUXILIARY]


def edges(instance: Instance) -> list[Poly]:
    """Where roots meet or drop out, coordinates fail or a sign condition turns."""
    point, family = instance.point, instance.family
    values = [point[name] for name in point.values]
    polys = [relation.discriminant(name) for name, relation in point.field.minimal.items()]
    polys += [value.den for value in values]
    for name in point.field.roots:
        polys += [scale for value in values for scale in coefficients(value.num, name)[1:] if scale]
    signs = (part for poly in family.nonnegative for part in factors(poly))
    return [
        poly
        for poly in distinct([*norm_factors(point.field, polys), *signs])
        if AUXILIARY not in degrees(poly)
    ]


def _coordinates(family: Family, variety: Variety, leaves: Sequence[Point]) -> tuple[Point, Poly | None]:
    """Some parameters in terms of the others, unless one auxiliary covers more of the real points."""
    solved = family.generic_point(variety)
    try:
        return _best_coordinates(family, variety, solved, leaves)
    except GaveUp:  # The choice is a matter of taste, and not worth a long computation.
        return solved, None


def _best_coordinates(
    family: Family, variety: Variety, solved: Point, leaves: Sequence[Point]
) -> tuple[Point, Poly | None]:
    def gaps(polys: Sequence[Poly]) -> int:
        missed = {
            s.key: s
            for poly in polys
            for part in factors(poly)
            for s in subsets(family, variety, [part], (), budgets.COORDINATES)
        }
        points = (family.generic_point(subset) for subset in missed.values())
        return sum(Instance(family, point).region.is_dense is not False for point in points)

    best: tuple[Point, Poly | None] = solved, None
    cost = 2 * len(solved.field.tower) + gaps(
        norm_factors(solved.field, [solved[name].den for name in solved.values])
    )
    for leaf in [*leaves, *_unrooted(solved)] if cost and variety.dimension else ():
        own = [name for name in leaf.field.free if name not in family.names]
        if leaf.field.tower or len(own) != 1 or len(leaf.field.free) != variety.dimension:
            continue
        point = min(
            (_renamed(leaf, own[0], sign, power) for power in (1, -1) for sign in (1, -1)), key=_awkwardness
        )
        poles = [
            f for value in point.values.values() for f in factors(value.den) if AUXILIARY not in degrees(f)
        ]
        graph = groebner(
            project(point, [AUXILIARY, *family.names], budgets.COORDINATES).ideal,
            [AUXILIARY],
            family.names,
            budgets.COORDINATES,
        )
        for defining in sorted((poly for poly in graph if degree(poly, AUXILIARY) == 1), key=len):
            if (missed := gaps([coefficients(defining, AUXILIARY)[1], *poles])) < cost:
                best, cost = (point, defining), missed
    for point in _rational_forms(family, variety) if best[0].field.tower and variety.dimension else ():
        if (missed := gaps([value.den for value in point.values.values()])) < cost:
            best, cost = (point, None), missed
    return best


def _rational_forms(family: Family, variety: Variety) -> Iterator[Point]:
    """Solved forms with no root, for other choices of the parameters that are solved for."""
    used = sorted({name for poly in variety.ideal for name in degrees(poly)} - {*family.pinned})
    choices = combinations(used, len(variety.names) - variety.dimension)
    for bound in islice(choices, _SHORT if sum(map(len, variety.ideal)) <= _SHORT else 0):
        base = Field(tuple(name for name in variety.names if name not in bound))
        points = decompose(System(variety.ideal, (), bound, base, family.nonzero), budgets.COORDINATES)
        yield from (point for point in islice(points, 1) if not point.field.tower)


def _unrooted(point: Point) -> list[Point]:
    """The point with its root as a free coordinate, if the root's equation is linear in a parameter."""
    if len(point.field.tower) != 1:
        return []
    ((root, relation),) = point.field.minimal.items()
    found = []
    for name in (name for name in point.field.free if degree(relation, name) == 1):
        field = Field(tuple(root if other == name else other for other in point.field.free))
        rest, lead = map(field, coefficients(relation, name))
        images = {name: -rest / lead}
        found.append(Point(field, {**images, **{n: point[n].at(field, images) for n in point.values}}))
    return found


def _awkwardness(point: Point) -> tuple[int, int]:
    values = point.values.values()
    return sum(int(v.den.total_degree()) for v in values), sum(
        v.num.leading_coefficient() < 0 for v in values
    )


def special_loci(
    instance: Instance, placement: Placement, guards: Sequence[Guard], budget: int | None = None
) -> list[Locus]:
    """The largest subsets on which a guard vanishes, or the set loses its auxiliary."""
    family, variety, defining = instance.family, placement.variety, placement.defining
    field = Field(tuple(instance.symbols))
    symbols = {symbol: field(name) for name, symbol in instance.symbols.items()}
    found = [] if defining is None else subsets(family, variety, [coefficients(defining, AUXILIARY)[-1]])
    leaves: list[Point] = []
    for guard in guards:
        polys = [to_fraction(expr, field, symbols.__getitem__).num for expr in guard]
        with budgets.attempt():
            found += subsets(family, variety, [*polys, *filter(None, [defining])], _own(defining), budget)
            leaves += _with_same_auxiliary(instance, polys)
    return [
        replace(locus_of(family, subset), leaves=tuple(leaf for leaf in leaves if _is_generic(leaf, subset)))
        for subset in {subset.key: subset for subset in found}.values()
    ]


def _is_generic(point: Point, variety: Variety) -> bool:
    return len(point.field.free) == variety.dimension and point.satisfies(variety.ideal)


def _with_same_auxiliary(instance: Instance, polys: Sequence[Poly]) -> list[Point]:
    """Where some polynomials vanish, with the set's auxiliary left free. That keeps formulas short."""
    point, family, found = instance.point, instance.family, list[Point]()
    if AUXILIARY in point.field.free and not point.field.tower:
        others = [name for name in point.field.free if name != AUXILIARY and name not in family.pinned]
        poles = [value.den for value in point.values.values()]
        system = System(
            [point(poly).num for poly in polys], others, [AUXILIARY], Field(tuple(family.pinned)), poles
        )
        with suppress(GaveUp):  # The choice of coordinates is a matter of taste.
            for leaf in decompose(system, budgets.COORDINATES):
                values = {name: value.at(leaf.field, leaf.values) for name, value in point.values.items()}
                found.append(Point(leaf.field, {**leaf.values, **values}).restricted(family.names))
    return found


def with_named_root(family: Family, placement: Placement, root: Fraction) -> Placement:
    """The same set, with an algebraic function of its parameters as the auxiliary. It must have none yet."""
    field, name = root.field, root.field.roots[-1]
    rooted = Point(field, {**placement.point.values, AUXILIARY: root})
    wide = Field((AUXILIARY, *family.names))
    shift, scale = coefficients(root.num, name)
    in_auxiliary = (wide(AUXILIARY) * wide(root.den) - wide(shift)) / wide(scale)
    defining = primitive(wide.evaluate(field.minimal[name], {name: in_auxiliary}).num, [AUXILIARY])
    for free in (free for free in reversed(field.free) if degree(defining, free) == 1):
        # With this parameter in terms of the root, the coordinates are rational again.
        plain = Field(tuple(AUXILIARY if other == free else other for other in field.free))
        rest, lead = map(plain, coefficients(defining, free))
        images = {free: -rest / lead}
        values = {other: value.at(plain, images) for other, value in placement.point.values.items()}
        rooted = Point(plain, {**values, **images})
        break
    return replace(placement, point=rooted, defining=defining)
