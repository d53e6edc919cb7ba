"""The Painlevé test, against Painlevé's and Gambier's classification and planted changes of variables."""

import random

import pytest
import sympy as sp
from helpers import DUFFING, HELMHOLTZ, cancels, lies_on, scanned

import paramscan
from paramscan import budgets

x, y, z, a, b = sp.symbols("x y y_x a b")


def passing(result):
    return [case for case in result.painleve.cases if case.real]


@pytest.mark.parametrize(
    ("equation", "nonzero", "loci"),
    [
        (HELMHOLTZ, "c", [{"a": 0}, {"b": 6 * a**2 / 25}, {"b": -6 * a**2 / 25}]),
        (DUFFING, "c", [{"a": 0}, {"b": 2 * a**2 / 9}]),
        ("y'' = a*y*y' + b*y^3", "", [{"a": 0}, {"b": 0}, {"b": a**2}, {"b": -(a**2) / 9}]),
        ("y'' = 6*y^2 + a*x^2 + b*x", "", [{"a": 0}]),
        ("x'' + a*x' + b*x + c*x^3 = f*cos(w*t)", "c,f,w", []),
    ],
)
def test_exactly_the_known_sets_pass(equation, nonzero, loci):
    result = scanned(equation, nonzero)
    found = [case.solved for case in passing(result)]
    assert result.complete and result.painleve.obstruction
    assert len(found) == len(loci) and all(locus in found for locus in loci)


def test_the_balance_cancels_the_leading_terms():
    ((balance,),) = {case.balances for case in passing(scanned(HELMHOLTZ, "c"))}
    leading = balance.leading[0].rhs
    assert sp.simplify(leading.diff(x, 2) + sp.Symbol("c") * leading**2) == 0 and balance.indices == (-1, 6)


def test_lorenz_passes_at_segurs_three_points():
    cases = passing(scanned("x' = s*(y - x); y' = r*x - y - x*z; z' = x*y - b*z", "s"))
    points = [{"s": "1/2", "b": 1, "r": 0}, {"s": 1, "b": 2, "r": "1/9"}, {"s": "1/3", "b": 0, "r": 7}]
    assert len(cases) == 3 and all(any(lies_on(case, point) for case in cases) for point in points)


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("kind", ["I", "II"])
def test_a_disguised_transcendent_is_named_with_its_change_of_variables(kind, seed):
    rng = random.Random(seed)
    time, scale = rng.choice([2 * x + 1, x**2, 1 / x]), rng.choice([3, x, 1 / x])
    unknown = scale * y + rng.choice([0, 1, x])

    def standard(unknown, time, alpha):
        return 6 * unknown**2 + time if kind == "I" else 2 * unknown**3 + time * unknown + alpha

    def second_derivative(unknown, time, phi):
        def rate(f):
            return (f.diff(x) + z * f.diff(y) + phi * f.diff(z)) / time.diff(x)

        return rate(rate(unknown))

    (phi,) = sp.solve(second_derivative(unknown, time, a) - standard(unknown, time, 3), a)
    result = paramscan.solve("y'' = " + str(sp.expand(phi)).replace("y_x", "y'"), degree=1, jobs=1)
    (case,) = result.painleve.cases
    change = case.change["W"], case.change["X"]
    assert case.type == kind and result.branches[0].status == "none"
    residual = [second_derivative(*change, phi), -standard(*change, case.change.get("alpha"))]
    assert cancels(residual, {x: sp.Rational(5, 7), y: sp.Rational(2, 3), z: sp.Rational(3, 11)})


@pytest.mark.parametrize(
    ("kind", "equation"),
    [
        ("III", "y'' = y'^2/y - y'/x + (2*y^2 + 3)/x + y^3 - 1/y"),
        ("IV", "y'' = y'^2/(2*y) + 3*y^3/2 + 4*x*y^2 + 2*(x^2 - 1/3)*y + 5/y"),
        (
            "V",
            "y'' = (1/(2*y) + 1/(y - 1))*y'^2 - y'/x + (y - 1)^2*(3*y + 5/y)/x^2 + 7*y/x + y*(y + 1)/(y - 1)",
        ),
    ],
)
def test_a_standard_form_is_named_and_a_changed_one_fails(kind, equation):
    assert [case.type for case in paramscan.solve(equation, degree=0, jobs=1).painleve.cases] == [kind]
    assert paramscan.solve(equation + " + x*y'", degree=0, jobs=1).painleve.cases == ()


def test_it_says_why_it_does_not_apply():
    test = scanned("x'' + w^2*sin(x) = 0", "w").painleve
    assert not test.applies and "sine or cosine of x" in test.reason


def test_a_set_that_passes_without_an_integral_is_searched_further():
    result = scanned("x' = s*(y - x); y' = r*x - y - x*z; z' = x*y - b*z", "s", degree=2)
    assert any(b.first_integrals for b in result.at(s="1/3", b=0, r=7))
    assert any("higher degree" in (case.remark or "") for case in result.painleve.cases)


def test_running_out_of_sets_is_unfinished_unless_an_undecided_row_covers_them(monkeypatch):
    monkeypatch.setattr(budgets, "PAINLEVE_SETS", 1)
    cut = paramscan.scan(HELMHOLTZ, nonzero="c", jobs=1, special=False)
    assert not cut.complete and not cut.painleve.undecided
    lotka_volterra = "x' = x*(a*y + z); y' = y*(b*z + x); z' = z*(c*x + y)"
    covered = paramscan.scan(lotka_volterra, degree=1, jobs=1, special=False)
    assert covered.complete and [row.conditions for row in covered.painleve.undecided] == [()]
