"""A family at the generic point of a set of parameters, and the way back to the user's variables."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import sympy as sp

from ..algebra.ideals.real import RealRegion
from ..algebra.rings.fields import Field, Fraction
from ..algebra.rings.points import Point
from ..algebra.rings.polynomials import (
    Poly,
    by_state,
    coefficients,
    collect,
    degree,
    degrees,
    factorisation,
    is_state,
    state_names,
)
from ..algebra.symbolic.complexes import rectangular_fractions
from ..algebra.symbolic.expressions import (
    expanded,
    factored,
    opaque_parts,
    product,
    quotient,
    rational,
    to_fraction,
    with_plain_exponents,
)
from ..algebra.symbolic.identities import vanishes
from ..algebra.symbolic.numerics import Number, Sample, random_samples
from ..errors import GaveUp
from ..values import frozen
from .derivation import Derivation, Flow
from .family import Family

AUXILIARY = "k"


@dataclass(frozen=True, eq=False)
class Instance:
    """`point` gives the parameters. It may have one more coordinate, AUXILIARY."""

    family: Family
    point: Point

    @cached_property
    def complex_point(self) -> Point:
        return self.family.with_state(self.point)

    @cached_property
    def derivation(self) -> Derivation:
        return self.family.derivation.at(self.complex_point.field, self.complex_point.values)

    @property
    def flow(self) -> Flow:
        assert isinstance(self.derivation, Flow)
        return self.derivation

    @property
    def is_piecewise(self) -> bool:
        """Whether a sign is left in the equations on this set."""
        signs = self.family.sign_names
        return any(not speed.variables().isdisjoint(signs) for speed in self.derivation.speeds if signs)

    @cached_property
    def symbols(self) -> dict[str, sp.Symbol]:
        """The symbol of each parameter and of the auxiliary."""
        found = dict(self.family.symbols)
        if AUXILIARY in (*self.point.field.free, *self.point.values):
            hidden = self.family.stand_ins.recovered
            found[AUXILIARY] = self.family.dynamics.unused_symbol("k", "kappa", "mu", also=hidden)
        return found

    @cached_property
    def values(self) -> dict[sp.Expr, Fraction]:
        return {symbol: self.point[name] for name, symbol in self.symbols.items()}

    @cached_property
    def solved(self) -> dict[sp.Symbol, sp.Expr]:
        """The parameters that are rational functions of the free ones."""
        roots = {*self.point.field.roots}
        return {
            symbol: quotient(self.point[name], self.symbols)
            for name, symbol in self.family.symbols.items()
            if name in self.point.values and not self.point[name].variables() & roots
        }

    @cached_property
    def region(self) -> RealRegion:
        signs = (self.point(poly) for poly in self.family.nonnegative)
        return RealRegion(self.point.field, [sign for sign in signs if sign], self.family.pinned)

    def restricted(self, positive: Sequence[Poly]) -> Instance:
        """The part of the set on which more polynomials are positive."""
        if not positive:
            return self
        return Instance(replace(self.family, nonnegative=(*self.family.nonnegative, *positive)), self.point)

    @cached_property
    def generic_numbers(self) -> dict[sp.Expr, Number]:
        """A number for each symbol, at a point of the set with no special property."""
        return self.numbers(next(random_samples(self.point.field)))

    def numbers(self, sample: Sample) -> dict[sp.Expr, Number]:
        return {symbol: sample(value) for symbol, value in self.values.items()}

    def vanishes(self, expr: sp.Expr, most_terms: int | None = None) -> bool:
        """Whether the expression is proved to be zero on the set."""
        return vanishes(expr, self.point.field, self.values, most_terms)

    def constant(self, expr: sp.Expr) -> Fraction | None:
        """The expression in the set's own field, if it lies there."""
        if not opaque_parts(expr) <= {*self.values}:
            return None
        return to_fraction(expr, self.point.field, self.values.__getitem__)

    def is_negative(self, constant: Fraction) -> bool:
        """Whether a constant is negative at all but a thin set of the real points."""
        if not constant.variables() <= {*self.point.field.free, *self.point.field.roots}:
            return False
        region = self.region
        opposite = RealRegion(region.field, [*region.positive, region.field(constant)], region.pinned)
        return bool(region.is_dense) and opposite.is_dense is False

    def can_write(self, field: Field) -> bool:
        """Whether square roots express what an extension adds to the point's field."""
        added = (name for name in field.roots if name not in self.point.field.roots)
        return all(degree(field.minimal[name], name) == 2 for name in added)

    def writer(self, field: Field) -> Writer:
        """A writer for an extension of the point's field."""
        images: dict[str, sp.Expr] = dict(self.symbols)
        for name in field.roots:
            images[name] = self._root_image(field, name, images)
        if not field.variables:
            return Writer(images, {})
        atoms = {symbol: field(value) for symbol, value in self.values.items()}
        for root in self.family.derivation.field.roots:
            atoms[sp.I] = field(self.complex_point[root])
        solved = {
            symbol: quotient(self.point[name], images)
            for name, symbol in self.family.symbols.items()
            if name in self.point.values
        }
        rates = {}
        for name, generator in zip(field.variables, self.family.generators):
            images[name] = with_plain_exponents(generator.image.xreplace(solved))
            if generator.body is not None:
                rates[name] = (
                    to_fraction(generator.rates[0], field, atoms.__getitem__),
                    generator.body.xreplace(solved),
                )
                images[name] = sp.exp(quotient(rates[name][0], images) * rates[name][1])
        return Writer(images, rates)

    def _root_image(self, field: Field, name: str, images: Mapping[str, sp.Expr]) -> sp.Expr:
        if name in self.point.field.roots:
            # The parameter for which this root was adjoined is linear in it, over the field below.
            later = set(field.roots[field.roots.index(name) + 1 :])
            for parameter in self.point.values:
                value = self.point[parameter].tidy()
                if degree(value.num, name) == 1 and later.isdisjoint(value.variables()):
                    shift, scale = coefficients(value.num, name)
                    line = images[parameter] * expanded(value.den, images) - expanded(shift, images)
                    number, divisor = factored(scale, images).as_coeff_Mul()
                    return product(*line.as_content_primitive(), 1 / number, 1 / divisor)
        elif degree(field.minimal[name], name) == 2:
            radicand = field(-coefficients(field.minimal[name], name)[0])
            if self.is_negative(radicand) or (radicand.number() or 0) < 0:
                return sp.I * sp.sqrt(quotient(-radicand, images))
            return sp.sqrt(quotient(radicand, images))
        raise GaveUp


