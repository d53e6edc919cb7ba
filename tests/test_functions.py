"""Unknown functions, abs and sign. Every integral is checked here by SymPy alone, with functions put in."""

import random
from functools import cache

import numpy as np
import pytest
import sympy as sp
from scipy.integrate import solve_ivp

import paramscan
from paramscan import InputError
from paramscan.reading.request import read_request

t, x, z = sp.symbols("t x x_t")
f, g, V = map(sp.Function, "fgV")


@cache
def scanned(equation, **options):
    result = paramscan.scan(equation, jobs=1, **options)
    assert result.complete
    return result


def put(expr, **laws):
    """With these functions of t, and each quadrature taken from 1."""
    for name, law in laws.items():
        expr = expr.replace(sp.Function(name), sp.Lambda(t, sp.sympify(law)))
    expr = expr.replace(sp.Integral, lambda body, *ends: sp.Integral(body, *((e[0], 1, e[-1]) for e in ends)))
    return expr.doit()


def is_conserved(result, integral, **laws):
    equation = result.equation
    integral, speeds = put(integral, **laws), [put(speed, **laws) for speed in equation.speeds]
    terms = [speed * integral.diff(v) for v, speed in zip(equation.variables, speeds)]
    names = [*equation.variables, *equation.parameters]
    place = {name: sp.Rational(7 + 3 * j, 9 + j) for j, name in enumerate(names)}
    values = [term.subs(place).evalf(40) for term in terms]
    return any(values[1:]) and abs(sum(values)) < 1e-25 * sum(map(abs, values))


def holds(row, **laws):
    return all(abs(put(c, **laws).subs(t, sp.Rational(7, 5)).evalf(40)) < 1e-25 for c in row.conditions)


@pytest.mark.parametrize(
    ("text", "rhs"),
    [
        (r"\ddot{x} = -\frac{dV}{dx}", "-V'(x)"),
        ("x''[t] + V'[x[t]] == 0", "-V'(x)"),
        ("Eq(x(t).diff(t, 2) + V(x(t)).diff(x(t)), 0)", "-V'(x)"),
        ("L = x'^2/2 - V(x)", "-V'(x)"),
        ("ẍ + ω²(t)x = 0", "-x*omega(t)^2"),
        ("diff(x(t), t$2) + diff(f(t), t)*x(t) = 0", "-x*f'(t)"),
        ("x_tt + f'(t)*x = 0", "-x*f'(t)"),
        ("d/dt(m(t)*x') = 0", "-x'*m'(t)/m(t)"),
        ("x'' + a(1 - x) = 0", "-a*(1 - x)"),
        (r"\ddot x + \dot x \left|\dot x\right| = 0", "-x'^2*sign(x')"),
        ("x'' + |-2*x| + abs(x^2) = 0", "-x^2 - 2*x*sign(x)"),
        ("x'' + sign*x = 0", "-sign*x"),
    ],
)
def test_functions_are_read_in_every_notation(text, rhs):
    equation = read_request(text, (), (), None, None, None).equation
    assert equation.independent == t and equation.shown(equation.rhs) == rhs


def test_sympy_input_keeps_functions_apart_from_unknowns():
    u = sp.Function("x")(t)
    result = paramscan.solve(sp.Eq(u.diff(t, 2), -V(u).diff(u) + 0 * f(t)), jobs=1)
    assert result.equation.functions == (V(x),) and result["B0"].first_integrals[0] == z**2 / 2 + V(x)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("x'' + f(x, t) = 0", "several arguments"),
        ("x'' + f(x') = 0", "of a derivative"),
        ("x'' + V(x - 1) = 0", r"V\(x\).*V\*"),
        ("x'' + a(x) + a = 0", "both as a function and as a parameter"),
        ("x'' + arctan(x) = 0", "arctan"),
        ("x'(t) = y(t)", "equation for y is missing"),
        ("x'' + |x = 0", "never closed"),
        ("x'' + abs(a)*x = 0", "parameters alone"),
    ],
)
def test_what_is_not_supported_is_refused_by_its_cause(text, cause):
    with pytest.raises(InputError, match=cause):
        paramscan.scan(text)


