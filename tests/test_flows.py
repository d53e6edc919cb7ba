"""Solutions of systems, compared with SciPy's integrator, and the notations in which systems are pasted."""

import random
from functools import cache

import numpy as np
import pytest
import sympy as sp
from scipy.integrate import solve_ivp

import paramscan
from paramscan import InputError

t = sp.Symbol("t")


@cache
def solved(text, special=False, **options):
    return paramscan.solve(text, special=special, painleve=False, verdicts=False, jobs=1, **options)


def integrated(result, values, start, times):
    equation, point = result.equation, {sp.Symbol(name): value for name, value in values.items()}
    field = sp.lambdify(equation.variables, [speed.subs(point) for speed in equation.speeds[1:]])
    span = (times[0], times[-1])
    return solve_ivp(lambda s, u: field(s, *u), span, start, t_eval=times, rtol=1e-11, atol=1e-12).y


def assert_follows(result, start, first=0, **values):
    times = np.linspace(first, first + 2.5, 9)
    formulas = np.atleast_2d(result.to_numpy("B0", "orbit", **values)(times))
    assert np.allclose(formulas, integrated(result, values, start, times), atol=1e-7)


@pytest.mark.parametrize(
    ("text", "start", "values"),
    [
        ("x' = 3*x - 4*y; y' = x - y; x(0) = 1; y(0) = 0", [1, 0], {}),
        ("x' = y; y' = -x + cos(t); x(0) = 0; y(0) = 0", [0, 0], {}),
        ("A' = -a*A + b*B; B' = a*A - b*B; A(0) = 1; B(0) = 0", [1, 0], {"a": 2, "b": 3}),
        ("x'' = -2*x + y; y'' = x - y; x(0) = 1; y(0) = 0; x'(0) = 0; y'(0) = 0", [1, 0, 0, 0], {}),
        ("S' = -b*S*J + J; J' = b*S*J - J; S(0) = 9; J(0) = 1", [9, 1], {"b": 1}),
        ("v' = g - v^2; h' = -v; v(0) = 0; h(0) = 5", [0, 5], {"g": 3}),
        ("p' = -q*r; q' = r*p; r' = -p*q/3; p(0) = 1; q(0) = 1; r(0) = 2", [1, 1, 2], {}),
        ("x' = -2*y + x*(4 - x^2 - y^2); y' = 2*x + y*(4 - x^2 - y^2); x(0) = 0; y(0) = 1", [0, 1], {}),
        ("x'' = (y - x)^3; y'' = (x - y)^3; x(0) = 1; y(0) = 0; x'(0) = 1; y'(0) = 1", [1, 0, 1, 1], {}),
        ("x' = y; y' = -4*sin(x); x(0) = 0; y(0) = -4", [0, -4], {}),
        ("x' = y; y' = -sin(x); x(0) = 1; y(0) = 0", [1, 0], {}),
        ("N' = k*N*log(3/N); N(0) = 1", [1], {"k": 2}),
    ],
)
def test_an_orbit_is_the_numerical_one(text, start, values):
    result = solved(text, independent="t")
    assert result.complete and result.branches[0].orbit is not None
    assert_follows(result, start, **values)


@pytest.mark.parametrize("seed", range(6))
def test_a_random_forced_linear_system(seed):
    rng = random.Random(seed)
    a, b, c, d, x0, y0, rate = (rng.randint(-2, 2) for _ in range(7))
    text = f"x' = {a}*x + ({b})*y + exp({rate}*t); y' = {c}*x + ({d})*y + t; x(1) = {x0}; y(1) = {y0}"
    result = solved(text)
    assert_follows(result, [x0, y0], first=1)
    flow, constants = result.branches[0].flow, sp.symbols("C1 C2")
    x, y = flow["x"], flow["y"]
    residuals = [x.diff(t) - a * x - b * y - sp.exp(rate * t), y.diff(t) - c * x - d * y - t]
    point = dict(zip((t, *constants), (sp.Rational(2, 3), 3, 5)))
    assert all(abs(residual.subs(point).evalf(30)) < 1e-20 for residual in residuals)
    assert abs(sp.Matrix([x, y]).jacobian(constants).det().subs(point).evalf()) > 1e-6


def test_a_general_solution_has_one_constant_for_each_variable():
    result = solved("L = (r'^2 + r^2*theta'^2)/2")
    times = np.linspace(0, 2, 7)
    states = result.to_numpy("B0", "flow")(times, 1.5, 0.3, 0.7, -0.4)
    assert np.allclose(states, integrated(result, {}, states[:, 0], times), atol=1e-7)


def test_at_solves_a_resonance_afresh():
    result = solved("u' = -a*u; v' = a*u - b*v; u(0) = 1; v(0) = 0")
    assert sp.simplify(result.at(a=2, b=2).orbit["v"] - 2 * t * sp.exp(-2 * t)) == 0
    assert (
        sp.simplify(result.at((0, 0, np.int64(3)), a=1, b=np.float64(2)).orbit["v"] - 3 * sp.exp(-2 * t)) == 0
    )


