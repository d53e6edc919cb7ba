"""Write antiderivatives and Darboux functions the way a physicist would."""

from __future__ import annotations

from dataclasses import replace
from itertools import count
from math import lcm, prod

import sympy as sp
from flint import fmpq

from ..algebra.rings.fields import Fraction
from ..algebra.rings.polynomials import (
    Poly,
    by_state,
    collect,
    common_factor,
    degree,
    factorisation,
    graded,
    is_state,
    numeric_content,
)
from ..algebra.rings.primitives import Arc, Log, Primitive, Quadrature, Term, Unwritten, state_degree
from ..algebra.symbolic.complexes import rectangular_fractions
from ..algebra.symbolic.expressions import product, quotient
from ..algebra.symbolic.unknown import OpenIntegral, UnknownFunction, quadrature
from ..model.derivation import X, Z
from ..model.instance import Writer
from ..values import frozen
from .quadrature import Antiderivative


@frozen
class Forms:
    """`dummy` is the variable of integration in a quadrature."""

    write: Writer
    dummy: sp.Symbol

    def first_integral(self, found: Antiderivative) -> list[sp.Expr]:
        """Simple functions of the antiderivative: its real and imaginary parts if it is complex."""
        forms = self._after(found)
        if found.is_unweighted:
            found = forms._as_product(found.body) or Antiderivative(
                found.weight, _without_constant(found.body)
            )
        expr = forms._written(replace(found, body=found.body.scaled(_natural_scale(found.body))))
        if not expr.has(sp.I):
            is_negated = expr.has(OpenIntegral) and all(
                t.could_extract_minus_sign() for t in sp.Add.make_args(expr)
            )
            return [-expr if is_negated else expr]
        versions = [self._real_parts(expr)]
        if not found.is_unweighted and not found.body.terms:
            # The argument of a complex product is often far shorter than its real part.
            rational = found.body.rational
            pieces = [*factorisation(rational.num), *((f, -m) for f, m in factorisation(rational.den))]
            logs = [(rational.field(m), Log(rational.field(f))) for f, m in pieces if state_degree(f)]
            total = Primitive(found.weight.rational, (*found.weight.terms, *logs))
            if sum(Z in term.argument.variables() for _, term in logs) > 1:
                versions.append(
                    self._real_parts(forms._written(Antiderivative(Primitive(rational * 0), total)))
                )
        return [*min(versions, key=lambda parts: sum(map(sp.count_ops, parts))), expr]

    def _real_parts(self, expr: sp.Expr) -> list[sp.Expr]:
        *parts, images = rectangular_fractions(expr)
        return [_collected(part, images, self._variables()) for part in parts if part]

    def antiderivative(self, found: Antiderivative) -> sp.Expr:
        """The function itself, up to an added constant."""
        return self._after(found)._written(found)

    def darboux_function(self, logarithm: Primitive) -> sp.Expr:
        """exp(logarithm) up to a constant factor, in real form if it has one."""
        factor, weight = logarithm.split()
        body = Primitive(factor)
        expr = self._written(
            Antiderivative(weight, body.scaled(_natural_scale(body)) if any(body.gradient) else body)
        )
        if not expr.has(sp.I):
            return expr
        real, imaginary, images = rectangular_fractions(expr)
        return expr if real and imaginary else _collected(real or imaginary, images, self._variables())

    def exponential(self, logarithm: Primitive) -> sp.Expr:
        """exp(logarithm), as a product of powers and one exponential."""
        factors, exponent = [], [self.write(logarithm.rational)]
        for weight, term in logarithm.terms:
            if isinstance(term, Log) and self._exponential_variable(term) is None:
                factors.append(self.write(term.argument) ** self.write(weight))
            else:
                exponent.append(self._term(weight, term))
        return sp.Mul(*factors, sp.exp(sp.Add(*exponent)))

    def _variables(self) -> set[sp.Symbol]:
        constants = {
            s for name, image in self.write.images.items() if not is_state(name) for s in image.free_symbols
        }
        return {
            s for name in filter(is_state, self.write.images) for s in self.write.images[name].free_symbols
        } - constants

    def _with_image(self, name: str, image: sp.Expr) -> Forms:
        rates = {other: rate for other, rate in self.write.rates.items() if other != name}
        return Forms(Writer({**self.write.images, name: image}, rates), self.dummy)

    def _after(self, found: Antiderivative) -> Forms:
        return (
            self if found.change is None else self._with_image(found.change[0], self.write(found.change[1]))
        )

    def _exponential_variable(self, term: Term) -> str | None:
        """The variable X = exp(k·v), if the term is log X."""
        if not isinstance(term, Log):
            return None
        return next((n for n in self.write.rates if not term.argument - term.argument.field(n)), None)

    def _as_product(self, body: Primitive) -> Antiderivative | None:
        """exp(body) in place of a sum of logarithms and a function of the independent variable."""
        logs = [(weight, term) for weight, term in body.terms if isinstance(term, Log)]
        moving = [pair for pair in logs if Z in pair[1].argument.variables()]
        if (
            not moving
            or len(logs) < len(body.terms)
            or any(is_state(name) and name != X for name in body.rational.variables())
        ):
            return None
        body = _without_constant(body).scaled(moving[0][0] ** -1)
        ratios = [weight.number() for weight, term in body.terms if self._exponential_variable(term) is None]
        if len(moving) > 1 or None not in ratios:
            body = body.scaled(
                body.rational.field(lcm(*(int(ratio.q) for ratio in ratios if ratio is not None)))
            )
        factor, weight = body.split()
        complex_parts = any(
            self.write(w).has(sp.I) for w, t in weight.terms if not self._exponential_variable(t)
        )
        return None if complex_parts else Antiderivative(weight, Primitive(factor))

    def _written(self, found: Antiderivative) -> sp.Expr:
        weight, rational = self._balanced(found.weight, found.body.rational)
        terms = [product(self.rational(rational), self.exponential(weight))]
        integrand = rational.field(0)
        for factor, term in found.body.terms:
            if isinstance(term, Quadrature) and not found.is_unweighted:
                integrand, name = integrand + factor * term.integrand, term.name
            else:
                terms.append(self._term(factor, term))
        if integrand:
            terms.append(self._quadrature(integrand, name, found.weight))
        return sp.Add(*terms)

    def _balanced(self, weight: Primitive, rational: Fraction) -> tuple[Primitive, Fraction]:
        """Trade whole powers of the weight's factors, to leave the weight real and the rest simple."""
        terms = []
        for exponent, term in weight.terms:
            name = self._exponential_variable(term)
            if isinstance(term, Log) and name not in self.write.circular and rational:
                shift = _multiplicity(term.argument.num, rational.num) - _multiplicity(
                    term.argument.num, rational.den
                )
                exponent, rational = exponent + shift, rational / term.argument**shift
            elif name is not None:
                rate = self.write.rates[name][0]
                shifts = sorted(range(-8, 9), key=abs)
                shift = next((n for n in shifts if not self.write((exponent - n) * rate).has(sp.I)), 0)
                exponent, rational = exponent - shift, rational * rational.field(name) ** shift
            terms.append((exponent, term))
        return Primitive(weight.rational, tuple(terms)), rational

    def rational(self, value: Fraction) -> sp.Expr:
        """A sum of terms if the denominator is a monomial, which keeps an energy recognisable."""
        bottom = by_state(value.den)
        if len(bottom) > 1 or not value:
            return self.write(value)
        ((powers, constant),) = bottom.items()
        cofactor = value.field.conjugates(constant)
        inverse = sp.Mul(
            *(self.write.images[name] ** -power for name, power in zip(value.field.variables, powers))
        )
        reduce = value.field.reduce
        return self.write.sum(reduce(value.num * cofactor), inverse, reduce(constant * cofactor))

    def _term(self, weight: Fraction, term: Term) -> sp.Expr:
        write = self.write
        assert not isinstance(term, Unwritten)
        if isinstance(term, Quadrature):
            return self._quadrature(term.integrand * weight, term.name, Primitive(weight * 0))
        if isinstance(term, Arc):
            unit = write.unit(weight.field)
            if (
                unit
                and write(term.argument).has(sp.I)
                and not write(turned := term.argument * weight.field(unit)).has(sp.I)
            ):
                weight, term = weight / weight.field(unit), Arc(turned, -term.delta)
            # Both spellings are the same analytic function; take the one that is real where δ is typical.
            circular = term.delta.num.leading_coefficient() < 0
            root = sp.sqrt(write(-term.delta if circular else term.delta))
            return product(
                write(weight),
                (sp.atan if circular else sp.atanh)(product(root, write(term.argument))),
                1 / root,
            )
        if (name := self._exponential_variable(term)) is not None:
            return product(write(weight * write.rates[name][0]), write.rates[name][1])
        centres = {name: write.centre(term.argument.num, name) for name in write.circular}
        inside = write.sum(term.argument.num, sp.Mul(*(write.power(n, -c) for n, c in centres.items())))
        turning = (centre * write.images[name].args[0] for name, centre in centres.items())
        return product(write(weight), sp.log(inside) + sp.Add(*turning))

    def _quadrature(self, integrand: Fraction, name: str, weight: Primitive) -> sp.Expr:
        field, upper = integrand.field, self.write.images[name]
        slope = weight.rational.derivative(name)
        if field.jets and (whole := self.write(integrand) * self.exponential(weight)).has(UnknownFunction):
            constant, function = whole.as_independent(upper, as_Add=False)
            return product(constant, quadrature(function, upper))
        if slope and not weight.terms:
            # ∫ c·exp(u) du/u and ∫ c·exp(−k v²) dv have names.
            exponent = weight.rational
            if (ratio := integrand * exponent / slope).is_constant():
                return product(self.write(ratio), sp.Ei(self.write(exponent)))
            rate = -exponent / field(name) ** 2
            if integrand.is_constant() and rate.is_constant() and rate.num.leading_coefficient() > 0:
                root = sp.sqrt(self.write(rate))
                return product(self.write(integrand / 2), sp.sqrt(sp.pi), 1 / root, sp.erf(root * upper))
        inner = self._with_image(name, self.dummy)
        singular = [integrand.den, *(part.den for part in weight.gradient)]
        starts = [fmpq(n) for n in range(1 + sum(degree(poly, name) for poly in singular))]
        start = next(n for n in starts if all(poly.subs({name: n}) for poly in singular))
        function = product(inner.write(integrand), inner.exponential(weight))
        constant, function = function.as_independent(self.dummy, as_Add=False)
        return product(constant, sp.Integral(function, (self.dummy, int(start.p), upper)))


