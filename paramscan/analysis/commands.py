"""The three analyses, from the user's arguments to a result."""

from __future__ import annotations

import os
import time
from collections.abc import Iterable, Mapping, Sequence
from concurrent.futures import Executor
from dataclasses import replace
from math import comb
from pathlib import Path
from typing import Any, TypeAlias

import sympy as sp

from .. import limits
from ..algebra.expressions import expanded
from ..algebra.primitives import state_degree
from ..equation.printing import to_text
from ..errors import InputError
from ..options import STRATEGIES
from ..result import Branch, Result, Search
from ..running.runner import Runner
from ..symmetry.ansatz import numerator_size, plan
from .assembly import branch_of, branches_of, identify, result_of, settled
from .conserving import conservation_loci
from .findings import Integrals
from .finishing import finish
from .placement import place, special_loci
from .request import Request, Resources, check_degree, read_request
from .scanning import Scanner
from .searching import parameter_space, survey
from .selfcheck import Checks, self_check
from .sites import Site
from .solving import Solver
from .witness import find_witness

Names: TypeAlias = str | sp.Basic | Iterable[str | sp.Basic]
Initial: TypeAlias = str | Sequence[Any] | Mapping[Any, Any]
Folder = str | os.PathLike[str]


class WorkOnly(str):
    """An `out` folder in which only the tasks are kept. The command prints first, and saves afterwards."""


def scan(
    equation: str | sp.Basic,
    *,
    nonzero: Names = (),
    assume: Names = (),
    set: Mapping[Any, Any] | None = None,
    degree: int = 2,
    complex: bool = False,
    initial: Initial | None = None,
    independent: str | None = None,
    dependent: str | None = None,
    time_limit: float = 300,
    memory_limit: float | None = None,
    jobs: int | None = None,
    executor: Executor | None = None,
    out: Folder | None = None,
    progress: bool | None = None,
) -> Result:
    """Find the branches of parameter space on which a second-order ODE has a σ or a first integral.

    Parameters
    ----------
    equation : str or sympy.Eq
        The equation, in any notation of docs/input.md.
    nonzero, assume : str or list
        Quantities that do not vanish, and inequalities such as ``"c > 0"``.
    set : dict
        Values for some of the names in the equation.
    degree : int
        The bound on the degree of σ's denominator.
    complex : bool
        Integrate branches with no real point too.
    initial : str, tuple or dict
        Initial values, as ``"y(0) = 1, y'(0) = 0"`` or ``(0, 1, 0)``. They may also follow the equation.
    independent, dependent : str
        The variables, where the equation leaves them open.
    time_limit, memory_limit : float
        In seconds and MiB. At a limit or on Ctrl-C, what is finished is returned, and ``complete`` is False.
    jobs : int
        The number of worker processes.
    executor : concurrent.futures.Executor
        Runs the tasks instead of our own workers.
    out : path
        A folder for the result's files. Finished tasks are kept there, and a second call resumes.
    progress : bool
        Show a progress bar. By default, on a terminal and in a notebook.

    Examples
    --------
    >>> result = scan("x'' + a*x' + b*x + c*x^3 = 0", nonzero=["c"])
    >>> [branch.solved for branch in result.branches if branch.status == "integrable"]
    [{'a': 0}, {'b': 2*a**2/9}, {'a': 0, 'b': 0}]
    """
    resources = Resources(time_limit, memory_limit, jobs, executor, progress, time.monotonic())
    request = read_request(equation, nonzero, assume, set, independent, dependent, initial=initial)
    degree = _checked_size(request, degree)
    _refuse_entangled(request)
    scanner, checks = None, Checks()
    with resources.runner(_work_folder(out, request, "scan")) as runner:
        surveyed = runner.one("the parameter space and its degenerate cases", survey, request.family)
        if surveyed is not None:
            scanner = Scanner(surveyed, runner, complex, degree)
            scanner.run()
            finish(scanner.visitor, runner, request.start)
            if not runner.unfinished and not surveyed.is_linear:
                checks = self_check(scanner.visitor, runner, degree, scanner.finished_degree("darboux"))
    if scanner is None or not scanner.visitor.whole.listed:
        return _saved(result_of(request, degree, [], Search("scan", strategy="cofactor"), runner), out)
    ids = identify(scanner.visitor.listed)
    disagreements = tuple(f"{ids[site]}: {text}" for site, text in checks.disagreements)
    darboux, sigma = scanner.finished_degree("darboux"), scanner.finished_degree("sigma")
    search = Search("scan", darboux, "exact", "cofactor", checks.points, disagreements, sigma)
    branches = branches_of(ids, request, scanner.visitor.survey.is_linear)
    return _saved(result_of(request, degree, branches, search, runner), out)


