"""Values of field elements and expressions at a point. They choose and count; they never certify a formula.

A rational value is computed exactly. Any other is a ball that is proved to hold it, so two values that
compare unequal are unequal. A ball counts as zero when it still holds zero at BITS bits, which is six
times the precision of the longest number that an equation may have.
"""

from __future__ import annotations

import os
import threading
from collections.abc import Iterable, Iterator, Mapping
from functools import cached_property, lru_cache
from math import prod
from random import Random
from typing import Any, TypeAlias

import sympy as sp
from flint import acb, acb_mat, acb_poly, arb, ctx, fmpq, fmpq_poly

from ...values import frozen
from ..rings.fields import Field, Fraction
from ..rings.polynomials import Poly, coefficients, names_of, occurring
from .unknown import OpenIntegral, UnknownFunction, modes

# An fmpq, or an acb that does not hold zero.
Number: TypeAlias = Any

BITS = 8192
ZERO = fmpq(0)
_CONSTANTS = {sp.I: lambda: acb(0, 1), sp.pi: acb.pi, sp.E: lambda: acb(1).exp()}
_METHODS = {"Ei": "ei", "LambertW": "lambertw", "Si": "si", "Ci": "ci", "sign": "sgn"}
_lock = threading.RLock()
if hasattr(os, "register_at_fork"):
    os.register_at_fork(before=_lock.acquire, after_in_parent=_lock.release, after_in_child=_lock.__init__)


class precision:
    """FLINT's precision is global, so threads take turns."""

    def __init__(self, bits: int = BITS) -> None:
        self._bits = bits

    def __enter__(self) -> None:
        _lock.acquire()
        self._before, ctx.prec = ctx.prec, self._bits

    def __exit__(self, *_: object) -> None:
        ctx.prec = self._before
        _lock.release()


def _snapped(value: Any) -> Number:
    """With an exact zero for each part whose ball holds zero, so that no ball straddles a branch cut."""
    if isinstance(value, fmpq):
        return value
    if not value.is_finite():
        raise ZeroDivisionError("a function is evaluated at a singular point")
    real, imaginary = (arb(0) if part.contains(0) else part for part in (value.real, value.imag))
    return ZERO if real.is_zero() and imaginary.is_zero() else acb(real, imaginary)


def total(terms: Iterable[Number]) -> Number:
    with precision():
        return _snapped(sum(terms, ZERO))


def ratio(top: Number, bottom: Number) -> Number:
    if not bottom:
        raise ZeroDivisionError("a denominator vanishes at this point")
    with precision():
        return _snapped(top / bottom)


def are_equal(first: Number, second: Number) -> bool:
    with precision():
        return not _snapped(first - second)


def is_real(value: Number) -> bool:
    return isinstance(value, fmpq) or bool(value.imag.is_zero())


def is_positive(value: Number) -> bool:
    return is_real(value) and bool((value if isinstance(value, fmpq) else value.real) > 0)


def nearest_fraction(value: Number, denominator: int) -> fmpq:
    """The multiple of 1/denominator that is nearest to the real part."""
    with precision():
        scaled = (acb(value).real * denominator + fmpq(1, 2)).mid()
        return fmpq(scaled.floor().fmpq().p, denominator)


def rank(rows: Iterable[Iterable[Number]]) -> int:
    """The rank of a matrix, by Gaussian elimination."""
    pending, found = [list(row) for row in rows], 0
    with precision():
        while pending:
            row = pending.pop()
            column = next((j for j, entry in enumerate(row) if entry), None)
            if column is not None:
                found += 1
                pending = [
                    [_snapped(a - b * other[column] / row[column]) for a, b in zip(other, row)]
                    for other in pending
                ]
    return found


def evaluate(expr: sp.Expr, values: Mapping[sp.Expr, Number]) -> Number:
    """The value on principal branches. Raises ZeroDivisionError at a pole."""
    with precision():
        return _value(expr, dict(values))


def _value(expr: sp.Expr, known: dict[sp.Expr, Number]) -> Number:
    if expr.is_Rational:
        return fmpq(int(expr.p), int(expr.q))
    if expr.is_Symbol or expr in known:
        return known[expr]
    known[expr] = _snapped(_computed(expr, known))
    return known[expr]


def _computed(expr: sp.Expr, known: dict[sp.Expr, Number]) -> Any:
    if expr in _CONSTANTS:
        return _CONSTANTS[expr]()
    if isinstance(expr, sp.CRootOf):
        candidates = simple_roots([_value(c / expr.poly.LC(), {}) for c in expr.poly.all_coeffs()[::-1]])
        estimate = acb(*(str(part) for part in expr.eval_approx(40).as_real_imag()))
        return min(candidates, key=lambda root: abs(root - estimate).mid())
    if not expr.args:
        raise ZeroDivisionError(f"{expr} is not a number")
    if isinstance(expr, OpenIntegral):
        return _value(expr.stand_in, known)
    parts = [_value(argument, known) for argument in expr.args]
    if isinstance(expr, UnknownFunction):
        terms = ((_value(weight, {}), _value(rate, {})) for weight, rate in modes(expr.stem))
        return sum((acb(rate * parts[0]).exp() * (weight * rate**expr.order) for weight, rate in terms), ZERO)
    if expr.is_Add:
        return sum(parts, ZERO)
    if expr.is_Mul:
        return prod(parts)
    if expr.is_Pow:
        return _power(*parts)
    if isinstance(expr, sp.Abs):
        return abs(parts[0]) if isinstance(parts[0], fmpq) else acb(abs(parts[0]))
    if isinstance(expr, sp.atan2):
        return acb(arb.atan2(*(acb(part).real for part in parts)))
    name = expr.func.__name__
    return getattr(acb(parts[0]), _METHODS.get(name, name))()


