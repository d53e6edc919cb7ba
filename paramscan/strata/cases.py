"""Tasks that search with the parameters unknown."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from ..algebra.ideals.decompose import decompose
from ..algebra.ideals.varieties import Variety, components, project
from ..algebra.rings.points import Point
from ..algebra.rings.polynomials import Poly, degrees, factorisation, generator, ring_of
from ..algebra.rings.primitives import state_degree
from ..ansatz.cofactor import Chart, CofactorForm, narrowed
from ..ansatz.paper import plan
from ..ansatz.pencil import Pencil
from ..errors import GaveUp, InputError
from ..integrals.conditions import factor_loci, point_symmetry_loci, product_loci
from ..integrals.darboux_theory import richer_loci
from ..integrals.findings import Integrals
from ..integrals.foliation import Foliation
from ..integrals.from_sigmas import unintegrated
from ..model.family import Family
from ..model.instance import Instance
from .coordinates import Locus, locus_of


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

    locus: Locus
    family: Family
    inner: list[Case]

    def case_at(self, point: Point) -> Case:
        inner = next((case for case in self.inner if point.satisfies(case.locus.variety.ideal)), None)
        return self if inner is None else inner.case_at(point)


@dataclass(frozen=True)
class Survey:
    """`linear` lists the largest sets on which a nonlinear equation turns linear."""

    case: Case
    linear: list[Locus]
    is_linear: bool


def parameter_space(family: Family) -> Locus:
    """All that is to be scanned. Raises InputError if the assumptions leave nothing."""
    space = locus_of(family, _whole_space(family))
    if Instance(family, space.point).region.is_dense is False:
        raise InputError(
            "the assumptions leave no open set of real parameters; fix a value with --set instead"
        )
    return space


def _whole_space(family: Family) -> Variety:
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


def survey(family: Family) -> Survey:
    space = parameter_space(family).variety
    nonlinear = family.derivation.nonlinear_terms()
    linear = components(family.system([*space.ideal, *nonlinear]), family.names)
    is_linear = any(variety.key == space.key for variety in linear)
    return Survey(_case(family, space), [] if is_linear else [locus_of(family, v) for v in linear], is_linear)


def case_on(family: Family, variety: Variety) -> Case | None:
    """The family rationalised afresh on a set. None if the equation is undefined there."""
    narrower = family.on(variety)
    return None if narrower is None else _case(narrower, variety)


def _case(family: Family, variety: Variety) -> Case:
    subsets: dict[str, Variety] = {}
    for polys in family.degenerations():
        subsets |= {
            part.key: part for part in components(family.system([*variety.ideal, *polys]), family.names)
        }
    inner = [case_on(family, subset) for key, subset in subsets.items() if key != variety.key]
    return Case(locus_of(family, variety), family, [case for case in inner if case is not None])


def search_chart(
    family: Family, region: Variety, chart: Chart, avoid: Sequence[Variety], budget: int | None, split: bool
) -> Harvest:
    """Every solution of one chart within a region, off the sets to avoid, or those found within a budget."""
    equations, coprime = CofactorForm(family.search_flow).equations(chart)
    equations = [*region.ideal, *equations]
    groups = [
        *coprime,
        *(variety.ideal for variety in avoid),
        *family.degenerations(),
    ]
    leaves, whole = dict[tuple[str, Chart], Leaf](), True
    try:
        cases = _leading_cases(family, region, chart, budget) if split else [([], [])]
        systems = (
            family.system([*equations, *zero], chart.unknowns, [*groups, *other]) for zero, other in cases
        )
        for point in (point for system in systems for point in decompose(system, budget)):
            if chart.kind == "darboux" and not family.is_second_order and _is_a_product(family, chart, point):
                continue
            parameters = point.restricted(family.names)
            try:
                variety = project(parameters, family.names, budget)
            except GaveUp:  # One set with a large ideal must not cost the sets after it.
                whole = False
                continue
            support = narrowed(chart, {name for name in chart.unknowns if point[name]})
            leaves.setdefault((variety.key, support), Leaf(variety, parameters, support))
    except GaveUp:
        return Harvest(list(leaves.values()), False)
    return Harvest(list(leaves.values()), whole)


def _leading_cases(
    family: Family, region: Variety, chart: Chart, budget: int | None
) -> Iterator[tuple[list[Poly], list[list[Poly]]]]:
    """Cases that cover a chart, as equations and lists to avoid. With K's leading form fixed, little swells.

    In an autonomous equation, x·q₁ + q₀ solves the chart only if q₁ does, so q₁ ≠ 0 is an easy case.
    """
    form, ring = CofactorForm(family.search_flow), ring_of(chart.unknowns)
    in_x = [generator(ring, n) for n, m in zip(chart.q_names, chart.q) if m[0] and form.translations[0]]
    leading = [*region.ideal, *in_x, *form.leading_equations(chart)]
    used = {name for poly in leading for name in degrees(poly)}
    names = [name for name in (*chart.unknowns, *family.names) if name in used]
    for face in components(family.system(leading, chart.unknowns), names, budget):
        yield list(face.ideal), []
    if in_x:
        yield [], [in_x]


def _is_a_product(family: Family, chart: Chart, point: Point) -> bool:
    """The factors of a Darboux polynomial are Darboux polynomials, and charts of lower degree have them."""
    field = replace(point.field, variables=family.derivation.variables)
    q, _ = chart.polynomials(ring_of([*field.variables, *chart.unknowns]))
    parts = factorisation(field.evaluate(q, point.values).num)
    return sum(power for part, power in parts if state_degree(part)) > 1


def generic_charts(instance: Instance, order: int) -> list[Chart]:
    """The monomials of each σ that the set has at a random point. A pencil finds them, and cannot stall."""
    pencil = Pencil(instance.flow)
    found = (sigma for ansatz in plan(instance.flow, order) for sigma in pencil.spectrum(ansatz).sigmas)
    return list(dict.fromkeys(filter(None, map(pencil.chart_of, found))))


@dataclass(frozen=True)
class Suspects:
    """Sets that may gain an integral or a point symmetry, and whether the budget sufficed to list all."""

    integrable: list[Locus]
    local: list[Locus]
    whole: bool


def suspect_loci(
    instance: Instance, integrals: Integrals, darboux: Sequence[Poly], budget: int | None
) -> Suspects:
    """Where a first integral or a point symmetry appears although no new σ does."""
    open_sigmas = unintegrated(instance, integrals.sigmas, integrals.formulas)
    nonlocal_sigmas = [sigma for sigma in integrals.sigmas if sigma.is_point is False]
    with_factor = [
        factor_loci(instance, Foliation.of(instance.flow, sigma.value, darboux), budget)
        for sigma in open_sigmas
    ]
    with_symmetry = [point_symmetry_loci(instance, sigma.value, darboux, budget) for sigma in nonlocal_sigmas]
    integrable, are_all_integrable = found_loci(
        instance.family, [*with_factor, product_loci(instance, darboux, budget)], budget
    )
    local, are_all_local = found_loci(instance.family, with_symmetry, budget)
    return Suspects(integrable, local, are_all_integrable and are_all_local)


def found_loci(
    family: Family, searches: Sequence[Iterator[Point]], budget: int | None
) -> tuple[list[Locus], bool]:
    """The largest sets that some searches find, and whether each search finished.

    A set inside another is left to the visit of the larger, since the way of splitting makes many by chance.
    """
    found: dict[str, Locus] = {}
    whole = True
    for search in searches:
        own: list[Locus] = []
        try:
            for point in search:
                if not any(point.satisfies(other.variety.ideal) for other in own):
                    variety = project(point, family.names, budget)
                    own = [other for other in own if not other.point.satisfies(variety.ideal)]
                    own.append(Locus(variety, point))
        except GaveUp:
            whole = False
        found |= {locus.variety.key: locus for locus in own}
    return [locus_of(family, locus.variety) for locus in found.values()], whole


def richer_sets(instance: Instance, darboux: Sequence[Poly], budget: int | None) -> tuple[list[Locus], bool]:
    return found_loci(instance.family, richer_loci(instance, darboux, budget), budget)
