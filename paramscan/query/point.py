"""Questions about one point of parameter space."""

from __future__ import annotations

import time
import warnings
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import sympy as sp

from ..algebra.symbolic.complexes import real_and_imaginary
from ..algebra.symbolic.identities import vanishes
from ..algebra.symbolic.text import to_text
from ..algebra.symbolic.unknown import in_engine
from ..commands.side_tables import SideTables
from ..commands.solve import solve_request
from ..errors import InputError
from ..integrals.independence import count_independent
from ..integrals.standing import Standing
from ..integrals.symmetries import Symmetry
from ..model.equation import Dynamics, Start
from ..options import SOLVE_DEGREE, TIME_LIMIT, Degrees
from ..reading.initial_values import given_conditions, start_of
from ..reading.request import read_request
from ..records.assembly import status_for
from ..records.record import LINEAR, Branch, Nearest, Record
from ..records.tables import OpenCase, PainleveCase, Special
from ..records.verdicts import Verdict
from ..running.resources import Resources
from ..search.sigma.feasibility import checked_degree
from ..solutions.reduction import Reduction
from .functions import with_functions
from .side_rows import painleve_at, special_at, verdicts_at
from .values import Values, auxiliary_choices, is_zero, lies_on, read_numbers


class PointAnswer(list[Branch]):
    """The branches through a point. If none has a first integral, `nearest` lists points that do.

    With initial values, `particular` or a system's `orbit` is the solution through them, if one was found.
    `special`, `painleve` and `verdicts` are the rows of those tables that hold at the point.
    """

    special: tuple[Special, ...] = ()
    painleve: tuple[PainleveCase | OpenCase, ...] = ()
    verdicts: tuple[Verdict, ...] = ()
    nearest: tuple[Nearest, ...] = ()
    particular: sp.Eq | None = None
    orbit: dict[str, sp.Expr] | None = None

    @property
    def first_integrals(self) -> list[sp.Expr]:
        return list(dict.fromkeys(integral for branch in self for integral in branch.first_integrals))

    def __repr__(self) -> str:
        lines = []
        for branch in self:
            lines += [
                f"{branch.id}: {branch.status}",
                *(f"  I = {to_text(i)}" for i in branch.first_integrals),
            ]
        if self.particular is not None:
            lines.append(f"particular: {to_text(self.particular.lhs)} = {to_text(self.particular.rhs)}")
        lines += [f"orbit: {name} = {to_text(formula)}" for name, formula in (self.orbit or {}).items()]
        for row in self.special:
            lines.append(f"{row.id}: {row.kind} {to_text(row.invariant)} = 0")
            lines += [f"  {to_text(solution.lhs)} = {to_text(solution.rhs)}" for solution in row.solutions]
        for case in self.painleve:
            if isinstance(case, OpenCase):
                lines.append(f"{case.id}: the Painlevé test is undecided")
            else:
                lines.append(
                    f"{case.id}: passes the Painlevé test" + f" (type {case.type})" * bool(case.type)
                )
        lines += map(_verdict_line, self.verdicts)
        for near in self.nearest:
            where = ", ".join(f"{name} = {value:.6g}" for name, value in near.values.items())
            lines.append(f"nearest on {near.branch} (numerical): {where}; distance {near.distance:.3g}")
        return "\n".join(lines)


def _verdict_line(verdict: Verdict) -> str:
    proofs = [survivor.proof for survivor in verdict.survivors if survivor.proof]
    answer = f"yes ({proofs[0]})" if proofs else "open" if verdict.survivors else "no"
    subjects = {
        "centre": "a centre",
        "liouville": "Liouville integrable",
        "conserved": "a conserved quantity",
    }
    subject = f"an integrable {verdict.resonance} saddle" if verdict.resonance else subjects[verdict.question]
    place = f" at ({', '.join(map(to_text, verdict.at.values()))})" if verdict.at else ""
    focus = f", a weak focus of order {verdict.focus_order}" * bool(verdict.focus_order)
    return f"{verdict.id}: {subject}{place}? {answer}{focus}" + f", {verdict.stability}" * bool(
        verdict.stability
    )


