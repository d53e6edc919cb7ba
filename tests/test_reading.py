"""Each input is read right, or refused with the cause."""

import random

import pytest
import sympy as sp
from hypothesis import given, settings
from hypothesis import strategies as st

from paramscan import InputError
from paramscan.algebra.symbolic.text import from_text, to_text
from paramscan.reading.equations import read_equation
from paramscan.reading.request import read_request

GREEK = {"alpha": "α", "beta": "β", "gamma": "γ", "delta": "δ"}
# The unknown, its two derivatives, a product, a power, the equals sign, and how to spell a name.
NOTATIONS = {
    "primes": ("x", "x'", "x''", "*", "{}^{}", " = ", str),
    "spaces": ("x", "x'", "x''", " ", "{}^{}", "=", str),
    "python": ("x(t)", "x'(t)", "x''(t)", "*", "{}**{}", " == ", str),
    "leibniz": ("x", "(dx/dt)", "d^2x/dt^2", "*", "{}^{}", " = ", str),
    "unicode": ("x", "ẋ", "ẍ", "·", None, " = ", lambda name: GREEK.get(name, name)),
    "latex": (
        "x",
        r"\dot{x}",
        r"\ddot x",
        r"\,",
        "{}^{{{}}}",
        " &= ",
        lambda name: "\\" * (name in GREEK) + name,
    ),
    "latex-fractions": (
        "x",
        r"\left(\frac{\mathrm{d}x}{\mathrm{d}t}\right)",
        r"\frac{d^{2}x}{dt^{2}}",
        r" \cdot ",
        "{}^{}",
        " = ",
        lambda name: "\\" * (name in GREEK) + name,
    ),
    "maple": ("x(t)", "diff(x(t), t)", "diff(x(t), t$2)", "*", "{}^{}", " = ", str),
    "mathematica": (
        "x[t]",
        "x'[t]",
        "D[x[t], {t, 2}]",
        " ",
        "{}^{}",
        " == ",
        lambda name: f"\\[{name.capitalize()}]" if name in GREEK else name,
    ),
    "sage": ("x", "diff(x, t)", "x.diff(t, 2)", "*", "{}^{}", " == ", str),
    "sympy": ("x(t)", "x(t).diff(t)", "Derivative(x(t), (t, 2))", "*", "{}**{}", " = ", str),
}


@pytest.mark.parametrize("notation", NOTATIONS)
@pytest.mark.parametrize("seed", range(15))
def test_random_equations_read_back_equal(notation, seed):
    rng = random.Random(seed)
    unknown, first, second, times, power, equals, spell = NOTATIONS[notation]
    text, expected = "", 0
    for _ in range(rng.randint(1, 4)):
        number, name = (
            rng.choice(["2", "3", "0.25", "17"]),
            rng.choice([*GREEK, "a", "k", "E", "I", "N", "S"]),
        )
        factors, value = [number, spell(name)], sp.Rational(number) * sp.Symbol(name)
        for base, symbol in ((unknown, "x"), (first, "x_t"), ("t", "t")):
            exponent = rng.choice([0, 0, 1, 2, 3])
            raised = power.format(base, exponent) if power else base + "  ²³"[exponent]
            factors += [base] if exponent == 1 else [raised] if exponent else []
            value *= sp.Symbol(symbol) ** exponent
        negative = rng.random() < 0.5
        text += (
            (" − " if notation == "unicode" else " - ") * negative
            + " + " * (not negative)
            + times.join(factors)
        )
        expected += -value if negative else value
    equation, _ = read_equation(second + equals + text)
    assert (equation.independent.name, equation.dependent.name) == ("t", "x")
    assert sp.expand(equation.rhs - expected) == 0


