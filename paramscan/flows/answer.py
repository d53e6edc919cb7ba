"""The answer on one branch of a system: its integrals, and whatever solutions can be proved."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace

import sympy as sp

from .. import budgets
from ..algebra.symbolic.expressions import derivative, size
from ..algebra.symbolic.functions import HIGHER, is_nearly_real, mp
from ..algebra.symbolic.trees import atoms
from ..errors import GaveUp
from ..integrals.findings import Integrals
from ..integrals.separation import is_superintegrable, separating_coordinates
from ..model.equation import Start
from ..model.instance import Instance
from ..model.on_branch import OnBranch, on_branch
from ..solutions.answer import Answer, bare_answer, real_everywhere
from ..solutions.first_order import first_order_solution
from ..solutions.starting import follows_the_orbit, starts_right, value_at
from .effort import Frugal
from .flight import flight_time
from .general import any_start, awkwardness, constants_of, in_modes, is_general, renamed, sections, shifted
from .launch import LONGEST, Formulas, Launch
from .solver import Solver

# A general solution with no more operations than this for each variable is not worth another try.
_SHORT = 9
# An elliptic orbit through any point is long, and one from a turning point says the same.
_LONGEST_ELLIPTIC = 60


def system_answer(instance: Instance, found: Integrals, start: Start | None, effort: int) -> Answer:
    """One equation of first order also has the solution I = C1, solved for the unknown if it can be.

    `effort` is the allowance for the general solution.
    """
    algebra, shown = on_branch(instance), bare_answer(found)
    exprs = [formula.expr for formula in found.formulas]
    if exprs:
        is_scalar = len(instance.family.dynamics.variables) == 2
        shown = Answer(
            integrals=tuple(real_everywhere(algebra, formula) for formula in found.formulas),
            local=found.local,
            solution=first_order_solution(algebra, exprs[0], constants_of(algebra)[0]) if is_scalar else None,
            superintegrable=is_superintegrable(algebra, exprs, found.standing),
            separates_in=separating_coordinates(algebra, exprs),
        )
    closed = [expr for expr in exprs if not expr.has(sp.Integral, sp.I)]
    shown = _with_flow(shown, Frugal(instance, effort), closed)
    if start is None:
        return shown
    orbit = _solved(Frugal(instance, budgets.FLOW_ASKED), closed, start, Solver(LONGEST))
    if orbit is not None and is_the_orbit(algebra, start, orbit):
        return replace(shown, orbit=in_order(algebra, orbit))
    levels = (
        (f.expr, value_at(algebra, start, f.expr)) for f in shown.integrals if not f.expr.has(sp.Integral)
    )
    equations = tuple(sp.Eq(*pair, evaluate=False) for pair in levels if not pair[1].has(sp.nan, sp.I))
    shown = replace(shown, levels=equations)
    with suppress(GaveUp):
        shown = replace(
            shown, particular=flight_time(launched(Frugal(instance, budgets.FLOW_ASKED), closed, start))
        )
    return shown


def _with_flow(shown: Answer, frugal: Frugal, integrals: Sequence[sp.Expr]) -> Answer:
    """An integral that is solved for the one unknown can be far longer than the solution needs to be."""
    solution = shown.solution
    solved = {solution.lhs: solution.rhs} if solution is not None and solution.lhs.is_Symbol else None
    if not frugal.allowance or (solved and size(*solved.values()) <= 2 * _SHORT):
        return replace(shown, flow=solved)
    flow = min(filter(None, [solved, general_flow(frugal, integrals)]), key=awkwardness, default=None)
    if solved and flow:
        solution = sp.Eq(*next(iter(flow.items())), evaluate=False)
    return replace(shown, solution=solution, flow=flow)


def _solved(algebra: Frugal, integrals: Sequence[sp.Expr], start: Start, solver: Solver) -> Formulas | None:
    try:
        return solver.solve(launched(algebra, integrals, start))
    except GaveUp:
        solver.tangled = False  # From a simpler start, it may get further.
        return None


def launched(algebra: OnBranch, integrals: Sequence[sp.Expr], start: Start) -> Launch:
    t, *state = algebra.instance.family.dynamics.variables
    speeds = (
        algebra.normal(algebra.with_own_exponents(s)) for s in algebra.instance.family.dynamics.speeds[1:]
    )
    launch = Launch(algebra, t, start.place, dict(zip(state, speeds)), dict(zip(state, start.state)))
    # A cyclic angle comes last, by a quadrature. An integral that holds its sine would only tangle the rest.
    cyclic = {*state} - {*launch.unknowns_in(sp.Tuple(*launch.speeds.values()))}
    plain = (i for i in integrals if not any(wave.has(*cyclic) for wave in atoms(i, sp.sin, sp.cos)))
    levels = ((integral, launch.initially(integral)) for integral in plain)
    relations = (
        _through_the_start(launch, integral - level) for integral, level in levels if level is not sp.nan
    )
    return replace(launch, relations=tuple(relations))


def _through_the_start(launch: Launch, relation: sp.Expr) -> sp.Expr:
    """If a level set falls into factors, the orbit stays on the one that holds its start."""
    parts = [
        base
        for base, power in (f.as_base_exp() for f in sp.Mul.make_args(launch.algebra.normal(relation)))
        if power.is_positive and base.has(*launch.speeds)
    ]
    through = [part for part in parts if launch.initially(part) == 0]
    return through[0] if len(parts) > 1 and len(through) == 1 else relation


def general_flow(frugal: Frugal, integrals: Sequence[sp.Expr]) -> Formulas | None:
    """The most readable that is proved."""
    algebra, best = on_branch(frugal.instance), None
    for flow in _flows(frugal, integrals):
        if (best is None or awkwardness(flow) < awkwardness(best)) and is_general(algebra, flow):
            best = flow if is_solved_by(algebra, flow) else best
        if best is not None and awkwardness(best) <= (0, 0, 0, _SHORT * len(best)):
            break
    return best and in_order(algebra, best)


def _flows(frugal: Frugal, integrals: Sequence[sp.Expr]) -> Iterator[Formulas]:
    algebra, first = on_branch(frugal.instance), Solver(_LONGEST_ELLIPTIC)
    if (plain := _solved(frugal, integrals, any_start(algebra), first)) is not None:
        if (modes := in_modes(algebra, plain)) is not None:
            yield from (modes, plain)
            return
        yield from _with_renamings(algebra, plain)
    for start in sections(algebra) if (integrals or plain) and not first.tangled else ():
        if (orbit := _solved(frugal, integrals, start, Solver(_LONGEST_ELLIPTIC))) is not None:
            yield from _with_renamings(algebra, shifted(algebra, orbit))


def _with_renamings(algebra: OnBranch, flow: Formulas) -> list[Formulas]:
    is_plain = not sp.Tuple(*flow.values()).has(sp.Integral, *HIGHER)
    return sorted([flow, renamed(algebra, flow)] if is_plain else [flow], key=awkwardness)


def in_order(algebra: OnBranch, formulas: Formulas) -> Formulas:
    return {variable: formulas[variable] for variable in algebra.instance.family.dynamics.variables[1:]}


def is_solved_by(algebra: OnBranch, formulas: Formulas) -> bool:
    """Whether each equation is proved. Numbers expose a wrong guess far sooner than algebra does."""
    dynamics = algebra.instance.family.dynamics
    if any(size(formula) > LONGEST or formula.has(sp.zoo, sp.nan, sp.I) for formula in formulas.values()):
        return False
    sides = [
        (derivative(formulas[variable], dynamics.independent), _denested(speed.xreplace(formulas)))
        for variable, speed in zip(dynamics.variables[1:], dynamics.speeds[1:])
    ]
    for first, second in ((algebra.value(left), algebra.value(right)) for left, right in sides):
        if abs(first - second) > 1e-12 * (abs(first) + abs(second)) > 1e-30:
            return False
    return all(_are_equal(algebra, left, right) for left, right in sides)


def _are_equal(algebra: OnBranch, left: sp.Expr, right: sp.Expr) -> bool:
    """Analytic functions with equal squares are equal or opposite, and one value tells which."""
    vanishes, t = algebra.instance.vanishes, algebra.instance.family.dynamics.independent
    if vanishes(left - right, budgets.SOLUTION_PROOF):
        return True
    roots = (power for power in atoms(left - right, sp.Pow) if abs(power.exp) == sp.S.Half)
    has_root = any(part.has(t) for part in (*roots, *atoms(right, sp.asin, sp.acos)))
    is_same_sign = has_root and abs(algebra.value(left - right)) < 1e-12 * abs(algebra.value(left))
    return bool(is_same_sign) and vanishes(left**2 - right**2, budgets.SOLUTION_PROOF)


def _denested(expr: sp.Expr) -> sp.Expr:
    """log(eᵘ) as u, and (uᵖ)ⁿ as u^(pn) for a symbolic n, which is defined for a positive base only."""
    undone = (part for part in atoms(expr, sp.log) if isinstance(part.args[0], sp.exp))
    expr = expr.xreplace({part: part.args[0].args[0] for part in undone})
    symbolic = (power for power in atoms(expr, sp.Pow) if power.exp.free_symbols and power.base.has(sp.Pow))
    return expr.xreplace(
        {power: sp.powdenest(sp.expand_power_base(power, force=True), force=True) for power in symbolic}
    )


def is_the_orbit(algebra: OnBranch, start: Start, orbit: Formulas) -> bool:
    formulas = list(in_order(algebra, orbit).values())
    soon = {algebra.instance.family.dynamics.independent: algebra.value(start.place) + mp.mpf(1) / 997}
    values = (algebra.value(formula, soon) for formula in formulas if not formula.has(sp.Integral))
    is_real = algebra.instance.region.is_dense is False or all(map(is_nearly_real, values))
    is_right = is_real and starts_right(algebra, start, formulas) and is_solved_by(algebra, orbit)
    return is_right and follows_the_orbit(algebra, start, formulas)
