"""The Painlevé test as a check on the search, since it has no degree bound."""

from __future__ import annotations

from collections.abc import Sequence

from ..model.equation import Start
from ..options import SOLVE_DEGREE
from ..painleve.passing_sets import Tested
from ..running.runner import Runner
from ..search.sigma.at_a_point import Solver, search_system
from ..strata.site import Site

_FURTHER = 2


def search_passing_sets(
    tested: Tested, branches: Sequence[Site], runner: Runner, degree: int, start: Start | None
) -> list[Site]:
    """Search deeper on each real set that passes, is no known transcendent and has no integral.

    Returns those that then have one. The others get a remark.
    """
    found = []
    for site, outcome in tested.rows.items():
        is_explained = any(site.lies_in(b.variety) for b in branches if b.linear or b.integrals.formulas)
        if (
            outcome.verdict != "passes"
            or outcome.transcendent
            or is_explained
            or site.placement.real is False
        ):
            continue
        fresh = Site(site.variety, site.family, site.point, placed=site.placed)
        if site.family.is_second_order:
            solver = Solver(fresh, runner, True)
            solver.run(max(degree + 1, SOLVE_DEGREE), "auto", start)
            reached = f"sigma up to degree {solver.sigma_degree}"
        else:
            reached = f"Darboux polynomials up to degree {search_system(fresh, runner, degree + _FURTHER)}"
        if fresh.listed and fresh.integrals.formulas:
            found.append(fresh)
            tested.remarks[site] = "its integral was found by a search at a higher degree"
        else:
            tested.remarks[site] = (
                f"a further search for {reached} found no integral; it may be a transcendent in disguise"
            )
    return found
