"""A site: one irreducible set of parameters under study, which may or may not become a branch."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property

import sympy as sp

from ..algebra.expressions import expanded
from ..algebra.numerics import Number, evaluate, simple_roots
from ..algebra.points import Point
from ..algebra.polynomials import coefficients
from ..algebra.varieties import Variety
from ..equation.family import Family
from ..equation.instance import AUXILIARY, Instance
from ..equation.printing import to_text
from ..integrals.checks import Formula, Guard, count_distinct, direction, probe
from ..symmetry.cofactor import Chart
from .findings import MOST_SIGMAS, Description, Findings, Integrals, Sigma
from .placement import Placement
from .witness import Witness


@dataclass(eq=False)
class Site:
    """`charts` had solutions on exactly this set. `reasons` says what else drew attention to it."""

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
    description: Description = field(default_factory=Description)
    listed: bool = False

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
        return (
            ", ".join(conditions + ["…"] * (len(shortest) < len(self.variety.ideal))) or "generic parameters"
        )

    @property
    def formulas(self) -> list[Formula]:
        return [*(sigma.formula for sigma in self.integrals.sigmas), *self.integrals.formulas]

    @property
    def guards(self) -> list[Guard]:
        own = (guard for formula in self.formulas for guard in formula.guards)
        return list(dict.fromkeys([*own, *self.integrals.independence]))

    @property
    def is_solved(self) -> bool:
        """With two integrals nothing new can happen inside, except where the formulas fail."""
        return self.listed and len(self.integrals.formulas) == 2

    def lies_in(self, variety: Variety) -> bool:
        return variety.dimension >= self.variety.dimension and self.point.satisfies(variety.ideal)

    def numbers_at(self, numbers: Mapping[sp.Expr, Number]) -> list[dict[sp.Expr, Number]]:
        """A point's numbers with each value of this site's auxiliary. Empty where that is undetermined."""
        if self.placement.defining is None:
            return [dict(numbers)]
        symbols = self.instance.symbols
        parts = [
            evaluate(expanded(p, symbols), numbers) for p in coefficients(self.placement.defining, AUXILIARY)
        ]
        roots = simple_roots([part / parts[-1] for part in parts]) if parts[-1] else []
        return [{**numbers, symbols[AUXILIARY]: root} for root in roots]

    def adopt(self, placement: Placement | None) -> bool:
        """Take new coordinates, if the task that chose them finished."""
        if placement is not None:
            self.placed = placement, Instance(self.family, placement.point)
        return placement is not None


@dataclass(frozen=True)
class Inheritance:
    """What the formulas of larger branches already give on a site. The last two ignore poles."""

    values: list[Number]
    sigmas_of_one: int
    integrals: int
    portable: list[sp.Expr]
    most_sigmas_listed: int
    within_integrable: bool

    @property
    def sigmas(self) -> int:
        return min(count_distinct(self.values), MOST_SIGMAS)

    def familiar(self, site: Site, sigmas: Sequence[Sigma]) -> list[bool]:
        """For each σ, whether a larger branch has it. In a continuous family, none counts as such."""
        numbers, known = site.instance.generic_numbers, count_distinct(self.values)
        values = [probe(site.family.equation, sigma.formula.expr, numbers) for sigma in sigmas]
        return [
            len(sigmas) < MOST_SIGMAS and count_distinct([*self.values, value]) == known for value in values
        ]


def inheritance(site: Site, ancestors: Sequence[Site]) -> Inheritance:
    equation = site.family.equation
    sigmas: list[list[Number]] = [[]]
    directions, portable = [], []
    for ancestor, numbers in ((a, n) for a in ancestors for n in a.numbers_at(site.instance.generic_numbers)):
        valid = [sigma.formula for sigma in ancestor.integrals.sigmas if sigma.formula.holds_at(numbers)]
        sigmas.append([probe(equation, formula.expr, numbers) for formula in valid])
        for formula in ancestor.integrals.formulas:
            if (
                formula.holds_at(numbers)
                and (value := direction(equation, formula.expr, numbers)) is not None
            ):
                directions.append(value)
                portable += [formula.expr] if ancestor.placement.defining is None else []
    return Inheritance(
        [value for values in sigmas for value in values],
        max(map(count_distinct, sigmas)),
        min(count_distinct(directions), 2),
        portable,
        max((len(ancestor.integrals.sigmas) for ancestor in ancestors), default=0),
        any(ancestor.integrals.formulas for ancestor in ancestors),
    )
