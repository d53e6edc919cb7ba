"""Expressions as NumPy functions. They are built as closures: no source text is generated or run."""

from __future__ import annotations

import operator
from collections.abc import Callable, Mapping, Sequence
from functools import reduce
from typing import Any

import numpy as np
import sympy as sp
from scipy import integrate, special

from .identities import in_sines_and_exponentials

_Node = Callable[[Mapping[sp.Expr, Any]], Any]


def _log(value: Any) -> Any:
    """log|u| for real u. It differs from the principal value by a constant, and keeps an integral real."""
    return np.log(value if np.iscomplexobj(value) else np.abs(value))


_FUNCTIONS: dict[Any, Callable[..., Any]] = {
    sp.exp: np.exp,
    sp.sin: np.sin,
    sp.cos: np.cos,
    sp.log: _log,
    sp.atan: np.arctan,
    sp.atan2: np.arctan2,
    sp.atanh: lambda value: _log((1 + value) / (1 - value)) / 2,
    sp.Ei: special.expi,
    sp.erf: special.erf,
    sp.Abs: np.abs,
}


def array_function(expr: sp.Expr, symbols: Sequence[sp.Expr]) -> Callable[..., Any]:
    """A function of the symbols, in order, that broadcasts. Its values are complex only if they must be."""
    node = _node(in_sines_and_exponentials(expr))

    def function(*arguments: Any) -> Any:
        arrays = [np.asarray(argument) * 1.0 for argument in arguments]
        value = node(dict(zip(symbols, arrays, strict=True))) + np.zeros(
            np.broadcast_shapes(*(a.shape for a in arrays))
        )
        return (
            np.real(value)
            if np.iscomplexobj(value) and not np.any(abs(value.imag) > 1e-12 * abs(value))
            else value
        )

    return function


def _node(expr: sp.Expr) -> _Node:
    if expr.is_Symbol:
        return lambda values: values[expr]
    if not expr.free_symbols and not expr.has(sp.Integral):
        number = complex(expr)
        constant = np.complex128(number) if number.imag else np.float64(number.real)
        return lambda _: constant
    if isinstance(expr, sp.Integral):
        return _quadrature(expr)
    parts = [_node(argument) for argument in expr.args]
    if expr.is_Add or expr.is_Mul:
        combine = operator.add if expr.is_Add else operator.mul
        return lambda values: reduce(combine, (part(values) for part in parts))
    if expr.is_Pow and expr.exp.is_Integer:
        power = int(expr.exp)
        return lambda values: parts[0](values) ** power
    function = np.emath.power if expr.is_Pow else _FUNCTIONS[expr.func]
    return lambda values: function(*(part(values) for part in parts))


def _quadrature(expr: sp.Integral) -> _Node:
    ((dummy, lower, upper),) = expr.limits
    integrand, end = _node(expr.function), _node(upper)

    def node(values: Mapping[sp.Expr, Any]) -> Any:
        start, length = float(lower), end(values) - float(lower)
        return integrate.quad_vec(
            lambda s: integrand({**values, dummy: start + s * length}) * length, 0, 1, limit=200
        )[0]

    return node
