"""Which sets of a system are rows, their statuses, and what is said about an unfinished search."""

import csv
import io
import json

import numpy as np
import pytest
import sympy as sp
from helpers import LORENZ, assert_conserved_and_independent, cancels, count_at, lies_on, point_of, scanned
from scipy.integrate import solve_ivp

import paramscan
from paramscan.search.darboux import DarbouxSearch
from paramscan.search.meetings import MeetingSearch

BARE = {"special": False, "painleve": False}
COMPETITION = "x' = x*(a - x - b*y); y' = y*(c - x - y)"
TWO_PLANES = "x' = x*z + a; y' = c*y*z + b; z' = 1 + x^2 - y^2 + z"
RICCATI = "x' = -x - x*y/(1 + b*x^2); y' = -x*y/(1 + b*x^2)"


def row_at(result, **values):
    return min((branch for branch in result if lies_on(branch, values)), key=lambda branch: branch.dimension)


def assert_is_a_multiplier(result, branch):
    t, *state = variables = result.equation.variables
    witness = point_of(branch.witness)
    factor, field = (
        branch.integrating_factor.xreplace(witness),
        sp.Tuple(*result.equation.field).xreplace(witness),
    )
    terms = [factor.diff(t), *((factor * speed).diff(v) for v, speed in zip(state, field))]
    assert factor != 0 and cancels(terms, {v: sp.Rational(3 + 2 * j, 11) for j, v in enumerate(variables)})


def test_the_plane_that_holds_a_sequence_of_lines_is_the_row():
    result = scanned(COMPETITION, **BARE)
    assert_conserved_and_independent(result)
    assert result.complete and not result.search.gaps and not result.notes
    assert all(row_at(result, a=3, b=b, c=3).dimension == 2 for b in ("1/2", "2/3", "2/7"))


def test_the_quadratic_centres_of_lotka_volterra_type():
    result = scanned("x' = -y + a*x^2 + x*y; y' = x + b*x^2 + c*x*y + y^2", degree=1, **BARE)
    assert_conserved_and_independent(result)
    assert row_at(result, a=0, b=-1, c="5/7").status == "integrable"


def test_a_clock_hides_nothing():
    result = scanned("x' = 1; y' = y^3 + a*x + b", **BARE)
    assert [(branch.remaining_order, len(branch.first_integrals)) for branch in result][:2] == [
        (1, 1),
        (0, 2),
    ]
    assert row_at(result, a=0, b=8).solved == {"a": 0}


def test_a_linear_equation_with_a_cubic_root_has_all_its_integrals():
    result = scanned("x''' = x' + x", **BARE)
    assert_conserved_and_independent(result)
    assert len(result.branches[0].first_integrals) == 3 and not result.search.gaps


def test_a_set_on_which_the_integrals_come_to_commute_is_a_row():
    source = "H = (p_z^2 + (p_x + B*y)^2 + p_y^2)/2 + z^4 + z^2*(p_x + B*y) + z*p_y"
    result = scanned(source, degree=1, **BARE)
    assert [(b.status, b.remaining_order, b.solved) for b in result] == [
        ("partial", 2, {}),
        ("integrable", 0, {"B": 0}),
    ]
    assert not any(integral.has(sp.Symbol("B")) for integral in result["B1"].first_integrals)


def test_lagranges_top_is_integrable_by_jacobis_multiplier():
    top = "p' = q*r/2 + v; q' = -p*r/2 - u; r' = 0; u' = r*v - q*w; v' = p*w - r*u; w' = q*u - p*v"
    result = paramscan.solve(top, degree=2, jobs=1, **BARE)
    assert_conserved_and_independent(result)
    (branch,) = result.branches
    assert (branch.status, len(branch.first_integrals), branch.remaining_order) == ("integrable", 4, 0)
    assert_is_a_multiplier(result, branch)


def test_lorenzs_remaining_orders():
    result = scanned(LORENZ, "sigma")
    assert [branch.remaining_order for branch in result] == [2, *[2] * 6, 0]
    assert_is_a_multiplier(result, result["B7"])


