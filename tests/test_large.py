"""Large models: their linear and monomial integrals, an honest bound, and the limits."""

import random

import pytest
import sympy as sp
from helpers import cancels, scanned

import paramscan
from paramscan import InputError


def network(reactions):
    speeds = {}
    for number, (left, right) in enumerate(reactions):
        rate = sp.Mul(*sp.symbols([f"k{number}", *left]))
        for sign, side in ((-1, left), (1, right)):
            for name in side:
                speeds[name] = speeds.get(name, 0) + sign * rate
    return "; ".join(f"{name}' = {speed}" for name, speed in speeds.items())


def assert_conserved(result):
    time, *state = result.equation.variables
    point = {v: sp.Rational(307 + 41 * j, 1009) for j, v in enumerate(result.equation.variables)}
    for branch in result.branches:
        values = {sp.Symbol(name): value for name, value in branch.witness.items()}
        for integral in (integral.xreplace(values) for integral in branch.first_integrals):
            along = (
                speed.xreplace(values) * integral.diff(v) for speed, v in zip(result.equation.field, state)
            )
            assert cancels([integral.diff(time), *along], point)


@pytest.mark.parametrize("seed", range(3))
def test_a_network_gets_every_conservation_law_of_its_stoichiometry(seed):
    rng, names = random.Random(seed), [f"x{j}" for j in range(10)]
    reactions = [(names[j : j + 2], [rng.choice(names[:j] + names[j + 2 :])]) for j in range(0, 10, 2)]
    reactions += [(right, left) for left, right in reactions[:4]]
    changes = sp.Matrix([[right.count(n) - left.count(n) for n in names] for left, right in reactions])
    result = paramscan.scan(network(reactions), nonzero=[f"k{j}" for j in range(9)], jobs=1, special=False)
    assert result.complete and len(result["B0"].first_integrals) >= len(names) - changes.rank()
    assert_conserved(result)


def test_thirty_two_variables_get_a_linear_and_two_monomial_integrals():
    ring = "; ".join(f"x{j}' = x{j}*(x{(j + 1) % 32} - x{(j - 1) % 32})" for j in range(32))
    result = scanned(ring)
    assert result.complete and len(result["B0"].first_integrals) == 3
    assert result.degree == result.search.darboux_degree == 1
    assert_conserved(result)


def test_many_saturating_rates_need_no_common_denominator():
    rates = [f"v{j}*x{j}/(K{j} + x{j})" for j in range(16)]
    result = scanned("; ".join(f"x{j}' = {rates[j - 1]} - {rates[j]}" for j in range(16)))
    assert result["B0"].first_integrals == (sum(result.equation.state),)
    assert result.complete and result.search.darboux_degree == 0
    assert "no degree of the full search is finished" in repr(result)


def test_vanishing_rate_constants_make_few_rows_and_a_gap():
    result = scanned(
        "x' = a - g*y*x/(q + x) - f*x; y' = b*z*(n + y) - c*y/(k + y) - d*x*y/(m + y); "
        "z' = -b*z*(n + y) + c*y/(k + y) + d*x*y/(m + y)"
    )
    assert result.complete and len(result.branches) < 10
    assert [len(b.first_integrals) for b in result if b.solved in ({}, {"g": 0})] == [1, 2]
    assert [(gap.conditions, gap.stage) for gap in result.search.gaps] == [((), "small sets")]
    assert result.search.darboux_degree == 0 and "not on sets with many conditions" in repr(result)
    assert_conserved(result)


@pytest.mark.parametrize(
    ("equation", "cause"),
    [
        ("; ".join(f"x{j}' = x{j - 1 if j else 32}^2" for j in range(33)), "state variables is 33, .* 32"),
        ("x' = " + " + ".join(f"k{j}*x^{j}" for j in range(65)), "parameters is 65, .* 64"),
    ],
    ids=["variables", "parameters"],
)
def test_a_limit_is_named(equation, cause):
    with pytest.raises(InputError, match=cause):
        paramscan.scan(equation)
