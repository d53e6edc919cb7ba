"""Polynomial conditions as a reader would write them: a = −1, c = ±3√2/2."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from math import prod

import sympy as sp

from ...algebra.rings.polynomials import coefficients, degree, factors, square_part
from ...algebra.symbolic.expressions import (
    as_fraction,
    expanded,
    factored,
    product,
    quotient,
    simplified,
    size,
)
from ...values import frozen

_LONGEST_VALUE = 25


@frozen
class TwoValues:
    """name = centre ± offset."""

    name: sp.Symbol
    centre: sp.Expr
    offset: sp.Expr


def readable(
    conditions: Sequence[sp.Expr], solved: Mapping[sp.Expr, sp.Expr], nonzero: Sequence[sp.Expr]
) -> list[sp.Eq | TwoValues]:
    """What the conditions say beyond `solved`, solved in turn where no divisor may vanish."""
    known, statements = dict(solved), []
    pending = _remaining(conditions, known, nonzero)
    while found := next(filter(None, (_linear(c, nonzero) for c in sorted(pending, key=size))), None):
        known = {name: simplified(value.xreplace(dict([found]))) for name, value in known.items()} | dict(
            [found]
        )
        if found[0] in nonzero:
            nonzero = [*nonzero, *bases(found[1])]
        pending = _remaining(pending, known, nonzero)
    statements = [sp.Eq(name, value, evaluate=False) for name, value in known.items() if name not in solved]
    statements.sort(key=lambda statement: statement.lhs.name)
    names = [symbol for condition in pending for symbol in condition.free_symbols]
    return [*statements, *(_quadratic(c, nonzero, names) or _balanced(c) for c in pending)]


def _remaining(
    conditions: Sequence[sp.Expr], known: Mapping[sp.Expr, sp.Expr], nonzero: Sequence[sp.Expr]
) -> list[sp.Expr]:
    """With the values put in, and without repeated factors or those that cannot vanish."""
    left = []
    for condition in conditions:
        moved = condition.xreplace(known)
        value, images = as_fraction(condition if moved.has(sp.zoo, sp.nan) else moved)
        parts = [(f, expanded(f, images)) for f in factors(value.num)] if value else []
        kept = [f for f, expr in parts if expr.free_symbols and expr not in nonzero and -expr not in nonzero]
        if kept and (expr := expanded(prod(kept[1:], start=kept[0]), images)) != 0:
            left.append(expr)
    return list(dict.fromkeys(left))


def bases(expr: sp.Expr) -> list[sp.Expr]:
    """Those of a product's factors that are not numbers."""
    return [base for factor in sp.Mul.make_args(expr) if not (base := factor.as_base_exp()[0]).is_number]


def _is_safe(divisor: sp.Expr, nonzero: Sequence[sp.Expr]) -> bool:
    return all(base in nonzero or -base in nonzero for base in bases(divisor))


def _in_each_symbol(condition: sp.Expr, order: int) -> list[tuple[sp.Symbol, list[sp.Expr]]]:
    value, images = as_fraction(condition)
    inside = {symbol for image in images.values() if not image.is_Symbol for symbol in image.free_symbols}
    return [
        (image, [factored(part, images) for part in coefficients(value.num, name)])
        for name, image in images.items()
        if image.is_Symbol and image not in inside and degree(value.num, name) == order
    ]


def _linear(condition: sp.Expr, nonzero: Sequence[sp.Expr]) -> tuple[sp.Symbol, sp.Expr] | None:
    lines = [(name, parts) for name, parts in _in_each_symbol(condition, 1) if _is_safe(parts[1], nonzero)]
    options = [(name, simplified(-parts[0] / parts[1])) for name, parts in lines]
    return min(options, key=lambda option: size(option[1]), default=None)


def _quadratic(condition: sp.Expr, nonzero: Sequence[sp.Expr], names: list[sp.Symbol]) -> TwoValues | None:
    """Only if the radical is a plain number, and no other condition would need to know the sign."""
    options = []
    for name, (low, middle, top) in _in_each_symbol(condition, 2):
        value, images = as_fraction((middle**2 - 4 * top * low) / (4 * top**2))
        if value and _is_safe(top, nonzero) and names.count(name) == 1:
            root, rest = square_part(value.num * value.den)
            radicand, outside = expanded(rest, images), quotient(value.field.ratio(root, value.den), images)
            if radicand.is_number:
                outside = -outside if outside.could_extract_minus_sign() else outside
                options.append(
                    TwoValues(name, simplified(-middle / (2 * top)), product(outside, sp.sqrt(radicand)))
                )
    lengths = {option: 2 * size(option.centre) + size(option.offset) for option in options}
    return min((o for o in options if lengths[o] <= _LONGEST_VALUE), key=lengths.__getitem__, default=None)


def _balanced(condition: sp.Expr) -> sp.Eq:
    """A short condition reads better with its negative terms on the right."""
    terms = sp.Add.make_args(condition)
    right = sp.Add(*(-term for term in terms if term.could_extract_minus_sign()))
    if len(terms) > 4 or right in (0, -condition):
        return sp.Eq(-condition if right == -condition else condition, 0, evaluate=False)
    left = condition + right
    return sp.Eq(*((right, left) if left.is_number else (left, right)), evaluate=False)