def answer_at(result: Record, given: Mapping[str, Any], initial: Any = None) -> PointAnswer:
    original, (result, given) = result, with_functions(result, given, "at")
    values = {s: v for s, v in read_numbers(result, given, "at").items() if s in result.equation.parameters}
    if missing := [symbol.name for symbol in result.equation.parameters if symbol not in values]:
        raise InputError(f"at needs a value for every parameter; missing: {', '.join(missing)}")
    for expr in result.nonzero:
        if is_zero(expr, values):
            raise InputError(f"this point was not scanned: {to_text(expr)} = 0 there")
    for relation in result.assumptions:
        margin = (relation.gts - relation.lts).xreplace(values)
        if not (margin.is_positive or (margin == 0 and "=" in relation.rel_op)):
            raise InputError(f"this point was not scanned: {to_text(relation)} fails there")
    if sp.Tuple(*result.equation.speeds).xreplace(values).has(sp.zoo, sp.nan):
        raise InputError("the equation is not defined at this point")
    answer = PointAnswer(specialised(result, b, values) for b in result.branches if lies_on(b, values))
    answer.special, answer.painleve = special_at(result, values), painleve_at(result, values)
    answer.verdicts = verdicts_at(result, values)
    if (start := start_at(result, values, initial)) is not None:
        solved = solved_at(result, values, start)
        answer.particular, answer.orbit = solved.particular, solved.orbit
        answer[-1] = replace(
            answer[-1], particular=solved.particular, orbit=solved.orbit, levels=solved.levels
        )
    if not answer.first_integrals and all(value.is_real for value in values.values()):
        from .nearest import nearest_points

        answer.nearest = nearest_points(original, values)
    return answer


def start_at(result: Record, values: Values, initial: Any) -> Start | None:
    """The initial values that are given, or else the result's own, at a point."""
    start = result.initial
    if initial is not None:
        conditions = given_conditions(initial, result.equation)
        start, _, notes = start_of(conditions, result.equation, result.fixed)
        if notes or start is None:
            raise InputError(notes[0] if notes else "at takes initial values, and no condition at infinity")
    return start and start.mapped(lambda value: value.xreplace(values))


def solved_at(result: Record, values: Values, start: Start | None) -> Branch:
    """Solved afresh: the form of a solution changes with the point, as it does on a separatrix."""
    if start == result.initial and not values and not result.rationalisation:
        return result.branches[0]
    equation = result.equation
    x, functions = (
        equation.independent,
        {u: sp.Function(u.name)(equation.independent) for u in equation.unknowns},
    )
    jets = functions | {symbol: functions[u].diff(x, order) for symbol, (u, order) in equation.primes.items()}
    lines = [
        sp.Eq(jets[top], rhs.xreplace(values).xreplace(jets), evaluate=False)
        for top, rhs in equation.solved_form.items()
    ]
    request = read_request(lines, (), (), None, None, None)
    order = dict(zip(equation.state, start.state if start else ()))
    own = start and Start(start.place, tuple(order[variable] for variable in request.equation.state))
    degree = checked_degree(request, None, SOLVE_DEGREE)
    runner = Resources(TIME_LIMIT, None, 1, None, False, time.monotonic()).runner(None)
    tables = SideTables(False, False, False)
    fresh = solve_request(replace(request, start=own), runner, Degrees(degree), "auto", True, tables)
    if not fresh.complete:
        warnings.warn(f"the solution at this point was cut short: {fresh.unfinished[0]}", stacklevel=4)
    return fresh.branches[0]


