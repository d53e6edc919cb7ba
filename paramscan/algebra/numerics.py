"""High-precision values of field elements and expressions. They choose and count; they never certify."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from random import Random
from typing import Any, TypeAlias

import mpmath
import sympy as sp
from flint import fmpq

from .fields import Field, Fraction
from .polynomials import Poly, coefficients, with_values

Number: TypeAlias = Any
mp = mpmath.mp.clone()
mp.dps = 80
TINY = mp.mpf(10) ** -30


def total(terms: list[Number]) -> Number:
    """A sum, taken as exactly zero when it cancels far below its terms."""
    result = mp.fsum(terms)
    return result if abs(result) > TINY * max(map(abs, terms), default=0) else mp.zero


def is_real(value: Number) -> bool:
    return bool(abs(mp.im(value)) <= TINY * abs(value))


def evaluate(expr: sp.Expr, values: Mapping[sp.Expr, Number]) -> Number:
    """The value on principal branches. Raises ZeroDivisionError at a pole."""
    if expr.is_Rational:
        return mp.mpf(expr.p) / expr.q
    if expr.is_Symbol:
        return values[expr]
    if expr.is_Add:
        return total([evaluate(term, values) for term in expr.args])
    if expr.is_Mul:
        return mp.fprod(evaluate(factor, values) for factor in expr.args)
    if expr.is_Pow:
        return evaluate(expr.base, values) ** (
            int(expr.exp) if expr.exp.is_Integer else evaluate(expr.exp, values)
        )
    if isinstance(expr, sp.Function):
        value = getattr(mp, expr.func.__name__.lower())(*(evaluate(a, values) for a in expr.args))
        # The sine of a rounded multiple of π is a zero, not a small number.
        return mp.zero if isinstance(expr, sp.sin | sp.cos) and abs(value) < TINY**2 else value
    real, imaginary = expr.evalf(mp.dps).as_real_imag()
    return mp.mpc(str(real), str(imaginary)) if imaginary else mp.mpf(str(real))


@dataclass(frozen=True)
class Sample:
    """Rational values for a field's free constants, and numbers for its roots."""

    field: Field
    free: Mapping[str, fmpq]
    roots: Mapping[str, Number]

    def __call__(self, value: Fraction | Poly) -> Number:
        if isinstance(value, Fraction):
            return self(value.num) / self(value.den)
        roots = [self.roots.get(name, 0) for name in self.field.minimal]
        return total(
            [
                mp.fprod(root ** int(power) for root, power in zip(roots, powers)) * int(c.p) / int(c.q)
                for powers, c in (with_values(value, self.free) if self.free else value).terms()
            ]
        )

    @property
    def is_real(self) -> bool:
        return all(map(is_real, self.roots.values()))


def samples_over(field: Field, free: Mapping[str, fmpq]) -> list[Sample]:
    """Every way to give the roots values, apart from those at which two of them meet."""
    found = [Sample(field, free, {})]
    for name in field.roots:
        found = [
            Sample(field, free, {**sample.roots, name: root})
            for sample in found
            for root in simple_roots([sample(part) for part in coefficients(field.minimal[name], name)])
        ]
    return found


def simple_roots(parts: list[Number]) -> list[Number]:
    """The roots of a monic polynomial, real ones first. Empty if two of them meet."""
    if len(parts) == 2:
        return [-parts[0]]
    if len(parts) == 3 and not parts[1]:
        return [mp.sqrt(-parts[0]), -mp.sqrt(-parts[0])] if parts[0] else []
    companion = mp.zeros(len(parts) - 1)
    for j, part in enumerate(parts[:-1]):
        companion[j, len(parts) - 2] = -part
        if j:
            companion[j, j - 1] = 1
    found = [mp.re(r) if is_real(r) else r for r in mp.eig(companion, right=False)]
    found = [root if abs(root) > TINY * max(map(abs, found)) else mp.zero for root in found]
    if any(abs(a - b) < mp.mpf(10) ** -10 for j, a in enumerate(found) for b in found[:j]):
        return []
    return sorted(found, key=lambda root: (float(abs(mp.im(root))), -float(mp.re(root)), float(mp.im(root))))


def random_samples(field: Field, seed: int = 0) -> Iterator[Sample]:
    """Points with no special property, in all likelihood."""
    random = Random(seed)
    while True:
        yield from samples_over(
            field, {n: fmpq(random.randrange(10**9, 2 * 10**9), 10**9 + 7) for n in field.free}
        )
