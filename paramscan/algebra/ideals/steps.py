"""One step of the decomposition: which to take on a cell, and the cells that replace it."""

from __future__ import annotations

from functools import cache
from itertools import pairwise
from math import inf, prod
from operator import attrgetter
from random import Random
from typing import NamedTuple

from ...values import frozen
from ..rings.polynomials import generator, pseudo_remainder
from .cells import Cell, Constraint, Empty

# Relative costs per term, tuned on the benchmark's families.
_SPLIT, _PARAMETER, _DOUBTFUL_PIVOT, _ALGEBRAIC = 4, 6, 12, 1000
_LARGE, _COSTLY, _RESULTANTS = 20, 200, 4
# Coefficients up to this length cost no more than small ones.
SHORT_BITS = 256
# A resultant is one call, which no budget can stop. A longer one is left to the steps of Euclid's algorithm.
_LONGEST_RESULTANT = 20_000_000


class _Option(NamedTuple):
    cost: float
    equation: Constraint
    variable: str | None  # None: split on the equation's factors


@frozen
class Chooser:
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
                if attempt:
                    option = option._replace(cost=option.cost * _whim(attempt, option.variable))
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
    return 2 ** Random(f"{attempt} {variable}").uniform(0, 6) if variable else 1.0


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
    return m * n * terms * (1 + (n * bits[0] + m * bits[1]) // SHORT_BITS)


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
