"""The page and the figures put the answer first, say each thing once, and do not mislead."""

import json
import re
from dataclasses import replace

import numpy as np
import pytest
import sympy as sp
from helpers import HELMHOLTZ, LORENZ, scanned
from hypothesis import given, settings
from hypothesis import strategies as st
from matplotlib.figure import Figure

import paramscan
from paramscan.algebra.ideals.root_ranges import ranges_in_parameters
from paramscan.cli import main
from paramscan.output.report import attachments
from paramscan.output.report.checks import checks_of
from paramscan.output.report.pages import report_notebook
from paramscan.output.text.conditions import readable
from paramscan.output.text.typeset import latex

COMPETITION = "x' = x*(a - x - b*y); y' = y*(c - x - y)"


def opening(result):
    return " ".join(result.to_text().split("\n\n")[0].split())


def axes():
    return Figure().add_subplot()


def test_a_page_with_no_integral_never_says_integrable():
    page = paramscan.solve("y''' + y*y'' = 0").to_text()
    assert page.startswith("No first integral was found.\nThat is no proof") and "integrable" not in page


def test_the_answer_names_the_largest_sets_then_the_proof_and_the_bound():
    result = scanned(HELMHOLTZ, "c")
    found, proved, searched = re.split(r"(?<=\.) (?=[A-Z])", opening(result))
    assert re.findall(r"B\d", found) == ["B1", "B2", "B3"]
    assert proved == "For b < 0, it is proved that (0, 0) is a centre exactly where a = 0 (V1)."
    assert "up to degree 2" in searched
    assert "INCOMPLETE" in opening(replace(result, unfinished=("a chart: time limit",)))
    assert "Nothing is proved" in opening(replace(result, verdicts=None))


def test_a_linear_set_is_not_called_integrable():
    result = scanned("x'' + cos(t)*x + a*x^3 = 0", degree=0, special=False, painleve=False)
    expected = "The equation is linear where a = 0 (B1); elsewhere no first integral was found."
    assert opening(result).startswith(expected)


def test_the_answer_spares_every_open_survivor():
    result = scanned("H = (px^2 + py^2)/2 + (A*x^2 + B*y^2)/2 + x^2*y + e*y^3", momentum_degree=2, degree=1)
    assert "except where e = 2, and perhaps where e = 1/3 or e = 16/3" in opening(result)


def test_each_set_comes_once_with_all_its_rows():
    result = scanned(HELMHOLTZ, "c")
    (block,) = (part for part in result.to_text().split("\n\n") if "b = -6*a^2/25\n  " in part)
    assert all(label in block for label in ("first integral", "front S3", "Painlevé P2"))
    assert re.search(r"B2 +integrable +2 +B0 +yes +front +passes", result.to_text())
    assert result._repr_markdown_().startswith("The equation is integrable where $a = 0$ (B1)")


def test_a_special_row_that_repeats_an_integral_is_kept_off_the_page_alone():
    result = scanned(COMPETITION)
    assert len(result.to_frame("special")) == 3 and "S1" not in result.to_text()
    assert all(f"curve {row.id}" in result.to_text(full=True) for row in result.special)
    cells = json.loads(report_notebook(replace(result, verdicts=None), {}, []))["cells"]
    prose = "".join("".join(cell["source"]) for cell in cells if cell["cell_type"] == "markdown")
    assert prose.count(latex(result, result["B8"].first_integrals[1])) == 1


@settings(max_examples=8, derandomize=True, deadline=None, database=None)
@given(st.integers(0, 60), st.integers(1, 150), st.integers(0, 40))
def test_any_page_stays_within_120_lines_and_says_what_it_lacks(copies, integrals, gaps):
    result = scanned(HELMHOLTZ, "c")
    whole, line = result.branches[:2]
    long = replace(whole, first_integrals=line.first_integrals * integrals)
    more = [replace(line, id=f"B{5 + number}") for number in range(copies)]
    unfinished = tuple(f"chart {number}: time limit" for number in range(gaps))
    result = replace(result, branches=(long, *result.branches[1:], *more), unfinished=unfinished)
    page = result.to_text()
    assert len(page.splitlines()) <= 120 and "Left out" in page and ("INCOMPLETE" in page) == bool(gaps)
    assert "first integral  " in page and all(f"{b.id}: " in result.to_text(full=True) for b in result)


def test_show_prints_one_set_or_all_and_a_wrong_id_loses_nothing(tmp_path, capsys):
    (tmp_path / "result.json").write_text(scanned(HELMHOLTZ, "c").to_json())
    assert main(["show", str(tmp_path), "--branch", "s3,V2"]) == 0
    assert re.findall(r"^([BV]\d): ", capsys.readouterr().out, re.MULTILINE) == ["B2", "V2"]
    assert main(["show", str(tmp_path), "--full"]) == 0
    assert "Left out" not in capsys.readouterr().out
    assert main(["solve", "x'' + x^3 = 0", "--branch", "B9", "--out", str(tmp_path / "out")]) == 2
    output, errors = capsys.readouterr()
    assert "first integral" in output and "'B9'" in errors and paramscan.load(tmp_path / "out").complete


def test_a_pulse_has_its_range_in_the_parameter():
    result = scanned("x'' = x^3 - x - a")
    assert re.search(r"real range +\|a\| < 2\*sqrt\(3\)/9; a != 0", result.to_text())
    assert paramscan.Result.from_json(result.to_json()) == result
    assert [[row.kind for row in result.at(a=a).special] for a in ("1/3", "2/5")] == [["pulse"], []]


