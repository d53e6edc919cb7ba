"""The functions that a formula may hold, and their values in floating point."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import mpmath
import sympy as sp

from .elliptic import ELLIPTIC, Elliptic
from .unknown import OpenIntegral, UnknownFunction, modes

BESSEL = (sp.besselj, sp.bessely, sp.besseli, sp.besselk)
AIRY = (sp.airyai, sp.airybi, sp.airyaiprime, sp.airybiprime)
HIGHER = (*ELLIPTIC, *BESSEL, *AIRY, sp.hyper)
_OTHERS = (
    "exp log sin cos tan cot sec csc sinh cosh tanh coth sech csch asin acos atan atan2 asinh acosh atanh "
    "Abs sign Ei erf erfi gamma elliptic_f elliptic_k"
)
FUNCTIONS: dict[str, Any] = {
    **{name: getattr(sp, name) for name in _OTHERS.split()},
    **{function.__name__: function for function in HIGHER},
}

mp = mpmath.mp.clone()
mp.dps = 30
_IN_MPMATH = {
    "Abs": mp.fabs,
    "airyaiprime": lambda u: mp.airyai(u, 1),
    "airybiprime": lambda u: mp.airybi(u, 1),
    "elliptic_f": mp.ellipf,
    "elliptic_k": mp.ellipk,
}


def apply(function: Any, *arguments: Any) -> Any:
    if issubclass(function, Elliptic):
        return function.numeric(mp, *arguments)
    if issubclass(function, UnknownFunction):
        terms = ((mp.convert(weight), mp.convert(rate)) for weight, rate in modes(function.stem))
        return mp.fsum(weight * rate**function.order * mp.exp(rate * arguments[0]) for weight, rate in terms)
    if function is sp.atan2 and any(isinstance(argument, mp.mpc) for argument in arguments):
        return mp.nan
    name = function.__name__
    return (_IN_MPMATH.get(name) or getattr(mp, name.lower()))(*arguments)


def approximate(expr: sp.Expr, values: Mapping[sp.Expr, Any]) -> Any:
    """The value to about thirty digits, for choosing among formulas. NaN where it is not defined."""
    try:
        return _approximate(expr, dict(values))
    except (ZeroDivisionError, OverflowError, ValueError, mpmath.libmp.NoConvergence):
        return mp.nan


def _approximate(expr: sp.Basic, known: dict[sp.Expr, Any]) -> Any:
    if expr.is_Symbol or expr in known:
        return known[expr]
    if expr.is_Rational:
        return mp.mpf(expr.p) / expr.q
    if expr is sp.zoo or expr is sp.nan or isinstance(expr, sp.Integral):
        raise ValueError
    if isinstance(expr, OpenIntegral):
        return _approximate(expr.stand_in, known)
    if isinstance(expr, sp.Tuple):
        return [_approximate(argument, known) for argument in expr.args]
    if not expr.args or isinstance(expr, sp.CRootOf):
        return mp.convert(expr._to_mpmath(mp.prec))
    parts = [_approximate(argument, known) for argument in expr.args]
    if expr.is_Add:
        known[expr] = mp.fsum(parts)
    elif expr.is_Mul:
        known[expr] = mp.fprod(parts)
    else:
        known[expr] = mp.power(*parts) if expr.is_Pow else apply(expr.func, *parts)
    return known[expr]


def is_nearly_real(value: Any) -> bool:
    return bool(mp.isfinite(value) and abs(mp.im(value)) <= 1e-18 * abs(value))
