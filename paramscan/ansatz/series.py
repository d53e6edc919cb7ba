"""One random solution, and its variations, as power series modulo a prime."""

from __future__ import annotations

from collections.abc import Mapping
from random import Random
from typing import TypeAlias

from flint import nmod_poly

from ..algebra.rings.fields import Fraction
from ..algebra.rings.modular import Residues
from ..algebra.rings.polynomials import Monomial
from ..model.derivation import Flow

Terms: TypeAlias = Mapping[Monomial, int]
Ratio: TypeAlias = tuple[Terms, Terms]
Matrix: TypeAlias = list[list[nmod_poly]]


class Trajectory:
    """Newton's iteration doubles the precision of the solution, its fundamental matrix Φ and Φ⁻¹ together."""

    def __init__(self, flow: Flow, image: Residues, seed: int) -> None:
        random, self.prime = Random(seed), image.prime
        self._zero = self._constant(0)

        def reduced(value: Fraction) -> Ratio:
            return image(value.num), image(value.den)

        self._speeds = [reduced(component) for component in flow.components]
        self._own_slopes = [reduced(flow.slopes[axis][axis]) for axis in (1, 2)]
        self._jacobian = [[reduced(c.derivative(name)) for name in flow.variables] for c in flow.components]
        self._state = [self._constant(value) for value in image.random_state(random)]
        self._matrix = self._inverse = self._scalar(1)
        self._monomials: dict[Monomial, nmod_poly] = {}
        self.length = 1
        # Two variations that move y and z at random, and leave x alone.
        slopes = [[self._ratio(reduced(slope)) for slope in row[1:]] for row in flow.slopes]
        weights = [[self._constant(random.randrange(1, self.prime)) for _ in range(2)] for _ in range(2)]
        self._pushes = self._product(slopes, weights)

    def _constant(self, value: int) -> nmod_poly:
        return nmod_poly([value], self.prime)

    def _scalar(self, value: int) -> Matrix:
        places = range(len(self._speeds))
        return [[self._constant(value * (row == column)) for column in places] for row in places]

    def extend(self, length: int) -> None:
        while self.length < length:
            self._advance(min(2 * self.length, length + 8))

    def monomial(self, powers: Monomial) -> nmod_poly:
        if powers not in self._monomials:
            axis = next((axis for axis, power in enumerate(powers) if power), None)
            if axis is None:
                return self._constant(1)
            lower = self.monomial(tuple(power - (j == axis) for j, power in enumerate(powers)))
            self._monomials[powers] = lower.mul_low(self._state[axis], self.length)
        return self._monomials[powers]

    def polynomial(self, terms: Terms) -> nmod_poly:
        return sum((self.monomial(powers) * value for powers, value in terms.items()), self._zero)

    def variations(self) -> Matrix:
        """ν and Dν, in the rows, for two independent solutions of the linearised equation."""
        scales = (self._ratio((bottom, top)) for top, bottom in self._own_slopes)
        rows = self._product(self._matrix[1:3], self._pushes)
        return [[entry.mul_low(scale, self.length) for entry in row] for row, scale in zip(rows, scales)]

    def _ratio(self, pair: Ratio) -> nmod_poly:
        top = self.polynomial(pair[0])
        if not pair[0] or (bottom := self.polynomial(pair[1])).is_one():
            return top
        return top.mul_low(bottom.inverse_series_trunc(self.length), self.length)

    def _advance(self, length: int) -> None:
        # Ψ·(2 − ΦΨ) is the inverse of Φ to twice the precision of Ψ.
        self.length, self._monomials = length, {}
        shortfall = _difference(self._scalar(2), self._product(self._matrix, self._inverse))
        self._inverse = self._product(self._inverse, shortfall)
        defect = [[self._ratio(speed) - u.derivative()] for speed, u in zip(self._speeds, self._state)]
        self._state = [u + step for u, (step,) in zip(self._state, self._correction(defect))]
        self._monomials = {}
        moved = self._product([[self._ratio(entry) for entry in row] for row in self._jacobian], self._matrix)
        excess = _difference([[entry.derivative() for entry in row] for row in self._matrix], moved)
        self._matrix = _difference(self._matrix, self._correction(excess))

    def _correction(self, defect: Matrix) -> Matrix:
        """Variation of constants: Φ ∫ Φ⁻¹ · defect."""
        inner = self._product(self._inverse, defect)
        return self._product(
            self._matrix, [[e.truncate(self.length - 1).integral() for e in row] for row in inner]
        )

    def _product(self, left: Matrix, right: Matrix) -> Matrix:
        length, rows = self.length, [[self._zero] * len(right[0]) for _ in left]
        for row, weights in zip(rows, left):
            for weight, entries in zip(weights, right):
                for place, entry in enumerate(entries if weight else ()):
                    if entry:
                        row[place] += weight.mul_low(entry, length)
        return rows


def _difference(left: Matrix, right: Matrix) -> Matrix:
    return [[a - b for a, b in zip(*rows)] for rows in zip(left, right)]
