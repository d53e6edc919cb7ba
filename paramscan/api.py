"""The three analyses, from the user's arguments to a result."""

from __future__ import annotations

import os
import time
from collections.abc import Iterable, Mapping, Sequence
from concurrent.futures import Executor
from pathlib import Path
from typing import Any, TypeAlias

import sympy as sp

from .collection import Collection
from .commands.conserved import conserve_request
from .commands.scan import scan_request
from .commands.side_tables import SideTables
from .commands.solve import solve_request
from .options import SCAN_DEGREE, SOLVE_DEGREE, TIME_LIMIT, Degrees
from .reading.request import Request, read_request
from .records.record import Record
from .result import Result, with_methods
from .running.resources import Resources
from .search.sigma.feasibility import (
    check_strategy,
    checked_degree,
    checked_momentum_degree,
)

Equations: TypeAlias = str | sp.Basic | Sequence[str | sp.Basic]
Names: TypeAlias = str | sp.Basic | Iterable[str | sp.Basic]
Initial: TypeAlias = str | Sequence[Any] | Mapping[Any, Any]
Folder = str | os.PathLike[str]


class WorkOnly(str):
    """An `out` folder in which only the tasks are kept. The command prints first, and saves afterwards.

    The empty one is no folder at all.
    """


def scan(
    equation: Equations,
    *,
    nonzero: Names = (),
    assume: Names = (),
    positive: bool = False,
    set: Mapping[Any, Any] | None = None,
    pairs: Names | Mapping[Any, Any] = (),
    degree: int | None = None,
    momentum_degree: int | None = None,
    complex: bool = False,
    special: bool = True,
    painleve: bool = True,
    verdicts: bool = True,
    initial: Initial | None = None,
    independent: str | None = None,
    dependent: str | None = None,
    time_limit: float = TIME_LIMIT,
    memory_limit: float | None = None,
    jobs: int | None = None,
    executor: Executor | None = None,
    out: Folder | None = None,
    progress: bool | None = None,
) -> Result:
    """Find the branches of parameter space on which an ODE or a system has first integrals, or a σ.

    Parameters
    ----------
    equation : str, sympy.Eq or list
        The equations, a Lagrangian or a Hamiltonian, in any notation of docs/input.md.
    nonzero, assume : str or list
        Quantities that do not vanish, and inequalities such as ``"c > 0"``.
    positive : bool
        Assume that every parameter is positive.
    set : dict
        Values for some of the names in the equation.
    pairs : str or dict
        A Hamiltonian's coordinates with their momenta, as ``"theta:J"``, where the names do not tell.
    degree : int
        The bound on σ's denominator, 2 by default. For a system, the bound on Darboux polynomials: 4 by
        default, and less for a large one.
    momentum_degree : int
        For a Hamiltonian or a top, the bound on an integral's degree in the momenta: 4 by default, and 6
        where that is cheap.
    complex : bool
        Integrate branches with no real point too.
    special, painleve, verdicts : bool
        Beside the branches, list special solutions, run the Painlevé test, and seek proofs of absence.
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
    request = read_request(
        equation, nonzero, assume, set, independent, dependent, None, initial, positive, pairs
    )
    degrees = Degrees(
        checked_degree(request, degree, SCAN_DEGREE), checked_momentum_degree(request, momentum_degree)
    )
    runner = resources.runner(_work_folder(out, request, "scan"))
    # A saved result holds everything, and an executor may be gone by the time that a formula is read.
    later = resources.another_runner if out is None and executor is None else None
    return _saved(
        scan_request(request, runner, degrees, complex, SideTables(special, painleve, verdicts), later),
        out,
        resources,
    )


def solve(
    equation: Equations,
    *,
    nonzero: Names = (),
    assume: Names = (),
    positive: bool = False,
    set: Mapping[Any, Any] | None = None,
    pairs: Names | Mapping[Any, Any] = (),
    degree: int | None = None,
    momentum_degree: int | None = None,
    strategy: str = "auto",
    integrals: bool = True,
    special: bool = True,
    painleve: bool = True,
    verdicts: bool = True,
    initial: Initial | None = None,
    independent: str | None = None,
    dependent: str | None = None,
    time_limit: float = TIME_LIMIT,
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
    request = read_request(
        equation, nonzero, assume, set, independent, dependent, None, initial, positive, pairs
    )
    degrees = Degrees(
        checked_degree(request, degree, SOLVE_DEGREE), checked_momentum_degree(request, momentum_degree)
    )
    check_strategy(request, degrees.charts, strategy)
    runner = resources.runner(_work_folder(out, request, "solve"))
    return _saved(
        solve_request(request, runner, degrees, strategy, integrals, SideTables(special, painleve, verdicts)),
        out,
        resources,
    )


def conserved(
    equation: Equations,
    quantity: str | sp.Expr,
    *,
    nonzero: Names = (),
    assume: Names = (),
    positive: bool = False,
    set: Mapping[Any, Any] | None = None,
    pairs: Names | Mapping[Any, Any] = (),
    independent: str | None = None,
    dependent: str | None = None,
    time_limit: float = TIME_LIMIT,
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
    request = read_request(
        equation, nonzero, assume, set, independent, dependent, quantity, None, positive, pairs
    )
    return _saved(
        conserve_request(request, resources.runner(_work_folder(out, request, "conserved"))), out, resources
    )


def load(folder: Folder) -> Result | Collection:
    """Read what `save` or --out wrote. A folder or its result.json will do. Nothing in it is evaluated."""
    from .output import storage

    saved = storage.load(folder)
    if isinstance(saved, Record):
        return with_methods(saved)
    return Collection(
        {name: r if isinstance(r, str) else with_methods(r) for name, r in saved.results.items()}
    )


def _work_folder(out: Folder | None, request: Request, command: str) -> Path | None:
    if out is None or (isinstance(out, WorkOnly) and not out):
        return None
    from .output.storage import claim

    return claim(out, command, request.equation)


def _saved(record: Record, out: Folder | None, resources: Resources) -> Result:
    result = with_methods(record)
    if out is not None and not isinstance(out, WorkOnly):
        from .output.storage import save

        save(result, out, False, True, resources.time_left, resources.jobs)
    return result
