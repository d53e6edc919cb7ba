"""Special solutions, checked in plain SymPy."""

import random

import pandas as pd
import pytest
import sympy as sp
from helpers import HELMHOLTZ, cancels, lies_on, point_of, run, scanned

import paramscan
from paramscan.output.report.verify import verify_special

NAGUMO = "u'' + c*u' + u*(1 - u)*(u - a) = 0"
a, c, t, u, C1 = sp.symbols("a c t u C1")


def assert_true_special_rows(result):
    x, y, z = result.equation.variables
    place = {x: sp.Rational(3, 7), C1: sp.Rational(2, 9)}
    for row in result.special:
        assert lies_on(row, row.witness)
        phi, q = (expr.xreplace(point_of(row.witness)) for expr in (result.equation.rhs, row.invariant))
        state = place | {y: sp.Rational(5, 11)}
        for root in sp.Poly(q.xreplace(state), z).nroots(n=50, maxsteps=500):
            terms = (q.diff(x), z * q.diff(y), phi * q.diff(z))
            assert cancels(
                [part for term in terms for part in sp.Add.make_args(sp.expand(term))], state | {z: root}
            )
        for formula in (solution.rhs.xreplace(point_of(row.witness)) for solution in row.solutions):
            along = {y: formula, z: formula.diff(x)}
            assert cancels([formula.diff(x, 2), -phi.xreplace(along)], place)
            assert cancels([term.xreplace(along) for term in sp.Add.make_args(sp.expand(q))], place)


@pytest.mark.parametrize(
    ("equation", "nonzero"),
    [
        (NAGUMO, ""),
        (HELMHOLTZ, "c"),
        ("x'' + w^2*sin(x) = 0", "w"),
        ("u'' = a*u + b*u^3 + c*u^5", "c"),
        ("y'' + 2*y'/x + y^5 = 0", ""),
        ("y'' = 2*y^3 + x*y + a", ""),
    ],
)
def test_each_invariant_is_kept_and_each_solution_lies_on_it(equation, nonzero):
    result = scanned(equation, nonzero)
    assert result.complete and any(row.solutions for row in result.special)
    assert_true_special_rows(result)


def test_nagumo_has_a_front_between_each_pair_of_equilibria():
    fronts = {
        frozenset(row.joins): row.conditions[0]
        for row in scanned(NAGUMO).special
        if row.kind == "front" and row.dimension == 1
    }
    speeds = {(0, 1): 2 * a - 1, (0, a): a - 2, (1, a): a + 1}
    assert len(fronts) == 3
    for ends, speed in speeds.items():
        assert sp.cancel(fronts[frozenset(map(sp.S, ends))] / (2 * c**2 - speed**2)).is_number


@pytest.mark.parametrize("value", ["-3", "-1/2", "1/4", "3/4", "3/2", "3"])
def test_nagumo_has_one_pulse_and_it_is_bounded(value):
    (pulse,) = scanned(NAGUMO).at(a=value, c=0).special
    profile = pulse.solutions[0].rhs.xreplace({C1: 0})
    rests = [0, 1, sp.Rational(value)]
    assert all(
        min(rests) <= profile.xreplace({t: sp.Rational(j, 8)}).evalf() <= max(rests) for j in range(60)
    )
    assert abs((profile.xreplace({t: 200}) - pulse.joins[0]).evalf()) < 1e-20


@pytest.mark.parametrize("seed", range(4))
def test_a_planted_front_is_found(seed):
    rng = random.Random(seed)
    low, high, rate, slope = *rng.sample(range(-3, 4), 2), rng.choice([1, 2, -3]), rng.choice([0, 1, 5])
    speed, planted = rate * (u - low) * (u - high), sp.Rational(rng.randrange(1, 9), 3)
    force = sp.expand(speed * (speed.diff(u) + planted + slope * u))
    result = scanned(f"u'' + (c + {slope}*u)*u' = {force}")
    assert_true_special_rows(result)
    assert {low, high} in [set(row.joins) for row in result.at(c=planted).special]


def test_a_curve_may_have_a_generator_in_its_cofactor_but_lies_on_no_branch_point():
    result = scanned("x'' = (x' - 1)*(x + sqrt(1 - x'^2)) + (x' + 1)*(x' - 1)*x", degree=1)
    assert result.complete and not result.special
    result = scanned("x'' = (x' - 2)*(x + t*sqrt(1 + x'^2))", degree=1)
    assert result.complete and [str(row.invariant) for row in result.special] == ["x_t - 2"]


def test_a_curve_is_checked_with_the_exponents_of_its_branch():
    result = scanned("x'' + a*x'^n + b = 0")
    assert result.complete and {row.solved.get("n") for row in result.special} >= {-1, 2}
    assert_true_special_rows(result)


def test_painleve_ii_has_its_airy_solutions_and_stays_none():
    result = scanned("y'' = 2*y^3 + x*y + a")
    assert [branch.status for branch in result] == ["none"]
    airy = {row.solved["a"] for row in result.special if row.solutions and row.solutions[0].has(sp.airyai)}
    assert airy >= {sp.S.Half, -sp.S.Half}


def test_a_centre_and_a_coordinate_plane_are_not_special():
    assert scanned("x'' + x + x^3 = 0").special == ()
    planes = scanned("x' = x*(a - y); y' = y*(x - 1)", "a").special
    assert all(row.invariant.is_Add for row in planes)


def test_the_tables_add_no_row_and_can_be_turned_off():
    both, neither = scanned(HELMHOLTZ, "c"), scanned(HELMHOLTZ, "c", special=False, painleve=False)
    assert neither.special is None and neither.painleve is None
    assert both.to_csv() == neither.to_csv()
    printed = run("scan", HELMHOLTZ, "--nonzero", "c", "--no-special").stdout
    assert "Special solutions" not in printed and "Painlev" in printed


def test_the_tables_are_saved_exported_and_drawn(tmp_path):
    result = scanned(NAGUMO)
    result.save(tmp_path)
    assert paramscan.load(tmp_path) == result
    assert list(pd.read_csv(tmp_path / "special.csv")["id"]) == [row.id for row in result.special]
    assert list(result.to_frame("painleve")["outcome"]) == ["passes"] * 4 + ["fails"]
    for show, kinds in (((), {"B"}), (("special", "painleve"), {"B", "S", "P"})):
        assert {
            line.get_gid()[0] for line in result.plot("a", "c", show=show).lines if line.get_gid()
        } == kinds


def test_the_notebooks_check_rejects_a_false_invariant_and_a_false_solution():
    row = {
        "id": "S1",
        "witness": {},
        "invariant": "v - 1 + x**2",
        "solutions": [{"lhs": "x", "rhs": "tanh(t + C1)"}],
    }
    arguments = (["t", "x", "v"], [], ["v", "2*x**3 - 2*x"])
    assert verify_special(*arguments, [row]) == ["S1: invariant, and solved to 30 digits"]
    with pytest.raises(AssertionError, match="not invariant"):
        verify_special(*arguments, [row | {"invariant": "v - 2 + x**2"}])
    with pytest.raises(AssertionError, match="not a solution"):
        verify_special(*arguments, [row | {"solutions": [{"lhs": "x", "rhs": "tanh(2*t)"}]}])