def test_without_a_formula_the_levels_and_the_time_are_given():
    result = solved("S' = -S*J; J' = S*J - J; R' = J; S(0) = 3; J(0) = 1; R(0) = 0")
    branch = result.branches[0]
    assert branch.orbit is None and len(branch.levels) == 2
    end = integrated(result, {}, [3, 1, 0], [0, 1])
    point = dict(zip(sp.symbols("S J R"), end[:, 1]))
    assert all(abs((level.lhs - level.rhs).subs(point)) < 1e-7 for level in branch.levels)
    assert abs(branch.particular.lhs.subs(point).evalf() - 1) < 1e-7


def test_orbits_are_saved_and_drawn():
    result = solved("x' = 3*x - 4*y; y' = x - y; x(0) = 1; y(0) = 0", independent="t")
    copy = paramscan.Result.from_json(result.to_json()).branches[0]
    assert (copy.flow, copy.orbit) == (result.branches[0].flow, result.branches[0].orbit)
    assert sp.sympify(result.to_frame()["orbit"][0])[sp.Symbol("y")] == t * sp.exp(t)
    curves = [line.get_xydata() for line in result.plot_solution("B0", duration=1).lines]
    assert any(np.allclose(curve[:, 1], curve[:, 0] * np.exp(curve[:, 0]), atol=1e-5) for curve in curves)


def test_too_few_initial_values_leave_constants():
    result = solved("x' = -x; y' = x; x(0) = 1")
    assert sp.simplify(result.branches[0].orbit["y"] - sp.Symbol("C1") - 1 + sp.exp(-t)) == 0
    assert any("left as constants" in note for note in result.notes)


@pytest.mark.parametrize(
    "values", ["x(0) = 1; x(0) = 2; y(0) = 0", "x(0) = 1; y(0) = 0; x'(0) = 3", "w(0) = 1"]
)
def test_conflicting_or_surplus_values_are_refused(values):
    with pytest.raises(InputError):
        solved(f"x' = y; y' = -x; {values}")


def test_a_symbolic_exponent_is_a_generic_parameter():
    formula = solved("x' = x^n; x(0) = 1").branches[0].orbit["x"]
    assert sp.simplify(formula.subs("n", 3) - 1 / sp.sqrt(1 - 2 * t)) == 0


@pytest.mark.parametrize(
    ("text", "force", "values"),
    [
        ("x'' = x^2 - a", lambda x, v: x**2 - 3, {"a": 3}),
        ("x'' = x^3 - 2*x^2 - x", lambda x, v: x**3 - 2 * x**2 - x, {}),
        ("p' = x - x^3; x' = 2*p", lambda x, v: 2 * (x - x**3), {}),
        ("x' = y; y' = -5*y - 6*x*(1 - x)", lambda x, v: -5 * v - 6 * x * (1 - x), {}),
    ],
)
def test_separatrices_and_fronts_are_solved_and_real(text, force, values):
    rows = solved(text, special=True, independent="t").special
    assert rows and all(row.solutions for row in rows)
    for row in rows:
        assert row.solutions[0].lhs == sp.Symbol("x")
        x, point = row.solutions[0].rhs.subs(values), {t: sp.Rational(1, 3), sp.Symbol("C1"): 1}
        assert x.subs(point).evalf().is_real
        assert abs((x.diff(t, 2) - force(x, x.diff(t))).subs(point).evalf(30)) < 1e-20


@pytest.mark.parametrize("side", [1, -1])
def test_a_condition_at_infinity_selects_its_front(side):
    result = solved(f"y'' = 2*y^3 - 2*y, y(0) = 0, y(\\infty) = {side}", special=True)
    assert sp.simplify(result.branches[0].particular.rhs - side * sp.tanh(sp.Symbol("x"))) == 0


def test_a_condition_at_infinity_that_nothing_meets_is_set_aside():
    result = solved("y'' = 2*y^3 - 2*y, y(0) = 0, y(\\infty) = 3", special=True)
    assert result.branches[0].particular is None and any("not used" in note for note in result.notes)


@pytest.mark.parametrize(
    ("pasted", "plain", "options"),
    [
        ("dsolve((Eq(u(t).diff(t), v(t)), Eq(v(t).diff(t), -u(t))))", "u' = v; v' = -u", {}),
        ("rate = k*u(t)**2\ndsolve(Eq(u(t).diff(t), -rate))", "u' = -k*u^2", {}),
        (r"\dot{u} &= v \,, \quad \dot{v} {}={} -u^{2}", "u' = v; v' = -u^2", {}),
        (r"\dot{q}_1 = -q^{2}_{1}", "q_1' = -q_1^2", {}),
        ("H = J^2/2 - cos(theta)", "theta' = J; J' = -sin(theta)", {}),
        ("H = u^2/2 + w^2/2", "w' = u; u' = -w", {"pairs": "w:u"}),
    ],
)
def test_pasted_notations_mean_the_plain_system(pasted, plain, options):
    assert (
        solved(pasted, **options).equation.solved_form == solved(plain, independent="t").equation.solved_form
    )


def test_several_parameters_are_assumed_positive_at_once():
    text, expected = "x' = -a*x; y' = b*x", {sp.Symbol("a") > 0, sp.Symbol("b") > 0}
    assert {*solved(text, assume="a, b > 0").assumptions} == expected
    assert {*solved(text, positive=True).assumptions} == expected
