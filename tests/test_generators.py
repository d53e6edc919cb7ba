"""Symbolic exponents and mixed terms: known loci, and no row that is only an artefact."""

import random

import pytest
import sympy as sp
from helpers import assert_true_rows, integrable_at, lies_on, scanned

import paramscan
from paramscan.algebra.rings.polytope import lattice_points

LANE_EMDEN = "y'' + (d - 1)*y'/x + y^n = 0"


def test_lane_emden_is_integrable_at_the_critical_exponent():
    result = scanned(LANE_EMDEN)
    assert_true_rows(result)
    assert result.complete
    assert integrable_at(result, d=3, n=5) and integrable_at(result, d=7, n="9/5")
    assert not integrable_at(result, d=3, n=4)


def test_special_exponents_have_rows_and_artefacts_have_none():
    result = scanned(LANE_EMDEN)
    assert [b.solved for b in result if b.status == "linear"] == [{"n": 0}, {"n": 1}]
    assert any(b.first_integrals[0].has(sp.log) for b in integrable_at(result, d=1, n=-1) if b.dimension == 0)
    assert not [
        b for b in result if b.solved in ({"n": sp.Rational(3, 2)}, {"n": 3}, {"n": sp.Rational(1, 2)})
    ]


def test_roots_do_not_hide_a_scaling_symmetry():
    result = scanned("y'' + a*y'/x = k*y^(3/2)/x^(1/2)", "k")
    assert_true_rows(result)
    assert [symmetry.kind for symmetry in result.branches[0].symmetries] == ["point"]
    assert integrable_at(result, a=7, k=1) and integrable_at(result, a="8/5", k=1)


@pytest.mark.parametrize("force", ["b*x + c*sin(x)", "c*x*log(x)", "c*x*exp(x)", "c*x/sqrt(1 + x^2)"])
def test_an_undamped_mixed_force_has_its_energy(force):
    result = scanned(f"x'' + a*x' + {force} = 0", "c", degree=1)
    assert_true_rows(result)
    assert (
        result.complete and integrable_at(result, a=0, b=2, c=3) and not integrable_at(result, a=1, b=2, c=3)
    )


def test_the_catenary_is_a_hyperbolic_cosine():
    (branch,) = scanned("y'' = a*sqrt(1 + y'^2)", "a")
    assert len(branch.first_integrals) == 2 and branch.solution.rhs.has(sp.cosh)


def test_powers_of_darboux_polynomials_in_a_root_do_not_hide_the_branches():
    result = scanned("x'' + a*sqrt(1 + x'^2) = b", degree=1)
    assert_true_rows(result)
    assert [len(branch.first_integrals) for branch in integrable_at(result, a=2, b=2)] == [2, 2]
    assert len(result.branches[0].exceptions) == 3


def test_a_parameter_inside_and_outside_a_function():
    result = scanned("x'' + a*x' + b*sin(a)*x + x^3 = 0")
    assert_true_rows(result)
    (curve,) = integrable_at(result, a=1, b="2/(9*sin(1))")
    assert curve.dimension == 1 and not lies_on(curve, {"a": 1, "b": 1})


def test_a_set_with_no_true_point_is_no_row():
    result = scanned("x'' + a*x' + (exp(a) - 2)*x + x^3 = 0")
    assert_true_rows(result)
    assert all(lies_on(branch, branch.witness) for branch in result)
    assert len([branch for branch in result if lies_on(branch, {"a": 0}) and branch.conditions]) == 1


@pytest.mark.parametrize("seed", range(3))
def test_a_planted_exponent_is_found(seed):
    random_ = random.Random(seed)
    a, n = sp.Integer(random_.randrange(1, 5)), sp.Rational(random_.randrange(15, 40), 7)
    result = paramscan.scan(
        f"x'' + {a}*x' + {2 * (n + 1) * a**2 / (n + 3) ** 2}*x + x^n = 0", degree=1, jobs=1
    )
    assert_true_rows(result)
    assert integrable_at(result, n=n)


def test_everything_else_works_on_an_exponent(tmp_path):
    result = scanned(LANE_EMDEN)
    result.save(tmp_path, html=True)
    assert paramscan.load(tmp_path) == result
    (critical,) = [b for b in integrable_at(result, d=3, n=5) if b.dimension == 1]
    integral = result.to_numpy(critical.id, d=3)
    x = sp.Symbol("x")
    exact = 1 / sp.sqrt(1 + x**2 / 3)
    assert abs(integral(2, float(exact.subs(x, 2)), float(exact.diff(x).subs(x, 2)))) < 1e-12
    assert result.at(d=3, n=5).first_integrals
    law = paramscan.conserved("x'' + x^n = 0", "x'^2 + k*x^(n + 1)")
    assert (
        law.branches[-1].first_integrals and law.branches[-1].auxiliary["k"].subs({"n": 3, "k": "1/2"}) == 0
    )


def test_lattice_points_of_a_flat_polytope():
    assert lattice_points([(0, 0, 2, 1), (2, 2, 0, 1)]) == [(0, 0, 2, 1), (1, 1, 1, 1), (2, 2, 0, 1)]
