"""The closed forms and special solutions of a scan from Python, which wait until somebody reads them."""

from __future__ import annotations

import threading
import warnings
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

from ..reading.request import Request
from ..records.assembly import branch_of, identify
from ..records.later import Later
from ..records.record import CLOSED_FORMS, INTEGRALS, LINEAR, Branch, Record
from ..records.tables import Special
from ..running.runner import INTERRUPTED, Runner
from ..solutions.answer import solution_adds_to
from ..strata.budget import Budget
from ..strata.site import Site
from ..strata.walk import Walk
from .side_tables import SideTables


class Postponed:
    """Each reading is a run under the scan's limits. What it leaves unfinished joins the result's."""

    def __init__(
        self, walk: Walk, request: Request, tables: SideTables, runner: Callable[[], Runner]
    ) -> None:
        self._walk, self._request, self._tables, self._runner = walk, request, tables, runner
        self._ids = identify(walk.atlas.listed)
        self._open = [site for site in self._ids if site.answer is not None and not site.answer.is_closed]
        self._branches: dict[Site, Branch] = {}
        self._special: tuple[Special, ...] | None = None
        self._is_special_open = tables.wants_special
        self._unfinished: list[str] = []
        self._lock = threading.RLock()

    def placed_in(self, record: Record) -> Record:
        """The record of the walk so far, with a `Later` for each thing that it lacks."""
        branches = []
        for site, branch in zip(self._ids, record.branches, strict=True):
            names = CLOSED_FORMS + INTEGRALS * solution_adds_to(site.integrals) if site in self._open else ()
            branches.append(replace(branch, **{n: self._later(self._field, site, branch, n) for n in names}))
        return replace(
            record,
            branches=tuple(branches),
            special=self._later(self._special_rows),
            unfinished=self._later(lambda: (*record.unfinished, *self._unfinished)),
        )

    def _later(self, function: Callable[..., Any], *arguments: Any) -> Any:
        return Later(partial(function, *arguments), lambda: self._compute(self._open, True))

    def _field(self, site: Site, early: Branch, name: str) -> Any:
        if site not in self._branches:
            self._compute([site], False)
            is_linear = early.status in LINEAR
            self._branches[site] = branch_of(site, early.id, early.parents, self._request, is_linear)
        return getattr(self._branches[site], name)

    def _special_rows(self) -> tuple[Special, ...] | None:
        self._compute([], True)
        return self._special

    def _compute(self, sites: Sequence[Site], with_special: bool) -> None:
        with self._lock:
            sites = [site for site in sites if site in self._open]
            with_special &= self._is_special_open
            if not (sites or with_special):
                return
            with self._runner() as runner:
                self._walk.answer_rows(sites, self._request.start, True, Budget(runner))
                if with_special:
                    self._tables.fill_special(self._walk, runner)
                    self._special = self._tables.special_table(self._request, self._ids)
            if INTERRUPTED in runner.unfinished.values():
                raise KeyboardInterrupt  # The next reading starts again.
            self._open = [site for site in self._open if site not in sites]
            self._is_special_open &= not with_special
            self._unfinished += sorted(f"{label}: {cause}" for label, cause in runner.unfinished.items())
            if runner.unfinished:
                warnings.warn(f"the result is incomplete, for {self._unfinished[-1]}", stacklevel=5)
