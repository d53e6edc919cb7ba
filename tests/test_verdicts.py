"""No verdict may exclude a planted centre or a planted integrable potential, and each must say what is so."""

import copy
import io
import json
import random
from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction
from functools import cache
from itertools import combinations_with_replacement

import numpy as np
import pandas as pd
import pytest
import sympy as sp
from flint import fmpq
from helpers import HELMHOLTZ, LORENZ, lies_on, run, scanned

import paramscan
from paramscan import budgets
from paramscan.algebra.rings.fields import Field
from paramscan.output.report.verify_verdicts import Certificates
from paramscan.verdicts import liouville
from paramscan.verdicts.conserved import has_resonance
from paramscan.verdicts.morales_ramis import is_allowed, spectra

x, y, z, a, b = sp.symbols("x y z a b")
HENON_HEILES = "H = (px^2 + py^2)/2 + (A*x^2 + B*y^2)/2 + x^2*y - e*y^3/3"
BAUTIN = "x' = -y - l3*x^2 + (2*l2 + l5)*x*y + l6*y^2; y' = x + l2*x^2 + (2*l3 + l4)*x*y - l2*y^2"


@cache
def judged(equation, **values):
    """The verdicts need no search for integrals, and `solve` at degree 1 makes hardly any."""
    return paramscan.solve(
        equation, set=values, degree=1, special=False, painleve=False, jobs=1, time_limit=12
    )


def asked(result, question, **place):
    found = (verdict for verdict in result.verdicts if verdict.question == question)
    return [verdict for verdict in found if all(verdict.at[name] == place[name] for name in place)]


def planar(p, q):
    return f"x' = {sp.expand(p)}; y' = {sp.expand(q)}"


def recheck(result, change=lambda verdicts: None):
    document = json.loads(result.to_json())
    verdicts = copy.deepcopy(document["verdicts"])
    change(verdicts)
    names = {*document["equation"]["parameters"], *(name for v in verdicts for name in v["auxiliary"])}
    variables = [*map(str, result.equation.variables)]
    return [*map(Certificates(variables, sorted(names), document["equation"]["field"]).check, verdicts)]


def form(rng, degrees):
    terms = (x**j * y ** (degree - j) for degree in degrees for j in range(degree + 1))
    return sum(rng.randint(-2, 2) * term for term in terms)


def planted_centre(rng, kind):
    """A field with a centre at the origin."""
    if kind == "reversible":
        odd, even = form(rng, (1, 2)), form(rng, (2, 3))
        return -y * (1 + odd + odd.subs(y, -y)), x + even + even.subs(y, -y)
    if kind == "Hamiltonian":
        energy, unit = (x**2 + y**2) / 2 + form(rng, (3,)), 1 + form(rng, (1,))
        return -unit * energy.diff(y), unit * energy.diff(x)
    if kind == "Darboux":
        # The integral is (1 + x)·(1 + y)ᵐ·(1 − x − m·y + c·x²).
        m, c = rng.randint(1, 3), rng.choice([-1, -2])
        curves = {1 + x: 1, 1 + y: m, 1 - x - m * y + c * x**2: 1}
        rates = [
            sp.cancel(sp.prod(curves) * sum(n * f.diff(v) / f for f, n in curves.items())) for v in (x, y)
        ]
        return -rates[1], rates[0]
    inner = x**2 + rng.randint(1, 3) * x**3
    return y, -inner.diff(x) * (1 + rng.randint(1, 3) * y + rng.randint(1, 2) * inner * y)