def solve(
    equation: str | sp.Basic,
    *,
    nonzero: Names = (),
    assume: Names = (),
    set: Mapping[Any, Any] | None = None,
    degree: int = 6,
    strategy: str = "auto",
    integrals: bool = True,
    initial: Initial | None = None,
    independent: str | None = None,
    dependent: str | None = None,
    time_limit: float = 300,
    memory_limit: float | None = None,
    jobs: int | None = None,
    executor: Executor | None = None,
    out: Folder | None = None,
    progress: bool | None = None,
) -> Result:
    """Find σ, symmetries, first integrals and the solution of one equation, with its parameters generic.

    `strategy` names one of the searches of docs/method.md. With ``integrals=False`` the work stops at the
    first σ. The other arguments are those of `scan`. The result has one branch.

    Examples
    --------
    >>> solve("x'' + x^3 = 0").branches[0].first_integrals[0]
    x**4/4 + x_t**2/2
    """
    resources = Resources(time_limit, memory_limit, jobs, executor, progress, time.monotonic())
    request = read_request(equation, nonzero, assume, set, independent, dependent, initial=initial)
    degree = _checked_size(request, degree)
    if strategy not in STRATEGIES:
        raise InputError(f"there is no strategy {strategy!r}: choose from {', '.join(STRATEGIES)}")
    if strategy not in ("auto", "cofactor") and not plan(request.family.flow, degree, strategy):
        raise InputError(
            f"the strategy {strategy} does not apply at this degree: it needs {STRATEGIES[strategy]}"
        )
    site, solver = None, None
    with resources.runner(_work_folder(out, request, "solve")) as runner:
        if (site := _generic_site(request, runner)) is not None:
            solver = Solver(site, runner, integrals)
            solver.run(degree, strategy, request.start)
    if site is None or solver is None or not site.listed:
        search = Search("solve", certainty="probabilistic", strategy=strategy)
        return _saved(result_of(request, degree, [], search, runner), out)
    branches = [branch_of(site, "B0", [], request, not request.family.flow.nonlinear_terms())]
    search = Search(
        "solve", solver.darboux_degree, solver.certainty, strategy, sigma_degree=solver.sigma_degree
    )
    return _saved(result_of(request, degree, branches, search, runner), out)


def conserved(
    equation: str | sp.Basic,
    quantity: str | sp.Expr,
    *,
    nonzero: Names = (),
    assume: Names = (),
    set: Mapping[Any, Any] | None = None,
    independent: str | None = None,
    dependent: str | None = None,
    time_limit: float = 300,
    memory_limit: float | None = None,
    jobs: int | None = None,
    executor: Executor | None = None,
    out: Folder | None = None,
    progress: bool | None = None,
) -> Result:
    """Find the parameter values for which a quantity is conserved.

    Names in the quantity that the equation lacks are constants to be found. The other arguments are those
    of `scan`.

    Examples
    --------
    >>> conserved("x'' + a*x' + x^3 = 0", "x'^2 + k*x^4").branches[1].solved
    {'a': 0, 'k': 1/2}
    """
    resources = Resources(time_limit, memory_limit, jobs, executor, progress, time.monotonic())
    request = read_request(equation, nonzero, assume, set, independent, dependent, quantity)
    _refuse_entangled(request)
    branches: list[Branch] = []
    with resources.runner(_work_folder(out, request, "conserved")) as runner:
        whole = _generic_site(request, runner)
        if whole is not None and _witnessed(whole, runner):
            branches.append(branch_of(whole, "B0", [], request, False))
            _add_conserving_branches(branches, whole, request, runner)
    return _saved(result_of(request, 0, branches, Search("conserved"), runner), out)


def _add_conserving_branches(branches: list[Branch], whole: Site, request: Request, runner: Runner) -> None:
    family, meanings = request.family, request.family.stand_ins.meanings
    for found in (
        runner.one("the conservation law", conservation_loci, family, whole.variety, request.constants) or ()
    ):
        site = Site(
            found.placement.variety, family, found.placement.point, integrals=Integrals([], [found.formula])
        )
        conditions = [expanded(poly, family.symbols) for poly in found.shadow.generators()]
        site.adopt(replace(found.placement, conditions=conditions))
        arguments = (site.instance, site.placement, site.integrals.guards)
        loci = runner.one(f"special loci of {site.label}", special_loci, *arguments)
        site.exceptions = [locus.variety for locus in loci or []]
        if _witnessed(site, runner):
            branch = replace(
                branch_of(site, f"B{len(branches)}", ["B0"], request, False),
                dimension=found.shadow.dimension - len(family.pinned),
                auxiliary={name: settled(poly.xreplace(meanings)) for name, poly in found.defining.items()},
            )
            if not branch.conditions and branches[0].status == "none":
                branches[0] = replace(branch, id="B0", parents=())
            else:
                branches.append(branch)


def _checked_size(request: Request, degree: int) -> int:
    degree = check_degree(degree)
    flow = request.family.flow
    # The paper's known denominators, and the scan's cofactor, grow with N whatever the degree.
    for order in (degree, state_degree(flow.phi.den)):
        limits.check(
            "the size of the ansatz", numerator_size(flow, order) + comb(degree + 3, 3), limits.ANSATZ
        )
    return degree


def _refuse_entangled(request: Request) -> None:
    for expr in request.family.stand_ins.entangled:
        raise InputError(
            f"{to_text(expr)} is tied to its parameters by no polynomial, so they cannot be scanned; "
            "give it a name of its own, or fix them with --set"
        )


def _generic_site(request: Request, runner: Runner) -> Site | None:
    space = runner.one("the parameter space", parameter_space, request.family)
    if space is None:
        return None
    site = Site(space.variety, request.family, space.point)
    placement = runner.one("the parameter space", place, site.family, site.variety, [])
    return site if site.adopt(placement) else None


def _witnessed(site: Site, runner: Runner) -> bool:
    site.witness = runner.one(
        f"a witness for {site.label}", find_witness, site.instance, site.placement, site.integrals.claims, []
    )
    return site.witness is not None


def _work_folder(out: Folder | None, request: Request, command: str) -> Path | None:
    if out is None:
        return None
    from ..output.storage import claim

    return claim(out, command, request.equation)


def _saved(result: Result, out: Folder | None) -> Result:
    if out is not None and not isinstance(out, WorkOnly):
        result.save(out, overwrite=True)
    return result
