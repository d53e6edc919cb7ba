"""First integrals of a system, by Darboux's theory.

If D fᵢ = Kᵢ fᵢ, then T = A/h + Σ nᵢ log fᵢ has D T = D(A/h) + Σ nᵢ Kᵢ, and D T = 0 is linear in the nᵢ and in
the coefficients of A. That covers polynomial, rational and logarithmic integrals, exponential factors
exp(A/h), and factors exp(λt), since A may hold t. With n − 2 integrals the orbits on a level set are those of
a planar field. An integrating factor of that field is Jacobi's last multiplier, and gives one more by a
quadrature.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import islice
from math import prod
from random import Random

import sympy as sp
from flint import nmod_mat

from .. import budgets
from ..algebra.rings.fields import Fraction
from ..algebra.rings.modular import residues
from ..algebra.rings.points import Point
from ..algebra.rings.polynomials import (
    Monomial,
    Poly,
    by_state,
    coefficients,
    common_factor,
    common_multiple,
    degree,
    graded,
    numeric_content,
)
from ..algebra.rings.primitives import Condition, Fit, Log, Primitive, along, logarithmic_terms, state_degree
from ..algebra.symbolic.complexes import real_and_imaginary
from ..algebra.symbolic.expressions import derivative
from ..model.derivation import Derivation
from ..model.instance import Instance, Writer
from .closed_forms import Forms
from .conditions import factor_loci, solvable
from .first_integrals import darboux_candidates, forms_for, is_darboux
from .foliation import Foliation
from .quadrature import Antiderivative, integrate

# The degree of A where the parameters are unknown, and the degree of an invariant h that may divide it.
_EXPONENT_DEGREE, _DIVISOR_DEGREE = 2, 2


def _monomials(flow: Derivation, order: int) -> list[Monomial]:
    """Up to this degree, or the highest that is within the budget."""
    options = (flow.monomials(total, [total] * len(flow.speeds)) for total in range(order, 0, -1))
    return next(found for found in options if len(found) <= budgets.INTEGRAL_UNKNOWNS)


def invariant_polynomials(flow: Derivation, darboux: Sequence[Poly]) -> list[Poly]:
    return [poly for poly in darboux_candidates(flow, darboux) if is_darboux(flow, poly)]


def conserved_primitives(flow: Derivation, invariant: Sequence[Poly], order: int) -> Iterator[Primitive]:
    """A basis of the T with D T = 0 for each likely h, simplest first."""
    field, one = flow.field, flow.field.ring.constant(1)
    conserved, terms = [Condition(flow.components, field(0))], logarithmic_terms(field, invariant)
    poles = prod(flow.poles, start=one)
    moving = [
        f for f in invariant if state_degree(f) <= _DIVISOR_DEGREE and f not in flow.poles and len(f) < 12
    ]
    shapes = [
        (one, 1),
        (one, order),
        *((poles**power, order + power * state_degree(poles)) for power in (1, 2) if flow.poles),
    ]
    if flow.is_autonomous:  # Otherwise each relation would use t, which comes first, to save a logarithm.
        yield from Fit(conserved, [m for m in _monomials(flow, 2) if not m[0]], terms).kernel()
    for divisor, size in [*shapes, *((f, state_degree(f) + 1) for f in moving)]:
        yield from Fit(conserved, _monomials(flow, max(size, 1)), terms, divisor).kernel()


def mechanical_primitives(flow: Derivation) -> Iterator[Primitive]:
    """Integrals quadratic in the second half of the state, with coefficients of a higher degree in the first.

    A sine is of degree two over a pole, so a pendulum's energy lies beyond the plain bound.
    """
    field, size = flow.field, len(flow.speeds) - 1
    if size % 2 or size < 4 or not flow.poles or not flow.is_autonomous:
        return
    velocities = range(1 + size // 2, 1 + size)
    waves = [pole for pole in flow.poles if len(pole) == 1]
    is_used = [any(flow.partial(speed, axis) for speed in flow.speeds) for axis in range(size + 1)]
    for factors in (waves, flow.poles):
        divisor = prod(factors, start=field.ring.constant(1)) ** 2
        reach = min(2 * state_degree(divisor), 8)
        for order in range(reach, 0, -1):
            caps = [2 if axis in velocities else order * is_used[axis] for axis in range(size + 1)]
            monomials = [
                m for m in flow.monomials(order + 2, caps) if sum(m[axis] for axis in velocities) in (0, 2)
            ]
            if len(monomials) <= budgets.INTEGRAL_UNKNOWNS:
                yield from Fit([Condition(flow.components, field(0))], monomials, (), divisor).kernel()
                break


class Rank:
    """Counts independent functions by their gradients at a random point modulo a prime. It only chooses."""

    def __init__(self, flow: Derivation) -> None:
        self._flow, self._image = flow, residues(flow.field)
        self._point, self._rows = self._image.random_state(Random(0)), list[list[int]]()

    def __len__(self) -> int:
        return len(self._rows)

    def _value(self, value: Fraction) -> int:
        prime = self._image.prime
        top, bottom = (
            sum(
                number * prod(pow(v, power, prime) for v, power in zip(self._point, powers))
                for powers, number in self._image(poly).items()
            )
            for poly in (value.num, value.den)
        )
        return top * pow(bottom, -1, prime) % prime

    def gains(self, function: Primitive) -> bool:
        """Whether the function is independent of those before. If so, it is kept."""
        flow = self._flow
        row = [
            self._value(along([slopes[axis] for slopes in flow.slopes], function.gradient))
            for axis in range(1, len(flow.speeds))
        ]
        is_new = nmod_mat([*self._rows, row], self._image.prime).rank() > len(self._rows)
        self._rows += [row] * is_new
        return bool(is_new)


def written_forms(instance: Instance, function: Primitive) -> list[sp.Expr]:
    """T with no parameter in a denominator, and exp(T) as a product if it has logarithms of the state."""
    flow, forms = instance.derivation, forms_for(instance, function.rational.field)
    cleared = function.scaled(_clearing_factor(function))
    found = [forms.antiderivative(Antiderivative(Primitive(function.rational * 0), cleared))]
    logs = [(weight, term) for weight, term in function.terms if isinstance(term, Log)]
    moving = [
        weight
        for weight, term in logs
        if any(flow.partial(term.argument, axis) for axis in range(1, len(flow.speeds)))
    ]
    if moving and len(logs) == len(function.terms):
        ratios = [number for weight in moving if (number := (weight / moving[0]).number()) is not None]
        scale = moving[0] ** -1 * prod({int(ratio.q) for ratio in ratios})
        write = forms.darboux_function if forms.write.circular else forms.exponential
        found.append(write(function.scaled(scale)))
    return [part for expr in found for part in _real_parts(expr)]


def _real_parts(expr: sp.Expr) -> list[sp.Expr]:
    return [part for part in real_and_imaginary(expr) if part != 0] if expr.has(sp.I) else [expr]


def _clearing_factor(function: Primitive) -> Fraction:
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


def planar_foliation(flow: Derivation, hints: Sequence[Poly]) -> Foliation | None:
    """For one equation of first order, or two that are autonomous."""
    if len(flow.speeds) == 2 or (len(flow.speeds) == 3 and flow.is_autonomous):
        speeds = flow.components[len(flow.speeds) - 2 : len(flow.speeds)]
        return Foliation.planar(speeds, flow.frame[-2:], [*flow.poles, *hints]) if all(speeds) else None
    return None


def by_last_multiplier(
    instance: Instance, invariant: Sequence[Poly], known: Sequence[Primitive], is_needed: bool
) -> tuple[list[sp.Expr], sp.Expr | None]:
    """Candidates for the integral that completes n − 2 known ones, and a planar field's verified multiplier.

    A quadrature is kept only if the integral `is_needed` for the system to be integrable.
    """
    flow = instance.derivation
    forms, foliation = forms_for(instance, flow.field), planar_foliation(flow, invariant)
    is_planar = foliation is not None
    if not is_planar and flow.is_autonomous and not flow.has_added_generators:
        foliation, forms = _on_level_set(flow, forms, invariant, known)
    if foliation is None:
        return [], None
    found, multiplier, may_be_open = list[sp.Expr](), None, is_planar and is_needed
    # A change of variable needs the whole frame, which the idle time completes.
    form, frame = (
        (foliation.form, flow.frame) if len(flow.speeds) == 3 else (foliation.form[1:], foliation.frame[1:])
    )
    for logarithm in islice(foliation.integrating_factors(len(flow.speeds) == 2), 2):
        if (antiderivative := integrate(logarithm, form, frame, may_be_open)) is not None:
            found += [
                f for f in forms.first_integral(antiderivative) if may_be_open or not f.has(sp.Integral)
            ]
        elif is_planar and multiplier is None:
            multiplier = _verified_multiplier(
                instance, forms.exponential(logarithm) * forms.write(foliation.scale)
            )
        if any(not expr.has(sp.Integral) for expr in found):
            break
    return found, multiplier


def _verified_multiplier(instance: Instance, multiplier: sp.Expr) -> sp.Expr | None:
    """Jacobi's condition: M·X has no divergence, that is, div X + X(log M) = 0."""
    dynamics = instance.family.dynamics
    divergence = sp.Add(*map(derivative, dynamics.speeds, dynamics.variables))
    powers = (factor.as_base_exp() for factor in sp.Mul.make_args(multiplier))
    logarithm = sp.Add(*(exponent * sp.log(base, evaluate=base is sp.E) for base, exponent in powers))
    return multiplier if instance.vanishes(divergence + dynamics.total_derivative(logarithm)) else None


