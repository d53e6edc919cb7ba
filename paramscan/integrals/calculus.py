"""Antiderivatives and inverses of SymPy expressions by bounded methods. Callers verify what they build."""

from __future__ import annotations

from itertools import count

import sympy as sp

from ..algebra.expressions import as_fraction, derivative, expanded, opaque_parts, quotient, simplified
from ..algebra.fields import Fraction
from ..algebra.polynomials import coefficients, collect, square_part
from ..algebra.primitives import Condition, Fit, Primitive, monomials_like
from ..equation.instance import Writer
from .forms import Forms
from .quadrature import integrate

_INVERSES = {sp.log: sp.exp, sp.exp: sp.log, sp.atan: sp.tan, sp.atanh: sp.tanh}


def antiderivative(expr: sp.Expr, variable: sp.Symbol) -> sp.Expr:
    """In closed form for rational and hyperexponential terms where there is one; otherwise an Integral."""
    value, images = as_fraction(expr)
    moving = [name for name, image in images.items() if image.has(variable) and image != variable]
    if len(collect(value.den, moving)) > 1:
        return _in_one_exponential(expr, variable) or _unevaluated(expr, variable)
    terms = []
    for powers, part in collect(value.num, moving).items():
        term = quotient(value.field.ratio(part, value.den), images)
        term *= sp.Mul(*(images[name] ** power for name, power in zip(moving, powers)))
        terms.append(_hyperexponential(term, variable) or _unevaluated(term, variable))
    if sum(term.has(sp.Integral) for term in terms) > 1:
        return _unevaluated(expr, variable)
    return sp.Add(*terms)


def _unevaluated(expr: sp.Expr, variable: sp.Symbol) -> sp.Expr:
    constant, function = simplified(expr).as_independent(variable, as_Add=False)
    return constant * sp.Integral(function, variable)


def _in_x(exprs: list[sp.Expr], variable: sp.Symbol) -> tuple[list[Fraction], Writer] | None:
    """Rational functions of the variable as functions of the field's x."""
    marker = sp.Dummy()
    value, images = as_fraction(sp.Add(variable, *(e * marker ** (j + 1) for j, e in enumerate(exprs))))
    if any(image.has(variable) and image != variable for image in images.values()):
        return None
    names, field = {image: name for name, image in images.items()}, value.field
    parts = coefficients(value.num, names[marker])[1:] if marker in names else []
    parts += [field.ring.constant(0)] * (len(exprs) - len(parts))
    found = [field.ratio(part, value.den).at(field, {names[variable]: field("x")}) for part in parts]
    return found, Writer({**images, "x": variable, "y": sp.S.One, "z": sp.S.One}, {})


def _hyperexponential(term: sp.Expr, variable: sp.Symbol) -> sp.Expr | None:
    factors = sp.Mul.make_args(term)
    weight = sp.Mul(*(f for f in factors if any(p.has(variable) for p in opaque_parts(f) - {variable})))
    converted = _in_x(
        [term / weight, simplified(sp.expand_mul(derivative(weight, variable) / weight))], variable
    )
    if converted is None:
        return None
    (rational, rate), write = converted
    zero = rational * 0
    if not rate:
        found = integrate(Primitive(zero), [rational, zero, zero])
        return found and weight * Forms(write, _unused("s", term)).antiderivative(found)
    monomials = [m for m in monomials_like([rational.num * rate.den, rational.den], 1) if not any(m[1:])]
    body = Fit([Condition([zero + 1, zero, zero], rational, rate)], monomials, (), rational.den).solution()
    return body and weight * write(body.rational)


def _in_one_exponential(expr: sp.Expr, variable: sp.Symbol) -> sp.Expr | None:
    moving = [part for part in opaque_parts(expr) if part.has(variable)]
    if len(moving) != 1 or not isinstance(moving[0], sp.exp):
        return None
    rate, new = derivative(moving[0].args[0], variable), sp.Dummy()
    found = (
        None
        if rate.has(variable)
        else _hyperexponential(simplified(expr.xreplace({moving[0]: new}) / new / rate), new)
    )
    return found and found.xreplace({sp.log(new): moving[0].args[0]}).xreplace({new: moving[0]})


