"""The table of special solutions. A curve is a row on the largest set that has it, and not again inside."""

from __future__ import annotations

from collections.abc import Sequence

import sympy as sp

from ..algebra.rings.points import Point
from ..algebra.symbolic.numerics import Number, ratio, simple_roots
from ..integrals.checks import probe
from ..model.instance import Instance
from ..running.runner import Runner, Task
from ..strata.site import Site, descending, placed
from ..values import frozen
from .curves import Curve, Solved, curves_on, solved_curve


@frozen
class SpecialRow:
    """`site` has the curve's own coordinates, and `source` is the set on which it was found."""

    site: Site
    source: Site
    curve: Curve
    solved: Solved | None = None


def special_rows(
    sites: Sequence[Site], runner: Runner, with_complex: bool, with_subsets: bool = True
) -> list[SpecialRow]:
    pending = {site: _usable_integrals(site) for site in sites}
    seen: list[SpecialRow] = []
    for wave in descending(pending):
        wave = [site for site in placed(wave, runner) if site.placement.real is not False or site in sites]
        tasks = []
        for site in wave:
            arguments = (
                site.instance,
                site.placement,
                site.findings.darboux if site.findings else [],
                pending[site],
                with_subsets and site.placement.defining is None,
            )
            tasks.append(Task(f"invariant curves for {site.label}", curves_on, arguments))
        for source, curves in zip(wave, runner.run(tasks)):
            for curve in curves.found if curves else ():
                own = Site(source.variety, source.family, source.point)
                own.adopt(curve.placement)
                if (curve.splits or source in sites) and _is_new(own, curve, seen):
                    seen.append(SpecialRow(own, source, curve))
            for locus in curves.kink_loci if curves else ():
                pending[Site(locus.variety, source.family, locus.point)] = _valid_on(source, locus.point)
    return _solved(seen, runner, with_complex)


def _usable_integrals(site: Site) -> list[sp.Expr]:
    formulas = site.integrals.formulas if site.listed and len(site.family.dynamics.variables) == 3 else []
    return [formula.expr for formula in formulas if not formula.expr.has(sp.Integral, sp.I)]


def _valid_on(site: Site, point: Point) -> list[sp.Expr]:
    numbers = Instance(site.family, point).generic_numbers
    valid = {formula.expr for formula in site.integrals.formulas if formula.holds_at(numbers)}
    return [integral for integral in _usable_integrals(site) if integral in valid]


def _is_new(site: Site, curve: Curve, rows: Sequence[SpecialRow]) -> bool:
    """Whether some branch of the curve lies on no earlier row. A pair of fronts is more than one of them."""
    dynamics, numbers = site.family.dynamics, site.instance.generic_numbers
    values = [probe(dynamics, part, numbers) for part in curve.parts]
    places = simple_roots([ratio(value, values[-1]) for value in values])
    for row in rows:
        is_weaker = curve.integral is not None and curve.splits and not row.curve.splits
        if site.lies_in(row.site.variety) and not is_weaker:
            for theirs in row.site.numbers_at(numbers):
                places = [place for place in places if not _lies_on(row, theirs, curve.variable, place)]
    return bool(places)


def _lies_on(row: SpecialRow, numbers: dict[sp.Expr, Number], variable: sp.Symbol, place: Number) -> bool:
    dynamics, invariant = row.site.family.dynamics, row.curve.invariant
    try:
        return bool(probe(dynamics, invariant, numbers)) and not probe(
            dynamics, invariant, {**numbers, variable: place}
        )
    except ZeroDivisionError:  # The row's formula has a pole on this set.
        return False


def _solved(rows: Sequence[SpecialRow], runner: Runner, with_complex: bool) -> list[SpecialRow]:
    tasks = []
    for row in rows:
        shown = row.source.answer.sigmas if row.source.answer and row.curve.integral is not None else ()
        symmetries = [sigma.symmetry for sigma in shown if sigma.symmetry is not None]
        arguments = (row.site.family, row.curve, symmetries, with_complex)
        tasks.append(Task(f"a special solution for {row.site.label}", solved_curve, arguments))
    found = []
    for row, solved in zip(rows, runner.run(tasks)):
        if solved is not None:
            row.site.witness = solved.witness
            found.append(SpecialRow(row.site, row.source, row.curve, solved))
    return found
