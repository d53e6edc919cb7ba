"""One algebraic system, given to our decomposer and to Singular's facstd. This uses internals."""

import multiprocessing
import subprocess
import time
from collections.abc import Iterator
from typing import Any

from benchmark_families import FAMILIES
from benchmark_runs import Run

from paramscan.algebra.ideals.decompose import System, decompose
from paramscan.algebra.rings.polynomials import monomials_up_to
from paramscan.ansatz.cofactor import CofactorForm
from paramscan.ansatz.lifting import paper_system
from paramscan.ansatz.paper import Ansatz, Space, excess
from paramscan.reading.request import read_request


def our_systems(name: str, degree: int) -> Iterator[System]:
    """The charts of σ up to a degree. With k = iω the forcing needs no imaginary unit."""
    family = read_request(*FAMILIES[name], (), None, None, None).family
    form, parameters = CofactorForm(family.search_flow), [*family.flow.field.roots, *family.names]
    for order in range(degree + 1):
        for chart in form.charts("sigma", order):
            yield System(form.equations(chart)[0], chart.unknowns, parameters, nonzero=family.nonzero)


def paper_systems(name: str, degree: int) -> Iterator[System]:
    """The paper's algebraic equations for σ = p/q with generic p and q, one for each leading term of q."""
    family = read_request(*FAMILIES[name], (), None, None, None).family
    flow, parameters = family.search_flow, [*family.flow.field.roots, *family.names]
    one, denominators = flow.field(1).num, monomials_up_to(degree, [degree] * 3)
    for size, lead in enumerate(denominators, 1):
        bound = sum(lead) + excess(flow)
        numerators = monomials_up_to(bound, [bound] * 3)
        ansatz = Ansatz("asymm", Space(one, tuple(numerators)), Space(one, tuple(denominators[:size])))
        equations, unknowns, _, _ = paper_system(flow, ansatz)
        yield System(equations, unknowns, parameters, nonzero=family.nonzero)


def by_paramscan(system: System, cap: float) -> Run:
    """In a fork, which can be killed inside FLINT, and whose caches do not help the next chart."""
    context = multiprocessing.get_context("fork")
    receiver, sender = context.Pipe(duplex=False)
    worker = context.Process(target=_decompose, args=(system, sender))
    worker.start()
    run = Run(receiver.recv()) if receiver.poll(cap) else Run(cap, capped=True)
    worker.kill()
    worker.join()
    return run


def _decompose(system: System, sender: Any) -> None:
    start = time.perf_counter()
    list(decompose(system))
    sender.send(time.perf_counter() - start)


def by_singular(system: System, cap: float) -> Run:
    """Singular's own clock leaves out its start-up."""
    nonzero = f", ideal({','.join(map(str, system.nonzero))})" if system.nonzero else ""
    script = f"""
        system("--ticks-per-sec", 1000000);
        ring chart = 0, ({",".join([*system.unknowns, *system.parameters])}), dp;
        ideal given = {",".join(map(str, system.equations)) or 0};
        int start = rtimer; list found = facstd(given{nonzero}); print(rtimer - start); quit;
    """
    try:
        done = subprocess.run(
            ["Singular", "-q", "--no-warn"], input=script, capture_output=True, text=True, timeout=cap
        )
    except subprocess.TimeoutExpired:
        return Run(cap, capped=True)
    return Run(int(done.stdout) / 1e6)
