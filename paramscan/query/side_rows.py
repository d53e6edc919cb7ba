"""The rows of the side tables at one point of parameter space."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

import sympy as sp

from ..algebra.symbolic.identities import vanishes
from ..algebra.symbolic.numerics import evaluate, is_real
from ..records.record import Record
from ..records.tables import OpenCase, PainleveCase, Special
from ..records.verdicts import Verdict, verdict_at
from .values import Values, auxiliary_choices, is_zero, lies_on


def special_at(result: Record, point: Values) -> tuple[Special, ...]:
    """A row comes once for each root of its auxiliary. A formula that degenerates at the point is dropped."""
    rows = (row for row in result.special or () if lies_on(row, point))
    found = [
        own for row in rows for values in auxiliary_choices(row, point) for own in _at(result, row, values)
    ]
    return tuple({(row.id, row.invariant): row for row in found}.values())


def _at(result: Record, row: Special, values: Values) -> Iterator[Special]:
    x, *state = result.equation.variables
    if not all(_may_hold(relation, values) for relation in row.ranges):
        return
    invariant = _put(row.invariant, values)
    if invariant is None or not invariant.has(*state):
        return
    formulas = [_put(solution.rhs, values) for solution in row.solutions]
    moving = [f if f is not None and not f.has(sp.I) and not vanishes(f.diff(x)) else None for f in formulas]
    yield replace(
        row,
        witness={symbol.name: value for symbol, value in values.items()},
        invariant=invariant,
        solutions=tuple(sp.Eq(state[0], f, evaluate=False) for f in moving if f is not None),
        joins=tuple(end.xreplace(values) for end in row.joins) if moving and moving[0] is not None else (),
    )


def _may_hold(relation: sp.Basic, values: Values) -> bool:
    try:
        return bool(relation.xreplace(values) != sp.false)
    except TypeError:  # SymPy refuses to compare a value that is not real.
        return False


def _put(expr: sp.Expr, values: Values) -> sp.Expr | None:
    """None if it divides by zero there."""
    divisors = (power.base for power in expr.atoms(sp.Pow) if power.exp.is_negative)
    if any(divisor.free_symbols <= {*values} and is_zero(divisor, values) for divisor in divisors):
        return None
    value = expr.xreplace(values)
    return None if value.has(sp.zoo, sp.nan) else value


def painleve_at(result: Record, point: Values) -> tuple[PainleveCase | OpenCase, ...]:
    rows: list[PainleveCase | OpenCase] = []
    if result.painleve is not None:
        passing = (case for case in result.painleve.cases if lies_on(case, point))
        rows += [_with_change(case, next(auxiliary_choices(case, point))) for case in passing]
        rows += [case for case in result.painleve.undecided if not rows and lies_on(case, point)]
    return tuple(rows)


def _with_change(case: PainleveCase, values: Values) -> PainleveCase:
    """Where the change of variables degenerates, the equation is no longer known to be that transcendent."""
    change = {name: value for name, expr in case.change.items() if (value := _put(expr, values)) is not None}
    is_constant = any(change[name].is_number for name in ("X", "W") if name in change)
    if len(change) < len(case.change) or is_constant:
        return replace(case, type=None, change={})
    return replace(case, change=change)


def verdicts_at(result: Record, point: Values) -> tuple[Verdict, ...]:
    """Those whose domain holds a real point. A verdict comes once for each real root of its auxiliary."""
    found = []
    for verdict in result.verdicts or ():
        for values in auxiliary_choices(verdict, point):
            numbers = {symbol: evaluate(value, {}) for symbol, value in values.items()}
            if all(map(is_real, numbers.values())) and (own := verdict_at(verdict, numbers)) is not None:
                found.append(
                    replace(own, at={name: value.xreplace(values) for name, value in own.at.items()})
                )
    return tuple(found)
