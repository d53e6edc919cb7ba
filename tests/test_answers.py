"""Answers are real, hold along whole orbits, and are in the form that a paper would print."""

import random
from dataclasses import replace

import numpy as np
import pytest
import sympy as sp
from helpers import HELMHOLTZ, assert_true_rows, scanned
from matplotlib.figure import Figure
from scipy.integrate import solve_ivp

import paramscan
from paramscan.algebra.symbolic.elliptic import (
    ELLIPTIC,
    jacobi_am,
    jacobi_cn,
    jacobi_dn,
    jacobi_sn,
    weierstrass_p,
)
from paramscan.algebra.symbolic.functions import HIGHER

# Each has bounded orbits near the starts below, for coefficients between 1/2 and 3.
SHAPES = [
    "x'' + {a}*x = 0",
    "x'' + {a}*x' + {b}*x = cos(t)",
    "x'' + {a}*x = {b}/x^3",
    "x'' + {a}*sin(x) = 0",
    "x'' + {a}*x + {b}*x^3 = 0",
    "x'' - {a}*x + {b}*x^3 = 0",
    "x'' + {a}*x + {b}*x^2 + x^3 = 0",
    "x'' + 3*{a}*x' + 2*{a}^2*x + {b}*x^3 = 0",
    "x'' + {a}*x'^2/9 + {b}*x = 0",
    "x'' + 3*x*x' + x^3 + 4*{a}*x = 0",
    "(1 + {a}*x^2)*x'' - {a}*x*x'^2 + {b}*x = 0",
    "x'' + {a}*exp(x) = {b}",
    "x'' = 4*{a}*(exp(-2*x) - exp(-x))",
    "x'' + 2*{a}*x*x' = {b}",
    "x'' + 5*{a}*x*x' + 3*{a}^2*x^3 = 0",
    "x'' + {a}*x*x' + {b}*x^3 = 0",
]
WITHOUT_A_CLOSED_FORM = ("x'^2/9 + {b}*x = 0", "exp(x) = {b}", "3*{a}^2*x^3 = 0", "x*x' + {b}*x^3 = 0")


def orbit(result, start, times):
    force = sp.lambdify(result.equation.variables, result.equation.rhs)
    path = solve_ivp(
        lambda t, s: [s[1], force(t, *s)], times[[0, -1]], start, "DOP853", times, rtol=1e-12, atol=1e-13
    )
    assert path.success
    return path.y


@pytest.mark.parametrize("seed", range(2 * len(SHAPES)))
def test_integrals_and_particular_solutions_follow_real_orbits(seed):
    rng, shape = random.Random(seed), SHAPES[seed % len(SHAPES)]
    a, b = (f"({rng.randint(1, 6)}/2)" for _ in range(2))
    start = [
        sp.Rational(rng.randint(2, 7), 10),
        sp.Rational(rng.randint(0, 4), 10) * int(seed >= len(SHAPES)),
    ]
    result = paramscan.solve(shape.format(a=a, b=b), initial=(0, *start), jobs=1)
    branch, times = result.branches[0], np.linspace(0, 1.5 if "3*{a}*x'" in shape else 5, 41)
    path = orbit(result, [float(value) for value in start], times)
    assert result.complete and branch.first_integrals
    for place, integral in enumerate(branch.first_integrals):
        if place not in branch.local_integrals:
            values = sp.lambdify(result.equation.variables, integral)(times + 0j, *(path + 0j))
            assert np.allclose(values, values[0].real, rtol=1e-6, atol=1e-7)
    if not shape.endswith(WITHOUT_A_CLOSED_FORM):
        assert np.allclose(result.to_numpy("B0", "particular")(times), path[0], atol=1e-7)


@pytest.mark.parametrize(
    ("equation", "expected"),
    [
        ("x'' + x = 0", "C1*cos(t) + C2*sin(t)"),
        ("y'' = 1/y^3", "sqrt(C1*(x + C2)**2 + 1/C1)"),
        ("y'' = y*y'^2/(1 + y^2)", "sinh(C1*x + C2)"),
        ("y'' + y*y' = 0", "2*C1*tanh(C1*x + C2)"),
        ("y'' + y'^2 = x", "log(C1*airyai(x) + C2*airybi(x))"),
        ("x^2*y'' + x*y' + (x^2 - n^2)*y = 0", "C1*besselj(n, x) + C2*bessely(n, x)"),
        ("y'' + 2*y'/x + y^5 = 0, y(0) = 1, y'(0) = 0", "1/sqrt(1 + x**2/3)"),
        ("y'' + 2*y'/x + y = 0, y(0) = 1, y'(0) = 0", "sin(x)/x"),
        ("x*y'' + y' + x*y = 0, y(0) = 3, y'(0) = 0", "3*besselj(0, x)"),
        ("u'' = u - u^2, u(0) = 3/2, u'(0) = 0", "3/(2*cosh(t/2)**2)"),
        ("u'' = 2*u^3 - 2*u, u(0) = 0, u'(0) = 1", "tanh(t)"),
        ("x'' + sin(x) = 0, x(0) = 0, x'(0) = 2", "2*atan(sinh(t))"),
        ("x'' + w^2*x = 0, x(0) = A, x'(0) = 0", "A*cos(w*t)"),
    ],
)
def test_textbook_solutions(equation, expected):
    for analyse in (paramscan.solve, paramscan.scan):
        branch = analyse(equation, degree=2, jobs=1).branches[0]
        assert (branch.solution if branch.particular is None else branch.particular).rhs == sp.sympify(
            expected
        )