@pytest.mark.parametrize(
    ("text", "variable", "rhs"),
    [
        ("y''=ay'+by-cy^2", "x", "a*y_x + b*y - c*y**2"),
        ("my'' + ky^3", "x", "-k*y**3/m"),
        ('y" = a·y’ – y²', "x", "a*y_x - y**2"),
        ("y'' + y^2(x) = 0", "x", "-y**2"),
        ("W'' = -s*W' - 3W(1 - W)", "t", "-s*W_t - 3*W*(1 - W)"),
        ("x'' + 6e-2*x = f*e^(k*t)", "t", "f*exp(k*t) - 3*x/50"),
        ("x'' + e*x^2 = 0", "t", "-e*x**2"),
        ("u_xx + u*u_x = 0", "x", "-u*u_x"),
        ("(x^2*y')' = y^5", "x", "(y**5 - 2*x*y_x)/x**2"),
        ("d/dr(r^2 du/dr) + r^2 u^5", "r", "-2*u_r/r - u**5"),
        ("θ̈ + ω₀² sin θ = 0", "t", "-omega_0**2*sin(theta)"),
        (
            r"$\ddot{q} + \frac{\gamma}{2}\dot q + \lambda q^{3} = F_0\cos\omega t$",
            "t",
            "F_0*cos(omega*t) - gamma*q_t/2 - lamda*q**3",
        ),
        (r"\ddot x + sin x = alpha", "t", "alpha - sin(x)"),
        ("(D@@2)(y)(x) = D(y)(x)^2;", "x", "y_x**2"),
        ("Eq(w(t).diff(t, 2)*w(t)**3 + k, 0)", "t", "-k/w**3"),
        ("u'' + x*u^2 = 0", "x", "-x*u**2"),
        ("xddot + a*xdot = 1/2 x", "t", "x/2 - a*x_t"),
    ],
)
def test_readings(text, variable, rhs):
    equation, _ = read_equation(text)
    assert equation.independent.name == variable
    assert sp.expand(equation.rhs - from_text(rhs)) == 0


def test_a_sympy_equation_is_read_like_its_text():
    t, gamma = sp.Symbol("t", real=True), sp.Symbol("gamma", positive=True)
    x = sp.Function("x")(t)
    equation, _ = read_equation(sp.Eq(x.diff(t, 2) + 0.5 * x.diff(t), gamma * x**3))
    assert equation == read_equation("x'' + x'/2 = gamma*x^3")[0]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("y'' = a*y' + by", "'by' is ambiguous"),
        ("x'' + x3 = 0", r"x\^3"),
        ("x'' = 1/2x", "add brackets"),
        ("y'' = e^y(x)", "exponent"),
        ("y'' = y(x - 1)", "another argument"),
        ("y''''' = y", "order"),
        ("y''^2 = y", "linear in y''"),
        ("x'' + y' = 0", "one unknown"),
        ("u'' = x*t*u", "--independent"),
        ("x'' + abs(a)*x = 0", "abs"),
        ("y'' = a*(y + y^2", "never closed"),
        ("y'' = 0,5*y", "decimal"),
        ("y'' = __import__('os')", "'_'"),
        ("y'' = y/(a - a)", "zero"),
        ("y'' = 1/((y + 1)^2 - y^2 - 2*y - 1)", "zero"),
        ("y'' = (x + y + y')^100000", "limit"),
        ("y'' = ((y + 1)^90)^90", "limit"),
        ("y'' = (a + b + c + d + x + y + y')^40", "limit"),
        ("y'' = ((9^99)^99)^99*y", "limit"),
        ("y'' = 1e999999999*y", "limit"),
        ("y'' = " + "(" * 99 + "y" + ")" * 99, "limit"),
        ("y'' = " + "+y" * 12000, "limit"),
        ("y'' = " + "+".join(f"a_{j}*y" for j in range(65)), "limit"),
        ("", "empty"),
    ],
)
def test_refusals_name_the_cause(text, cause):
    with pytest.raises(InputError, match=cause):
        read_request(text, (), (), None, None, None)


@pytest.mark.parametrize(("nonzero", "values"), [("q", None), ((), {"q": 1})])
def test_an_unknown_name_lists_the_known_ones(nonzero, values):
    with pytest.raises(InputError, match="names q.* a, b"):
        read_request("x'' + a*x + b*x^2", nonzero, (), values, None, None)


PIECES = [
    *"xyt+-*/^=()[]{},._'|$ 0129e",
    "''",
    "y''=",
    "x''+",
    "sin",
    "exp(",
    "sqrt",
    "log(",
    "diff(",
    "d/dx",
    "dy/dx",
]
PIECES += [
    r"\frac",
    r"\dot",
    r"\left",
    r"\sqrt",
    "²",
    "ẍ",
    "α",
    "Eq(",
    "D[",
    ".diff(",
    "pi",
    "(x)",
    "(y)",
    "a",
    "^(1/2)",
]


@settings(max_examples=1500, derandomize=True, deadline=None, database=None)
@given(
    st.text(max_size=30) | st.lists(st.sampled_from(PIECES), max_size=12).map("".join),
    st.sampled_from(["", "y''="]),
)
def test_any_text_is_read_or_refused(text, start):
    try:
        request = read_request(start + text, (), (), None, None, None)
    except InputError as error:
        assert str(error)
    else:
        for speed in request.equation.speeds:
            assert sp.simplify(from_text(to_text(speed), internal=True) - speed) == 0


