"""Exact checks in the user's own equation, and the conditions under which a formula stays meaningful."""

from __future__ import annotations

import itertools
from collections.abc import Iterable, Mapping, Sequence
from functools import lru_cache
from math import prod
from random import Random

import sympy as sp
from flint import fmpq

from .. import limits
from ..algebra.rings.fields import Field
from ..algebra.rings.polynomials import Poly, collect, degree, degrees, distinct, factors
from ..algebra.rings.roots import norm
from ..algebra.symbolic.expressions import derivative, expanded
from ..algebra.symbolic.identities import Image
from ..algebra.symbolic.numerics import Number, are_equal, evaluate, ratio
from ..algebra.symbolic.trees import atoms
from ..model.equation import Dynamics, Equation
from ..model.instance import Instance
from ..values import frozen

Guard = tuple[sp.Expr, ...]
_DIGITS = (
    618033989,
    841470983,
    1202056903,
    577215661,
    915965591,
    1306377883,
    764223653,
    1131988249,
    660161819,
)
_MORE_DIGITS = Random(0).sample(range(5 * 10**8, 14 * 10**8), limits.VARIABLES)
_PROBE = [fmpq(digits, 10**9) for digits in (*_DIGITS, *_MORE_DIGITS)]


@frozen
class Formula:
    """A verified σ or first integral. It fails where all the polynomials of one guard vanish."""

    expr: sp.Expr
    guards: tuple[Guard, ...] = ()

    def holds_at(self, numbers: Mapping[sp.Expr, Number]) -> bool:
        return all(any(evaluate(poly, numbers) for poly in guard) for guard in self.guards)


@lru_cache(maxsize=4096)
def checked_sigma(instance: Instance, sigma: sp.Expr) -> Formula | None:
    """The formula, if D σ = σ² + φ_z σ − φ_y is proved."""
    equation = instance.family.equation
    _, y, z = equation.variables
    right = sigma**2 + derivative(equation.rhs, z) * sigma - derivative(equation.rhs, y)
    if not instance.vanishes(equation.total_derivative(sigma) - right) or _fails_on_a_piece(instance, sigma):
        return None
    return Formula(sigma, guards(instance, singular_parts(sigma)))


@lru_cache(maxsize=4096)
def checked_integral(instance: Instance, integral: sp.Expr) -> Formula | None:
    """The formula, if D I = 0 is proved and I is seen to depend on the velocity, or on a system's state."""
    equation = instance.family.dynamics
    slopes = [derivative(integral, variable) for variable in equation.leading]
    if not any(probe(equation, slope, instance.generic_numbers) for slope in slopes):
        return None
    if not instance.vanishes(equation.total_derivative(integral)):
        return None
    if _fails_on_a_piece(instance, integral, all_of(slopes)):
        return None
    return Formula(integral, guards(instance, [*singular_parts(integral), all_of(slopes)]))


def _fails_on_a_piece(instance: Instance, formula: sp.Expr, *nonzero: sp.Expr) -> bool:
    """A formula is derived with each sign as any constant, and may have a pole where that is ±1."""
    signs = instance.family.signs
    for values in itertools.product((sp.S.One, sp.S.NegativeOne), repeat=len(signs)) if signs else ():
        parts = (part.xreplace(instance.solved) for part in (*singular_parts(formula), *nonzero))
        own = [part.xreplace(dict(zip(signs, values))) for part in parts]
        if any(part.has(sp.zoo, sp.nan) or instance.vanishes(part) for part in own):
            return True
    return False


def all_of(exprs: Sequence[sp.Expr]) -> sp.Expr:
    """One expression that vanishes identically exactly when all of these do."""
    return sp.Add(*(expr * sp.Symbol("_mark") ** place for place, expr in enumerate(exprs)))


def probe(equation: Dynamics, expr: sp.Expr, numbers: Mapping[sp.Expr, Number]) -> Number:
    """The value at a fixed state with no special property, unless the numbers give a variable too."""
    return evaluate(expr, {**dict(zip(equation.variables, _PROBE)), **numbers})


