"""Recognise the Painlevé equations: the first two in any disguise, the others in their standard forms.

Put u = λ(x)·W(X) + μ(x) and X = ψ(x) into u'' = p·u' + Σ qₖuᵏ. The terms in W' and in the highest power of W
give h = ψ''/ψ' and λ'/λ, the next power gives μ, and what is left is T = ψ'ᵏ·ψ. Then m = ψ'/ψ = T'/T − k·h,
and ψᵏ⁺¹ = T/mᵏ. So the change of variables needs no integration. It is verified in the user's equation.
"""

from __future__ import annotations

from collections.abc import Callable

import sympy as sp

from ..algebra.rings.fields import Fraction
from ..algebra.rings.polynomials import collect, degree
from ..algebra.symbolic.expressions import tidy_products
from ..algebra.symbolic.undetermined import fitted
from ..model.derivation import Y, Z
from ..model.instance import Instance
from ..model.on_branch import OnBranch, on_branch
from ..values import frozen
from .balances import View, views


@frozen
class Transcendent:
    """`change` gives X and W in the user's variables, if they differ, and the standard form's constants."""

    type: str
    change: dict[str, sp.Expr]


def recognised(instance: Instance) -> Transcendent | None:
    if instance.family.dynamics.phase_plane is None:
        return None
    algebra = on_branch(instance)
    for view in views(instance.flow):
        if (found := _first_or_second(algebra, view)) is not None:
            return found
    return _in_standard_form(algebra)


def _first_or_second(algebra: OnBranch, view: View) -> Transcendent | None:
    field, rhs = view.flow.field, view.rhs
    parts = {powers: field.ratio(part, rhs.den) for powers, part in collect(rhs.num, [Y, Z]).items()}
    p, q0, q1, q2, q3 = (parts.pop(powers, field(0)) for powers in [(0, 1), *((k, 0) for k in range(4))])
    if parts or degree(rhs.den, Y) > 0 or not (q2 or q3) or not algebra.instance.can_write(field):
        return None

    def rate(function: Fraction) -> Fraction:
        return view.flow.partial(function, 0)

    if q3:  # W'' = 2W³ + XW + α, with λ² = 2ψ'²/q₃.
        h = (p + rate(q3) / q3) / 3
        growth, mu = h - rate(q3) / (q3 * 2), -q2 / (q3 * 3)
    else:  # W'' = 6W² + X, with λ = 6ψ'²/q₂.
        h = (p + rate(q2) / q2 * 2) / 5
        growth = h * 2 - rate(q2) / q2
        mu = (rate(growth) + growth**2 - p * growth - q1) / (q2 * 2)
    source = ((q3 * mu + q2) * mu + q1) * mu + q0 + p * rate(mu) - rate(rate(mu))
    linear = (q3 * mu * 3 + q2 * 2) * mu + q1 + p * growth - rate(growth) - growth**2
    k, left = (2, linear) if q3 else (4, source * q2 / 6)
    if not left or not (m := rate(left) / left - h * k) or rate(m) / m + m - h:
        return None  # X drops out, and the solutions are elliptic.
    write = algebra.instance.writer(field)
    time = _odd_root(algebra, write(left / m**k), k + 1)
    pace = write(m) * time
    scale = pace * algebra.root(write(q3**-1 * 2)) if q3 else pace**2 * write(q2**-1 * 6)
    y = algebra.instance.family.equation.dependent
    unknown = y if view.centre is None else 1 / (y - write(view.centre))
    change = {"X": time, "W": tidy_products((unknown - write(mu)) / scale)}
    if q3:
        # α = source/(λψ'²), and ψ'³ = m·T.
        change["alpha"] = algebra.normal(write(source / (left * m)) / algebra.root(write(q3**-1 * 2)))
    return _verified(algebra, Transcendent("II" if q3 else "I", change))


def _odd_root(algebra: OnBranch, expr: sp.Expr, order: int) -> sp.Expr:
    """Factor by factor, and real at typical values."""
    number, rest = tidy_products(expr).as_coeff_Mul()
    root = sp.sign(number) * abs(number) ** sp.Rational(1, order)
    for factor in sp.Mul.make_args(rest):
        base, exponent = factor.as_base_exp()
        sign = algebra.sign(base) if exponent.is_Integer and exponent % order else 1
        root *= sign**exponent * (sign * base) ** (exponent / order)
    return root


def _verified(algebra: OnBranch, found: Transcendent) -> Transcendent:
    along, time, unknown = (
        algebra.instance.family.equation.total_derivative,
        found.change["X"],
        found.change["W"],
    )
    second = along(along(unknown) / along(time)) / along(time)
    if found.type == "I":
        residual = second - 6 * unknown**2 - time
    else:
        residual = second - 2 * unknown**3 - time * unknown - found.change["alpha"]
    if not algebra.instance.vanishes(residual):
        raise ArithmeticError("a change of variables failed its exact check")
    return found


def _standard_forms(x: sp.Symbol, y: sp.Symbol, z: sp.Symbol) -> dict[str, tuple[sp.Expr, list[sp.Expr]]]:
    """Each right side as a fixed part and the factors of α, β, γ and δ, as in Ince's list."""
    sixth = y * (y - 1) * (y - x) / (x**2 * (x - 1) ** 2)
    return {
        "III": (z**2 / y - z / x, [y**2 / x, 1 / x, y**3, 1 / y]),
        "IV": (z**2 / (2 * y) + 3 * y**3 / 2 + 4 * x * y**2 + 2 * x**2 * y, [-2 * y, 1 / y]),
        "V": (
            (1 / (2 * y) + 1 / (y - 1)) * z**2 - z / x,
            [(y - 1) ** 2 * y / x**2, (y - 1) ** 2 / (x**2 * y), y / x, y * (y + 1) / (y - 1)],
        ),
        "VI": (
            (1 / y + 1 / (y - 1) + 1 / (y - x)) * z**2 / 2 - (1 / x + 1 / (x - 1) + 1 / (y - x)) * z,
            [sixth * part for part in (1, x / y**2, (x - 1) / (y - 1) ** 2, x * (x - 1) / (y - x) ** 2)],
        ),
    }


# For these constants the equation has a first integral, and is solved by quadratures.
_DEGENERATE: dict[str, Callable[[list[sp.Expr]], bool]] = {
    "III": lambda c: c[0] == c[2] == 0 or c[1] == c[3] == 0,
    "V": lambda c: c[2] == c[3] == 0,
}


def _in_standard_form(algebra: OnBranch) -> Transcendent | None:
    equation = algebra.instance.family.equation
    if algebra.instance.flow.is_autonomous or not algebra.instance.flow.poles:
        return None
    for name, (fixed, parts) in _standard_forms(*equation.variables).items():
        weights = fitted(lambda part: part, parts, equation.rhs - fixed, equation.variables, algebra.fraction)
        if weights is not None and not (name in _DEGENERATE and _DEGENERATE[name](weights)):
            return Transcendent(name, dict(zip(("alpha", "beta", "gamma", "delta"), weights)))
    return None
