"""A local form for the symmetry of a σ: a Darboux function ν with Dν = −σν."""

from collections.abc import Iterator, Sequence

from ..algebra.fields import STATE, Fraction
from ..algebra.polynomials import Poly, degree, monomials_up_to, move
from ..algebra.primitives import (
    Condition,
    Fit,
    Log,
    Primitive,
    logarithmic_terms,
    state_degree,
    state_factors,
)
from ..equation.flow import Flow

_EXPONENT_DEGREE = 3
_POLYNOMIAL_DEGREE = 5


def local_generator(flow: Flow, sigma: Fraction, darboux: Sequence[Poly]) -> Primitive | None:
    """log ν. A point symmetry, ν = η − zξ, is tried first."""
    flow = flow.over(sigma.field)
    field = flow.field
    polys = [*(field(name).num for name in STATE), sigma.den, flow.phi.num, *flow.poles]
    known = state_factors([*polys, *(move(poly, field.ring) for poly in darboux)])
    return next(_attempts(flow, sigma, known), None)


def _attempts(flow: Flow, sigma: Fraction, known: list[Poly]) -> Iterator[Primitive]:
    field = flow.field
    planar = [poly for poly in known if degree(poly, "z") == 0]
    linear = [poly for poly in known if degree(poly, "z") == 1]
    for poly in [None, *([p for p in linear if (sigma.den % p).is_zero()] or linear)]:
        start = () if poly is None else ((field(1), Log(field(poly))),)
        target = -sigma if poly is None else -sigma - flow.total(field(poly)) / poly
        for found in _fits(flow, target, planar, 0):
            yield Primitive(found.rational, (*start, *found.terms))
    size = _POLYNOMIAL_DEGREE
    polynomial = Fit([Condition(flow.components, field(0), sigma)], monomials_up_to(size, (size, size, 1)))
    for found in polynomial.kernel():
        yield Primitive(field(0), ((field(1), Log(field(found.rational.num))),))
    yield from _fits(flow, -sigma, known, _EXPONENT_DEGREE)


def _fits(flow: Flow, target: Fraction, polys: list[Poly], in_z: int) -> Iterator[Primitive]:
    """Primitives T with D T = target, whose rational part has at most this degree in z."""
    terms = logarithmic_terms(flow.field, polys)
    poles = [poly for poly in polys if poly in flow.poles]
    for bottom in [flow.field.ring.constant(1), *(poly**power for power in (1, 2) for poly in poles)]:
        size = _EXPONENT_DEGREE + state_degree(bottom)
        monomials = monomials_up_to(size, (size, size, in_z))
        if (
            found := Fit([Condition(flow.components, target)], monomials, terms, bottom).solution()
        ) is not None:
            yield found
