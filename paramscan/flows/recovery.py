"""A variable whose square is known as a function of the time. Every formula is a candidate."""

from __future__ import annotations

from collections.abc import Iterator

import sympy as sp

from ..algebra.symbolic.elliptic import jacobi_cn, jacobi_dn, jacobi_sn
from ..algebra.symbolic.expressions import product
from ..algebra.symbolic.functions import mp
from ..algebra.symbolic.trees import atoms
from .launch import Launch

_JACOBI = (jacobi_sn, jacobi_cn, jacobi_dn)
# The square of each function, in its partner.
_SQUARES = {
    sp.sin: lambda u: 1 - sp.cos(u) ** 2,
    sp.cos: lambda u: 1 - sp.sin(u) ** 2,
    sp.sinh: lambda u: sp.cosh(u) ** 2 - 1,
    sp.cosh: lambda u: sp.sinh(u) ** 2 + 1,
    sp.tanh: lambda u: 1 - sp.cosh(u) ** -2,
    sp.tan: lambda u: sp.cos(u) ** -2 - 1,
}


def square_roots(launch: Launch, variable: sp.Symbol, square: sp.Expr) -> Iterator[sp.Expr]:
    """Those that an identity frees of the radical, which would not change its sign with the orbit."""
    algebra, t = launch.algebra, launch.time
    if square.has(*_JACOBI):
        yield from (
            form for form in _jacobi_forms(launch, variable, square) if _is_a_root(launch, form, square)
        )
    waves = sorted((wave for wave in atoms(square, *_SQUARES) if wave.has(t)), key=sp.default_sort_key)
    traded = (square.xreplace({wave: sp.sqrt(_SQUARES[wave.func](*wave.args))}) for wave in waves)
    for option in (square, *traded):
        root = algebra.root(option)
        if not any(power.has(t) and not power.exp.is_Integer for power in atoms(root, sp.Pow)):
            yield from (root, -root)


def _is_a_root(launch: Launch, formula: sp.Expr, square: sp.Expr) -> bool:
    later = {launch.time: launch.algebra.value(launch.origin) + mp.mpf(3) / 7}
    value, target = (launch.algebra.value(expr, later) for expr in (formula**2, square))
    return bool(abs(value - target) <= 1e-15 * abs(target))


def _jacobi_forms(launch: Launch, variable: sp.Symbol, square: sp.Expr) -> Iterator[sp.Expr]:
    """By the addition theorems, a multiple of sn, cn or dn of u + φ is (α·even + β·odd)/(1 − w·sn²u).

    Here α is its value and β its slope at u = 0, and the denominator is the same for all three.
    """
    algebra = launch.algebra
    u, m = min(atoms(square, *_JACOBI), key=sp.default_sort_key).args
    sn, cn, dn = (function(u, m) for function in _JACOBI)
    value, slope = launch.start[variable], launch.initially(launch.speeds[variable])
    slope = algebra.shortest(slope / u.diff(launch.time))
    poles = (base for base, power in algebra.factors(square, launch.time) if power < 0)
    bottoms = [
        sp.S.One,
        dn**2,
        cn**2,
        *(algebra.collected(p / launch.initially(p), [launch.time]) for p in poles),
    ]
    for even, odd in ((cn * dn, sn), (cn, sn * dn), (dn, sn * cn)):
        yield from (product(value * even + slope * odd, 1 / bottom) for bottom in bottoms)
