"""Real and imaginary parts, for real symbols and up to the constant of a logarithm."""

import sympy as sp

from ..rings.fields import Fraction
from ..rings.polynomials import Poly, coefficients
from .expressions import as_fraction, quotient


def real_and_imaginary(expr: sp.Expr) -> tuple[sp.Expr, sp.Expr]:
    """Both parts. If i is caught inside another function, it stays there."""
    if not expr.has(sp.I):
        return expr, sp.S.Zero
    real, imaginary, images = rectangular_fractions(expr)
    return quotient(real, images), quotient(imaginary, images)


def rectangular_fractions(expr: sp.Expr) -> tuple[Fraction, Fraction, dict[str, sp.Expr]]:
    value, images = as_fraction(_rectangular(expr))
    unit = next((name for name, image in images.items() if image is sp.I), None)

    def halves(poly: Poly) -> list[Poly]:
        parts = [poly * 0, poly * 0]
        for power, part in enumerate(coefficients(poly, unit) if unit else [poly]):
            parts[power % 2] += part if power % 4 < 2 else -part
        return parts

    (a, b), (c, d) = halves(value.num), halves(value.den)
    size = c * c + d * d
    return value.field.ratio(a * c + b * d, size), value.field.ratio(b * c - a * d, size), images


def _rectangular(expr: sp.Expr) -> sp.Expr:
    """The same value, with i only in sums, products and integer powers."""
    if expr is sp.I or not expr.has(sp.I):
        return expr
    if expr.is_Add or expr.is_Mul or (expr.is_Pow and expr.exp.is_Integer):
        return expr.func(*map(_rectangular, expr.args))
    if isinstance(expr, sp.exp):
        return _exponential(expr.args[0])
    if expr.is_Pow:
        return _exponential(expr.exp * _rectangular(sp.log(expr.base)))
    if isinstance(expr, sp.log):
        real, imaginary = real_and_imaginary(expr.args[0])
        if real == 0 or imaginary == 0:
            return sp.log(real + imaginary)
        size = quotient(*as_fraction(real**2 + imaginary**2))
        return sp.log(size) / 2 + sp.I * sp.atan(quotient(*as_fraction(imaginary / real)))
    return expr


def _exponential(exponent: sp.Expr) -> sp.Expr:
    growth, angle = real_and_imaginary(exponent)
    return sp.exp(growth) * (sp.cos(angle) + sp.I * sp.sin(angle))