@pytest.mark.parametrize("kind", ["reversible", "Hamiltonian", "Darboux", "Lienard"])
@pytest.mark.parametrize("seed", range(2))
def test_a_planted_centre_survives_with_a_proof(kind, seed):
    """It is sheared and moved, and lies at a = 2, b = −1 in a family of foci."""
    rng = random.Random(f"{kind}{seed}")
    p, q = planted_centre(rng, kind)
    p, q = p + (a - 2) * x**3, q + (b + 1) * (x * y + y**2)
    shear, x0 = rng.randint(-2, 2), rng.randint(-1, 1)
    moved = {x: x - x0 + shear * y}
    result = judged(planar((p - shear * q).subs(moved), q.subs(moved)))
    (verdict,) = (v for v in asked(result, "centre", x=x0, y=0) if v.resonance is None)
    through = [row for row in verdict.survivors if lies_on(row, {"a": 2, "b": -1})]
    assert through and all(row.proof and row.conditions for row in through)
    assert recheck(result)


def growth_per_turn(result, radius):
    """Of x on the positive x axis, by Runge and Kutta in the polar angle."""
    speeds = sp.lambdify(result.equation.state, result.equation.field)

    def slope(angle, r):
        c, s = np.cos(angle), np.sin(angle)
        p, q = speeds(r * c, r * s)
        return r * (c * p + s * q) / (c * q - s * p)

    r, step = radius, 2 * np.pi / 400
    for angle in np.arange(400) * step:
        k1 = slope(angle, r)
        k2 = slope(angle + step / 2, r + step * k1 / 2)
        k3 = slope(angle + step / 2, r + step * k2 / 2)
        r += step * (k1 + 2 * k2 + 2 * k3 + slope(angle + step, r + step * k3)) / 6
    return r - radius


@pytest.mark.parametrize("seed", range(5))
def test_a_weak_focus_has_the_order_and_stability_of_its_orbits(seed):
    rng = random.Random(seed)
    degrees = (2, 3) if seed % 2 else (4, 5)
    result = judged(planar(-2 * y + x + form(rng, degrees), 3 * x - y + form(rng, degrees)))
    (verdict,) = asked(result, "centre", x=0, y=0)
    near, far = (growth_per_turn(result, radius) for radius in (0.01, 0.02))
    assert not verdict.survivors and (near > 0) == (verdict.stability == "unstable")
    assert round(np.log2(far / near)) == 2 * verdict.focus_order + 1


def test_bautins_list_is_closed_and_has_his_four_sets():
    (verdict,) = asked(judged(BAUTIN), "centre", x=0, y=0)
    assert verdict.closed and [row.dimension for row in verdict.survivors] == [4, 3, 3, 2]
    l2, l3, l4, l5, l6 = symbols = sp.symbols("l2:7")
    published = [l5 * (l3 - l6), l2 * l4 * (l3 - l6) * (l4 + 5 * l3 - 5 * l6)]
    published.append(l2 * l4 * (l3 - l6) ** 2 * (l3 * l6 - 2 * l6**2 - l2**2))
    rng, centres = random.Random(0), 0
    for point in [(1, 3, -10, 0, 1), *([rng.randint(-1, 2) for _ in symbols] for _ in range(150))]:
        is_centre = not any(g.subs(zip(symbols, point)) for g in published)
        assert (
            any(lies_on(row, dict(zip(map(str, symbols), point))) for row in verdict.survivors) == is_centre
        )
        centres += is_centre
    assert 20 < centres < 130


def test_the_reduced_kukles_family_has_the_centres_of_christopher_and_lloyd():
    result = judged("x' = y; y' = -x + a1*x^2 + a2*x*y + a3*y^2 + a4*x^3 + a5*x^2*y + a6*x*y^2")
    verdict, names = result.verdicts[0], ["a1", "a2", "a3", "a4", "a5", "a6"]
    centres = [(1, 0, 2, 3, 0, 4), (0, 1, 0, 2, 0, 3), (1, 2, -1, 0, 0, 0), (1, 3, 1, 2, -6, "-2/3")]
    for point in [*centres, (1, 3, 1, 2, -6, 1)]:
        assert any(lies_on(row, dict(zip(names, point))) for row in verdict.survivors) == (point in centres)
    assert verdict.closed


