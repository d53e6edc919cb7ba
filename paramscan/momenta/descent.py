"""The linear conditions for an integral of one degree in the momenta, for all parameters at once.

Write I = Iₘ + Iₘ₋₁ + … + I₀ by degree in the momenta. Then D I = 0 reads

    D₊Iₖ = −(D₀Iₖ₊₁ + D₋Iₖ₊₂),    k = m, …, 0, −1,

so Iₘ is conserved by free motion, and each lower part is a primitive of what the higher ones leave
(Hietarinta, Phys. Rep. 147 (1987) 87). After each step all that holds for any parameters is solved. Few
unknowns survive, and only their terms enter the next step.

In flat space the right side for k = 0 is −v·ω, and I₀ exists exactly when ω is closed. For m = 2 that is the
equation of Bertrand and Darboux. It needs no ansatz, so I₀ is left to a quadrature on the sets that pass.
"""

from __future__ import annotations

import itertools
from collections.abc import Iterable, Sequence
from functools import lru_cache
from math import prod
from operator import add

from .. import budgets
from ..algebra.rings.fields import Fraction
from ..algebra.rings.polynomials import (
    Monomial,
    Poly,
    by_state,
    common_multiple,
    move,
    primitive,
    state_monomial,
)
from ..budgets import Allowance
from ..errors import GaveUp
from ..model.derivation import X
from ..model.family import Family
from ..values import frozen
from .elimination import Eliminator, Row, Unknown, blocks, in_echelon_form
from .phase_space import PhaseSpace, phase_space
from .spaces import denominator_below, killing_tensors, leading_box, of_weight, reachable


@frozen
class Block:
    """Σ nⱼ·functions[j] is an integral where Σ nⱼ·columns[j] = 0.

    No integral here holds the time, so its generator serves as a mark. In a column its powers number the
    conditions. In a function it multiplies v·ω, and stands for the I₀ with dI₀ = −ω.
    """

    functions: list[Fraction]
    columns: list[Poly]


@lru_cache(maxsize=128)
def conditions_for(family: Family, order: int, work: int) -> list[Block] | None:
    """None if they take more than this work."""
    space = phase_space(family)
    assert space is not None
    ring = space.flow.field.ring
    nonzero = [move(poly, ring) for poly in family.nonzero]
    descent = _Descent(space, Eliminator(nonzero, Allowance(work)))
    try:
        return descent.mechanical(order) if space.momenta.pairs else descent.graded(order)
    except GaveUp:
        return None


@frozen
class _Candidate:
    """Its parts by their degree, and what it adds to the conditions that are still open."""

    parts: dict[int, Fraction]
    rows: dict[Row, Fraction]


