"""How many independent Darboux integrals a system has at one point of parameter space, modulo a prime.

This uses linear algebra alone: no chart, and no decomposition. Darboux polynomials come from two sources.

- The extactic. Let v₁ … v_N be the monomials up to some degree. A solution lies on a surface of that degree
  exactly when the matrix (Dⁱvⱼ) is singular at its start (Pereira, Ann. Inst. Fourier 51 (2001) 1385). The
  determinant is taken along a random line, which meets every surface, and its roots give the kernels.
- Constant cofactors. Dq = λq is an eigenvalue problem, and so reaches a higher degree.

Each polynomial is then checked by division. D(A/h + Σ nᵢ log qᵢ) = 0 is linear in A and the nᵢ.
An unlucky choice can hide an integral, and makes one up with a chance of the order of a degree over the
prime.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import cache
from operator import methodcaller
from random import Random

from flint import fmpq, nmod_mat, nmod_mpoly, nmod_mpoly_ctx, nmod_poly

from ..algebra.rings.modular import Residues, residues
from ..algebra.rings.polynomials import Monomial, Poly, common_multiple
from ..model.derivation import Derivation

# The most monomials in the extactic, and in the eigenvalue problem.
_EXTACTIC_SIZE, _EIGEN_SIZE = 10, 70
_LINES = 2
# python-flint sorts the factors of a polynomial by coefficients that must fit a C int.
_BITS = 31


def count_integrals(flow: Derivation, order: int, given: Mapping[str, fmpq]) -> int:
    """A lower bound, from Darboux polynomials up to this degree. It is 0 if a variable is a root."""
    if flow.field.radicals or order < 1:
        return 0
    system = _ModularSystem(flow, residues(flow.field, 0, given, _BITS))
    found = [*system.on_lines(system.basis(order, _EXTACTIC_SIZE))]
    found += system.eigenvectors(system.basis(order, _EIGEN_SIZE))
    factors = {str(f): f for poly in [system.multiplier, *found] for f, _ in poly.factor()[1]}
    invariant = [f for f in factors.values() if (system.multiplier * system.derived(f) % f).is_zero()]
    # The levels of one integral are all invariant, and all alike as divisors.
    divisors = {str(system.derived(f) // f): f for f in invariant if f.total_degree() == 1 and order > 1}
    gradients = [
        row for h in [system.one, *divisors.values()] for row in system.integrals(invariant, h, order)
    ]
    return int(nmod_mat(gradients, system.prime).rank()) if gradients else 0


class _ModularSystem:
    """L·D as a polynomial field, where L is the `multiplier`."""

    def __init__(self, flow: Derivation, image: Residues) -> None:
        self._flow, self._image, self._random, self.prime = flow, image, Random(0), image.prime
        self._ring = nmod_mpoly_ctx.get(flow.variables, modulus=self.prime, ordering="lex")
        bottom = common_multiple(component.den for component in flow.components)
        self.multiplier, self.one = self._reduced(bottom), self._ring.constant(1)
        self._speeds = [self._reduced((component * bottom).num) for component in flow.components]
        self._speed_terms = [[(tuple(map(int, m)), c) for m, c in speed.terms()] for speed in self._speeds]
        self._probe = self._point()

    def _reduced(self, poly: Poly) -> nmod_mpoly:
        return self._ring.from_dict(self._image(poly))

    def _point(self) -> list[int]:
        return [self._random.randrange(1, self.prime) for _ in self._speeds]

    def _at_probe(self, top: nmod_mpoly, bottom: nmod_mpoly) -> int:
        return int(top(*self._probe)) * pow(int(bottom(*self._probe)), -1, self.prime) % self.prime

    def _matrices(self, *sides: Sequence[nmod_mpoly]) -> list[nmod_mat]:
        """For each list, the coefficients of its polynomials in columns. All have the same rows."""
        terms = [[poly.to_dict() for poly in side] for side in sides]
        rows = {m: row for row, m in enumerate({m: None for side in terms for poly in side for m in poly})}
        matrices = [nmod_mat(max(len(rows), 1), len(side), self.prime) for side in sides]
        for matrix, side in zip(matrices, terms):
            for column, poly in enumerate(side):
                for powers, value in poly.items():
                    matrix[rows[powers], column] = value
        return matrices

    def derived(self, poly: nmod_mpoly) -> nmod_mpoly:
        return sum((speed * poly.derivative(j) for j, speed in enumerate(self._speeds)), poly * 0)

    def basis(self, order: int, most: int) -> list[Monomial]:
        """The monomials up to the highest degree that fits. They are free of t if the system is."""
        flow = self._flow
        for total in range(order, 0, -1):
            powers = flow.monomials(
                total, [total * (not flow.is_autonomous), *[total] * (len(flow.speeds) - 1)]
            )
            if len(powers) <= most:
                return list(powers)
        return []

    def _polynomials(self, basis: Sequence[Monomial]) -> list[nmod_mpoly]:
        return [self._ring.from_dict({powers: 1}) for powers in basis]

    def _combinations(self, matrix: nmod_mat, basis: Sequence[Monomial]) -> Iterator[nmod_mpoly]:
        kernel, size = matrix.nullspace()
        for column in range(size):
            yield self._ring.from_dict({m: int(c) for j, m in enumerate(basis) if (c := kernel[j, column])})

    def on_lines(self, basis: Sequence[Monomial]) -> Iterator[nmod_mpoly]:
        """A curved surface may meet a line at no point of the prime field. Then a second line is tried."""
        for _ in range(_LINES) if basis else ():
            rows = self._wronskian(basis, self._point(), self._point())
            parts = [part for part, _ in _largest_minor(rows).factor()[1]]
            roots = (int(-part[0]) for part in parts if part.degree() == 1)
            for place in [self._random.randrange(self.prime), *roots]:
                values = [entry(place) for row in rows for entry in row]
                yield from self._combinations(nmod_mat(len(rows), len(rows), values, self.prime), basis)
            if not any(1 < part.degree() <= sum(basis[-1]) for part in parts):
                return

    def _wronskian(
        self, basis: Sequence[Monomial], start: list[int], step: list[int]
    ) -> list[list[nmod_poly]]:
        """Each monomial's Taylor coefficients along the solution from start + s·step, as functions of s."""
        prime, zero = self.prime, nmod_poly([], self.prime)

        @cache
        def of_variable(axis: int, order: int) -> nmod_poly:
            if not order:
                return nmod_poly([start[axis], step[axis]], prime)
            rates = (of_monomial(powers, order - 1) * value for powers, value in self._speed_terms[axis])
            return sum(rates, zero) * pow(order, -1, prime)

        @cache
        def of_monomial(powers: Monomial, order: int) -> nmod_poly:
            if not any(powers):
                return zero + int(not order)
            axis = next(axis for axis, power in enumerate(powers) if power)
            lower = (*powers[:axis], powers[axis] - 1, *powers[axis + 1 :])
            if not any(lower):
                return of_variable(axis, order)
            return sum([of_monomial(lower, j) * of_variable(axis, order - j) for j in range(order + 1)], zero)

        return [[of_monomial(powers, order) for powers in basis] for order in range(len(basis))]

    def eigenvectors(self, basis: Sequence[Monomial]) -> Iterator[nmod_mpoly]:
        """L·Dq = λ·L·q reads R·v = λ·V·v, where V has full rank. So λ is an eigenvalue of (VᵀV)⁻¹VᵀR."""
        if not basis:
            return
        polys = self._polynomials(basis)
        rates, values = self._matrices([*map(self.derived, polys)], [q * self.multiplier for q in polys])
        gram = values.transpose() * values
        for root, _ in gram.solve(values.transpose() * rates).charpoly().roots() if gram.det() else ():
            yield from self._combinations(rates - values * root, basis)

    def integrals(
        self, invariant: Sequence[nmod_mpoly], below: nmod_mpoly, order: int
    ) -> Iterator[list[int]]:
        """The gradients, at one point, of the conserved A/h + λt + Σ nᵢ log qᵢ with A at most quadratic."""
        flow, tops = (
            self._flow,
            [self._ring.gen(0) * below, *self._polynomials(self.basis(min(order, 2), _EIGEN_SIZE))],
        )

        def slopes(along: Callable[[nmod_mpoly], nmod_mpoly]) -> list[tuple[nmod_mpoly, nmod_mpoly]]:
            quotients = [(along(top) * below - top * along(below), below**2) for top in tops]
            return [*quotients, *((along(q), q) for q in invariant)]

        common = self.multiplier * below**2
        kernel, size = self._matrices([top * common / bottom for top, bottom in slopes(self.derived)])[
            0
        ].nullspace()
        partials = [
            [self._at_probe(*pair) for pair in slopes(methodcaller("derivative", name))]
            for name in flow.variables
        ]
        chain_rule = [
            [
                self._at_probe(self._reduced(row[axis].num), self._reduced(row[axis].den))
                for row in flow.slopes
            ]
            for axis in range(1, len(flow.speeds))
        ]
        gradients = nmod_mat(chain_rule, self.prime) * nmod_mat(partials, self.prime) * kernel
        yield from ([int(gradients[row, column]) for row in range(len(chain_rule))] for column in range(size))


def _largest_minor(rows: Sequence[Sequence[nmod_poly]]) -> nmod_poly:
    """By Bareiss's elimination, whose last pivot is a largest minor that does not vanish."""
    pending, pivot = [list(row) for row in rows], rows[0][0] ** 0
    for column in range(len(rows[0])):
        if (place := next((j for j, row in enumerate(pending) if row[column] != 0), None)) is not None:
            head = pending.pop(place)
            top, start = head[column], column + 1
            pending = [
                row[:start]
                + [(a * top - b * row[column]) // pivot for a, b in zip(row[start:], head[start:])]
                for row in pending
            ]
            pivot = top
    return pivot