@pytest.mark.parametrize(
    "equation",
    [
        "(1 - x^2)*y'' - 2*x*y' + l*(l + 1)*y = 0",
        "x*y'' + (b - x)*y' - a*y = 0",
        "y'' + (E - x^2)*y = 0",
        "y'' + exp(x)*y = 0",
        "y'' + 2*y*y' = 2*x",
        "y'' = a*y' + 6*a^2*y/25 - c*y^2",
        "x'' + k*sin(x) = 0",
    ],
)
def test_general_solutions_in_higher_functions(equation):
    result = paramscan.solve(equation, degree=2)
    x, y, z = result.equation.variables
    formula = result.branches[0].solution.rhs
    residual = formula.diff(x, 2) - result.equation.rhs.xreplace({y: formula, z: formula.diff(x)})
    point = {s: sp.Rational(3 + j, 11) for j, s in enumerate(sorted(formula.free_symbols, key=str))}
    assert formula.has(*HIGHER) and {"C1", "C2"} <= set(map(str, point))
    assert abs(residual.xreplace(point).evalf(30)) < 1e-20
    assert paramscan.Result.from_json(result.to_json()) == result


def test_the_energy_comes_first_and_point_symmetries_are_real():
    for result in (paramscan.solve("y'' + y = 1/y^3"), scanned("y'' + y = 1/y^3")):
        assert_true_rows(result)
        (branch,), (_, y, z) = result.branches, result.equation.variables
        assert branch.first_integrals[0] == (z**2 + y**2 + y**-2) / 2
        assert len(branch.first_integrals) == 2 and not branch.local_integrals
        assert [symmetry.kind for symmetry in branch.symmetries] == ["point"] * 3
        assert branch.symmetries[0].xi == 1 and not any(s.nu.has(sp.I) for s in branch.symmetries)


def test_an_angle_that_jumps_is_marked():
    result = paramscan.solve("x'' + x*x' + x^3 = x")
    assert result.branches[0].local_integrals == (0,) and "may jump" in repr(result)


def test_a_logarithm_is_real_on_both_sides():
    result = paramscan.solve("y'' = -1/y")
    integral, (_, y, z) = result.branches[0].first_integrals[0], result.equation.variables
    assert integral.xreplace({y: -2, z: 0}).equals(sp.log(2)) and "log(|y|)" in repr(result)


@pytest.mark.parametrize("function", ELLIPTIC)
@pytest.mark.parametrize("constant", ["3/10", "-2", "7/4"])
def test_elliptic_functions_have_their_derivatives(function, constant):
    u, step = sp.Symbol("u"), sp.Rational(1, 10**12)
    value = function(u, *[sp.Rational(constant)] * (max(function.nargs) - 1))
    after, before = (value.subs(u, sp.Rational(23, 10) + shift).evalf(40) for shift in (step, -step))
    assert abs((after - before) / (2 * step) - value.diff(u).subs(u, sp.Rational(23, 10)).evalf(40)) < 1e-15
    assert after.is_real


def test_elliptic_functions_have_their_values():
    m, quarter = sp.Rational(1, 3), sp.elliptic_k(sp.Rational(1, 3))
    values = [f(3 * quarter, m).evalf(20) for f in (jacobi_sn, jacobi_cn, jacobi_dn, jacobi_am)]
    assert np.allclose(np.array(values, float), [-1, 0, (2 / 3) ** 0.5, 1.5 * np.pi])
    assert float(weierstrass_p(sp.Rational(1, 100), 2, 5)) == pytest.approx(1e4 + 1e-5 + 5e-8 / 28, abs=1e-11)


def test_at_takes_initial_values_and_the_plot_follows_the_orbit():
    result = scanned("x'' + a*x' + b*x + c*x^3 = 0", "c")
    answer = result.at("x(0) = 1, x'(0) = 0", a=0, b=-1, c=2)
    assert answer.particular.rhs == 1 / sp.cosh(result.equation.independent)
    ax = result.plot_solution("B2", at={"a": 0.3, "c": 1}, initial=(0, 1, 0.5), ax=Figure().add_subplot())
    numerical, formula = (line.get_ydata() for line in ax.lines)
    assert np.allclose(numerical, formula, atol=1e-7) and np.ptp(formula) > 1
    general = result.to_numpy("B1", "solution", b=1, c=2)
    assert general(0.0, 0.7, 0.0) == pytest.approx(0.7)


def test_the_page_reads_well():
    page = scanned("u'' + c*u' + u*(1 - u)*(u - a) = 0").to_text(full=True)
    assert "a = -1, c = ±3*sqrt(2)/2" in page and "where g_2 = " in page
    assert max(map(len, page.splitlines())) < 140
    helmholtz = scanned(HELMHOLTZ, "c")
    branches = replace(helmholtz, special=None).to_text()
    assert "real range" not in branches and "xi = x + 1" not in branches
    assert r"\, e^{- 6 a x / 5}" in helmholtz.to_latex()
    assert "formulas fail at  a = -1 (B1)" in repr(scanned("y*y'' + a*y'^2 + y^2 = 0"))