@pytest.mark.parametrize(
    ("equation", "count", "laws"),
    [
        ("m*x'' = F(x)", 1, {"F": "t**3 + sin(t)"}),
        ("x'' + f(x)*x'^2 + g(x) = 0", 1, {"f": "1/t", "g": "t**2"}),
        ("x'' + x = f(t)", 2, {"f": "exp(t)"}),
        ("y' = p(x)*y + q(x)*y^2", 1, {"p": "2", "q": "t"}),
        ("y' = f(x)*g(y)", 1, {"f": "cos(t)", "g": "t**3"}),
        ("L = (r'^2 + r^2*theta'^2)/2 - V(r)", 2, {"V": "exp(-t)/t"}),
        ("x'' + w(t)*x = k/x^3; y'' + w(t)*y = 0", 1, {"w": "2 + cos(t)"}),
        ("x'' = F(x) + y; y'' = G(y) + x", 1, {"F": "exp(t)", "G": "1/t"}),
    ],
)
def test_what_holds_for_every_function(equation, count, laws):
    result = scanned(equation)
    integrals = result["B0"].first_integrals
    assert len(integrals) == count and all(is_conserved(result, i, **laws) for i in integrals)


def test_a_solution_by_quadratures_meets_its_initial_values():
    solution = scanned("x'' + x = f(t), x(0) = 1, x'(0) = 0")["B0"].particular.rhs
    known = solution.replace(f, sp.Lambda(t, t)).doit()
    assert sp.simplify(known - (t + sp.cos(t) - sp.sin(t))) == 0


def test_the_invariant_of_ermakov_and_lewis():
    row, rho = scanned("x'' + w(t)*x = 0")["B0"], sp.Function("rho")(t)
    w = sp.Function("w")(t)
    assert row.auxiliary == {"rho": rho.diff(t, 2) + w * rho - rho**-3}
    assert sp.expand(row.first_integrals[0] - (rho * z - rho.diff(t) * x) ** 2 - x**2 / rho**2) == 0


def test_powers_of_time_give_the_solvable_cases_of_emden_and_fowler():
    result, n = scanned("x'' + g(t)*x^2 = 0"), sp.Symbol("n")
    (row,) = (branch for branch in result if branch.status == "integrable")
    powers = sp.solve(put(row.conditions[0], g=t**n).subs(t, 1), n)
    assert {*powers} == {0, -5, *map(sp.Rational, ("-5/2", "-15/7", "-20/7"))}
    assert all(is_conserved(result, row.first_integrals[0], g=t**power) for power in powers)
    assert not is_conserved(result, row.first_integrals[0], g=t) and holds(row, **row.witness)


@pytest.mark.parametrize("seed", range(3))
def test_a_planted_change_of_variables_lies_on_the_row(seed):
    """With x = ρ·X and dT = dt/ρ², X″ + X³ = 0 becomes x″ − (ρ″/ρ)x + x³/ρ⁶ = 0."""
    rng = random.Random(seed)
    rho = rng.randint(1, 4) + rng.randint(1, 4) * t ** rng.randint(2, 3) + sp.exp(rng.randint(1, 2) * t)
    laws = {"f": -rho.diff(t, 2) / rho, "g": rho**-6}
    result = scanned("x'' + f(t)*x + g(t)*x^3 = 0")
    (row,) = (branch for branch in result if branch.status == "integrable")
    assert holds(row, **laws) and is_conserved(result, row.first_integrals[0], **laws)
    assert holds(result.painleve.cases[0], **laws) and not holds(row, **laws | {"f": laws["f"] + t})


def test_parameters_and_functions_are_scanned_together():
    result = scanned("x'' + a*x' + b*x + x^3 = f(t)")
    a, c0 = sp.symbols("a c0")
    assert [row.solved for row in result.branches[1:]] == [
        {"a": 0, "f": c0},
        {"b": 2 * a**2 / 9, "f": c0 * sp.exp(-a * t)},
    ]


