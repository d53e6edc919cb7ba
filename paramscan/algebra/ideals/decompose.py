"""Split a system of polynomial equations and inequations into irreducible sets.

Every step replaces a cell by cells whose union it is: split on factors, substitute a variable that
occurs linearly, split on a leading coefficient, or take pseudo-remainders in one variable (Wang's
elimination). The process ends, because each step lowers this measure, read lexicographically:

1. the number of variables outside the chain, then of those without a modulus, then whether an
   eliminant may still be added;
2. whether a focus variable is still to be chosen;
3. the multiset, over the equations, of (degree in the focus, total degree, number of terms);
4. the number of leading coefficients not yet known to be non-zero.

A cell whose equations swell is started again in another order, under a ceiling that keeps rising. If the work
drags on, the factorising Buchberger algorithm takes turns on the system as it was before any substitution.

A cell without equations is a triangular set, and its components are found by factoring up the chain.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from ...budgets import Allowance
from ...values import frozen
from ..rings.fields import Field
from ..rings.points import Point, generic_points
from ..rings.polynomials import Poly, degrees, move, ring_of
from .cells import Cell, Constraint, Empty
from .factorising import Factoriser
from .steps import SHORT_BITS, Chooser

_TANGLED, _SWOLLEN, _ATTEMPTS_PER_DOUBLING = 3, 400, 4
# The factorising algorithm works in turns of this length, and gets this many for each one of substitution.
_TURN, _SHARE = 15_000, 2
# Work on a polynomial grows faster than its length once it has about this many terms.
_SPARSE = 20
# Each term costs more in a ring with many variables.
_MANY_PARAMETERS = 12


@frozen
class System:
    """All `equations` vanish, no `nonzero` does, and in each `avoid` list at least one does not.

    `unknowns` are eliminated in preference to `parameters`. Coefficients lie in `base`, whose free
    generators are never constrained, and the points found lie in extensions of it.
    `deferred` equations are imposed last: reducing by j² + 1 early would hide factors.
    Solutions that put more than `most_conditions` on the parameters may be passed over. If only
    some coordinates are `wanted`, the points' other ones mean nothing.
    """

    equations: Sequence[Poly]
    unknowns: Sequence[str] = ()
    parameters: Sequence[str] = ()
    base: Field = Field()
    nonzero: Sequence[Poly] = ()
    avoid: Sequence[Sequence[Poly]] = ()
    deferred: Sequence[Poly] = ()
    most_conditions: int | None = None
    wanted: Sequence[str] | None = None


def decompose(system: System, budget: int | None = None, shared: Allowance | None = None) -> Iterator[Point]:
    """Generic points of irreducible sets: each solves the system, and their closures hold every solution.

    One set may lie in the closure of another. With a `budget`, raises GaveUp once that much work,
    counted in terms, is done; the count does not depend on the machine. It is taken from `shared` too.
    """
    base, names = system.base, [*system.unknowns, *system.parameters]
    ring = ring_of([*base.minimal, *names, *base.free] or ["unused"])
    rank = {name: -place for place, name in enumerate(names)}
    chooser = Chooser(frozenset(system.unknowns), rank)
    start = Cell(base, frozenset([*base.free, *base.roots]), [move(r, ring) for r in base.minimal.values()])
    try:
        start.require_zero(move(poly, ring) for poly in system.equations)
        start.deferred = [Constraint(move(poly, ring)) for poly in system.deferred]
        for group in [*([poly] for poly in system.nonzero), *system.avoid]:
            start.require_some_nonzero(Constraint(start.reduced(move(poly, ring))) for poly in group)
    except Empty:
        return
    yield from _Search(
        system, chooser, [*filter(None, [None if budget is None else Allowance(budget), shared])]
    ).points(start)


class _Search:
    """Depth first. Each pending cell carries the race and the retry that it belongs to."""

    def __init__(self, system: System, chooser: Chooser, allowances: Sequence[Allowance]) -> None:
        self._system, self._chooser, self._allowances = system, chooser, allowances
        self._pending: list[tuple[Cell, _Race | None, _Retry | None]] = []

    def points(self, start: Cell) -> Iterator[Point]:
        self._pending.append((start, None, None))
        while self._pending:
            cell, race, retry = self._pending.pop()
            if not self._is_large_enough(cell):
                continue
            if cell.equations or cell.deferred:
                self._step(cell, race, retry)
            else:
                yield from self._components(cell)

    def _is_large_enough(self, cell: Cell) -> bool:
        """Each link of the chain that holds no unknown is one more condition on the parameters."""
        if (most := self._system.most_conditions) is None:
            return True
        unknowns = self._chooser.unknowns
        for name, poly in cell.chain[cell.counted :]:
            cell.conditions += name not in unknowns and unknowns.isdisjoint(degrees(poly))
        cell.counted = len(cell.chain)
        return cell.conditions <= most

    def _components(self, cell: Cell) -> Iterator[Point]:
        system, chain = self._system, cell.chain
        groups = [*([known] for known in cell.nonzero), *cell.avoid, *cell.avoid_later]
        if system.wanted is not None:
            chain = _links_for(chain, {*system.wanted, *(n for g in groups for c in g for n in c.degrees)})
        bound = {name for name, _ in chain}
        field = cell.base.with_free(n for n in (*system.unknowns, *system.parameters) if n not in bound)
        for point in generic_points(field, chain, self._charge):
            if not any(point.satisfies(constraint.poly for constraint in group) for group in groups):
                yield point

    def _step(self, cell: Cell, race: _Race | None, retry: _Retry | None) -> None:
        sizes = [equation.size for equation in cell.equations] or [0]
        if race is None and min(sizes) > 1:
            race = _Race(None if cell.relations else cell.copy())
        if retry is None and min(sizes) >= _TANGLED:
            retry = _Retry(cell.copy(), max(sizes))
        if retry is not None and max(sizes) > retry.ceiling:
            self._charge(sum(sizes))
            while self._pending and self._pending[-1][2] is retry:
                self._pending.pop()
            self._pending.append((retry.cell.copy(), race, replace(retry, attempt=retry.attempt + 1)))
            return
        work = sum(map(_work, cell.equations))
        if race is not None and self._is_overtaken(race, work):
            return
        # An inequation is factored after each substitution. For a swollen one, that costs more than all else.
        self._charge(work + sum(known.size**2 for known in cell.nonzero if known.size > _SWOLLEN))
        try:
            parts = self._chooser.step(cell, retry.attempt if retry else 0)
        except Empty:
            return
        self._pending += [(part, race, retry) for part in reversed(parts)]

    def _is_overtaken(self, race: _Race, work: int) -> bool:
        """Give the other method its turn before a step of this much work. If it finishes, take its cells."""
        race.lead += work
        while race.cell is not None and race.lead > _TURN:
            race.factoriser = race.factoriser or Factoriser(race.cell)
            if race.factoriser.next_work > race.lead:
                break
            done = race.factoriser.advance(_TURN + race.factoriser.next_work)
            race.lead -= done // _SHARE
            if race.factoriser.is_finished:
                while self._pending and self._pending[-1][1] is race:
                    self._pending.pop()
                self._pending += [(cell, _Race(None), None) for cell in race.factoriser.cells]
                return True
            self._charge(done)
        return False

    def _charge(self, work: int) -> None:
        for allowance in self._allowances:
            allowance.spend(work * (1 + len(self._system.parameters) // _MANY_PARAMETERS))


def _links_for(chain: Sequence[tuple[str, Poly]], needed: set[str]) -> list[tuple[str, Poly]]:
    """The links on which these variables depend. Any other has a root whatever their values are."""
    kept = []
    for name, poly in chain:
        if name in needed:
            kept.append((name, poly))
            needed |= degrees(poly).keys()
    return kept


@dataclass
class _Race:
    """A cell on which both methods work. `lead` is the work by which substitution is ahead.

    There is no cell where the other method has had its chance, which keeps the process finite.
    """

    cell: Cell | None
    lead: int = 0
    factoriser: Factoriser | None = None


def _work(equation: Constraint) -> int:
    """The cost of one step on an equation. It grows with the number of terms and with their digits."""
    if not equation.work:
        words = 1 + equation.poly.leading_coefficient().height_bits() // SHORT_BITS
        equation.work = (equation.size**2 // _SPARSE + equation.size) * words**2
    return equation.work


@frozen
class _Retry:
    """A cell to come back to if its equations swell. The order of elimination decides whether they do."""

    cell: Cell
    size: int
    attempt: int = 0

    @property
    def ceiling(self) -> int:
        """It grows without bound, so that some attempt is allowed to finish."""
        return max(_SWOLLEN, 4 * self.size) << self.attempt // _ATTEMPTS_PER_DOUBLING
