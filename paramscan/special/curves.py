"""Tasks on one set of parameters: its invariant curves or surfaces, and the solutions on one of them."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial

import sympy as sp

from ..algebra.ideals.ranges import positive_ranges
from ..algebra.ideals.root_ranges import ranges_in_parameters
from ..algebra.rings.fields import SCRATCH
from ..algebra.rings.polynomials import Poly, degrees, distinct, factors, square_part
from ..algebra.rings.roots import roots
from ..algebra.symbolic.expressions import derivative, expanded, opaque_parts, product, size
from ..algebra.symbolic.trees import atoms
from ..integrals.checks import Formula, guards
from ..integrals.symmetries import Symmetry, canonical_coordinates
from ..model.family import Family
from ..model.instance import AUXILIARY, Instance
from ..model.on_branch import OnBranch, on_branch
from ..solutions.bounded import Range
from ..solutions.problem import Problem
from ..solutions.profiles import solutions_on
from ..strata.coordinates import Placement, with_named_root
from ..strata.loci import Locus, loci_where
from ..strata.witness import Witness, find_witness
from ..values import frozen
from .invariant_curves import (
    at_rest,
    has_real_points,
    in_best_variable,
    is_a_branch_locus,
    is_invariant,
    isolated,
    level_through,
    plain_equilibria,
    resting_force,
    zero_levels,
)
from .plane import Plane, plane_of


@frozen
class Curve:
    """invariant = Σ parts[j]·variableʲ. A separatrix has the `level` of its `integral`, and needs the
    constants in `positive` to be so. It `splits` if it is a pair of curves y' = f(y).
    """

    placement: Placement
    invariant: sp.Expr
    variable: sp.Symbol
    parts: list[sp.Expr]
    splits: bool = True
    integral: sp.Expr | None = None
    level: sp.Expr | None = None
    positive: tuple[Poly, ...] = ()


@frozen
class Curves:
    """On the `kink_loci`, a separatrix meets a second saddle."""

    found: list[Curve]
    kink_loci: list[Locus]


@frozen
class Solved:
    """The `solutions` are formulas for the `unknown`."""

    kind: str
    invariant: sp.Expr
    real: bool | None
    witness: Witness
    ranges: tuple[sp.Basic, ...] = ()
    solutions: tuple[sp.Expr, ...] = ()
    joins: tuple[sp.Expr, ...] = ()
    unknown: sp.Symbol | None = None


def curves_on(
    instance: Instance,
    placement: Placement,
    darboux: Sequence[Poly],
    integrals: Sequence[sp.Expr],
    with_subsets: bool,
) -> Curves:
    algebra, found, loci = on_branch(instance), list[Curve](), list[Locus]()
    for invariant in (*isolated(algebra, darboux), *zero_levels(algebra, integrals)):
        best = in_best_variable(algebra, invariant)
        if best is not None and not is_a_branch_locus(algebra, invariant):
            found.append(Curve(placement, invariant, *best))
    if integrals and (plane := plane_of(instance)) is not None:
        integrals = [plane.inward(integral) for integral in integrals]
        for own, position, radicands in _equilibria(plane.algebra, placement):
            local = plane.algebra if own is placement else on_branch(Instance(plane.family, own.point))
            for curve in _separatrices(local, own, integrals, position, radicands):
                found.append(_in_the_state(local, plane, curve))
                loci += _kink_loci(local, curve) if with_subsets and not curve.splits else []
    if not instance.derivation.is_autonomous:
        # A curve that is found both ways is solved through its level.
        found.sort(key=lambda curve: curve.integral is None)
    return Curves(found, loci)


def _in_the_state(algebra: OnBranch, plane: Plane, curve: Curve) -> Curve:
    """In the variables that the user wrote."""
    if plane.form is None:
        return curve
    invariant = plane.outward(curve.invariant)
    parts = algebra.polynomial(invariant, plane.form.other) or []
    return replace(curve, invariant=invariant, variable=plane.form.other, parts=parts)


def _equilibria(
    algebra: OnBranch, placement: Placement
) -> Iterator[tuple[Placement, sp.Expr, list[sp.Expr]]]:
    """Each with the coordinates that it needs, and what is under its square root."""
    instance, force = algebra.instance, resting_force(algebra)
    field, y = instance.point.field, instance.family.equation.dependent
    yield from ((placement, position, []) for position in plain_equilibria(algebra, force))
    for factor, _ in algebra.factors(force, y):
        parts = algebra.polynomial(factor, y) or []
        values = [value for part in parts if (value := instance.constant(part)) is not None]
        if len(parts) < 3 or len(values) < len(parts):
            continue
        can_name = placement.defining is None and not field.tower
        if len(parts) == 3 and (parts[1] == 0 or not can_name or not factor.free_symbols - {y}):
            centre = algebra.normal(-parts[1] / (2 * parts[2]))
            radicand = algebra.normal(centre**2 - parts[0] / parts[2])
            yield from ((placement, centre + sign * algebra.root(radicand), [radicand]) for sign in (1, -1))
        elif can_name:
            total = sum((value * field(SCRATCH) ** j for j, value in enumerate(values)), field(0))
            named = with_named_root(instance.family, placement, roots(field, total.num)[0])
            yield named, Instance(instance.family, named.point).symbols[AUXILIARY], []


def _separatrices(
    algebra: OnBranch,
    placement: Placement,
    integrals: Sequence[sp.Expr],
    position: sp.Expr,
    radicands: list[sp.Expr],
) -> Iterator[Curve]:
    instance = algebra.instance
    equation, is_autonomous = instance.family.equation, instance.flow.is_autonomous
    x, y, z = equation.variables
    stiffness = at_rest(algebra, derivative(algebra.normal(equation.rhs), y), position)
    signs = [*radicands, *([stiffness] if is_autonomous and stiffness not in (0, sp.nan) else [])]
    values = [instance.constant(sign) for sign in signs]
    positive = tuple(value.num * value.den for value in values if value is not None)
    if any(value is None and algebra.sign(sign) < 0 for value, sign in zip(values, signs)):
        return
    if instance.region.is_dense and instance.restricted(positive).region.is_dense is False:
        return  # It is a centre, or is not real.
    for integral in (integral for integral in integrals if not (is_autonomous and integral.has(x))):
        level, components = level_through(algebra, integral, position)
        for invariant in components:
            if len(parts := algebra.polynomial(invariant, z) or []) > 1:
                splits = len(parts) == 2 or (len(parts) == 3 and not _radicand(algebra, parts).has(y))
                yield Curve(placement, invariant, z, parts, splits, integral, level, positive)
        if components:
            return


def _radicand(algebra: OnBranch, parts: Sequence[sp.Expr]) -> sp.Expr:
    """The factors in y that a quadratic's discriminant has to an odd power."""
    y = algebra.instance.family.equation.dependent
    found = algebra.factors(parts[1] ** 2 - 4 * parts[0] * parts[2], y)
    return sp.Mul(*(base for base, power in found if power % 2))


