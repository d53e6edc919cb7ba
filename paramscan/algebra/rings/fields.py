"""Finitely generated fields Q(u₁, …)(r₁, …), and their elements.

The u are free. Each r is a root of a monic polynomial that is irreducible over the field below it, so
an element is zero exactly when its numerator reduces to zero. A field may also hold free variables of
state, which carry functions over the constants. It always has a scratch variable for root finding.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from math import prod
from random import Random

from flint import fmpq

from .polynomials import (
    Poly,
    Ring,
    by_state,
    coefficients,
    collect,
    degree,
    degrees,
    generator,
    graded,
    move,
    occurring,
    primitive,
    ring_of,
    slope,
    with_values,
)

SCRATCH = "w"
_ONE = fmpq(1)


@dataclass(frozen=True, eq=False)
class Radical:
    """A variable of state whose power `order` is top/bottom, where `bottom` is a constant."""

    name: str
    order: int
    top: Poly
    bottom: Poly


@dataclass(frozen=True, eq=False)
class Field:
    """Arithmetic takes the variables as independent. `without_powers` applies the `radicals` among them.

    Each of the `jets` names an unknown function and its derivatives in turn. The highest are `barred` from
    every ansatz, and are there so that the others can be differentiated.
    """

    free: tuple[str, ...] = ()
    tower: tuple[tuple[str, Poly], ...] = ()
    variables: tuple[str, ...] = ()
    radicals: tuple[Radical, ...] = ()
    jets: tuple[tuple[str, ...], ...] = ()
    barred: tuple[str, ...] = ()

    @cached_property
    def roots(self) -> tuple[str, ...]:
        return tuple(name for name, _ in self.tower)

    @cached_property
    def height(self) -> int:
        """Its degree over the field of the free generators."""
        return prod(degree(relation, name) for name, relation in self.tower)

    @cached_property
    def ring(self) -> Ring:
        # Roots come first, so that FLINT's division by a minimal polynomial lowers its root's degree.
        return ring_of([*reversed(self.roots), SCRATCH, *self.variables, *self.free])

    @cached_property
    def minimal(self) -> dict[str, Poly]:
        """Each root's minimal polynomial, from the top of the tower down."""
        return {name: move(poly, self.ring) for name, poly in reversed(self.tower)}

    @cached_property
    def _one(self) -> Poly:
        return self.ring.constant(1)

    def reduce(self, poly: Poly) -> Poly:
        if self.tower:
            for relation in self.minimal.values():
                poly = poly % relation
        return poly

    def __call__(self, value: Fraction | Poly | fmpq | int | str) -> Fraction:
        """A number, a named generator, or an element of a subfield, as an element."""
        if type(value) is Fraction and value.field is self:
            return value
        one = self._one
        if isinstance(value, Fraction):
            return Fraction(
                self, move(value.num, self.ring), one if value.den.is_one() else move(value.den, self.ring)
            )
        if isinstance(value, str):
            return Fraction(self, generator(self.ring, value), one)
        if isinstance(value, Poly):
            return Fraction(self, self.reduce(move(value, self.ring)), one)
        return Fraction(self, self.ring.constant(value), one)

    def ratio(self, num: Poly, den: Poly) -> Fraction:
        if self.tower:
            num, den = self.reduce(num), den if den.is_one() else self.reduce(den)
        if den.is_one():
            return Fraction(self, num, den)
        if den.is_zero():
            raise ZeroDivisionError("the denominator vanishes in this field")
        if not den.is_constant():
            if not (shared := num.gcd(den)).is_one():
                num, den = num / shared, den / shared
        lead = den.leading_coefficient()
        return Fraction(self, num, den) if lead == _ONE else Fraction(self, num / lead, den / lead)

    def with_free(self, names: Iterable[str]) -> Field:
        if (field := self._wider.get(key := tuple(names))) is None:
            field = self._wider[key] = replace(self, free=tuple(dict.fromkeys([*self.free, *key])))
        return field

    @cached_property
    def _wider(self) -> dict[tuple[str, ...], Field]:
        """Every formula needs a few more generators, and mostly the same few."""
        return {}

    def needed_for(self, names: set[str]) -> set[str]:
        """These generators, and those on which the roots among them depend."""
        needed = set(names)
        for root, relation in self.minimal.items():
            if root in needed:
                needed.update(degrees(relation))
        return needed

    def with_state_of(self, other: Field, values: Mapping[str, Fraction]) -> Field:
        """This field with another's variables, whose radicals take values for their constants."""
        wide, radicals = replace(self, variables=other.variables, jets=other.jets, barred=other.barred), []
        for radical in other.radicals:
            power = (wide.evaluate(radical.top, values) / wide.evaluate(radical.bottom, values)).tidy()
            radicals.append(replace(radical, top=power.num, bottom=power.den))
        return replace(wide, radicals=tuple(radicals))

    @property
    def usable(self) -> int:
        """How many of the variables an ansatz may hold."""
        return len(self.variables) - len(self.barred)

    def capped(self, caps: Sequence[int]) -> list[int]:
        """Bounds on the powers of the variables in an ansatz, with 0 for those that are barred."""
        return [0 if name in self.barred else cap for name, cap in zip(self.variables, caps)]

    def without_powers(self, polys: Sequence[Poly]) -> list[Poly]:
        """One constant multiple of each polynomial, with every radical to a power below its order."""
        for radical in reversed(self.radicals):
            ring = polys[0].context() if polys else self.ring
            root, top, bottom = (
                generator(ring, radical.name),
                move(radical.top, ring),
                move(radical.bottom, ring),
            )
            most = max((degree(poly, radical.name) for poly in polys), default=0) // radical.order
            polys = [
                sum(
                    (
                        part
                        * root ** (n % radical.order)
                        * top ** (n // radical.order)
                        * bottom ** (most - n // radical.order)
                        for n, part in enumerate(coefficients(poly, radical.name))
                    ),
                    ring.constant(0),
                )
                for poly in polys
            ]
            polys = [self.reduce(poly) for poly in polys] if ring is self.ring else polys
        return list(polys)

    def with_numbers(self) -> tuple[Field, dict[str, int]]:
        """Values for the free constants, and the number field that they give."""
        random = Random(0)
        while True:
            values = {name: random.randrange(1000, 9000) for name in self.free}
            tower = tuple((name, with_values(self.minimal[name], values)) for name in self.roots)
            if all([power for _, power in poly.factor()[1]] == [1] for _, poly in tower):
                numeric = Field((), tower)
                return numeric.with_state_of(
                    self, {name: numeric(value) for name, value in values.items()}
                ), values

    def conjugates(self, poly: Poly, top: Sequence[str] | None = None) -> Poly:
        """A non-zero c for which c · poly is free of roots, or of those at the `top` of the tower."""
        cofactor = self.ring.constant(1)
        scratch = generator(self.ring, SCRATCH)
        for name, relation in self.minimal.items():
            if degree(poly, name) > 0 and (top is None or name in top):
                # poly satisfies its characteristic polynomial, whose constant term is the norm.
                step = self.ring.constant(0)
                for part in reversed(coefficients(relation.resultant(scratch - poly, name), SCRATCH)[1:]):
                    step = self.reduce(step * poly + part)
                poly, cofactor = self.reduce(poly * step), self.reduce(cofactor * step)
        return cofactor

    def normalise(self, poly: Poly, names: tuple[str, ...] | None = None) -> Poly:
        """The canonical constant multiple of a non-zero polynomial in the named variables, or those of
        state.
        """
        names = self.variables if names is None else names
        if self.tower:
            parts = collect(poly, names)
            poly = self.reduce(poly * self.conjugates(parts[max(parts, key=graded)]))
        poly = primitive(poly, names)
        parts = collect(poly, names)
        return -poly if parts[max(parts, key=graded)].leading_coefficient() < 0 else poly

    def evaluate(self, poly: Poly, values: Mapping[str, Fraction]) -> Fraction:
        """Substitute elements for some variables. The others must be generators of this field."""
        used = degrees(poly)
        if used.keys().isdisjoint(values):
            return self(poly)
        if zeros := {name: 0 for name in used if name in values and not values[name]}:
            return self.evaluate(with_values(poly, zeros), values)
        images = {name: self(values.get(name, name)) for name in used}
        split = [name for name in used if not images[name].den.is_one()]
        small = move(poly, ring_of(used))
        bottom = self.ring.constant(1)
        if split:
            places = [(list(used).index(name), used[name]) for name in split]
            homogeneous = ring_of([*used, *(f"{name}_den" for name in split)])
            small = homogeneous.from_dict({(*m, *(d - m[j] for j, d in places)): c for m, c in small.terms()})
            for name in split:
                bottom *= images[name].den ** used[name]
        arguments = [*(image.num for image in images.values()), *(images[name].den for name in split)]
        return self.ratio(small.compose(*arguments, ctx=self.ring), bottom)


@dataclass(eq=False, slots=True)
class Fraction:
    """It is never changed. Freezing the class would triple the cost of making one."""

    field: Field
    num: Poly
    den: Poly

    def __bool__(self) -> bool:
        return not self.num.is_zero()

    def __repr__(self) -> str:
        return f"({self.num})/({self.den})"

    def __neg__(self) -> Fraction:
        return Fraction(self.field, -self.num, self.den)

    def __add__(self, other: Fraction | Poly | fmpq | int) -> Fraction:
        other = self.field(other)
        if other.num.is_zero() or self.num.is_zero():
            return self if other.num.is_zero() else other
        if self.den == other.den:
            return self.field.ratio(self.num + other.num, self.den)
        shared = self.field._one if self.den.is_one() or other.den.is_one() else self.den.gcd(other.den)
        if shared.is_one() and not self.field.tower:  # The sum is in lowest terms already.
            return Fraction(self.field, self.num * other.den + other.num * self.den, self.den * other.den)
        mine, theirs = self.den / shared, other.den / shared
        return self.field.ratio(self.num * theirs + other.num * mine, self.den * theirs)

    def __sub__(self, other: Fraction | Poly | fmpq | int) -> Fraction:
        return self + -self.field(other)

    def __mul__(self, other: Fraction | Poly | fmpq | int) -> Fraction:
        other = self.field(other)
        if other.den.is_one():
            if other.num.is_constant() and other.num:
                return Fraction(self.field, self.num * other.num, self.den)
            return self.field.ratio(self.num * other.num, self.den)
        return self.field.ratio(self.num * other.num, self.den * other.den)

    def __truediv__(self, other: Fraction | Poly | fmpq | int) -> Fraction:
        other = self.field(other)
        return self.field.ratio(self.num * other.den, self.den * other.num)

    def __pow__(self, power: int) -> Fraction:
        if power == 1:
            return self
        top, bottom = (self.num, self.den) if power >= 0 else (self.den, self.num)
        return self.field.ratio(top ** abs(power), bottom ** abs(power))

    def derivative(self, name: str) -> Fraction:
        """The partial derivative in a free variable on which no root depends."""
        if self.den.is_one() or degree(self.den, name) <= 0:
            return self.field.ratio(slope(self.num, name), self.den)
        top = slope(self.num, name) * self.den - self.num * slope(self.den, name)
        return self.field.ratio(top, self.den**2)

    def variables(self) -> set[str]:
        polys = (poly for poly in (self.num, self.den) if not poly.is_constant())
        return {name for poly in polys for _, name in occurring(poly)}

    def is_constant(self) -> bool:
        return self.variables().isdisjoint(self.field.variables)

    def number(self) -> fmpq | None:
        """The value, if it is a rational number."""
        plain = self.tidy() if self.is_constant() else self
        if plain.variables():
            return None
        return plain.num.leading_coefficient() / plain.den.leading_coefficient() if plain else fmpq(0)

    def tidy(self) -> Fraction:
        """The same element, with no root in the denominator's leading coefficient."""
        if not self.field.tower or self.den.is_one():
            return self
        parts = by_state(self.den)
        cofactor = self.field.conjugates(parts[max(parts, key=graded)])
        return self.field.ratio(self.num * cofactor, self.den * cofactor)

    def lowered(self) -> Fraction:
        """With w² replaced by its value, for each root w among the variables, if that is no longer."""
        if not self.field.radicals:
            return self
        other = self.field.ratio(*self.field.without_powers([self.num, self.den]))
        return min(other, self, key=lambda option: len(option.num) + len(option.den))

    def at(self, field: Field, values: Mapping[str, Fraction]) -> Fraction:
        top = field.evaluate(self.num, values)
        return top if self.den.is_one() else top / field.evaluate(self.den, values)
