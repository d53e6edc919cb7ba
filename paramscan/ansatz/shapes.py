"""Charts on the monomials that a point symmetry, or an integral quadratic in the velocity, is likely to have.

Rationalising inflates degrees: with x = X², the scaling symmetry x·z − k·y has degree three. These charts are
built from the equation's own terms instead, whatever their degree. In both, a factor exp(λx)·x^μ is left to
the cofactor. Write φ = F + R·z + …, and let

    rates      be 1, 1/x and the terms of R: what has the dimension of ∂/∂x;
    positions  be y, 1 and, where F is quadratic in y, the shifts rate²/(its coefficient of y²).

Then ν = ξ(x)·z + Σ position·rate, and I = z² + z·Σ position·rate + Σ position·(term of F) + Σ
(position·rate)².
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from functools import cached_property
from itertools import combinations_with_replacement, product

from .. import budgets
from ..algebra.rings.fields import Fraction
from ..algebra.rings.polynomials import Poly, by_state, common_multiple, graded, state_monomial
from ..model.derivation import Flow, X, Y
from .cofactor import Chart, CofactorForm, Kind


class Shapes:
    def __init__(self, form: CofactorForm) -> None:
        assert isinstance(form.flow, Flow)
        self.form, self.flow, self.one = form, form.flow, form.flow.field(1)

    def _own(self, axis: int) -> list[Fraction]:
        """The user's variable, up to a shift and a scale. Nothing if only its exponential is a generator."""
        generator, slope = self.flow.field((X, Y)[axis]), self.flow.slopes[axis][axis]
        return [] if (slope / generator).is_constant() else self._terms(generator / slope)

    def _terms(self, value: Fraction) -> list[Fraction]:
        """The monomials of the numerator, over the denominator."""
        field = self.flow.field
        bottom = field.normalise(value.den)
        return [field.ratio(state_monomial(field.ring, powers), bottom) for powers in by_state(value.num)]

    @cached_property
    def _by_velocity(self) -> tuple[list[Fraction], list[Fraction]]:
        """The terms of F and of R."""
        flow, terms = self.flow, self._terms(self.flow.phi)
        slopes = (term / flow.velocity for term in terms)
        return [t for t in terms if not flow.partial(t, 2)], [t for t in slopes if not flow.partial(t, 2)]

    @cached_property
    def _clock(self) -> list[Fraction]:
        """x, if the equation holds it other than through exponentials."""
        flow = self.flow
        holders = [flow.phi, *(row[0] for row in flow.slopes[3:])]
        return self._own(0) if any(X in value.variables() for value in holders) else []

    @cached_property
    def _rates(self) -> list[Fraction]:
        return _distinct([self.one, *(x**-1 for x in self._clock), *self._by_velocity[1]])

    @cached_property
    def _positions(self) -> list[Fraction]:
        flow, found = self.flow, [*self._own(1), self.one]
        curvature = flow.partial(flow.phi_y, 1)
        if curvature and not flow.partial(curvature, 1) and len(tops := self._terms(curvature)) == 1:
            steady = [rate for rate in self._rates if not flow.partial(rate, 1)]
            found += [a * b / tops[0] for a, b in combinations_with_replacement(steady, 2)]
        return _distinct(found)

    @cached_property
    def _velocities(self) -> list[Fraction]:
        return _products(self._positions, self._rates)

    def point_symmetries(self) -> list[Chart]:
        z, clock = self.flow.velocity, self._clock
        lower = _products(self._velocities, [self.one, *clock])
        shapes = [
            (z, self._velocities),
            *((z * x**2, [z * x, z, *lower, *_products(lower, clock)]) for x in clock),
        ]
        shapes += [(y, [self.one, *clock]) for y in self._own(1)]
        return self._charts("sigma", shapes)

    def integrals(self) -> list[Chart]:
        z, forces, clock = self.flow.velocity, self._by_velocity[0], self._clock
        work = _products(self._positions, forces)
        potential = [*work, *_products(self._velocities, self._velocities)]
        quadratic = [*_products(self._velocities, [z]), *potential]
        shapes = [(z, [*self._velocities, *_products(forces, [self.one, *clock])]), (z**2, quadratic)]
        for x in clock:
            # ξ may be a quadratic in x, as it is for the projective group.
            shapes.append((z**2 * x**2, _products([z**2, *quadratic], [self.one, x, x**2])))
        return self._charts("darboux", shapes)

    def _charts(self, kind: Kind, shapes: Sequence[tuple[Fraction, Sequence[Fraction]]]) -> list[Chart]:
        charts = dict.fromkeys(self._chart(kind, lead, others) for lead, others in shapes)
        return [
            chart
            for chart in charts
            if len(chart.q) > 1 and budgets.fits(len(chart.q), budgets.SHAPE_MONOMIALS, chart.promise)
        ]

    def _chart(self, kind: Kind, lead: Fraction, others: Sequence[Fraction]) -> Chart:
        """Over a common denominator B, whose own cofactor joins those of exp(λx) and x^μ."""
        form, field = self.form, self.flow.field
        weight = form.weight(max(by_state(lead.num), key=graded))

        def has_the_weight(value: Fraction) -> bool:
            top, bottom = (form.weight(next(iter(by_state(poly)))) for poly in (value.num, value.den))
            return [a - b for a, b in zip(top, bottom)] == weight

        kept = [lead, *filter(has_the_weight, others)]
        bottom = common_multiple(value.den for value in kept)
        supports = [by_state(poly) for poly in field.without_powers([(value * bottom).num for value in kept])]
        top = max(supports[0], key=graded)
        rest = sorted({powers for support in supports for powers in support} - {top}, key=graded)
        logarithmic = [self.one, self.flow.total(field(bottom)) / bottom, *(x**-1 for x in self._clock)]
        cofactors: list[Poly] = [
            (rate * form.multiplier).num for rate in logarithmic if _is_polynomial(rate * form.multiplier)
        ]
        monomials = {powers for poly in field.without_powers(cofactors) for powers in by_state(poly)}
        return Chart(kind, (*rest, top), tuple(m for m in form.cofactor_monomials if m in monomials), True)


def _is_polynomial(value: Fraction) -> bool:
    return value.field(value.den).is_constant()


def _distinct(values: Iterable[Fraction]) -> list[Fraction]:
    return list({repr(value): value for value in values}.values())


def _products(first: Sequence[Fraction], second: Sequence[Fraction]) -> list[Fraction]:
    return _distinct(a * b for a, b in product(first, second))
