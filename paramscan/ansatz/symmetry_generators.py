"""A local form for the symmetry of a σ: a Darboux function ν with Dν = −σν."""

from collections.abc import Iterator, Sequence

from ..algebra.rings.fields import Fraction
from ..algebra.rings.fits import Condition, Fit
from ..algebra.rings.polynomials import Poly, move
from ..algebra.rings.primitives import Log, Primitive, logarithmic_terms, state_degree, state_factors
from ..model.derivation import Flow

_EXPONENT_DEGREE = 3
_POLYNOMIAL_DEGREE = 5


def local_generator(flow: Flow, sigma: Fraction, darboux: Sequence[Poly]) -> Primitive | None:
    """log ν. A point symmetry, ν = η − zξ, is tried first."""
    flow = flow.over(sigma.field)
    others = _fits(flow, -sigma, _known_factors(flow, sigma, darboux), _EXPONENT_DEGREE)
    return point_generator(flow, sigma, darboux) or next(others, None)


def point_generator(flow: Flow, sigma: Fraction, darboux: Sequence[Poly]) -> Primitive | None:
    """log ν for a ν = q·exp(T) that is linear in z: q is, and T is a primitive in x and y alone."""
    flow = flow.over(sigma.field)
    field = flow.field
    if flow.is_translation(sigma) and not flow.partial(flow.phi, 0):
        # Any integral times ν has the same σ, and may be a point symmetry too. This is the one to show.
        return Primitive(field(0), ((field(1), Log(flow.velocity)),))
    known = _known_factors(flow, sigma, darboux)
    planar = [poly for poly in known if not flow.depends_on(poly, 2)]
    for q, target in _targets(flow, sigma, known):
        for found in _fits(flow, target, planar, 0):
            start = () if q.is_constant() else ((field(1), Log(field(q))),)
            return Primitive(found.rational, (*start, *found.terms))
    size = _POLYNOMIAL_DEGREE - 2 * flow.has_added_generators
    polynomial = Fit([Condition(flow.components, field(0), sigma)], flow.monomials(size, (size, size, 1)))
    for found in polynomial.kernel():
        if flow.partial(flow.partial(found.rational, 2), 2):
            continue
        return Primitive(field(0), ((field(1), Log(field(found.rational.num))),))
    return None


def point_fits(flow: Flow, sigma: Fraction, darboux: Sequence[Poly]) -> list[Fit]:
    """The linear problems for T with a polynomial rational part. Special parameters may solve them."""
    flow = flow.over(sigma.field)
    known = _known_factors(flow, sigma, darboux)
    logs = [Log(flow.field(poly)) for poly in known if not flow.depends_on(poly, 2)]
    monomials = flow.monomials(_EXPONENT_DEGREE, (_EXPONENT_DEGREE, _EXPONENT_DEGREE, 0))[1:]
    targets = _targets(flow, sigma, known)
    return [Fit([Condition(flow.components, target)], monomials, logs, apart=True) for _, target in targets]


def _known_factors(flow: Flow, sigma: Fraction, darboux: Sequence[Poly]) -> list[Poly]:
    field = flow.field
    polys = [*(field(name).num for name in field.variables), sigma.den, flow.phi.num, *flow.poles]
    return state_factors([*polys, *(move(poly, field.ring) for poly in darboux)])


def _targets(flow: Flow, sigma: Fraction, known: list[Poly]) -> Iterator[tuple[Poly, Fraction]]:
    """Each likely q, with the value −σ − Dq/q that D T must then have."""
    linear = [
        poly
        for poly in known
        if flow.depends_on(poly, 2) and not flow.partial(flow.partial(flow.field(poly), 2), 2)
    ]
    poles = [poly for poly in linear if (sigma.den % poly).is_zero()]
    for q in [flow.field.ring.constant(1), *(poles or linear)]:
        yield q, -sigma - flow.total(flow.field(q)) / q


def _fits(flow: Flow, target: Fraction, polys: list[Poly], in_z: int) -> Iterator[Primitive]:
    """Primitives T with D T = target, whose rational part has at most this degree in z."""
    terms = logarithmic_terms(flow.field, polys)
    poles = [poly for poly in polys if poly in flow.poles]
    for bottom in [flow.field.ring.constant(1), *(poly**power for power in (1, 2) for poly in poles)]:
        size = _EXPONENT_DEGREE + state_degree(bottom)
        monomials = flow.monomials(size, (size, size, in_z))
        if (
            found := Fit([Condition(flow.components, target)], monomials, terms, bottom).solution()
        ) is not None:
            yield found
