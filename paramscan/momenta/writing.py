"""Write a polynomial integral as a paper would: by powers of the momenta, or as a sum of two squares."""

from __future__ import annotations

import itertools
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import reduce
from operator import mul

import sympy as sp

from ..algebra.rings.fields import Fraction
from ..algebra.rings.linear import rational_weights
from ..algebra.rings.partial_fractions import partial_fractions
from ..algebra.rings.polynomials import (
    Monomial,
    Poly,
    by_state,
    coefficients,
    collect,
    common_factor,
    degree,
    integral,
    numeric_content,
    square_part,
)
from ..algebra.rings.primitives import Primitive, state_degree
from ..algebra.symbolic.complexes import real_and_imaginary
from ..algebra.symbolic.expressions import product, rational, size, tidy_products
from ..algebra.symbolic.identities import Image
from ..algebra.symbolic.trees import atoms
from ..integrals.darboux_theory import clearing_factor
from ..integrals.first_integrals import forms_for
from ..integrals.from_darboux import stated_energy
from ..integrals.quadrature import Antiderivative
from ..model.instance import Instance
from ..model.on_branch import on_branch
from .kernels import in_phase_space, space_of, unmarked
from .lowest_part import by_quadratures, lowest_part
from .phase_space import PhaseSpace, part_of_degree
from .shortening import variants

_SHORT = 5


def written(
    instance: Instance, function: Fraction, others: Sequence[Fraction], is_energy: bool
) -> list[sp.Expr]:
    """Forms for the integral, the best first. A top's include the sums of two squares among the `others`."""
    own, space = in_phase_space(instance), space_of(instance)
    upper, rate = unmarked(function)
    writer = _Writer(
        own, space, [term for energy in stated_energy(instance) for term in sp.Add.make_args(energy)]
    )
    if (lowest := lowest_part(own.derivation, space, rate)) is None:
        factor = clearing_factor(Primitive(upper))
        parts = [*writer.collected(Primitive(upper * factor)), by_quadratures(own, space, rate * factor)]
        return [writer.scaled(parts, is_energy)]
    whole = replace(lowest, rational=lowest.rational + upper)
    plain = writer.scaled(writer.collected(writer.cleared(whole)), is_energy)
    is_long = not space.momenta.pairs and state_degree(upper.num) > 2
    squares = (
        form for option in (variants(others) if is_long else ()) for form in writer.as_two_squares(option)
    )
    return [
        *sorted(
            {form for form in squares if size(form) <= 1.5 * size(plain)}, key=lambda f: (size(f), str(f))
        ),
        plain,
    ]


