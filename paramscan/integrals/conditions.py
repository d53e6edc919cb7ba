"""Where in parameter space a linear problem for an integral or a symmetry becomes solvable."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple, Protocol

from ..algebra.ideals.decompose import System, decompose
from ..algebra.rings.fields import Field, Fraction
from ..algebra.rings.fits import Fit
from ..algebra.rings.linear import Column, without_lone_columns
from ..algebra.rings.points import Point
from ..algebra.rings.polynomials import Monomial, Poly, by_state, generator, move, ring_of
from ..algebra.rings.primitives import Log
from ..ansatz.symmetry_generators import point_fits
from ..budgets import Allowance
from ..model.instance import Instance
from .first_integrals import darboux_fit, invariant_polynomials
from .foliation import Foliation

_EXPONENT_DEGREE = 2
_FEW_COLUMNS = 8


class Bounds(NamedTuple):
    """On the work for one search, on the conditions that a locus may need, and on several searches.

    The sets with the `known` equations are left out, since they get a search of their own.
    """

    work: int | None
    conditions: int | None = None
    shared: Allowance | None = None
    known: Sequence[Sequence[Poly]] = ()


class Columns(Protocol):
    """A linear problem over the constants of a field, such as a `Fit`."""

    @property
    def field(self) -> Field: ...

    @property
    def size(self) -> int: ...

    @property
    def supports(self) -> dict[int, list[int]]: ...

    def column(self, place: int) -> Column: ...


def factor_loci(instance: Instance, foliation: Foliation, bounds: Bounds) -> Iterator[Point]:
    """Where a form gains an integrating factor exp(A)·∏ fⁿ, with the f known and A a polynomial."""
    field = foliation.field
    terms = [Log(field(poly)) for poly in foliation.candidates()]
    monomials = foliation.exponent_monomials(field.ring.constant(1), _EXPONENT_DEGREE)[1:]
    fit = Fit(foliation.conditions, monomials, terms, apart=True)
    return solvable(instance, fit, fit.size, range(fit.size), bounds)


def point_symmetry_loci(
    instance: Instance, sigma: Fraction, darboux: Sequence[Poly], bounds: Bounds
) -> Iterator[Point]:
    """Where the symmetry of σ becomes a point symmetry, with no new invariant polynomial."""
    for fit in point_fits(instance.flow, sigma, darboux):
        yield from solvable(instance, fit, fit.size, range(fit.size), bounds)


def product_loci(instance: Instance, darboux: Sequence[Poly], bounds: Bounds) -> Iterator[Point]:
    """Where exp(A)·∏ fⁿ is itself a first integral. The search finds the loci on which an f turns invariant.

    Each f that holds z is in turn the first such factor. So a second integral shows where one is known.
    """
    flow = instance.flow
    polys = invariant_polynomials(flow, darboux)
    fit = darboux_fit(flow, polys)
    others = list(range(fit.size))
    for place, poly in enumerate(polys, len(fit.monomials)):
        if flow.depends_on(poly, 2):
            others.remove(place)
            yield from solvable(instance, fit, place, [*others], bounds)


def solvable(
    instance: Instance, fit: Fit, target: int, places: Sequence[int], bounds: Bounds
) -> Iterator[Point]:
    """The parameters, on each piece of the set where one column is a combination of others.

    If it is one generically, no piece is special.
    """
    if not fit.is_combination(target, places):
        yield from _relations(instance, fit, [target], places, [], bounds)


def dependent(instance: Instance, fit: Fit, wanted: range, bounds: Bounds) -> Iterator[Point]:
    """The parameters, on each piece of the set where the columns gain a relation that uses a wanted one.

    The last column of each generic relation is left out. The rest are independent, so every solution is new.
    """
    places = sorted({*range(fit.size)} - fit.supports.keys())
    if used := [place for place in places if place in wanted]:
        yield from _relations(instance, fit, [], places, used, bounds)


def dependent_by_charts(instance: Instance, fit: Columns, bounds: Bounds) -> list[Iterator[Point]]:
    """The same for any relation, in searches that each have a budget: one for each longest column in it."""
    places = sorted({*range(fit.size)} - fit.supports.keys(), key=lambda j: sum(map(len, fit.column(j))))
    few, many = places[:_FEW_COLUMNS], list(enumerate(places))[_FEW_COLUMNS:]
    charts = [_relations(instance, fit, [place], places[:count], [], bounds) for count, place in many]
    return [_relations(instance, fit, [], few, few, bounds), *charts] if places else []


def _relations(
    instance: Instance,
    fit: Columns,
    fixed: Sequence[int],
    places: Sequence[int],
    used: Sequence[int],
    bounds: Bounds,
) -> Iterator[Point]:
    """Σ fixed columns + Σ nⱼ·(column j) = 0, where some nⱼ of the `used` columns is not zero."""
    family, field, point = instance.family, fit.field, instance.complex_point
    columns = {
        place: {
            (row, m): part for row, poly in enumerate(fit.column(place)) for m, part in by_state(poly).items()
        }
        for place in (*fixed, *places)
    }
    # A column that is alone in some row, with a number there, is in no relation for any parameters.
    alive = without_lone_columns(columns, lambda part: part.is_constant())
    if not alive >= {*fixed} or (used and alive.isdisjoint(used)):
        return
    places, used = ([place for place in group if place in alive] for group in (places, used))
    unknowns = [f"n{place}" for place in places]
    ring = ring_of([*field.roots, *unknowns, *field.free] or ["unused"])
    sums: dict[tuple[int, Monomial], Poly] = {}
    weights = dict.fromkeys(fixed, ring.constant(1)) | {p: generator(ring, f"n{p}") for p in places}
    for place, weight in weights.items():
        for (row, powers), part in columns[place].items():
            sums[row, powers] = weight * move(part, ring) + sums.get((row, powers), 0)
    equations = [sums[key] for key in sorted(sums)]
    known = (group for group in bounds.known if not point.satisfies(group))
    avoid = [[point(poly).num for poly in group] for group in (*family.required, *known)]
    nonlinear = instance.derivation.nonlinear_terms
    system = System(
        [*field.minimal.values(), *equations],
        unknowns,
        [name for name in (*field.free, *field.roots) if name not in family.pinned],
        Field(tuple(family.pinned)),
        [value.den for value in point.values.values()],
        [*avoid, *filter(None, [nonlinear, [weights[place] for place in used]])],
    )
    for leaf in decompose(
        replace(system, most_conditions=bounds.conditions, wanted=system.parameters),
        bounds.work,
        bounds.shared,
    ):
        values = {name: instance.point[name].at(leaf.field, leaf.values) for name in family.names}
        yield Point(leaf.field, {n: v for n, v in values.items() if n in leaf.values or n in point.values})
