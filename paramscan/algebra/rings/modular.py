"""Seeded images of a field's constants modulo a prime, by default of 61 bits."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache, cached_property, lru_cache
from itertools import count
from math import prod
from random import Random
from typing import Any

from flint import fmpq, fmpz, nmod_poly

from .fields import Field, Fraction
from .polynomials import (
    Monomial,
    Poly,
    coefficients,
    move,
    occurring,
)


@cache
def _prime(index: int, bits: int) -> int:
    start = 2**bits if index == 0 else _prime(index - 1, bits)
    return next(n for n in range(start - 1, 0, -1) if fmpz(n).is_probable_prime())


@dataclass(frozen=True, eq=False)
class Residues:
    """A ring homomorphism from the field's polynomials to polynomials in its variables modulo a prime."""

    field: Field
    prime: int
    free: Mapping[str, fmpq]
    roots: dict[str, int]

    def __call__(self, poly: Poly) -> dict[Monomial, int]:
        if poly.is_zero():
            return {}
        prime, height = self.prime, len(self.field.tower)
        end = height + 1 + len(self.field.variables)
        if constants := {place: self.free[name] for place, name in occurring(poly) if name in self.free}:
            poly = poly.subs(constants)  # type: ignore[arg-type]
        roots = [self.roots.get(name, 0) for name in self.field.minimal]
        image: dict[Monomial, int] = {}
        for powers, number in zip(poly.monoms(), poly.coeffs()):
            top, bottom = int(number.p), int(number.q)
            value = top if bottom == 1 else top * pow(bottom, -1, prime)
            key = tuple(map(int, powers[height + 1 : end]))
            if height:
                for root, power in zip(roots, powers):
                    value *= root ** int(power)
                value += image.get(key, 0)
            image[key] = value % prime
        return {key: value for key, value in image.items() if value}

    def constant(self, poly: Poly) -> int:
        return self(poly).get((0,) * len(self.field.variables), 0)

    @cached_property
    def state(self) -> list[int]:
        """The point at which `value` evaluates."""
        return self.random_state(Random(0))

    @cached_property
    def reciprocals(self) -> list[int]:
        return [pow(value, -1, self.prime) for value in self.state]

    @cached_property
    def _numbers(self) -> list[fmpq]:
        known: dict[str, Any] = {**self.free, **self.roots, **dict(zip(self.field.variables, self.state))}
        return [fmpq(known.get(name, 0)) for name in self.field.ring.names()]

    def value(self, function: Fraction) -> int:
        """At a random state."""
        if not function:
            return 0
        ratio = function.num(*self._numbers) / function.den(*self._numbers)
        return int(ratio.p) * pow(int(ratio.q), -1, self.prime) % self.prime

    def random_state(self, random: Random) -> list[int]:
        """Non-zero values for the variables, at which the radicals among them are what they stand for."""
        field = self.field
        while True:
            state = [random.randrange(1, self.prime) for _ in field.variables]
            for radical in field.radicals:
                top = sum(
                    c * prod(map(pow, state, powers))
                    for powers, c in self(move(radical.top, field.ring)).items()
                )
                lead = self.constant(move(radical.bottom, field.ring))
                found = nmod_poly([-top % self.prime, *[0] * (radical.order - 1), lead], self.prime).roots()
                state[field.variables.index(radical.name)] = min((int(root) for root, _ in found), default=0)
            if all(state):
                return state


def residues(
    field: Field, seed: int = 0, given: Mapping[str, fmpq] | None = None, bits: int = 61
) -> Residues:
    """Random values for the free constants that are not given, and a prime at which the roots exist."""
    return _residues(field, seed, tuple((given or {}).items()), bits)


@lru_cache(maxsize=64)
def _residues(field: Field, seed: int, fixed: tuple[tuple[str, fmpq], ...], bits: int) -> Residues:
    given = dict(fixed)
    random = Random(seed)
    for index in count(seed):
        free = {name: given.get(name, fmpq(random.randrange(2**30, 2**31))) for name in field.free}
        image = Residues(field, _prime(index, bits), free, {})
        for name in field.roots:
            relation = field.minimal[name]
            parts = [image.constant(part) for part in coefficients(relation, name)]
            found = nmod_poly(parts, image.prime).roots()
            if not found:
                break
            image.roots[name] = min(int(root) for root, _ in found)
        else:
            return image
    raise AssertionError("unreachable")


def rational_number(residue: int, prime: int) -> fmpq | None:
    """The fraction with this residue, if its numerator and denominator are below √(prime/2)."""
    previous, current = (prime, 0), (residue % prime, 1)
    while 2 * current[0] ** 2 > prime:
        step = previous[0] // current[0]
        previous, current = current, (previous[0] - step * current[0], previous[1] - step * current[1])
    return fmpq(*current) if 2 * current[1] ** 2 <= prime else None
