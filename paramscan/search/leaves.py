"""The tasks that solve one chart: for the parameters too, or at a generic point of a set."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Literal

from .. import budgets
from ..algebra.ideals.decompose import decompose
from ..algebra.ideals.varieties import Variety, project
from ..algebra.rings.points import Point
from ..algebra.rings.polynomials import by_state, factorisation, ring_of
from ..algebra.rings.primitives import state_degree
from ..ansatz.cofactor import Chart, cofactor_form, narrowed
from ..ansatz.lifting import chart_solutions
from ..budgets import Allowance
from ..errors import GaveUp
from ..model.family import Family
from ..model.instance import Instance
from ..values import frozen
from .splitting import Part, likeliest, splittings


@frozen
class Leaf:
    """A set of parameters, a generic point of it, and the monomials of the solution found there.

    A product of Darboux polynomials has no chart: its factors have theirs, and its set is where those meet.
    """

    variety: Variety
    point: Point
    chart: Chart | None


@frozen
class Effort:
    """How a chart is tried: as a `whole`, in its `likeliest` part alone, or in `parts` that cover it.

    `work` is for all the parts together. Unless it `persists`, the first part that stalls ends the try.
    """

    scope: Literal["whole", "likeliest", "parts"]
    work: int
    persists: bool = False


def search_chart(
    family: Family,
    region: Variety,
    chart: Chart,
    avoid: Sequence[Variety],
    most_conditions: int | None,
    effort: Effort,
) -> list[Leaf]:
    """Every solution of one chart within a region, off the sets to avoid, or those found with an effort."""
    form = cofactor_form(family.search_flow)
    if (left := form.pruned(chart)) is None:
        return []
    chart = left
    equations, coprime = form.equations(chart)
    groups = [*coprime, *(variety.ideal for variety in avoid), *family.degenerations]
    allowance, leaves = Allowance(effort.work), dict[tuple[str, Chart | None], Leaf]()

    def solutions(part: Part, work: int | None) -> Iterator[Point]:
        system = family.system(
            [*region.ideal, *equations, *part.zero], chart.unknowns, [*groups, *part.avoid]
        )
        return decompose(replace(system, most_conditions=most_conditions), work, allowance)

    def in_parts(whole: Part, splits: Sequence[list[Part]]) -> Iterator[Point]:
        """A part that stalls is split in the next way."""
        last = None if effort.persists else budgets.CHART
        for part in (whole & part for part in (splits[0] if splits else [Part()])):
            try:
                yield from solutions(part, budgets.GLANCE if splits[1:] else last)
            except GaveUp:
                if not splits[1:] or allowance.left < 0:
                    raise
                yield from in_parts(part, splits[1:])

    if effort.scope == "parts":
        points = in_parts(Part(), splittings(family, region, chart))
    else:
        only = Part() if effort.scope == "whole" else likeliest(family, chart)
        points = iter(()) if only is None else solutions(only, None)
    with budgets.attempt():
        for point in points:
            with budgets.attempt():  # One set with a large ideal must not cost the sets after it.
                parameters = point.restricted(family.names)
                variety = project(parameters, family.names, max(effort.work, budgets.CHART))
                present = {name for name in chart.unknowns if point[name]}
                support = None if _is_a_product(family, chart, point) else narrowed(chart, present)
                leaves.setdefault((variety.key, support), Leaf(variety, parameters, support))
    return list(leaves.values())


def _is_a_product(family: Family, chart: Chart, point: Point) -> bool:
    if chart.kind != "darboux" or chart.shaped or chart.degree == 1:
        return False
    field = replace(point.field, variables=family.derivation.variables)
    q, _ = chart.polynomials(ring_of([*field.variables, *chart.unknowns]))
    parts = factorisation(field.evaluate(q, point.values).num)
    return sum(power for part, power in parts if state_degree(part)) > 1


def generic_leaves(instance: Instance, region: Variety, chart: Chart, budget: int) -> list[Leaf]:
    """The solutions that the whole region has."""
    form, supports = cofactor_form(instance.family.search_flow), list[Chart]()
    with budgets.attempt():
        for q, cofactor in chart_solutions(form, chart, instance.complex_point, budget):
            in_q, in_cofactor = by_state(q.num), by_state(cofactor.num)
            present = {name for name, m in zip(chart.q_names, chart.q) if m in in_q}
            present |= {name for name, m in zip(chart.cofactor_names, chart.cofactor) if m in in_cofactor}
            supports.append(narrowed(chart, present))
    return [Leaf(region, instance.point, support) for support in supports]
