"""Algebra on expressions whose parameters are tied by a branch's conditions."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from functools import cache, cached_property, lru_cache
from typing import Any

import sympy as sp
from flint import acb

from ..algebra.ideals.real import any_nonzero
from ..algebra.rings.fields import Fraction
from ..algebra.rings.polynomials import Poly, collect, degrees, pseudo_remainder, square_part
from ..algebra.symbolic.expressions import (
    as_fraction,
    expanded,
    factored,
    product,
    quotient,
    size,
    tidy_products,
)
from ..algebra.symbolic.functions import approximate, is_nearly_real, mp
from ..algebra.symbolic.numerics import Number, precision
from ..algebra.symbolic.trees import atoms
from ..errors import GaveUp
from .instance import Instance

Images = dict[str, sp.Expr]


@dataclass(frozen=True, eq=False)
class OnBranch:
    """On 2c² = 9, this takes c²/9 − 1/2 for zero. Any other symbol is free."""

    instance: Instance

    @cached_property
    def _images(self) -> Images:
        return dict(self.instance.writer(self.instance.point.field).images)

    @cached_property
    def fraction(self) -> Callable[[sp.Expr], tuple[Fraction, Images]]:
        return cache(self._fraction)

    @cached_property
    def normal(self) -> Callable[[sp.Expr], sp.Expr]:
        """Cancelled and factored."""
        return cache(self._normal)

    def _fraction(self, expr: sp.Expr) -> tuple[Fraction, Images]:
        field = self.instance.point.field
        value, images = as_fraction(expr, field, self.instance.values)
        if field.tower and set(degrees(value.den)).isdisjoint(images):
            value = value.tidy()
        return value, {**self._images, **images}

    def _normal(self, expr: sp.Expr) -> sp.Expr:
        if expr.is_Rational:
            return expr
        value, images = self.fraction(expr)
        powers = [*degrees(value.num).items(), *degrees(value.den).items()]
        if any(power > 1 and _is_root(images[name]) for name, power in powers):
            # Writing the sums out squares the roots away.
            value, images = self.fraction(expanded(value.num, images) / expanded(value.den, images))
        return quotient(_without_unit_circles(value, images), images)

    def _cancelled(self, expr: sp.Expr) -> tuple[Fraction, Images]:
        """A rational function of symbols needs no round trip through its factored form."""
        value, images = self.fraction(expr)
        is_plain = all(image.is_Symbol for image in images.values())
        return (value, images) if is_plain else self.fraction(self.normal(expr))

    def shortest(self, expr: sp.Expr) -> sp.Expr:
        """Factored, or as a sum of terms, whichever is shorter."""
        forms = [self.normal(expr)]
        if not forms[0].is_Rational:
            value, images = self.fraction(forms[0])
            if len(value.den) == 1:
                inverse, terms = (
                    1 / expanded(value.den, images),
                    sp.Add.make_args(expanded(value.num, images)),
                )
                forms.append(sp.Add(*(term * inverse for term in terms)))
        return min(map(tidy_products, forms), key=size)

    def collected(self, expr: sp.Expr, symbols: Iterable[sp.Symbol]) -> sp.Expr:
        """A sum over the monomials in whatever holds these symbols, if the denominator is one too."""
        value, images = self._cancelled(expr)
        symbols = tuple(symbols)
        names = [name for name in sorted(value.variables()) if images[name].has(*symbols)]
        bottom = collect(value.den, names)
        if len(bottom) > 1:
            return quotient(value, images)
        ((lowest, divisor),) = bottom.items()
        terms = []
        for powers, part in collect(value.num, names).items():
            monomial = sp.Mul(*(images[n] ** (power - low) for n, power, low in zip(names, powers, lowest)))
            terms.append(product(quotient(value.field.ratio(part, divisor), images), monomial))
        return tidy_products(sp.Add(*terms))

    def with_own_exponents(self, expr: sp.Expr) -> sp.Expr:
        """On n = 2, yⁿ is y², and no longer an opaque part."""
        powers = (part for part in atoms(expr, sp.Pow, sp.exp) if part.exp.free_symbols)
        return expr.xreplace({part: part.base ** self.normal(part.exp) for part in powers})

    def is_zero(self, expr: sp.Expr) -> bool:
        return expr == 0 or (not expr.is_Rational and self.instance.vanishes(expr))

    def powers(self, expr: sp.Expr, symbol: sp.Symbol) -> dict[int, sp.Expr] | None:
        """The non-zero coefficients of a Laurent polynomial in the symbol. None if it is not one."""
        value, images = self._cancelled(expr)
        holders = [name for name in value.variables() if images[name].has(symbol)]
        if not holders:
            return {0: quotient(value, images)} if value else {}
        if [images[name] for name in holders] != [symbol] or len(bottom := collect(value.den, holders)) > 1:
            return None
        (((lowest,), divisor),) = bottom.items()
        return {
            power - lowest: quotient(value.field.ratio(part, divisor), images)
            for (power,), part in collect(value.num, holders).items()
        }

    def polynomial(self, expr: sp.Expr, symbol: sp.Symbol) -> list[sp.Expr] | None:
        """The coefficients, lowest first."""
        powers = self.powers(expr, symbol)
        if powers is None or min(powers, default=0) < 0:
            return None
        return [powers.get(power, sp.S.Zero) for power in range(max(powers, default=0) + 1)]

    def factors(self, expr: sp.Expr, symbol: sp.Symbol) -> list[tuple[sp.Expr, int]]:
        """The factors that hold the symbol, with their powers. Those of the denominator are negative."""
        pairs = (factor.as_base_exp() for factor in sp.Mul.make_args(self.normal(expr)))
        return [(base, int(power)) for base, power in pairs if base.has(symbol) and power.is_Integer]

    def linear_roots(self, expr: sp.Expr, symbol: sp.Symbol) -> list[tuple[sp.Expr, int]]:
        """The zeros and poles that need no radical, with their orders."""
        lines = ((self.polynomial(base, symbol), power) for base, power in self.factors(expr, symbol))
        return [(self.normal(-line[0] / line[1]), power) for line, power in lines if line and len(line) == 2]

    def root(self, expr: sp.Expr) -> sp.Expr:
        """A square root, with squares taken out. It is the positive one at typical values."""
        value, images = self.fraction(self.normal(expr))
        if not value:
            return sp.S.Zero
        (top, upper), (bottom, lower) = square_part(value.num), square_part(value.den)
        if self.sign(factored(lower, images)) < 0:
            upper, lower = -upper, -lower
        outside = quotient(value.field.ratio(top, bottom), images)
        above, below = _written(upper, images), _written(lower, images)
        radical = sp.sqrt(above) / sp.sqrt(below) if above.is_positive else sp.sqrt(above / below)
        return product(self.sign(outside) * outside, radical)

    @cached_property
    def typical(self) -> dict[sp.Expr, Any]:
        """A point of the branch, real and with positive parameters where it can be."""
        instance, field = self.instance, self.instance.point.field
        groups = [[value] for value in instance.values.values() if value]
        try:
            numbers = instance.numbers(
                instance.region.witness(
                    lambda sample: all(any_nonzero(sample, group) for group in groups),
                    [*map(field, field.free)],
                    typical=True,
                )
            )
        except GaveUp:  # Typical values only choose between formulas that are all verified.
            numbers = instance.generic_numbers
        return {symbol: _rounded(number) for symbol, number in numbers.items()}

    def point(self, *exprs: sp.Basic) -> dict[sp.Expr, Any]:
        """The typical point, with a small positive number for each other symbol. Its name decides which."""
        others = {symbol for expr in exprs for symbol in atoms(expr, sp.Symbol)}
        small = {symbol: mp.mpf(31 + sum(symbol.name.encode()) * 7 % 23) / 101 for symbol in others}
        return {**small, **self.typical}

    def value(self, expr: sp.Expr, given: Mapping[sp.Expr, Any] | None = None) -> Any:
        return approximate(expr, {**self.point(expr), **(given or {})})

    def sign(self, expr: sp.Expr) -> int:
        """The sign at the typical point, and 1 if the value is not real."""
        if expr.is_Rational:
            return int(sp.sign(expr))
        value = self.value(expr)
        return -1 if is_nearly_real(value) and mp.re(value) < 0 else 1


@lru_cache(maxsize=64)
def on_branch(instance: Instance) -> OnBranch:
    """Successive tasks on one set meet the same formulas, and so share what was worked out about them."""
    return OnBranch(instance)


def _rounded(number: Number) -> Any:
    with precision(128):
        ball = acb(number)
        real, imaginary = (mp.mpf(part.mid().str(35, radius=False)) for part in (ball.real, ball.imag))
    return mp.mpc(real, imaginary) if imaginary else real


def _is_root(image: sp.Expr) -> bool:
    return bool(image is sp.I or (image.is_Pow and image.exp.is_Rational))


def _written(poly: Poly, images: Images) -> sp.Expr:
    return min(expanded(poly, images), factored(poly, images), key=size)


def _without_unit_circles(value: Fraction, images: Images) -> Fraction:
    """With sin² + cos² = 1 and cosh² − sinh² = 1 applied wherever that removes terms."""
    field, names = value.field, {image: name for name, image in images.items()}
    for odd, name in names.items():
        even = {sp.sin: sp.cos, sp.sinh: sp.cosh}.get(odd.func)
        if even is not None and (partner := names.get(even(*odd.args))) is not None:
            relation = (field(partner) ** 2 + field(name) ** 2 * (1 if even is sp.cos else -1) - 1).num
            options = (
                field.ratio(*(pseudo_remainder(poly, relation, n) for poly in (value.num, value.den)))
                for n in ((name, partner) if even is sp.cos else (partner,))
            )
            value = min(value, *options, key=lambda option: len(option.num) + len(option.den))
    return value
