"""The integrable 1-form of a σ, and its Darboux integrating factors.

ω = dz + σ dy − (φ + zσ) dx is scaled to a form Ω with coprime polynomial coefficients. By Singer's
theorem, it has a Liouvillian first integral exactly when R·Ω is closed for some R = exp(primitive), and
the zeros and poles of R are invariant surfaces of Ω.
"""

from __future__ import annotations

from collections.abc import Collection, Iterator, Sequence
from functools import cached_property
from itertools import permutations
from math import prod
from typing import NamedTuple

from flint import fmpq

from .. import budgets
from ..algebra.rings.fields import Field, Fraction
from ..algebra.rings.fits import Condition, Fit
from ..algebra.rings.linear import Relation
from ..algebra.rings.polynomials import (
    Monomial,
    Poly,
    common_factor,
    common_multiple,
    factorisation,
    move,
    with_values,
)
from ..algebra.rings.primitives import (
    Log,
    Primitive,
    Vector,
    along,
    first_monomials,
    function_quadratures,
    gradient,
    logarithmic_terms,
    may_divide,
    monomials_like,
    state_degree,
    state_factors,
)
from ..budgets import Shortfall
from ..model.derivation import Flow
from ..values import frozen

_EXPONENT_DEGREE = 4
_STAGE = "integrating factor"


@frozen
class Foliation:
    """The form `omega`, the frame on which it has these parts, and polynomials whose factors may be
    invariant.
    """

    omega: Vector
    frame: Sequence[Vector]
    hints: Sequence[Poly]

    @staticmethod
    def of(flow: Flow, sigma: Fraction, darboux: Sequence[Poly] = ()) -> Foliation:
        flow = flow.over(sigma.field)
        parts = (-flow.phi - flow.velocity * sigma, sigma, flow.field(1))
        known = [move(poly, flow.field.ring) for poly in darboux]
        return Foliation(
            [part / flow.slopes[axis][axis] for axis, part in enumerate(parts)],
            flow.frame,
            [flow.phi.num, *flow.poles, *known],
        )

    @staticmethod
    def planar(speeds: Vector, frame: Sequence[Vector], hints: Sequence[Poly]) -> Foliation:
        """The orbits of u' = f, v' = g, on which f dv − g du vanishes. The frame is ∂/∂u and ∂/∂v."""
        f, g = speeds
        return Foliation([f * 0, -g, f], [[part * 0 for part in frame[0]], *frame], hints)

    @property
    def field(self) -> Field:
        return self.omega[2].field

    @cached_property
    def form(self) -> list[Fraction]:
        """The coefficients of Ω."""
        bottom = common_multiple(part.den for part in self.omega)
        polys = [self.field.reduce(part.num * (bottom / part.den)) for part in self.omega]
        shared = common_factor(polys)
        return [self.field(poly / shared) for poly in polys]

    @property
    def scale(self) -> Fraction:
        """Ω/ω."""
        return self.form[2] / self.omega[2]

    @cached_property
    def conditions(self) -> list[Condition]:
        """The conditions on log R for R·Ω to be closed."""
        form, frame, found = self.form, self.frame, []
        for axis in (0, 1):
            direction = [form[2] * a - form[axis] * b for a, b in zip(frame[axis], frame[2])]
            curl = along(frame[2], gradient(form[axis])) - along(frame[axis], gradient(form[2]))
            bottom = common_multiple(part.den for part in direction)
            found.append(Condition([part * bottom for part in direction], curl * bottom))
        return found

    @property
    def _rates(self) -> list[Fraction]:
        """The form's parts and their ratios, whose terms the rate of an integrating factor may have."""
        parts = [part for part in self.form if part] if self.field.jets else []
        return [*self.form, *(first / second for first, second in permutations(parts, 2))]

    def candidates(self) -> list[Poly]:
        """Irreducible polynomials that may well be invariant."""
        return state_factors(
            [*(f.num for f in [*map(self.field, self.field.variables), *self.form]), *self.hints]
        )

    def is_invariant(self, poly: Poly) -> bool:
        derivatives = [poly.derivative(name) for name in self.field.variables]
        rates = (
            sum((a.num * b for a, b in zip(c.direction, derivatives)), poly * 0) for c in self.conditions
        )
        return all(may_divide(self.field, poly, rate) for rate in rates)

    def exponent_monomials(self, denominator: Poly, extra: int = _EXPONENT_DEGREE) -> list[Monomial]:
        """The monomials of A in a factor exp(A/denominator)."""
        monomials = monomials_like(self.field, [part.num * denominator for part in self.form], 1)
        bound = state_degree(denominator) + extra
        return [powers for powers in monomials if sum(powers) <= bound]

    def integrating_factors(self, thorough: bool = True) -> Iterator[Primitive]:
        """Logarithms of integrating factors of Ω, by linear algebra alone, simplest first."""
        invariant = [poly for poly in self.candidates() if self.is_invariant(poly)]
        trial, numbers = (self, invariant) if self.field.jets else self._with_numbers(invariant)
        for shape in _shapes([*map(state_degree, invariant)], thorough and not self.field.jets):
            # With numbers for the parameters failure is cheap, and success shows which unknowns matter.
            fit = trial._fit(shape, numbers)
            relation = _first_relation(fit, shape)
            if relation is not None and trial is not self:
                fit = self._fit(shape, invariant, relation.keys())
                relation = _first_relation(fit, shape)
            if relation is not None:
                found = fit.primitive(relation)
                yield self._inverse_power(found.rational, shape.order) if shape.order else found

    def _with_numbers(self, polys: list[Poly]) -> tuple[Foliation, list[Poly]]:
        """The form and the polynomials at random values of the constants."""
        if not self.field.free:
            return self, polys
        field, values = self.field.with_numbers()
        form = [field(with_values(part.num, values)) for part in self.form]
        numbers = {name: field(value) for name, value in values.items()}
        frame = [[part.at(field, numbers) for part in vector] for vector in self.frame]
        return Foliation(form, frame, []), [field(with_values(poly, values)).num for poly in polys]

    def _fit(self, shape: _Shape, invariant: list[Poly], only: Collection[int] | None = None) -> Fit:
        field = self.field
        bottom = prod((invariant[place] for place in shape.poles), start=field.ring.constant(1))
        conditions, terms = self.conditions, []
        if shape.order:
            conditions = [Condition(c.direction, field(0), c.target * shape.order) for c in conditions]
            sizes = [part.num**shape.order * bottom for part in self.form]
            monomials = monomials_like(field, sizes, shape.extra * shape.order)
            monomials = first_monomials(monomials, budgets.FACTOR_UNKNOWNS, _STAGE)
        else:
            monomials = self.exponent_monomials(bottom, shape.extra) if shape.extra else []
            monomials = first_monomials(monomials, budgets.FACTOR_UNKNOWNS, _STAGE)
            terms = [*logarithmic_terms(field, invariant), *function_quadratures(self.frame, self._rates)]
        if only is not None:
            terms = [term for place, term in enumerate(terms, len(monomials)) if place in only]
            monomials = [powers for place, powers in enumerate(monomials) if place in only]
        return Fit(conditions, monomials, terms, bottom)

    def _inverse_power(self, base: Fraction, order: int) -> Primitive:
        parts = [(f, -m) for f, m in factorisation(base.num)] + factorisation(base.den)
        logs = ((self.field(fmpq(power, order)), Log(self.field(f))) for f, power in parts if state_degree(f))
        return Primitive(self.field(0), tuple(logs))


