"""Rename the constants of a general solution, so that exp(C2) or C2/(3·C1) is just C2."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from functools import partial

import sympy as sp

from ..algebra.symbolic.expressions import product, size
from ..algebra.symbolic.trees import atoms
from ..model.on_branch import OnBranch

_NEW = sp.Symbol("_C")


def absorbed(
    algebra: OnBranch, moving: Sequence[sp.Symbol], constants: Sequence[sp.Symbol], formula: sp.Expr
) -> sp.Expr:
    """The shortest of the renamings. One that removes exp(C) wins, since that could not be negative."""
    x = moving[0]
    for constant in constants:
        options = [formula, *_renamings(algebra, tuple(moving), formula, constant)]
        formula = min(options, key=lambda option: size(option) + 8 * len(_wrapped(option, constant, x)))
    return formula


def _wrapped(formula: sp.Expr, constant: sp.Symbol, x: sp.Symbol) -> list[sp.Expr]:
    """The exponentials that hold the constant as an added term."""
    parts = (part for part in atoms(formula, sp.exp) if part.has(constant))
    return [part for part in parts if not sp.diff(part.args[0], constant).has(x, constant)]


def _renamings(
    algebra: OnBranch, moving: tuple[sp.Symbol, ...], formula: sp.Expr, constant: sp.Symbol
) -> Iterator[sp.Expr]:
    for part in _wrapped(formula, constant, moving[0]):
        old = sp.log(_NEW) / sp.diff(part.args[0], constant)
        opened = formula.xreplace({constant: old}).replace(sp.exp, lambda u: sp.exp(sp.expand_mul(u)))
        if not opened.has(sp.log(_NEW)):
            yield opened.xreplace({_NEW: constant})
    groups = sorted(set(_groups(formula, constant, moving)), key=sp.default_sort_key)
    if len(groups) == 1:
        yield _regrouped(formula, constant, moving, lambda _: constant)
        return
    for group in groups[:6]:
        for key, target in _keys(group, constant):
            line = algebra.polynomial(sp.numer(algebra.normal(key - target)), constant)
            if line is not None and len(line) == 2:
                old = -line[0] / line[1]
                renamed = _regrouped(formula, constant, moving, partial(_renamed, algebra, constant, old))
                yield renamed.xreplace({_NEW: constant})


def _keys(group: sp.Expr, constant: sp.Symbol) -> Iterator[tuple[sp.Expr, sp.Expr]]:
    yield group, _NEW
    roots = [p for p in atoms(group, sp.Pow) if p.base.has(constant) and p.exp.is_Rational and p.exp.q == 2]
    if len(roots) == 1:
        yield group**2, _NEW**2


def _renamed(algebra: OnBranch, constant: sp.Symbol, old: sp.Expr, group: sp.Expr) -> sp.Expr:
    """The group with the old constant put in. Either sign of a square root will do."""

    def is_root(part: sp.Basic) -> bool:
        return bool(part.is_Pow and part.exp.is_Rational and part.exp.q == 2 and part.base.has(_NEW))

    moved = group.xreplace({constant: old})
    moved = moved.replace(is_root, lambda part: algebra.root(part.base) ** part.exp.p)
    return algebra.shortest(moved)


def _groups(expr: sp.Expr, constant: sp.Symbol, moving: tuple[sp.Symbol, ...]) -> list[sp.Expr]:
    found: list[sp.Expr] = []
    _regrouped(expr, constant, moving, lambda group: found.append(group) or group)  # type: ignore[func-returns-value]
    return found


def _regrouped(
    expr: sp.Expr, constant: sp.Symbol, moving: tuple[sp.Symbol, ...], change: Callable[[sp.Expr], sp.Expr]
) -> sp.Expr:
    """With a change to each largest piece that holds the constant and no variable."""
    if not expr.has(constant):
        return expr
    if not expr.has(*moving) and isinstance(expr, sp.Expr):
        return change(expr)
    if expr.is_Add or expr.is_Mul:
        fixed, rest = expr.as_independent(*moving, as_Add=expr.is_Add)
        parts = [_regrouped(part, constant, moving, change) for part in (fixed, *expr.func.make_args(rest))]
        return sp.Add(*parts) if expr.is_Add else product(*parts)
    return expr.func(*(_regrouped(part, constant, moving, change) for part in expr.args))
