"""Every σ of an ansatz, modulo a prime and in polynomial time, for fixed or generic parameters.

Along one solution, σ = −Dν/ν with ν = ν₁ + s·ν₂ for some constant s. So p·ν + q·Dν = 0 is a matrix
pencil (A + s·B)v = 0 in the coefficients v of p and q, and each eigenvalue is a σ. The pencil is singular
if the σ form a continuous family, or if the solution lies on an algebraic surface, which means a
rational first integral; its kernels are then sifted on further solutions.

An unlucky choice can hide a σ. The chance is of the order of a degree over the prime for the solution, and
of a degree over 2³⁰ for the values given to generic parameters.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from random import Random
from typing import Any, NamedTuple

from flint import fmpq, nmod_mat, nmod_mpoly, nmod_mpoly_ctx, nmod_poly

from .. import budgets
from ..algebra.rings.fields import Fraction
from ..algebra.rings.linear import pivot_columns
from ..algebra.rings.modular import Residues, residues
from ..algebra.rings.polynomials import Monomial, common_multiple, graded
from ..model.derivation import Flow, Y, Z
from .cofactor import Chart, cofactor_form
from .paper import Ansatz, Space
from .series import Trajectory

_SPARE_ROWS = 8
_MOST_PRIMES = 12


class ModularSigma(NamedTuple):
    p: nmod_mpoly
    q: nmod_mpoly


@dataclass
class Spectrum:
    """`family`: the σ listed stand for a continuum. `algebraic`: there is a rational first integral.

    `of_integral` is that integral's own σ, which need not fit the ansatz. Unless `exhaustive`, so many
    polynomials vanish on each solution that other σ may have been missed.
    """

    sigmas: list[ModularSigma] = field(default_factory=list)
    family: bool = False
    algebraic: bool = False
    of_integral: ModularSigma | None = None
    exhaustive: bool = True
    split: bool = True
    pencils: int = 0

    @property
    def is_empty(self) -> bool:
        return self.exhaustive and not (self.sigmas or self.algebraic)


class Pencil:
    """`given` fixes some free constants; the others get random values."""

    def __init__(self, flow: Flow, seed: int = 0, given: Mapping[str, fmpq] | None = None) -> None:
        self.flow, self._seed, self._given = flow, seed, given
        self._start()

    def _start(self) -> None:
        self.image: Residues = residues(self.flow.field, self._seed, self._given)
        self._ring = nmod_mpoly_ctx.get(self.flow.variables, modulus=self.image.prime, ordering="lex")
        self._random = Random(self._seed)
        self._paths: dict[int, Trajectory] = {}
        self.__dict__.pop("_coefficients", None)

    def _path(self, number: int) -> Trajectory:
        if number not in self._paths:
            self._paths[number] = Trajectory(self.flow, self.image, 1000 * self._seed + number)
        return self._paths[number]

    def spectrum(self, ansatz: Ansatz) -> Spectrum:
        for attempt in range(_MOST_PRIMES):
            if attempt:  # Conjugate eigenvalues lie outside the prime field. Another prime may split them.
                self._seed += 1
                self._start()
            found = Spectrum()
            self._search(ansatz, None, 0, found, {})
            found.split |= found.family or len(found.sigmas) > 1
            # Sifting brings quadratic factors of its own, so it would seldom come out split.
            if found.split or (found.algebraic and attempt):
                break
        found.exhaustive &= found.split
        found.sigmas.sort(key=lambda s: (len(s.p) + len(s.q), s.q.monoms(), s.p.monoms()))
        for space in (ansatz.q, ansatz.p) if found.algebraic else ():
            if (surface := self._surface(self._path(0), space.monomials)) is not None:
                found.of_integral = self._sigma_of_integral(surface, space.monomials)
                break
        return found

    def _search(
        self,
        ansatz: Ansatz,
        basis: nmod_mat | None,
        depth: int,
        found: Spectrum,
        matrices: dict[int, list[nmod_mat]],
    ) -> None:
        """Add the σ in the span of a basis. Vectors that fit one solution alone are sifted on the next."""
        found.pencils += 1
        if found.pencils > budgets.PENCILS:
            found.exhaustive = False
            return
        if depth not in matrices:
            matrices[depth] = self._matrices(ansatz, self._path(depth))
        first, second = (matrix if basis is None else matrix * basis for matrix in matrices[depth])
        for kernel in self._eigenspaces(first, second, found):
            kernel = kernel if basis is None else basis * kernel
            if self._holds(sigma := self._sigma(ansatz, [int(kernel[row, 0]) for row in range(ansatz.size)])):
                found.sigmas += [sigma] * (sigma not in found.sigmas)
            else:
                found.algebraic = True
                if kernel.ncols() > 1:
                    self._search(ansatz, kernel, depth + 1, found, matrices)
            if found.family:
                return

    def _eigenspaces(self, first: nmod_mat, second: nmod_mat, found: Spectrum) -> Iterator[nmod_mat]:
        """The kernels of first + s·second: at a random s if there is one, then where it jumps."""
        prime = self.image.prime
        shifted = first + second * self._random.randrange(prime)
        reduced, rank = shifted.rref()
        tall, moving = shifted, second
        if rank < shifted.ncols():
            # A multiple of one σ by a level surface fits every s too. In a family, another s gives another σ.
            before = len(found.sigmas)
            yield _kernel(shifted)
            if (once := len(found.sigmas)) > before:
                yield _kernel(first + second * self._random.randrange(prime))
                found.family |= len(found.sigmas) > once
            picker = nmod_mat(shifted.ncols(), rank, prime)
            for place, column in enumerate(pivot_columns(reduced, rank)):
                picker[column, place] = 1
            tall, moving = shifted * picker, second * picker
        if found.family or not rank:
            return
        square = self._projection(rank, shifted.nrows())
        shift = (square * tall).solve(square * moving)
        # An eigenvector of the whole pencil has no defect, so feeding the defect back leaves its eigenvalue.
        mix = self._random_matrix(2, shifted.nrows())
        feedback = self._random_matrix(rank, 2) * (mix * moving - mix * tall * shift)
        shared = shift.charpoly().gcd((shift + feedback).charpoly())
        parts = [factor for factor, _ in shared.factor()[1]]
        found.split &= not any(factor.degree() in (2, 3) for factor in parts)
        for value in sorted(int(-factor[0]) for factor in parts if factor.degree() == 1 and factor[0]):
            if (kernel := _kernel(shifted * value - second)).ncols() > shifted.ncols() - rank:
                yield kernel

    def chart_of(self, sigma: ModularSigma) -> Chart | None:
        """The monomials of q and K in σ = K/L − Dq/q, a far smaller system to lift than p and q."""
        form = cofactor_form(self.flow)
        multiplier, *speeds = (
            self._ring.from_dict(self.image(poly)) for poly in (form.multiplier, *form.speeds)
        )
        q = sigma.q / sigma.q.gcd(multiplier)
        along = sum((speed * q.derivative(name) for speed, name in zip(speeds, self.flow.variables)), q * 0)
        cofactor, rest = divmod(multiplier * sigma.p * q + along * sigma.q, sigma.q * q)
        q_support, cofactor_support = (
            tuple(sorted((tuple(map(int, m)) for m in poly.monoms()), key=graded)) for poly in (q, cofactor)
        )
        return Chart("sigma", q_support, cofactor_support) if rest.is_zero() else None

    def _surface(self, path: Trajectory, monomials: Sequence[Monomial]) -> nmod_mpoly | None:
        """The polynomial with the lowest leading monomial that vanishes along a solution."""
        path.extend(len(monomials) + _SPARE_ROWS)
        matrix = _series_matrix([path.monomial(m) for m in monomials], len(monomials) + _SPARE_ROWS)
        kernel = _kernel(matrix)
        return (
            self._ring.from_dict({m: int(kernel[j, 0]) for j, m in enumerate(monomials)})
            if kernel.ncols()
            else None
        )

    def _sigma_of_integral(self, surface: nmod_mpoly, monomials: Sequence[Monomial]) -> ModularSigma | None:
        """Two level surfaces of a rational integral A/B span A and B, and σ = I_y/I_z."""
        other = self._surface(self._path(1), monomials)
        if other is None:
            return None
        wedge = [
            surface.derivative(name) * other - other.derivative(name) * surface
            for name in self.flow.variables
        ]
        bottom = common_multiple(slope.den for row in self.flow.slopes for slope in row)
        by_y, by_z = (
            sum(
                (part * self.reduced(row[axis] * bottom)[0] for part, row in zip(wedge, self.flow.slopes)),
                surface * 0,
            )
            for axis in (1, 2)
        )
        sigma = _cancelled(by_y, by_z)
        return sigma if self._holds(sigma) else None

    def _matrices(self, ansatz: Ansatz, path: Trajectory) -> list[nmod_mat]:
        rows = ansatz.size + _SPARE_ROWS
        path.extend(rows)
        columns: list[list[nmod_poly]] = [[], []]
        for space, pair in zip((ansatz.p, ansatz.q), path.variations()):
            factor = path.polynomial(self.image(space.factor))
            for column, variation in zip(columns, pair):
                weight = factor.mul_low(variation, rows)
                column += [path.monomial(powers).mul_low(weight, rows) for powers in space.monomials]
        first, second = (_series_matrix(column, rows) for column in columns)
        if (extra := self._divisibility(ansatz)) is not None:
            first += self._random_matrix(rows, extra.nrows()) * extra
        return [first, second]

    def _divisibility(self, ansatz: Ansatz) -> nmod_mat | None:
        """The linear conditions for N to divide q·N_y − p·N_z."""
        if not ansatz.divisible:
            return None
        bottom = self.reduced(self.flow.phi)[1]
        weights = (-bottom.derivative(Z), bottom.derivative(Y))
        columns = [
            (self._combination(Space(space.factor, (powers,)), [1]) * weight % bottom).to_dict()
            for space, weight in zip((ansatz.p, ansatz.q), weights)
            for powers in space.monomials
        ]
        rows = sorted({powers for column in columns for powers in column})
        return (
            nmod_mat([[int(c.get(row, 0)) for c in columns] for row in rows], self.image.prime)
            if rows
            else None
        )

    def _projection(self, size: int, rows: int) -> nmod_mat:
        """Keeps the first rows, and mixes the others into them at random."""
        projection, draw = nmod_mat(size, rows, self.image.prime), self._random.getrandbits
        for row in range(size):
            projection[row, row] = 1
            for column in range(size, rows):
                projection[row, column] = draw(60)
        return projection

    def _random_matrix(self, rows: int, columns: int) -> nmod_mat:
        draw = self._random.getrandbits
        return nmod_mat(rows, columns, [draw(60) for _ in range(rows * columns)], self.image.prime)

    def _combination(self, space: Space, weights: Sequence[int]) -> nmod_mpoly:
        terms: Any = dict(zip(space.monomials, weights))
        return self._ring.from_dict(terms) * self._ring.from_dict(self.image(space.factor))

    def _sigma(self, ansatz: Ansatz, vector: list[int]) -> ModularSigma:
        split = len(ansatz.p.monomials)
        return _cancelled(
            self._combination(ansatz.p, vector[:split]), self._combination(ansatz.q, vector[split:])
        )

    def reduced(self, value: Fraction) -> tuple[nmod_mpoly, nmod_mpoly]:
        return self._ring.from_dict(self.image(value.num)), self._ring.from_dict(self.image(value.den))

    @cached_property
    def _coefficients(self) -> tuple[list[int], list[int]]:
        """A random point, and there the components of D, then φ_z and φ_y."""
        flow, prime = self.flow, self.image.prime
        point = self.image.random_state(self._random)
        pairs = map(self.reduced, (*flow.components, flow.phi_z, flow.phi_y))
        return point, [int(top(*point)) * pow(int(bottom(*point)), -1, prime) for top, bottom in pairs]

    def _holds(self, sigma: ModularSigma) -> bool:
        point, (*speeds, phi_z, phi_y) = self._coefficients
        p, q = (int(poly(*point)) for poly in sigma)
        dp, dq = (
            sum(int(f.derivative(v)(*point)) * speed for v, speed in zip(self.flow.variables, speeds))
            for f in sigma
        )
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


def _kernel(matrix: nmod_mat) -> nmod_mat:
    """A basis of the kernel in the columns, the vectors that end earliest first."""
    basis, size = matrix.nullspace()
    picker = nmod_mat(basis.ncols(), size, matrix.modulus())
    for column in range(size):
        picker[column, column] = 1
    return basis * picker
