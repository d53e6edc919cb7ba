"""The rows whose conditions are on unknown functions, added to a record's branches and Painlevé cases."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Generic, TypeVar

import sympy as sp

from ..budgets import PAINLEVE_STAGE, Shortfall
from ..functions.rows import FunctionSet
from ..model.instance import Instance
from ..painleve.on_functions import passing_functions, type_of_example
from ..painleve.passing_sets import Outcome, Tested
from ..reading.request import Request
from ..records.assembly import Spelling, spelled_balance
from ..records.record import LINEAR, PIECEWISE_LINEAR, Branch, Record
from ..records.tables import OpenCase, PainleveCase
from ..running.runner import Runner, Task
from ..search.functions import FunctionSearch, Integrable
from ..strata.function_rows import FunctionRow, harvest
from ..strata.rule import inheritance
from ..strata.site import Site
from ..strata.walk import Walk

T = TypeVar("T")
_TEST = "the Painlevé conditions on the functions"


@dataclass
class _Entry(Generic[T]):
    """`around` are the places of the branches of functions that hold it. `type` is that of its example."""

    site: Site
    row: FunctionRow[T]
    around: Sequence[int] = ()
    type: str | None = None


@dataclass
class FunctionTables:
    _branches: list[_Entry[Integrable]] = field(default_factory=list)
    _cases: list[_Entry[Outcome]] = field(default_factory=list)

    def fill(self, walk: Walk, tested: Tested | None) -> None:
        atlas, runner = walk.atlas, walk.atlas.budget.runner
        for search in (search for search in walk.searches if isinstance(search, FunctionSearch)):
            for site, row in search.rows:
                around = [other for other in atlas.listed if site.lies_in(other.variety)]
                if not row.formulas or len(row.formulas) > inheritance(site, around).integrals:
                    self._branches.append(_Entry(site, row))
        if walk.subdivides and tested and tested.reason is None and not atlas.survey.is_linear:
            found = harvest(atlas, _TEST, passing_functions, Shortfall(PAINLEVE_STAGE, 1), True) or []
            self._cases = [
                _Entry(site, row)
                for site, row in found
                if row.functions.conditions or (row.claim.verdict == "undecided" and not tested.rows)
            ]
            self._name_examples(runner)
        entries: list[_Entry[Any]] = [*self._branches, *self._cases]
        tasks = [self._holders(entry) for entry in entries]
        for entry, places in zip(entries, runner.run(tasks)):
            entry.around = places or ()

    def _name_examples(self, runner: Runner) -> None:
        passing = [entry for entry in self._cases if entry.row.claim.verdict == "passes"]
        tasks = [Task(_TEST, type_of_example, (entry.site.instance, entry.row)) for entry in passing]
        for entry, name in zip(passing, runner.run(tasks)):
            entry.type = name

    def _holders(self, entry: _Entry[Any]) -> Task[list[int]]:
        others = enumerate(self._branches)
        wider = {j: other.row.functions for j, other in others if entry.site.lies_in(other.site.variety)}
        arguments = (entry.site.instance, entry.row.functions, wider)
        return Task("the rows around a set of functions", holders, arguments)

    def added_to(self, record: Record, request: Request, ids: Mapping[Site, str]) -> Record:
        branches, names = {branch.id: branch for branch in record.branches}, list[str]()

        def parents(entry: _Entry[Any]) -> tuple[str, ...]:
            return _smallest(entry.site, [names[j] for j in entry.around if j < len(names)], branches, ids)

        for entry in self._branches:
            own = _branch(record, entry.site, entry.row, request, f"B{len(branches)}", parents(entry))
            same = (ids[site] for site in ids if site.variety.key == entry.site.variety.key)
            name = own.id if entry.row.functions.conditions else next(same, own.id)
            branches[name] = _with_integrals(branches[name], own) if name in branches else own
            names.append(name)
        record = replace(record, branches=tuple(branches.values()))
        for case in self._cases:
            record = _with_case(record, case.site, case.row, request, parents(case), case.type)
        return record


def holders(instance: Instance, own: FunctionSet, others: Mapping[int, FunctionSet]) -> list[int]:
    return [
        j
        for j, other in others.items()
        if own.lies_in(instance, other) and own.allows(instance, other.nonzero)
    ]


def _smallest(
    site: Site, wider: Sequence[str], branches: Mapping[str, Branch], ids: Mapping[Site, str]
) -> tuple[str, ...]:
    """Of the branches around a set, those that hold no other of them."""
    around = dict.fromkeys([*(name for other, name in ids.items() if site.lies_in(other.variety)), *wider])
    above = [parent for name in around for parent in branches[name].parents]
    for name in above:
        above += branches[name].parents
    return tuple(name for name in around if name not in above)


def _geometry(site: Site, row: FunctionRow[Any], spelling: Spelling) -> dict[str, Any]:
    site.witness = row.witness
    found = spelling.geometry(is_whole=not site.placement.conditions)
    has_conditions = bool(row.functions.conditions)
    return found | {
        "conditions": (*found["conditions"], *map(spelling.formula, row.functions.conditions)),
        "solved": found["solved"]
        | {name: spelling.formula(law) for name, law in row.functions.solved.items()},
        "witness": found["witness"]
        | {name: spelling(law) for name, law in sorted((row.example or {}).items())},
        "real": None if has_conditions and row.example is None and found["real"] else found["real"],
    }


def _branch(
    record: Record,
    site: Site,
    row: FunctionRow[Integrable],
    request: Request,
    name: str,
    parents: tuple[str, ...],
) -> Branch:
    spelling, integrals = Spelling(site, request), row.claim.integrals
    geometry = _geometry(site, row, spelling)
    geometry["auxiliary"] |= {stem: spelling.formula(expr) for stem, expr in integrals.auxiliary.items()}
    exprs = [formula.expr for formula in row.formulas] if integrals.folded is None else [integrals.folded]
    formulas = tuple(map(spelling.formula, exprs))
    return Branch(
        id=name,
        parents=parents,
        status="integrable" if exprs else PIECEWISE_LINEAR if site.family.signs else "linear",
        nonzero=(*record.nonzero, *map(spelling.formula, row.functions.nonzero)),
        **geometry,
        restated=tuple(map(spelling.formula, integrals.restated)),
        first_integrals=formulas,
        local_integrals=tuple(j for j, f in enumerate(formulas) if j in row.claim.local or f.has(sp.sign)),
        remaining_order=row.claim.remaining_order,
        guards=tuple(tuple(tuple(map(spelling, guard)) for guard in f.guards) for f in row.formulas),
    )


def _with_integrals(branch: Branch, other: Branch) -> Branch:
    return replace(
        branch,
        status=branch.status if branch.status in LINEAR else other.status,
        auxiliary=branch.auxiliary | other.auxiliary,
        first_integrals=other.first_integrals,
        local_integrals=other.local_integrals,
        guards=(*branch.guards[: len(branch.sigmas)], *other.guards),
    )


def _with_case(
    record: Record,
    site: Site,
    row: FunctionRow[Outcome],
    request: Request,
    within: tuple[str, ...],
    kind: str | None,
) -> Record:
    test, spelling, outcome = record.painleve, Spelling(site, request), row.claim
    assert test is not None
    geometry = {"within": within, **_geometry(site, row, spelling)}
    if outcome.verdict == "undecided":
        case = OpenCase(id=f"U{len(test.undecided) + 1}", **geometry, obstacles=outcome.obstructions)
        return replace(record, painleve=replace(test, undecided=(*test.undecided, case)))
    passing = PainleveCase(
        id=f"P{len(test.cases) + 1}",
        **geometry,
        balances=tuple(spelled_balance(balance, spelling) for balance in outcome.balances),
        remark="linear"
        if outcome.verdict == "linear"
        else f"the example is Painlevé {kind}"
        if kind
        else None,
    )
    return replace(record, painleve=replace(test, cases=(*test.cases, passing)))