class _Writer:
    def __init__(self, instance: Instance, space: PhaseSpace, typed: Sequence[sp.Expr]) -> None:
        """`typed` are the terms of the energy, as the user wrote them."""
        self._instance, self._space, self._field = instance, space, instance.derivation.field
        self._forms = forms_for(instance, self._field)
        self._write = self._forms.write
        momenta = [self._write.images[name] for name in space.names]
        self._potential = [term for term in typed if not term.has(*momenta)]

    def _lead(self, poly: Poly) -> Monomial:
        """Of the monomials of highest degree in the momenta, the one in the first of them."""
        momenta = self._space.momenta
        return max(by_state(poly), key=lambda m: (momenta.degree(m), [*map(mul, momenta.weights, m)], m))

    def cleared(self, function: Primitive) -> Primitive:
        """Real, and with coprime polynomials in the parameters as its coefficients."""
        whole, unit = function.scaled(clearing_factor(function)), self._write.unit(self._field)
        is_imaginary = unit is not None and not whole.rational + self._write.mirrored(whole.rational, unit)
        return whole.scaled(self._field(unit)) if unit and is_imaginary else whole

    def scaled(self, parts: Sequence[sp.Expr], is_energy: bool) -> sp.Expr:
        """The sum of the parts, the highest first, with few minus signs and few numbers.

        An energy, whole or partial, gets its factor 1/2.
        """
        momenta = [self._write.images[name] for name in self._space.names]
        state = self._instance.family.dynamics.variables
        terms = [term.as_coeff_Mul() for part in parts for term in sp.Add.make_args(part) if term.has(*state)]
        squares = [n for n, t in terms if t.as_independent(*state)[1] in [p**2 for p in momenta]]
        moving = [n for n, term in terms if term.has(*momenta)]
        if squares and (is_energy or (len(squares) == len(moving) and self._space.momenta.pairs)):
            scales = [1 / (2 * min(squares, key=lambda n: (n.is_negative, abs(n))))]
        else:
            leading = [term.as_coeff_Mul()[0] for term in sp.Add.make_args(parts[0])]
            every = [number for number, _ in terms]
            sign = next(
                filter(None, (sp.sign(sum(map(sp.sign, group))) for group in (leading, every, every[:1])))
            )
            scales = [sign / reduce(sp.gcd, map(abs, group)) for group in (every, moving)]
        return min((sp.Add(*(_times(n * scale, term) for n, term in terms)) for scale in scales), key=size)

    def collected(self, function: Primitive) -> list[sp.Expr]:
        """Its parts by their degree in the momenta, the highest first."""
        rational, names, field = function.rational, self._space.names, self._field
        if not self._space.momenta.pairs:
            return [self._for_a_top(rational)]
        by_degree: dict[int, list[sp.Expr]] = {}
        for powers, part in collect(rational.num, names).items():
            coefficient = self._coefficient(field.ratio(part, rational.den).lowered(), any(powers))
            factors = (self._write.images[name] ** power for name, power in zip(names, powers))
            coefficient = self._in_typed_terms(coefficient)
            pieces = coefficient.primitive() if coefficient.is_Add and any(powers) else [coefficient]
            by_degree.setdefault(sum(powers), []).append(product(*pieces, *factors))
        parts = {order: sp.Add(*terms) for order, terms in by_degree.items()}
        leading = part_of_degree(rational, names, order := max(parts)).lowered()
        if self._space.is_flat and leading.den.is_constant():
            angular = self._by_angular_momenta(leading.num / leading.den)
            parts[order] = angular if size(angular) <= size(parts[order]) + 1 else parts[order]
        logarithms = Antiderivative(Primitive(field(0)), Primitive(field(0), function.terms))
        return [
            *(parts[order] for order in sorted(parts, reverse=True)),
            self._forms.antiderivative(logarithms),
        ]

    def _for_a_top(self, value: Fraction) -> sp.Expr:
        """Term by term, or with the terms that have the same constant factor together."""
        terms = sp.Add.make_args(self._forms.rational(value))
        groups: dict[sp.Expr, list[sp.Expr]] = {}
        for term in terms:
            number, rest = term.as_coeff_Mul()
            constant, moving = rest.as_independent(*self._instance.family.dynamics.variables, as_Add=False)
            groups.setdefault(constant, []).append(number * moving)
        grouped = sp.Add(
            *(product(constant, sp.factor_terms(sp.Add(*own))) for constant, own in groups.items())
        )
        return min(sp.Add(*terms), grouped, key=size)

    def _coefficient(self, value: Fraction, has_momenta_beside: bool) -> sp.Expr:
        """A function of the positions. It is factored unless a sum is shorter, or shows its poles better."""
        factored_form, bottom = self._write(value), by_state(value.den)
        sums = [self._forms.rational(value)]
        if not value.variables().isdisjoint(self._write.circular):
            harmonics = (real_and_imaginary(tidy_products(term))[0] for term in sp.Add.make_args(sums[0]))
            sums = [sp.Add(*harmonics)] if len(bottom) == 1 else []
            factored_form = min(factored_form, *self._in_sines(factored_form), key=size)
        elif len(bottom) > 1 or self._field.radicals:
            terms = (min(self._forms.rational(f), self._write(f), key=size) for f in partial_fractions(value))
            sums.insert(0, sp.Add(*terms))
        elif (
            any(g.kind != "root" for g, power in zip(self._instance.family.generators, *bottom) if power)
            or not has_momenta_beside
            and not value.variables().isdisjoint(self._write.rates)
        ):
            return tidy_products(sums[0])
        shortest = min([*sums, factored_form], key=size)
        return tidy_products(factored_form if size(factored_form) <= size(shortest) + 1 else shortest)

    def _in_typed_terms(self, coefficient: sp.Expr) -> sp.Expr:
        """As a rational combination of the potential's terms, so that a/cosh(x)² stays as it is."""
        instance, state = self._instance, self._instance.family.dynamics.variables
        if not coefficient.has(sp.Function) or not self._potential or size(coefficient) < _SHORT:
            return coefficient
        constants = (term.as_independent(*state, as_Add=False)[0] for term in self._potential)
        terms = [*self._potential, sp.S.One, *constants]
        target, *values = Image([coefficient, *terms], instance.point.field, instance.values).values
        if (weights := rational_weights(values, target)) is None:
            return coefficient
        return min(
            sp.Add(*(product(rational(w), term) for w, term in zip(weights, terms))), coefficient, key=size
        )

    def _in_sines(self, expr: sp.Expr) -> list[sp.Expr]:
        """With the multiple angles written out, and then with cos² as 1 − sin²."""
        plain = sp.expand_trig(expr)
        squares = (p for p in atoms(plain, sp.Pow) if isinstance(p.base, sp.cos) and p.exp.is_even)
        traded = plain.xreplace({p: (1 - sp.sin(*p.base.args) ** 2) ** (p.exp / 2) for p in squares})
        return [on_branch(self._instance).normal(form) for form in (plain, traded)]

    def _by_angular_momenta(self, poly: Poly) -> sp.Expr:
        field, point = self._field, self._instance.complex_point
        coordinates = (coordinate.at(field, point.values) for coordinate in self._space.coordinates)
        momenta = (field(field.variables[axis]) for _, axis in self._space.momenta.pairs)
        for (x, px), (y, py) in itertools.combinations(zip(coordinates, momenta), 2):
            angular = integral((x * py - y * px).num)
            multiple, rest = divmod(poly, angular)
            if multiple:
                inner, outer = (self._by_angular_momenta(part) for part in (multiple, rest))
                return product(self._write.sum(angular), inner) + outer
        return self._write.sum(poly)

    def as_two_squares(self, value: Fraction) -> Iterator[sp.Expr]:
        """If I = a·u² + b·u + c has the discriminant −k·S², then 4a·I = R² + k·S² with R = 2a·u + b.

        R + √(−k)·S is then divided by its leading coefficient α + √(−k)·β.
        """
        field, poly = self._field, value.num
        for name in (name for name in field.variables if degree(poly, name) == 2 and not field.tower):
            c, b, a = coefficients(poly, name)
            if state_degree(a) or not (excess := 4 * a * c - b * b):
                continue
            imaginary, k = square_part(excess)
            if not k.is_constant() or k.leading_coefficient() < 0:
                continue
            real, lead = 2 * a * field(name).num + b, self._lead(2 * a * field(name).num + b)
            lead = max(lead, self._lead(imaginary), key=sum)
            alpha, beta = (by_state(part).get(lead, poly * 0) for part in (real, imaginary))
            first, second = alpha * real + k * beta * imaginary, alpha * imaginary - beta * real
            shared = common_factor([*by_state(first).values(), *by_state(second).values()])
            shared *= numeric_content(by_state(first / shared)[lead])
            second *= 1 if by_state(second / shared)[self._lead(second)].leading_coefficient() > 0 else -1
            squares = [self._for_a_top(field(part / shared)) ** 2 for part in (first, second)]
            yield squares[0] + rational(k.leading_coefficient()) * squares[1]
            return


def _times(number: sp.Expr, term: sp.Expr) -> sp.Expr:
    """A number is spread over a lone sum, and a minus sign goes into a factor that has others."""
    return number * term if term.is_Add else tidy_products(product(number, term))
