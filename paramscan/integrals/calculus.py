"""Antiderivatives and inverses of SymPy expressions by bounded methods. Callers verify what they build."""

from __future__ import annotations

from dataclasses import replace
from itertools import count

import sympy as sp

from ..algebra.rings.fields import Fraction
from ..algebra.rings.fits import Condition, Fit
from ..algebra.rings.polynomials import coefficients, collect, square_part
from ..algebra.rings.primitives import Primitive, monomials_like
from ..algebra.symbolic.expressions import (
    as_fraction,
    derivative,
    expanded,
    opaque_parts,
    quotient,
    simplified,
    size,
    tidy_products,
)
from ..algebra.symbolic.trees import atoms
from ..algebra.symbolic.undetermined import like_the_target
from ..algebra.symbolic.unknown import OpenIntegral, UnknownFunction, quadrature
from ..model.derivation import X
from ..model.instance import Writer
from .closed_forms import Forms
from .quadrature import integrate

_MARK = sp.Symbol("_top")
# Each term has a quadrature of its own, which other formulas can share, unless there are more than this.
_MOST_QUADRATURES = 2
_INVERSES = {
    sp.log: sp.exp,
    sp.exp: sp.log,
    sp.atan: sp.tan,
    sp.atanh: sp.tanh,
    sp.sin: sp.asin,
    sp.cos: sp.acos,
    sp.tan: sp.atan,
    sp.asinh: sp.sinh,
    sp.asin: sp.sin,
}


def antiderivative(expr: sp.Expr, variable: sp.Symbol) -> sp.Expr:
    """In closed form for rational and hyperexponential terms where there is one; otherwise an Integral."""
    if any(part.has(variable) for part in atoms(expr, UnknownFunction, OpenIntegral)):
        return _with_unknown_functions(expr, variable)
    value, images = as_fraction(expr)
    moving = [name for name, image in images.items() if image.has(variable) and image != variable]
    if (
        any(isinstance(images[name], sp.sin | sp.cos | sp.log) for name in moving)
        or len(collect(value.den, moving)) > 1
    ):
        attempts = (_by_substitution, _by_undetermined_coefficients)
        closed = (found for attempt in attempts if (found := attempt(expr, variable)) is not None)
        return next(closed, _unevaluated(expr, variable))
    terms = []
    for powers, part in collect(value.num, moving).items():
        term = quotient(value.field.ratio(part, value.den), images)
        term *= sp.Mul(*(images[name] ** power for name, power in zip(moving, powers)))
        terms.append(_hyperexponential(term, variable) or _unevaluated(term, variable))
    if sum(term.has(sp.Integral) for term in terms) > 1:
        return _unevaluated(expr, variable)
    return sp.Add(*terms)


def _with_unknown_functions(expr: sp.Expr, x: sp.Symbol) -> sp.Expr:
    """By parts from the highest derivative down, and then term by term."""
    done, rest = sp.S.Zero, simplified(expr)
    stages, tried = [(done, rest)], set[sp.Expr]()
    while tops := [f for f in atoms(rest, UnknownFunction) - tried if f.order and f.args[0] == x]:
        top = max(tops, key=lambda function: (function.order, function.stem))
        tried.add(top)
        slope = simplified(derivative(rest.xreplace({top: _MARK}), _MARK))
        if not slope.has(_MARK) and (piece := _in_one_part(slope, top.of_order(top.order - 1))) is not None:
            done, rest = done + piece, simplified(rest - derivative(piece, x))
            stages.append((done, rest))
    return min((done + _term_by_term(rest, x) for done, rest in stages), key=_openness)


def _openness(expr: sp.Expr) -> tuple[int, int]:
    return len(atoms(expr, OpenIntegral)), size(expr)


def _in_one_part(slope: sp.Expr, part: sp.Expr) -> sp.Expr | None:
    """∫ slope d(part) in closed form, with all else held fixed."""
    own = _unused("w", slope)
    found = antiderivative(slope.xreplace({part: own}), own)
    return (
        None
        if any(q.has(own) for q in atoms(found, sp.Integral, OpenIntegral))
        else found.xreplace({own: part})
    )


def _term_by_term(expr: sp.Expr, x: sp.Symbol) -> sp.Expr:
    value, images = as_fraction(expr)
    moving = [name for name, image in images.items() if image.has(x)]
    is_split = len(collect(value.den, moving)) == 1
    found, left = [], []
    for term in sp.Add.make_args(_spread(value, images)) if is_split else [expr]:
        constant, function = tidy_products(term).as_independent(x, as_Add=False)
        # With Q a quadrature, h(Q)·Q′ has the integral ∫h(Q) dQ.
        slopes = (
            (simplified(function / derivative(q, x)), q) for q in atoms(function, OpenIntegral) if q.has(x)
        )
        closed = (_in_one_part(slope, q) for slope, q in slopes if not slope.xreplace({q: _MARK}).has(x))
        is_known = not function.has(UnknownFunction, OpenIntegral)
        done = antiderivative(function, x) if is_known else next(filter(None, closed), None)
        if done is None or done.has(sp.Integral):
            left.append((constant, function))
        else:
            found.append(constant * done)
    if len(left) > _MOST_QUADRATURES:
        left = [simplified(sp.Add(*(c * function for c, function in left))).as_independent(x, as_Add=False)]
    return sp.Add(*found, *(constant * quadrature(function, x) for constant, function in left))