def direction(equation: Equation, integral: sp.Expr, numbers: Mapping[sp.Expr, Number]) -> Number | None:
    """I_y/I_z at the probe: equal for two integrals exactly when they are dependent. None if I_z = 0."""
    along_y, along_z = (probe(equation, derivative(integral, v), numbers) for v in equation.variables[1:])
    return ratio(along_y, along_z) if along_z else None


def count_distinct(values: Iterable[Number]) -> int:
    kept: list[Number] = []
    for value in values:
        if not any(are_equal(value, other) for other in kept):
            kept.append(value)
    return len(kept)


def singular_parts(expr: sp.Expr) -> list[sp.Expr]:
    """Subexpressions that must not vanish identically."""
    parts = {power.base for power in atoms(expr, sp.Pow) if not (power.exp.is_Integer and power.exp > 0)}
    parts |= {function.args[0] for function in atoms(expr, sp.log, sp.Ei)}
    parts |= {
        1 + sign * f.args[0] ** 2 for sign, head in ((1, sp.atan), (-1, sp.atanh)) for f in atoms(expr, head)
    }
    return sorted(parts, key=sp.default_sort_key)


def guards(instance: Instance, exprs: Sequence[sp.Expr]) -> tuple[Guard, ...]:
    """For each expression, polynomials in the parameters that all vanish wherever it vanishes identically."""
    with_parameters = (expr for expr in exprs if not atoms(expr, sp.Symbol).isdisjoint(instance.values))
    return tuple(dict.fromkeys(guard for expr in with_parameters for guard in _guards(instance, expr)))


@lru_cache(maxsize=1024)
def _guards(instance: Instance, expr: sp.Expr) -> list[Guard]:
    image = _in_free_parameters(instance, [expr])
    return _guards_of(instance, image, image.values[0].num)


def pivot_guards(instance: Instance, rows: Sequence[Sequence[sp.Expr]]) -> tuple[Guard, ...]:
    """Independent rows stay so wherever no pivot of an elimination vanishes. Numbers make the best pivots."""
    image = _in_free_parameters(instance, [entry for row in rows for entry in row])
    entries, found = iter(image.values), list[Guard]()
    pending = [[next(entries) for _ in row] for row in rows]
    while pending:
        places = ((i, j) for i, row in enumerate(pending) for j, entry in enumerate(row) if entry)
        i, j = min(places, key=lambda at: _awkwardness(instance, pending[at[0]][at[1]].num))
        head = pending.pop(i)
        found += _guards_of(instance, image, head[j].num)
        pending = [
            [a - b * row[j] / head[j] for a, b in zip(row, head)] if row[j] else row for row in pending
        ]
    return tuple(dict.fromkeys(found))


def _awkwardness(instance: Instance, pivot: Poly) -> tuple[int, int]:
    return len(instance.symbols.keys() & degrees(pivot)), len(pivot)


def _in_free_parameters(instance: Instance, exprs: Sequence[sp.Expr]) -> Image:
    field = Field(tuple(instance.symbols))
    return Image(exprs, field, {symbol: field(name) for name, symbol in instance.symbols.items()})


def _guards_of(instance: Instance, image: Image, poly: Poly) -> list[Guard]:
    groups = (
        _coefficients_in_parameters(image, part, instance.symbols) for part in factors(image.reduced(poly))
    )
    return [tuple(expanded(poly, instance.symbols) for poly in group) for group in groups if group]


def _coefficients_in_parameters(image: Image, poly: Poly, parameters: Iterable[str]) -> list[Poly]:
    """Empty if one of them is a non-zero number."""
    constants = {*parameters, *image.field.roots}
    for name, relation in image.radicals:
        constants |= {name} if set(degrees(relation)) - {name} <= constants else set()
    found = []
    for part in collect(poly, [name for name in degrees(poly) if name not in constants]).values():
        for name, relation in reversed(image.radicals):
            part = relation.resultant(part, name) if degree(part, name) > 0 else part
        part = norm(image.field, part) if set(degrees(part)) & set(image.field.roots) else part
        if part.is_constant() and not part.is_zero():
            return []
        if not part.is_zero():
            found.append(prod(factors(part), start=part**0))
    return sorted(distinct(found), key=lambda poly: (len(poly), str(poly)))
