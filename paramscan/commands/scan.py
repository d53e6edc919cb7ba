"""The stages of a scan. Each is cut short by the runner's limits, and the next works with what it left."""

from __future__ import annotations

from collections.abc import Sequence

from ..reading.request import Request
from ..records.record import Record
from ..running.runner import Runner, Task
from ..search.catalogue import scan_walk
from ..strata.cases import survey
from ..strata.search import Checks
from ..strata.site import Site, keep_true_sets
from ..strata.witness import find_witness
from .side_tables import SideTables


def scan_request(
    request: Request, runner: Runner, degree: int, with_complex: bool, tables: SideTables
) -> Record:
    walk, checks = None, Checks()
    with runner:
        surveyed = runner.one("the parameter space and its degenerate cases", survey, request.family)
        if surveyed is not None:
            walk = scan_walk(surveyed, runner, degree, with_complex)
            walk.run()
            _choose_typical_witnesses(walk.atlas.listed, runner)
            walk.answer(request.start)
            if not runner.unfinished and not surveyed.is_linear:
                checks = walk.check()
            if walk.atlas.whole.listed:
                tables.fill(walk, degree, request.start, may_go_deeper=True)
            if request.family.stand_ins.entangled:
                keep_true_sets(sorted(walk.atlas.listed, key=lambda site: -site.variety.dimension), runner)
                tables.keep_true_sets(walk.atlas.whole, runner)
    return tables.record_of("scan", request, degree, walk, checks, runner)


def _choose_typical_witnesses(listed: Sequence[Site], runner: Runner) -> None:
    """A point of each branch that lies on no other, except those that contain the branch."""
    tasks = []
    runner.foresee([])
    for site in listed:
        others = [other.variety for other in listed if not site.lies_in(other.variety)] + site.exceptions
        arguments = (site.instance, site.placement, site.integrals.claims, others)
        tasks.append(Task(f"a typical witness for {site.label}", find_witness, arguments))
    for site, witness in zip(listed, runner.run(tasks)):
        site.witness = witness or site.witness