@pytest.mark.parametrize(
    "text", ["__import__('os')", "open('f')", "x.real", "[x for x in y]", "sin('x')", "9**9**9"]
)
def test_saved_text_is_never_evaluated(text):
    with pytest.raises(InputError):
        from_text(text)


@pytest.mark.parametrize(
    ("text", "variable"),
    [
        ("f'' + (d - 1)*f'/r - n^2*f/r^2 + a*f = f^3", "r"),
        ("r^2*w'' + k*w*(1 - w^2) = 0", "r"),
        ("(r*u')'/r + u^3 = 0", "r"),
        ("r*u'' + u' + r*exp(u) = 0", "r"),
        ("θ'' + 2θ'/ξ + θ^5 = 0", "xi"),
        ("R'' + R'/ρ + R = R^3", "rho"),
        ("u'' + (2/r + E)*u = u^3", "r"),
        ("phi'' = phi^(3/2)/sqrt(r)", "r"),
        ("u'' + c*u' + r*u*(1 - u) = 0", "t"),
        ("x'' + 2*xi*w*x' + w^2*x + x^3 = 0", "t"),
        ("rho*x'' + c*x' + k*x^3 = 0", "t"),
        ("theta'' + a*theta' + g/r*sin(theta) = 0", "t"),
        ("R*R'' + 3/2*R'^2 + 4*mu*R'/(rho*R) = p/rho", "t"),
    ],
)
def test_a_radius_is_the_variable_and_a_rate_is_not(text, variable):
    equation, notes = read_equation(text)
    assert equation.independent.name == variable
    assert "--independent" in notes[0]


def test_a_name_that_a_flag_restricts_is_a_parameter():
    request = read_request("f'' + f'/r + f^3", "r", (), None, None, None)
    assert request.equation.independent.name == "t" and "read as a parameter" in request.notes[0]


@pytest.mark.parametrize(
    "text",
    [
        "y'' = a*y^2, y(0) = 1, y'(0) = -2",
        "y'' = a y^2; y'(0) = -2; y(0) = 1",
        "y'' = a*y^2 with y(0) = 1 and y'(0) = -2",
        "y'' = a*y^2\ny(0) = 1\ny'(0) = -2",
        r"y'' = a y^2, \quad y(0) = 1, \quad y'(0) = -2",
        "DSolve[{y''[x] == a y[x]^2, y[0] == 1, y'[0] == -2}, y[x], x]",
        "sol = NDSolve[y''[x] == a y[x]^2 && y[0] == 1 && y'[0] == -2, y, {x, 0, 9}, MaxSteps -> 99];",
        "(* try *) ode = y''[x] == a y[x]^2; ics = {y[0] == 1, Derivative[1][y][0] == -2};\n"
        "DSolve[{ode, ics}, y, x]",
        "ode := diff(y(x), x$2) = a*y(x)^2: dsolve({ode, y(0) = 1, D(y)(0) = -2}, y(x), numeric);",
        "dsolve(Eq(y(x).diff(x, 2), a*y(x)**2), y(x), ics={y(0): 1, y(x).diff(x).subs(x, 0): -2})",
        "from sympy import *\nx, a = symbols('x a')\ny = Function('y')\nv = -2\n"
        "eq = y(x).diff(x, 2) - a*y(x)**2\nprint(sp.dsolve(eq, ics={y(0): 1, y(x).diff(x).subs(x, 0): v}))",
    ],
)
def test_pasted_code_and_initial_values(text):
    request = read_request(text, (), (), None, None, None)
    assert request.equation.rhs == from_text("a*y**2") and request.start.values == (0, 1, -2)


def test_a_programs_own_values_are_used():
    request = read_request(
        "a = 3; b = 2 a; unused = 1; DSolve[y''[t] == b y[t]^2, y, t]", (), (), None, None, None
    )
    assert request.equation.rhs == from_text("6*y**2") and request.fixed == {"b": 6}


@pytest.mark.parametrize("initial", [(0, 1, 0.5), "x(0) = 1, ẋ(0) = 1/2", {"x(0)": 1, "x'(0)": "1/2"}])
def test_initial_values_from_python(initial):
    start = read_request("x'' + x^3", (), (), None, None, None, initial=initial).start
    assert start.values == (0, 1, sp.S.Half)


def test_boundary_values_are_set_aside_with_a_note():
    request = read_request("y'' = y^2, y(0) = 1, y(1) = 0", (), (), None, None, None)
    assert request.start is None and "not used" in request.notes[0]
    with pytest.raises(InputError, match="not for u"):
        read_request("y'' = y^2, u(0) = 1, y'(0) = 0", (), (), None, None, None)
