"""The front or pulse that meets conditions at infinity."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import sympy as sp

from ..algebra.symbolic.expressions import derivative, size, tidy_products
from ..algebra.symbolic.functions import is_nearly_real, mp
from ..algebra.symbolic.identities import in_sines_and_exponentials
from ..algebra.symbolic.trees import atoms
from ..integrals.calculus import solved_for
from ..model.equation import Boundary
from ..model.instance import Instance
from ..model.on_branch import on_branch
from .problem import Problem

_FAR = 10**6


def selected_profile(
    instance: Instance, formula: sp.Expr, joins: Sequence[sp.Expr], boundary: Boundary
) -> sp.Expr | None:
    """The profile or its mirror image, with its constant fixed by any finite condition.

    Its two limits are known exactly. Which of them belongs to which end is read off far out.
    """
    problem = Problem(algebra := on_branch(instance))
    x = problem.variables[0]
    if not all(any(algebra.is_zero(value - end) for end in joins) for _, value in boundary.limits):
        return None
    for mirrored in (formula, formula.xreplace({x: -x})):
        for option in _shifted(problem, mirrored, boundary):
            ends = (
                algebra.value(option - value, {x: mp.mpf(side * _FAR)}) for side, value in boundary.limits
            )
            if all(abs(end) < 1e-4 for end in ends) and problem.is_solved_by(option):
                return option
    return None


def _shifted(problem: Problem, formula: sp.Expr, boundary: Boundary) -> Iterator[sp.Expr]:
    algebra, x, constant = problem.algebra, problem.variables[0], problem.constants[0]
    if not boundary.finite:
        yield formula
        return
    place, order, value = boundary.finite[0]
    first = (derivative(formula, x) if order else formula).xreplace({x: place})
    phases = sorted(
        (f.args[0] for f in atoms(first, sp.Function) if f.has(constant)), key=sp.default_sort_key
    )
    equations = [
        *((phase, sp.S.Zero) for phase in phases[:1]),
        (first, value),
        (in_sines_and_exponentials(first), value),
    ]
    for shift in (solved_for(side, constant, level) for side, level in equations):
        if shift is not None and is_nearly_real(algebra.value(shift)):
            moved = formula.xreplace({constant: shift})
            opened = moved.replace(sp.exp, lambda u: sp.exp(sp.expand(u)))
            option = min(map(tidy_products, (moved, opened)), key=size)
            values = (
                ((derivative(option, x) if n else option) - own).xreplace({x: p})
                for p, n, own in boundary.finite
            )
            if all(abs(algebra.value(error)) < 1e-20 for error in values):
                yield option
