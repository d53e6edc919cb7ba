"""Bound the size that an expression would have over a common denominator, without expanding it."""

from functools import lru_cache
from math import comb, prod
from typing import NamedTuple

import sympy as sp

from .. import limits
from ..algebra.symbolic.trees import atoms


class _Size(NamedTuple):
    degree: int
    terms: int


def check_size(expr: sp.Expr, deep: bool = True) -> sp.Expr:
    """The expression, if it is within the limits. Without `deep`, only its numeric factor is checked."""
    number = expr.as_coeff_Mul()[0]
    if number.is_Rational:
        limits.check(
            "the number of digits", max(abs(number.p), number.q).bit_length() * 3 // 10, 2 * limits.DIGITS
        )
    if deep:
        for part in _fraction(expr):
            limits.check("the degree of the equation", part.degree, limits.EQUATION_DEGREE)
    return expr


def _bounded(size: _Size, variables: int) -> _Size:
    limits.check("the degree of the equation", size.degree, 4 * limits.EQUATION_DEGREE)
    terms = min(size.terms, comb(size.degree + variables, variables))
    limits.check("the number of terms after expansion", terms, limits.TERMS)
    return _Size(size.degree, terms)


def _times(sizes: list[_Size]) -> _Size:
    return _Size(sum(size.degree for size in sizes), prod(size.terms for size in sizes))


def _raised(size: _Size, power: int) -> _Size:
    limits.check("the degree of the equation", max(size.degree, 1) * power, 4 * limits.EQUATION_DEGREE)
    return _Size(size.degree * power, comb(size.terms + power - 1, power))


@lru_cache(maxsize=4096)
def _divisors(expr: sp.Expr) -> dict[sp.Expr, int]:
    """The bases of a common denominator, with their powers."""
    found: dict[sp.Expr, int] = {}
    if expr.is_Pow and expr.exp.is_Integer:
        power = int(expr.exp)
        return {expr.base: -power} if power < 0 else {b: m * power for b, m in _divisors(expr.base).items()}
    for argument in expr.args if expr.is_Add or expr.is_Mul else ():
        for base, power in _divisors(argument).items():
            found[base] = max(found.get(base, 0), power) if expr.is_Add else found.get(base, 0) + power
    return found


def _denominator(divisors: dict[sp.Expr, int]) -> _Size:
    return _times([_raised(_fraction(base)[0], power) for base, power in divisors.items()])


@lru_cache(maxsize=4096)
def _fraction(expr: sp.Expr) -> tuple[_Size, _Size]:
    if expr.is_Add:
        tops = []
        for term in expr.args:
            missing = {base: power - _divisors(term).get(base, 0) for base, power in _divisors(expr).items()}
            tops.append(_times([_fraction(term)[0], _denominator(missing)]))
        top = _Size(max(size.degree for size in tops), sum(size.terms for size in tops))
    elif expr.is_Mul:
        top = _times([_fraction(factor)[0] for factor in expr.args])
    elif expr.is_Pow and expr.exp.is_Rational:
        top = _raised(_fraction(expr.base)[bool(expr.exp < 0)], int(sp.ceiling(abs(expr.exp))))
    else:
        for argument in expr.args:
            _fraction(argument)
        top = _Size(0 if expr.is_Rational else 1, 2 if isinstance(expr, sp.Function) else 1)
    variables = len(atoms(expr, sp.Symbol, sp.NumberSymbol)) + 2 * len(atoms(expr, sp.Function))
    variables += sum(not power.exp.is_Integer for power in atoms(expr, sp.Pow))
    return _bounded(top, variables), _bounded(_denominator(_divisors(expr)), variables)
