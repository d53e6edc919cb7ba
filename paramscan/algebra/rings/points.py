"""Generic points: an irreducible set, given as its coordinates in its own function field."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

from flint import fmpq

from .fields import SCRATCH, Field, Fraction
from .modular import residues
from .polynomials import Poly, Ring, coefficients, degrees
from .roots import roots

_LONG_NORM = 12


@dataclass(frozen=True, eq=False)
class Point:
    """`values` holds the bound coordinates. Every other coordinate is a free generator of `field`."""

    field: Field
    values: Mapping[str, Fraction]

    def __getitem__(self, name: str) -> Fraction:
        return self.field(self.values.get(name, name))

    def __call__(self, poly: Poly) -> Fraction:
        return self.field.evaluate(poly, self.values)

    def satisfies(self, polys: Iterable[Poly]) -> bool:
        return not any(self._fails_at_a_sample(poly) or self(poly) for poly in polys)

    @cached_property
    def _sample(self) -> tuple[dict[str, fmpq], int]:
        """A point of the set modulo a prime, and that prime. The point is empty if a pole is hit."""
        field = self.field
        image = residues(field, bits=31)
        known = {name: fmpq(101 + 37 * place**2) for place, name in enumerate(field.variables)}
        known |= {**image.free, **{name: fmpq(root) for name, root in image.roots.items()}}
        numbers, prime = [known.get(name, fmpq(0)) for name in field.ring.names()], image.prime
        for name in self.values:
            top, bottom = self[name].num(*numbers), self[name].den(*numbers)
            if not (divisor := int(top.q * bottom.p) % prime):
                return {}, prime
            known[name] = fmpq(int(top.p * bottom.q) * pow(divisor, -1, prime) % prime)
        return known, prime

    def _fails_at_a_sample(self, poly: Poly) -> bool:
        """Most polynomials do not vanish on the set, and one number proves that."""
        if (numbers := self._arguments.get(ring := poly.context())) is None:
            names, sample = ring.names(), self._sample[0]
            numbers = self._arguments[ring] = [sample[n] for n in names] if sample.keys() >= {*names} else []
        value, prime = poly(*numbers) if numbers else fmpq(0), self._sample[1]
        return bool(value.p % prime and value.q % prime)

    @cached_property
    def _arguments(self) -> dict[Ring, list[fmpq]]:
        """The sample in the order of each ring that has asked for it."""
        return {}

    def work(self, name: str, poly: Poly) -> int:
        """An estimate for `extended`: the terms that are multiplied, and the degree of the norm to factor."""
        powers = degrees(poly)
        values = [(self.values[other], power) for other, power in powers.items() if other in self.values]
        terms = len(poly) + sum((len(value.num) + len(value.den)) * power for value, power in values)
        order = self.field.height * powers[name]
        density = 1
        if powers[name] > 1 and order > _LONG_NORM:
            # The coefficients of a long norm are dense in the free generators on which the roots depend.
            roots_of_field = {*self.field.roots}
            density = order ** len(self.field.needed_for(roots_of_field) - roots_of_field)
        return terms * (terms // 50 + 1) * order**2 * density // 4

    def extended(self, name: str, poly: Poly) -> Iterator[Point]:
        """The points that bind one more coordinate to a root, unless the leading coefficient vanishes."""
        if len(poly) == 1 and poly.total_degree() == 1:
            yield Point(self.field, {**self.values, name: self.field(0)})
            return
        parts = [self(part) for part in coefficients(poly, name)]
        if not parts[-1]:
            return
        if len(parts) == 2:
            found = [(-parts[0] / parts[1]).tidy()]
        else:
            total = sum((part * self.field(SCRATCH) ** j for j, part in enumerate(parts)), self.field(0))
            found = roots(self.field, total.num)
        for value in found:
            yield Point(value.field, {**self.values, name: value})

    def restricted(self, names: Sequence[str]) -> Point:
        """These coordinates alone, in a field of constants with no generator that they do not need."""
        needed = self.field.needed_for({symbol for name in names for symbol in self[name].variables()})
        free = tuple(name for name in self.field.free if name in needed)
        field = Field(free, tuple(entry for entry in self.field.tower if entry[0] in needed))
        return Point(field, {name: field(self[name]) for name in names if name in self.values})


def generic_points(
    field: Field, chain: Sequence[tuple[str, Poly]], charge: Callable[[int], None] = lambda _: None
) -> Iterator[Point]:
    """The components of a triangular set on which no leading coefficient vanishes.

    Each polynomial of the chain involves its own variable, later ones of the chain, and the field's.
    `charge` is told the work of each step beforehand.
    """
    points = [Point(field, {})]
    for name, poly in reversed(chain):
        charge(sum(point.work(name, poly) for point in points))
        points = [larger for point in points for larger in point.extended(name, poly)]
    return iter(points)