@frozen
class Writer:
    """Field elements as expressions. `rates` holds (k, v) for each variable that stands for exp(k·v)."""

    images: Mapping[str, sp.Expr]
    rates: Mapping[str, tuple[Fraction, sp.Expr]]

    @property
    def circular(self) -> list[str]:
        return [name for name in self.rates if self.images[name].has(sp.I)]

    def __call__(self, value: Fraction) -> sp.Expr:
        """Factored, and in real form if the element is real."""
        if not value:
            return sp.S.Zero
        value = value.tidy().lowered()
        if value.variables().isdisjoint(self.circular):
            number, bottom = self._factored(value.den).as_coeff_Mul()
            return product(self._factored(value.num), 1 / number, 1 / bottom)
        if (unit := self.unit(value.field)) is None:
            return self._centred(value)
        # Conjugation in the field keeps both parts in lowest terms, which sines and cosines could not.
        field, mirrored = value.field, self.mirrored(value, unit)
        parts = (value + mirrored) / 2, (value - mirrored) / (field(unit) * 2)
        real, imaginary = (self._centred(part.tidy()) if part else sp.S.Zero for part in parts)
        return real + sp.I * imaginary

    def mirrored(self, value: Fraction, unit: str) -> Fraction:
        """The complex conjugate, for real variables."""
        field = value.field
        return value.at(field, {unit: -field(unit), **{name: field(name) ** -1 for name in self.circular}})

    def unit(self, field: Field) -> str | None:
        """The root that stands for i, if changing its sign is an automorphism."""
        name = next((name for name in field.roots if self.images[name] is sp.I), None)
        tied = name is not None and sum(degree(relation, name) > 0 for relation in field.minimal.values()) > 1
        return None if tied else name

    def _centred(self, value: Fraction) -> sp.Expr:
        middle = sp.Mul(*(self.power(name, -self.centre(value.den, name)) for name in self.circular))
        expr = self.sum(value.num, middle) / self.sum(value.den, middle)
        real, imaginary, images = rectangular_fractions(expr)
        return expr if imaginary else quotient(real, images)

    def sum(self, poly: Poly, factor: sp.Expr = sp.S.One, divisor: Poly | None = None) -> sp.Expr:
        """factor · poly / divisor as a sum over the variables' monomials, with factored coefficients."""
        terms = []
        for powers, part in by_state(poly).items():
            bottom = part.context().constant(1) if divisor is None else divisor
            shared = part.gcd(bottom)
            weight = factored(part / shared, self.images), 1 / factored(bottom / shared, self.images)
            terms.append(
                product(
                    *weight,
                    factor,
                    *(self.images[n] ** p for n, p in zip(state_names(poly.context()), powers)),
                )
            )
        return sp.Add(*terms)

    def power(self, name: str, exponent: sp.Expr) -> sp.Expr:
        image = self.images[name]
        return sp.exp(image.args[0] * exponent) if name in self.rates else image**exponent

    def centre(self, poly: Poly, name: str) -> sp.Expr:
        """The middle of a polynomial's range of powers, about which a real one is symmetric."""
        powers = [power for (power,) in collect(poly, [name])]
        return sp.Rational(min(powers) + max(powers), 2)

    def _factored(self, poly: Poly) -> sp.Expr:
        number, parts = rational(poly.leading_coefficient()), []
        for part, power in factorisation(poly):
            number /= rational(part.leading_coefficient()) ** power
            plain = not any(map(is_state, degrees(part)))
            parts.append((expanded(part, self.images) if plain else self.sum(part)) ** power)
        return product(number, *parts)
