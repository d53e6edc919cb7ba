"""The search for integrals by their degree in the momenta. It is linear, and so runs before any chart."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace

import sympy as sp

from .. import budgets
from ..algebra.rings.polynomials import Poly
from ..budgets import MOMENTUM_STAGE, Allowance, Shortfall
from ..integrals.conditions import Bounds, dependent_by_charts
from ..integrals.findings import Findings, Integrals
from ..model.family import Family
from ..model.instance import Instance
from ..model.momenta import has_momenta, momenta_of
from ..model.scale import Scale
from ..momenta.best import polynomial_integrals
from ..momenta.descent import conditions_for
from ..momenta.kernels import blocks_on, in_phase_space
from ..momenta.phase_space import phase_space
from ..momenta.spaces import position_degree
from ..options import HIGHER_MOMENTUM_DEGREE, MOMENTUM_DEGREE
from ..strata.atlas import INTEGRATION, VISIT, Atlas
from ..strata.budget import Job
from ..strata.loci import Locus, found_loci
from ..strata.search import Plan, Reach, Search
from ..strata.site import Site

_NAME = "integrals polynomial in the momenta"


class MomentumSearch(Search):
    """`asked` is the user's bound. Without one, the search goes beyond 4 where that is cheap."""

    def __init__(self, atlas: Atlas, degree: int, asked: int | None) -> None:
        super().__init__(atlas, degree)
        self._asked = asked
        # For each rational form, the budget under which the conditions of each degree were built.
        self._works: dict[Family, tuple[int, ...]] = {}
        self._is_flat, self._common = True, list[sp.Expr]()

    @staticmethod
    def applies(family: Family) -> bool:
        return not family.is_second_order and momenta_of(family) is not None

    @property
    def _wanted(self) -> int:
        """The degree that the whole space set out to finish."""
        return self._asked or max(len(self._works.get(self.atlas.whole.family, ())), MOMENTUM_DEGREE)

    def plan(self, region: Site) -> Plan:
        family, is_whole = region.family, region is self.atlas.whole
        if self.atlas.survey.is_linear or family in self._works or not self.applies(family):
            return
        self.budget.owe(region, _NAME, Shortfall(MOMENTUM_STAGE, 1))
        yield 0
        asked = self._asked if is_whole else self._wanted
        (found,) = yield [Job(region, _NAME, _prepared, (family, asked), Shortfall(MOMENTUM_STAGE, 1))]
        self._works[family], is_flat = found or ((), True)
        self._is_flat &= is_flat

    def examine(self, wave: Sequence[Site]) -> dict[Site, Findings]:
        jobs = []
        for site in (site for site in wave if self._works.get(site.family)):
            common = [] if site is self.atlas.whole else self._common
            arguments = (
                site.instance,
                self._works[site.family],
                [f.xreplace(site.placement.solved) for f in common],
            )
            jobs.append(
                Job(site, "polynomial integrals", polynomial_integrals, arguments, self._promise(site))
            )
        found = self.budget.by_site(jobs)
        if (whole := self.atlas.whole) in found and whole.placement.defining is None:
            self._common = [formula.expr for formula in found[whole].polynomial]
        return found

    def _promise(self, site: Site) -> Shortfall:
        return site.owed or Shortfall(MOMENTUM_STAGE, 1)

    def review(self, outcomes: Mapping[Site, Integrals]) -> None:
        """Any other set has more integrals only where it meets one of these, and meetings are visited."""
        jobs = []
        for site in outcomes:
            is_own = site.owed is not None or not site.reasons.isdisjoint(("case", "real", "special"))
            if is_own and self._works.get(site.family) and self.atlas.has_room_within(site):
                arguments = (site.instance, self._works[site.family], self.atlas.conditions_left(site))
                jobs.append(
                    Job(site, "sets with more integrals", richer_subsets, arguments, self._promise(site))
                )
        for loci in self.budget.by_site(jobs).values():
            for order, locus in loci:
                site = self.atlas.note(locus, "integral")
                if site.owed is None or order < site.owed.degree:
                    site.owed = Shortfall(MOMENTUM_STAGE, order)

    def reach(self, others: Reach) -> Reach:
        if self.atlas.survey.is_linear or not has_momenta(self.atlas.whole.family):
            return others
        # A set that was not integrated owes what the atlas promised for it, which may name another stage.
        missed = [
            site.owed.degree - 1
            for site in self.atlas.sites.values()
            if site.owed is not None
            for key in (VISIT, INTEGRATION)
            if self.atlas.promise(site) in self.budget.debts((site, key)) and not site.is_covered
        ]
        reached = self.budget.bound(min([self._wanted, *missed]), lambda stage: stage == MOMENTUM_STAGE)
        return replace(
            others,
            momentum_degree=reached,
            position_degree=None if self._is_flat else position_degree(reached),
        )


def _prepared(family: Family, asked: int | None) -> tuple[tuple[int, ...], bool]:
    """The budgets of the degrees whose conditions could be built, and whether no position is bounded."""
    space, works = phase_space(family), list[int]()
    assert space is not None
    may_rise = space.is_flat and len(space.momenta.pairs) == 2 and not Scale.of(family).is_large
    for order in range(1, 1 + (asked or (HIGHER_MOMENTUM_DEGREE if may_rise else MOMENTUM_DEGREE))):
        is_optional = asked is None and order > MOMENTUM_DEGREE
        work = budgets.HIGHER_MOMENTA if is_optional else budgets.MOMENTA
        if conditions_for(family, order, work) is None:
            if not is_optional:
                budgets.fall_short(Shortfall(MOMENTUM_STAGE, order))
            break
        works.append(work)
    if asked is None and len(works) < HIGHER_MOMENTUM_DEGREE:
        del works[MOMENTUM_DEGREE:]
    return tuple(works), space.is_flat or not space.momenta.pairs


def richer_subsets(
    instance: Instance, works: Sequence[int], most_conditions: int | None
) -> list[tuple[int, Locus]]:
    """The largest subsets on which the conditions have more solutions, each with the lowest such degree."""
    found, known = list[tuple[int, Locus]](), list[Sequence[Poly]]()
    for order, work in enumerate(works, 1):
        short = Shortfall(MOMENTUM_STAGE, order)
        bounds = Bounds(budgets.SUSPECTS, most_conditions, Allowance(3 * budgets.SUSPECTS), known)
        blocks = blocks_on(instance, order, work)
        charts = (c for block in blocks for c in dependent_by_charts(in_phase_space(instance), block, bounds))
        with budgets.recording() as shortfalls:
            for chart in charts:
                found += [
                    (order, locus) for locus in found_loci(instance.family, chart, budgets.SUSPECTS, short)
                ]
                known[:] = [locus.variety.ideal for _, locus in found]
        if shortfalls:
            budgets.fall_short(short)
            break
    # A set inside another is left to the visit of the larger.
    return [
        (order, locus)
        for place, (order, locus) in enumerate(found)
        if not any(locus.point.satisfies(other.variety.ideal) for _, other in found[place + 1 :])
    ]
