"""Look for a wrong or a missing row with a fixed-parameter search that shares none of the scan's algebra.

A missing row is a thin set, which a random point never meets. So the check looks where such sets are likely
to be: on every set that the scan visited, at the witnesses, at small rational points, and at the points that
each method proposes.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from random import Random
from typing import Any, Protocol, TypeVar

from flint import fmpq

from ..algebra.ideals.decompose import decompose
from ..algebra.ideals.varieties import Variety, project
from ..algebra.rings.points import Point
from ..algebra.rings.polynomials import generator, ring_of
from ..model.instance import Instance
from ..running.runner import Task
from ..strata.atlas import Atlas
from ..strata.cases import Survey
from ..strata.coordinates import bare_placement
from ..strata.loci import Locus
from ..strata.pieces import depends_on_the_piece
from ..strata.search import Checks
from ..strata.site import Site

_SMALL = [*map(fmpq, (0, 1, -1, 2, -2, 3, -3, 4, -4, 5, -5, 6, -6)), fmpq(1, 2), fmpq(-1, 2), fmpq(3, 2)]
_SMALL_POINTS = 16
S = TypeVar("S")


class Method(Protocol[S]):
    """It travels to the workers, so it is a dataclass. `order` is the degree up to which it looks."""

    @property
    def order(self) -> int: ...

    def can_judge(self, site: Site) -> bool:
        """Whether a sighting on this visited set could differ from the table."""

    def sighting(self, instance: Instance, given: Mapping[str, fmpq]) -> S:
        """At a point of the set. Constants that are not given are random."""

    def points(self, survey: Survey, visited: Sequence[Variety]) -> Iterator[Point]:
        """Further points that are worth a look."""

    def verdict(self, site: Site, rows: Sequence[Site], seen: S) -> str:
        """What differs between a sighting and the rows through its site, or nothing."""


def self_check(atlas: Atlas, method: Method[Any], is_generic: bool = False) -> Checks:
    """A disagreement is also unfinished work: the result is then not complete.

    A check that `is_generic` looks only at a random point of each visited set.
    """
    checks, label, runner, surveyed = Checks(), "the self-check", atlas.budget.runner, atlas.survey
    sites = [s for s in atlas.sites.values() if s.findings is not None and atlas.is_integrated(s)]
    sites = [s for s in sites if not atlas.is_too_small(s)]
    judged = (s for s in sites if method.can_judge(s) and not _has_dependent_power(s.instance, method.order))
    places = [(site, {} if is_generic else _given(site)) for site in judged]
    places.append((atlas.whole, {}))
    tasks = [Task(f"{label} for {s.label}", _sighting, (method, s.instance, given)) for s, given in places]
    seen = [(site, found) for (site, _), found in zip(places, runner.run(tasks)) if found is not None]
    visited = [site.variety for site in sites if site is not atlas.whole]
    samplers = [
        Task(label, _sightings, (method, surveyed, sets))
        for sets in (None, visited)
        if free_names(surveyed) and not is_generic
    ]
    for locus, found in (pair for pairs in runner.run(samplers) for pair in pairs or ()):
        site = Site(locus.variety, surveyed.case.case_at(locus.point).family, locus.point)
        site.adopt(bare_placement(locus))
        seen.append((site, found))
    for site, found in seen:
        checks.points += 1
        rows = [row for row in atlas.listed if site.lies_in(row.variety)]
        if rows and (verdict := method.verdict(site, rows, found)):
            smallest = min(rows, key=lambda row: row.variety.dimension)
            checks.disagreements.append((smallest, f"at {site.label}, {verdict}"))
            runner.unfinished[f"{label} at {site.label}"] = "it disagrees with the table"
    checks.disagreements = list(dict.fromkeys(checks.disagreements))
    return checks


def free_names(survey: Survey) -> list[str]:
    return [name for name in survey.case.locus.point.field.free if name not in survey.case.family.pinned]


def _sighting(method: Method[S], instance: Instance, given: Mapping[str, fmpq]) -> S:
    return method.sighting(instance, given)


def _small_points(survey: Survey) -> Iterator[Point]:
    family, names = survey.case.family, free_names(survey)
    ring, random = ring_of(family.names), Random(0)
    if len(names) == 1:
        choices = [[value] for value in _SMALL]
    else:
        choices = [[random.choice(_SMALL[:7] + _SMALL) for _ in names] for _ in range(_SMALL_POINTS)]
    for values in choices:
        equations = [generator(ring, name) - value for name, value in zip(names, values)]
        yield from decompose(family.system([*survey.case.locus.variety.ideal, *equations]))


def _sightings(method: Method[S], survey: Survey, visited: Sequence[Variety] | None) -> list[tuple[Locus, S]]:
    """At the method's own points, or else at small ones, if the equation is real and nonlinear."""
    names, found = survey.case.family.names, {}
    for point in _small_points(survey) if visited is None else method.points(survey, visited):
        point = point.restricted(names)
        instance = Instance(survey.case.case_at(point).family, point)
        is_isolated = set(point.field.free) <= set(instance.family.pinned)
        is_linear = any(point.satisfies(locus.variety.ideal) for locus in survey.linear)
        if is_isolated and not is_linear and not _has_dependent_power(instance, method.order):
            variety = project(point, names)
            is_listable = not depends_on_the_piece(instance.family, variety, point)
            if variety.key not in found and is_listable and instance.region.is_dense:
                found[variety.key] = Locus(variety, point), method.sighting(instance, {})
    return list(found.values())


def _has_dependent_power(instance: Instance, order: int) -> bool:
    """At an exponent such as 3/2, the relation w² = y³ would be taken for a first integral."""
    return instance.family.has_numeric_exponent(instance.point, 2 * order + 4)


def _given(site: Site) -> Mapping[str, fmpq]:
    """The witness of a row, unless its small numbers could be exponents."""
    has_powers = any(generator.kind == "power" for generator in site.family.generators)
    return site.witness.free if site.listed and site.witness and not has_powers else {}
