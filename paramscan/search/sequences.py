"""Rows that come one for each degree, such as b = 1/2, 2/3, 3/4 on the plane c = a.

They are slices of a larger set with an integral of another shape, or the start of an infinite sequence. The
set that holds them is visited. If they are still rows after that, the result says that the list goes on.
"""

from __future__ import annotations

import itertools
from collections.abc import Hashable, Iterator

from ..algebra.ideals.varieties import Variety
from ..strata.budget import Job
from ..strata.loci import meetings
from ..strata.search import LAST, Plan, Search
from ..strata.site import Site

_LEAST_MEMBERS, _LONG = 3, 10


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
            members = "; ".join(row.label.replace("**", "^") for row in rows)
            self.budget.runner.notes.append(
                f"these rows come one for each degree, and the list may go on above the bound: {members}"
            )
        return False

    def _sequences(self) -> Iterator[list[Site]]:
        """Rows with polynomials of rising degree, whose conditions differ in their numbers alone.

        Each condition is either common to all of them, or different in each.
        """
        alike: dict[Hashable, list[Site]] = {}
        for row in self.atlas.listed:
            kinds, ideal = {chart.kind for chart in row.charts}, row.variety.ideal
            if (
                ("darboux" in kinds or row.owed is not None)
                and "sigma" not in kinds
                and row.placement.real is not False
                and len(ideal) < _LONG
            ):
                for pattern in itertools.product(*((str(poly), tuple(poly.monoms())) for poly in ideal)):
                    alike.setdefault(pattern, []).append(row)
        seen: set[Site] = set()
        for rows in sorted(alike.values(), key=len, reverse=True):
            degree_of = {
                row: min(found.degree for found in row.charts or filter(None, [row.owed])) for row in rows
            }
            versions = {len(set(map(str, polys))) for polys in zip(*(row.variety.ideal for row in rows))}
            if (
                len({*degree_of.values()}) >= _LEAST_MEMBERS
                # Finite tables of integrals often have three such rows, as Holt's and Toda's do.
                and (len(rows) > _LEAST_MEMBERS or all(row.charts for row in rows))
                and versions <= {1, len(rows)}
                and seen.isdisjoint(rows)
            ):
                seen.update(rows)
                yield sorted(rows, key=lambda row: (degree_of[row], row.variety.key))
