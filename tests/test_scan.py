"""Scans list the known integrable cases, and nothing false."""

import random

import networkx as nx
import pytest
import sympy as sp
from helpers import (
    DUFFING,
    DVDP,
    HELMHOLTZ,
    assert_true_rows,
    equation_with_integral,
    integrable_at,
    lies_on,
    scanned,
    typed,
)

import paramscan
from paramscan import budgets
from paramscan.cli import main
from paramscan.search import charts, leaves
from paramscan.search.sigma.over_parameters import SigmaSearch
from paramscan.strata import walk
from paramscan.strata.atlas import Atlas
from paramscan.strata.site import Site

# Equation, non-zero parameters, integrable points, points that are not.
FAMILIES = [
    (HELMHOLTZ, "c", ["a=5 b=6 c=2", "a=5 b=-6 c=2", "a=0 b=3 c=1"], ["a=5 b=7 c=2", "a=1 b=0 c=1"]),
    (DUFFING, "c", ["a=3 b=2 c=1"], ["a=3 b=1 c=1"]),
    ("x'' + a*x' + b*x + c*x^3 = f*cos(w*t)", "c,f,w", [], ["a=3 b=2 c=1 f=1 w=1", "a=0 b=1 c=1 f=1 w=1"]),
    (
        "x'' + a*x' + b*x + c*x^3 = f*cos(w*t)",
        "c",
        ["a=3 b=2 c=1 f=0 w=1", "a=0 b=1 c=1 f=2 w=0"],
        ["a=3 b=2 c=1 f=1 w=0"],
    ),
    ("x'' - m*(1 - x^2)*x' + k*x = 0", "m,k", [], ["m=1 k=1"]),
    ("y'' + (d - 1)*y'/x + k*y^5 = 0", "k", ["d=3 k=1", "d=7/3 k=2", "d=1 k=1"], ["d=5 k=1"]),
    ("y*y'' + y'^2 + x*y' + b*y = 0", "", ["b=1", "b=2", "b=4"], ["b=3"]),
    ("x'' + a*x' + b*x + c*x^2 = f*exp(k*t)", "c,f,k", ["a=5 b=6 c=1 f=1 k=-4"], ["a=5 b=6 c=1 f=1 k=1"]),
    ("x'' + (3 + x^2)*x' + c*x + x^3 = f*sin(t + p) + cos(2*t)", "f", ["c=0 f=1 p=1"], ["c=1 f=1 p=1"]),
    ("q'' + b*q' + k*sin(q) = g", "k", ["b=0 k=1 g=2"], ["b=1 k=1 g=2"]),
    ("u'' + a*u' = c*exp(u) - b", "c", ["a=1 b=2 c=1"], ["a=1 b=1 c=1"]),
    ("y'' + a*y' + b*y + c*y^(3/2) = 0", "c", ["a=9 b=20 c=1"], ["a=9 b=21 c=1"]),
    ("u'' + c*u' + u*(1 - u)*(u + 1) = 0", "", ["c=3/sqrt(2)", "c=0"], ["c=2"]),
    ("x'' + a*x' + sqrt(2)*x + x^3 = 0", "", ["a=3/2**(1/4)"], ["a=3"]),
    ("m*x'' + a*x' + b*x + x^3 = 0", "", ["m=2 a=3 b=1"], ["m=1 a=3 b=1"]),
]


def values(text):
    return dict(pair.split("=") for pair in text.split())


@pytest.mark.parametrize(("equation", "nonzero", "on", "off"), FAMILIES)
def test_known_cases(equation, nonzero, on, off):
    result = scanned(equation, nonzero)
    assert result.complete
    assert result.search.checked_points and not result.search.disagreements
    assert_true_rows(result)
    assert all(integrable_at(result, **values(point)) for point in on)
    assert not any(integrable_at(result, **values(point)) for point in off)
    assert len({branch.conditions for branch in result.branches}) == len(result.branches)


