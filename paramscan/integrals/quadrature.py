"""Integrate a closed 1-form exp(primitive) · (rational form) by fitting an ansatz. Nothing here can hang."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import combinations
from math import gcd, lcm, prod

from .. import budgets
from ..algebra.rings.fields import Field, Fraction
from ..algebra.rings.fits import Condition, Fit
from ..algebra.rings.polynomials import Poly, by_state, coefficients, common_multiple, degree, factorisation
from ..algebra.rings.primitives import (
    Arc,
    Log,
    Primitive,
    Quadrature,
    Term,
    Vector,
    along,
    axis_quadratures,
    first_monomials,
    function_quadratures,
    logarithmic_terms,
    monomials_like,
    state_degree,
    state_factors,
)
from ..values import frozen


@frozen
class Antiderivative:
    """exp(weight) · body, where a quadrature in `body` keeps exp(weight) under its integral sign.

    With a `change` (name, F), the variable of that name stands for the function F.
    """

    weight: Primitive
    body: Primitive
    change: tuple[str, Fraction] | None = None

    @property
    def is_unweighted(self) -> bool:
        return not self.weight.terms and self.weight.rational.is_constant()


def integrate(
    logarithm: Primitive, form: Vector, frame: Sequence[Vector], with_changes: bool = True
) -> Antiderivative | None:
    """A function whose differential is exp(logarithm) · form, whose parts are its derivatives along the
    frame.

    A change of variable leads to a quadrature. It is tried only if the frame is that of all the variables.
    """
    field = form[0].field
    factor, weight = logarithm.split()
    form = [part * factor for part in form]
    found = _in_these_coordinates(weight, form, frame)
    if (
        found is not None
        or not with_changes
        or len(frame) < len(field.variables)
        or any(isinstance(term, Arc) for _, term in weight.terms)
    ):
        return found
    for name, function, inverse in _coordinate_changes(weight, form):
        factor, new_weight = _composed(weight, name, inverse).split()
        pulled = [part.at(inverse.field, {name: inverse}) * factor for part in form]
        changed = pulled[field.variables.index(name)]
        pulled = [
            changed * inverse.derivative(v) + (0 if v == name else part)
            for v, part in zip(field.variables, pulled)
        ]
        if (found := _in_these_coordinates(new_weight, pulled, frame)) is not None:
            return replace(found, change=(name, function))
    return None


def _in_these_coordinates(weight: Primitive, form: Vector, frame: Sequence[Vector]) -> Antiderivative | None:
    field = form[0].field
    bottom = common_multiple(part.den for part in form)
    poles = [(part, power) for part, power in factorisation(bottom) if state_degree(part)]
    conditions = [Condition(axis, part, along(axis, weight.gradient)) for axis, part in zip(frame, form)]
    terms: list[Term]
    if any(weight.gradient):
        denominator = prod((part**power for part, power in poles), start=field.ring.constant(1))
        terms = _weighted_remainders(field, weight, [part for part, _ in poles])
    else:
        denominator = prod((part ** (power - 1) for part, power in poles), start=field.ring.constant(1))
        terms = logarithmic_terms(field, [part for part, _ in poles])
        terms += [
            term for part, _ in poles if state_degree(part) > 2 for term in _remainders(field, part, -1)
        ]
    if field.jets:
        terms = [*terms, *_function_remainders(weight, form, frame)]
    sizes = [part.num * (bottom / part.den) for part in form]
    for extra in (1, 3):
        monomials = monomials_like(field, [*sizes, denominator], extra)
        monomials = first_monomials(monomials, budgets.QUADRATURE_UNKNOWNS, "quadrature")
        if (body := Fit(conditions, monomials, terms, denominator).solution()) is not None:
            return Antiderivative(weight, body)
    return None


def _function_remainders(weight: Primitive, form: Vector, frame: Sequence[Vector]) -> list[Term]:
    """With unknown functions. A weight must be a function of the variable of integration alone."""
    axes = [axis for axis, vector in enumerate(frame) if along(vector, weight.gradient)]
    if not axes:
        return function_quadratures(frame, form)
    return axis_quadratures(frame, axes[0], [form[axes[0]]], True) if len(axes) == 1 else []


def _remainders(field: Field, bottom: Poly, extra: int, name: str | None = None) -> list[Term]:
    """∫ vʲ/bottom dv for j up to deg(bottom) + extra, if bottom depends on one variable alone."""
    used = {n for n in field.variables if degree(bottom, n) > 0} | ({name} if name else set())
    if len(used) != 1:
        return []
    name = used.pop()
    return [Quadrature(field(name) ** j / bottom, name) for j in range(degree(bottom, name) + extra + 1)]


def _weighted_remainders(field: Field, weight: Primitive, poles: list[Poly]) -> list[Term]:
    used = {name for name, part in zip(field.variables, weight.gradient) if part}
    if len(used) != 1:
        return []
    name = used.pop()
    slope = weight.gradient[field.variables.index(name)]
    own = [
        p
        for p in state_factors([*poles, slope.den])
        if all(degree(p, v) <= 0 for v in field.variables if v != name)
    ]
    bottoms = [field.ring.constant(1), *own, *(part**2 for part in own if degree(slope.den, name) > 1)]
    excess = max(degree(slope.num, name) - degree(slope.den, name), 0)
    return [term for bottom in bottoms for term in _remainders(field, bottom, excess + len(own), name)]


def _composed(weight: Primitive, name: str, value: Fraction) -> Primitive:
    field = value.field
    logs: dict[str, tuple[Fraction, Term]] = {}
    for exponent, term in weight.terms:
        assert isinstance(term, Log)
        argument = term.argument.at(field, {name: value})
        for part, power in [*factorisation(argument.num), *((f, -m) for f, m in factorisation(argument.den))]:
            if state_degree(part):
                before = logs[str(part)][0] if str(part) in logs else 0
                logs[str(part)] = (exponent * power + before, Log(field(part)))
    return Primitive(weight.rational.at(field, {name: value}), tuple(logs.values()))


def _coordinate_changes(weight: Primitive, form: Vector) -> Iterator[tuple[str, Fraction, Fraction]]:
    """(v, F, v as a function of F), for likely arguments F of the transcendental part."""
    field = form[0].field
    bases = [term.argument for _, term in weight.terms if isinstance(term, Log)]
    poles = [field(part) for part in state_factors(part.den for part in form)]
    functions = [weight.rational, *_power_product(weight), *bases]
    functions += [first / second for first, second in combinations(bases, 2)]
    functions += [ratio for base in [*bases, *poles] for ratio in _monomial_ratio(base)]
    for function in {repr(function): function for function in functions}.values():
        if len(function.variables() & set(field.variables)) < 2:
            continue
        for name in reversed(field.variables):
            if max(degree(function.num, name), degree(function.den, name)) == 1:
                zero = field.ring.constant(0)
                (b, a), (d, c) = (
                    [*coefficients(poly, name), zero][:2] for poly in (function.num, function.den)
                )
                yield name, function, (field(name) * d - b) / (field(name) * -c + a)
                break


def _power_product(weight: Primitive) -> list[Fraction]:
    """The F for which the weight's powers are one power of F, if there is one."""
    logs = [(exponent, term.argument) for exponent, term in weight.terms if isinstance(term, Log)]
    ratios = [(exponent / logs[0][0]).number() for exponent, _ in logs]
    known = [ratio for ratio in ratios if ratio is not None]
    if len(logs) < 2 or len(known) < len(ratios):
        return []
    scale = lcm(*(int(ratio.q) for ratio in known))
    powers = (base ** int((ratio * scale).p) for ratio, (_, base) in zip(known, logs))
    return [prod(powers, start=weight.rational.field(1))]


def _monomial_ratio(poly: Fraction) -> list[Fraction]:
    """The Laurent monomial F for which the polynomial is a monomial times a function of F."""
    first, *others = by_state(poly.num)
    steps = [[a - b for a, b in zip(powers, first)] for powers in others]
    directions = {tuple(step // gcd(*vector) for step in vector) for vector in steps}
    if len(directions) != 1:
        return []
    return [
        prod(
            (poly.field(n) ** power for n, power in zip(poly.field.variables, directions.pop())),
            start=poly.field(1),
        )
    ]
