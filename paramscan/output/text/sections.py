"""What to say in the tables beside the branches. Each format sets a `Section` in its own way."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from dataclasses import dataclass, field

import sympy as sp
from sympy.core.function import AppliedUndef

from ...algebra.symbolic.expressions import size
from ...records.record import LINEAR, Record
from ...records.tables import Balance, Obstruction, OpenCase, Painleve, PainleveCase, ParameterSet, Special
from ...records.verdicts import Verdict
from .pieces import with_bars
from .verdict_wording import THEOREMS, domain_line, is_long, question, verdict_details, with_named_roots
from .wording import (
    ASYMPTOTIC,
    Line,
    chained,
    coordinates,
    equals,
    example_lines,
    formula_line,
    joined,
    place_line,
    where,
)

Labelled = list[tuple[str, Line]]
_LONGEST_OBSTRUCTION = 400


@dataclass(frozen=True)
class Entry:
    """One row. A table shows its `place`, and the `gist` of its `details`. A page shows the `heading`."""

    id: str
    kind: str
    heading: Line
    place: Line
    details: Labelled
    gist: Line


@dataclass(frozen=True)
class Section:
    title: str
    entries: list[Entry] = field(default_factory=list)
    sentences: list[Line] = field(default_factory=list)


def sections(result: Record, unfold: bool = True, every_verdict: bool = True) -> dict[str, Section]:
    """By the table's name. One that was not asked for, or not reached, is left out."""
    found = {}
    if result.special is not None:
        found["special"] = _special_section(result, result.special)
    if result.painleve is not None:
        found["painleve"] = _painleve_section(result, result.painleve, unfold)
    if result.verdicts is not None:
        found["verdicts"] = _verdict_section(result, result.verdicts, every_verdict)
    return found


def _entry(result: Record, row: ParameterSet, kind: str, details: Labelled, gist: Line) -> Entry:
    remark = [" (no real point)"] if row.real is False else []
    heading = [f"{row.id}: ", *where(result, row), *remark, f" ({kind}; within {', '.join(row.within)})"]
    ranges = [part for label, line in details if label == "real range" for part in ("; ", *line)]
    return Entry(row.id, kind, heading, place_line(result, row) + ranges, details, gist)


def _special_section(result: Record, rows: Sequence[Special]) -> Section:
    what = "curves" if len(result.equation.state) <= 2 else "surfaces"
    if result.branches[0].status in LINEAR:
        sentence = "None is listed for a linear equation."
    else:
        bound = result.search.special_degree
        sentence = f"Invariant {what} were sought up to degree {bound}"
        sentence += "; they make no branch integrable." if rows else ", and none is special."
    entries = [_special_entry(result, row) for row in rows]
    return Section("Special solutions", entries, [[sentence]])


def _special_entry(result: Record, row: Special) -> Entry:
    invariant = equals(row.invariant, sp.S.Zero)
    lines: Labelled = [("invariant", formula_line(result, invariant))]
    for number, solution in enumerate(row.solutions):
        lines.append(("solution", formula_line(result, solution)))
        if number == 0 and row.joins:
            ends = [equals(solution.lhs, end) for end in row.joins]
            lines.append(
                ("joins", joined(ends, " to ")) if row.kind == "front" else ("returns to", [ends[0]])
            )
    lines += [] if row.selected is None else [("meets the conditions", formula_line(result, row.selected))]
    gist = joined(map(with_bars, (invariant, *row.solutions)), "; ")
    return _entry(result, row, row.kind, lines + coordinates(row), gist)


def _painleve_section(result: Record, test: Painleve, unfold: bool) -> Section:
    title = "Painlevé test"
    if not test.applies:
        return Section(title, [], [[f"It does not apply: {test.reason}."]])
    rows: list[PainleveCase | OpenCase] = [*test.cases, *test.undecided]
    entries = [painleve_entry(result, row) for row in rows if unfold or row.real is not False]
    sentences: list[Line] = []
    if folded := len(rows) - len(entries):
        sentences.append([f"({folded} more with no real point; --complex shows them)"])
    kinds = ["parameters"] * bool(result.equation.parameters) + ["functions"] * bool(
        result.equation.functions
    )
    subject = f"Generic {' and '.join(kinds)} fail: " if kinds else "The equation fails: "
    sentences += [[subject, *obstruction_line(found), "."] for found in test.obstruction[:1]]
    sentences += [["Likewise, ", *obstruction_line(found), "."] for found in test.obstruction[1:]]
    if not rows and result.complete and result.equation.parameters and result.search.command == "scan":
        sentences.append(["No set of parameters passes."])
    balances = [b for case in test.cases for b in case.balances]
    if any(not p.exp.is_Integer for b in balances for term in b.leading for p in term.rhs.atoms(sp.Pow)):
        sentences.append(["In a balance, a square root stands for both of its signs."])
    sentences.append(["Passing is evidence of integrability. Failing says nothing about first integrals."])
    return Section(title, entries, sentences)


