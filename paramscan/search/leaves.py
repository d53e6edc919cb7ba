"""The tasks that solve one chart: for the parameters too, or at a generic point of a set."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from .. import budgets
from ..algebra.ideals.decompose import decompose
from ..algebra.ideals.varieties import Variety, components, project
from ..algebra.rings.points import Point
from ..algebra.rings.polynomials import Poly, by_state, degrees, factorisation, generator, ring_of
from ..algebra.rings.primitives import state_degree
from ..ansatz.cofactor import Chart, CofactorForm, narrowed
from ..ansatz.lifting import chart_solutions
from ..model.family import Family
from ..model.instance import Instance


@dataclass(frozen=True)
class Leaf:
    """A set of parameters, a generic point of it, and the monomials of the solution found there.

    A product of Darboux polynomials has no chart: its factors have theirs, and its set is where those meet.
    """

    variety: Variety
    point: Point
    chart: Chart | None


def search_chart(
    family: Family, region: Variety, chart: Chart, avoid: Sequence[Variety], budget: int | None, split: bool
) -> list[Leaf]:
    """Every solution of one chart within a region, off the sets to avoid, or those found within a budget."""
    equations, coprime = CofactorForm(family.search_flow).equations(chart)
    equations = [*region.ideal, *equations]
    groups = [*coprime, *(variety.ideal for variety in avoid), *family.degenerations()]
    leaves = dict[tuple[str, Chart | None], Leaf]()
    with budgets.attempt():
        cases = _leading_cases(family, region, chart, budget) if split else [([], [])]
        systems = (
            family.system([*equations, *zero], chart.unknowns, [*groups, *other]) for zero, other in cases
        )
        for point in (point for system in systems for point in decompose(system, budget)):
            with budgets.attempt():  # One set with a large ideal must not cost the sets after it.
                parameters = point.restricted(family.names)
                variety = project(parameters, family.names, budget)
                present = {name for name in chart.unknowns if point[name]}
                support = None if _is_a_product(family, chart, point) else narrowed(chart, present)
                leaves.setdefault((variety.key, support), Leaf(variety, parameters, support))
    return list(leaves.values())


def _is_a_product(family: Family, chart: Chart, point: Point) -> bool:
    if chart.kind != "darboux" or chart.shaped:
        return False
    field = replace(point.field, variables=family.derivation.variables)
    q, _ = chart.polynomials(ring_of([*field.variables, *chart.unknowns]))
    parts = factorisation(field.evaluate(q, point.values).num)
    return sum(power for part, power in parts if state_degree(part)) > 1


def generic_leaves(instance: Instance, region: Variety, chart: Chart, budget: int | None) -> list[Leaf]:
    """The solutions that the whole region has."""
    form, supports = CofactorForm(instance.family.search_flow), list[Chart]()
    with budgets.attempt():
        for q, cofactor in chart_solutions(form, chart, instance.complex_point, budget):
            in_q, in_cofactor = by_state(q.num), by_state(cofactor.num)
            present = {name for name, m in zip(chart.q_names, chart.q) if m in in_q}
            present |= {name for name, m in zip(chart.cofactor_names, chart.cofactor) if m in in_cofactor}
            supports.append(narrowed(chart, present))
    return [Leaf(region, instance.point, support) for support in supports]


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
