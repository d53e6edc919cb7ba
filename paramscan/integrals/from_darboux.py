"""Tasks on a system with generic parameters on one set: its Darboux polynomials, and its best integrals."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field

import sympy as sp

from ..algebra.rings.polynomials import Poly, distinct
from ..algebra.rings.primitives import Primitive, Quadrature, state_degree
from ..algebra.symbolic.expressions import size
from ..ansatz.cofactor import Chart, CofactorForm
from ..ansatz.lifting import chart_solutions, darboux_factors
from ..errors import GaveUp
from ..model.derivation import Derivation
from ..model.equation import VectorField
from ..model.instance import Instance
from ..model.on_branch import OnBranch
from .checks import Formula, checked_integral
from .darboux_theory import (
    Rank,
    by_last_multiplier,
    conserved_primitives,
    invariant_polynomials,
    mechanical_primitives,
    with_time_factor,
    written_forms,
)
from .findings import Findings, Integrals
from .independence import count_independent, dependence_guards, in_involution
from .quality import flaws
from .rewriting import alternatives

_STEEP = 10


@dataclass
class Invariants:
    """`guesses` are integrals from polynomials with a square root in them. `whole` is false if a chart
    gave up.
    """

    findings: Findings = field(default_factory=Findings)
    guesses: list[sp.Expr] = field(default_factory=list)
    whole: bool = True


def darboux_on(instance: Instance, charts: Sequence[Chart], budget: int | None) -> Invariants:
    form, point, base = (
        CofactorForm(instance.family.search_flow),
        instance.complex_point,
        instance.derivation.field,
    )
    found = Invariants()
    for chart in charts:
        before = found.findings.darboux
        try:
            for q, cofactor in chart_solutions(form, chart, point, budget):
                known = found.findings.darboux
                found.findings.darboux = distinct([*known, *darboux_factors(q, base)])
                is_new = len(found.findings.darboux) > len(known)
                if is_new and not instance.can_write(q.field):
                    found.findings.unwritten = found.findings.unwritten or q.field
                if is_new and chart.kind == "darboux" and len(q.field.tower) > len(base.tower):
                    found.guesses += with_time_factor(instance, q, cofactor / point(form.multiplier))
        except GaveUp:
            found.whole = False
        if len(found.findings.darboux) > len(before):
            found.findings.productive.append(chart)
    return found


def best_system_integrals(
    instance: Instance,
    darboux: Sequence[Poly],
    guesses: Sequence[sp.Expr],
    order: int,
    floor: int,
    inherited: Sequence[sp.Expr],
) -> Integrals:
    """Nothing, unless there are more than `floor`. `inherited` are those of larger sets, and only fill
    gaps.
    """
    flow, dynamics, algebra = instance.derivation, instance.family.dynamics, OnBranch(instance)
    invariant, rank, variables = invariant_polynomials(flow, darboux), Rank(flow), len(flow.speeds) - 1
    functions, spare = list[Primitive](), list[Primitive]()
    for function in sorted(
        [*conserved_primitives(flow, invariant, order), *mechanical_primitives(flow)],
        key=lambda f: _length(f, flow),
    ):
        (functions if rank.gains(function) else spare).append(function)
    candidates, factor = list(guesses), None
    steady = [function for function in functions if not function.gradient[0]]
    is_needed = len(functions) < max(variables - 1, 1)
    # A spare integral is sought only where it is likely to be short.
    if len(steady) == max(variables - 2, 0) and (
        is_needed or (len(functions) < variables and all(state_degree(f) == 1 for f in invariant))
    ):
        completing, factor = by_last_multiplier(instance, invariant, steady, is_needed)
        candidates += completing
    if isinstance(dynamics, VectorField) and dynamics.mechanics is not None and flow.is_autonomous:
        stand_ins = {meaning: symbol for symbol, meaning in instance.family.stand_ins.meanings.items()}
        candidates.append(dynamics.mechanics.energy.xreplace(stand_ins))
    if not candidates and max(len(functions), len(inherited)) <= floor:
        return Integrals(factor=factor)
    candidates += [
        expr for function in [*functions, *spare[:2]] for expr in written_forms(instance, function)
    ]
    formulas = _chosen(algebra, candidates, [])
    if count_independent(dynamics, [*(f.expr for f in formulas), *inherited], instance.generic_numbers) > len(
        formulas
    ):
        formulas = _chosen(algebra, inherited, formulas)
    return _finished(algebra, formulas) if len(formulas) > floor else Integrals(factor=factor)


def _length(function: Primitive, flow: Derivation) -> tuple[bool, int]:
    """Those free of the time first, then the short ones."""
    parts = [
        function.rational,
        *(term.argument for _, term in function.terms if not isinstance(term, Quadrature)),
    ]
    return bool(flow.is_autonomous and function.gradient[0]), sum(len(repr(part)) for part in parts)


def _chosen(algebra: OnBranch, candidates: Sequence[sp.Expr], known: Sequence[Formula]) -> list[Formula]:
    """The known integrals, then the best of the others that are independent of them and are verified."""
    instance, kept = algebra.instance, list(known)
    dynamics = instance.family.dynamics
    forms = dict.fromkeys(
        form for expr in candidates for form in alternatives(algebra, expr, candidates) or [expr]
    )

    def rank(expr: sp.Expr) -> tuple[object, ...]:
        found = flaws(algebra, expr)
        divides = any(
            p.exp.is_negative and p.base.free_symbols and not p.base.has(*dynamics.variables)
            for p in expr.atoms(sp.Pow)
        )
        return (
            *found[:4],
            expr.has(dynamics.independent),
            not _is_an_energy(expr, dynamics.variables[1:]),
            _is_steep(expr) or (found.absolute_values and _has_awkward_exponents(expr)),
            size(expr) + 6 * divides + 3 * (found.absolute_values + expr.has(sp.log)),
        )

    for expr in sorted(forms, key=rank):
        if len(kept) == len(dynamics.variables) - 1:
            break
        exprs = [*(formula.expr for formula in kept), expr]
        if count_independent(dynamics, exprs, instance.generic_numbers) == len(exprs):
            kept += filter(None, [checked_integral(instance, expr)])
    return kept


def _is_steep(expr: sp.Expr) -> bool:
    """A product of high powers underflows in floating point, where its logarithm does not."""
    powers = (factor.as_base_exp() for factor in sp.Mul.make_args(expr))
    return bool(sum(abs(n) for base, n in powers if n.is_Rational and base.free_symbols) > _STEEP)


def _has_awkward_exponents(expr: sp.Expr) -> bool:
    """Several that hold parameters, or one that divides by them. Logarithms have neither drawback."""
    exponents = [power.exp for power in expr.atoms(sp.Pow) if power.exp.free_symbols]
    return len(exponents) > 1 or any(sp.denom(sp.together(n)).free_symbols for n in exponents)


def _is_an_energy(expr: sp.Expr, state: Sequence[sp.Symbol]) -> bool:
    """Whether it holds the square of each variable in the second half of the state, with a numeric factor."""
    squares = {term.as_coeff_Mul()[1] for term in sp.Add.make_args(expr)}
    return len(state) >= 4 and all(momentum**2 in squares for momentum in state[len(state) // 2 :])


def _finished(algebra: OnBranch, formulas: list[Formula]) -> Integrals:
    instance, exprs = algebra.instance, [formula.expr for formula in formulas]
    dynamics = instance.family.dynamics
    commuting = in_involution(instance, exprs) if len(exprs) < len(dynamics.variables) - 2 else []
    verified = {formula.expr: formula for formula in formulas}
    ordered: list[Formula] = []
    for expr in dict.fromkeys([*commuting, *exprs]):
        more = [*(formula.expr for formula in ordered), expr]
        if count_independent(dynamics, more, instance.generic_numbers) == len(more):
            ordered += filter(None, [verified.get(expr) or checked_integral(instance, expr)])
    exprs = [formula.expr for formula in ordered]
    return Integrals(
        formulas=ordered,
        independence=dependence_guards(instance, exprs),
        local=tuple(place for place, expr in enumerate(exprs) if any(flaws(algebra, expr)[2:4])),
        in_involution=bool(commuting),
    )