class _Descent:
    def __init__(self, space: PhaseSpace, eliminator: Eliminator) -> None:
        self.space, self.flow, self.field, self.eliminator = space, space.flow, space.flow.field, eliminator

    def graded(self, order: int) -> list[Block]:
        """For a top: all monomials of this weight, or up to it if D is not homogeneous."""
        momenta, components = self.space.momenta, [self.field(0), *self.flow.components[1:]]
        weights = [order] if momenta.is_homogeneous else range(1, order + 1)
        monomials = [powers for weight in weights for powers in of_weight(momenta, weight)]
        if len(monomials) > budgets.INTEGRAL_UNKNOWNS:
            raise GaveUp
        one = self.field.ring.constant(1)
        return self._blocks(self._step([], [], order, components, one, monomials))

    def mechanical(self, order: int) -> list[Block]:
        space, candidates = self.space, list[_Candidate]()
        for level in range(order, -2, -2 if space.is_reversible else -1):
            leading = self._leading(level) if level > 0 else []
            if level == order and not space.is_flat:
                candidates = leading
                continue
            candidates += [_Candidate(candidate.parts, {}) for candidate in leading]
            targets = [self._rate(candidate, level + 1) for candidate in candidates]
            if level == 0 and space.is_flat:
                marked = (target * self.field(X) for target in targets)
                candidates = [_Candidate({**c.parts, 0: t}, c.rows) for c, t in zip(candidates, marked)]
                candidates = self._step(candidates, [*map(self._curl, targets)], level)
            elif level < 0:
                candidates = self._step(candidates, targets, level)
            elif candidates:
                bottom = denominator_below(space, common_multiple(target.den for target in targets))
                candidates = self._step(candidates, targets, level, space.parts[1], bottom)
        return self._blocks(candidates)

    def _leading(self, order: int) -> list[_Candidate]:
        """What free motion conserves, or may conserve for some parameters."""
        if self.space.is_flat:
            return [_Candidate({order: tensor}, {}) for tensor in killing_tensors(self.space, order)]
        return self._step([], [], order, self.space.parts[1], *leading_box(self.space, order))

    def _rate(self, candidate: _Candidate, order: int) -> Fraction:
        """The part of D I that has this degree. In velocities, I₀ has only a D₊."""
        parts = ((rise, candidate.parts.get(order - rise)) for rise in (1, 0, -1))
        known = ((rise, part) for rise, part in parts if part and (order != rise or not self.space.is_flat))
        rate = sum((self.flow.along(self.space.parts[rise], part) for rise, part in known), self.field(0))
        self.eliminator.work.spend(len(rate.num))
        return rate

    def _curl(self, rate: Fraction) -> Fraction:
        """Of the ω in v·ω, with one power of the mark for each pair of axes."""
        flow = self.flow
        form = {q: rate.derivative(flow.variables[v]) for q, v in self.space.momenta.pairs}
        parts = (
            flow.partial(form[i], j) - flow.partial(form[j], i) for i, j in itertools.combinations(form, 2)
        )
        return sum((part * self.field(X) ** number for number, part in enumerate(parts)), self.field(0))

    def _step(
        self,
        candidates: Sequence[_Candidate],
        targets: Sequence[Fraction],
        level: int,
        vector: Sequence[Fraction] = (),
        bottom: Poly | None = None,
        monomials: Sequence[Monomial] | None = None,
    ) -> list[_Candidate]:
        """Impose Σ nⱼ·targets[j] + vector·∇(A/bottom) = 0, for an A in the monomials given, or else found."""
        field = self.field
        prefactors = [] if bottom is None else [power / bottom for power in self._powers_of_roots()]
        operators = [self._operator(vector, prefactor) for prefactor in prefactors]
        entries = iter(self._by_monomials([*targets, *(part for parts in operators for part in parts)]))
        sides = [next(entries) for _ in targets]
        images = [_Image([next(entries) for _ in parts]) for parts in operators]
        chosen: Iterable[tuple[int, Monomial]]
        if monomials is None:
            rows = dict.fromkeys(row for side in sides for row in side)
            chosen = reachable(self.space, rows, [image.shifts for image in images], level)
        else:
            chosen = itertools.product(range(len(images)), monomials)
        functions, unknowns = [candidate.parts for candidate in candidates], list[Unknown]()
        for place, (candidate, side) in enumerate(zip(candidates, sides)):
            own = {(level, *row): entry for row, entry in side.items()}
            unknowns.append(Unknown({place: field(1)}, candidate.rows | own))
        added = []
        for number, powers in chosen:
            own = {(level, *row): entry for row, entry in images[number](powers).items()}
            self.eliminator.work.spend(1 + len(own))
            unknowns.append(Unknown({len(unknowns): field(1)}, own))
            added.append((prefactors[number], powers))
        found = []
        for unknown in self.eliminator.solved(unknowns, len(candidates)):
            parts = self._combined(
                functions, {j: w for j, w in unknown.weights.items() if j < len(functions)}
            )
            tops = {id(prefactor): field(0) for prefactor in prefactors}
            for place, weight in unknown.weights.items():
                if place >= len(functions):
                    prefactor, powers = added[place - len(functions)]
                    tops[id(prefactor)] += weight * state_monomial(field.ring, powers)
            for prefactor in prefactors:
                parts[level] = tops[id(prefactor)] * prefactor + parts.get(level, 0)
            found += [_Candidate(parts, unknown.rows)] if any(parts.values()) else []
        return found

    def _combined(
        self, functions: Sequence[dict[int, Fraction]], weights: dict[int, Fraction]
    ) -> dict[int, Fraction]:
        total: dict[int, Fraction] = {}
        for place, weight in weights.items():
            for level, part in functions[place].items():
                self.eliminator.work.spend(1 + len(part.num) * len(weight.num) // 20)
                total[level] = part * weight + total.get(level, 0)
        return total

    def _powers_of_roots(self) -> list[Fraction]:
        powers = ([self.field(root.name) ** n for n in range(root.order)] for root in self.field.radicals)
        return [prod(chosen, start=self.field(1)) for chosen in itertools.product(*powers)]

    def _operator(self, vector: Sequence[Fraction], prefactor: Fraction) -> list[Fraction]:
        """V(P·m) = m·(V P + Σ mᵢ·P·Vᵢ/gᵢ) for a monomial m = ∏ gᵢ^mᵢ that holds no root."""
        roots = [radical.name for radical in self.field.radicals]
        rates = (
            prefactor * part / self.field(name) if name not in roots else self.field(0)
            for name, part in zip(self.flow.variables, vector)
        )
        return [self.flow.along(vector, prefactor), *rates]

    def _by_monomials(self, values: Sequence[Fraction]) -> list[dict[Monomial, Fraction]]:
        """The constant coefficients of the numerators, over one denominator."""
        field = self.field
        poles = [primitive(value.den, field.variables) for value in values]
        bottom = common_multiple([field.ring.constant(1), *poles])
        self.eliminator.work.spend(len(bottom) * sum(len(value.num) for value in values) // 20)
        tops = field.without_powers([field.reduce(v.num * (bottom / pole)) for v, pole in zip(values, poles)])
        self.eliminator.work.spend(sum(map(len, tops)))
        constants = (value.den / pole for value, pole in zip(values, poles))
        return [
            {powers: field.ratio(part, constant) for powers, part in by_state(top).items()}
            for top, constant in zip(tops, constants)
        ]

    def _blocks(self, candidates: Sequence[_Candidate]) -> list[Block]:
        field, functions = self.field, [candidate.parts for candidate in candidates]
        pending = blocks(Unknown({j: field(1)}, c.rows) for j, c in enumerate(candidates))
        found = []
        while pending:
            block = in_echelon_form(pending.pop())
            self.eliminator.work.spend(sum(len(unknown.rows) for unknown in block))
            if len(left := self.eliminator.solved(block)) < len(block):
                pending += blocks(left)
                continue
            numbers = {row: j for j, row in enumerate(sorted({row for u in left for row in u.rows}))}
            members = Block([], [])
            for unknown in left:
                function = sum(self._combined(functions, unknown.weights).values(), field(0))
                constant = function.den / primitive(function.den, field.variables)
                column = sum((e * field(X) ** numbers[row] for row, e in unknown.rows.items()), field(0))
                members.functions.append(function * constant)
                members.columns.append(field.reduce(column.num * constant))
            found.append(members)
        return found


class _Image:
    """An operator on monomials: m goes to m·(parts[0] + Σ mᵢ·parts[1 + i])."""

    def __init__(self, parts: Sequence[dict[Monomial, Fraction]]) -> None:
        self._terms: dict[Monomial, list[tuple[int, Fraction]]] = {}
        for place, part in enumerate(parts):
            for shift, entry in part.items():
                self._terms.setdefault(shift, []).append((place, entry))
        self.shifts = list(self._terms)

    def __call__(self, powers: Monomial) -> dict[Monomial, Fraction]:
        counts, image = (1, *powers), {}
        for shift, terms in self._terms.items():
            present = [entry * counts[place] for place, entry in terms if counts[place]]
            if present and (total := sum(present[1:], present[0])):
                image[tuple(map(add, powers, shift))] = total
        return image
