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
from functools import cache
from itertools import pairwise
from math import inf, prod
from operator import attrgetter
from random import Random
from typing import NamedTuple

from ...budgets import Allowance
from ..rings.fields import Field
from ..rings.points import Point, generic_points
from ..rings.polynomials import Poly, degrees, generator, move, pseudo_remainder, ring_of
from .cells import Cell, Constraint, Empty
from .factorising import Factoriser


@dataclass(frozen=True)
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
    chooser = _Chooser(frozenset(system.unknowns), rank)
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

    def __init__(self, system: System, chooser: _Chooser, allowances: Sequence[Allowance]) -> None:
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
        self._charge(work)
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
        words = 1 + equation.poly.leading_coefficient().height_bits() // _SHORT_BITS
        equation.work = (equation.size**2 // _SPARSE + equation.size) * words**2
    return equation.work


@dataclass(frozen=True)
class _Retry:
    """A cell to come back to if its equations swell. The order of elimination decides whether they do."""

    cell: Cell
    size: int
    attempt: int = 0

    @property
    def ceiling(self) -> int:
        """It grows without bound, so that some attempt is allowed to finish."""
        return max(_SWOLLEN, 4 * self.size) << self.attempt // _ATTEMPTS_PER_DOUBLING


class _Option(NamedTuple):
    cost: float
    equation: Constraint
    variable: str | None  # None: split on the equation's factors


# Relative costs per term, tuned on the benchmark's families.
_SPLIT, _PARAMETER, _DOUBTFUL_PIVOT, _ALGEBRAIC = 4, 6, 12, 1000
_TANGLED, _SWOLLEN, _ATTEMPTS_PER_DOUBLING = 3, 400, 4
# The factorising algorithm works in turns of this length, and gets this many for each one of substitution.
_TURN, _SHARE = 15_000, 2
_LARGE, _COSTLY, _RESULTANTS = 20, 200, 4
# Work on a polynomial grows faster than its length once it has about this many terms.
_SPARSE = 20
# Each term costs more in a ring with many variables.
_MANY_PARAMETERS = 12
_SHORT_BITS = 256
# A resultant is one call, which no budget can stop. A longer one is left to the steps of Euclid's algorithm.
_LONGEST_RESULTANT = 20_000_000


@dataclass(frozen=True)
class _Chooser:
    unknowns: frozenset[str]
    rank: dict[str, int]

    def step(self, cell: Cell, attempt: int) -> list[Cell]:
        """Cells whose union is this one."""
        if not cell.equations:
            return [cell.without_deferral()]
        cell.equations.sort(key=attrgetter("size"))
        if cell.equations[0].size >= _LARGE and _merge_univariate(cell):
            return [cell]
        best: _Option | None = None
        zeros: dict[str, None] = {}
        for place, equation in enumerate(cell.equations):
            if (zeros and equation.size > 1) or (best and equation.size >= best.cost):
                break
            parts = cell.doubtful(equation)
            if not parts:
                raise Empty
            if len(parts) == 1:
                equation = cell.equations[place] = parts[0]
                names = cell.variables(equation)
                if equation.size == 1:
                    zeros[names[0]] = None
                elif _is_new_modulus(cell, equation, names):
                    cell.adopt_modulus(equation, names[0])
                    return [cell]
                options = self._pivots(cell, equation, names, best.cost if best else inf)
            else:
                options = [_Option(_SPLIT * (len(parts) + equation.size), equation, None)]
            for option in options:
                option = (
                    option._replace(cost=option.cost * _whim(attempt, option.variable)) if attempt else option
                )
                if best is None or option.cost < best.cost:
                    best = option
        if zeros:
            cell.set_to_zero(list(zeros))
            return [cell]
        if (best is None or best.cost > _COSTLY) and _add_eliminant(cell):
            return [cell]
        if best is None:
            return self._nonlinear_step(cell)
        if best.variable is None:
            return _split_on_factors(cell, best.equation)
        if cell.doubtful(best.equation.lead(best.variable)):
            return _split_on_lead(cell, best.equation, best.variable)
        cell.eliminate(best.equation, best.variable)
        return [cell]

    def _pivots(self, cell: Cell, equation: Constraint, names: list[str], worst: float) -> list[_Option]:
        """Those that cost less than the `worst` that is of interest."""
        mixed = not self.unknowns.isdisjoint(name for name in names if name not in cell.moduli)
        options = []
        for name in (name for name in names if equation.degrees[name] == 1):
            cost = equation.size * (1 if mixed or not self.unknowns else 1 / 4)
            cost *= _PARAMETER if mixed and name not in self.unknowns else 1
            cost *= _ALGEBRAIC if name in cell.moduli or any(name in d.degrees for d in cell.deferred) else 1
            tie = self.rank[name] / 1e6
            if cost + tie < worst:
                pivot = equation.lead(name)
                cost *= 1 + (pivot.size - 1) / 2 + len(pivot.degrees) / 4
                if cost + tie < worst:
                    cost *= _DOUBTFUL_PIVOT if cell.doubtful(pivot) else 1
                    options.append(_Option(cost + tie, equation, name))
        return options

    def _nonlinear_step(self, cell: Cell) -> list[Cell]:
        """One step of Euclid's algorithm in the focus variable. Every equation is irreducible."""
        if cell.deferred:  # The chain must not take a variable that an equation outside it still holds.
            return [cell.without_deferral()]
        holders: dict[str, list[Constraint]] = {}
        for equation in cell.equations:
            for name in cell.variables(equation):
                holders.setdefault(name, []).append(equation)

        def difficulty(name: str) -> tuple[bool, bool, int, int]:
            lowest = min(equation.degrees[name] for equation in holders[name])
            return name in cell.moduli, name not in self.unknowns, lowest, self.rank[name]

        name = cell.focus = cell.focus if cell.focus in holders else min(holders, key=difficulty)
        divisor, *others = sorted(holders[name], key=lambda e: (e.degrees[name], e.size))
        if cell.doubtful(divisor.lead(name)):
            return _split_on_lead(cell, divisor, name)
        if others:
            monic = cell.monic(divisor, name)
            cell.equations = [e for e in cell.equations if e is not others[0] and e is not divisor]
            cell.equations.append(divisor if monic is divisor.poly else Constraint(monic))
            cell.require_zero([cell.stripped(pseudo_remainder(others[0].poly, monic, name), [], name)])
        else:
            cell.equations.remove(divisor)
            cell.moduli.pop(name, None)
            cell.chain.append((name, divisor.poly))
        return [cell]


@cache
def _whim(attempt: int, variable: str | None) -> float:
    """A fixed factor on each variable's cost, different in each retry."""
    return 2 ** Random(f"{attempt} {variable}").uniform(0, 6) if attempt and variable else 1.0


def _merge_univariate(cell: Cell) -> bool:
    """Replace two equations in the same single variable by their gcd, which is far cheaper than factors."""
    alone = [e for e in cell.equations if len(cell.variables(e)) == 1 and cell.is_over_free_field(e)]
    for first, second in pairwise(alone):
        if cell.variables(first) == cell.variables(second):
            cell.equations = [e for e in cell.equations if e is not first and e is not second]
            cell.require_zero([first.poly.gcd(second.poly)])
            return True
    return False


def _add_eliminant(cell: Cell) -> bool:
    """Given three or more plane curves, add the gcd of their resultants, once for each chain and modulus.

    Two of the curves meet in many points with large coordinates. The gcd keeps only those on all of them.
    """
    stage = len(cell.chain), len(cell.moduli)
    planes: dict[tuple[str, ...], list[Constraint]] = {}
    for equation in cell.equations if cell.eliminant_stage != stage else ():
        if len(names := tuple(cell.variables(equation))) == 2 and cell.is_over_free_field(equation):
            planes.setdefault(names, []).append(equation)
    for names, (first, *others) in planes.items():
        moduli = [cell.moduli[name] for name in names if name in cell.moduli]
        if others and len(moduli) < 2 <= len(others) + len(moduli):
            cell.eliminant_stage = stage
            name = min(names, key=lambda n: (n in cell.moduli, first.degrees[n] + others[0].degrees[n]))
            eliminant, partners = (
                moduli[0].poly if moduli else first.poly * 0,
                others[: 1 if moduli else _RESULTANTS],
            )
            if max(_resultant_work(first, other, name) for other in partners) > _LONGEST_RESULTANT:
                return False
            for other in partners:
                eliminant = eliminant.gcd(first.poly.resultant(other.poly, name))
            if not eliminant.is_zero():
                parts = cell.doubtful(Constraint(eliminant))
                cell.require_zero([prod((part.poly for part in parts), start=eliminant**0)])
            return True
    return False


def _resultant_work(first: Constraint, second: Constraint, name: str) -> int:
    """The steps of Euclid's algorithm, times the terms and the words that the resultant may have."""
    m, n = first.degrees[name], second.degrees[name]
    bits = [equation.poly.leading_coefficient().height_bits() + 8 for equation in (first, second)]
    others = {*first.degrees, *second.degrees} - {name}
    terms = prod(1 + n * first.degrees.get(other, 0) + m * second.degrees.get(other, 0) for other in others)
    return m * n * terms * (1 + (n * bits[0] + m * bits[1]) // _SHORT_BITS)


def _is_new_modulus(cell: Cell, equation: Constraint, names: list[str]) -> bool:
    univariate = len(names) == 1 and equation.degrees[names[0]] > 1
    return univariate and names[0] not in cell.moduli and cell.is_over_free_field(equation)


def _split_on_factors(cell: Cell, equation: Constraint) -> list[Cell]:
    """Disjoint cells: in each, one factor vanishes and the earlier ones do not."""
    cell.equations.remove(equation)
    parts = cell.doubtful(equation)
    if any(part.same(other) for part in parts for other in cell.equations):
        return [cell]
    cells = []
    for part in parts:
        cells.append(cell.copy())
        cells[-1].equations.append(part)
        cell.require_nonzero(part)
    return cells


def _split_on_lead(cell: Cell, equation: Constraint, name: str) -> list[Cell]:
    lead = equation.lead(name)
    degenerate = cell.copy()
    cell.require_nonzero(lead)
    degenerate.equations.remove(equation)
    rest = equation.poly - lead.poly * generator(lead.poly.context(), name) ** equation.degrees[name]
    try:
        degenerate.require_zero([lead.poly, rest])
    except Empty:
        return [cell]
    return [cell, degenerate]
