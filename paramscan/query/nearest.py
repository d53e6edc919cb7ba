"""The nearest real points of the integrable branches, in floating point."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np
import sympy as sp
from scipy.optimize import minimize

from ..algebra.symbolic.arrays import vector_function
from ..records.record import Branch, Nearest, Record
from .values import is_a_set_of_parameters

_STARTS = 12
_TOLERANCE = 1e-8


def nearest_points(result: Record, point: dict[sp.Expr, sp.Expr]) -> tuple[Nearest, ...]:
    """One point on each real integrable branch, by increasing Euclidean distance."""
    branches = (
        b
        for b in result.branches
        if b.status in ("integrable", "partial") and b.real is not False and b.conditions
        if is_a_set_of_parameters(result, b)
    )
    with np.errstate(all="ignore"):
        found = [near for branch in branches if (near := _nearest_on(result, branch, point)) is not None]
    return tuple(sorted(found, key=lambda near: near.distance))


def _nearest_on(result: Record, branch: Branch, point: dict[sp.Expr, sp.Expr]) -> Nearest | None:
    parameters = list(result.equation.parameters)
    solved = {sp.Symbol(name): value for name, value in branch.solved.items()}
    free = [s for s in map(sp.Symbol, branch.witness) if s not in solved]
    target = np.array([float(point[symbol]) for symbol in parameters])

    def function(exprs: list[sp.Expr]) -> Callable[[Any], Any]:
        at_point = vector_function([expr.xreplace(solved) for expr in exprs], free)
        return lambda values: np.real(at_point(*values))

    position, residual = function(parameters), function(list(branch.conditions))
    margins = function([relation.gts - relation.lts for relation in result.assumptions])
    nonzero = function(list(result.nonzero))
    constraints: list[Any] = [{"type": "ineq", "fun": margins}] if result.assumptions else []
    if len(free) > branch.dimension:
        constraints.append(
            {"type": "eq", "fun": function([c for c in branch.conditions if sp.cancel(c.xreplace(solved))])}
        )
    witness = np.array([float(sp.re(branch.witness[symbol.name])) for symbol in free])
    own = np.array([float(point[s]) if s in point else w for s, w in zip(free, witness)])
    random = np.random.default_rng(0)
    starts = [own, witness, *(own + random.normal(size=len(free)) * (1 + abs(own)) for _ in range(_STARTS))]

    def distance(values: Any) -> float:
        return float(np.nan_to_num(np.sum((position(values) - target) ** 2), nan=1e300, posinf=1e300))

    options = {"ftol": 1e-15, "maxiter": 300}
    ends = [
        minimize(distance, s, method="SLSQP", constraints=constraints, options=options).x
        for s in starts
        if free
    ]
    allowed = [
        end
        for end in [*ends, witness]
        if np.all(abs(residual(end)) < _TOLERANCE * (1 + distance(end)))
        and np.all(abs(nonzero(end)) > _TOLERANCE)
        and np.all(margins(end) > -_TOLERANCE)
    ]
    if not allowed:
        return None
    best = min(allowed, key=distance)
    return Nearest(
        branch.id, dict(zip(map(str, parameters), map(float, position(best)))), distance(best) ** 0.5
    )