def test_an_equilibrium_that_moves_has_its_own_conditions():
    """The trace at x = ±√b is −a ∓ √b, so only one of the two can be a centre."""
    result = judged("x'' + (a + x)*x' + x^3 - b*x = 0")
    answers = {
        verdict.at["x"]: verdict.stability
        for verdict in result.at(a=-2, b=4).verdicts
        if verdict.question == "centre"
    }
    assert answers.keys() == {2, -2} and answers[-2] == "unstable"
    assert [v.focus_order for v in result.at(a=-2, b=4).verdicts if v.at["x"] == 2] == [1]


@pytest.mark.parametrize(
    ("equation", "place", "yes", "no"),
    [
        ("x'' + a*x'*sin(x) + b*x'*sin(x)^2 + sin(x) = 0", 0, {"a": 2, "b": 0}, {"a": 2, "b": 1}),
        ("x'' + a*x'*(x - 1)^2 + x^n - 1 = 0", 1, {"a": 0, "n": "5/2"}, {"a": 1, "n": "5/2"}),
        ("x'' + a*x'*(exp(x) - 1) + b*x'*(exp(x) - 1)^2 + exp(x) = 1", 0, {"a": 1, "b": 0}, {"a": 1, "b": 1}),
    ],
)
def test_a_field_need_only_be_analytic(equation, place, yes, no):
    result = paramscan.scan(equation, degree=0, special=False, painleve=False, jobs=1)

    def survivors(values):
        found = (v for v in result.at(**values).verdicts if v.question == "centre")
        return next(verdict.survivors for verdict in found if verdict.at["x"] == place)

    assert survivors(yes) and not survivors(no)
    assert recheck(result)


def test_each_resonance_says_nothing_of_the_others():
    result = judged("x' = x*(1 + y); y' = y*(-n + a*x + y)")
    for n, resonances in ((1, ["1:-1"]), (2, ["1:-2"]), ("1/2", ["1:-2"]), (3, [])):
        here = result.at(n=n, a=1).verdicts
        assert [v.resonance for v in here if v.at == {"x": 0, "y": 0}] == resonances


def test_an_inverse_multiplier_of_a_focus_proves_nothing():
    """(x² + y²)² is one here, and so is x²y² for the saddle."""
    for equation in ("x' = -y + x*(x^2 + y^2)^6; y' = x + y*(x^2 + y^2)^6", "x' = x + x^7*y^6; y' = -y"):
        (verdict,) = asked(judged(equation), "centre", x=0, y=0)
        assert not verdict.survivors and verdict.certificate[0].order == 6


def test_a_branch_proves_a_saddle_that_has_no_other_proof():
    result = scanned("x' = x*(1 + a*x + b*y); y' = y*(-2 + c*x + y)", degree=1, painleve=False)
    (verdict,) = asked(result, "centre", x=0, y=0)
    (row,) = (row for row in verdict.survivors if row.conditions == (sp.Symbol("c"),))
    assert verdict.closed and result[row.proof].conditions == row.conditions


def test_a_survivor_becomes_a_row_above_the_degree_of_the_charts():
    """Bautin's last set has an invariant conic and a cubic, which charts of degree 1 cannot find."""
    equation = BAUTIN.replace("l2", "1").replace("l6", "1").replace("l5", "0").replace("l3", "3")
    rows = [
        scanned(equation, degree=1, painleve=False, verdicts=wanted).at(l4=-10) for wanted in (False, True)
    ]
    assert not rows[0].first_integrals and rows[1].first_integrals


def kimura_allows(k, value):
    """Kimura's criterion, for the exponent differences 1/k, 1/2 and T of the hypergeometric equation."""
    root = sp.sqrt((k - 2) ** 2 + 8 * k * sp.Rational(value)) / (2 * k)
    if not root.is_Rational:
        return False
    triple = [Fraction(1, k), Fraction(1, 2), Fraction(root.p, root.q)]
    if any((triple[0] + s * triple[1] + t * triple[2]) % 2 == 1 for s in (1, -1) for t in (1, -1)):
        return True
    folded = sorted(min(entry % 1, -entry % 1) for entry in triple)
    schwarz = [("1/3", "1/3"), ("1/4", "1/3"), ("1/5", "1/3"), ("1/5", "2/5"), ("1/3", "2/5")]
    return folded[1] == Fraction(1, 2) or tuple(map(str, folded[:2])) in schwarz


