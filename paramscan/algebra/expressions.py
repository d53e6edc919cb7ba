"""Conversion between SymPy expressions and field elements."""

from collections.abc import Callable, Mapping
from functools import lru_cache

import sympy as sp
from flint import fmpq

from .fields import Field, Fraction
from .polynomials import Poly, degrees, factorisation, move, ring_of


def rational(number: fmpq) -> sp.Rational:
    return sp.Rational(int(number.p), int(number.q))


def expanded(poly: Poly, images: Mapping[str, sp.Expr]) -> sp.Expr:
    """The polynomial as a sum of terms, with an expression for each variable."""
    used = list(degrees(poly))
    if not used:
        return rational(poly.leading_coefficient()) if poly else sp.S.Zero
    bases = [images[name] for name in used]
    return sp.Add(
        *(
            sp.Mul(rational(number), *(base ** int(power) for base, power in zip(bases, powers) if power))
            for powers, number in move(poly, ring_of(used)).terms()
        )
    )


def product(*parts: sp.Expr) -> sp.Expr:
    """A product in which a number is not spread over a lone sum, unless it is a sign."""
    number, rest = sp.S.One, []
    for part in parts:
        coefficient, factor = part.as_coeff_Mul()
        number *= coefficient
        rest.append(factor)
    body = sp.Mul(*rest)
    return sp.Mul(number, body, evaluate=False) if body.is_Add and abs(number) != 1 else number * body


def factored(poly: Poly, images: Mapping[str, sp.Expr]) -> sp.Expr:
    if len(poly) < 2:
        return expanded(poly, images)
    parts = factorisation(poly)
    number = poly.leading_coefficient()
    for part, power in parts:
        number /= part.leading_coefficient() ** power
    return product(rational(number), *(expanded(part, images) ** power for part, power in parts))


def quotient(value: Fraction, images: Mapping[str, sp.Expr]) -> sp.Expr:
    """The element with its numerator and denominator factored."""
    number, bottom = factored(value.den, images).as_coeff_Mul()
    return product(factored(value.num, images), 1 / number, 1 / bottom)


def to_fraction(expr: sp.Expr, field: Field, atom: Callable[[sp.Expr], Fraction]) -> Fraction:
    """Evaluate sums, products and integer powers in the field. `atom` gives the value of anything else."""
    if expr.is_Rational:
        return field(fmpq(int(expr.p), int(expr.q)))
    if expr.is_Add:
        by_denominator: dict[str, Fraction] = {}
        for term in expr.args:
            value = to_fraction(term, field, atom)
            if (other := by_denominator.get(key := str(value.den))) is not None:
                value = Fraction(field, value.num + other.num, value.den)
            by_denominator[key] = value
        return sum(by_denominator.values(), field(0))
    if expr.is_Mul:
        result = field(1)
        for factor in expr.args:
            result *= to_fraction(factor, field, atom)
        return result
    if expr.is_Pow and expr.exp.is_Integer:
        return to_fraction(expr.base, field, atom) ** int(expr.exp)
    return atom(expr)


@lru_cache(maxsize=20_000)
def derivative(expr: sp.Expr, symbol: sp.Symbol) -> sp.Expr:
    """What expr.diff gives, without the bookkeeping that makes it several times slower."""
    if not expr.args:
        return sp.S.One if expr == symbol else sp.S.Zero
    if isinstance(expr, sp.Integral | sp.CRootOf) or not (
        expr.is_Add or expr.is_Mul or expr.is_Pow or len(expr.args) == 1
    ):
        return expr.diff(symbol)
    inner = [derivative(argument, symbol) for argument in expr.args]
    if expr.is_Add:
        return sp.Add(*inner)
    if expr.is_Mul:
        return sp.Add(
            *(
                sp.Mul(*expr.args[:j], d, *expr.args[j + 1 :])
                for j, d in enumerate(inner)
                if d is not sp.S.Zero
            )
        )
    if all(part is sp.S.Zero for part in inner):
        return sp.S.Zero
    if expr.is_Pow and inner[1] is sp.S.Zero:
        return sp.Mul(expr.exp, expr.base ** (expr.exp - 1), inner[0])
    return expr.diff(symbol) if expr.is_Pow else expr.fdiff() * inner[0]


def opaque_parts(expr: sp.Expr) -> set[sp.Expr]:
    """The subexpressions at which `to_fraction` asks for an atom."""
    if expr.is_Add or expr.is_Mul:
        return set().union(*map(opaque_parts, expr.args))
    if expr.is_Pow and expr.exp.is_Integer:
        return opaque_parts(expr.base)
    return set() if expr.is_Rational else {expr}


def as_fraction(expr: sp.Expr) -> tuple[Fraction, dict[str, sp.Expr]]:
    """The expression as a rational function of its opaque parts, and the part that each variable names."""
    parts = sorted(opaque_parts(expr), key=sp.default_sort_key)
    names = {part: f"g{j}" for j, part in enumerate(parts)}
    field = Field(tuple(names.values()))
    return to_fraction(expr, field, lambda part: field(names[part])), {n: p for p, n in names.items()}


def simplified(expr: sp.Expr) -> sp.Expr:
    """Cancelled and factored, with every function and radical left as it is."""
    return quotient(*as_fraction(expr))
