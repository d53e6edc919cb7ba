"""One equation, from σ to the solution. The worked examples are those of Duarte, da Mota and Rocha."""

import random

import pytest
import sympy as sp
from helpers import assert_true_rows, cancels, equation_with_integral, point_of, typed

import paramscan

Q_IS_N = (
    "y'' = -(x^2*y*y' - x^2*y'^2 - x*y^3 - x*y^2*y' - x*y'^2 + y^3 + y^2*y' + 2*y*y'^2 - y'^2)/(y*(x^2 - y))"
)
NONLOCAL = "y'' = -(x*y*y' - 2*x*y'^2 + y*y' - y - y'^2 + 2*y')/(x*y - 1)"
EXPONENTIAL_INTEGRAL = (
    "y'' = (x^2*y^2 + x^2*y*y' - x^2*y' + x*y^2 - 2*x*y*y'^2 - x*y - x*y'^3 - y*y'^2 + y'^4)"
    "/(2*y'*(x*y - x - y'^2))"
)
KAMKE_41 = "y'' = -(x^2*y^3 - 3*x^2*y*y' + y^2 - y')/x^2"
KAMKE_183 = "y'' = (x^2*y'^2 + x^2 - y^2)/(2*x^2*y)"


def solved(equation, **options):
    result = paramscan.solve(equation, **options)
    assert result.complete
    assert_true_rows(result)
    return result, result.branches[0]


@pytest.mark.parametrize("shape", ["quotient", "exponential", "powers", "logarithm"])
@pytest.mark.parametrize("seed", range(6))
def test_a_random_first_integral_is_recovered(shape, seed):
    _, branch = solved(typed(equation_with_integral(random.Random(seed), shape)))
    assert branch.sigmas and branch.first_integrals


@pytest.mark.parametrize(
    ("strategy", "equation"),
    [
        ("asymm", KAMKE_183),
        ("asymm-1.1", "y'' = -4*y'^2/(x*y' - y)"),
        ("asymm-1.2", KAMKE_41),
        ("asymm-1.3", "y'' = -b*y^2/(a*x^3*y')"),
        ("n-factor", KAMKE_183),
        ("q-divides-n", NONLOCAL),
        ("q-un", "y'' = a*y' + y^2"),
        ("guess", Q_IS_N),
        ("cofactor", KAMKE_41),
    ],
)
def test_each_strategy_finds_its_sigma(strategy, equation):
    _, branch = solved(equation, strategy=strategy, degree=4, integrals=False)
    assert branch.strategies[0] == strategy


def test_a_strategy_that_does_not_apply_is_refused():
    with pytest.raises(paramscan.InputError, match="independent variable alone"):
        paramscan.solve(NONLOCAL, strategy="asymm-1.2")


@pytest.mark.parametrize(("strategy", "certainty"), [("auto", "probabilistic"), ("cofactor", "exact")])
def test_nothing_found_says_how_sure_it_is(strategy, certainty):
    result, branch = solved("y'' = 6*y^2 + x", strategy=strategy, degree=3)
    assert branch.status == "none"
    assert f"degrees 0 to 3; that answer is {certainty}" in repr(result)


@pytest.mark.parametrize(
    ("equation", "function"),
    [
        (EXPONENTIAL_INTEGRAL, sp.Ei),
        ("y'' = a/y", sp.log),
        ("x'' + x*x' + x^3 = x", sp.atan),
        ("y'' + y*y'^2 + 1 = 0", sp.Integral),
        ("y'' + a*y'^2 + b*sin(y) = 0", sp.cos),
    ],
)
def test_kinds_of_integral(equation, function):
    _, branch = solved(equation, degree=3)
    assert any(integral.has(function) for integral in branch.first_integrals)


def test_algebraic_coefficients_are_lifted():
    _, branch = solved("y'' = y'^2/y + y' + y*(y'/y)^2 - y", degree=2)
    assert len(branch.first_integrals) == 2
    _, branch = solved("y'' = y' + y", degree=0)
    assert {sp.expand(sigma) for sigma in branch.sigmas} >= {(sign * sp.sqrt(5) - 1) / 2 for sign in (1, -1)}


@pytest.mark.parametrize("equation", ["x'' + 3*x*x' + x^3 = 0", "y'' = y'^2/y - y'/x"])
def test_two_integrals_are_independent(equation):
    result, branch = solved(equation)
    t, x, v = result.equation.variables
    assert sp.simplify(sp.Matrix(branch.first_integrals).jacobian([x, v]).det()) != 0


@pytest.mark.parametrize(
    ("equation", "kind"), [(KAMKE_183, "point"), (KAMKE_183, "dynamical"), (NONLOCAL, "no local form found")]
)
def test_symmetries(equation, kind):
    result, branch = solved(equation, degree=5)
    x, y, z = result.equation.variables
    assert kind in [symmetry.kind for symmetry in branch.symmetries]
    for symmetry in (symmetry for symmetry in branch.symmetries if symmetry.nu is not None):
        along, phi = result.equation.total_derivative, result.equation.rhs
        terms = [along(along(symmetry.nu)), -phi.diff(z) * along(symmetry.nu), -phi.diff(y) * symmetry.nu]
        assert cancels(terms, {x: sp.Rational(2, 3), y: sp.Rational(5, 7), z: sp.Rational(3, 11)})
        assert symmetry.kind != "point" or sp.simplify(symmetry.eta - z * symmetry.xi - symmetry.nu) == 0


@pytest.mark.parametrize(
    "equation", ["x'' - (1 - x^2)*x' + x = 0", "y'' + 4*y'/x + y^2 = 0", "y'' = (y' + y^2)^2 + x - 2*y*y'"]
)
def test_a_symmetry_alone_reduces_the_order(equation):
    result, branch = solved(equation, degree=3)
    assert branch.status == "symmetry"
    reduction, along = branch.reduction, result.equation.total_derivative
    v, u = (sp.Symbol(name).xreplace(reduction.variables) for name in reduction.equation.lhs.name.split("_"))
    assert sp.simplify(along(v) - reduction.equation.rhs.xreplace(reduction.variables) * along(u)) == 0


@pytest.mark.parametrize(
    "equation", ["y'' = 5*y' + 6*y - c*y^2", "y'' = 5*y' - 6*y - c*y^2", Q_IS_N, NONLOCAL]
)
def test_the_papers_general_solutions(equation):
    result, branch = solved(equation, degree=3)
    x, y, z = result.equation.variables
    first, second = sp.symbols("C1 C2")
    solution, point = branch.solution, {x: sp.Rational(1, 3), first: 5, second: 7, **point_of(branch.witness)}
    assert solution.has(first) and solution.has(second)
    if solution.lhs == y:
        terms = [
            solution.rhs.diff(x, 2),
            -result.equation.rhs.xreplace({y: solution.rhs, z: solution.rhs.diff(x)}),
        ]
        # The quadratures' constants are free, so any numbers may stand for their values.
        point |= {part: j + 2 for j, part in enumerate(sorted(solution.atoms(sp.Integral), key=str))}
    else:
        slope = -solution.lhs.diff(x) / solution.lhs.diff(y)
        terms = [slope.diff(x), slope * slope.diff(y), -result.equation.rhs.xreplace({z: slope})]
        point[y] = sp.Rational(2, 7)
    assert cancels(terms, point)