def test_helmholtz_has_its_four_branches_and_the_energy():
    result = scanned(HELMHOLTZ, "c")
    a, b, c, y, z = sp.symbols("a b c y y_x")
    assert result.branches[0].status == "symmetry" and not result.branches[0].conditions
    assert [branch.solved for branch in result.branches[1:]] == [
        {"a": 0},
        {"b": -6 * a**2 / 25},
        {"b": 6 * a**2 / 25},
        {"a": 0, "b": 0},
    ]
    assert result["B1"].first_integrals == (z**2 / 2 - b * y**2 / 2 + c * y**3 / 3,)
    assert nx.ancestors(result.graph, "B4") == {"B0", "B1", "B2", "B3"}


def test_both_of_the_papers_cases_lie_on_one_real_branch():
    result = scanned(DVDP, "f,omega")
    assert_true_rows(result)
    (branch,) = [branch for branch in result.branches if branch.status == "integrable"]
    assert lies_on(branch, values("alpha=3 beta=3 gamma=-5/3 epsilon=5/2"))
    assert lies_on(branch, values("alpha=0 beta=0 gamma=-10/3 epsilon=10/3"))
    assert not lies_on(branch, values("alpha=1 beta=1 gamma=0 epsilon=0"))
    assert branch.dimension == 4 and branch.real
    assert not branch.first_integrals[0].has(sp.I)
    assert sp.Ge(sp.Abs(sp.Symbol("epsilon")), 2) in branch.ranges


def test_a_linear_family_gets_its_integrals_and_its_resonance():
    result = scanned("x'' + a*x' + b*x = f*cos(w*t)", "f,w")
    assert_true_rows(result)
    assert result.branches[0].status == "linear" and len(result.branches[0].first_integrals) == 2
    assert len(result.at(a=0, b=4, f=1, w=2).first_integrals) == 2
    assert result.at(a=2, b=1, f=1, w=2).first_integrals


def test_a_linear_locus_is_listed_once():
    result = scanned(HELMHOLTZ)
    (linear,) = [
        branch for branch in result.branches if lies_on(branch, values("a=1 b=7 c=0")) and branch.conditions
    ]
    assert linear.status == "linear"
    assert not nx.descendants(result.graph, linear.id)


def test_a_pole_of_a_formula_is_a_branch_with_its_own():
    result = scanned("y*y'' + a*y'^2 + y^2 = 0", degree=1)
    assert_true_rows(result)
    assert all(len(result.at(a=a).first_integrals) == 2 for a in (-1, 1, 2, 5))


def test_a_vanishing_leading_coefficient_is_left_out_and_said_so():
    result = scanned("m*x'' + a*x' + b*x + x^3 = 0")
    assert sp.Symbol("m") in result.nonzero
    assert any("m = 0" in note for note in result.notes)


def test_complex_branches_are_flagged_and_integrated_on_request():
    equation = "x'' + a*x' - x + x^3 = 0"
    (folded,) = [branch for branch in scanned(equation).branches if branch.real is False]
    assert lies_on(folded, {"a": "3*I/sqrt(2)"}) and not folded.first_integrals
    assert "no real point" in repr(scanned(equation))
    result = scanned(equation, complex=True)
    assert_true_rows(result)
    assert result[folded.id].first_integrals


def test_sign_assumptions_drop_branches_and_steer_witnesses():
    result = scanned(HELMHOLTZ, assume=("c < 0", "b > 0"))
    assert_true_rows(result)
    assert integrable_at(result, a=5, b=6, c=-1) and not integrable_at(result, a=5, b=-6, c=-1)
    assert all(branch.witness["c"] < 0 < branch.witness["b"] for branch in result.branches)


def test_a_cubic_root_becomes_an_auxiliary():
    result = scanned("x'' + 3*x*x' + x^3 + a*x + b = 0", degree=1)
    assert_true_rows(result)
    assert result.branches[0].auxiliary and len(result.branches[0].first_integrals) == 2


