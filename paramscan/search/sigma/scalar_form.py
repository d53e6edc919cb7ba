"""A planar system that is one equation of second order is scanned as that equation too."""

from __future__ import annotations

from ... import budgets
from ...budgets import Shortfall
from ...model.family import Family
from ...model.second_order_form import second_order_form
from ...strata.atlas import Atlas
from ...strata.budget import Budget
from ...strata.cases import survey
from ...strata.loci import Locus
from ...strata.search import Plan, Search
from ...strata.site import Site
from ...strata.walk import Walk
from .over_parameters import SigmaSearch

_DEGREE, _NAME = 2, "the second-order form"


class ScalarFormSearch(Search):
    """That scan's sets and integrals are kept as candidates, and its gaps as gaps."""

    @staticmethod
    def applies(family: Family) -> bool:
        return not family.is_second_order and len(family.dynamics.variables) == 3

    def plan(self, region: Site) -> Plan:
        atlas, runner = self.atlas, self.budget.runner
        is_wanted = region is atlas.whole and not atlas.survey.is_linear
        if not is_wanted or (form := second_order_form(region.family)) is None:
            return
        self.budget.owe(region, _NAME, Shortfall("sigma", 0))
        yield min(self.degree, _DEGREE)
        surveyed = runner.one(_NAME, survey, form.family)
        if surveyed is None:
            return
        scalar = Atlas(surveyed, Budget(runner), atlas.with_complex)
        Walk(scalar, [SigmaSearch(scalar, min(self.degree, _DEGREE), budgets.GLANCE)]).run()
        for row in (row for row in scalar.listed if row.integrals.formulas):
            site = atlas.note(Locus(row.variety, row.point), "integral")
            site.adopt(row.placement)
            site.guesses = [
                f.expr.xreplace({form.family.equation.velocity: form.velocity})
                for f in row.integrals.formulas
            ]
        # The system's own charts cover the same Darboux polynomials, and answer for them.
        owed = (short for _, short in scalar.budget.gaps if short.stage == "sigma")
        self.budget.owe(region, _NAME, *owed)
        yield []
