"""Where in parameter space a linear problem for an integral or a symmetry becomes solvable."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from ..algebra.ideals.decompose import System, decompose
from ..algebra.rings.fields import Field, Fraction
from ..algebra.rings.points import Point
from ..algebra.rings.polynomials import Monomial, Poly, by_state, generator, move, ring_of
from ..algebra.rings.primitives import Fit, Log
from ..ansatz.symmetry_generators import point_fits
from ..model.instance import Instance
from .first_integrals import darboux_candidates, darboux_fit, is_darboux
from .foliation import Foliation

_EXPONENT_DEGREE = 2


def factor_loci(instance: Instance, foliation: Foliation, budget: int | None) -> Iterator[Point]:
    """Where a form gains an integrating factor exp(A)·∏ fⁿ, with the f known and A a polynomial."""
    field = foliation.field
    terms = [Log(field(poly)) for poly in foliation.candidates()]
    monomials = foliation.exponent_monomials(field.ring.constant(1), _EXPONENT_DEGREE)[1:]
    fit = Fit(foliation.conditions, monomials, terms, apart=True)
    return solvable(instance, fit, fit.size, range(fit.size), budget)


def point_symmetry_loci(
    instance: Instance, sigma: Fraction, darboux: Sequence[Poly], budget: int | None
) -> Iterator[Point]:
    """Where the symmetry of σ becomes a point symmetry, with no new invariant polynomial."""
    for fit in point_fits(instance.flow, sigma, darboux):
        yield from solvable(instance, fit, fit.size, range(fit.size), budget)


def product_loci(instance: Instance, darboux: Sequence[Poly], budget: int | None) -> Iterator[Point]:
    """Where exp(A)·∏ fⁿ is itself a first integral. The search finds the loci on which an f turns invariant.

    Each f that holds z is in turn the first such factor. So a second integral shows where one is known.
    """
    flow = instance.flow
    polys = [poly for poly in darboux_candidates(flow, darboux) if is_darboux(flow, poly)]
    fit = darboux_fit(flow, polys)
    others = list(range(fit.size))
    for place, poly in enumerate(polys, len(fit.monomials)):
        if flow.depends_on(poly, 2):
            others.remove(place)
            yield from solvable(instance, fit, place, [*others], budget)


def solvable(
    instance: Instance, fit: Fit, target: int, places: Sequence[int], budget: int | None
) -> Iterator[Point]:
    """The parameters, on each piece of the set where one column is a combination of others.

    If it is one generically, no piece is special.
    """
    if fit.is_combination(target, places):
        return
    family, field, point = instance.family, fit.field, instance.complex_point
    unknowns = [f"n{place}" for place in places]
    ring = ring_of([*field.roots, *unknowns, *field.free] or ["unused"])
    sums: dict[tuple[int, Monomial], Poly] = {}
    for weight, place in zip(
        [ring.constant(1), *(generator(ring, name) for name in unknowns)], [target, *places]
    ):
        for row, poly in enumerate(fit.column(place)):
            for powers, part in by_state(poly).items():
                sums[row, powers] = weight * move(part, ring) + sums.get((row, powers), 0)
    equations = [sums[key] for key in sorted(sums)]
    avoid = [[point(poly).num for poly in group] for group in family.required]
    nonlinear = instance.derivation.nonlinear_terms()
    system = System(
        [*field.minimal.values(), *equations],
        unknowns,
        [name for name in (*field.free, *field.roots) if name not in family.pinned],
        Field(tuple(family.pinned)),
        [value.den for value in point.values.values()],
        [*avoid, *([nonlinear] if nonlinear else [])],
    )
    for leaf in decompose(system, budget):
        values = {name: instance.point[name].at(leaf.field, leaf.values) for name in family.names}
        yield Point(leaf.field, {n: v for n, v in values.items() if n in leaf.values or n in point.values})