def test_at_specialises_or_points_to_the_nearest_case():
    result = scanned(HELMHOLTZ, "c")
    x, y, z = result.equation.variables
    (integral,) = result.at(a=5, b=6, c=1).first_integrals
    assert sp.expand(integral.diff(x) + z * integral.diff(y) + (5 * z + 6 * y - y**2) * integral.diff(z)) == 0
    answer = result.at(a=5, b=6.5, c=1)
    nearest = answer.nearest[0]
    assert [branch.id for branch in answer] == ["B0"] and nearest.numerical
    assert nearest.values["b"] == pytest.approx(0.24 * nearest.values["a"] ** 2)
    assert nearest.distance == pytest.approx(
        min(((a / 1e3 - 5) ** 2 + (0.24e-6 * a * a - 6.5) ** 2) ** 0.5 for a in range(9000)), 1e-4
    )
    for point, cause in (({"a": 1}, "missing: b, c"), ({"a": 1, "b": 1, "c": 0}, "not scanned")):
        with pytest.raises(paramscan.InputError, match=cause):
            result.at(**point)


def test_at_gives_real_integrals_where_a_root_turns_imaginary():
    integrals = scanned("x'' + a*x' + b*x = 0").at(a=2, b=5).first_integrals
    assert len(integrals) == 2 and not any(integral.has(sp.I) for integral in integrals)


def test_the_self_check_reports_a_search_that_lost_a_sigma(monkeypatch, capsys):
    monkeypatch.setattr(SigmaSearch, "charts", lambda *_: [])
    assert main(["scan", DUFFING, "--nonzero", "c"]) == 3
    assert "DISAGREES" in capsys.readouterr().out


@pytest.mark.parametrize("equation", [HELMHOLTZ, "x'' + a*x' + 7*x + c*x^3 = 0"])
def test_the_self_check_sees_a_row_that_the_search_never_met(equation, monkeypatch):
    """Only the generic solutions are let through. No small rational point lies on 2a² = 63."""
    site = Atlas.site

    def only_the_whole_space(self, variety, point):
        is_whole = variety.key == self.survey.case.locus.variety.key
        return site(self, variety, point) if is_whole else Site(variety, None, point)

    monkeypatch.setattr(Atlas, "site", only_the_whole_space)
    assert len(paramscan.scan(equation, nonzero="c", special=False).branches) > 2, "the Painlevé test's check"
    result = paramscan.scan(equation, nonzero="c", special=False, painleve=False)
    assert len(result.branches) == 1 and result.search.disagreements and not result.complete


def test_the_self_check_sees_a_row_that_was_dropped(monkeypatch):
    rule = walk.is_a_row
    monkeypatch.setattr(
        walk, "is_a_row", lambda site, *rest: site.variety.dimension > 1 and rule(site, *rest)
    )
    result = paramscan.scan(HELMHOLTZ, nonzero="c")
    assert len(result.branches) == 4 and not result.complete
    assert "continuous family" in result.search.disagreements[0]


def test_a_cubic_root_over_a_square_root():
    result = scanned("2*u*u'' + 2*u'^2 + a*u^3*u' + u^6 + sqrt(2)*u^2 + 1 = 0")
    assert result.complete
    assert_true_rows(result)
    assert integrable_at(result, a=6) and integrable_at(result, a=-6)


@pytest.mark.parametrize("size", ["1.05e-34", "3e-150", "7e60"])
def test_the_size_of_a_constant_changes_no_row(size):
    result = scanned(f"x'' + {size}*a*x' + b*x + c*x^2 = 0", "c")
    assert result.complete
    assert [len(branch.sigmas) for branch in result.branches] == [1, 1, 2, 2, 3]


@pytest.mark.parametrize(
    ("damping", "stiffness", "assumed"),
    [
        ("log(8)", "log(2)*log(4)", False),
        ("3*log(6)", "2*(log(4/3) + log(9/2))^2", True),
        ("3*2^pi", "2*4^pi", True),
        ("3*cos(pi/9)", "2*(4*cos(pi/9)^3 - 1/2)^2/9", False),
    ],
)
def test_related_constants_are_recognised(damping, stiffness, assumed):
    result = scanned(f"x'' + {damping}*x' + {stiffness}*x + c*x^3 = 0", "c")
    assert_true_rows(result)
    assert result.complete and result.branches[0].status == "integrable"
    assert any("assumed" in note for note in result.notes) == assumed