@settings(max_examples=25, derandomize=True, deadline=None, database=None)
@given(*[st.integers(-3, 3)] * 3)
def test_a_range_in_the_parameter_holds_where_a_root_satisfies_the_inequalities(slope, low, width):
    k, a = sp.symbols("k a")
    defining, relations = k**3 + slope * k - a, [k > low, k**2 < low**2 + width**2 + 1]
    ranges = ranges_in_parameters(k, defining, relations)
    for value in np.linspace(-60.123, 60.456, 41) if ranges else ():
        roots = [root.real for root in np.roots([1, 0, slope, -value]) if abs(root.imag) < 1e-9]
        exists = any(all(relation.subs(k, root) for relation in relations) for root in roots)
        assert exists == all(relation.subs(a, value) for relation in ranges)
    assert ranges_in_parameters(k, k**2 - a, [k > low**2]) == [a > low**4]


def test_the_default_view_shows_each_largest_set_as_it_is():
    result = scanned(COMPETITION)
    ax = result.plot(ax=axes())
    assert "at $a = 1$" in ax.get_title()
    largest = {branch.id for branch in result if branch.parents == ("B0",)}
    assert largest <= {line.get_gid() for line in ax.lines}
    for line in ax.lines:
        for b, c in line.get_xydata()[::50]:
            assert all(
                abs(e.subs({"a": 1, "b": b, "c": c})) < 1e-6 for e in result[line.get_gid()].conditions
            )


def test_a_projection_is_dotted_and_a_slice_has_only_what_meets_it():
    ax = scanned(COMPETITION).plot("a", "b", ax=axes())
    styles = {line.get_gid(): line.get_linestyle() for line in ax.lines}
    assert styles["B1"] == "-" != styles["B10"] and "B9" not in styles
    assert "a projection" in " ".join(text.get_text() for text in ax.get_legend().get_texts())
    lorenz = scanned(LORENZ, "sigma")
    shown = {line.get_gid() for line in lorenz.plot("sigma", "b", fixed={"r": 28}, ax=axes()).lines}
    assert "B1" in shown and not shown & {branch.id for branch in lorenz if branch.solved.get("r") == 0}


def test_curves_are_labelled_where_they_lie_and_side_tables_are_off():
    ax = scanned(HELMHOLTZ, "c").plot(ax=axes())
    assert {"B1", "B2", "B3"} <= {text.get_text().split(":")[0] for text in ax.texts}
    assert {line.get_gid() for line in ax.lines} == {"B1", "B2", "B3", "B4"} and not ax.collections


def test_no_edge_passes_behind_a_box():
    ax = scanned(COMPETITION).plot_graph()
    ax.figure.canvas.draw()
    boxes = [text.get_bbox_patch().get_window_extent() for text in ax.texts]
    for line in ax.lines:
        corners = ax.transData.transform(line.get_xydata())
        along = np.concatenate([np.linspace(*pair, 30) for pair in zip(corners, corners[1:])])
        others = [box for box in boxes if not (box.contains(*corners[0]) or box.contains(*corners[-1]))]
        assert not any(box.contains(*point) for box in others for point in along)


def test_figures_keep_the_time_limit_and_leave_no_stale_file(tmp_path, monkeypatch):
    result = scanned(HELMHOLTZ, "c")
    (tmp_path / "regions.png").write_text("an earlier run's")
    monkeypatch.setattr(attachments, "_LEAST_TIME", 0.01)
    with pytest.warns(UserWarning, match="left out .time limit"):
        result.save(tmp_path, time_limit=0.01)
    assert paramscan.load(tmp_path) == result and not (tmp_path / "regions.png").exists()


def test_a_factor_of_a_value_that_cannot_vanish_is_dropped_from_the_conditions():
    a, b, e, f, g, h = sp.symbols("a b e f g h")
    said = readable([3 * e * h - 5 * f * g, a * h - b * g], {}, [a, h])
    assert all(statement.lhs.is_Symbol for statement in said)
    values = {statement.lhs: statement.rhs for statement in said}
    assert [sp.cancel(c.xreplace(values)) for c in (3 * e * h - 5 * f * g, a * h - b * g)] == [0, 0]
    assert readable([h - b * g, g * (e**3 - 2)], {}, [h])[1:] == [sp.Eq(e**3, 2)]


def test_no_bracket_is_typeset_over_a_mere_number():
    result, (x, y) = scanned(COMPETITION), sp.symbols("x y")
    assert latex(result, y - (x + y) ** 2 / 2) == r"y - \frac{1}{2} \left(x + y\right)^{2}"
    assert latex(result, (x + y) ** 2 / (2 * x)) == r"\frac{\left(x + y\right)^{2}}{2 x}"


@pytest.mark.parametrize(
    ("equation", "line"),
    [
        ("x''' = x' + x", "B0: dI/dt = 0 to 40 digits"),
        ("x'' + a*x'/10^35 + x + x^3 = 0", "V1: 1 of 1 steps and 1 proofs confirmed to 30 digits"),
    ],
)
def test_a_report_checks_roots_of_cubics_and_tiny_coefficients(equation, line):
    assert any(line in check.output for check in checks_of(scanned(equation, degree=1)))


def test_a_report_checks_the_solution_of_a_planar_system_on_its_curve():
    result = scanned("x' = x^2 - y; y' = x + x*y", degree=1, verdicts=False, painleve=False)
    assert "S1: invariant, and solved to 30 digits" in checks_of(result)[0].output
