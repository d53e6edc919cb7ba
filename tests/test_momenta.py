"""Integrals by their degree in the momenta: published tables, planted potentials, and how they read."""

import json
import random

import pytest
import sympy as sp
from helpers import LORENZ, assert_conserved_and_independent, count_at, lies_on, run, scanned

import paramscan
from paramscan.algebra.rings.fields import Field
from paramscan.algebra.rings.partial_fractions import partial_fractions

KINETIC = "H = (px^2 + py^2)/2 + "
QUARTIC = KINETIC + "x^4 + b*x^2*y^2 + c*y^4"
TOP = "A*p' = (A - 1)*q*r; A*q' = (1 - A)*r*p + w; r' = -v; u' = r*v - q*w; v' = p*w - r*u; w' = q*u - p*v"
x, y, px, py = sp.symbols("x y px py")


def quick(source, nonzero="", **options):
    """Without the charts and tables that these tests do not read."""
    result = scanned(source, nonzero, degree=1, painleve=False, special=False, **options)
    assert result.complete
    assert_conserved_and_independent(result)
    return result


def integrable_points(result, *names):
    rows = (branch for branch in result if branch.status == "integrable" and branch.parents == ("B0",))
    return {tuple(str(row.solved.get(name, name)) for name in names) for row in rows}


def row_at(result, **values):
    return min((branch for branch in result if lies_on(branch, values)), key=lambda branch: branch.dimension)


def test_the_quartic_potentials_are_those_of_the_table():
    result = quick(QUARTIC)
    points = {("2", "1"), ("6", "1"), ("12", "16"), ("6", "8"), ("3/4", "1/16"), ("3/4", "1/8")}
    assert integrable_points(result, "b", "c") == {("0", "c"), *points}
    assert (result.search.momentum_degree, result.search.position_degree) == (6, None)
    energy = (px**2 + py**2) / 2 + x**4 + 12 * x**2 * y**2 + 16 * y**4
    first, second = row_at(result, b=12, c=16).first_integrals
    assert first == energy and second == px * (x * py - y * px) + 4 * x**2 * y * (x**2 + 2 * y**2)


def test_the_bound_decides_which_of_holts_potentials_are_found():
    source = KINETIC + "(c*x^2 + y^2 + d)/x^(2/3)"
    assert integrable_points(quick(source), "c") == {("3/4",), ("9/2",), ("12",)}
    lowered = quick(source, momentum_degree=3)
    assert integrable_points(lowered, "c") == {("3/4",)} and lowered.search.momentum_degree == 3


def test_a_coupled_mass_matrix_gives_the_root_systems():
    result = quick("H = px^2/2 + b*px*py + c*py^2/2 + exp(x) + exp(y)", "c - b^2")
    cartan = {("-1/2", "1"), ("-1", "2"), ("-1/2", "1/2"), ("-3/2", "3"), ("-1/2", "1/3")}
    assert integrable_points(result, "b", "c") == {("0", "c"), *cartan}


@pytest.mark.parametrize(
    "source",
    [
        "x'' = -2*x*y; y'' = -x^2 - e*y^2",
        "x' = u; u' = -2*x*y; y' = v; v' = -x^2 - e*y^2",
        "L = (x'^2 + y'^2)/2 - x^2*y - e*y^3/3",
    ],
)
def test_newton_and_lagrange_get_the_same_search(source):
    result = quick(source, momentum_degree=4)
    assert integrable_points(result, "e") == {("1",), ("6",), ("16",)}
    momenta = [v for v in result.equation.state if v.name not in "xy"]
    for branch in result:
        assert all(branch.first_integrals[0].diff(p, 2) == 1 for p in momenta)


def test_kepler_in_a_field_separates_in_the_coordinates_that_are_named():
    result = quick(KINETIC + "F*x + a*(x^2 + y^2) - 1/sqrt(x^2 + y^2)", momentum_degree=2)
    assert result.branches[0].separates_in == ("elliptic",) and not result.branches[0].superintegrable
    kepler = row_at(result, F=0, a=0)
    assert kepler.separates_in == ("polar", "parabolic") and kepler.superintegrable
    again = paramscan.Result.from_json(result.to_json())
    assert again[kepler.id].separates_in == kepler.separates_in and again[kepler.id].superintegrable
    assert result.to_frame()["superintegrable"].sum() == 1


def planted(rng, web):
    """A potential that separates, from Stäckel's form with random functions of the two coordinates."""
    a, b, c = (rng.choice([-3, -2, -1, 1, 2, 3]) for _ in range(3))
    r = sp.sqrt(x**2 + y**2)
    if web == "Cartesian":
        slope = rng.choice([1, 2, 3])
        return a * sp.exp(x + slope * y) + b * (slope * x - y) ** 3 + c * (x + slope * y) ** 2
    if web == "polar":
        return a * r**4 + b / x**2 + c * x / r**3
    if web == "parabolic":
        return a * (x**3 + x * y**2 / 2) + b / r + c / y**2
    return a * (r**4 + b * x**2) + c / x**2


@pytest.mark.parametrize("web", ["Cartesian", "polar", "parabolic", "elliptic"])
@pytest.mark.parametrize("seed", range(2))
def test_a_planted_separable_potential_is_found_where_its_spoiler_vanishes(web, seed):
    source = f"{KINETIC}{planted(random.Random(seed), web)} + e*x^2*y^5"
    result = quick(source, momentum_degree=2)
    assert result.branches[0].status == "partial" and row_at(result, e=0).separates_in == (web,)