def _on_level_set(
    flow: Derivation, forms: Forms, invariant: Sequence[Poly], known: Sequence[Primitive]
) -> tuple[Foliation | None, Forms]:
    """Each rational integral that is linear in a variable trades that variable for its own constant level."""
    time, *state = flow.variables
    products = (function.split() for function in known)
    rational = [
        factor if rest.rational.is_constant() else rest.rational
        for factor, rest in products
        if not rest.terms and (factor.is_constant() or rest.rational.is_constant())
    ]
    rational = [function for function in rational if time not in function.variables()][: len(state) - 2]
    levels = [f"level{place}" for place in range(len(rational))]
    wide, values = flow.field.with_free(levels), dict[str, Fraction]()
    for level, function in zip(levels, rational):
        relation = (wide(function).at(wide, values) - wide(level)).num
        name = next((name for name in reversed(state) if degree(relation, name) == 1), None)
        if name is None:
            return None, forms
        rest, lead = coefficients(relation, name)
        solved = {name: wide.ratio(-rest, lead)}
        values = {**{other: value.at(wide, solved) for other, value in values.items()}, **solved}
    left = [name for name in state if name not in values]
    speeds = [flow.components[flow.variables.index(name)].at(wide, values) for name in left]
    if len(left) != 2 or not all(speeds):
        return None, forms
    frame = [[wide(int(name == other)) for other in flow.variables] for name in left]
    hints = [wide.evaluate(poly, values).num for poly in invariant] + [value.den for value in values.values()]
    images = {
        **forms.write.images,
        **{level: forms.write(function) for level, function in zip(levels, rational)},
    }
    return Foliation.planar(speeds, frame, hints), replace(forms, write=Writer(images, forms.write.rates))


def richer_loci(instance: Instance, darboux: Sequence[Poly], budget: int | None) -> list[Iterator[Point]]:
    """Searches for the parameters at which the same polynomials give one more integral.

    The last column of each known relation is left out. The rest are independent, so each solution is a new
    relation.
    """
    flow = instance.derivation
    invariant = invariant_polynomials(flow, darboux)
    monomials = _monomials(flow, _EXPONENT_DEGREE)[1:]
    fit = Fit([Condition(flow.components, flow.field(0))], monomials, [Log(flow.field(f)) for f in invariant])
    dependent = {max(relation) for relation in fit.relations(0)}
    columns = [place for place in range(fit.size) if place not in dependent]
    searches = [
        solvable(instance, fit, place, columns[:number], budget)
        for number, place in enumerate(columns)
        if place >= len(monomials)
    ]
    if (foliation := planar_foliation(flow, invariant)) is not None:
        searches.append(factor_loci(instance, foliation, budget))
    return searches
