"""The analyses that follow the branches, and their rows in the user's symbols."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import sympy as sp

from ..model.equation import Boundary, Start
from ..painleve.passing_sets import Outcome, Tested, painleve_test
from ..reading.request import Request
from ..records.assembly import Spelling, branches_of, identify, result_of, search_of, settled, spelled_balance
from ..records.record import Record, Search
from ..records.tables import Obstruction, OpenCase, Painleve, PainleveCase, Special
from ..running.runner import Runner, Task
from ..search.verdicts import VerdictSearch
from ..solutions.at_infinity import selected_profile
from ..special.rows import SpecialRow, special_rows
from ..strata.search import Checks
from ..strata.site import Site, keep_true_sets
from ..strata.walk import Walk
from .function_tables import FunctionTables
from .second_look import search_passing_sets, search_survivors
from .verdict_table import VerdictTable


@dataclass
class SideTables:
    """Which are wanted, and what was found. A table that was wanted and never reached stays None."""

    wants_special: bool = True
    wants_painleve: bool = True
    wants_verdicts: bool = True
    special: list[SpecialRow] | None = field(default=None, init=False)
    tested: Tested | None = field(default=None, init=False)
    special_degree: int | None = field(default=None, init=False)
    _selected: dict[Site, sp.Expr] = field(default_factory=dict, init=False)
    _verdicts: VerdictTable | None = field(default=None, init=False)
    _functions: FunctionTables | None = field(default=None, init=False)

    def fill(self, walk: Walk, degree: int, start: Start | None, may_go_deeper: bool) -> None:
        """All but the rows of the special table, which `fill_special` adds."""
        atlas, runner = walk.atlas, walk.atlas.budget.runner
        if self.wants_special and not atlas.survey.is_linear:
            self.special_degree = min(
                search.special_degree(walk.reach.darboux_degree) for search in walk.searches
            )
        if (verdicts := self._verdict_table(walk)) is not None:
            for site in search_survivors(walk, verdicts.search, degree, start) if walk.subdivides else ():
                atlas.replace(site)
            verdicts.prove_by_rows(runner)
        if self.wants_painleve:
            integrable = [
                row for row in atlas.listed if row.integrals.standing.is_integrable and row.integrals.formulas
            ]
            self.tested = painleve_test(atlas.whole, runner, walk.subdivides, integrable)
            for site in (
                search_passing_sets(self.tested, atlas.listed, runner, degree, start) if may_go_deeper else ()
            ):
                atlas.replace(site)
        if atlas.whole.family.derivation.field.jets:
            self._functions = FunctionTables()
            self._functions.fill(walk, self.tested)

    def _verdict_table(self, walk: Walk) -> VerdictTable | None:
        for search in walk.searches:
            if isinstance(search, VerdictSearch) and self._verdicts is None:
                self._verdicts = VerdictTable(search)
        return self._verdicts

    def fill_special(self, walk: Walk, runner: Runner) -> None:
        atlas = walk.atlas
        if self.wants_special:
            sites = [] if atlas.survey.is_linear else atlas.with_invariants
            self.special = special_rows(
                sites, runner, atlas.with_complex and walk.subdivides, walk.subdivides
            )

    def select_profiles(self, walk: Walk, boundary: Boundary | None, runner: Runner) -> None:
        """A front or a pulse that meets conditions at infinity is the particular solution of its set."""
        if boundary is None:
            return
        rows = [(r, r.solved) for r in self.special or () if r.solved and r.solved.joins and boundary.limits]
        arguments = ((row.site.instance, solved.solutions[0], solved.joins, boundary) for row, solved in rows)
        formulas = runner.run(
            [Task("the conditions at infinity", selected_profile, own) for own in arguments]
        )
        self._selected = {
            row.site: formula for (row, _), formula in zip(rows, formulas) if formula is not None
        }
        for site, formula in self._selected.items():
            branch = walk.atlas.sites.get(site.variety.key)
            if branch and branch.answer and branch.placement.defining == site.placement.defining:
                particular = sp.Eq(site.family.equation.dependent, formula, evaluate=False)
                branch.answer = replace(branch.answer, particular=particular)
        if not self._selected:
            runner.notes.append(
                "the conditions are not used: no front or pulse was found that meets those at infinity"
            )

    def keep_true_sets(self, whole: Site, runner: Runner) -> None:
        """Drops the rows with no true point, where functions of the parameters were taken as free."""
        cases = self.tested.rows if self.tested else {}
        for site in [*(row.site for row in self.special or ()), *cases]:
            site.listed = True
            keep_true_sets([replace(whole), site], runner)
        self.special = self.special and [row for row in self.special if row.site.listed]
        for site in [site for site in cases if not site.listed]:
            del cases[site]

    def special_table(self, request: Request, ids: Mapping[Site, str]) -> tuple[Special, ...] | None:
        return None if self.special is None else _special(self.special, self._selected, request, ids)

    def record_of(
        self, command: str, request: Request, degree: int, walk: Walk | None, checks: Checks, runner: Runner
    ) -> Record:
        """The branches of a walk, with these tables beside them."""
        if walk is None:
            return result_of(request, degree, [], Search(command), runner)
        ids = identify(walk.atlas.listed if walk.atlas.whole.listed else [])
        search = search_of(command, request, walk, ids, checks)
        if self.special_degree is not None:
            search = replace(search, special_degree=self.special_degree)
        verdicts = None
        if ids and (table := self._verdict_table(walk)) is not None:
            verdicts = table.verdicts(ids)
            disagreements = (*search.disagreements, *table.contradictions(verdicts, ids))
            search = replace(search, disagreements=disagreements, verdict_remarks=tuple(table.search.remarks))
        record = result_of(
            request, degree, branches_of(ids, request, walk.atlas.survey.is_linear), search, runner
        )
        special = self.special_table(request, ids)
        painleve = None if self.tested is None else _painleve(self.tested, request, ids)
        record = replace(record, special=special, painleve=painleve, verdicts=verdicts)
        return self._functions.added_to(record, request, ids) if self._functions else record


def _in_order(sites: Iterable[Site]) -> list[Site]:
    def order(site: Site) -> tuple[Any, ...]:
        return site.placement.real is False, -site.variety.dimension, len(site.variety.key), site.variety.key

    return sorted(sites, key=order)


def _geometry(site: Site, name: str, request: Request, ids: Mapping[Site, str]) -> dict[str, Any]:
    around = [branch for branch in ids if site.lies_in(branch.variety)]
    smallest = [b for b in around if not any(other is not b and other.lies_in(b.variety) for other in around)]
    is_whole = site.variety.key == next(iter(ids)).variety.key
    return {
        "id": name,
        "within": tuple(ids[b] for b in smallest),
        **Spelling(site, request).geometry(is_whole),
    }


def _special(
    rows: Sequence[SpecialRow], selected: Mapping[Site, sp.Expr], request: Request, ids: Mapping[Site, str]
) -> tuple[Special, ...]:
    found = []
    by_site = {row.site: row.solved for row in rows if row.solved is not None}
    for number, site in enumerate(_in_order(by_site), 1):
        solved, user = by_site[site], Spelling(site, request)
        y, geometry = solved.unknown, _geometry(site, f"S{number}", request, ids)
        meanings = request.family.stand_ins.meanings
        own = (settled(relation.xreplace(meanings)) for relation in solved.ranges)
        geometry |= {
            "real": solved.real,
            "ranges": (*geometry["ranges"], *(r for r in own if r is not sp.true)),
        }
        if request.family.signs:  # A formula for one piece says nothing of the limits of a whole orbit.
            solved = replace(solved, kind="surface" if solved.kind == "surface" else "curve", joins=())
        found.append(
            Special(
                **geometry,
                kind=solved.kind,
                invariant=user(solved.invariant),
                solutions=tuple(user(sp.Eq(y, formula, evaluate=False)) for formula in solved.solutions),
                joins=tuple(map(user, solved.joins)),
                selected=user(sp.Eq(y, selected[site], evaluate=False)) if site in selected else None,
            )
        )
    return tuple(found)


def _obstructions(outcome: Outcome, user: Callable[[Any], Any]) -> tuple[Obstruction, ...]:
    return tuple(
        replace(
            found,
            balance=found.balance and spelled_balance(found.balance, user),
            formulas=tuple(map(user, found.formulas)),
        )
        for found in outcome.obstructions
    )


def _painleve(tested: Tested, request: Request, ids: Mapping[Site, str]) -> Painleve:
    if tested.reason is not None:
        return Painleve(applies=False, reason=tested.reason)
    cases, undecided = list[PainleveCase](), list[OpenCase]()
    for site in _in_order(tested.rows):
        outcome, user = tested.rows[site], Spelling(site, request)
        if outcome.verdict == "undecided":
            geometry = _geometry(site, f"U{len(undecided) + 1}", request, ids)
            undecided.append(OpenCase(**geometry, obstacles=_obstructions(outcome, user)))
            continue
        named = outcome.transcendent
        cases.append(
            PainleveCase(
                **_geometry(site, f"P{len(cases) + 1}", request, ids),
                balances=tuple(spelled_balance(balance, user) for balance in outcome.balances),
                type=named.type if named else None,
                change={name: user(value) for name, value in named.change.items()} if named else {},
                remark="linear" if outcome.verdict == "linear" else tested.remarks.get(site),
            )
        )
    fails = tested.generic is not None and tested.generic.verdict == "fails"
    obstruction = (
        _obstructions(tested.generic, Spelling(next(iter(ids)), request)) if tested.generic and fails else ()
    )
    return Painleve(applies=True, cases=tuple(cases), obstruction=obstruction, undecided=tuple(undecided))