def painleve_entry(result: Record, row: PainleveCase | OpenCase) -> Entry:
    if isinstance(row, OpenCase):
        obstacles = [obstruction_line(obstacle) for obstacle in row.obstacles]
        lines: Labelled = [("open because", line) for line in obstacles]
        return _entry(result, row, "undecided", lines + coordinates(row), chained(obstacles, "; "))
    balances = [balance_line(balance) for balance in row.balances]
    lines = [("balance", line) for line in balances]
    if row.type is not None:
        lines += _standard_form(result, row)
    if row.remark not in (None, "linear"):
        lines.append(("remark", [str(row.remark)]))
    lines += example_lines(result, row) if any(c.has(AppliedUndef) for c in row.conditions) else []
    kind = f"Painlevé {row.type}" if row.type else "linear" if row.remark == "linear" else "passes"
    return _entry(result, row, kind, lines + coordinates(row), chained(balances, "; "))


def _standard_form(result: Record, row: PainleveCase) -> Labelled:
    values = [formula_line(result, equals(name, value)) for name, value in row.change.items()]
    if row.type not in ("I", "II"):
        return [("standard form", ["as typed, with ", *chained(values)])]
    time, unknown, alpha = sp.symbols("X W alpha")
    rhs = 6 * unknown**2 + time if row.type == "I" else 2 * unknown**3 + time * unknown + alpha
    return [("standard form", [equals("W_XX", rhs)]), *(("with", line) for line in values)]


def _leading(balance: Balance) -> Line:
    line = chained([term.lhs, ASYMPTOTIC, term.rhs] for term in balance.leading)
    return [*line, " with ", *joined(balance.relations)] if balance.relations else line


def balance_line(balance: Balance) -> Line:
    return [*_leading(balance), ", indices ", *joined(map(sp.Integer, balance.indices))]


def obstruction_line(found: Obstruction) -> Line:
    line: Line = (
        [found.reason] if found.balance is None else ["at ", *_leading(found.balance), f", {found.reason}"]
    )
    formulas = [part for part in [*line, *found.formulas] if isinstance(part, sp.Basic)]
    if sum(map(size, formulas)) > _LONGEST_OBSTRUCTION:
        return [found.reason, " (the long formulas are in the JSON)"]
    if not found.formulas:
        return line
    if "logarithm" in found.reason:
        return [*line, " unless ", *joined(found.formulas, " and ")]
    return [*line, ": ", *joined(found.formulas)]


def _verdict_section(result: Record, verdicts: Sequence[Verdict], is_whole: bool) -> Section:
    """Verdicts that differ only in their equilibria share an entry."""
    groups: dict[Hashable, list[Verdict]] = {}
    for verdict in verdicts if is_whole else _of_note(verdicts):
        sets = tuple((survivor.conditions, survivor.proof) for survivor in verdict.survivors)
        steps = tuple((step.kind, step.conditions, step.formulas) for step in verdict.certificate)
        groups.setdefault((verdict.question, verdict.resonance, verdict.domain, sets, steps), []).append(
            verdict
        )
    entries = [_verdict_entry(result, group) for group in groups.values()]
    sentences: list[Line] = []
    if folded := len(verdicts) - sum(map(len, groups.values())):
        sentences.append([f"({folded} more, on saddles or with long formulas; --table verdicts shows them)"])
    sentences += [[THEOREMS[question]] for question in dict.fromkeys(v.question for v in verdicts)]
    remarks = result.search.verdict_remarks
    if not verdicts:
        sentences.append([f"No verdict: {'; '.join(remarks) or 'no equilibrium excludes an integral'}."])
    sentences += [[f"{remark[0].upper()}{remark[1:]}."] for remark in remarks if verdicts]
    return Section("Verdicts", entries, sentences)


def _of_note(verdicts: Sequence[Verdict]) -> list[Verdict]:
    """The first, and the short ones. Saddles are left out, unless they are at the first equilibrium alone."""
    has_centre = any(
        v.question == "centre" and v.resonance is None and v.at == verdicts[0].at for v in verdicts
    )
    return [
        verdict
        for verdict in verdicts
        if verdict is verdicts[0]
        or not (is_long(verdict) or (verdict.resonance and (has_centre or verdict.at != verdicts[0].at)))
    ]


def _verdict_entry(result: Record, group: Sequence[Verdict]) -> Entry:
    first, name = group[0], ", ".join(verdict.id for verdict in group)
    place = [*question(group), *([", where ", *domain_line(first)] if first.domain else [])]
    labels, bodies = zip(*verdict_details(result, first))
    (place, *named), roots = with_named_roots(result, [place, *bodies])
    lines = [*zip(labels, named), *(("with", line) for line in roots)]
    answers = ([f"{label}: ", *line] for label, line in lines if label not in ("because", ""))
    return Entry(name, first.question, [f"{name}: ", *place, "?"], place, lines, chained(answers, "; "))
