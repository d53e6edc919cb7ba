"""Other readings of a formula that is not real and finite throughout. Each is a candidate, to be verified."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

import sympy as sp

from ..algebra.symbolic.expressions import product, size, tidy_products
from ..algebra.symbolic.trees import atoms
from ..model.on_branch import OnBranch
from .bounded import Profile
from .substitutions import W

# To rebuild a longer formula, SymPy may spend minutes on whether its parts are real.
_LONGEST = 80


def on_other_sheets(algebra: OnBranch, profile: Profile, time: sp.Symbol) -> Iterator[Profile]:
    """With the real value of an odd root, continued through a branch point, or half a period later."""
    formula = profile.formula
    if size(formula) > _LONGEST:
        return
    powers = (power for power in atoms(formula, sp.Pow) if power.exp.is_Rational and power.has(time))
    odd = {p: sp.S.NegativeOne**p.exp.p * (-p.base) ** p.exp for p in powers if p.exp.q % 2 and p.exp.q > 1}
    if odd and not any(profile.ends):
        yield replace(profile, formula=formula.xreplace(odd))
    waves = [wave for wave in atoms(formula, sp.cosh, sp.exp, sp.tanh) if wave.has(time)]
    if len(waves) == 1:
        (wave,) = waves
        if isinstance(wave, sp.cosh):
            yield from _kinks(algebra, formula.xreplace({wave: W}), wave.args[0], profile.ends[0])
        shifted = 1 / wave if isinstance(wave, sp.tanh) else -wave
        yield replace(profile, formula=tidy_products(formula.xreplace({wave: shifted})))


def _kinks(algebra: OnBranch, formula: sp.Expr, angle: sp.Expr, end: sp.Expr) -> Iterator[Profile]:
    """A formula in W = cosh(angle) that seems to turn back at W = 1 may pass through 0 or π there."""
    if not isinstance(formula, sp.acos):
        if (root := _odd_root(algebra, formula**2, angle)) is not None:
            yield Profile(root, (-end, end))
        return
    (cosine,) = formula.args
    for middle, side in ((sp.S.Zero, 1), (sp.pi, -1)):  # tan²(y/2) = (1 − cos y)/(1 + cos y)
        if (root := _odd_root(algebra, (1 - side * cosine) / (1 + side * cosine), angle)) is not None:
            yield Profile(middle + 2 * sp.atan(root), (2 * middle - end, end))


def _odd_root(algebra: OnBranch, square: sp.Expr, angle: sp.Expr) -> sp.Expr | None:
    """The root that changes sign with the angle, by cosh θ − 1 = 2 sinh²(θ/2) = (cosh θ + 1) tanh²(θ/2)."""
    parts = algebra.factors(square, W)
    if (W - 1, 1) not in parts:
        return None
    odd, weight = (sp.tanh(angle / 2), W + 1) if (W + 1, -1) in parts else (sp.sinh(angle / 2), 2)
    constant, shape = algebra.normal(square * weight / (W - 1)).as_independent(W, as_Add=False)
    side = algebra.sign(constant)
    divisor = algebra.collected(side / shape, [W]).xreplace({W: sp.cosh(angle)})
    return tidy_products(product(algebra.root(side * constant), odd, 1 / sp.sqrt(divisor)))