def with_closed_quadratures(expr: sp.Expr) -> sp.Expr:
    """Each integral from any fixed place, in closed form if it has one."""

    def closed(integrand: sp.Expr, dummy: sp.Symbol, end: sp.Expr) -> sp.Expr:
        value = antiderivative(_with_powers(integrand), dummy)
        return (
            OpenIntegral(integrand, dummy, end)
            if value.has(sp.Integral, OpenIntegral)
            else value.xreplace({dummy: end})
        )

    return _with_powers(expr.replace(OpenIntegral, closed))


def _with_powers(expr: sp.Expr) -> sp.Expr:
    return expr.replace(lambda part: isinstance(part, sp.exp), lambda part: exponential_of(part.args[0]))


def _unevaluated(expr: sp.Expr, variable: sp.Symbol) -> sp.Expr:
    constant, function = simplified(expr).as_independent(variable, as_Add=False)
    return constant * sp.Integral(function, variable)


def _in_x(exprs: list[sp.Expr], variable: sp.Symbol) -> tuple[list[Fraction], Writer] | None:
    """Rational functions of the variable as functions of the field's x."""
    marker = sp.Dummy()
    value, images = as_fraction(sp.Add(variable, *(e * marker ** (j + 1) for j, e in enumerate(exprs))))
    if any(image.has(variable) and image != variable for image in images.values()):
        return None
    names, field = {image: name for name, image in images.items()}, replace(value.field, variables=(X,))
    parts = coefficients(field(value.num).num, names[marker])[1:] if marker in names else []
    parts += [field.ring.constant(0)] * (len(exprs) - len(parts))
    found = [field.ratio(part, field(value.den).num).at(field, {names[variable]: field(X)}) for part in parts]
    return found, Writer({**images, X: variable}, {})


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
        found = integrate(Primitive(zero), [rational], [[zero + 1]])
        return found and weight * Forms(write, _unused("s", term)).antiderivative(found)
    monomials = monomials_like(zero.field, [rational.num * rate.den, rational.den], 1)
    body = Fit([Condition([zero + 1], rational, rate)], monomials, (), rational.den).solution()
    return body and weight * write(body.rational)


def _by_undetermined_coefficients(expr: sp.Expr, variable: sp.Symbol) -> sp.Expr | None:
    is_entire = not any(p.base.has(variable) and p.exp.is_negative for p in atoms(expr, sp.Pow))
    return (
        like_the_target(lambda f: derivative(f, variable), expr, variable)
        if is_entire and not expr.has(sp.Integral)
        else None
    )


def _by_substitution(expr: sp.Expr, variable: sp.Symbol) -> sp.Expr | None:
    """In a new variable t = f(x), where f is the one exponential, root, logarithm or wave that it holds."""
    if expr.has(sp.Integral):
        return None
    new = _unused("t", expr)
    moving = [image for image in as_fraction(expr)[1].values() if image.has(variable) and image != variable]
    waves = {image.args[0] for image in moving if isinstance(image, sp.sin | sp.cos)}
    options = (
        [wave(angle) for angle in waves for wave in (sp.sin, sp.cos, sp.tan)]
        if len(waves) == 1
        else moving[:2]
    )
    for function in options:
        integrand = _in_terms_of(expr / derivative(function, variable), function, new, variable)
        if integrand is not None and not integrand.has(sp.log, sp.sin, sp.cos):
            if not (found := antiderivative(integrand, new)).has(sp.Integral):
                logarithm = function.args[0] if isinstance(function, sp.exp) else sp.log(function)
                return found.xreplace({sp.log(new): logarithm}).xreplace({new: function})
    return None


def _in_terms_of(expr: sp.Expr, function: sp.Expr, new: sp.Symbol, variable: sp.Symbol) -> sp.Expr | None:
    if isinstance(function, sp.sin | sp.cos | sp.tan):
        sine, cosine, other = sp.sin(function.args[0]), sp.cos(function.args[0]), sp.Dummy()
        images, square = {
            sp.sin: ({sine: new, cosine: other}, 1 - new**2),
            sp.cos: ({cosine: new, sine: other}, 1 - new**2),
            sp.tan: ({sine: new * other, cosine: other}, 1 / (1 + new**2)),
        }[function.func]
        mixed = simplified(expr.xreplace({function: new, **images}))
        is_even = simplified(mixed - mixed.xreplace({other: -other})) == 0
        result = simplified(mixed.xreplace({other: sp.sqrt(square)})) if is_even else None
    else:
        inverse = solved_for(function, variable, new)
        base, power = function.as_base_exp()
        roots = {
            p: new ** (p.exp / power) for p in atoms(expr, sp.Pow) if p.base == base and not p.exp.is_Integer
        }
        mixed = expr.xreplace({**roots, function: new})
        result = None if inverse is None else simplified(mixed.xreplace({variable: inverse}))
    has_root = result is not None and any(
        p.base.has(new) and not p.exp.is_Integer for p in atoms(result, sp.Pow)
    )
    is_plain = result is not None and (
        isinstance(function, sp.log) or not any(f.has(new) for f in atoms(result, sp.exp))
    )
    return result if result is not None and is_plain and not has_root and not result.has(variable) else None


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
    expr = tidy_products(expr)
    while expr != symbol:
        if expr.is_Pow and not expr.exp.is_Rational and not expr.exp.has(symbol):
            level, expr = level ** simplified(1 / expr.exp), expr.base
            continue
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
    taken = {symbol.name for symbol in atoms(expr, sp.Symbol)}
    return sp.Symbol(next(name for name in (stem + "_0" * j for j in count()) if name not in taken))
