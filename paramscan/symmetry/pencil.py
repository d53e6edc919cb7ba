"""Every σ of an ansatz, modulo a prime and in polynomial time, for fixed or generic parameters.

Along one solution, σ = −Dν/ν with ν = ν₁ + s·ν₂ for some constant s. So p·ν + q·Dν = 0 is a matrix
pencil (A + s·B)v = 0 in the coefficients v of p and q, and each eigenvalue is a σ. The pencil is singular
if the σ form a continuous family, or if the solution lies on an algebraic surface, which means a
rational first integral. An unlucky choice can hide a σ; the chance is of the order of degree/prime for
the solution, and of degree/2³⁰ for the values given to generic parameters.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from random import Random
from typing import Any, NamedTuple

from flint import fmpq, nmod_mat, nmod_mpoly, nmod_mpoly_ctx, nmod_poly

from ..algebra.fields import STATE, Fraction
from ..algebra.modular import Residues, residues
from ..algebra.polynomials import Monomial
from ..equation.flow import Flow
from .ansatz import Ansatz, Space
from .series import Trajectory

_SPARE_ROWS = 8


class ModularSigma(NamedTuple):
    p: nmod_mpoly
    q: nmod_mpoly


@dataclass(frozen=True)
class Spectrum:
    """`family`: the σ listed stand for a continuum. `algebraic`: a rational integral may hide others."""

    sigmas: list[ModularSigma]
    family: bool = False
    algebraic: bool = False


class _NotSplit(Exception):
    """Two conjugate eigenvalues lie outside the prime field."""


class Pencil:
    """`given` fixes some free constants; the others get random values."""

    def __init__(self, flow: Flow, seed: int = 0, given: Mapping[str, fmpq] | None = None) -> None:
        self.flow, self._seed, self._given = flow, seed, given
        self._start()

    def _start(self) -> None:
        self.image: Residues = residues(self.flow.field, self._seed, self._given)
        self._ring = nmod_mpoly_ctx.get(STATE, modulus=self.image.prime, ordering="lex")
        self._random = Random(self._seed)
        self._path = Trajectory(self.flow, self.image, self._seed)
        self.__dict__.pop("_coefficients", None)

    def spectrum(self, ansatz: Ansatz) -> Spectrum:
        while True:
            try:
                return self._spectrum(ansatz)
            except _NotSplit:  # Half of all primes split a quadratic.
                self._seed += 1
                self._start()

    def _spectrum(self, ansatz: Ansatz) -> Spectrum:
        size, prime = ansatz.size, self.image.prime
        first, second = self._matrices(ansatz)
        if (extra := self._divisibility(ansatz)) is not None:
            first += self._random_matrix(size + _SPARE_ROWS, extra.nrows()) * extra
        shifted = first + second * self._random.randrange(prime)
        squares = [self._projection(size), self._projection(size)]
        try:
            first_poly, second_poly = ((s * shifted).solve(s * second).charpoly() for s in squares)
        except ZeroDivisionError:
            return self._singular(ansatz, shifted)
        common = first_poly.gcd(second_poly)
        if any(factor.degree() == 2 for factor, _ in common.factor()[1]):
            raise _NotSplit
        values = sorted(int(root) for root, _ in common.roots() if root)
        vectors = (next(_kernel(shifted * value - second), None) for value in values)
        candidates = (self._sigma(ansatz, vector) for vector in vectors if vector is not None)
        found = [sigma for sigma in candidates if self._holds(sigma)]
        return Spectrum(sorted(found, key=lambda s: (len(s.p) + len(s.q), s.q.monoms(), s.p.monoms())))

    def _singular(self, ansatz: Ansatz, matrix: nmod_mat) -> Spectrum:
        candidates = (self._sigma(ansatz, vector) for vector in _kernel(matrix))
        member = next((sigma for sigma in candidates if self._holds(sigma)), None)
        for space in (ansatz.q, ansatz.p):
            if (surface := self._surface(self._path, space.monomials)) is not None:
                found = [member, self._sigma_of_integral(surface, space.monomials)]
                return Spectrum([sigma for sigma in found if sigma is not None], algebraic=True)
        return Spectrum([member] if member else [], family=member is not None, algebraic=member is None)

    def _surface(self, path: Trajectory, monomials: Sequence[Monomial]) -> nmod_mpoly | None:
        """The polynomial with the lowest leading monomial that vanishes along a solution."""
        path.extend(len(monomials) + _SPARE_ROWS)
        matrix = _series_matrix([path.monomial(m) for m in monomials], len(monomials) + _SPARE_ROWS)
        vector = next(_kernel(matrix), None)
        return None if vector is None else self._ring.from_dict(dict(zip(monomials, vector)))

    def _sigma_of_integral(self, surface: nmod_mpoly, monomials: Sequence[Monomial]) -> ModularSigma | None:
        """Two level surfaces of a rational integral A/B span A and B, and σ = I_y/I_z."""
        other = self._surface(Trajectory(self.flow, self.image, self._seed + 1000), monomials)
        if other is None:
            return None
        (y_top, y_bottom), (z_top, z_bottom) = map(self.reduced, self.flow.slopes[1:])
        along_y, along_z = (surface.derivative(v) * other - other.derivative(v) * surface for v in "yz")
        sigma = _cancelled(along_y * y_top * z_bottom, along_z * z_top * y_bottom)
        return sigma if self._holds(sigma) else None

    def _matrices(self, ansatz: Ansatz) -> list[nmod_mat]:
        path, rows = self._path, ansatz.size + _SPARE_ROWS
        path.extend(rows)
        columns: list[list[nmod_poly]] = [[], []]
        for space, pair in zip((ansatz.p, ansatz.q), path.variations()):
            factor = path.polynomial(self.image(space.factor))
            for column, variation in zip(columns, pair):
                weight = factor.mul_low(variation, rows)
                column += [path.monomial(powers).mul_low(weight, rows) for powers in space.monomials]
        return [_series_matrix(column, rows) for column in columns]

    def _divisibility(self, ansatz: Ansatz) -> nmod_mat | None:
        """The linear conditions for N to divide q·N_y − p·N_z."""
        if not ansatz.divisible:
            return None
        bottom = self.reduced(self.flow.phi)[1]
        weights = (-bottom.derivative("z"), bottom.derivative("y"))
        columns = [
            (self._combination(Space(space.factor, (powers,)), [1]) * weight % bottom).to_dict()
            for space, weight in zip((ansatz.p, ansatz.q), weights)
            for powers in space.monomials
        ]
        rows = sorted({powers for column in columns for powers in column})
        return nmod_mat([[int(c.get(row, 0)) for c in columns] for row in rows], self.image.prime) if rows else None

    def _projection(self, size: int) -> nmod_mat:
        """Mixes the spare rows, at random, into the others."""
        projection = nmod_mat(size, size + _SPARE_ROWS, self.image.prime)
        for row in range(size):
            for column in (row, *range(size, size + _SPARE_ROWS)):
                projection[row, column] = self._random.randrange(1, self.image.prime)
        return projection

    def _random_matrix(self, rows: int, columns: int) -> nmod_mat:
        prime = self.image.prime
        return nmod_mat(rows, columns, [self._random.randrange(prime) for _ in range(rows * columns)], prime)

    def _combination(self, space: Space, weights: Sequence[int]) -> nmod_mpoly:
        terms: Any = dict(zip(space.monomials, weights))
        return self._ring.from_dict(terms) * self._ring.from_dict(self.image(space.factor))

    def _sigma(self, ansatz: Ansatz, vector: list[int]) -> ModularSigma:
        split = len(ansatz.p.monomials)
        return _cancelled(self._combination(ansatz.p, vector[:split]), self._combination(ansatz.q, vector[split:]))

    def reduced(self, value: Fraction) -> tuple[nmod_mpoly, nmod_mpoly]:
        return self._ring.from_dict(self.image(value.num)), self._ring.from_dict(self.image(value.den))

    @cached_property
    def _coefficients(self) -> tuple[list[int], list[int]]:
        """A random point, and there the components of D, then φ_z and φ_y."""
        flow, prime = self.flow, self.image.prime
        point = [self._random.randrange(prime) for _ in STATE]
        pairs = map(self.reduced, (*flow.components, flow.phi_z, flow.phi_y))
        return point, [int(top(*point)) * pow(int(bottom(*point)), -1, prime) for top, bottom in pairs]

    def _holds(self, sigma: ModularSigma) -> bool:
        point, (*speeds, phi_z, phi_y) = self._coefficients
        p, q = (int(poly(*point)) for poly in sigma)
        dp, dq = (sum(int(f.derivative(v)(*point)) * speed for v, speed in zip(STATE, speeds)) for f in sigma)
        return q != 0 and (q * dp - p * dq - p * p - phi_z * p * q + phi_y * q * q) % self.image.prime == 0


def _cancelled(p: nmod_mpoly, q: nmod_mpoly) -> ModularSigma:
    if q.is_zero():
        return ModularSigma(p, q)
    shared = p.gcd(q)
    shared *= (q / shared).leading_coefficient()
    return ModularSigma(p / shared, q / shared)


def _series_matrix(columns: Sequence[nmod_poly], rows: int) -> nmod_mat:
    entries: list[Any] = []
    for series in columns:
        found = series.coeffs()[:rows]
        entries += [*found, *[0] * (rows - len(found))]
    return nmod_mat(len(columns), rows, entries, columns[0].modulus()).transpose()


def _kernel(matrix: nmod_mat) -> Iterator[list[int]]:
    """A basis of the kernel, the vectors that end earliest first."""
    basis, size = matrix.nullspace()
    return ([int(basis[row, column]) for row in range(basis.nrows())] for column in range(size))
