"""The search for integrals of degree at most two in the velocity, where the equation has unknown functions.

Those that hold for every function join the walk as guesses. The others become rows of their own.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from .. import budgets
from ..budgets import FUNCTION_STAGE, Shortfall
from ..errors import GaveUp
from ..functions.quadratic import Quadratic, QuadraticIntegrals
from ..functions.rows import FunctionSet, function_set
from ..functions.systems import DifferentialSystem
from ..integrals.checks import singular_parts
from ..integrals.quality import is_local
from ..model.family import Family
from ..model.instance import Instance
from ..strata.atlas import Atlas
from ..strata.function_rows import FunctionRow, Harvest, harvest, inner_loci
from ..strata.loci import Locus
from ..strata.search import Plan, Reach, Search
from ..strata.site import Site
from ..values import frozen

VELOCITY_DEGREE = 2
_PROMISE = Shortfall(FUNCTION_STAGE, VELOCITY_DEGREE)


@frozen
class Integrable:
    """With no integrals, the equation is linear on the set."""

    integrals: QuadraticIntegrals
    remaining_order: int | None
    local: tuple[int, ...] = ()


class FunctionSearch(Search):
    """Unless it `subdivides`, the parameters and the functions are generic."""

    def __init__(self, atlas: Atlas, degree: int, subdivides: bool = True) -> None:
        super().__init__(atlas, degree)
        self.rows: list[tuple[Site, FunctionRow[Integrable]]] = []
        self._subdivides, self._is_in_class = subdivides, False

    @staticmethod
    def applies(family: Family) -> bool:
        return family.is_second_order and bool(family.derivation.field.jets)

    def plan(self, region: Site) -> Plan:
        if region is not self.atlas.whole:
            return
        self.budget.owe(region, FUNCTION_STAGE, _PROMISE)
        yield 0
        found = harvest(
            self.atlas, "integrals quadratic in the velocity", integrable_sets, _PROMISE, self._subdivides
        )
        self.budget.owe(region, FUNCTION_STAGE)
        self._is_in_class = found is not None
        for site, row in found or ():
            if row.functions.conditions or row.claim.integrals.auxiliary:
                self.rows.append((site, row))
            else:
                own = self.atlas.note(Locus(site.variety, site.point), "integral")
                own.guesses += [formula.expr for formula in row.claim.integrals.formulas]
        yield []

    def reach(self, others: Reach) -> Reach:
        return replace(others, velocity_degree=VELOCITY_DEGREE if self._is_in_class else 0)


def integrable_sets(
    instance: Instance, locus: Locus, around: Sequence[FunctionRow[Integrable]], subdivides: bool
) -> Harvest[Integrable] | None:
    """Those with more integrals than the rows around give there. None if the equation is not in the class."""
    try:
        quadratic = Quadratic(instance)
        systems = [quadratic.system()]
    except GaveUp:
        return None
    found = list[FunctionRow[Integrable]]()
    with budgets.attempt():
        for solutions in (s for s in systems[0].sets() if subdivides or not s.chain):
            if (integrals := quadratic.integrals(solutions)).formulas:
                poles = dict.fromkeys(part for f in integrals.formulas for part in singular_parts(f.expr))
                functions = function_set(instance, solutions.chain, solutions.conditions, [*poles])
                is_solved = len(integrals.formulas) > 1 or quadratic.has_multiplier(solutions.chain)
                order = None if integrals.auxiliary else int(not is_solved)
                local = (j for j, f in enumerate(integrals.formulas) if is_local(quadratic.algebra, f.expr))
                found.append(
                    FunctionRow(functions, Integrable(integrals, order, (*local,)), integrals.formulas)
                )
            elif quadratic.nonlinear_terms:
                budgets.fall_short()
    if subdivides and quadratic.nonlinear_terms:
        systems.append(DifferentialSystem(instance, quadratic.nonlinear_terms))
        with budgets.attempt():
            for linear in (solutions for solutions in systems[1].sets() if solutions.chain):
                functions = function_set(instance, linear.chain, linear.conditions, [])
                found.append(FunctionRow(functions, Integrable(QuadraticIntegrals(), None)))
    kept = list[FunctionRow[Integrable]]()
    for row in sorted(found, key=lambda row: row.functions.generality):
        if not any(_covers(instance, other, row.functions, len(row.formulas)) for other in (*around, *kept)):
            kept.append(row)
    supports = [group for system in systems for group in system.ring.supports.values()]
    return Harvest(kept, inner_loci(instance, locus, supports, kept) if subdivides else [])


def _covers(instance: Instance, row: FunctionRow[Integrable], inner: FunctionSet, count: int) -> bool:
    """Whether a row's formulas are defined on a set within it, and are as many as that set has."""
    is_as_rich = len(row.formulas) >= count and bool(row.formulas) == bool(count)
    if not is_as_rich or not inner.lies_in(instance, row.functions):
        return False
    return inner.allows(instance, [part for formula in row.formulas for part in singular_parts(formula.expr)])
