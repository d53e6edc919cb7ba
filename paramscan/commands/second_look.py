"""The Painlevé test as a check on the search, since it has no degree bound."""

from __future__ import annotations

from collections.abc import Sequence

from ..model.equation import Start
from ..options import Degrees
from ..painleve.passing_sets import Tested
from ..running.runner import Runner
from ..search.catalogue import deeper_degree, generic_walk
from ..strata.site import Site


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
        walk = generic_walk(site, runner, Degrees(deeper_degree(site.family, degree)))
        walk.run()
        fresh, reach = walk.atlas.whole, walk.reach
        reached = f"Darboux polynomials up to degree {reach.darboux_degree}"
        reached = f"sigma up to degree {reach.sigma_degree}" if reach.sigma_degree >= 0 else reached
        if fresh.listed and fresh.integrals.formulas:
            walk.answer(start)
            found.append(fresh)
            tested.remarks[site] = "its integral was found by a search at a higher degree"
        else:
            tested.remarks[site] = (
                f"a further search for {reached} found no integral; it may be a transcendent in disguise"
            )
    return found
