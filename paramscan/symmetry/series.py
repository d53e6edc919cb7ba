"""One random solution, and its variations, as power series modulo a prime."""

from __future__ import annotations

from collections.abc import Mapping
from random import Random
from typing import TypeAlias

from flint import nmod_poly

from ..algebra.fields import STATE, Fraction
from ..algebra.modular import Residues
from ..algebra.polynomials import Monomial
from ..equation.flow import Flow

Terms: TypeAlias = Mapping[Monomial, int]
Matrix: TypeAlias = list[list[nmod_poly]]


class Trajectory:
    """Newton's iteration doubles the precision of the solution and of its fundamental matrix together."""

    def __init__(self, flow: Flow, image: Residues, seed: int) -> None:
        random, self.prime = Random(seed), image.prime

        def constant() -> nmod_poly:
            return nmod_poly([random.randrange(1, self.prime)], self.prime)

        def reduced(value: Fraction) -> tuple[Terms, Terms]:
            return image(value.num), image(value.den)

        self._speeds = [reduced(component) for component in flow.components]
        self._slopes = [reduced(slope) for slope in flow.slopes]
        self._jacobian = [[reduced(c.derivative(name)) for name in STATE[1:]] for c in flow.components[1:]]
        self._state = [constant() for _ in STATE]
        self._matrix: Matrix = [[constant(), constant()], [constant(), constant()]]
        self._monomials: dict[Monomial, nmod_poly] = {}
        self.length = 1

    def extend(self, length: int) -> None:
        while self.length < length:
            self._advance(min(2 * self.length, length + 8))

    def monomial(self, powers: Monomial) -> nmod_poly:
        if powers not in self._monomials:
            axis = next((axis for axis, power in enumerate(powers) if power), None)
            if axis is None:
                return nmod_poly([1], self.prime)
            lower = self.monomial(tuple(power - (j == axis) for j, power in enumerate(powers)))
            self._monomials[powers] = lower.mul_low(self._state[axis], self.length)
        return self._monomials[powers]

    def polynomial(self, terms: Terms) -> nmod_poly:
        return sum(
            (self.monomial(powers) * value for powers, value in terms.items()), nmod_poly([], self.prime)
        )

    def variations(self) -> Matrix:
        """ν and Dν, in the rows, for two independent solutions of the linearised equation."""
        scales = (self._ratio(slope[::-1]) for slope in self._slopes[1:])
        return [
            [entry.mul_low(scale, self.length) for entry in row] for row, scale in zip(self._matrix, scales)
        ]

    def _ratio(self, pair: tuple[Terms, ...]) -> nmod_poly:
        top, bottom = map(self.polynomial, pair)
        return top.mul_low(bottom.inverse_series_trunc(self.length), self.length)

    def _advance(self, length: int) -> None:
        self.length, self._monomials = length, {}
        self._advance_clock()
        defect = [
            [self._ratio(speed) - u.derivative()] for speed, u in zip(self._speeds[1:], self._state[1:])
        ]
        (a, b), (c, d) = self._matrix
        scale = (a * d - b * c).inverse_series_trunc(length)
        inverse = [[entry.mul_low(scale, length) for entry in row] for row in ((d, -b), (-c, a))]
        self._state[1:] = [u + step for u, (step,) in zip(self._state[1:], self._correction(inverse, defect))]
        self._monomials = {}
        moved = self._product([[self._ratio(entry) for entry in row] for row in self._jacobian], self._matrix)
        defect = [[new - old.derivative() for new, old in zip(*rows)] for rows in zip(moved, self._matrix)]
        steps = self._correction(inverse, defect)
        self._matrix = [[old + step for old, step in zip(*rows)] for rows in zip(self._matrix, steps)]

    def _advance_clock(self) -> None:
        """x' = f(x) has the variation f(x) itself, so the same Newton step applies."""
        speed, length = self._ratio(self._speeds[0]), self.length
        defect = (speed - self._state[0].derivative()).mul_low(speed.inverse_series_trunc(length), length - 1)
        self._state[0] += speed.mul_low(defect.integral(), length)
        self._monomials = {}

    def _correction(self, inverse: Matrix, defect: Matrix) -> Matrix:
        """Variation of constants: Φ ∫ Φ⁻¹ · defect."""
        inner = [
            [entry.truncate(self.length - 1).integral() for entry in row]
            for row in self._product(inverse, defect)
        ]
        return self._product(self._matrix, inner)

    def _product(self, left: Matrix, right: Matrix) -> Matrix:
        return [
            [a.mul_low(c, self.length) + b.mul_low(d, self.length) for c, d in zip(*right)] for a, b in left
        ]
