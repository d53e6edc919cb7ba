"""A front or a pulse is real and finite at every time, throughout its stated range, and has its limits."""

import itertools

import numpy as np
import pytest
import sympy as sp
from helpers import point_of, scanned
from hypothesis import given, settings
from hypothesis import strategies as st

t, x, v, C1, a = sp.symbols("t x x_t C1 a")


def waves_of(equation):
    result = scanned(equation, degree=1, painleve=False, verdicts=False)
    return result, [row for row in result.special if row.joins]


def points_in_range(result, row):
    yield point_of(row.witness)
    free = [p for p in result.equation.parameters if p.name not in row.solved]
    numbers = [sp.Rational(n, 11) for n in (-50, -13, -3, 4, 15, 51)]
    for values in () if row.auxiliary else itertools.product(numbers, repeat=len(free)):
        point = dict(zip(free, values))
        point |= {sp.Symbol(name): value.xreplace(point) for name, value in row.solved.items()}
        if all(relation.xreplace(point) for relation in row.ranges):
            yield point


def assert_true_waves(result, rows):
    for row in rows:
        assert all(relation.xreplace(point_of(row.witness)) for relation in row.ranges)
        for point in points_in_range(result, row):
            formula = row.solutions[0].rhs.xreplace(point | {C1: 0})
            values = sp.lambdify(t, formula)(np.linspace(-8, 8, 16001) + 0j)
            assert np.isfinite(values).all() and abs(values.imag).max() < 1e-9
            assert abs(np.diff(values, 2)).max() < 1e-4 * abs(values).max(), "a pole or a corner"
            limits = sorted(float(formula.evalf(30, {t: end})) for end in (-(10**9), 10**9))
            assert limits == pytest.approx(sorted(float(end.xreplace(point)) for end in row.joins), abs=1e-4)
            on_curve = row.invariant.xreplace(point).xreplace({x: formula, v: formula.diff(t)})
            assert abs(on_curve.evalf(30, {t: sp.Rational(2, 7)})) < 1e-20


@pytest.mark.parametrize(
    ("equation", "kinds"),
    [
        ("x'' = x + x^3", set()),
        ("x'' = a*x + 3*x^3", {"front"}),
        ("x'' = x + a*x^3", {"pulse"}),
        ("x'' = x + a*x^5", {"pulse"}),
        ("x'' = 2*x + 3*x^3 - a*x^5", {"pulse"}),
        ("x'' = a*x^3 + 3*x^2", {"pulse"}),
        ("x'' = -2*x^4 - x^7", {"pulse"}),
        ("x'' = x^5 - 2*x^3", {"front"}),
        ("x'' = a*sin(x) - 2*sin(2*x)", {"front"}),
        ("x'' + a*x*x' + b*x + x^3 = 0", {"front"}),
    ],
)
def test_fronts_and_pulses_are_real_and_bounded(equation, kinds):
    result, rows = waves_of(equation)
    assert {row.kind for row in rows} == kinds
    assert_true_waves(result, rows)


def test_the_bright_soliton_needs_a_focusing_sign():
    (row,) = waves_of("x'' = x + a*x^3")[1]
    assert row.ranges == (a < 0,)


@settings(max_examples=8, derandomize=True, deadline=None)
@given(st.permutations(["a", "-1", "2"]), st.sampled_from([(1, 2, 3), (1, 3, 5), (2, 3, 0), (1, 4, 7)]))
def test_waves_of_random_potentials(weights, powers):
    force = " + ".join(f"({weight})*x^{power}" for weight, power in zip(weights, powers))
    assert_true_waves(*waves_of(f"x'' = {force}"))
