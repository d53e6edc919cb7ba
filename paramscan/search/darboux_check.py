"""The self-check of a system's scan: a count of integrals modulo a prime, also where visited sets meet.

The count is a lower bound, so it can show a missing row. A false one is excluded by the exact check of each
formula.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from itertools import islice
from random import Random

from flint import fmpq

from .. import budgets
from ..algebra.ideals.decompose import decompose
from ..algebra.ideals.varieties import Variety
from ..algebra.rings.points import Point
from ..algebra.rings.polynomials import generator, ring_of
from ..ansatz.extactic import count_integrals
from ..errors import GaveUp
from ..model.instance import Instance
from ..strata.cases import Survey
from ..strata.rule import inheritance
from ..strata.site import Site
from ..values import frozen

_MOST_MEETINGS = 12


@frozen
class DarbouxCheck:
    order: int

    def can_judge(self, site: Site) -> bool:
        return not site.is_solved

    def sighting(self, instance: Instance, given: Mapping[str, fmpq]) -> int:
        return count_integrals(instance.derivation, self.order, given)

    def points(self, survey: Survey, visited: Sequence[Variety]) -> Iterator[Point]:
        """One point, with large coordinates, on each meeting of some pairs of the largest sets."""
        family, random = survey.case.family, Random(1)
        largest = sorted((v for v in visited if v.dimension), key=lambda v: (-v.dimension, len(v.key), v.key))
        for first, second in islice(
            ((a, b) for j, b in enumerate(largest) for a in largest[:j]), _MOST_MEETINGS
        ):
            with suppress(
                GaveUp
            ):  # This only gives the check fewer points, and the result states their number.
                equations = [*first.ideal, *second.ideal]
                for point in decompose(family.system(equations), budgets.SELF_CHECK):
                    free = [name for name in point.field.free if name not in family.pinned]
                    cuts = [
                        generator(ring_of(family.names), name) - random.randrange(101, 999) for name in free
                    ]
                    yield from decompose(family.system([*equations, *cuts]), budgets.SELF_CHECK)

    def verdict(self, site: Site, rows: Sequence[Site], seen: int) -> str:
        given = inheritance(site, [row for row in rows if row is not site])
        listed = max(given.integrals, len(site.integrals.formulas) if site.listed else 0)
        if seen <= listed or given.covers or site.is_solved:
            return ""
        return f"the fixed-parameter search finds {seen} first integrals, and the scan lists {listed}"
