"""The work that benchmark.py times. Unlike the studies, this uses the package's internals."""

import csv
import json
import sys
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

import sympy as sp

from paramscan.algebra.expressions import expanded
from paramscan.algebra.fields import STATE
from paramscan.algebra.polynomials import (
    Poly,
    collect,
    common_multiple,
    generator,
    monomial,
    monomials_up_to,
    move,
    ring_of,
)
from paramscan.algebra.primitives import state_degree
from paramscan.analysis.parametric_search import search_chart, survey, whole_space
from paramscan.api import scan, solve
from paramscan.model.derivation import Flow
from paramscan.model.family import Family
from paramscan.reading.request import read_request
from paramscan.search.ansatz import Ansatz, Space, excess
from paramscan.search.cofactor import CofactorForm
from paramscan.search.lifting import paper_system

_DVDP = "x'' + epsilon*(1 - x^2)*x' + x + alpha*x*x' + beta*x^2 + gamma*x^3"
_ON_BRANCH = {"alpha": 3, "beta": 3, "gamma": "-5/3", "epsilon": "5/2"}
# Each name, with its equation, its non-zero parameters and an integrable point.
FAMILIES = {
    "Helmholtz": ("y'' = a*y' + b*y - c*y^2", "c", {"a": 5, "b": 6, "c": 1}),
    "Duffing": ("x'' + a*x' + b*x + c*x^3 = 0", "c", {"a": 3, "b": 2, "c": 1}),
    "force-free modified Duffing-van der Pol": (f"{_DVDP} = 0", "", _ON_BRANCH),
    "forced modified Duffing-van der Pol": (
        f"{_DVDP} = f*cos(omega*t)",
        "f,omega",
        {**_ON_BRANCH, "f": 1, "omega": 1},
    ),
}


def family_of(name: str) -> Family:
    return read_request(*FAMILIES[name][:2], (), None, None, None).family


def systems(family: Family, degree: int, form: str) -> Iterator[tuple[list[Poly], list[str]]]:
    """The equations and unknowns of each chart. With k = iω the forcing needs no imaginary unit."""
    flow = family.search_flow
    flow = flow.at(flow.field, {root: flow.field(1) for root in family.flow.field.roots})
    if form == "ours":
        ours = CofactorForm(flow)
        charts = (chart for order in range(degree + 1) for chart in ours.charts("sigma", order))
        yield from ((ours.equations(chart)[0], chart.unknowns) for chart in charts)
        return
    one, denominators = flow.field(1).num, monomials_up_to(degree, [degree] * 3)
    for size, lead in enumerate(denominators, 1):
        bound = sum(lead) + excess(flow)
        numerators = monomials_up_to(bound, [bound] * 3)
        ansatz = Ansatz("asymm", Space(one, tuple(numerators)), Space(one, tuple(denominators[:size])))
        equations, unknowns, p, q = paper_system(flow, ansatz)
        yield (equations, unknowns) if form == "plain" else cofactor_system(flow, unknowns, p, q)


def cofactor_system(flow: Flow, unknowns: list[str], p: Poly, q: Poly) -> tuple[list[Poly], list[str]]:
    """L(Dq + p) = Kq and L(Dp − φ_z p + φ_y q) = Kp."""
    parts = (*flow.components, flow.phi_z, flow.phi_y)
    scale = common_multiple(part.den for part in parts)
    order = state_degree(scale) + excess(flow)
    powers = {f"k{j}": m for j, m in enumerate(monomials_up_to(order, [order] * 3))}
    ring = ring_of([*p.context().names(), *powers])
    p, q, scale, *speeds, phi_z, phi_y = (
        move(f, ring) for f in (p, q, scale, *(a.num * (scale / a.den) for a in parts))
    )
    cofactor = sum(generator(ring, name) * monomial(ring, STATE, m) for name, m in powers.items())
    dp, dq = (sum(speed * f.derivative(name) for speed, name in zip(speeds, STATE)) for f in (p, q))
    residuals = (dq + scale * p - cofactor * q, dp - phi_z * p + phi_y * q - cofactor * p)
    return [part for residual in residuals for part in collect(residual, STATE).values()], [
        *powers,
        *unknowns,
    ]


def singular_script(name: str, degree: int, form: str, method: str) -> str:
    family = family_of(name)
    lines = ['LIB "primdec.lib";'] * (method != "facstd")
    for number, (equations, unknowns) in enumerate(systems(family, degree, form)):
        nonzero = (
            f", ideal({','.join(map(str, family.nonzero))})" if family.nonzero and method == "facstd" else ""
        )
        lines.append(f"ring chart{number} = 0, ({','.join([*unknowns, *family.names])}), dp;")
        lines.append(
            f"list found = {method}(ideal({','.join(map(str, equations)) or 0}){nonzero}); size(found);"
        )
    return "\n".join([*lines, "quit;\n"])


def loci(name: str, degree: str) -> None:
    """From the text to the sets of parameters that have a σ: Singular's work, and projection too."""
    family = family_of(name)
    space, form = whole_space(family), CofactorForm(family.search_flow)
    linear = survey(family, space).linear
    for chart in (chart for order in range(int(degree) + 1) for chart in form.charts("sigma", order)):
        search_chart(family, space, chart, linear, None)


def whole_scan(name: str, degree: str, jobs: str) -> None:
    assert scan(FAMILIES[name][0], nonzero=FAMILIES[name][1], degree=int(degree), jobs=int(jobs)).complete


def fruitless_solve(degree: str) -> None:
    assert solve("y'' = 6*y^2 + x", degree=int(degree), jobs=1).complete


def paper() -> dict[str, Any]:
    times = []
    with Path(__file__).with_name("paper_equations.csv").open() as stream, ThreadPoolExecutor(1) as executor:
        for row in csv.DictReader(stream):
            start = time.perf_counter()
            assert solve(row["equation"], integrals=False, executor=executor).branches[0].sigmas
            times.append(time.perf_counter() - start)
    return {"each": times}


def sympy_solve(name: str, degree: str) -> None:
    family = family_of(name)
    for equations, unknowns in systems(family, int(degree), "plain"):
        symbols = {n: sp.Symbol(n) for n in [*unknowns, *family.names]}
        sp.solve([expanded(equation, symbols) for equation in equations], list(symbols.values()), dict=True)


def sympy_dsolve(name: str) -> dict[str, Any]:
    equation = read_request(FAMILIES[name][0], (), (), FAMILIES[name][2], None, None).equation
    x, y, z = equation.variables
    unknown = sp.Function("unknown")(x)
    try:
        sp.dsolve(unknown.diff(x, 2) - equation.rhs.xreplace({y: unknown, z: unknown.diff(x)}))
    except NotImplementedError:
        return {"answered": False}
    return {"answered": True}


JOBS: dict[str, Callable[..., dict[str, Any] | None]] = {
    "loci": loci,
    "scan": whole_scan,
    "solve": fruitless_solve,
    "paper": paper,
    "sympy-solve": sympy_solve,
    "sympy-dsolve": sympy_dsolve,
}

if __name__ == "__main__":
    began = time.perf_counter()
    extra = JOBS[sys.argv[1]](*sys.argv[2:]) or {}
    print(json.dumps({"seconds": time.perf_counter() - began, **extra}))
