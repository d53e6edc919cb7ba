"""Tables, files, plots and notebooks say what the result says."""

import io
import json
import shutil
import subprocess
from dataclasses import replace
from pathlib import Path

import nbformat
import numpy as np
import pandas as pd
import pytest
import sympy as sp
from helpers import DUFFING, DVDP, HELMHOLTZ, assert_true_rows, scanned
from matplotlib.figure import Figure

import paramscan
from paramscan.output.plots.lyapunov import largest_exponents
from paramscan.output.report.verify import verify

AWKWARD = "x'' + I*x' + E*x + lambda*x^3 + gamma_1*x^2 = 0"
NAME = "=1+1 \\input{x} $5 & 10% <b>_β"
RESULTS = {
    "helmholtz": lambda: scanned(HELMHOLTZ, "c"),
    "auxiliary": lambda: scanned(DVDP, "f,omega"),
    "awkward-names": lambda: scanned(AWKWARD, "lambda", degree=1),
    "complex": lambda: scanned("x'' + I*x' - x + x^3 = 0", complex=True),
    "assumptions": lambda: scanned(HELMHOLTZ, assume=("c < 0", "b > 0")),
    "phase": lambda: scanned("x'' + (3 + x^2)*x' + c*x + x^3 = f*sin(t + p) + cos(2*t)", "f"),
    "solve": lambda: paramscan.solve("y'' + y*y'^2 + 1 = 0", degree=2),
    "conserved": lambda: paramscan.conserved(DUFFING, "exp(k*t)*((x' + m*x)^2 + c*x^4/2)"),
}


def axes():
    return Figure().add_subplot()


def drawn(ax, branch):
    points = np.concatenate([line.get_xydata() for line in ax.lines if line.get_gid() == branch])
    return points[np.isfinite(points).all(axis=1)].T


@pytest.mark.parametrize("name", RESULTS)
def test_a_saved_result_loads_whole(name, tmp_path):
    result = RESULTS[name]()
    result.save(tmp_path, html=True)
    assert paramscan.load(tmp_path) == result
    nbformat.validate(nbformat.read(tmp_path / "report.ipynb", 4))
    assert "http" not in (tmp_path / "report.html").read_text("utf-8").split("base64")[0]
    assert (tmp_path / "regions.pdf").exists() == (name != "solve")


def test_a_result_of_format_1_still_opens():
    result = paramscan.load(Path(__file__).parent / "data" / "format-1.json")
    (integral,) = result.at(a=5, b=6, c=1).first_integrals
    assert sp.expand(result.equation.total_derivative(integral).subs({"a": 5, "b": 6, "c": 1})) == 0


def test_results_of_format_2_still_open():
    result = paramscan.load(Path(__file__).parent / "data" / "format-2.json")
    assert_true_rows(result)
    assert any(row.kind == "pulse" for row in result.special) and result.painleve
    system = paramscan.load(Path(__file__).parent / "data" / "format-2-system.json")
    (integral,) = system.at(sigma=2, r=5, b=4).first_integrals
    assert sp.expand(system.equation.total_derivative(integral).subs({"sigma": 2, "r": 5, "b": 4})) == 0


@pytest.mark.parametrize("name", ["format-1", "format-2", "format-2-system", "format-3"])
def test_every_format_opens_whole_and_is_saved_as_the_newest(name):
    path = Path(__file__).parent / "data" / f"{name}.json"
    result, old = paramscan.load(path), json.loads(path.read_text("utf-8"))
    new = json.loads(result.to_json())
    assert new["format"] == 3 and old["search"].items() <= new["search"].items()
    assert all(
        before.items() <= after.items()
        for before, after in zip(old["branches"], new["branches"], strict=True)
    )
    assert all((branch.remaining_order is None) == (old["format"] < 3) for branch in result)
    assert bool(result.search.gaps) == (old["format"] == 3) and len(result.to_frame()) == len(result.branches)


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (lambda d: d.update(format=99), "upgrade"),
        (lambda d: d.pop("branches"), "missing"),
        (lambda d: d["equation"].update(rhs="__import__('os').getpid()"), "not an expression"),
        (lambda d: d["equation"].update(dependent="y'; print(1)"), "not a name"),
    ],
)
def test_a_damaged_result_is_refused(change, cause):
    document = json.loads(scanned(HELMHOLTZ, "c").to_json())
    change(document)
    with pytest.raises(paramscan.InputError, match=cause):
        paramscan.Result.from_json(json.dumps(document))


def test_csv_cells_parse_back_and_none_is_a_formula():
    result = RESULTS["awkward-names"]()
    table = pd.read_csv(
        io.StringIO(paramscan.Collection({NAME: result, "bad": "-cause"}).to_csv()), dtype=str
    )
    assert not any(cell[0] in "=+-@" for cell in table.stack().dropna())
    names = {symbol.name: symbol for symbol in (*result.equation.variables, *result.equation.parameters)}
    for branch, (_, row) in zip(result.branches, table.iterrows()):
        assert sp.sympify(row["conditions"], names) == list(branch.conditions)
        if branch.first_integrals:
            assert sp.expand(sp.sympify(row["first_integral"], names) - branch.first_integrals[0]) == 0
    assert list(result.to_frame()["branch"]) == [branch.id for branch in result.branches]