class _Shape(NamedTuple):
    """R = exp(A/B)·∏ fⁿ if `order` is 0, and otherwise R = (V/B)^(−1/order), with A or V unknown.

    B is the product of the invariant polynomials at `poles`, and `extra` sets the degree of the unknown.
    """

    order: int
    extra: int
    poles: tuple[int, ...] = ()


def _shapes(degrees: list[int], thorough: bool) -> Iterator[_Shape]:
    every = tuple(range(len(degrees)))
    repeats = [(place,) * power for power in (1, 2, 3) for place in every]
    if not thorough:
        repeats = [poles for poles in repeats if len(poles) == 1 or len(poles) * degrees[poles[0]] == 2]
    shapes = [
        _Shape(0, 0),
        _Shape(0, _EXPONENT_DEGREE),
        _Shape(1, 1),
        *(_Shape(0, 2, poles) for poles in repeats),
    ]
    if thorough:
        shapes += [_Shape(0, 2, every), _Shape(1, 3, every), _Shape(2, 2, every), _Shape(3, 2)]
    for shape in dict.fromkeys(shapes):
        below = sum(degrees[place] for place in shape.poles)
        if budgets.fits(below, budgets.FACTOR_DENOMINATOR, Shortfall(_STAGE, below)):
            yield shape


def _first_relation(fit: Fit, shape: _Shape) -> Relation | None:
    found = fit.relations(0 if shape.order else fit.size)
    return next((relation for relation in found if (fit.size in relation) != bool(shape.order)), None)
