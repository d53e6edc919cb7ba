"""Where two sets meet. Each may have a Darboux polynomial and no integral, and their meeting an integral."""

from __future__ import annotations

from collections.abc import Mapping

from .. import budgets
from ..budgets import Shortfall
from ..integrals.findings import Integrals
from ..strata.atlas import Atlas
from ..strata.budget import Job
from ..strata.loci import meeting
from ..strata.rule import has_new_darboux
from ..strata.search import Search
from ..strata.site import Site


class MeetingSearch(Search):
    def __init__(self, atlas: Atlas, degree: int) -> None:
        super().__init__(atlas, degree)
        self._carriers: list[Site] = []
        self._pairs = 0

    def review(self, outcomes: Mapping[Site, Integrals]) -> None:
        """Meeting each new carrier with the earlier ones gives the meetings of three and more in turn."""
        family, jobs = self.atlas.survey.case.family, []
        for site in (site for site in outcomes if site not in self._carriers and self._is_a_carrier(site)):
            for other in self._carriers:
                is_nested = site.lies_in(other.variety) or other.lies_in(site.variety)
                if is_nested or other.is_solved or other.is_covered:
                    continue
                self._pairs += 1
                promise = Shortfall("meeting", max(self.atlas.promise(s).degree for s in (site, other)))
                arguments = (family, site.variety, other.variety)
                job = Job(site, f"the meeting with {other.label}", meeting, arguments, promise)
                if self._pairs <= budgets.MEETINGS:
                    jobs.append(job)
                else:
                    self.budget.owe(*job.entry, promise)
            self._carriers.append(site)
        for loci in self.budget.run(jobs):
            for locus in loci or ():
                self.atlas.note(locus, "meeting")

    def _is_a_carrier(self, site: Site) -> bool:
        """Whether it has an integral or a Darboux polynomial that no larger set has."""
        assert site.findings is not None
        return site.listed or has_new_darboux(site, site.findings, self.atlas.findings_around(site))