def test_special_exponents_have_rows_of_their_own():
    result = scanned("x'' + g(t)*x^n = 0")
    rows = {row.solved.get("n"): row for row in result if row.first_integrals}
    assert {None, -1, -3, 2} == rows.keys() and len(rows[-3].first_integrals) == 2


def test_the_painleve_conditions_are_solved():
    (case,) = scanned("y'' = 2*y^3 + f(x)*y + g(x)").painleve.cases
    assert sp.degree(case.solved["f"], x) == 1 and not case.solved["g"].has(x)
    assert case.remark == "the example is Painlevé II"


def test_an_index_that_holds_functions_is_made_whole():
    cases = scanned("x'' + f(t)*x*x' + g(t)*x^3 = 0").painleve.cases
    passing = [g_ for g_ in (-1, 0, sp.Rational(1, 9), 1) if any(holds(case, f=1, g=g_) for case in cases)]
    assert passing == [-1, 0, sp.Rational(1, 9)]


def test_known_functions_are_put_in():
    result = scanned("x'' + f(t)*x' + g(t)*x + x^3 = 0")
    (integral,) = result.at(f="3/t", g="5/t^2").first_integrals
    assert not integral.has(sp.Integral) and is_conserved(result, integral, f="3/t", g="5/t**2")
    assert not result.at(f=1, g=1).first_integrals
    fixed = paramscan.scan("x'' + g(t)*x^2 = 0", set={"g(s)": "s^(-5)"}, jobs=1)
    assert fixed.equation.rhs == -(x**2) / t**5 and fixed["B0"].status == "integrable"
    with pytest.raises(InputError, match=r"known function in place of f\(t\)"):
        result.plot_phase()


def test_a_negative_function_gives_a_real_integral():
    (integral,) = scanned("x'' + g(t)*x^2 = 0").at(g=-3).first_integrals
    assert sp.simplify(integral / (z**2 - 2 * x**3)).is_real


@pytest.mark.parametrize(
    "equation", ["x'' + g(t)*x^2 = 0", "x'' + gamma(t)*x = k/x^3", "x'' + a*x'*|x'| + x = 0"]
)
def test_results_are_saved_whole_and_checked_in_the_report(equation, tmp_path):
    result = scanned(equation)
    result.save(tmp_path, html=True)
    assert paramscan.load(tmp_path) == result
    assert "dI/dt = 0" in (tmp_path / "report.html").read_text("utf-8")


def test_a_local_integral_is_constant_between_two_switches():
    result = scanned("x'' + a*x'*|x'| + x = 0")
    assert result["B0"].local_integrals == (0,) and not result.verdicts and not result.painleve.applies
    times = np.linspace(0, 6, 300)
    orbit = solve_ivp(
        lambda _, s: [s[1], -s[1] * abs(s[1]) / 2 - s[0]], (0, 6), [1, 0], t_eval=times, rtol=1e-10
    )
    values = result.to_numpy("B0", a="1/2")(times, *orbit.y)
    pieces = [values[orbit.y[1] < -1e-3], values[orbit.y[1] > 1e-3]]
    assert all(np.ptp(piece) < 1e-4 for piece in pieces) and abs(pieces[0][0] - pieces[1][0]) > 0.01


def test_an_energy_with_abs_does_not_jump():
    row = scanned("x'' + |x - 1| = 0")["B0"]
    assert row.status == "piecewise linear" and 0 not in row.local_integrals
    assert sp.expand(2 * row.first_integrals[0] - z**2 - (x - 1) * abs(x - 1)) == 0


def test_a_row_holds_on_every_piece():
    assert [row.solved for row in scanned("x'' + (a + b*sign(x))*x' + x^3 = 0")] == [{}, {"a": 0, "b": 0}]
    assert not scanned("x'' + (1 + sign(x'))*x'^2 + x = 0")["B0"].first_integrals
