"""Rows that come one for each degree, such as b = 1/2, 2/3, 3/4 on the plane c = a.

They are slices of a larger set with an integral of another shape, or the start of an infinite sequence. The
set that holds them is visited. If they are still rows after that, the result says that the list goes on.
"""

from __future__ import annotations

from collections.abc import Hashable, Iterator

from ..algebra.ideals.varieties import Variety
from ..strata.budget import Job
from ..strata.loci import meetings
from ..strata.search import LAST, Plan, Search
from ..strata.site import Site

_LEAST_MEMBERS = 3


class SequenceSearch(Search):
    def plan(self, region: Site) -> Plan:
        if region is not self.atlas.whole:
            return
        yield LAST
        jobs = []
        for first, *others in self._sequences():
            common = [
                poly for poly in first.variety.ideal if all(poly in row.variety.ideal for row in others)
            ]
            arguments = (region.family, region.variety, [Variety(region.variety.names, tuple(common))])
            jobs.append(Job(first, "the set that holds a sequence", meetings, arguments))
        for loci in (yield jobs) if jobs else ():
            for locus in loci or ():
                self.atlas.note(locus, "sequence")

    def finish(self) -> bool:
        for rows in self._sequences():
            members = "; ".join(row.label for row in rows)
            self.budget.runner.notes.append(
                f"these rows come one for each degree, and the list may go on above the bound: {members}"
            )
        return False

    def _sequences(self) -> Iterator[list[Site]]:
        """Rows whose conditions differ in their numbers alone, with Darboux polynomials of rising degree."""
        alike: dict[Hashable, list[Site]] = {}
        for row in self.atlas.listed:
            kinds = {chart.kind for chart in row.charts}
            if (
                "darboux" in kinds
                and "sigma" not in kinds
                and row is not self.atlas.whole
                and row.placement.real is not False
            ):
                alike.setdefault(tuple(tuple(poly.monoms()) for poly in row.variety.ideal), []).append(row)
        for rows in alike.values():
            first_degree = {row: min(chart.degree for chart in row.charts) for row in rows}
            if len({*first_degree.values()}) >= _LEAST_MEMBERS:
                yield sorted(rows, key=lambda row: (first_degree[row], row.variety.key))
