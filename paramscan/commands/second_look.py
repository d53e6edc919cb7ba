"""The Painlevé test and the verdicts have no degree bound, so their sets get a second look."""

from __future__ import annotations

from collections.abc import Sequence

from .. import budgets
from ..model.equation import Start
from ..options import Degrees
from ..painleve.passing_sets import Tested
from ..running.runner import Runner
from ..search.catalogue import deeper_degree, generic_walk
from ..search.verdicts import VerdictSearch
from ..strata.site import Site
from ..strata.walk import Walk

# A survivor of at most this dimension is searched at a higher degree.
_SMALL = 1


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
            or site.family.derivation.field.jets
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


def search_survivors(walk: Walk, verdicts: VerdictSearch, degree: int, start: Start | None) -> list[Site]:
    """Search each small survivor that no row explains at a higher degree. Returns the new rows."""
    atlas, found = walk.atlas, list[Site]()
    shadows = {
        r.shadow.variety.key for _, judgement in verdicts.judged for r in judgement.remnants if r.shadow
    }
    sites = [site for key, site in atlas.sites.items() if key in shadows and site is not atlas.whole]
    small = (s for s in sites if s.placed and s.variety.dimension - len(s.family.pinned) <= _SMALL)
    for site in sorted(small, key=lambda site: (-site.variety.dimension, site.variety.key))[
        : budgets.DEEPER_SURVIVORS
    ]:
        rows = (row for row in [*atlas.listed, *found] if row.linear or row.integrals.standing.is_integrable)
        if site.placement.real is False or any(site.lies_in(row.variety) for row in rows):
            continue
        order = walk.reach.momentum_degree
        degrees = Degrees(deeper_degree(site.family, degree)) if order is None else Degrees(1, order + 2)
        deeper = generic_walk(site, atlas.budget.runner, degrees)
        deeper.run()
        if (fresh := deeper.atlas.whole).listed and fresh.integrals.standing.is_integrable:
            deeper.answer(start)
            found.append(fresh)
        else:
            reach = deeper.reach
            bound = f"{max(reach.darboux_degree, reach.sigma_degree)}"
            bound = bound if order is None else f"{reach.momentum_degree} in the momenta"
            where = site.label.replace("**", "^")
            verdicts.remarks.append(f"where {where}, a further search up to degree {bound} found no integral")
    return found