def _kink_loci(algebra: OnBranch, curve: Curve) -> list[Locus]:
    """Where the radicand, a quadratic in y or in y², becomes a square."""
    y = algebra.instance.family.equation.dependent
    parts = algebra.polynomial(_radicand(algebra, curve.parts), y) if len(curve.parts) == 3 else None
    if parts is not None and len(parts) == 5 and parts[1] == parts[3] == 0:
        parts = parts[::2]
    if parts is None or len(parts) != 3 or not algebra.instance.flow.is_autonomous:
        return []
    discriminant = algebra.instance.constant(parts[1] ** 2 - 4 * parts[0] * parts[2])
    if discriminant is None or discriminant.num.is_constant():
        return []
    return loci_where(algebra.instance, curve.placement.variety, [[discriminant.num]])


def solved_curve(
    family: Family, curve: Curve, symmetries: Sequence[Symmetry], with_complex: bool
) -> Solved | None:
    """None if the curve has no real point, unless those are asked for."""
    whole = Instance(family, curve.placement.point)
    instance = whole.restricted(curve.positive)
    algebra = on_branch(instance)
    real = has_real_points(algebra, curve.invariant, curve.parts)
    if real is False and not with_complex:
        return None
    invariant = _monic(algebra, curve)
    if not is_invariant(algebra, invariant, curve.variable):
        raise ArithmeticError("an invariant failed its exact check")
    kind, profiles = "surface" if len(family.dynamics.variables) > 3 else "curve", []
    if (plane := plane_of(instance)) is not None:
        is_driven = invariant.has(family.dynamics.independent) and curve.integral is not None
        charts = [
            canonical_coordinates(instance, s) for s in symmetries if is_driven and not s.sigma.has(sp.I)
        ]
        problem = Problem(plane.algebra, [*filter(None, [curve.integral])], [*filter(None, charts)])
        profiles = solutions_on(problem, plane.inward(invariant), curve.level)
        if plane.form is None or profiles or curve.integral is not None:
            kind = _kind(plane, curve, profiles[0].ends if profiles else ())
    solutions = tuple(profile.formula for profile in profiles)
    claims = [
        Formula(expr, guards(instance, _must_not_vanish(algebra, expr))) for expr in (invariant, *solutions)
    ]
    joins, bounded = (profiles[0].ends, profiles[0].bounded) if kind in ("front", "pulse") else ((), Range())
    inside = instance.restricted(bounded.polys)
    witness = find_witness(inside, curve.placement, claims, [], partial(bounded.holds_at, inside))
    ranges = (*_ranges(whole, [*curve.positive, *bounded.polys]), *map(_inequality, bounded.margins))
    ranges = (*_without_the_root(whole, curve.placement, ranges), *ranges)
    unknown = plane.family.equation.dependent if plane else None
    return Solved(kind, invariant, real, witness, ranges, solutions, joins, unknown)