@pytest.mark.parametrize("k", [k for k in range(-8, 9) if k not in (0, 2, -2)])
def test_the_table_is_kimuras(k):
    squares = (Fraction(2 * k * top, 420) ** 2 for top in range(500))
    values = [*((square - (k - 2) ** 2) / (8 * k) for square in squares), *map(Fraction, range(-9, 9))]
    assert all(is_allowed(k, fmpq(v.numerator, v.denominator)) == kimura_allows(k, v) for v in values)


def test_the_spectra_are_those_of_maciejewski_and_przybylska():
    def listed(k):
        return sorted(
            " ".join(map(str, s)) for (s,) in spectra(k, [(k, 1)], fmpq(-1), budgets.Allowance(10**6))
        )

    assert {"0 0 2", "1/3 5 5", "1/8 15 15"} < {*listed(3)} and len(listed(3)) == 4
    assert {"0 0 3 3", "3/8 6 6 6", "3/8 3 21 21", "3/8 35/8 35/8 136"} < {*listed(4)} and len(listed(4)) == 5


def planted_potential(rng, kind, k):
    if kind == "Cartesian":
        u, v = 3 * x + 4 * y, 4 * x - 3 * y
        return rng.randint(1, 3) * u**k + rng.randint(1, 3) * v**k + u**2
    if kind == "polar":
        return (x**2 + y**2) ** (k // 2 + 1) + rng.randint(1, 3) / x**2
    r = sp.Symbol("r")
    return sp.expand(((r + x) ** (k + 1) + (-1) ** k * (r - x) ** (k + 1)) / r).subs(r, sp.sqrt(x**2 + y**2))


@pytest.mark.parametrize("kind", ["Cartesian", "polar", "parabolic"])
@pytest.mark.parametrize("k", [3, 4, 5])
def test_a_planted_separable_potential_survives(kind, k):
    rng = random.Random(f"{kind}{k}")
    top = 2 * (k // 2 + 1) if kind == "polar" else k
    potential = planted_potential(rng, kind, k) + (a - 2) * x ** (top - 2) * y**2
    result = judged(f"H = (px^2 + py^2)/2 + {potential}")
    (verdict,) = result.verdicts
    assert any(lies_on(row, {"a": 2}) for row in verdict.survivors)
    assert not any(lies_on(row, {"a": "17/7"}) for row in verdict.survivors) or not verdict.closed
    assert recheck(result)


def test_a_separable_potential_survives_in_three_degrees_of_freedom():
    u, v, w = x + 2 * y + 2 * z, 2 * x + y - 2 * z, 2 * x - 2 * y + z
    for extra, survives in ((0, True), (x * y * z, False)):
        (verdict,) = judged(f"H = (px^2 + py^2 + pz^2)/2 + {u**3 + 2 * v**3 - w**3 + extra}").verdicts
        assert bool(verdict.survivors) == survives


def test_henon_heiles_is_proved_not_integrable():
    (verdict,) = judged(HENON_HEILES, A=1, B=1, e=1).verdicts
    (step,) = verdict.certificate
    potential, d = x**2 * y - y**3 / 3, {x: step.point["x"], y: step.point["y"]}
    assert verdict.closed and not verdict.survivors and all(potential.diff(q).subs(d) == d[q] for q in d)
    assert step.formulas[0] in sp.hessian(potential, (x, y)).subs(d).eigenvals()


def test_a_survivor_is_proved_by_its_branch_or_left_open():
    result = scanned(HENON_HEILES)
    (verdict,) = result.verdicts
    rows = {sp.solve(row.conditions[0])[0]: row for row in verdict.survivors}
    assert rows.keys() == {-1, -6, -16} and not verdict.closed
    assert result[rows[-6].proof].solved == {"e": -6} and rows[-1].proof is None
    assert [len(result[name].conditions) for name in rows[-1].contains] == [2]


def test_an_infinite_sequence_is_left_open_with_its_rule():
    ((row,),) = (v.survivors for v in judged("H = (px^2 + py^2 + pz^2)/2 + x^3 + a*x*y^2 + b*x*z^2").verdicts)
    assert row.conditions == () and row.proof is None and row.rule.kind == "sequence"


@pytest.mark.parametrize(
    ("equation", "cause"),
    [
        ("H = (px^2 + py^2)/2 + exp(x - y) + exp(y)", "not a finite sum"),
        ("H = (px^2 + py^2)/2 + x^2*y/(1 + x^2)", "not a finite sum"),
        ("H = (px^2 + py^2)/2 + x^2 + 3*y^2 + x/y + 1/x^2", "degree 0 or ±2"),
        ("H = ((px - y)^2 + py^2)/2 + x^2*y", "not a constant kinetic term"),
        ("H = (px^2 + py^2)/2 + x^2*y + sqrt(x^3 + y^3)", "root"),
        ("H = (px^2 + py^2)/2 + x^2*y + log(x)", "logarithm"),
        ("x'' = x^2*y; y'' = x^3 + 2*x*y^2 + y^3", "no potential"),
        ("x'' + x' + x^3 + x = sin(t)", "not autonomous"),
        ("x'' + x' + sqrt(x) = 0", ""),
        ("x'' + x' + x^3 = 0", ""),
    ],
)
def test_there_is_no_verdict_where_a_hypothesis_fails(equation, cause):
    result = judged(equation)
    assert result.verdicts == () and cause in " ".join(result.search.verdict_remarks)


def test_lorenz_conserves_nothing_at_his_own_values():
    result = judged(LORENZ, sigma=10, r=28, b="8/3")
    assert [verdict.survivors for verdict in asked(result, "conserved")] == [()] * 3
    assert "the mean roots -8/3, -11/2" in " ".join(repr(result).split())
    assert judged(LORENZ, sigma=0, r=28, b="8/3").verdicts == ()


def test_the_regions_are_those_of_sinks_and_sources():
    result, rng, seen = judged(LORENZ), random.Random(0), set()
    jacobian = sp.Matrix(result.equation.field).jacobian(result.equation.state)
    for _ in range(25):
        values = {
            name: sp.Rational(rng.randint(-40, 60), 7) + sp.Rational(1, 50) for name in ("sigma", "r", "b")
        }
        root = sp.sqrt(values["b"] * (values["r"] - 1))
        places = [(0, 0, 0), *[(s * root, s * root, values["r"] - 1) for s in (1, -1) if root.is_real]]
        here = {
            (*verdict.at.values(),): verdict.certificate[0].kind for verdict in result.at(**values).verdicts
        }
        for place in places:
            matrix = jacobian.subs(values).subs(zip(result.equation.state, place))
            signs = {*np.sign(np.linalg.eigvals(np.array(matrix, float)).real)}
            expected = {-1: "sink", 1: "source"}[signs.pop()] if len(signs) == 1 else None
            assert here.get(place) == expected
            seen.add(expected)
    assert seen == {"sink", "source", None}


def test_a_resonance_is_found_exactly_if_there_is_one():
    field, rng = Field(("p",)), random.Random(0)
    for _ in range(200):
        pairs = [(rng.randint(-2, 2), rng.randint(-1, 1)) for _ in range(3)]
        sums = (terms for size in range(1, 13) for terms in combinations_with_replacement(pairs, size))
        expected = any(not any(map(sum, zip(*terms))) for terms in sums)
        assert has_resonance([field("p") * slope + constant for constant, slope in pairs]) == expected


def test_a_row_that_contradicts_a_verdict_makes_the_self_check_disagree(monkeypatch):
    monkeypatch.setattr(liouville, "is_allowed", lambda order, value: value != 5 and is_allowed(order, value))
    with ThreadPoolExecutor(1) as threads:
        result = paramscan.solve(HENON_HEILES, set={"e": -6}, degree=1, painleve=False, executor=threads)
    assert not result.complete and result.search.disagreements == ("B0: it has an integral that V1 excludes",)


def test_work_that_runs_out_leaves_a_set_open_and_a_gap(monkeypatch):
    monkeypatch.setattr(budgets, "VERDICT_SETS", 2)
    with ThreadPoolExecutor(1) as threads:
        result = paramscan.solve(BAUTIN, degree=1, special=False, painleve=False, executor=threads)
    verdict = result.verdicts[0]
    assert not verdict.closed and "centre" in {gap.stage for gap in result.search.gaps}
    assert any(lies_on(row, {"l2": 1, "l3": 3, "l4": -10, "l5": 0, "l6": 1}) for row in verdict.survivors)
    assert result.search.darboux_degree == 1 and "Not finished: the verdicts on centres" in repr(result)


@pytest.mark.parametrize(
    ("equation", "key", "value"),
    [
        ("x' = -y + a*x^3; y' = x + y^3", "formulas", ["a + 2"]),
        ("x' = -y + a*x^3; y' = x + y^3", "witness", {"a": "-1"}),
        ("x' = -x + y^2; y' = -2*y + z; z' = -3*z", "kind", "source"),
        ("H = (px^2 + py^2)/2 + x^2*y - y^3/3", "point", {"x": "1", "y": "1"}),
        ("H = (px^2 + py^2)/2 + x^2*y - y^3/3", "order", 4),
    ],
)
def test_the_reports_check_refuses_a_false_certificate(equation, key, value):
    result = judged(equation)
    assert "1 of 1 steps" in recheck(result)[0]
    with pytest.raises(AssertionError):
        recheck(result, lambda verdicts: verdicts[0]["certificate"][0].update({key: value}))


def test_the_table_is_exported_and_saved(tmp_path):
    result = scanned(HELMHOLTZ, "c")
    frame = result.to_frame("verdicts")
    assert frame[frame["id"] == "V1"][["answer", "where"]].values.tolist() == [
        ["yes", "a = 0"],
        ["no", "everywhere else"],
    ]
    result.save(tmp_path)
    assert paramscan.load(tmp_path).verdicts == result.verdicts
    assert len(pd.read_csv(tmp_path / "verdicts.csv")) == len(frame)
    assert "zero divergence" in (tmp_path / "verdicts.tex").read_text()
    printed = run("show", tmp_path, "--format", "csv", "--table", "verdicts").stdout
    assert pd.read_csv(io.StringIO(printed))["id"].tolist() == frame["id"].tolist()
    assert "1:-2 saddle" in run("show", tmp_path, "--table", "verdicts").stdout


def test_the_table_can_be_turned_off():
    done = run("solve", "x' = -y + x^3; y' = x", "--no-verdicts", "--format", "json")
    assert json.loads(done.stdout)["verdicts"] is None
    with pytest.raises(paramscan.InputError, match="no verdicts table"):
        paramscan.Result.from_json(done.stdout).to_frame("verdicts")


def test_a_plot_shades_what_is_excluded_and_marks_what_is_open():
    ax = scanned(HENON_HEILES).plot("e", "A", fixed={"B": 1}, xlim=(-20, 3), ylim=(0, 2), show="verdicts")
    marks = {round(float(np.nanmean(line.get_xdata())), 3) for line in ax.lines if line.get_gid() == "V1"}
    legend = " ".join(text.get_text() for text in ax.get_legend().get_texts())
    assert marks == {-1, -16} and "V1: not integrable" in legend and "V1 open" in legend
