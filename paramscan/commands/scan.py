"""The stages of a scan. Each is cut short by the runner's limits, and the next works with what it left."""

from __future__ import annotations

from collections.abc import Callable, Sequence

from ..options import Degrees
from ..reading.request import Request
from ..records.record import Record
from ..running.runner import Runner, Task
from ..search.catalogue import scan_walk
from ..strata.cases import survey
from ..strata.search import Checks
from ..strata.site import Site, keep_true_sets
from ..strata.witness import find_witness
from .postponed import Postponed
from .side_tables import SideTables


def scan_request(
    request: Request,
    runner: Runner,
    degrees: Degrees,
    with_complex: bool,
    tables: SideTables,
    later: Callable[[], Runner] | None = None,
) -> Record:
    """Given a way to run them `later`, the closed forms are put off."""
    walk, checks, is_put_off = None, Checks(), False
    with runner:
        surveyed = runner.one("the parameter space and its degenerate cases", survey, request.family)
        if surveyed is not None:
            walk = scan_walk(surveyed, runner, degrees, with_complex, tables.wants_verdicts)
            walk.run()
            _choose_typical_witnesses(walk.atlas.listed, runner)
            # A result that is cut short is written as it stands, and so is one whose rows may yet be dropped.
            # Rows of functions follow those of the walk, and are written with them.
            is_plain = not (request.family.stand_ins.entangled or request.family.derivation.field.jets)
            is_put_off = bool(later) and is_plain and not (runner.unfinished or request.boundary)
            walk.answer(request.start, is_closed=not is_put_off)
            if not runner.unfinished and not surveyed.is_linear:
                checks = walk.check()
            if walk.atlas.whole.listed:
                tables.fill(walk, degrees.charts, request.start, may_go_deeper=True)
                if not is_put_off:
                    tables.fill_special(walk, runner)
                    tables.select_profiles(walk, request.boundary, runner)
            if request.family.stand_ins.entangled:
                keep_true_sets(sorted(walk.atlas.listed, key=lambda site: -site.variety.dimension), runner)
                tables.keep_true_sets(walk.atlas.whole, runner)
    record = tables.record_of("scan", request, degrees.charts, walk, checks, runner)
    if later and walk and is_put_off and walk.atlas.whole.listed:
        return Postponed(walk, request, tables, later).placed_in(record)
    return record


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
