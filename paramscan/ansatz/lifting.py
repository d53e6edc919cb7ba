"""Exact σ and Darboux polynomials over a field: from a chart, from an ansatz, or lifted from a prime."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import islice

from flint import nmod_mpoly

from .. import budgets
from ..algebra.ideals.decompose import System, decompose
from ..algebra.rings.fields import Field, Fraction
from ..algebra.rings.modular import rational_number
from ..algebra.rings.points import Point
from ..algebra.rings.polynomials import (
    Monomial,
    Poly,
    Ring,
    by_state,
    common_multiple,
    degree,
    generator,
    move,
    ring_of,
    state_monomial,
)
from ..algebra.rings.primitives import state_factors
from ..errors import GaveUp
from ..model.derivation import Flow, Y, Z
from .cofactor import Chart, CofactorForm, cofactor_form
from .paper import Ansatz, Space
from .pencil import ModularSigma

# A larger fraction is likely to be a random member of a family, or the image of a parameter.
_SMALL_BITS = 16


def members(system: System, budget: int | None = None) -> Iterator[Point]:
    """Solutions with no unknown left free: each isolated one, and three simple ones of each family."""
    ring = ring_of(system.unknowns or ["unused"])
    for leaf in decompose(system, budget):
        loose = [name for name in system.unknowns if name not in leaf.values]
        if not loose:
            yield leaf
            continue
        trials = [[0] * len(loose), *([int(n == m) for n in loose] for m in loose[:3])]
        trials += [[step + j for j in range(len(loose))] for step in (2, -3, 5)]
        absent = [generator(ring, name) for name in leaf.values if not leaf[name]]
        narrower = (
            replace(system, equations=[*system.equations, *absent, *fixed], nonzero=(), avoid=())
            for fixed in ([generator(ring, name) - v for name, v in zip(loose, trial)] for trial in trials)
        )
        yield from islice((point for s in narrower for point in islice(members(s, budget), 1)), 3)


def with_conjugate(value: Fraction, base: Field) -> list[Fraction]:
    """The element in the least extension of the base that holds it, and its conjugate if quadratic."""
    needed = value.field.needed_for(value.variables())
    field = replace(base, tower=tuple(e for e in value.field.tower if e[0] in (*needed, *base.roots)))
    if len(field.tower) == len(base.tower):
        return [base(value)]
    top, value = field.roots[-1], field(value)
    return [value, value.at(field, {top: -field(top)})] if degree(field.minimal[top], top) == 2 else [value]


def chart_solutions(
    form: CofactorForm, chart: Chart, point: Point, budget: int | None = None, coprime: bool = True
) -> Iterator[tuple[Fraction, Fraction]]:
    """(q, K) at a generic point of the flow's parameters. A `coprime` q has no factor that K absorbs."""
    if (left := form.pruned(chart)) is None:
        return
    chart = left
    wide = point.field.with_free(chart.unknowns)
    values = {name: wide(value) for name, value in point.values.items()}

    def specialised(polys: Sequence[Poly]) -> list[Poly]:
        return [wide.evaluate(poly, values).num for poly in polys]

    equations, avoid = form.equations(chart)
    system = System(
        specialised(equations),
        chart.unknowns,
        base=point.field,
        avoid=[*map(specialised, avoid if coprime else [])],
    )
    for solution in members(system, budget):
        if budget and sum(len(value.num) for value in solution.values.values()) > budgets.POLYNOMIAL_TERMS:
            raise GaveUp
        lead = state_monomial(solution.field.ring, chart.q[-1])
        yield (
            _sum(solution, chart.q_names, chart.q) + lead,
            _sum(solution, chart.cofactor_names, chart.cofactor),
        )


def _sum(point: Point, names: Sequence[str], monomials: Sequence[Monomial]) -> Fraction:
    terms = (
        point[name] * state_monomial(point.field.ring, m) for name, m in zip(names, monomials) if point[name]
    )
    return sum(terms, point.field(0))


def chart_sigmas(
    form: CofactorForm, flow: Flow, point: Point, solutions: Sequence[tuple[Fraction, Fraction]]
) -> list[Fraction]:
    """σ = K/L − Dq/q for each solution, and for the sum of two q that share their K."""
    pairs = list(solutions)
    plain = [(flow.field(q), flow.field(k)) for q, k in pairs if len(q.field.tower) == len(flow.field.tower)]
    pairs += [
        (q + r, k) for j, (q, k) in enumerate(plain) for r, other in plain[:j] if not k - other and q + r
    ][:1]
    sigmas = ((k / point(form.multiplier) - flow.over(q.field).total(q) / q).tidy() for q, k in pairs)
    return [image for sigma in sigmas for image in with_conjugate(sigma, flow.field)]