def _monic(algebra: OnBranch, curve: Curve) -> sp.Expr:
    """A sum over the powers of its variable, with factored coefficients. The first is 1 where it can be."""
    lead = curve.parts[-1]
    scale = lead if _is_a_unit(algebra, lead) else sp.sign(lead.as_coeff_Mul()[0])
    terms = (product(algebra.shortest(part / scale), curve.variable**j) for j, part in enumerate(curve.parts))
    ordered = sp.Add(*terms)
    return (
        ordered if algebra.instance.family.dynamics.phase_plane else min(ordered, curve.invariant, key=size)
    )


def _is_a_unit(algebra: OnBranch, expr: sp.Expr) -> bool:
    """Whether it is an algebraic number on the set, so that dividing by it loses no point."""
    value = algebra.instance.constant(expr)
    if value is None:
        return bool(expr.is_number)
    return not value.field.free or (value**2).number() is not None


def _must_not_vanish(algebra: OnBranch, expr: sp.Expr) -> list[sp.Expr]:
    """Its constant divisors, and the constant factors without which it would not move."""
    variables = algebra.instance.family.dynamics.variables
    products = (part for part in sp.preorder_traversal(expr) if part.is_Mul and part.has(*variables))
    constants = [factor.as_base_exp()[0] for part in products for factor in part.args]
    constants += [power.base for power in atoms(expr, sp.Pow) if power.exp.is_negative]
    own = {*algebra.instance.values}
    return sorted({c for c in constants if c.free_symbols and opaque_parts(c) <= own}, key=str)


def _kind(plane: Plane, curve: Curve, ends: Sequence[sp.Expr]) -> str:
    algebra, (x, y, _) = plane.algebra, plane.family.equation.variables
    if ends:
        return "pulse" if algebra.is_zero(ends[0] - ends[1]) else "front"
    if curve.integral is not None:
        return "separatrix"
    slope = algebra.polynomial(curve.parts[0] / curve.parts[1], y) if len(curve.parts) == 2 else None
    return "Riccati" if slope is not None and len(slope) == 3 and curve.invariant.has(x) else "curve"


def _inequality(margin: sp.Expr) -> sp.Basic:
    number, rest = margin.as_coeff_Add()
    return sp.Gt(rest, -number, evaluate=False)


def _ranges(instance: Instance, positive: Sequence[Poly]) -> tuple[sp.Basic, ...]:
    """The inequalities that say something on the set, without the factors whose signs the others fix."""
    field = instance.point.field
    telling = sorted(distinct(_odd_part(poly) for poly in positive if degrees(poly)), key=len)
    for poly in telling[::-1]:
        telling.remove(poly)
        inside = instance.restricted(telling)
        if not inside.is_negative(-field(poly)):
            for part in parts if len(parts := factors(poly)) > 1 else ():
                for sign in (sign for sign in (1, -1) if inside.is_negative(field(-sign * part))):
                    poly = poly / (sign * part)
            telling.append(poly)
    ordered = sorted(filter(degrees, telling), key=lambda poly: (len(poly), str(poly)))
    return tuple(positive_ranges(ordered, instance.writer(field).images))


def _odd_part(poly: Poly) -> Poly:
    """With the same sign wherever the polynomial is not zero."""
    rest = square_part(poly)[1]
    return rest / abs(rest.leading_coefficient())


def _without_the_root(instance: Instance, placement: Placement, ranges: Sequence[sp.Basic]) -> list[sp.Basic]:
    """The same ranges in the parameters alone, if those that they hold are free on the set."""
    if placement.defining is None or not ranges:
        return []
    root, defining = instance.symbols[AUXILIARY], expanded(placement.defining, instance.symbols)
    used = sp.Tuple(defining, *ranges).free_symbols - {root}
    is_solved = len(placement.solved) + placement.variety.dimension == len(instance.family.symbols)
    are_free = not placement.conditions or (is_solved and not used & {*placement.solved})
    return ranges_in_parameters(root, defining, ranges) if are_free else []
