"""For which parameters a formula is real and finite at every time, as a front or a pulse must be.

Each radicand must be positive throughout, and no divisor may vanish. They are products of factors A + B·wⁿ,
where the wave w is a cosh, an exp, a tanh or the time. Such a factor keeps its sign exactly if it has one
sign at both ends of the range of wⁿ.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace

import sympy as sp

from ..algebra.rings.fields import Fraction
from ..algebra.rings.polynomials import Poly
from ..algebra.symbolic.numerics import Sample, evaluate, is_positive
from ..algebra.symbolic.trees import atoms
from ..errors import GaveUp
from ..model.instance import Instance
from ..model.on_branch import OnBranch
from ..values import frozen
from .substitutions import W


@frozen
class Range:
    """The `polys` are positive. The `margins` are too, and hold roots that the set's field lacks."""

    polys: tuple[Poly, ...] = ()
    margins: tuple[sp.Expr, ...] = ()

    def holds_at(self, instance: Instance, sample: Sample) -> bool:
        """Only the margins are tested: the polynomials belong to the instance's region."""
        numbers = instance.numbers(sample) if self.margins else {}
        try:
            return all(is_positive(evaluate(margin, numbers)) for margin in self.margins)
        except ZeroDivisionError:
            return False


@frozen
class Profile:
    """y = formula. `ends` are its limits at the two infinities, in either order, where it is `bounded`."""

    formula: sp.Expr
    ends: tuple[sp.Expr, ...] = ()
    bounded: Range = Range()


def bounded_range(algebra: OnBranch, formula: sp.Expr, time: sp.Symbol) -> Range | None:
    """None if there are no such parameters, or if the formula has another shape."""
    signs = _Signs(algebra, time)
    try:
        for part in sorted(atoms(formula, sp.Pow, sp.log), key=sp.default_sort_key):
            if isinstance(part, sp.log) or not part.exp.is_Integer:
                signs.positive.append(signs.constant_like(part.args[0]))
            elif part.exp.is_negative:
                signs.constant_like(part.base)
        for angle in sorted(atoms(formula, sp.asin, sp.acos), key=sp.default_sort_key):
            signs.positive += [signs.constant_like(1 + side * angle.args[0]) for side in (1, -1)]
        return _decided(algebra, signs.positive, signs.ratios)
    except GaveUp:  # The formula is still listed, but as neither a front nor a pulse.
        return None


@dataclass
class _Signs:
    """Collects the constants that must be `positive`, and the `ratios` that must exceed −1."""

    algebra: OnBranch
    time: sp.Symbol
    positive: list[sp.Expr] = field(default_factory=list)
    ratios: list[sp.Expr] = field(default_factory=list)

    def constant_like(self, expr: sp.Expr) -> sp.Expr:
        """A constant with the sign that the expression keeps, if all that is collected holds."""
        if not expr.has(self.time):
            return expr
        if expr.is_Mul:
            return sp.Mul(*map(self.constant_like, expr.args))
        if expr.is_Pow and expr.exp.is_Integer:
            return self.constant_like(expr.base) ** (expr.exp % 2)
        if expr.is_Pow or isinstance(expr, sp.cosh | sp.exp):
            return sp.S.One
        waves = [wave for wave in atoms(expr, sp.cosh, sp.exp, sp.tanh) if wave.has(self.time)] or [self.time]
        rational = expr.xreplace({waves[0]: W})
        if rational.has(self.time):
            raise GaveUp
        monic = sp.S.One
        for factor, power in self.algebra.factors(rational, W):
            monic *= (factor / self._dominant_term(factor, waves[0])) ** power
        if (constant := self.algebra.normal(rational / monic)).has(W):
            raise GaveUp
        return constant

    def _dominant_term(self, factor: sp.Expr, wave: sp.Expr) -> sp.Expr:
        """The one of A and B that has the sign of A + B·wⁿ."""
        parts = self.algebra.polynomial(factor, W)
        if parts is None or any(part != 0 for part in parts[1:-1]):
            raise GaveUp
        first, last, is_even = parts[0], parts[-1], len(parts) % 2 == 1
        if isinstance(wave, sp.cosh):  # wⁿ ≥ 1
            self.ratios.append(first / last)
            return last
        if first == 0 and isinstance(wave, sp.exp):
            return last
        if first == 0 or not (is_even or isinstance(wave, sp.exp | sp.tanh)):
            raise GaveUp
        if isinstance(wave, sp.tanh):  # wⁿ never reaches ±1, so the factor may vanish there.
            ends = [last / first] if is_even else [last / first, -last / first]
            self.ratios += [ratio for ratio in ends if not self.algebra.is_zero(ratio + 1)]
        else:  # wⁿ takes every positive value.
            self.positive.append(first / last)
        return first


def _decided(algebra: OnBranch, positive: Sequence[sp.Expr], ratios: Sequence[sp.Expr]) -> Range | None:
    values, margins = list[Fraction](), list[sp.Expr]()

    def require(expr: sp.Expr) -> None:
        if (value := algebra.instance.constant(_without_roots(expr))) is None:
            margins.append(expr)
        else:
            values.append(value)

    for expr in dict.fromkeys(positive):
        require(expr)
    for ratio in dict.fromkeys(map(algebra.normal, ratios)):
        inside = algebra.instance.restricted(_polys(values))
        sign, excess = inside.constant(_without_roots(ratio)), inside.constant(algebra.normal(1 - ratio**2))
        if inside.constant(ratio) is not None or sign is None or excess is None:
            require(1 + ratio)
        elif inside.is_negative(sign):
            values.append(excess)
        elif not (inside.is_negative(-sign) or (excess and inside.is_negative(-excess))):
            margins.append(1 + ratio)
    if not all(values) or any((value.number() or 0) < 0 for value in values):
        return None
    found = Range(_polys(values), tuple(margins))
    inside = algebra.instance.restricted(found.polys)
    if inside.region.is_dense is False:
        return None
    if margins:  # Raises GaveUp if no point is found.
        inside.region.witness(lambda sample: inside.region.holds(sample) and found.holds_at(inside, sample))
    return replace(found, margins=tuple(margin for margin in margins if margin.free_symbols))


def _polys(values: Iterable[Fraction]) -> tuple[Poly, ...]:
    return tuple(value.num * value.den for value in values if value and value.number() is None)


def _without_roots(expr: sp.Expr) -> sp.Expr:
    """With the same sign, since every radicand is required to be positive."""
    return sp.Mul(
        *(factor for factor in sp.Mul.make_args(expr) if not factor.is_Pow or factor.exp.is_Integer)
    )
