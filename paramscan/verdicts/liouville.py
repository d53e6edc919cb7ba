"""Is a natural Hamiltonian integrable in Liouville's sense, by rational functions?

If it is, so are the highest and the lowest homogeneous part of its potential, by scaling and Ziglin's lemma.
Then every eigenvalue at each of their Darboux points is in the table of `morales_ramis`. No inner part says
anything, and passing proves nothing.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from itertools import islice
from math import prod

import sympy as sp
from flint import fmpq

from .. import budgets
from ..algebra.rings.fields import SCRATCH, Field
from ..algebra.rings.polynomials import (
    Poly,
    by_state,
    coefficients,
    degree,
    degrees,
    factorisation,
    move,
    univariate,
    with_values,
)
from ..algebra.rings.roots import norm_factors
from ..algebra.symbolic.expressions import expanded, quotient, rational
from ..budgets import Allowance
from ..errors import GaveUp
from ..model.family import Family
from ..model.instance import Instance
from .darboux_points import DarbouxPoint, HomogeneousForce
from .judgements import Judgement, Step, Survival
from .morales_ramis import is_allowed, is_testable, spectra
from .potentials import Potential, potential_of
from .sifting import Exclusion, Sifter
from .spelling import short_formulas, user_images


def liouville(family: Family) -> Judgement | str:
    """Or else the reason why there is no verdict."""
    potential = potential_of(family)
    if isinstance(potential, str):
        return potential
    ends = [min(potential.forces, default=2), max(potential.forces, default=2)]
    if not any(map(is_testable, ends)):
        return "the highest and the lowest part of the potential have degree 0 or ±2"
    if (domain := potential.domain.simplified(family)) is None:
        return "the kinetic term is degenerate"
    sifter = Sifter(domain.cut_from(potential.family), family)
    sifter.sift(partial(_test, potential))
    return Judgement("liouville", "Morales-Ramis", domain, sifter.steps, sifter.remnants)


def _test(potential: Potential, instance: Instance) -> Exclusion | Survival:
    parts = (HomogeneousForce(instance, potential.axes, *entry) for entry in sorted(potential.forces.items()))
    present = [force for force in parts if any(force.parts)]
    ends = [force for force in dict.fromkeys([*present[-1:], *present[:1]]) if is_testable(force.order)]
    seen: dict[HomogeneousForce, list[DarbouxPoint]] = {force: [] for force in ends}
    for is_simple in (True, False):
        for force in ends:
            for point in force.simple_points() if is_simple else force.points():
                if (forbidden := _forbidden(instance, point)) is not None:
                    step = _placed(instance, point, _about(instance, "eigenvalue", force.order, forbidden))
                    return Exclusion(step, [[guard] for guard in point.guards])
                if (found := _by_multiple_point(instance, point)) is not None:
                    return found
                seen[force] += [] if is_simple else [point]
    moving = {force: [*_moving(points)] for force, points in seen.items()}
    for force, factors in moving.items():
        with budgets.attempt():
            if factors and (found := _by_relation(instance, force.order, seen[force], factors)) is not None:
                return found
    if not all(force.is_searched for force in ends):
        budgets.fall_short()
    for force, factors in moving.items():
        if factors:
            return Survival(rule=_about(instance, "sequence", force.order, factors[0][0]))
    if not ends or not all(force.is_searched for force in ends):
        return Survival()
    values = {value for point in seen[ends[0]] for value in _rational_roots(point)}
    return Survival(rule=Step("passes", ends[0].order, tuple(map(rational, sorted(values)))))


def _forbidden(instance: Instance, point: DarbouxPoint) -> Poly | None:
    """A polynomial for an eigenvalue that is constant on the set, and not in the table.

    A conjugate of a forbidden number is forbidden, so the norm down to the rationals will do.
    """
    for part in norm_factors(point.force.base, [point.spectrum]):
        used = degrees(part)
        if SCRATCH in used and used.keys() <= {SCRATCH, *instance.family.pinned}:
            if used != {SCRATCH: 1} or not is_allowed(point.force.order, _root(part)):
                return part
    return None


def _by_multiple_point(instance: Instance, point: DarbouxPoint) -> Exclusion | None:
    """In the plane λ = 1 marks two directions that have met. An integrable force is then radial everywhere.

    That is Combot's theorem (Meromorphically integrable homogeneous potentials with multiple Darboux points,
    arXiv:1301.6621), which goes beyond the first variational equation.
    """
    radial = _radial_conditions(point.force)
    if not radial or with_values(point.spectrum, {SCRATCH: 1}):
        return None
    step = _placed(instance, point, Step("multiple point", point.force.order, (sp.S.One,)))
    return Exclusion(step, [radial, *([guard] for guard in point.guards)])


def _radial_conditions(force: HomogeneousForce) -> list[Poly]:
    """They vanish where a rational force in the plane has no torque. For any other force there are none."""
    if len(force.names) > 2 or force.flow.field.radicals:
        return []
    (x, y), (across, up) = map(force.flow.field, force.names), force.parts
    return [move(part, force.base.ring) for part in by_state((x * up - y * across).num).values()]


def _root(line: Poly) -> fmpq:
    constant, slope = univariate(line, SCRATCH).coeffs()
    return -constant / slope


def _rational_roots(point: DarbouxPoint) -> list[fmpq]:
    parts = norm_factors(point.force.base, [point.spectrum])
    return [_root(part) for part in parts if degrees(part) == {SCRATCH: 1}]


def _moving(points: Sequence[DarbouxPoint]) -> Iterator[tuple[Poly, int]]:
    """Polynomials for the eigenvalues that move with the parameters, each with its multiplicity."""
    found: dict[str, tuple[Poly, int]] = {}
    for point in points:
        base, poly = point.force.base, point.spectrum
        for value in _rational_roots(point):
            while not with_values(poly, {SCRATCH: value}):
                poly = poly / (base(SCRATCH) - value).num
        for part, power in factorisation(poly):
            if degree(part, SCRATCH) > 0:
                found[str(part)] = part, power + found.get(str(part), (part, 0))[1]
    yield from sorted(found.values(), key=lambda pair: (degree(pair[0], SCRATCH), len(pair[0])))


def _by_relation(
    instance: Instance, order: int, points: Sequence[DarbouxPoint], factors: Sequence[tuple[Poly, int]]
) -> Exclusion | None:
    """If Σ 1/(λ − 1) over the moving eigenvalues is constant on the set, they have finitely many spectra.

    In the plane it is, unless two directions have met (Maciejewski and Przybylska). Here it is computed.
    """
    field = instance.point.field
    at_one = [field(with_values(poly, {SCRATCH: 1})) for poly, _ in factors]
    terms = (
        field(with_values(poly.derivative(SCRATCH), {SCRATCH: 1})) * -weight / value
        for (poly, weight), value in zip(factors, at_one)
    )
    if (total := sum(terms, field(0)).number()) is None:
        return None
    groups = [(degree(poly, SCRATCH), weight) for poly, weight in factors]
    found = list(
        islice(spectra(order, groups, total, Allowance(budgets.SPECTRUM_STEPS)), budgets.SPECTRA + 1)
    )
    if len(found) > budgets.SPECTRA:
        raise GaveUp
    escapes = [[guard] for point in points for guard in point.guards]
    # Where an eigenvalue is 1 the sum has no meaning. In the plane, Combot's theorem takes over there.
    radial, poles = _radial_conditions(points[0].force), [value.num for value in at_one]
    escapes += [radial] if radial else [[pole] for pole in poles]
    for spectrum in found:
        differences = (_less_roots(field, poly, values) for (poly, _), values in zip(factors, spectrum))
        escapes.append([part for poly in differences for part in coefficients(poly, SCRATCH) if part])
    whole = prod((field(poly) ** weight for poly, weight in factors), start=field(1))
    formulas = short_formulas([whole], user_images(instance) | {SCRATCH: _letter(instance)})
    counts = rational(total), sp.Integer(len(found))
    step = Step(
        "planar spectra" if radial else "spectra", order, (*counts, *formulas), letter=_letter(instance)
    )
    return Exclusion(step, escapes, poles)


def _less_roots(field: Field, poly: Poly, values: Sequence[fmpq]) -> Poly:
    """It vanishes identically where the polynomial has exactly these roots."""
    lead = field(coefficients(poly, SCRATCH)[-1])
    return (field(poly) - prod((field(SCRATCH) - value for value in values), start=lead)).num


def _letter(instance: Instance) -> sp.Symbol:
    return instance.family.dynamics.unused_symbol("s", "w", "u", also=instance.family.stand_ins.recovered)


def _about(instance: Instance, kind: str, order: int, poly: Poly) -> Step:
    """With the eigenvalue itself if its polynomial is linear, and else with that polynomial."""
    field, images = instance.point.field, user_images(instance) | {SCRATCH: _letter(instance)}
    if degree(poly, SCRATCH) > 1:
        return Step(kind, order, short_formulas([field(poly)], images), letter=images[SCRATCH])
    constant, slope = coefficients(poly, SCRATCH)
    return Step(kind, order, short_formulas([-field(constant) / slope], images))


def _placed(instance: Instance, point: DarbouxPoint, step: Step) -> Step:
    """With the Darboux point d = u·h^(1/(2 − k)). Where that would need a root, with u alone."""
    force, field, images = point.force, point.direction.field, user_images(instance)
    dynamics, relations, letters = instance.family.dynamics, [], [_letter(instance)]
    for name in (name for name in field.roots if name not in force.base.roots):
        if degree(field.minimal[name], name) == 2:
            images[name] = sp.sqrt(quotient(-field(coefficients(field.minimal[name], name)[0]), images))
        else:
            letters.append(dynamics.unused_symbol("z", "w", "u", also=letters))
            images[name] = letters[-1]
            relations.append(expanded(field.minimal[name], images))
    entries = short_formulas([point.rate, *(point.direction[name] for name in force.names)], images)
    scale = entries[0] ** sp.Rational(1, 2 - force.order) if entries else sp.I
    is_scaled = not (relations or force.flow.field.radicals or scale.has(sp.I)) and all(
        power.exp.is_Integer for power in scale.atoms(sp.Pow)
    )
    scale = scale if is_scaled else sp.S.One
    place = {dynamics.variables[axis].name: scale * entry for axis, entry in zip(force.axes, entries[1:])}
    return replace(step, point=place, relations=tuple(relations) if place else (), is_direction=not is_scaled)