def test_a_planar_multiplier_gives_an_integral_along_a_path(tmp_path):
    result = scanned(RICCATI, **BARE)
    branch = row_at(result, b="-1/16")
    assert (branch.status, branch.remaining_order, branch.local_integrals) == ("integrable", 0, (0,))
    assert_is_a_multiplier(result, branch)
    field = sp.lambdify(
        result.equation.variables, [f.subs("b", sp.Rational(-1, 16)) for f in result.equation.field]
    )
    orbit = solve_ivp(lambda t, state: field(t, *state), (0, 1), (1, 4), rtol=1e-11, atol=1e-11)
    integral = result.to_numpy(branch.id)
    assert np.ptp(integral(orbit.t, *orbit.y)) < 1e-6 < abs(integral(0, 1, 4) - integral(0, 0.5, 4))
    assert result.at(b="-1/16")[-1].status == "integrable"
    result.save(tmp_path)
    assert paramscan.load(tmp_path) == result


def test_an_endless_list_is_called_so():
    (note,) = scanned(RICCATI, **BARE).notes
    assert "may go on" in note and "16*b + 25 = 0" in note


def test_a_second_integral_that_closes_on_one_set():
    result = scanned("H'' - 2*H'^2/H + H*H' + c*H^3 = 0", degree=3, **BARE)
    assert any(integral.has(sp.Ei) for integral in row_at(result, c=0).first_integrals)


def test_a_rational_integral_raises_no_false_alarm():
    assert scanned("H'' - H'^2/H + H*H' = 0", degree=3, **BARE).complete


@pytest.mark.parametrize(
    ("source", "cap", "stage"),
    [
        (LORENZ, "SET_TERMS", "darboux"),
        (LORENZ, "CHART", "darboux"),
        (LORENZ, "INTEGRAL_UNKNOWNS", "exponent"),
        (TWO_PLANES, "MEETINGS", "meeting"),
        ("x'' + a*x'/t + t^m*x^n = 0", "SHAPE_MONOMIALS", "own terms"),
    ],
)
def test_no_cap_shrinks_a_search_without_a_gap(source, cap, stage, monkeypatch):
    monkeypatch.setattr(f"paramscan.budgets.{cap}", 1 if cap != "MEETINGS" else 0)
    result = paramscan.scan(source, degree=1 if stage == "own terms" else 3, jobs=1, **BARE)
    search, saved = result.search, json.loads(result.to_json())["search"]
    gaps = [gap for gap in search.gaps if gap.stage == stage]
    assert (
        gaps
        and {"stage": stage, "degree": gaps[0].degree}.items()
        <= saved["gaps"][search.gaps.index(gaps[0])].items()
    )
    assert not search.own_terms if stage == "own terms" else search.darboux_degree < gaps[0].degree
    assert "Not finished: " in repr(result)
    row = next(csv.DictReader(io.StringIO(result.to_csv())))
    assert (int(row["degree"]), int(row["darboux_degree"])) == (result.degree, search.darboux_degree)
    assert paramscan.Result.from_json(result.to_json()) == result


def test_a_root_that_cannot_be_named_is_a_gap():
    result = paramscan.solve("x'''' = x' - 2*x", jobs=1, **BARE)
    assert [gap.stage for gap in result.search.gaps] == ["algebraic coefficients"]


def test_the_self_check_sees_a_lost_meeting(monkeypatch):
    assert count_at(scanned(TWO_PLANES, degree=1, **BARE), a=0, b=0, c="7/3") == 1
    monkeypatch.setattr(MeetingSearch, "review", lambda *_: None)
    result = paramscan.scan(TWO_PLANES, degree=1, jobs=1, **BARE)
    assert not result.complete and "finds 1 first integrals" in result.search.disagreements[0]


def test_the_self_check_sees_a_lost_exponential_factor(monkeypatch):
    monkeypatch.setattr(DarbouxSearch, "review", lambda *_: None)
    result = paramscan.scan("x' = x*z; y' = y*z + x + a; z' = 1 + x - y^2", degree=2, jobs=1, **BARE)
    assert not result.complete and "a = 0" in result.search.disagreements[0]
