"""The stages of `solve`, which takes the parameters as generic."""

from __future__ import annotations

from ..options import Degrees
from ..reading.request import Request
from ..records.record import Record
from ..running.runner import Runner
from ..search.catalogue import generic_walk
from ..strata.search import Checks
from ..strata.site import generic_site
from .side_tables import SideTables


def solve_request(
    request: Request, runner: Runner, degrees: Degrees, strategy: str, integrals: bool, tables: SideTables
) -> Record:
    walk = None
    with runner:
        if (site := generic_site(request.family, runner)) is not None:
            walk = generic_walk(
                site, runner, degrees, strategy, integrals, integrals and tables.wants_verdicts
            )
            walk.run()
            if integrals and walk.atlas.whole.listed:
                walk.answer(request.start)
                tables.fill(walk, degrees.charts, request.start, may_go_deeper=strategy == "auto")
                tables.fill_special(walk, runner)
                tables.select_profiles(walk, request.boundary, runner)
    return tables.record_of("solve", request, degrees.charts, walk, Checks(), runner)
