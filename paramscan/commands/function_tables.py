"""The rows whose conditions are on unknown functions, added to a record's branches and Painlevé cases."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import sympy as sp

from ..algebra.symbolic.unknown import unknown_functions
from ..budgets import PAINLEVE_STAGE, Shortfall
from ..functions.rows import FunctionSet
from ..model.instance import Instance
from ..painleve.on_functions import passing_functions, type_of_example
from ..painleve.passing_sets import Outcome, Tested
from ..reading.request import Request
from ..records.assembly import Spelling, spelled_balance
from ..records.record import LINEAR, PIECEWISE_LINEAR, Branch, Record
from ..records.tables import OpenCase, PainleveCase
from ..running.runner import Task
from ..search.functions import FunctionSearch, Integrable
from ..strata.function_rows import FunctionRow, harvest
from ..strata.rule import inheritance
from ..strata.site import Site
from ..strata.walk import Walk

_TEST = "the Painlevé conditions on the functions"


@dataclass
class FunctionTables:
    """`_around` gives, for each row of either table, the places in `_branches` of those that hold it."""

    _branches: list[tuple[Site, FunctionRow[Integrable]]] = field(default_factory=list)
    _cases: list[tuple[Site, FunctionRow[Outcome]]] = field(default_factory=list)
    _types: list[str | None] = field(default_factory=list)
    _around: list[list[int]] = field(default_factory=list)

    def fill(self, walk: Walk, tested: Tested | None) -> None:
        atlas, runner = walk.atlas, walk.atlas.budget.runner
        for search in (search for search in walk.searches if isinstance(search, FunctionSearch)):
            for site, row in search.rows:
                around = [other for other in atlas.listed if site.lies_in(other.variety)]
                if not row.formulas or len(row.formulas) > inheritance(site, around).integrals:
                    self._branches.append((site, row))
        dynamics = atlas.whole.family.dynamics
        has_functions = bool(unknown_functions(sp.Tuple(*dynamics.speeds)))
        if (
            has_functions
            and walk.subdivides
            and tested
            and tested.reason is None
            and not atlas.survey.is_linear
        ):
            self._test(walk)
        sets = [(site.instance, row.functions, site) for site, row in (*self._branches, *self._cases)]
        tasks = []
        for instance, own, site in sets:
            wider = {j: r.functions for j, (s, r) in enumerate(self._branches) if site.lies_in(s.variety)}
            tasks.append(Task("the rows around a set of functions", holders, (instance, own, wider)))
        self._around = [found or [] for found in runner.run(tasks)]

    def _test(self, walk: Walk) -> None:
        atlas, runner, promise = walk.atlas, walk.atlas.budget.runner, Shortfall(PAINLEVE_STAGE, 1)
        found = harvest(atlas, _TEST, passing_functions, promise, True) or []
        is_new = (row.functions.conditions or row.claim.verdict == "undecided" for _, row in found)
        self._cases = [pair for pair, is_kept in zip(found, is_new) if is_kept]
        tasks = []
        for site, row in self._cases:
            assert row.witness is not None
            numbers = {sp.Symbol(name): value for name, value in row.witness.values.items()}
            is_plain = row.claim.verdict == "passes" and not site.family.stand_ins.meanings
            is_plain &= all(value.is_Rational for value in numbers.values()) and row.example is not None
            tasks += [
                Task(_TEST, type_of_example, (site.instance, numbers, row.example)) if is_plain else None
            ]
        types = iter(runner.run([task for task in tasks if task]))
        self._types = [task and next(types) for task in tasks]

    def added_to(self, record: Record, request: Request, ids: Mapping[Site, str]) -> Record:
        if len(self._around) < len(self._branches) + len(self._cases):  # The run was interrupted.
            self._around = [[] for _ in (*self._branches, *self._cases)]
            self._types = [None] * len(self._cases)
        branches, names = list(record.branches), list[str]()
        for number, (site, row) in enumerate(self._branches):
            wider = [names[j] for j in self._around[number] if j < number]
            own = _branch(
                record, site, row, request, f"B{len(branches)}", _smallest(site, wider, branches, ids)
            )
            same = (ids[s] for s in ids if s.variety.key == site.variety.key and not row.functions.conditions)
            if (name := next(same, None)) is None:
                branches.append(own)
            else:
                place = [branch.id for branch in branches].index(name)
                branches[place] = _with_integrals(branches[place], own)
            names.append(name or own.id)
        record = replace(record, branches=tuple(branches))
        for (site, row), around, kind in zip(self._cases, self._around[len(names) :], self._types):
            record = _with_case(
                record, site, row, request, _smallest(site, [names[j] for j in around], branches, ids), kind
            )
        return record


def holders(instance: Instance, own: FunctionSet, others: Mapping[int, FunctionSet]) -> list[int]:
    return [
        j
        for j, other in others.items()
        if own.lies_in(instance, other) and own.allows(instance, other.nonzero)
    ]


def _smallest(
    site: Site, wider: Sequence[str], branches: Sequence[Branch], ids: Mapping[Site, str]
) -> tuple[str, ...]:
    """Of the branches around a set, those that hold no other of them."""
    around = dict.fromkeys([*(name for other, name in ids.items() if site.lies_in(other.variety)), *wider])
    parents = {branch.id: branch.parents for branch in branches}
    above = [parent for name in around for parent in parents[name]]
    for name in above:
        above += parents[name]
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
