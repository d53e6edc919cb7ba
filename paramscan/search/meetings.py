"""Where two sets meet. Each may have a Darboux polynomial and no integral, and their meeting an integral."""

from __future__ import annotations

from collections.abc import Mapping

from .. import budgets
from ..budgets import Shortfall
from ..integrals.findings import Integrals
from ..model.family import Family
from ..strata.atlas import Atlas
from ..strata.budget import Job
from ..strata.loci import meetings
from ..strata.rule import has_new_darboux
from ..strata.search import Search
from ..strata.site import Site
from .sigma.over_parameters import SigmaSearch


class MeetingSearch(Search):
    def __init__(self, atlas: Atlas, degree: int) -> None:
        super().__init__(atlas, degree)
        self._carriers: list[Site] = []
        self._pairs = 0

    @staticmethod
    def applies(family: Family) -> bool:
        """Each σ brings many more sets, and visiting all their meetings would nearly double a scan's time."""
        return not SigmaSearch.applies(family)

    def review(self, outcomes: Mapping[Site, Integrals]) -> None:
        """Meeting each new carrier with the earlier ones gives the meetings of three and more in turn."""
        family, jobs = self.atlas.survey.case.family, []
        for site in (site for site in outcomes if site not in self._carriers and self._is_a_carrier(site)):
            live = [other for other in self._carriers if not (other.is_solved or other.is_covered)]
            others = [o.variety for o in live if not (site.lies_in(o.variety) or o.lies_in(site.variety))]
            promise = Shortfall("meeting", self.atlas.promise(site).degree)
            job = Job(site, "meetings", meetings, (family, site.variety, others), promise)
            self._pairs += len(others)
            if others and self._pairs <= budgets.MEETINGS:
                jobs.append(job)
            elif others:
                self.budget.owe(*job.entry, promise)
            self._carriers.append(site)
        for site, loci in self.budget.by_site(jobs).items():
            for locus in loci:
                # Where rows meet, their integrals add up even if the Darboux polynomials are no more.
                self.atlas.site(locus.variety, locus.point).reasons |= {"meeting"} if site.listed else set()

    def _is_a_carrier(self, site: Site) -> bool:
        """Whether it has an integral or a Darboux polynomial that no larger set has."""
        assert site.findings is not None
        if not self.atlas.has_room_within(site):
            return False
        return site.listed or has_new_darboux(site, site.findings, self.atlas.findings_around(site))
