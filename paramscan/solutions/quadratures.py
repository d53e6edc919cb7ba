"""∫ du/√F(u) in elementary functions, for a rational F that is a square times a quadratic."""

from __future__ import annotations

import sympy as sp

from ..algebra.symbolic.expressions import derivative, product
from ..algebra.symbolic.undetermined import fitted
from ..integrals.calculus import antiderivative
from ..model.on_branch import OnBranch


def time_of_flight(algebra: OnBranch, square: sp.Expr, u: sp.Symbol) -> sp.Expr:
    """With 1/√F = B/√Q, this is a rational multiple of √Q, plus an arc for ∞ and for each pole of B."""
    weight = sp.Mul(*(base ** -(power // 2) for base, power in algebra.factors(square, u)))
    radicand = algebra.collected(square * weight**2, [u])
    parts, root = algebra.polynomial(radicand, u), sp.sqrt(radicand)
    if parts is None or len(parts) > 3:
        return sp.Integral(1 / sp.sqrt(algebra.shortest(square)), u)
    if len(parts) == 1:
        return antiderivative(weight, u) / root
    slope, bottom = derivative(radicand, u), sp.denom(weight)
    order = len(algebra.polynomial(sp.numer(weight), u) or [])
    trials = [u**power / bottom for power in range(order + 1)]
    # Each term, with √Q times its derivative.
    terms = {trial * root: derivative(trial, u) * radicand + trial * slope / 2 for trial in trials}
    if len(parts) == 3:
        terms[_arc(algebra, parts[2], slope, root)] = sp.S.One
    for pole in (place for place, power in algebra.linear_roots(weight, u) if power < 0):
        # In v = 1/(u − pole), the radicand v²Q has the leading coefficient Q(pole).
        value, rate = (algebra.normal(part.xreplace({u: pole})) for part in (radicand, slope))
        if value != 0:
            terms[_arc(algebra, value, 2 * value / (u - pole) + rate, root / (u - pole))] = -1 / (u - pole)
    weights = fitted(terms.__getitem__, list(terms), weight, [u], algebra.fraction)
    if weights is None:
        return sp.Integral(weight / root, u)
    rational = algebra.normal(sp.Add(*(c * trial for c, trial in zip(weights, trials))))
    return product(rational, root) + sp.Add(
        *(c * term for c, term in list(zip(weights, terms))[len(trials) :])
    )


def _arc(algebra: OnBranch, lead: sp.Expr, slope: sp.Expr, root: sp.Expr) -> sp.Expr:
    """∫ dv/√Q for a quadratic Q with this leading coefficient, derivative and square root."""
    rate, slope = algebra.root(algebra.sign(lead) * lead), algebra.shortest(slope / 2)
    return (sp.atan2(rate * root, slope) if algebra.sign(lead) < 0 else sp.log(rate * root + slope)) / rate