def _multiplicity(factor: Poly, poly: Poly) -> int:
    return next(power for power in count() if not (poly % factor ** (power + 1)).is_zero())


def _without_constant(body: Primitive) -> Primitive:
    """With no added constant, and with the velocity on top if the function is rational."""
    rational = body.rational
    if not body.terms and Z in rational.field.variables and degree(rational.num, Z) < degree(rational.den, Z):
        rational = rational**-1
    bottom = by_state(rational.den)
    lead = max(bottom, key=graded)
    if (top := by_state(rational.num).get(lead)) is not None:
        lowered = rational - rational.field.ratio(top, bottom[lead])
        rational = lowered if len(lowered.num) < len(rational.num) else rational
    return Primitive(rational, body.terms)


def _natural_scale(body: Primitive) -> Fraction:
    """The constant that frees ∂/∂z of common factors, and makes a leading zⁿ into zⁿ/n."""
    field = body.rational.field
    slope = next(filter(None, [*body.gradient[2::-1], *body.gradient[3:]]), body.rational).tidy()
    top, bottom = (by_state(poly) for poly in (slope.num, slope.den))
    lead = max(top, key=_velocity_first)
    cofactor = field.conjugates(top[lead])
    top = {powers: field.reduce(part * cofactor) for powers, part in top.items()}
    content = common_factor(top.values())
    number = numeric_content(top[lead] / content)
    lower = common_factor(bottom.values())
    lower *= numeric_content(bottom[max(bottom, key=_velocity_first)] / lower)
    return field.ratio(lower * cofactor, content * number)


def _collected(value: Fraction, images: dict[str, sp.Expr], variables: set[sp.Symbol]) -> sp.Expr:
    """A real or imaginary part as common factors times a sum over the functions of the variables."""
    moving = [name for name, image in images.items() if image.free_symbols & variables]
    if len(collect(value.den, moving)) > 1:
        return quotient(value, images)
    field = value.field
    shared = value.num.term_content()
    shared = prod(
        (field(n).num ** degree(shared, n) for n in moving if not images[n].is_Symbol), start=shared**0
    )
    terms = []
    for powers, part in collect(value.num / shared, moving).items():
        monomial = sp.Mul(*(images[name] ** power for name, power in zip(moving, powers)))
        terms.append(product(quotient(field.ratio(part, value.den), images), monomial))
    return product(sp.Add(*terms), quotient(field(shared), images))


def _velocity_first(powers: tuple[int, ...]) -> tuple[int, ...]:
    return (*powers[2::-1], *powers[3:])