def _power(base: Number, exponent: Number) -> Any:
    if not base:
        if not is_positive(exponent):
            raise ZeroDivisionError("a denominator vanishes at this point")
        return ZERO
    if isinstance(exponent, fmpq) and exponent.q == 1:
        return base ** int(exponent.p)
    if isinstance(exponent, fmpq) and exponent.q == 2:
        return acb(base).sqrt() ** int(exponent.p)
    if isinstance(base, fmpq) and isinstance(exponent, fmpq):
        return _rational_power(base, exponent, ctx.prec)
    return acb(base) ** exponent


@lru_cache(maxsize=1024)
def _rational_power(base: fmpq, exponent: fmpq, _bits: int) -> Any:
    """The same few powers of the probe's coordinates are asked for again and again."""
    return acb(base) ** exponent


@frozen
class Sample:
    """Rational values for a field's free constants, and numbers for its roots."""

    field: Field
    free: Mapping[str, fmpq]
    roots: Mapping[str, Number]

    def __call__(self, value: Fraction | Poly) -> Number:
        if isinstance(value, Fraction):
            return ratio(self(value.num), self(value.den))
        if value.is_constant():
            return value.leading_coefficient() if value else ZERO
        return at_numbers(value, self._numbers)

    @cached_property
    def _numbers(self) -> dict[str, Number]:
        return {**self.free, **self.roots}

    @property
    def is_real(self) -> bool:
        return all(map(is_real, self.roots.values()))


def at_numbers(poly: Poly, numbers: Mapping[str, Number]) -> Number:
    """The value where each variable has its number, or else 0."""
    values = [numbers.get(name, ZERO) for name in names_of(poly.context())]
    balls = {place: value for place, value in enumerate(values) if type(value) is not fmpq}
    if not balls:
        return poly(*values)
    in_balls = poly.subs({place: values[place] for place, _ in occurring(poly) if place not in balls})
    if in_balls.is_constant():
        return in_balls.leading_coefficient() if in_balls else ZERO
    with precision():
        return total(
            prod((ball ** int(powers[place]) for place, ball in balls.items() if powers[place]), start=number)
            for powers, number in in_balls.terms()
        )


def samples_over(field: Field, free: Mapping[str, fmpq]) -> Iterator[Sample]:
    """Every way to give the roots values, apart from those at which two of them meet."""

    def completed(sample: Sample) -> Iterator[Sample]:
        if len(sample.roots) == len(field.roots):
            yield sample
            return
        name = field.roots[len(sample.roots)]
        for root in simple_roots([sample(part) for part in coefficients(field.minimal[name], name)]):
            yield from completed(Sample(field, free, {**sample.roots, name: root}))

    return completed(Sample(field, free, {}))


def simple_roots(parts: list[Number]) -> list[Number]:
    """The roots of a monic polynomial, lowest coefficient first, real ones first. Empty if two meet."""
    with precision():
        if len(parts) == 2:
            return [-parts[0]]
        is_rational = all(isinstance(part, fmpq) for part in parts)
        if not (fmpq_poly(parts).discriminant() if is_rational else _discriminant(parts)):
            return []
        found: list[Any] = []
        if is_rational:
            rest = fmpq_poly(parts)
            for root, _ in rest.roots():
                found.append(root)
                rest //= fmpq_poly([-root, 1])
            parts = rest.coeffs()
        if len(parts) == 3 and not parts[1]:
            found += [sign * acb(-parts[0]).sqrt() for sign in (1, -1)]
        elif len(parts) > 1:
            found += acb_poly(parts).roots(tol=arb(2) ** -(BITS * 3 // 4), maxprec=4 * BITS)
        return sorted(map(_snapped, found), key=_real_and_large_first)


def _real_and_large_first(root: Number) -> tuple[bool, float, float]:
    return not is_real(root), -float(acb(root).real), float(acb(root).imag)


def _discriminant(parts: list[Number]) -> Number:
    """Up to a factor: the determinant of Sylvester's matrix for the polynomial and its derivative."""
    slope = [part * power for power, part in enumerate(parts)][1:]
    size = len(parts) + len(slope) - 2
    rows = [
        [*[0] * shift, *row, *[0] * (size - shift - len(row))]
        for row in (parts, slope)
        for shift in range(size - len(row) + 1)
    ]
    return _snapped(acb_mat(rows).det())


def random_samples(field: Field, seed: int = 0) -> Iterator[Sample]:
    """Points with no special property, in all likelihood."""
    random = Random(seed)
    while True:
        yield from samples_over(
            field, {n: fmpq(random.randrange(10**9, 2 * 10**9), 10**9 + 7) for n in field.free}
        )