def specialised(result: Record, branch: Branch, point: Values) -> Branch:
    """The branch at one of its points, without the formulas that fail there."""
    equation = result.equation.with_speeds([speed.xreplace(point) for speed in result.equation.speeds], ())
    values = next(auxiliary_choices(branch, point))
    lost = [sp.Symbol(name) for name in branch.auxiliary if sp.Symbol(name) not in values]
    formulas = [*branch.sigmas, *branch.first_integrals]
    valid = [
        not (branch.sigmas and formula.has(*lost))
        and not any(all(is_zero(p, values) for p in guard) for guard in guards)
        and not formula.has(sp.zoo, sp.nan)
        for formula, guards in zip(formulas, branch.guards)
    ]
    count = len(branch.sigmas)
    integrals = [f.xreplace(values) for f, good in zip(formulas[count:], valid[count:]) if good]
    regular = all(valid) and not any(all(is_zero(p, values) for p in locus) for locus in branch.exceptions)

    def put(expr: Any) -> Any:
        if isinstance(expr, sp.Eq):
            return sp.Eq(put(expr.lhs), put(expr.rhs), evaluate=False)
        return None if expr is None else expr.xreplace(values)

    def defined(*exprs: Any) -> bool:
        return regular and not any(expr is not None and put(expr).has(sp.zoo, sp.nan) for expr in exprs)

    reduction = branch.reduction
    if reduction is not None and defined(reduction.equation, *reduction.variables.values()):
        reduction = Reduction(
            put(reduction.equation), {name: put(v) for name, v in reduction.variables.items()}
        )
    else:
        reduction = None
    sigmas = tuple(put(sigma) for sigma, good in zip(branch.sigmas, valid) if good)
    real = _real_and_independent(equation, integrals)
    is_whole = len(real) == len(branch.first_integrals)
    status = status_for(Standing(len(equation.variables) - 1, len(real)), bool(sigmas))
    steady = {put(f) for place, f in enumerate(branch.first_integrals) if place not in branch.local_integrals}
    return replace(
        branch,
        local_integrals=tuple(
            j
            for j, f in enumerate(real)
            if f not in steady
            and f.has(sp.atan, sp.Integral, sp.log, sp.atan2)
            or f in integrals
            and f not in steady
        ),
        particular=None,
        orbit=None,
        levels=(),
        flow={name: put(f) for name, f in branch.flow.items()}
        if branch.flow and defined(*branch.flow.values())
        else None,
        status=branch.status if branch.status in LINEAR or (real and is_whole) else status,
        remaining_order=branch.remaining_order if regular and is_whole else None,
        superintegrable=branch.superintegrable and is_whole,
        separates_in=branch.separates_in if regular and not branch.dimension else (),
        witness={symbol.name: value for symbol, value in values.items()},
        sigmas=sigmas,
        strategies=tuple(name for name, good in zip(branch.strategies, valid) if good),
        first_integrals=real,
        symmetries=tuple(
            Symmetry(put(s.sigma), s.kind, put(s.nu), put(s.xi), put(s.eta))
            for s in branch.symmetries
            if defined(s.nu)
        ),
        integrating_factor=put(branch.integrating_factor) if defined(branch.integrating_factor) else None,
        reduction=reduction,
        solution=put(branch.solution) if defined(branch.solution) else None,
        guards=(),
    )


def _real_and_independent(equation: Dynamics, integrals: list[sp.Expr]) -> tuple[sp.Expr, ...]:
    """A root in a formula can turn imaginary at a real point. The real parts are then checked anew."""
    if any(not integral.free_symbols <= {*equation.variables} for integral in integrals):
        return tuple(integrals)
    parts = [
        p
        for i in integrals
        if i.has(sp.I) and not sp.Tuple(*equation.speeds).has(sp.I)
        for p in real_and_imaginary(i)
    ]
    parts = [part for part in parts if not part.has(sp.I) and vanishes(equation.total_derivative(part))]
    kept: list[sp.Expr] = []
    for candidate in [*parts, *integrals]:
        if count_independent(equation, [*map(in_engine, [*kept, candidate])], {}) > len(kept):
            kept.append(candidate)
    return tuple(kept)
