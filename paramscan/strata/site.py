"""A site: one irreducible set of parameters under study, which may or may not become a branch."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import permutations
from textwrap import shorten

import sympy as sp

from ..algebra.ideals.varieties import Variety
from ..algebra.rings.fields import Field
from ..algebra.rings.points import Point
from ..algebra.rings.polynomials import coefficients
from ..algebra.symbolic.expressions import expanded
from ..algebra.symbolic.numerics import Number, evaluate, ratio, simple_roots
from ..algebra.symbolic.text import to_text
from ..ansatz.cofactor import Chart
from ..budgets import Shortfall
from ..integrals.findings import Findings, Integrals
from ..model.family import Family
from ..model.instance import AUXILIARY, Instance
from ..running.runner import BEYOND, Runner, Task
from ..solutions.answer import Answer
from .cases import parameter_space
from .coordinates import Placement, place, with_root
from .true_points import true_point
from .witness import Witness, find_witness

_LONGEST_LABEL = 120


@dataclass(eq=False)
class Site:
    """`charts` had solutions on exactly this set. `reasons` says what else drew attention to it.

    `guesses` are integrals from another form of the equations. It `is_covered` if the rows around it leave
    nothing to find. `true_dimension` is set by `keep_true_sets`. A search without charts says in `owed`
    what is lost if the set is not examined. It `is_extra` if only a verdict came upon it: no bound then rests
    on its visit.
    """

    variety: Variety
    family: Family
    point: Point
    leaves: list[Point] = field(default_factory=list)
    charts: list[Chart] = field(default_factory=list)
    reasons: set[str] = field(default_factory=set)
    linear: bool = False
    placed: tuple[Placement, Instance] | None = None
    findings: Findings | None = None
    integrals: Integrals = field(default_factory=Integrals)
    witness: Witness | None = None
    exceptions: list[Variety] = field(default_factory=list)
    answer: Answer | None = None
    listed: bool = False
    is_covered: bool = False
    guesses: list[sp.Expr] = field(default_factory=list)
    true_dimension: int | None = None
    owed: Shortfall | None = None
    is_extra: bool = False
    _within: dict[str, bool] = field(default_factory=dict)

    @property
    def placement(self) -> Placement:
        assert self.placed is not None
        return self.placed[0]

    @property
    def instance(self) -> Instance:
        assert self.placed is not None
        return self.placed[1]

    @cached_property
    def label(self) -> str:
        images = {
            name: symbol.xreplace(self.family.stand_ins.meanings)
            for name, symbol in self.family.symbols.items()
        }
        shortest = sorted(self.variety.ideal, key=len)[: len(self.variety.names) - self.variety.dimension]
        conditions = [f"{to_text(expr)} = 0" for poly in shortest if (expr := expanded(poly, images)) != 0]
        text = ", ".join(conditions + ["..."] * (len(shortest) < len(self.variety.ideal)))
        return shorten(text, _LONGEST_LABEL, placeholder=" ...") or "generic parameters"

    @property
    def has_root(self) -> bool:
        """Whether the auxiliary is an algebraic function of the parameters."""
        return AUXILIARY in self.placement.point.values

    def take_family(self, family: Family) -> None:
        """Start again if the rational form changes, since charts and findings are written in its
        generators.
        """
        if family is not self.family:
            self.family, self.charts, self.listed = family, [], self.listed and self.linear
            if not self.linear:
                self.placed, self.findings, self.integrals = None, None, Integrals()

    @property
    def is_solved(self) -> bool:
        """Whether the set is searched no further inside, except where its formulas fail. See `rule`."""
        return self.listed and self.integrals.is_solved

    def cover(self, leaves_nothing: bool) -> bool:
        """Record whether the rows around leave nothing to find. A set with guesses is examined regardless."""
        self.is_covered = leaves_nothing and not self.guesses
        if self.is_covered:
            self.listed, self.findings = False, None
        return self.is_covered

    def lies_in(self, variety: Variety) -> bool:
        if variety.key not in self._within:
            is_larger = variety.dimension >= self.variety.dimension
            self._within[variety.key] = is_larger and self.point.satisfies(variety.ideal)
        return self._within[variety.key]

    def numbers_at(self, numbers: Mapping[sp.Expr, Number]) -> list[dict[sp.Expr, Number]]:
        """A point's numbers with each value of this site's auxiliary. Empty where that is undetermined."""
        if self.placement.defining is None:
            return [dict(numbers)]
        symbols = self.instance.symbols
        parts = [
            evaluate(expanded(p, symbols), numbers) for p in coefficients(self.placement.defining, AUXILIARY)
        ]
        roots = simple_roots([ratio(part, parts[-1]) for part in parts]) if parts[-1] else []
        return [{**numbers, symbols[AUXILIARY]: root} for root in roots]

    def adopt(self, placement: Placement | None) -> bool:
        """Take new coordinates, if the task that chose them finished."""
        if placement is not None:
            self.placed = placement, Instance(self.family, placement.point)
        return placement is not None

    def find_witness(self, runner: Runner) -> bool:
        arguments = (self.instance, self.placement, self.integrals.claims)
        self.witness = runner.one(f"a witness for {self.label}", find_witness, *arguments, [])
        return self.witness is not None

    def take_root(self, runner: Runner, unwritten: Field, must_be_real: bool = False) -> bool:
        """Start again in coordinates that name a root of that field. False if none will do."""
        if self.instance.is_piecewise:  # The root would differ from piece to piece.
            return False
        label = f"algebraic coefficients for {self.label}"
        rooted = runner.one(label, with_root, self.family, self.placement, unwritten)
        if rooted is None or (must_be_real and rooted.real is False):
            return False
        self.listed, self.findings, self.integrals = False, None, Integrals()
        return self.adopt(rooted)

    def ask_for_root(self, runner: Runner, unwritten: Field | None) -> bool:
        """Take a root that a σ needs. If none will do, the σ is reported as lost."""
        if unwritten is not None and self.take_root(runner, unwritten):
            return True
        if unwritten is not None:
            runner.unfinished.setdefault(f"algebraic coefficients for {self.label}", BEYOND)
        return False


def descending(sites: Collection[Site]) -> Iterator[list[Site]]:
    """The sites of each dimension, from the largest down. Smaller ones may be added meanwhile."""
    for dimension in range(max((site.variety.dimension for site in sites), default=0), -1, -1):
        if wave := [site for site in sites if site.variety.dimension == dimension]:
            yield wave


def placed(sites: Sequence[Site], runner: Runner) -> list[Site]:
    """Those of the sites that have coordinates, once all have been offered some."""
    fresh = [site for site in sites if site.placed is None]
    tasks = [Task(f"the set {s.label}", place, (s.family, s.variety, s.leaves)) for s in fresh]
    for site, placement in zip(fresh, runner.run(tasks)):
        site.adopt(placement)
    return [site for site in sites if site.placed is not None]


def generic_site(family: Family, runner: Runner) -> Site | None:
    space = runner.one("the parameter space", parameter_space, family)
    if space is None:
        return None
    site = Site(space.variety, family, space.point)
    return site if placed([site], runner) else None


def keep_true_sets(sites: Sequence[Site], runner: Runner) -> None:
    """Where functions of the parameters were taken as independent of them, unlist the sets with no true
    point.
    """
    tasks = []
    for site in sites:
        others = [other.variety for other in sites if not site.lies_in(other.variety)]
        arguments = (site.instance, site.placement, site.integrals.claims, others)
        tasks.append(Task(f"a true point of {site.label}", true_point, arguments))
    points = dict(zip(sites, runner.run(tasks)))
    for site, point in points.items():
        if point is not None and point.values is not None:
            site.witness, site.true_dimension = Witness(point.values), point.dimension
        elif site is not sites[0]:
            site.listed = False
        if point is not None and not point.is_exact:
            outcome = (
                "has only a numerical example point"
                if site.listed
                else "is left out: no real point of it was found"
            )
            runner.notes.append(f"{site.label} {outcome}")
    # At a = 0, the set on which sin(a) = 0 too is no smaller, and its formulas say more.
    for larger, smaller in permutations(sites[1:], 2):
        point = points[larger]
        is_covered = (
            point is not None and smaller.variety.key in point.on_others and smaller.lies_in(larger.variety)
        )
        if is_covered and smaller.listed and smaller.true_dimension == larger.true_dimension:
            larger.listed = False
