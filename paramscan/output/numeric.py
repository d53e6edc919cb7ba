"""Equations and first integrals as NumPy functions, at given parameter values."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np
import sympy as sp
from sympy.core.function import AppliedUndef

from ..algebra.symbolic.arrays import array_function, vector_function
from ..algebra.symbolic.expressions import derivative
from ..algebra.symbolic.text import to_text
from ..errors import InputError
from ..model.equation import Start, VectorField
from ..query.point import solved_at, specialised, start_at
from ..query.values import Values, is_zero, read_numbers
from ..records.record import Branch, Record


def point_on(result: Record, branch: Branch, given: Mapping[str, Any]) -> Values:
    """A point of the branch: the given values, the witness for other free ones, and the solved form."""
    chosen = read_numbers(result, given, "at")
    values = {sp.Symbol(name): value for name, value in branch.witness.items()} | chosen
    if any(sp.Symbol(name) not in chosen for name in branch.solved) and chosen:
        solved = {sp.Symbol(name): value.xreplace(values) for name, value in branch.solved.items()}
        values = values | solved | chosen
    values = {symbol: values[symbol] for symbol in result.equation.parameters if symbol in values}
    if len(values) < len(result.equation.parameters) or any(
        value.has(sp.zoo, sp.nan) for value in values.values()
    ):
        raise InputError(f"these values give no point of {branch.id}; give every parameter")
    for condition in branch.conditions:
        if not is_zero(condition, values):
            raise InputError(f"this point is not on {branch.id}: {to_text(condition)} does not vanish")
    return values


def integrals_at(result: Record, branch: Branch, values: Values) -> list[Callable[..., Any]]:
    integrals = specialised(result, branch, values).first_integrals
    if not integrals:
        raise InputError(
            f"{branch.id} has no first integral" + " at this point" * bool(branch.first_integrals)
        )
    for function in sorted(sp.Tuple(*integrals).atoms(AppliedUndef), key=str):
        raise InputError(f"the integral holds {function}, which is known only by its differential equation")
    free = {sp.Symbol(name): value for name, value in branch.witness.items()}
    return [array_function(integral.xreplace(free), result.equation.variables) for integral in integrals]


def integral_function(
    result: Record, branch: Branch, index: int, given: Mapping[str, Any]
) -> Callable[..., Any]:
    functions = integrals_at(result, branch, point_on(result, branch, given))
    if not 0 <= index < len(functions):
        raise InputError(f"{branch.id} has no first integral number {index} at this point")
    return functions[index]


def solution_function(
    result: Record, branch: Branch, kind: str, given: Mapping[str, Any]
) -> Callable[..., Any]:
    values, (x, y, *_) = point_on(result, branch, given), result.equation.variables
    if kind not in ("solution", "particular", "flow", "orbit"):
        raise InputError(
            f"to_numpy takes an integral's number, 'solution', 'particular', 'flow' or 'orbit', not {kind!r}"
        )
    _refuse_pieces(result)
    if kind in ("particular", "orbit"):
        formulas = explicit_orbit(result, values, None)[0]
        return (
            array_function(formulas[0], [x])
            if kind == "particular" and len(result.equation.unknowns) == 1
            else _stacked(formulas, [x])
        )
    if kind == "flow" or (isinstance(result.equation, VectorField) and len(result.equation.state) > 1):
        # On a resonance the row's formula has a pole, and the point has one of its own.
        flow = specialised(result, branch, values).flow or (
            solved_at(result, values, None).flow if branch.flow else None
        )
        if flow is None:
            raise InputError(f"{branch.id} has no general solution for its whole state at this point")
        constants = sorted(sp.Tuple(*flow.values()).free_symbols - {x}, key=lambda c: (len(c.name), c.name))
        return _stacked([flow[variable.name] for variable in result.equation.state], [x, *constants])
    solution = specialised(result, branch, values).solution
    if (
        solution is None
        or solution.lhs != y
        or any(len(q.limits[0]) < 3 for q in solution.atoms(sp.Integral))
    ):
        raise InputError(f"{branch.id} has no explicit solution in closed form at this point")
    return array_function(solution.rhs, [x, *sorted(solution.rhs.free_symbols - {x}, key=str)])


def _refuse_pieces(result: Record) -> None:
    if result.equation.switches:
        raise InputError(
            "with abs or sign a solution holds only between two switches, and is no one function"
        )


def _stacked(formulas: Sequence[sp.Expr], arguments: Sequence[sp.Symbol]) -> Callable[..., Any]:
    """A function with one row for each formula."""
    parts = [array_function(formula, arguments) for formula in formulas]
    return lambda *values: np.array(
        np.broadcast_arrays(*(part(*values) for part in parts), *values)[: len(parts)]
    )


def explicit_orbit(result: Record, values: Values, initial: Any) -> tuple[list[sp.Expr], Start]:
    """A formula for each variable of the state."""
    _refuse_pieces(result)
    start, (x, y, *_) = start_at(result, values, initial), result.equation.variables
    if start is None or not all(value.is_number for value in start.values):
        raise InputError("this needs initial values that are numbers")
    solved = solved_at(result, values, start)
    if solved.orbit is not None:
        return [solved.orbit[variable.name] for variable in result.equation.state], start
    if solved.particular is None or solved.particular.lhs != y:
        raise InputError("no explicit solution was found for these initial values")
    return [solved.particular.rhs, derivative(solved.particular.rhs, x)], start


def velocity_field(result: Record, values: Values) -> Callable[..., Any]:
    """The state's derivative as a function of the time and the state. It is NaN where it is not real."""
    if not all(value.is_real for value in values.values()):
        raise InputError("a trajectory needs real parameter values")
    exprs, variables = [speed.xreplace(values) for speed in result.equation.field], result.equation.variables
    parts, at_point = [array_function(expr, variables) for expr in exprs], vector_function(exprs, variables)

    def field(time: float, state: Any) -> Any:
        is_point = np.ndim(state) == 1
        speeds = at_point(time, *state) if is_point else np.array([part(time, *state) for part in parts])
        return np.full(len(parts), np.nan) if np.iscomplexobj(speeds) else speeds

    return field
