"""One budget for a whole walk, with a ledger of what it left undone.

Each job makes a promise, such as "every Darboux polynomial of this chart". The promise is entered before the
job runs, and is struck out only when the job reports that it was kept. So a work budget, a size cap, the time
limit and Ctrl-C all leave a gap in the same way, and every stated bound is derived from the gaps.
"""

from __future__ import annotations

from collections.abc import Callable, Collection, Hashable, Iterable, Sequence
from typing import Any, Generic, TypeVar

from ..budgets import VERDICT_STAGES, WHOLE_TASK, Shortfall
from ..running.runner import Runner, Task
from ..values import frozen
from .site import Site

T = TypeVar("T")
FAILURES = "special loci"
# The stages that matter on a solved set too: finding where its formulas fail, and the verdicts.
_LASTING = (FAILURES, *VERDICT_STAGES)


@frozen
class Job(Generic[T]):
    """A task on a site. A later job with the same `key`, which is by default `what`, supersedes it."""

    site: Site
    what: str
    function: Callable[..., T]
    arguments: tuple[Any, ...]
    promise: Shortfall | None = None
    key: Hashable = None

    @property
    def task(self) -> Task[T]:
        return Task(f"{self.what} for {self.site.label}", self.function, self.arguments)

    @property
    def entry(self) -> tuple[Site, Hashable]:
        return self.site, self.key or self.what


class Budget:
    def __init__(self, runner: Runner) -> None:
        self.runner = runner
        self._ledger: dict[tuple[Site, Hashable], list[Shortfall]] = {}

    def run(self, jobs: Sequence[Job[T]]) -> list[T | None]:
        """The results in order, with None for each job that did not finish."""
        for job in jobs:
            self.owe(*job.entry, job.promise)
        reports = self.runner.reports([job.task for job in jobs])
        for job, (_, shortfalls) in zip(jobs, reports):
            self.owe(*job.entry, *(job.promise if short == WHOLE_TASK else short for short in shortfalls))
        return [result for result, _ in reports]

    def by_site(self, jobs: Iterable[Job[T]]) -> dict[Site, T]:
        """The results of the jobs that finished, one job to a site."""
        jobs = list(jobs)
        return {job.site: result for job, result in zip(jobs, self.run(jobs)) if result is not None}

    def owe(self, site: Site, key: Hashable, *shortfalls: Shortfall | None) -> None:
        """Replace one entry of the ledger. With no shortfall, that settles it."""
        self._ledger[site, key] = [shortfall for shortfall in shortfalls if shortfall is not None]

    def owes(self, entry: tuple[Site, Hashable]) -> bool:
        return bool(self.debts(entry))

    def debts(self, entry: tuple[Site, Hashable]) -> Sequence[Shortfall]:
        return self._ledger.get(entry, ())

    def is_broken(self, job: Job[Any]) -> bool:
        """Whether the job's own promise is still owed."""
        return job.promise in self.debts(job.entry)

    def forget(self, sites: Collection[Site]) -> None:
        self._ledger = {entry: owed for entry, owed in self._ledger.items() if entry[0] not in sites}

    @property
    def gaps(self) -> list[tuple[Site, Shortfall]]:
        """The lowest degree that each stage left undone, on each set that still has something to find."""
        lowest: dict[tuple[Site, str], int] = {}
        for (site, _), owed in self._ledger.items():
            for short in (
                s for s in owed if not site.is_covered and (s.stage in _LASTING or not site.is_solved)
            ):
                key = site, "survivor" if site.is_extra and short.stage != FAILURES else short.stage
                lowest[key] = min(short.degree, lowest.get(key, short.degree))
        return [(site, Shortfall(stage, degree)) for (site, stage), degree in lowest.items()]

    def bound(self, asked: int, is_concerned: Callable[[str], bool]) -> int:
        """The degree up to which the stages concerned have no gap."""
        gaps = (short for _, short in self.gaps if short.stage not in VERDICT_STAGES)
        return min([asked, *(short.degree - 1 for short in gaps if is_concerned(short.stage))])