def exponential_of(expr: sp.Expr) -> sp.Expr:
    """exp(expr), with each multiple of a logarithm as a power."""
    factors = []
    for term in sp.Add.make_args(sp.expand_mul(expr, deep=False)):
        logs = [factor for factor in sp.Mul.make_args(term) if isinstance(factor, sp.log)]
        factors.append(logs[0].args[0] ** (term / logs[0]) if len(logs) == 1 else sp.exp(term))
    return sp.Mul(*factors)


def solved_for(expr: sp.Expr, symbol: sp.Symbol, level: sp.Expr) -> sp.Expr | None:
    """One root of expr = level, if that is linear, quadratic or binomial in one function of the symbol."""
    if (direct := _peeled(expr, symbol, level)) is not None:
        return direct
    value, images = as_fraction(expr - level)
    holders = [name for name, image in images.items() if image.has(symbol)]
    if len(holders) != 1:
        return None
    parts, holder = coefficients(value.num, holders[0]), images[holders[0]]
    if len(parts) < 2:
        return None
    if not any(parts[1:-1]):
        root = _spread(value.field.ratio(-parts[0], parts[-1]), images) ** sp.Rational(1, len(parts) - 1)
    elif len(parts) == 3:
        square, rest = square_part(parts[1] ** 2 - 4 * parts[0] * parts[2])
        centre, scale = (value.field.ratio(top, 2 * parts[2]) for top in (-parts[1], square))
        if len(scale.num) == len(scale.den) == 1:
            scale, radicand = scale**0, scale**2 * rest
        else:
            radicand = value.field(rest)
        root = _spread(centre, images) + quotient(scale, images) * sp.sqrt(_spread(radicand, images))
    else:
        return None
    if holder == symbol:
        return root
    if holder.is_Pow and not holder.exp.has(symbol):
        return solved_for(holder.base, symbol, root ** (1 / holder.exp))
    return (
        solved_for(holder.args[0], symbol, _INVERSES[holder.func](root)) if holder.func in _INVERSES else None
    )


def _peeled(expr: sp.Expr, symbol: sp.Symbol, level: sp.Expr) -> sp.Expr | None:
    """Undo sums and products around a lone symbol, which keeps the shape of the other terms."""
    while expr != symbol:
        rest, inner = expr.as_independent(symbol, as_Add=expr.is_Add)
        if inner == expr or not inner.has(symbol):
            return None
        level, expr = level - rest if expr.is_Add else level / rest, inner
    return level


def _spread(value: Fraction, images: dict[str, sp.Expr]) -> sp.Expr:
    """A sum of terms if the denominator is a monomial, so that exponentials in it can merge."""
    if len(value.den) > 1 or len(value.num) == 1:
        return quotient(value, images)
    inverse = 1 / expanded(value.den, images)
    return sp.Add(*(term * inverse for term in sp.Add.make_args(expanded(value.num, images))))


def at_regular_value(expr: sp.Expr, symbol: sp.Symbol) -> sp.Expr | None:
    """An expression that does not really depend on the symbol, without it."""
    if not (plain := simplified(expr)).has(symbol):
        return plain
    for value in map(sp.Integer, (0, 1, 2, 3)):
        fixed = plain.xreplace({symbol: value})
        if (
            fixed != 0
            and not fixed.has(sp.zoo, sp.nan, sp.oo, -sp.oo)
            and (plain.has(sp.I) or not fixed.has(sp.I))
        ):
            return simplified(fixed)
    return None


def _unused(stem: str, expr: sp.Expr) -> sp.Symbol:
    taken = {symbol.name for symbol in expr.atoms(sp.Symbol)}
    return sp.Symbol(next(name for name in (stem + "_0" * j for j in count()) if name not in taken))
