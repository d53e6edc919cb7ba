"""Expressions as NumPy functions. They are built as closures: no source text is generated or run."""

from __future__ import annotations

import operator
from collections.abc import Callable, Mapping, Sequence
from functools import partial, reduce
from typing import Any

import numpy as np
import scipy
import sympy as sp

from .elliptic import ELLIPTIC
from .functions import AIRY, apply, mp
from .identities import in_sines_and_exponentials

_Node = Callable[[Mapping[sp.Expr, Any]], Any]


def _log(value: Any) -> Any:
    """log|u| for real u. It differs from the principal value by a constant, and keeps an integral real."""
    return np.log(value if np.iscomplexobj(value) else np.abs(value))


def _by_mpmath(function: Any, *arguments: Any) -> Any:
    """Slow, but defined for all arguments."""

    def value(*numbers: Any) -> complex:
        return complex(apply(function, *map(mp.convert, numbers))) if np.isfinite(numbers).all() else np.nan

    values = np.vectorize(value, otypes=[complex])(*arguments)
    return values if values.imag.any() else values.real


def _special(name: str, *arguments: Any) -> Any:
    """SciPy loads its parts when they are first named, and most formulas need none."""
    return getattr(scipy.special, name)(*arguments)


def _airy(place: int, u: Any) -> Any:
    return scipy.special.airy(u)[place]


def _jacobi(function: Any, place: int, u: Any, m: Any) -> Any:
    standard = np.isrealobj(u) and np.isrealobj(m) and np.all((m >= 0) & (m <= 1))
    return scipy.special.ellipj(u, m)[place] if standard else _by_mpmath(function, u, m)


def _hypergeometric(expr: sp.hyper) -> _Node:
    parts = [_node(part) for part in (*expr.ap, *expr.bq, expr.argument)]
    split = len(expr.ap)

    def value(*numbers: Any) -> complex:
        return complex(mp.hyper(numbers[:split], numbers[split:-1], numbers[-1]))

    return lambda values: np.vectorize(value)(*(part(values) for part in parts))


_FUNCTIONS: dict[Any, Callable[..., Any]] = {
    sp.exp: np.exp,
    sp.sin: np.sin,
    sp.cos: np.cos,
    sp.log: _log,
    sp.atan: np.arctan,
    sp.atan2: np.arctan2,
    sp.atanh: lambda value: _log((1 + value) / (1 - value)) / 2,
    sp.Ei: partial(_special, "expi"),
    sp.erf: partial(_special, "erf"),
    sp.Abs: np.abs,
    sp.sign: np.sign,
    sp.asin: np.emath.arcsin,
    sp.acos: np.emath.arccos,
    sp.asinh: np.arcsinh,
    sp.erfi: partial(_special, "erfi"),
    sp.gamma: partial(_special, "gamma"),
    sp.besselj: partial(_special, "jv"),
    sp.bessely: partial(_special, "yv"),
    sp.besseli: partial(_special, "iv"),
    sp.besselk: partial(_special, "kv"),
    **{function: partial(_airy, place) for function, place in zip(AIRY, (0, 2, 1, 3))},
    **{function: partial(_jacobi, function, place) for place, function in enumerate(ELLIPTIC[:4])},
}


def array_function(expr: sp.Expr, symbols: Sequence[sp.Expr]) -> Callable[..., Any]:
    """A function of the symbols, in order, that broadcasts. Its values are complex only if they must be."""
    node = _node(in_sines_and_exponentials(expr))

    def function(*arguments: Any) -> Any:
        arrays = [np.asarray(argument) * 1.0 for argument in arguments]
        value = node(dict(zip(symbols, arrays, strict=True))) + np.zeros(
            np.broadcast_shapes(*(a.shape for a in arrays))
        )
        return _real_if_possible(value)

    return function


def vector_function(exprs: Sequence[sp.Expr], symbols: Sequence[sp.Expr]) -> Callable[..., Any]:
    """The values of all the expressions at one real point. An integrator calls this at every step."""
    nodes = [_node(in_sines_and_exponentials(expr)) for expr in exprs]

    def function(*numbers: float) -> Any:
        values = dict(zip(symbols, map(np.float64, numbers), strict=True))
        return _real_if_possible(np.array([node(values) for node in nodes]))

    return function


def _real_if_possible(value: Any) -> Any:
    is_rounding = np.iscomplexobj(value) and not np.any(abs(value.imag) > 1e-12 * abs(value))
    return np.real(value) if is_rounding else value


def _node(expr: sp.Expr) -> _Node:
    if expr.is_Symbol:
        return lambda values: values[expr]
    if not expr.free_symbols and not expr.has(sp.Integral):
        number = complex(expr)
        constant = np.complex128(number) if number.imag else np.float64(number.real)
        return lambda _: constant
    if isinstance(expr, sp.Integral):
        return _quadrature(expr)
    if isinstance(expr, sp.hyper):
        return _hypergeometric(expr)
    parts = [_node(argument) for argument in expr.args]
    if expr.is_Add or expr.is_Mul:
        combine = operator.add if expr.is_Add else operator.mul
        return lambda values: reduce(combine, (part(values) for part in parts))
    if expr.is_Pow and expr.exp.is_Integer:
        power = int(expr.exp)
        return lambda values: parts[0](values) ** power
    function = np.emath.power if expr.is_Pow else _FUNCTIONS.get(expr.func, partial(_by_mpmath, expr.func))
    return lambda values: function(*(part(values) for part in parts))


def _quadrature(expr: sp.Integral) -> _Node:
    *inner, (dummy, *ends, upper) = expr.limits
    function = sp.Integral(expr.function, *inner) if inner else expr.function
    # One from any fixed place starts at 0, or at 1 if the integrand is singular at 0.
    lower = ends[0] if ends else int(function.xreplace({dummy: sp.S.Zero}).has(sp.zoo, sp.nan))
    integrand, end = _node(function), _node(upper)

    def node(values: Mapping[sp.Expr, Any]) -> Any:
        start, length = float(lower), end(values) - float(lower)
        return scipy.integrate.quad_vec(
            lambda s: integrand({**values, dummy: start + s * length}) * length, 0, 1, limit=200
        )[0]

    return node
