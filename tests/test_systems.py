"""Systems, higher orders, Lagrangians and Hamiltonians."""

import numpy as np
import pytest
import sympy as sp
from helpers import LORENZ, assert_conserved_and_independent, count_at, lies_on, scanned

import paramscan
from paramscan.reading.request import read_request

HENON_HEILES = "H = (p_x^2 + p_y^2 + A*x^2 + B*y^2)/2 + x^2*y - e*y^3/3"


def field_of(source):
    equation = read_request(source, (), (), None, None, None).equation
    return {str(v): sp.expand(speed) for v, speed in zip(equation.state, equation.field)}


def test_lorenz_has_its_six_cases():
    result = scanned(LORENZ, "sigma")
    assert_conserved_and_independent(result)
    assert result.complete and result.search.darboux_degree == 4
    assert [branch.status for branch in result] == ["none", *["partial"] * 6, "integrable"]
    cases = [(2, 5, 4), ("1/3", 5, 0), (7, 0, 1), (1, 5, 4), (1, 5, 1), (2, 3, 10)]
    assert all(count_at(result, sigma=sigma, r=r, b=b) == 1 for sigma, r, b in cases)
    assert count_at(result, sigma="1/2", r=0, b=1) == 2 and count_at(result, sigma=10, r=28, b="8/3") == 0


@pytest.mark.parametrize(
    "source",
    [
        HENON_HEILES,
        "x' = p; y' = q; p' = -A*x - 2*x*y; q' = -B*y - x^2 + e*y^2",
        "L = (x'^2 + y'^2 - A*x^2 - B*y^2)/2 - x^2*y + e*y^3/3",
    ],
)
def test_henon_heiles_is_partial_except_on_its_branches(source):
    result = scanned(source)
    assert_conserved_and_independent(result)
    assert [branch.status for branch in result] == ["partial", *["integrable"] * 3]
    assert count_at(result, A=1, B=16, e=-16) == 2
    assert count_at(result, A=1, B=1, e=-1) == count_at(result, A=2, B=5, e=-6) == 2


def test_two_integrals_without_a_hamiltonian_are_partial():
    result = paramscan.solve("x' = s*(y - x); y' = 28*x - y - x*z; z' = x*y - 2*s*z; w' = -w", jobs=1)
    assert len(result.branches[0].first_integrals) == 2 and result.branches[0].status == "partial"


@pytest.mark.parametrize(
    ("source", "count"),
    [
        ("S' = -b*S*I, I' = b*S*I - g*I", 1),
        ("x' = x*(a - b*y), y' = y*(d*x - c)", 1),
        ("y' = a*y + x*y^3", 1),
        ("x' = y, y' = -x", 2),
        ("L = (x'^2 + y'^2)/2 + k/sqrt(x^2 + y^2)", 3),
        ("u'' = v'^2*sin(u)*cos(u) - sin(u); v'' = -2*u'*v'*cos(u)/sin(u)", 2),
    ],
)
def test_solve_finds_the_textbook_integrals(source, count):
    result = paramscan.solve(source, degree=2, jobs=1)
    assert_conserved_and_independent(result)
    assert len(result.branches[0].first_integrals) >= count
    assert result.branches[0].status in ("integrable", "linear")


def test_high_and_symbolic_exponents_give_way_to_logarithms():
    steep = scanned("x' = x*(5*x + 2*y - 5); y' = y*(4*x + 3*y + 6)")
    symbolic = scanned("x' = x*(a + x + c*y); y' = y*(b + (a + b - b*c)*x/a + y)", degree=1)
    for result in (steep, symbolic):
        assert_conserved_and_independent(result)
        assert result.complete and result.branches[0].first_integrals[0].has(sp.log)


def test_a_planar_system_gets_what_its_second_order_form_gets():
    system, scalar = scanned("x' = y; y' = -a*y/t - b*x/t^2 - x^3"), scanned("x'' = -a*x'/t - b*x/t^2 - x^3")
    assert_conserved_and_independent(system)
    assert all(count_at(system, **branch.witness) >= len(branch.first_integrals) for branch in scalar)


def test_a_third_order_equation():
    result = scanned("y''' + y*y'' + beta*(k - y'^2) = 0")
    assert_conserved_and_independent(result)
    assert count_at(result, beta=-1, k=3) == 2 and count_at(result, beta=1, k=1) == 0