def darboux_factors(q: Fraction, base: Field) -> list[Poly]:
    """The factors, over the base, of the product of a Darboux polynomial's conjugates."""
    poly = q.num
    for name, relation in q.field.minimal.items():
        if name not in base.roots and degree(poly, name) > 0:
            poly = q.field.reduce(relation.resultant(poly, name))
    return state_factors([base.normalise(move(poly, base.ring))])


def ansatz_sigmas(flow: Flow, ansatz: Ansatz) -> Iterator[Fraction]:
    """Solve the paper's system AE exactly, one leading monomial of q at a time."""
    for size in range(1, len(ansatz.q.monomials) + 1):
        q = replace(ansatz.q, monomials=ansatz.q.monomials[:size])
        yield from _solve(flow, replace(ansatz, q=q), False)


def lifted(flow: Flow, sigma: ModularSigma, chart: Chart | None) -> Iterator[Fraction]:
    """Exact σ with the same monomials as a modular one, or as its chart."""
    field = flow.field
    top, bottom = (_reconstructed(field, poly) for poly in sigma)
    if top is not None and bottom is not None and flow.admits(candidate := field.ratio(top, bottom)):
        yield candidate
        return
    if chart is not None:
        form, point = cofactor_form(flow), Point(field, {})
        if found := chart_sigmas(form, flow, point, list(chart_solutions(form, chart, point))):
            yield from found
            return
    p, q = (Space(field.ring.constant(1), tuple(tuple(map(int, m)) for m in f.monoms()[::-1])) for f in sigma)
    yield from _solve(flow, Ansatz("", p, q), True)


def _reconstructed(field: Field, poly: nmod_mpoly) -> Poly | None:
    result = field.ring.constant(0)
    for powers, value in poly.terms():
        if (
            number := rational_number(int(value), poly.context().modulus())
        ) is None or number.height_bits() > _SMALL_BITS:
            return None
        result += state_monomial(field.ring, tuple(map(int, powers))) * number
    return result


def _combination(ring: Ring, space: Space, weights: Sequence[Poly]) -> Poly:
    terms = (weight * state_monomial(ring, powers) for weight, powers in zip(weights, space.monomials))
    return sum(terms, ring.constant(0)) * move(space.factor, ring)


def paper_system(flow: Flow, ansatz: Ansatz) -> tuple[list[Poly], list[str], Poly, Poly]:
    """AE for the q whose last monomial has coefficient 1: its equations and unknowns, then p and q."""
    p_names = [f"a{j}" for j in range(len(ansatz.p.monomials))]
    q_names = [f"b{j}" for j in range(len(ansatz.q.monomials) - 1)]
    ring = ring_of([*flow.variables, *p_names, *q_names, *flow.field.ring.names()])
    p = _combination(ring, ansatz.p, [generator(ring, name) for name in p_names])
    q = _combination(ring, ansatz.q, [*(generator(ring, name) for name in q_names), ring.constant(1)])
    parts = (*flow.components, flow.phi_z, flow.phi_y)
    scale = common_multiple(part.den for part in parts)
    *speeds, phi_z, phi_y = (move(part.num * (scale / part.den), ring) for part in parts)
    dp, dq = (sum((s * f.derivative(name) for s, name in zip(speeds, flow.variables)), f * 0) for f in (p, q))
    residual = q * (dp - phi_z * p + phi_y * q) - p * (dq + move(scale, ring) * p)
    equations = list(by_state(flow.field.without_powers([residual])[0]).values())
    if ansatz.divisible:
        bottom = move(flow.phi.den, ring)
        equations += by_state((q * bottom.derivative(Y) - p * bottom.derivative(Z)) % bottom).values()
    return equations, [*p_names, *q_names], p, q


def _solve(flow: Flow, ansatz: Ansatz, dense: bool) -> Iterator[Fraction]:
    equations, unknowns, p, q = paper_system(flow, ansatz)
    nonzero = [generator(p.context(), name) for name in unknowns] if dense else []
    for solution in members(System(equations, unknowns, base=flow.field, nonzero=nonzero)):
        yield from with_conjugate((solution(p) / solution(q)).tidy(), flow.field)
