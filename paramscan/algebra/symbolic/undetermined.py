"""Undetermined coefficients, for SymPy expressions."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import TypeAlias

import sympy as sp
from sympy.simplify.fu import TR8

from ..rings.fields import Fraction
from ..rings.polynomials import coefficients, collect
from .expressions import as_fraction, derivative, quotient, tidy_products

Converter: TypeAlias = Callable[[sp.Expr], tuple[Fraction, dict[str, sp.Expr]]]
_MOST_TERMS = 16


def fitted(
    operator: Callable[[sp.Expr], sp.Expr],
    trials: Sequence[sp.Expr],
    target: sp.Expr,
    variables: Sequence[sp.Symbol],
    convert: Converter = as_fraction,
) -> list[sp.Expr] | None:
    """Constants c with Σ c·operator(trial) = target, for a linear operator. Earlier trials are preferred."""
    unknowns = [sp.Symbol(f"_u{place:03}") for place in range(len(trials))]
    value, images = convert(sp.Add(*(c * operator(trial) for c, trial in zip(unknowns, trials))) - target)
    field, names = value.field, {image: name for name, image in images.items()}
    moving = [name for name in sorted(value.variables()) if images[name].has(*variables)]
    rows: list[list[Fraction]] = []
    for poly in collect(value.num, moving).values():
        row = []
        for unknown in unknowns:
            parts = coefficients(poly, names[unknown]) if unknown in names else []
            poly = parts[0] if parts else poly
            row.append(field(parts[1] if len(parts) > 1 else 0))
        rows.append([*row, field(-poly)])
    pivots: dict[int, list[Fraction]] = {}
    for column in range(len(unknowns)):
        if (chosen := next((row for row in rows if row[column]), None)) is not None:
            rows.remove(chosen)
            pivot = [entry / chosen[column] for entry in chosen]
            for row in (*rows, *pivots.values()):
                row[:] = [entry - other * row[column] for entry, other in zip(row, pivot)]
            pivots[column] = pivot
    if any(row[-1] for row in rows):
        return None
    return [quotient(pivots[j][-1].tidy(), images) if j in pivots else sp.S.Zero for j in range(len(trials))]


def like_the_target(
    operator: Callable[[sp.Expr], sp.Expr], target: sp.Expr, x: sp.Symbol, convert: Converter = as_fraction
) -> sp.Expr | None:
    """An f with operator(f) = target, from the target's functions and their derivatives, times 1, x or x²."""
    for _ in range(4):  # Each pass turns products of two waves into sums.
        target = TR8(sp.expand(target, power_exp=False))
    functions = sorted(_closure(_functions_in(target, x), x), key=sp.default_sort_key)
    trials = list(dict.fromkeys(x**n * function for n in range(3) for function in functions))
    weights = fitted(operator, trials, target, [x], convert) if len(functions) <= _MOST_TERMS else None
    return None if weights is None else sp.Add(*(weight * trial for weight, trial in zip(weights, trials)))


def _functions_in(expr: sp.Expr, x: sp.Symbol) -> set[sp.Expr]:
    terms = sp.Add.make_args(sp.expand(expr, power_exp=False))
    return {tidy_products(term.as_independent(x, as_Add=False)[1]) for term in terms if term != 0}


def _closure(functions: set[sp.Expr], x: sp.Symbol) -> set[sp.Expr]:
    """The functions with all their derivatives' terms, if those are few. Otherwise the functions alone."""
    closed = set(functions)
    while len(closed) <= _MOST_TERMS and all(
        sp.denom(function).is_Function or not sp.denom(function).has(x) for function in closed
    ):
        more = {f for function in closed for f in _functions_in(derivative(function, x), x)}
        if more <= closed:
            return closed
        closed |= more
    return functions
