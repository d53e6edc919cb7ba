"""The stages of `solve`, which takes the parameters as generic."""

from __future__ import annotations

from dataclasses import replace

from ..painleve.passing_sets import painleve_test
from ..reading.request import Request
from ..records.assembly import branch_of, result_of
from ..records.record import Record, Search
from ..running.runner import Runner
from ..search.sigma.at_a_point import Solver, search_system
from ..special.rows import special_rows
from ..strata.site import Site, generic_site
from .second_look import search_passing_sets
from .side_tables import SideTables

# The degree of a special solution's invariant: of a curve in the plane, and of one that holds x.
_PLANE_CURVES, _MOVING_CURVES = 3, 2


def solve_request(
    request: Request, runner: Runner, degree: int, strategy: str, integrals: bool, tables: SideTables
) -> Record:
    family, site = request.family, None
    is_linear = not family.derivation.nonlinear_terms()
    search = Search("solve", certainty="probabilistic", strategy=strategy)
    solver = None
    with runner:
        site = generic_site(family, runner)
        if site is not None and family.is_second_order:
            solver = Solver(site, runner, integrals)
            solver.run(degree, strategy, request.start)
        elif site is not None:
            reached = search_system(site, runner, degree)
            search = Search("solve", reached, strategy="cofactor", special_degree=reached)
        if site is not None and site.listed and integrals:
            if solver is not None and tables.wants_special and not is_linear:
                wanted = _PLANE_CURVES if family.flow.is_autonomous else _MOVING_CURVES
                search = replace(search, special_degree=solver.complete_darboux(wanted))
            site = _with_side_tables(request, site, runner, degree, tables, strategy == "auto")
    if site is None or not site.listed:
        return result_of(request, degree, [], search, runner)
    if solver is not None:
        found = {name: getattr(solver, name) for name in ("darboux_degree", "certainty", "sigma_degree")}
        search = replace(search, **found)
    record = result_of(request, degree, [branch_of(site, "B0", [], request, is_linear)], search, runner)
    return tables.added_to(record, request, {site: "B0"})


def _with_side_tables(
    request: Request, site: Site, runner: Runner, degree: int, tables: SideTables, may_go_deeper: bool
) -> Site:
    """Returns the site, or its successor if a deeper search found an integral."""
    if tables.wants_painleve:
        tables.tested = painleve_test(site, runner, with_subsets=False)
        deeper = (
            search_passing_sets(tables.tested, [site], runner, degree, request.start) if may_go_deeper else []
        )
        site = deeper[0] if deeper else site
    if tables.wants_special:
        is_linear = not site.family.derivation.nonlinear_terms()
        tables.special = [] if is_linear else special_rows([site], runner, False, with_subsets=False)
    return site