@pytest.mark.parametrize(
    ("source", "values"),
    [
        ("H = px*py + x^3 + x*y + b*y^2", {"b": 0}),
        (KINETIC + "(x^2 + a*y^2)^(-2/3)", {"a": -1}),
        (KINETIC + "log(x^2 + q*y^2 + 1)", {"q": 1}),
        ("H = ((px + y)^2 + (py - x)^2)/2 + x^4 + b*x^2*y^2 + y^4", {"b": 2}),
        ("H = (px^2 + py^2 + pz^2)/2 + (x^2 + y^2)^2 + b*z^2*(x^2 + y^2) + 16*z^4", {"b": 12}),
        ("H = (px^2 + m*py^2 + pz^2)/2 + exp(x - y) + exp(y - z) + exp(z - x)", {"m": 1}),
        ("x'' = a*y - 1/sqrt(1 + x^2); y'' = a*x - y^3", {"a": 0}),
    ],
)
def test_indefinite_magnetic_spatial_and_transcendental_cases(source, values):
    result = quick(source, momentum_degree=3)
    assert result.branches[0].status == "partial" and row_at(result, **values).status == "integrable"
    assert result.search.momentum_degree == 3


def test_the_swinging_atwood_machine_needs_half_the_angle():
    result = quick("L = (1 + mu)*r'^2/2 + r^2*theta'^2/2 - r*(mu - cos(theta))", "mu + 1", momentum_degree=2)
    assert integrable_points(result, "mu") == {("0",), ("3",)} and result.search.position_degree == 4
    assert row_at(result, mu=3).first_integrals[1].has(sp.cos(sp.Symbol("theta") / 2))


def test_a_cyclic_angle_may_enter_an_integral():
    result = quick("H = (p_r^2 + p_theta^2/r^2)/2 - 1/r + a*r^2", momentum_degree=2)
    assert row_at(result, a=0).superintegrable and count_at(result, a=1) == 2


def test_a_potentials_own_terms_are_kept():
    (branch,) = paramscan.solve(KINETIC + "1/cosh(x)^2 + y^4", degree=1, momentum_degree=2, jobs=1)
    assert branch.first_integrals[1] in (px**2 / 2 + 1 / sp.cosh(x) ** 2, py**2 / 2 + y**4)


def test_kovalevskayas_integral_is_a_sum_of_two_squares():
    result = quick(TOP, "A")
    assert integrable_points(result, "A") == {("1",), ("2",)} and result.search.momentum_degree == 4
    p, q, r, u, v = sp.symbols("p q r u v")
    energy, *_, last = row_at(result, A=2).first_integrals
    assert energy == p**2 + q**2 + r**2 / 2 + u and last == (p**2 - q**2 - u) ** 2 + (2 * p * q - v) ** 2


def test_the_free_top_lists_its_energy_and_its_angular_momentum():
    result = paramscan.solve("A*p' = (B - C)*q*r; B*q' = (C - A)*r*p; C*r' = (A - B)*p*q", jobs=1)
    terms = list(zip(sp.symbols("A B C"), sp.symbols("p q r")))
    expected = (sum(m * w**2 for m, w in terms) / 2, sum((m * w) ** 2 for m, w in terms))
    assert result.branches[0].first_integrals == expected


def test_a_degree_that_is_out_of_reach_is_a_gap(monkeypatch):
    monkeypatch.setattr("paramscan.budgets.KILLING_TENSORS", 6)
    result = paramscan.scan(KINETIC + "x^4 + b*x^2*y^2 + 8*y^4", degree=1, painleve=False, jobs=1)
    assert result.search.momentum_degree == 2 and result.search.darboux_degree == 1
    assert [(gap.stage, gap.degree) for gap in result.search.gaps] == [("momenta", 3)]
    assert count_at(result, b=6) == 1


def test_a_multiple_balance_does_not_hide_a_set_that_passes_the_painleve_test():
    result = scanned("x' = -y + a*x^2 + b*x*y - a*y^2; y' = x + 2*c*x*y", "a", degree=1, special=False)
    assert any(lies_on(case, {"a": 1, "b": 0, "c": 1}) for case in result.painleve.cases)


@pytest.mark.parametrize(
    ("source", "order", "cause"),
    [
        (LORENZ, 2, "has none"),
        ("x'' + x^3 = 0", 2, "has none"),
        (QUARTIC, 11, "above the limit of 10"),
        (QUARTIC, 0, "at least 1"),
    ],
)
def test_a_bad_momentum_degree_is_refused(source, order, cause):
    done = run("scan", source, "--momentum-degree", order)
    assert done.returncode == 2 and cause in done.stderr and "Traceback" not in done.stderr


def test_the_result_is_the_same_for_any_number_of_workers():
    flags = ("scan", QUARTIC, "--momentum-degree", 4, "--degree", 2, "--format", "json", "--jobs")
    one, two = (run(*flags, jobs).stdout for jobs in (1, 2))
    assert one == two and json.loads(one)["search"]["momentum_degree"] == 4


@pytest.mark.parametrize("seed", range(5))
def test_partial_fractions_add_up_and_keep_their_poles_apart(seed):
    rng, field = random.Random(seed), Field(("a",), (), ("v0", "v1", "v2"))
    u, v, w, a = map(field, ("v0", "v1", "v2", "a"))
    terms = [(a * rng.randint(1, 5) + u) / pole**2 for pole in (u - v + 1, v - w, u + w * rng.randint(1, 3))]
    parts = partial_fractions(total := sum(terms, u * v))
    assert not sum(parts, -total) and len(parts) == 4
