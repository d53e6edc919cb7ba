"""Tasks that search with the parameters unknown."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import chain

from ..algebra.decompose import decompose
from ..algebra.points import Point
from ..algebra.polynomials import Poly
from ..algebra.varieties import Variety, components, project
from ..equation.family import Family
from ..equation.instance import Instance
from ..errors import GaveUp, InputError
from ..integrals.conditions import factor_loci, product_loci
from ..symmetry.cofactor import Chart, CofactorForm, narrowed
from .findings import Integrals, unintegrated


@dataclass(frozen=True)
class Leaf:
    """A set of parameters, a generic point of it, and the monomials of the solution found there."""

    variety: Variety
    point: Point
    chart: Chart


@dataclass(frozen=True)
class Harvest:
    leaves: list[Leaf]
    whole: bool


@dataclass(frozen=True)
class Case:
    """A set on which `family` is the right rational form, apart from the cases inside it."""

    variety: Variety
    family: Family
    inner: list[Case]


@dataclass(frozen=True)
class Survey:
    """`linear` lists the largest sets on which a nonlinear equation turns linear."""

    case: Case
    linear: list[Variety]
    is_linear: bool


def whole_space(family: Family) -> Variety:
    """The parameter space. It has equations only if some constants are algebraic."""
    if not family.conditions:
        return Variety(family.names, ())
    found = components(family.system([]), family.names)
    points = (family.generic_point(variety) for variety in found)
    real = [
        variety
        for variety, point in zip(found, points)
        if Instance(family, point).region.is_dense is not False
    ]
    if len(real) != 1:
        raise InputError(
            "the roots among the coefficients have no single real value; give each a name of its own"
        )
    return real[0]


def survey(family: Family, space: Variety) -> Survey:
    nonlinear = family.flow.nonlinear_terms()
    linear = components(family.system([*space.ideal, *nonlinear]), family.names)
    is_linear = any(variety.key == space.key for variety in linear)
    return Survey(_case(family, space), [] if is_linear else linear, is_linear)


def _case(family: Family, variety: Variety) -> Case:
    inner: dict[str, Case] = {}
    for axis, polys in family.degenerations():
        for subset in components(family.system([*variety.ideal, *polys]), family.names):
            if subset.key not in inner and (narrower := family.unsubstituted(axis, subset)) is not None:
                inner[subset.key] = _case(narrower, subset)
    return Case(variety, family, list(inner.values()))


def search_chart(
    family: Family, region: Variety, chart: Chart, avoid: Sequence[Variety], budget: int | None
) -> Harvest:
    """Every solution of one chart within a region, off the sets to avoid, or those found within a budget."""
    equations, coprime = CofactorForm(family.search_flow).equations(chart)
    groups = [
        *coprime,
        *(variety.ideal for variety in avoid),
        *(polys for _, polys in family.degenerations()),
    ]
    leaves: dict[tuple[str, Chart], Leaf] = {}
    try:
        for point in decompose(family.system([*region.ideal, *equations], chart.unknowns, groups), budget):
            parameters = point.restricted(family.names)
            variety = project(parameters, family.names, budget)
            support = narrowed(chart, {name for name in chart.unknowns if point[name]})
            leaves.setdefault((variety.key, support), Leaf(variety, parameters, support))
    except GaveUp:
        return Harvest(list(leaves.values()), False)
    return Harvest(list(leaves.values()), True)


def integral_loci(
    instance: Instance, integrals: Integrals, darboux: Sequence[Poly], budget: int | None
) -> tuple[list[Variety], bool]:
    """Where a first integral appears although no new σ does, and whether the budget sufficed."""
    open_sigmas = unintegrated(instance, integrals.sigmas, integrals.formulas)
    searches = [factor_loci(instance, sigma.value, darboux, budget) for sigma in open_sigmas]
    found: dict[str, Variety] = {}
    try:
        for point in chain(*searches, product_loci(instance, darboux, budget)):
            variety = project(point, instance.family.names, budget)
            found[variety.key] = variety
    except GaveUp:
        return list(found.values()), False
    return list(found.values()), True
