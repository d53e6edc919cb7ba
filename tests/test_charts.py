"""Smaller systems for a chart lose no solution, and a chart that stalls costs no row."""

import random

import pytest
from helpers import lies_on, scanned

import paramscan
from paramscan import budgets
from paramscan.algebra.ideals.varieties import Variety, components
from paramscan.algebra.rings.polynomials import factorisation, ring_of
from paramscan.ansatz.cofactor import cofactor_form
from paramscan.reading.request import read_request
from paramscan.search.leaves import Effort, search_chart

CUBIC_CENTRE = "x' = -y + a*x^3; y' = x + b*y^3"


def random_family(seed):
    """Every other one is odd, and so has a reflection."""
    rng = random.Random(seed)
    terms = ["x^3", "x^2*y", "x*y^2", "y^3"] if seed % 2 else ["x^2", "x*y", "y^2"]
    first, second, third = (rng.choice(terms) for _ in range(3))
    linear = rng.choice([("-y", "x"), ("x", "-2*y"), ("y", "x + y")])
    text = f"x' = {linear[0]} + a*{first} + {third}; y' = {linear[1]} + b*{second}"
    return read_request(text, (), (), None, None, None).family


def largest(leaves):
    inside = (
        a
        for a in leaves
        for b in leaves
        if a.variety.key != b.variety.key and a.point.satisfies(b.variety.ideal)
    )
    return {leaf.variety.key for leaf in leaves} - {leaf.variety.key for leaf in inside}


@pytest.mark.parametrize("seed", range(10))
def test_pruned_and_split_charts_have_the_sets_of_the_plain_system(seed):
    family = random_family(seed)
    form, space = cofactor_form(family.search_flow), Variety(family.names, ())
    whole, parts = [], []
    for chart in [*form.system_charts(1), *form.system_charts(2)]:
        equations, coprime = form.equations(chart)
        plain = components(family.system(equations, chart.unknowns, coprime), family.names)
        found = search_chart(family, space, chart, (), None, Effort("whole", 10**8))
        assert largest(found) == {variety.key for variety in plain}
        whole += found
        parts += search_chart(family, space, chart, (), None, Effort("parts", 10**8, True))
    assert {leaf.variety.key for leaf in parts} >= largest(whole)


@pytest.mark.parametrize("seed", range(20))
def test_the_short_cut_for_linear_factors_agrees_with_flint(seed):
    rng, ring = random.Random(seed), ring_of("xyzw")

    def factor():
        powers = (tuple(rng.randrange(2) for _ in range(4)) for _ in range(3))
        return ring.from_dict({m: rng.choice([-3, -1, 1, 2]) for m in powers})

    poly = factor() * factor() ** rng.choice([1, 2]) * factor()
    assert sorted((str(f), n) for f, n in factorisation(poly)) == sorted(
        (str(f), n) for f, n in poly.factor()[1]
    )


def test_a_stalled_chart_does_not_hide_a_centre():
    result = scanned(CUBIC_CENTRE, special=False, painleve=False)
    assert result.complete and result.search.darboux_degree >= 2
    assert any(b.first_integrals and b.dimension == 1 and lies_on(b, {"a": 2, "b": -2}) for b in result)


def test_a_higher_degree_keeps_the_rows_of_a_lower_one_when_its_charts_stall(monkeypatch):
    text, bare = "x' = x*(a - x - b*y); y' = y*(c - x - y)", {"special": False, "painleve": False, "jobs": 1}
    for name in ("GLANCE", "CHART"):
        monkeypatch.setattr(budgets, name, 150)
    monkeypatch.setattr("paramscan.search.charts.ChartSearch.sure_work", 150)
    low, high = (paramscan.scan(text, degree=degree, **bare) for degree in (1, 4))
    assert high.complete and high.search.darboux_degree < 4
    for row in (row for row in low if row.first_integrals):
        assert any(
            b.first_integrals and b.dimension >= row.dimension and lies_on(b, row.witness) for b in high
        )


@pytest.mark.long_study
@pytest.mark.parametrize("term", ["0", "y^2"])
def test_a_chart_that_swells_on_one_set_becomes_a_gap(term):
    result = scanned(f"x' = -y + a*x^2 + {term}; y' = x + b*x*y + c*y^2")
    assert result.complete and result.search.gaps
    assert any(row.solved == {"c": 0} and row.status == "integrable" for row in result.branches)
