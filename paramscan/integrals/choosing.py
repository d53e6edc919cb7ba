"""Choose two independent integrals among all that were found, and all the ways to write them."""

from __future__ import annotations

from collections.abc import Sequence

import sympy as sp

from ..algebra.symbolic.numerics import Number
from ..model.on_branch import OnBranch
from .checks import Formula, checked_integral, count_distinct, direction, probe
from .quality import flaws
from .rewriting import alternatives

_MOST_OTHERS = 4


def best_two(
    algebra: OnBranch,
    known: Sequence[Formula],
    guesses: Sequence[sp.Expr] = (),
    darboux: Sequence[sp.Expr] = (),
) -> tuple[list[Formula], list[sp.Expr]]:
    """The two with the fewest flaws, best first, and some sound others. All are verified."""
    verified: dict[sp.Expr, Formula | None] = {formula.expr: formula for formula in known}
    given = [*verified, *guesses]
    rewritten = [form for expr in given for form in alternatives(algebra, expr, [*given, *darboux])]
    ranks = {expr: flaws(algebra, expr) for expr in dict.fromkeys([*given, *rewritten])}
    kept: list[Formula] = []
    directions: list[Number] = []
    for expr in sorted(ranks, key=ranks.__getitem__):
        if len(kept) >= 2 and (ranks[expr].is_serious or len(kept) == 2 + _MOST_OTHERS):
            break
        slope = _direction(algebra, expr)
        if slope is not None and count_distinct([*directions, slope]) > len(directions):
            formula = verified[expr] if expr in verified else _checked(algebra, expr)
            if formula is not None:
                kept.append(formula)
                directions.append(slope)
    return kept[:2], [formula.expr for formula in kept[2:]]


def _direction(algebra: OnBranch, expr: sp.Expr) -> Number | None:
    try:
        return direction(algebra.instance.family.equation, expr, algebra.instance.generic_numbers)
    except ZeroDivisionError:  # A rewriting divided by something that is zero on the branch.
        return None


def _checked(algebra: OnBranch, guess: sp.Expr) -> Formula | None:
    """Numbers expose a wrong guess far sooner than algebra does."""
    equation, numbers = algebra.instance.family.equation, algebra.instance.generic_numbers
    is_wrong = not guess.has(sp.Integral) and probe(equation, equation.total_derivative(guess), numbers)
    return None if is_wrong else checked_integral(algebra.instance, guess)
