"""What the walk asks of a search. A new one overrides the steps it needs, and joins `search.catalogue`."""

from __future__ import annotations

from collections.abc import Generator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, TypeAlias

from ..integrals.best import Source
from ..integrals.findings import Findings, Integrals
from ..model.equation import Start
from ..model.family import Family
from ..solutions.answer import Answer
from ..values import frozen
from .atlas import Atlas
from .budget import Job
from .rule import Inheritance
from .site import Site

# A plan yields a rank, to wait until the walk reaches it, or jobs, whose results it is sent.
Plan: TypeAlias = Generator[int | list[Job[Any]], Any, None]
# Every other rank is a degree. A plan that waits for the present rank goes on after the next visit.
LAST = 1_000


@dataclass
class Checks:
    points: int = 0
    disagreements: list[tuple[Site, str]] = field(default_factory=list)


@frozen
class Reach:
    """What the searches set out to do, before the gaps are taken off. See `records.record.Search`."""

    darboux_degree: int = 0
    sigma_degree: int = -1
    own_terms: bool = False
    certainty: str = "exact"
    strategy: str = "cofactor"
    momentum_degree: int | None = None
    position_degree: int | None = None
    velocity_degree: int | None = None


class Search:
    """An `is_exhaustive` search examines every set at any cost, those with no real point too."""

    is_exhaustive = False

    def __init__(self, atlas: Atlas, degree: int) -> None:
        self.atlas, self.budget, self.degree = atlas, atlas.budget, degree

    @staticmethod
    def applies(family: Family) -> bool:
        return True

    def plan(self, region: Site) -> Plan:
        """Look for sets within a region, and enter them in the atlas."""
        yield from ()

    def ahead(self) -> list[Job[Any]]:
        """The jobs that will probably come next, for idle workers."""
        return []

    def examine(self, wave: Sequence[Site]) -> dict[Site, Findings]:
        """What holds at the generic point of each of these sets."""
        return {}

    def sources(self, site: Site, given: Inheritance) -> list[Source]:
        """The ways to integrate a set's findings."""
        return []

    def review(self, outcomes: Mapping[Site, Integrals]) -> None:
        """Look within sets that were integrated and not solved, for subsets that may have more."""

    def finish(self) -> bool:
        """Called once no plan is left. Returns whether the sets need one more visit."""
        return False

    def answering(self, site: Site, start: Start | None, is_closed: bool) -> Job[Answer] | None:
        """The job that writes a row's answer, if this search knows more than its integrals."""
        return None

    def check(self, darboux_degree: int) -> Checks:
        """Compare the rows with what another method sees at single points."""
        return Checks()

    def special_degree(self, darboux_degree: int) -> int:
        """Find the invariants that special solutions need. Returns the degree up to which they are known."""
        return darboux_degree

    def reach(self, others: Reach) -> Reach:
        return others
