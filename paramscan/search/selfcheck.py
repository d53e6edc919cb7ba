"""Look for a wrong or a missing row with the fixed-parameter search, which shares none of the scan's algebra.

A missing row is a thin set, which a random point never meets. So the check looks where such sets are likely
to be: on every set that the scan visited and dropped, at small rational points, and wherever a random line
meets a set with a solution. Every hypersurface meets that line.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from random import Random

from flint import fmpq

from .. import budgets
from ..algebra.ideals.decompose import decompose
from ..algebra.ideals.varieties import project
from ..algebra.rings.points import Point
from ..algebra.rings.polynomials import Poly, generator, ring_of
from ..ansatz.cofactor import CofactorForm
from ..ansatz.paper import excess, generic
from ..ansatz.pencil import Pencil
from ..errors import GaveUp
from ..integrals.findings import MOST_SIGMAS
from ..model.family import Family
from ..model.instance import Instance
from ..running.runner import Runner, Task
from ..strata.cases import Survey
from ..strata.coordinates import Locus, bare_placement
from ..strata.rule import inheritance
from ..strata.sets import Visitor
from ..strata.site import Site

_SMALL = [fmpq(n) for n in (0, 1, -1, 2, -2, 3, -3, 4, -4, 5, -5, 6, -6)] + [
    fmpq(1, 2),
    fmpq(-1, 2),
    fmpq(3, 2),
]
_SMALL_POINTS = 16
# Along the line, charts of higher degree cost as much as the scan itself.
_LINE_DEGREE = 2


@dataclass
class Checks:
    points: int = 0
    disagreements: list[tuple[Site, str]] = field(default_factory=list)


@dataclass(frozen=True)
class Sighting:
    """What a pencil sees at one point. Unless `exhaustive`, there may be more σ."""

    sigmas: int
    exhaustive: bool
    rational_integral: bool


def sighting(instance: Instance, order: int, given: Mapping[str, fmpq], darboux_degree: int) -> Sighting:
    """At a point of the set. Constants that are not given are random."""
    spectrum = Pencil(instance.flow, 0, given).spectrum(generic(instance.flow, order))
    # The pencil sees an integral of the degree of σ's numerator, which may be more than the scan promises.
    promised = order + excess(instance.flow) <= darboux_degree
    count = MOST_SIGMAS if spectrum.family else min(len(spectrum.sigmas), MOST_SIGMAS)
    return Sighting(count, spectrum.exhaustive, spectrum.algebraic and promised)


def small_point_sightings(survey: Survey, order: int, darboux_degree: int) -> list[tuple[Locus, Sighting]]:
    family, space = survey.case.family, survey.case.locus
    names = _free_names(survey)
    ring, random = ring_of(family.names), Random(0)
    if len(names) == 1:
        choices = [[value] for value in _SMALL]
    else:
        choices = [[random.choice(_SMALL[:7] + _SMALL) for _ in names] for _ in range(_SMALL_POINTS)]
    points: list[Point] = []
    for values in choices:
        equations = [generator(ring, name) - value for name, value in zip(names, values)]
        points += decompose(family.system([*space.variety.ideal, *equations]))
    return _sightings(survey, points, order, darboux_degree)


def line_sightings(survey: Survey, order: int, darboux_degree: int) -> list[tuple[Locus, Sighting]]:
    family, space = survey.case.family, survey.case.locus
    ring, random = ring_of(family.names), Random(1)
    first, *others = (generator(ring, name) for name in _free_names(survey))
    line = [other - random.randrange(1, 6) * first - random.randrange(-20, 20) for other in others]
    points = _solutions_on(family, [*space.variety.ideal, *line], min(order, _LINE_DEGREE))
    return _sightings(survey, list(points), order, darboux_degree)


def _free_names(survey: Survey) -> list[str]:
    return [name for name in survey.case.locus.point.field.free if name not in survey.case.family.pinned]


def _solutions_on(family: Family, line: Sequence[Poly], order: int) -> Iterator[Point]:
    form = CofactorForm(family.search_flow)
    for chart in (chart for degree in range(order + 1) for chart in form.charts("sigma", degree)):
        equations, coprime = form.equations(chart)
        try:
            yield from decompose(
                family.system([*line, *equations], chart.unknowns, coprime), budgets.SELF_CHECK
            )
        except GaveUp:  # This only gives the check fewer points, and the result states their number.
            continue


def _sightings(
    survey: Survey, points: Sequence[Point], order: int, darboux_degree: int
) -> list[tuple[Locus, Sighting]]:
    """At each of the points that is isolated and real, and where the equation is allowed and nonlinear."""
    names, found = survey.case.family.names, {}
    for point in (point.restricted(names) for point in points):
        instance = Instance(survey.case.case_at(point).family, point)
        isolated = set(point.field.free) <= set(instance.family.pinned)
        if _has_dependent_power(instance, order):
            continue
        if isolated and not any(point.satisfies(locus.variety.ideal) for locus in survey.linear):
            variety = project(point, names)
            if variety.key not in found and instance.region.is_dense:
                found[variety.key] = Locus(variety, point), sighting(instance, order, {}, darboux_degree)
    return list(found.values())


def _has_dependent_power(instance: Instance, order: int) -> bool:
    """At an exponent such as 3/2, a pencil would take the relation w² = y³ for a first integral."""
    return instance.family.has_numeric_exponent(instance.point, 2 * order + 4)


def _given(site: Site) -> Mapping[str, fmpq]:
    """The witness of a row, unless its small numbers could be exponents."""
    has_powers = any(generator.kind == "power" for generator in site.family.generators)
    return site.witness.free if site.listed and site.witness and not has_powers else {}


def self_check(visitor: Visitor, runner: Runner, order: int, darboux_degree: int) -> Checks:
    """A disagreement is also unfinished work: the result is then not complete."""
    checks, label = Checks(), "the self-check"
    sites = [s for s in visitor.sites.values() if s.findings is not None and visitor.is_integrated(s)]
    places = [(site, _given(site)) for site in sites if not _has_dependent_power(site.instance, order)]
    places.append((visitor.whole, {}))
    tasks = [
        Task(f"{label} for {site.label}", sighting, (site.instance, order, given, darboux_degree))
        for site, given in places
    ]
    seen = [(site, found) for (site, _), found in zip(places, runner.run(tasks)) if found is not None]
    samplers = (small_point_sightings, line_sightings) if _free_names(visitor.survey) else ()
    sampled = runner.run([Task(label, f, (visitor.survey, order, darboux_degree)) for f in samplers])
    for locus, found in (pair for pairs in sampled for pair in pairs or ()):
        site = Site(locus.variety, visitor.survey.case.case_at(locus.point).family, locus.point)
        site.adopt(bare_placement(locus))
        seen.append((site, found))
    for site, found in seen:
        checks.points += 1
        rows = [row for row in visitor.listed if site.lies_in(row.variety)]
        if rows and (verdict := _verdict(site, rows, found, order)):
            smallest = min(rows, key=lambda row: row.variety.dimension)
            checks.disagreements.append((smallest, f"at {site.label}, {verdict}"))
            runner.unfinished[f"{label} at {site.label}"] = "it disagrees with the table"
    checks.disagreements = list(dict.fromkeys(checks.disagreements))
    return checks


def _verdict(site: Site, rows: Sequence[Site], found: Sighting, order: int) -> str:
    """What differs between the pencil and the rows through a site, or nothing."""
    given = inheritance(site, [row for row in rows if row is not site])
    sigmas = max(given.sigmas, len(site.integrals.sigmas) if site.listed else 0)
    integrals = max(given.integrals, len(site.integrals.formulas) if site.listed else 0)
    if found.rational_integral and not integrals:
        return "the fixed-parameter search sees a rational first integral, and the scan lists none"
    within_bound = sum(sigma.degree <= order for sigma in site.integrals.sigmas) if site.listed else 0
    too_many = found.exhaustive and found.sigmas < min(within_bound, 2)
    if too_many or (found.sigmas > sigmas and integrals < 2):
        count = "a continuous family of" if found.sigmas == MOST_SIGMAS else found.sigmas
        return f"the fixed-parameter search finds {count} sigma, and the scan lists {sigmas}"
    return ""
