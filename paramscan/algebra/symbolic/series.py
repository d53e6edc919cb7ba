"""Limits at zero from the right, by truncated power series. Unlike SymPy's `limit`, this always ends soon."""

from __future__ import annotations

from collections.abc import Callable

import sympy as sp

from .elliptic import weierstrass_p, weierstrass_p_prime
from .expressions import derivative
from .trees import atoms

# Each function is expanded to this many terms, which is enough for a double pole and one derivative.
_TERMS = 7


def limit(expr: sp.Expr, x: sp.Symbol, normal: Callable[[sp.Expr], sp.Expr]) -> sp.Expr:
    """NaN if the limit is infinite or is not found. `normal` cancels a rational function."""
    try:
        value = normal(_truncated(expr, x, normal)).xreplace({x: sp.S.Zero})
    except ZeroDivisionError:  # A denominator is zero to the order kept, so nothing is known.
        return sp.nan
    return sp.nan if value.has(sp.zoo, sp.nan, sp.oo, -sp.oo) else value


def _truncated(expr: sp.Expr, x: sp.Symbol, normal: Callable[[sp.Expr], sp.Expr]) -> sp.Expr:
    """With a polynomial in its argument for each function, or a Laurent polynomial at a pole."""
    if not expr.has(x) or expr.is_Symbol:
        return expr
    expr = expr.func(*(_truncated(argument, x, normal) for argument in expr.args))
    if expr.is_Pow and not expr.exp.is_Integer and expr.base != x:
        return _power(normal(expr.base), expr.exp, x)
    if not isinstance(expr, sp.Function):
        return expr
    place = next(j for j, argument in enumerate(expr.args) if argument.has(x))
    argument = normal(expr.args[place])
    centre = argument.xreplace({x: sp.S.Zero})
    if centre.has(sp.zoo, sp.nan, sp.oo, -sp.oo) or isinstance(expr, sp.log):
        return expr.func(*expr.args[:place], argument, *expr.args[place + 1 :])
    u = sp.Dummy()
    function = expr.func(*expr.args[:place], u, *expr.args[place + 1 :])
    return _about(function, u, centre).xreplace({u: argument})


def _power(base: sp.Expr, exponent: sp.Expr, x: sp.Symbol) -> sp.Expr:
    """(xⁿ·f)^e is x^(ne)·f^e, since x is positive."""
    order = base.as_powers_dict().get(x, 0)
    return x ** (order * exponent) * (base / x**order) ** exponent


def _about(function: sp.Expr, u: sp.Symbol, centre: sp.Expr) -> sp.Expr:
    if centre == 0 and isinstance(function, weierstrass_p | weierstrass_p_prime):
        _, g2, g3 = function.args
        laurent = u**-2 + g2 * u**2 / 20 + g3 * u**4 / 28
        return laurent if isinstance(function, weierstrass_p) else laurent.diff(u)
    if centre == 0 and isinstance(function, sp.besselj | sp.besseli):
        order, square = function.order, (-1 if isinstance(function, sp.besselj) else 1) * u**2 / 4
        series = (square**n / (sp.factorial(n) * sp.rf(order + 1, n)) for n in range(_TERMS // 2))
        return u**order * sp.Add(*series) / (2**order * sp.gamma(order + 1))
    terms = []
    for n in range(_TERMS):
        value = function.xreplace({u: centre})
        value = value.xreplace({part: sp.S.One for part in atoms(value, sp.hyper) if part.argument == 0})
        if value.has(sp.zoo, sp.nan, sp.oo, -sp.oo):
            raise ZeroDivisionError
        terms.append(value * (u - centre) ** n / sp.factorial(n))
        function = derivative(function, u)
    return sp.Add(*terms)
