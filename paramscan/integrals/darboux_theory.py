"""First integrals of a system, by Darboux's theory.

If D fᵢ = Kᵢ fᵢ, then T = A/h + Σ nᵢ log fᵢ has D T = D(A/h) + Σ nᵢ Kᵢ, and D T = 0 is linear in the nᵢ and in
the coefficients of A. That covers polynomial, rational and logarithmic integrals, exponential factors
exp(A/h), factors exp(λt), and invariants t·h + A, since A may hold t. The denominator h of an exponential
factor is itself a Darboux polynomial (Dumortier, Llibre and Artés, Qualitative Theory of Planar Differential
Systems, chapter 8).
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import combinations_with_replacement
from math import prod

import sympy as sp

from .. import budgets
from ..algebra.rings.fields import Fraction
from ..algebra.rings.fits import Condition, Fit
from ..algebra.rings.points import Point
from ..algebra.rings.polynomials import (
    Monomial,
    Poly,
    by_state,
    common_factor,
    common_multiple,
    graded,
    numeric_content,
)
from ..algebra.rings.primitives import (
    Log,
    Primitive,
    Quadrature,
    Term,
    Unwritten,
    conjugate_terms,
    logarithmic_terms,
    state_degree,
)
from ..algebra.symbolic.complexes import real_and_imaginary
from ..budgets import Shortfall
from ..model.derivation import Derivation
from ..model.instance import Instance
from ..values import frozen
from .conditions import Bounds, dependent
from .first_integrals import forms_for
from .quadrature import Antiderivative

# The degree of a polynomial exponent where the parameters are unknown, and that of a product h.
_EXPONENT_DEGREE, _DIVISOR_DEGREE = 2, 2
_FUNCTION_DEGREE = 4


@frozen
class Extent:
    """`order` bounds a polynomial integral. A large system gets no other A above the degree `promised`."""

    order: int
    promised: int | None = None

    def allows(self, degree: int) -> bool:
        return self.promised is None or degree <= self.promised

    def divisors(self, flow: Derivation, invariant: Sequence[Poly]) -> list[Poly]:
        return divisors(flow, invariant, _DIVISOR_DEGREE if self.promised is None else self.promised - 1)


def _monomials(flow: Derivation, order: int) -> list[Monomial]:
    """Up to the highest degree that fits whole, and at least the first.

    What is conserved for every function of t seldom holds it, so such functions stop at a low degree.
    """
    found, size = flow.monomials(1, [1] * len(flow.speeds)), len(flow.speeds)
    for total in range(2, order + 1):
        higher = flow.monomials(total, [total] * size)
        if flow.field.jets and not flow.is_autonomous and total > _FUNCTION_DEGREE:
            higher = [
                *found,
                *(m for m in flow.monomials(total, [0, *[total] * (size - 1)]) if sum(m) == total),
            ]
        if not budgets.fits(len(higher), budgets.INTEGRAL_UNKNOWNS, Shortfall("exponent", total)):
            break
        found = higher
    return found


def exponent_monomials(flow: Derivation, below: Poly | None) -> list[Monomial]:
    """Those of A in A/h, where deg A ≤ deg h + 1. Without an h, A is quadratic."""
    return (
        _monomials(flow, _EXPONENT_DEGREE)[1:] if below is None else _monomials(flow, state_degree(below) + 1)
    )


def divisors(flow: Derivation, invariant: Sequence[Poly], most: int = _DIVISOR_DEGREE) -> list[Poly]:
    """The h that are tried: the products of invariant polynomials that have degree one or two."""
    degrees_of = [(poly, state_degree(poly)) for poly in invariant]
    lines = [poly for poly, own in degrees_of if own == 1 and most > 1]
    # Among several linear integrals, each is an arbitrary member of their span.
    if len(conserved := [poly for poly in lines if len(poly) > 1 and not flow.total(flow.field(poly))]) > 1:
        lines = [poly for poly in lines if poly not in conserved]
    pairs = (flow.field.reduce(f * g) for f, g in combinations_with_replacement(lines, 2))
    return [*(poly for poly, own in degrees_of if own <= min(most, _DIVISOR_DEGREE)), *pairs]


def darboux_terms(flow: Derivation, invariant: Sequence[Poly], conjugates: Sequence[Fraction]) -> list[Term]:
    """The logarithms of the invariant polynomials, and of their factors over extensions; and the
    integrals of unknown functions.
    """
    algebraic = (term for q in conjugates for term in conjugate_terms(flow.field, q))
    ordered = sorted(algebraic, key=lambda term: isinstance(term, Unwritten))
    return [*logarithmic_terms(flow.field, invariant), *flow.quadratures, *ordered]


def conserved_fits(flow: Derivation, terms: Sequence[Term], extent: Extent) -> Iterator[Fit]:
    """D T = 0, simplest first, where h is 1 or a power of the denominator of D."""
    conserved, order = [Condition(flow.components, flow.field(0))], extent.order
    if flow.is_autonomous:  # Otherwise each relation would use t, which comes first, to save a logarithm.
        steady = _monomials(flow, 2 if extent.promised is None else min(order, 2))
        yield Fit(conserved, [m for m in steady if not m[0]], terms)
    for size in dict.fromkeys([1, max(order, 1)]):
        yield Fit(conserved, _monomials(flow, size), terms)
    for power in (1, 2) if flow.poles and extent.promised is None else ():
        divisor = prod(flow.poles, start=flow.field.ring.constant(1)) ** power
        yield Fit(conserved, _monomials(flow, order + state_degree(divisor)), terms, divisor)


def exponential_fits(flow: Derivation, terms: Sequence[Term], below: Poly) -> Iterator[Fit]:
    """The same for one more h."""
    if _is_of_use(flow, terms, below):
        yield Fit([Condition(flow.components, flow.field(0))], exponent_monomials(flow, below), terms, below)


def written_forms(instance: Instance, function: Primitive) -> list[sp.Expr]:
    """T with no parameter in a denominator, and exp(T) as a product if it has logarithms of the state."""
    flow, forms = instance.derivation, forms_for(instance, function.rational.field)
    cleared = function.scaled(clearing_factor(function))
    found = [forms.antiderivative(Antiderivative(Primitive(function.rational * 0), cleared))]
    logs = [(weight, term) for weight, term in function.terms if isinstance(term, Log)]
    moving = [
        weight
        for weight, term in logs
        if any(flow.partial(term.argument, axis) for axis in range(1, len(flow.speeds)))
    ]
    if moving and all(isinstance(term, Log | Quadrature) for _, term in function.terms):
        ratios = [number for weight in moving if (number := (weight / moving[0]).number()) is not None]
        scale = moving[0] ** -1 * prod({int(ratio.q) for ratio in ratios})
        write = forms.darboux_function if forms.write.circular else forms.exponential
        found.append(write(function.scaled(scale)))
    return [part for expr in found for part in _real_parts(expr)]


def _real_parts(expr: sp.Expr) -> list[sp.Expr]:
    return [part for part in real_and_imaginary(expr) if part != 0] if expr.has(sp.I) else [expr]


def clearing_factor(function: Primitive) -> Fraction:
    """The constant that leaves coprime polynomial coefficients, the leading one positive."""
    rational, field = function.rational.tidy(), function.rational.field
    below = common_factor(by_state(rational.den).values())
    tops = by_state(rational.num)
    weights = [
        field.ratio(tops[powers], below)
        for powers in sorted(tops, key=graded, reverse=True)
        if any(powers) or not field(rational.den).is_constant()
    ]
    weights += [weight.tidy() for weight, _ in function.terms]
    bottom = common_multiple(weight.den for weight in weights)
    polys = [weight.num * (bottom / weight.den) for weight in weights]
    shared = common_factor(polys)
    content = sp.gcd(
        [sp.Rational(int(c.p), int(c.q)) for c in (numeric_content(poly / shared) for poly in polys)] * 2
    )
    sign = 1 if polys[0].leading_coefficient() > 0 else -1
    return field.ratio(bottom * sign * int(content.q), shared * int(content.p))


def with_time_factor(instance: Instance, q: Fraction, cofactor: Fraction) -> list[sp.Expr]:
    """q·exp(−Kt) for a constant K, in real parts. This serves where q needs a square root."""
    if not cofactor.is_constant() or not instance.can_write(q.field):
        return []
    write = instance.writer(q.field)
    plain = q.field(q.field.normalise(q.num))
    return _real_parts(write.sum(plain.num) * sp.exp(-write(cofactor) * instance.family.dynamics.independent))


def relation_loci(
    instance: Instance, terms: Sequence[Term], below: Poly | None, extent: Extent, bounds: Bounds
) -> Iterator[Point]:
    """Where D(A/h + Σ nᵢ·termᵢ) = 0 gains a solution.

    Without an h it must use a term, since the charts find polynomial integrals. With one, h must not divide
    A.
    """
    flow = instance.derivation
    if below is not None:
        fit = _proper_fit(flow, terms, below, _is_of_use(flow, terms, below))
        yield from dependent(instance, fit, range(len(fit.monomials)), bounds)
        return
    monomials = exponent_monomials(flow, None) if extent.allows(_EXPONENT_DEGREE) else _monomials(flow, 1)[1:]
    fit = Fit([Condition(flow.components, flow.field(0))], monomials, terms)
    yield from dependent(instance, fit, range(len(fit.monomials), fit.size), bounds)


def _proper_fit(flow: Derivation, terms: Sequence[Term], below: Poly, with_time: bool = False) -> Fit:
    """With A reduced modulo h. The rest of A/h is of degree one, and stands among the terms.

    If D is free of t, then ∂T/∂t is conserved too. So A can hold t only where this pole is of use already.
    """
    lead = max(by_state(below), key=graded)
    monomials = [m for m in exponent_monomials(flow, below) if any(a < b for a, b in zip(m, lead))]
    monomials = [m for m in monomials if with_time or not (flow.is_autonomous and m[0])]
    linear = [Quadrature(flow.speeds[0], name) for name in flow.variables]
    return Fit([Condition(flow.components, flow.field(0))], monomials, [*linear, *terms], below)


def _is_of_use(flow: Derivation, terms: Sequence[Term], below: Poly) -> bool:
    """Whether some conserved T has this pole."""
    fit = _proper_fit(flow, terms, below)
    return any(min([*support, last]) < len(fit.monomials) for last, support in fit.supports.items())
