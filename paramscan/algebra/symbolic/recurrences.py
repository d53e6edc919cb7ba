"""Bessel and hypergeometric functions whose parameters differ by whole numbers, in terms of two of them.

Differentiation shifts those parameters. After this rewriting, a differential identity among such functions
is an identity of rational functions. The recurrence for ₚF₁ is its differential equation, written with
d/du ₚF₁(a; b; u) = (∏a/b) ₚF₁(a + 1; b + 1; u).
"""

from __future__ import annotations

from collections.abc import Callable
from functools import cache

import sympy as sp

from .functions import BESSEL
from .trees import atoms

# Z(ν + 1) = α·(2ν/u)·Z(ν) + β·Z(ν − 1)
_BESSEL_SIGNS = {sp.besselj: (1, -1), sp.bessely: (1, -1), sp.besseli: (-1, 1), sp.besselk: (1, 1)}


def with_contiguous_reduced(expr: sp.Expr) -> sp.Expr:
    parts = sorted(atoms(expr, *BESSEL, sp.hyper), key=sp.default_sort_key)
    images = {}
    for part in parts:
        shifts = [(shift, other) for other in parts if (shift := _shift(other, part)) is not None]
        shift, lowest = max(shifts, key=lambda pair: pair[0])
        if shift >= 2:
            images[part] = _ladder(lowest)(shift)
    return expr.xreplace(images) if images else expr


def _parameters(function: sp.Expr) -> list[sp.Expr]:
    return [*function.ap, *function.bq] if isinstance(function, sp.hyper) else [function.order]


def _shift(lower: sp.Expr, upper: sp.Expr) -> int | None:
    """The whole number by which every parameter of one function exceeds that of the other."""
    low, high = _parameters(lower), _parameters(upper)
    if lower.func != upper.func or lower.argument != upper.argument or len(low) != len(high):
        return None
    shift = sp.expand(high[-1] - low[-1])
    same = {sp.expand(value + shift) for value in low} == set(map(sp.expand, high))
    return int(shift) if same and shift.is_Integer else None


def _ladder(lowest: sp.Expr) -> Callable[[int], sp.Expr]:
    u = lowest.argument

    @cache
    def rung(n: int) -> sp.Expr:
        if not isinstance(lowest, sp.hyper):
            if n < 2:
                return lowest.func(lowest.order + n, u)
            alpha, beta = _BESSEL_SIGNS[lowest.func]
            return alpha * 2 * (lowest.order + n - 1) / u * rung(n - 1) + beta * rung(n - 2)
        if n < 2:
            return sp.hyper([a + n for a in lowest.ap], [b + n for b in lowest.bq], u)
        tops, bottom = [a + n - 2 for a in lowest.ap], lowest.bq[0] + n - 2
        # Kummer: u F₂ + (b − u) F₁ = a F. Gauss: u(1 − u) F₂ + (c − (a + b + 1)u) F₁ = ab F.
        lead, drift = (u, bottom - u) if len(tops) == 1 else (u * (1 - u), bottom - (sum(tops) + 1) * u)
        step = sp.Mul(*(a + 1 for a in tops)) / (bottom + 1)
        return (bottom * rung(n - 2) - drift * rung(n - 1)) / (lead * step)

    return rung