@pytest.mark.parametrize(
    ("equation", "solved"),
    [("x'' + (x^2 - a)*x' + (x^2 - b)*x = 0", {"a": -4, "b": -3})],
)
def test_a_symmetry_that_turns_local_is_a_row(equation, solved):
    result = scanned(equation)
    (branch,) = [branch for branch in result.branches if branch.solved == solved]
    assert result.complete and branch.solution is not None
    assert [symmetry.kind for symmetry in branch.symmetries] == ["point", "point"]
    assert paramscan.solve(equation, set=solved).complete


def test_a_narrow_interval_has_its_witnesses():
    result = scanned("x'' + a*x' + c*x + x^3 = 0", assume=("1 < c < 1 + 1e-40",))
    assert result.complete and len(result.branches) == 3
    assert all(0 < (branch.witness["c"] - 1) * 10**40 < 1 for branch in result.branches)


def test_a_stalled_chart_costs_no_cheap_row_and_lowers_the_bound(monkeypatch):
    monkeypatch.setattr(charts, "search_chart", stalls_at_the_velocity)
    result = paramscan.scan(DUFFING, nonzero="c")
    assert not result.complete and result.search.sigma_degree == 0
    assert result.branches[0].status == "symmetry" and integrable_at(result, a=0, b=1, c=1)
    assert "up to degree 0 (of 2 asked for)" in repr(result)
    assert [(gap.conditions, gap.stage, gap.degree) for gap in result.search.gaps] == [((), "sigma", 1)]


def stalls_at_the_velocity(family, region, chart, avoid, most_conditions, effort):
    if chart.kind == "sigma" and chart.q[-1] == (0, 0, 1):
        if effort.scope == "parts":
            raise MemoryError
        budgets.fall_short()
        return []
    return leaves.search_chart(family, region, chart, avoid, most_conditions, effort)


@pytest.mark.parametrize("seed", range(8))
def test_a_planted_point_is_found(seed):
    rng = random.Random(seed)
    x, y, z = sp.symbols("x y z")
    phi = sp.S.Zero
    while sp.count_ops(phi) > 14 or len(sp.Add.make_args(sp.expand(sp.numer(phi)))) < 2:
        phi = equation_with_integral(rng, rng.choice(["quotient", "exponential"]))
    top = sp.Poly(sp.numer(phi), x, y, z).as_dict()
    freed = dict(zip(rng.sample(sorted(top), 2), sp.symbols("a b")))
    family = sp.Poly.from_dict({**top, **freed}, x, y, z).as_expr() / sp.denom(phi)
    result = paramscan.scan(typed(family), degree=2, time_limit=120)
    assert result.complete
    assert_true_rows(result)
    assert result.at(**{symbol.name: top[monomial] for monomial, symbol in freed.items()}).first_integrals


@pytest.mark.parametrize(
    ("equation", "quantity", "on", "off"),
    [
        (DUFFING, "x'^2/2 + b*x^2/2 + c*x^4/4", "a=0 b=1 c=2", "a=1 b=1 c=2"),
        (DUFFING, "exp(k*t)*((x' + m*x)^2 + c*x^4/2)", "a=3 b=2 c=1", "a=3 b=1 c=1"),
        ("x'' + a*x' = exp(b*t)", "x' + m*x + n*exp(k*t) + p*t", "a=2 b=5", None),
        ("y'' + (d - 1)*y'/x + y^5 = 0", "x^n*(y'^2 + y*y'/x + y^6/3)", "d=3", "d=2"),
    ],
)
def test_conserved(equation, quantity, on, off):
    result = paramscan.conserved(equation, quantity)
    assert_true_rows(result)
    assert integrable_at(result, **values(on))
    assert off is None or not integrable_at(result, **values(off))
