"""What a listed formula says about an equilibrium.

The only invariant curves through a resonant saddle or a weak focus are its two separatrices, real or not. So
a product of powers of analytic functions, if it is an integral, is a power of x^q·y^p times a unit, and a
root of it is an analytic integral. If it is a multiplier, its order decides: see `may_be_a_focus`.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence

import sympy as sp

from ..algebra.rings.primitives import Unwritten
from ..algebra.symbolic.expressions import derivative
from ..algebra.symbolic.numerics import Number, are_equal, evaluate, nearest_fraction
from ..integrals.checks import Formula, probe
from ..integrals.darboux_theory import darboux_terms
from ..integrals.findings import Findings
from ..integrals.first_integrals import invariant_polynomials
from ..integrals.multipliers import multiplier_of
from ..model.instance import Instance
from ..strata.loci import Locus
from .centre_proofs import may_be_a_focus
from .equilibria import Equilibrium

_ENTIRE = (sp.exp, sp.sin, sp.cos, sp.sinh, sp.cosh)
# Each of these is analytic wherever the expression of its argument does not vanish.
_SINGULAR: dict[type, Callable[[sp.Expr], sp.Expr]] = {
    sp.log: lambda u: u,
    sp.atan: lambda u: 1 + u**2,
    sp.atanh: lambda u: 1 - u**2,
    sp.asin: lambda u: 1 - u**2,
    sp.asinh: lambda u: 1 + u**2,
    sp.tan: sp.cos,
    sp.tanh: sp.cosh,
}
_HIGHEST_ORDER = 4


def is_analytic(expr: sp.Expr, numbers: Mapping[sp.Expr, Number]) -> bool:
    """Whether it is proved to be, at the point with these numbers. Ball arithmetic shows what is not zero."""
    if not expr.args:
        return bool(expr.is_number or expr in numbers)
    is_known = expr.is_Add or expr.is_Mul or expr.is_Pow or isinstance(expr, (*_ENTIRE, *_SINGULAR))
    if not (is_known and all(is_analytic(part, numbers) for part in expr.args)):
        return bool(expr.is_number and expr.is_finite)
    if expr.is_Pow:
        return bool((expr.exp.is_Integer and expr.exp > 0) or evaluate(expr.base, numbers))
    return type(expr) not in _SINGULAR or bool(evaluate(_SINGULAR[type(expr)](expr.args[0]), numbers))


def is_proved_by(
    equilibrium: Equilibrium,
    locus: Locus,
    period: int,
    row: Instance,
    integrals: Sequence[Formula],
    found: Findings,
) -> bool:
    """Whether an integral of a row around a set, or a multiplier, shows an analytic integral on the set."""
    instance = Instance(equilibrium.family, locus.point)
    dynamics, constants = instance.family.dynamics, instance.generic_numbers
    state = dict(zip(dynamics.variables[1:], equilibrium.at))
    numbers = {**constants, **{variable: evaluate(value, constants) for variable, value in state.items()}}

    def proves(formula: Formula, is_multiplier: bool) -> bool:
        if not formula.expr.free_symbols <= {*numbers} or not formula.holds_at(constants):
            return False
        powers = _powers(formula.expr, [*state], numbers, may_be_a_logarithm=not is_multiplier)
        if powers is None:
            return False
        if not is_multiplier:
            return any(probe(dynamics, derivative(formula.expr, variable), constants) for variable in state)
        orders = [_order(instance, base, state, numbers) for base, _ in powers]
        if None in orders:
            return False
        order = evaluate(-sp.Add(*(own * power for own, (_, power) in zip(orders, powers))), constants)
        whole = nearest_fraction(order, 1)
        return not (are_equal(order, whole) and may_be_a_focus(int(whole.p), period))

    if any(proves(integral, False) for integral in integrals):
        return True
    invariant = invariant_polynomials(row.derivation, found.darboux)
    terms = darboux_terms(row.derivation, invariant, found.conjugates)
    multiplier = multiplier_of(row, invariant, [t for t in terms if not isinstance(t, Unwritten)], True)
    return multiplier is not None and proves(multiplier, True)


def _powers(
    expr: sp.Expr, state: Sequence[sp.Symbol], numbers: Mapping[sp.Expr, Number], may_be_a_logarithm: bool
) -> list[tuple[sp.Expr, sp.Expr]] | None:
    """Analytic bases with constant exponents, if the expression is their product, or that one's logarithm."""
    found = []
    if may_be_a_logarithm and (expr.is_Add or isinstance(expr.as_independent(*state)[1], sp.log)):
        for term in (term for term in sp.Add.make_args(expr) if not is_analytic(term, numbers)):
            weight, moving = term.as_independent(*state, as_Add=False)
            if not isinstance(moving, sp.log):
                return None
            found += [(base, weight * power) for base, power in _factors(moving.args[0], state)]
    else:
        found = list(_factors(expr, state))
    return found if all(is_analytic(part, numbers) for pair in found for part in pair) else None


def _factors(expr: sp.Expr, state: Sequence[sp.Symbol]) -> Iterator[tuple[sp.Expr, sp.Expr]]:
    for factor in sp.Mul.make_args(expr):
        yield factor.args if factor.is_Pow and not factor.exp.has(*state) else (factor, sp.S.One)


def _order(
    instance: Instance, function: sp.Expr, state: Mapping[sp.Expr, sp.Expr], numbers: Mapping[sp.Expr, Number]
) -> int | None:
    """To which an analytic function vanishes at the equilibrium, if that is proved."""
    layer = {function}
    for order in range(_HIGHEST_ORDER + 1):
        if any(evaluate(expr, numbers) for expr in layer):
            return order
        if not all(instance.vanishes(expr.xreplace(state)) for expr in layer):
            return None
        layer = {derivative(expr, variable) for expr in layer for variable in state}
    return None