@pytest.mark.parametrize(
    "source",
    [
        "x' = y, y' = -a*x",
        "x' = y\ny' = -a x",
        ["dx/dt = y", "dy/dt = -a*x"],
        "xdot = y, ydot = -a*x",
        "x_t = y; y_t = -a*x",
        "ẋ = y; ẏ = −ax",
        "x' + y' = y - a*x; x' - y' = y + a*x",
        r"\left\{\begin{array}{l} \dot x = y \\ \dot y = -ax \end{array}\right.",
        "DSolve[{x'[t] == y[t], y'[t] == -a x[t]}, {x, y}, t]",
        "diff(x(t), t) = y(t), diff(y(t), t) = -a*x(t)",
    ],
)
def test_notations(source):
    assert field_of(source) == {"x": sp.Symbol("y"), "y": sp.sympify("-a*x")}


def test_sympy_equations():
    t, a = sp.symbols("t a")
    x, y = sp.Function("x")(t), sp.Function("y")(t)
    assert field_of([sp.Eq(x.diff(t), y), y.diff(t) + a * x]) == field_of("x' = y, y' = -a*x")


@pytest.mark.parametrize(
    ("source", "cause"),
    [
        ("x' = y; x' = -x", "x' is repeated"),
        ("x' = y - x; y' = x*z", "for z is missing"),
        ("u' + v' = w'; u' = v", "is missing"),
        ("x' = y; y' = x; x + y = 1", "equation 3"),
        ("L = (x' + y')^2 - x*y", "singular"),
        ("L = x'^2/2 + x*y", "singular"),
        ("H = x^2", "no momentum"),
        ("; ".join(f"u{j}' = u{j}" for j in range(33)), "limit"),
    ],
)
def test_refusals_name_the_cause(source, cause):
    with pytest.raises(paramscan.InputError, match=cause):
        field_of(source)


def test_everything_else_works_on_a_system(tmp_path):
    result = scanned(LORENZ, "sigma")
    result.save(tmp_path, html=True)
    assert paramscan.load(tmp_path) == result and "identically" in (tmp_path / "report.html").read_text(
        "utf-8"
    )
    assert list(result.to_frame()["integral_count"]) == [0, 1, 1, 1, 1, 1, 1, 2]
    assert result.at(sigma=1, r=3, b=2).first_integrals and result.at(sigma=1, r=3, b="2.1").nearest
    assert result.to_numpy("B1", b=2, r=3)(0, 3, 1, 2) == 5
    on, off = (line.get_ydata() for line in result.plot_drift("B1", at={"b": 2, "r": 3}).lines)
    assert np.nanmax(on) < 1e-5 < np.nanmax(off)
    chaos = {"sigma": 10, "r": 28, "b": "8/3"}
    section = result.plot_phase(at=chaos, starts=[(1, 1, 20)], duration=20, section={"z": 27})
    assert len(section.lines[0].get_xdata()) > 15
    ax = result.plot_lyapunov(
        "r", "b", fixed={"sigma": 10}, xlim=(5, 28), ylim=(2.6, 2.7), size=2, duration=60
    )
    exponents = ax.collections[0].get_array().reshape(2, 2)
    assert exponents[0, 0] < 0 < 0.5 < exponents[0, 1]
    law = paramscan.conserved(LORENZ, "(x^2 - k*z)*exp(2*sigma*t)", nonzero="sigma", jobs=1)
    assert law.branches[1].status == "partial" and lies_on(law.branches[1], {"b": 4, "sigma": 2})


def test_invariant_lines_that_need_a_cubic_root_give_an_integral():
    centre = "x' = -y - x^2 + (2 + d)*x*y + y^2; y' = x + x^2 + (2 + c)*x*y - y^2"
    result = scanned(centre, degree=1, painleve=False, special=False)
    assert_conserved_and_independent(result)
    assert result.complete and result.branches[0].status == "integrable"
    assert result.branches[0].auxiliary


def test_an_integral_in_product_form_has_no_constant_factor():
    (row,) = paramscan.solve("x' = -y + a*x^3; y' = x - a*y^3", degree=2, jobs=1)
    a, x, y = sp.symbols("a x y")
    assert list(row.first_integrals) == [(a * x * y + 1) / sp.sqrt(x**2 + y**2)]
