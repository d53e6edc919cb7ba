"""The stages of a scan. Each is cut short by the runner's limits, and the next works with what it left."""

from __future__ import annotations

from ..model.equation import Start
from ..painleve.passing_sets import painleve_test
from ..reading.request import Request
from ..records.assembly import branches_of, identify, result_of
from ..records.record import Record, Search
from ..running.runner import Runner, Task
from ..search.charts import Scanner
from ..search.combinations import SystemVisitor
from ..search.selfcheck import Checks, self_check
from ..search.sigma.over_parameters import SigmaVisitor
from ..special.rows import special_rows
from ..strata.cases import Survey, survey
from ..strata.sets import Visitor
from ..strata.site import Site, keep_true_sets
from ..strata.witness import find_witness
from .second_look import search_passing_sets
from .side_tables import SideTables


def scan_request(
    request: Request, runner: Runner, degree: int, with_complex: bool, tables: SideTables
) -> Record:
    scanner, checks = None, Checks()
    with runner:
        surveyed = runner.one("the parameter space and its degenerate cases", survey, request.family)
        if surveyed is not None:
            scanner = _scanner(surveyed, runner, with_complex, degree)
            scanner.run()
            _choose_typical_witnesses(scanner.visitor, runner)
            _answer_each_branch(scanner.visitor, runner, request.start)
            if request.family.is_second_order and not runner.unfinished and not surveyed.is_linear:
                checks = self_check(scanner.visitor, runner, degree, scanner.finished_degree("darboux"))
            if scanner.visitor.whole.listed:
                _fill_side_tables(request, scanner.visitor, runner, degree, with_complex, tables)
            if request.family.stand_ins.entangled:
                keep_true_sets(
                    sorted(scanner.visitor.listed, key=lambda site: -site.variety.dimension), runner
                )
                tables.keep_true_sets(scanner.visitor.whole, runner)
    if scanner is None or not scanner.visitor.whole.listed:
        return result_of(request, degree, [], Search("scan", strategy="cofactor"), runner)
    ids = identify(scanner.visitor.listed)
    return tables.added_to(_assembled(request, degree, scanner, ids, checks, runner), request, ids)


def _scanner(surveyed: Survey, runner: Runner, with_complex: bool, degree: int) -> Scanner:
    if surveyed.case.family.is_second_order:
        return Scanner(SigmaVisitor(surveyed, runner, with_complex), runner, degree)
    # A linear system's Darboux polynomials are products of those of degree one, or two under a forcing.
    degree = min(degree, 2) if surveyed.is_linear else degree
    visitor = SystemVisitor(surveyed, runner, with_complex, degree)
    visitor.take_from_second_order_form()
    return Scanner(visitor, runner, degree)


def _choose_typical_witnesses(visitor: Visitor, runner: Runner) -> None:
    """A point of each branch that lies on no other, except those that contain the branch."""
    listed, tasks = visitor.listed, []
    runner.foresee([])
    for site in listed:
        others = [other.variety for other in listed if not site.lies_in(other.variety)] + site.exceptions
        arguments = (site.instance, site.placement, site.integrals.claims, others)
        tasks.append(Task(f"a typical witness for {site.label}", find_witness, arguments))
    for site, witness in zip(listed, runner.run(tasks)):
        site.witness = witness or site.witness


def _answer_each_branch(visitor: Visitor, runner: Runner, start: Start | None) -> None:
    studied = [site for site in visitor.listed if not site.linear and visitor.is_integrated(site)]
    answers = runner.run([site.answering(start) for site in studied])
    for site, found in zip(studied, answers):
        site.answer = found


def _fill_side_tables(
    request: Request, visitor: Visitor, runner: Runner, degree: int, with_complex: bool, tables: SideTables
) -> None:
    if tables.wants_painleve:
        tables.tested = painleve_test(visitor.whole, runner, with_subsets=True)
        for site in search_passing_sets(tables.tested, visitor.listed, runner, degree, request.start):
            visitor.replace(site)
    if tables.wants_special:
        sites = [] if visitor.survey.is_linear else visitor.with_invariants
        tables.special = special_rows(sites, runner, with_complex)


def _assembled(
    request: Request, degree: int, scanner: Scanner, ids: dict[Site, str], checks: Checks, runner: Runner
) -> Record:
    search = Search(
        "scan",
        darboux_degree=scanner.finished_degree("darboux"),
        special_degree=scanner.finished_degree("darboux"),
        strategy="cofactor",
        checked_points=checks.points,
        disagreements=tuple(f"{ids.get(site, site.label)}: {text}" for site, text in checks.disagreements),
        sigma_degree=scanner.finished_degree("sigma") if request.family.is_second_order else -1,
        own_terms=request.family.is_second_order and scanner.finished_shapes,
    )
    return result_of(
        request, degree, branches_of(ids, request, scanner.visitor.survey.is_linear), search, runner
    )