@pytest.mark.skipif(shutil.which("pdflatex") is None, reason="pdflatex is not installed")
def test_the_latex_table_compiles(tmp_path):
    table = paramscan.Collection(
        {NAME: "an <error>", **{name: make() for name, make in RESULTS.items()}}
    ).to_latex()
    series = scanned(HELMHOLTZ, "c")
    x, y, _ = series.equation.variables
    hyper = replace(series.branches[0], first_integrals=(y / sp.hyper([1, 2], [3], x),))
    table += replace(series, branches=(hyper,)).to_latex()
    source = (
        r"\documentclass{article}\usepackage{amsmath,array,longtable}\begin{document}"
        + f"\n{table}\\end{{document}}"
    )
    (tmp_path / "table.tex").write_text(source)
    done = subprocess.run(
        ["pdflatex", "-halt-on-error", "table.tex"],
        cwd=tmp_path,
        capture_output=True,
        stdin=subprocess.DEVNULL,
    )
    assert done.returncode == 0, done.stdout.decode()[-600:]


def test_the_helmholtz_figure_has_both_parabolas_and_the_line():
    ax = axes()
    assert scanned(HELMHOLTZ, "c").plot(ax=ax) is ax
    assert (ax.get_xlabel(), ax.get_ylabel()) == ("$a$", "$b$") and "for any $c$" in ax.get_title()
    assert np.allclose(drawn(ax, "B1")[0], 0)
    for branch, sign in (("B2", -1), ("B3", 1)):
        a, b = drawn(ax, branch)
        assert np.allclose(b, sign * 0.24 * a**2, atol=1e-3) and a.min() < -1 < 1 < a.max()


def test_only_real_points_are_drawn():
    result = replace(scanned(DVDP, "f,omega"), special=None, painleve=None)
    epsilon, _ = drawn(result.plot("epsilon", "gamma", ax=axes()), "B1")
    assert 1.99 < abs(epsilon).min() < 2.01
    filled = result.plot("epsilon", "alpha", ax=axes())
    assert not filled.collections and any(
        "need other axes: B1" in t.get_text() for t in filled.get_legend().get_texts()
    )


def test_one_parameter_gives_a_number_line():
    ax = scanned("y*y'' + y'^2 + x*y' + b*y = 0").plot(ax=axes())
    assert [drawn(ax, branch)[0, 0] for branch in ("B1", "B2", "B3")] == [1, 2, 4]


def test_an_integral_drifts_off_its_branch_alone():
    on, off = (
        np.nanmax(line.get_ydata()) for line in scanned(DVDP, "f,omega").plot_drift("B1", ax=axes()).lines
    )
    assert on < 1e-7 and off > 1e-3


def test_integrals_as_numpy_functions():
    energy = scanned(HELMHOLTZ, "c").to_numpy("B1", b=2, c=3)
    assert np.allclose(energy(0, np.array([1.0, 2.0]), 2.0), [2, 6])
    with pytest.raises(paramscan.InputError, match="not on B1"):
        scanned(HELMHOLTZ, "c").to_numpy("B1", a=1)


def test_escaping_trajectories_are_not_drawn():
    ax = scanned(HELMHOLTZ, "c").plot_phase("B1", starts=[(1.1, 0), (-1, 0)], ax=axes())
    assert max(abs(line.get_xydata()).max() for line in ax.lines) < 2
    assert "1 of 2" in ax.get_legend().get_texts()[0].get_text()


def test_lyapunov_exponents_of_a_damped_well_and_of_an_escape():
    a, b, c = sp.symbols("a b c")
    grid = [np.array([1.0, 1.0]), np.array([1.0, -90.0])]
    exponents = largest_exponents(scanned(DUFFING, "c"), [a, c], {b: sp.Integer(4)}, grid, 60, (0.5, 0))
    assert exponents[0] == pytest.approx(-0.5, abs=0.03) and exponents.mask[1]


def test_the_notebooks_check_rejects_a_false_integral():
    claim = {"branch": "B1", "integral": "v**2 + x**2", "solved": {}, "witness": {}}
    assert verify(["t", "x", "v"], [], ["v", "-x"], [claim]) == ["B1: dI/dt = 0 identically"]
    with pytest.raises(AssertionError, match="not conserved"):
        verify(["t", "x", "v"], [], ["v", "-2*x"], [claim])


def test_the_notebooks_check_is_not_fooled_by_a_tiny_factor():
    claim = {"branch": "B1", "integral": "exp(-300*t)*(v**2 + x**2)", "solved": {}, "witness": {}}
    with pytest.raises(AssertionError, match="not conserved"):
        verify(["t", "x", "v"], [], ["v", "-2*x"], [claim])
