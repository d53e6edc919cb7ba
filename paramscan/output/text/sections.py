"""What to say about the rows of the tables beside the branches, one table at a time."""

from __future__ import annotations

from collections.abc import Hashable, Sequence

import sympy as sp
from sympy.core.function import AppliedUndef

from ...algebra.symbolic.expressions import size
from ...records.record import LINEAR, Record
from ...records.tables import Balance, Obstruction, OpenCase, Painleve, PainleveCase, ParameterSet, Special
from ...records.verdicts import Verdict
from ...values import frozen
from .pieces import with_bars
from .verdict_wording import THEOREMS, domain_line, is_long, question, verdict_details, with_named_roots
from .wording import (
    ASYMPTOTIC,
    REAL_RANGE,
    ROOT_RANGE,
    Line,
    chained,
    coordinates,
    equals,
    example_lines,
    formula_line,
    joined,
    place_line,
)

Labelled = list[tuple[str, Line]]
_LONGEST_OBSTRUCTION = 400


@frozen
class Entry:
    """One row. A table shows its `place`, and the `gist` of its `details`."""

    id: str
    kind: str
    place: Line
    details: Labelled
    gist: Line


@frozen
class Section:
    entries: list[Entry]
    sentences: list[Line]


def sections(result: Record, unfold: bool = True, every_verdict: bool = True) -> dict[str, Section]:
    """By the table's name. One that was not asked for, or not reached, is left out."""
    found = {}
    if result.special is not None:
        entries = [special_entry(result, row) for row in result.special]
        found["special"] = Section(entries, [[special_bound(result)]])
    if result.painleve is not None:
        found["painleve"] = _painleve_section(result, result.painleve, unfold)
    if result.verdicts is not None:
        theorems = dict.fromkeys(THEOREMS[verdict.question] for verdict in result.verdicts)
        sentences = [*theorems, *verdict_remarks(result)]
        found["verdicts"] = Section(verdict_entries(result, every_verdict), [[s] for s in sentences])
    return found


def _entry(result: Record, row: ParameterSet, kind: str, details: Labelled, gist: Line) -> Entry:
    ranges = [
        part for label, line in details[::-1] if label in (REAL_RANGE, ROOT_RANGE) for part in ("; ", *line)
    ]
    return Entry(row.id, kind, place_line(result, row) + ranges, details, gist)


def special_bound(result: Record) -> str:
    if result.branches[0].status in LINEAR:
        return "Special solutions are not listed for a linear equation."
    what = "curves" if len(result.equation.state) <= 2 else "surfaces"
    outcome = "; they make no branch integrable." if result.special else ", and none is special."
    return f"Invariant {what} were sought up to degree {result.search.special_degree}{outcome}"


def special_entry(result: Record, row: Special) -> Entry:
    invariant = equals(row.invariant, sp.S.Zero)
    lines: Labelled = []
    for number, solution in enumerate(row.solutions):
        lines.append(("solution", formula_line(result, solution)))
        if number == 0 and row.joins:
            ends = [equals(solution.lhs, end) for end in row.joins]
            lines.append(
                ("joins", joined(ends, " to ")) if row.kind == "front" else ("returns to", [ends[0]])
            )
    lines += [] if row.selected is None else [("meets the conditions", formula_line(result, row.selected))]
    lines.append(("invariant", formula_line(result, invariant)))
    gist = joined(map(with_bars, (invariant, *row.solutions)), "; ")
    return _entry(result, row, row.kind, lines + coordinates(row), gist)


def _painleve_section(result: Record, test: Painleve, unfold: bool) -> Section:
    if not test.applies:
        return Section([], [[f"It does not apply: {test.reason}."]])
    rows: list[PainleveCase | OpenCase] = [*test.cases, *test.undecided]
    entries = [painleve_entry(result, row) for row in rows if unfold or row.real is not False]
    equation = result.equation
    kinds = ["parameters"] * bool(equation.parameters) + ["functions"] * bool(equation.functions)
    subject = f"Generic {' and '.join(kinds)} fail: " if kinds else "The equation fails: "
    sentences: list[Line] = [[subject, *obstruction_line(found), "."] for found in test.obstruction[:1]]
    sentences += [["Likewise, ", *obstruction_line(found), "."] for found in test.obstruction[1:]]
    return Section(entries, sentences + [[remark] for remark in painleve_remarks(result, test)])


def painleve_remarks(result: Record, test: Painleve) -> list[str]:
    sentences = []
    is_scanned = result.complete and result.equation.parameters and result.search.command == "scan"
    if is_scanned and not test.cases and not test.undecided:
        sentences.append("No set of parameters passes the Painlevé test.")
    balances = [b for case in test.cases for b in case.balances]
    if any(not p.exp.is_Integer for b in balances for term in b.leading for p in term.rhs.atoms(sp.Pow)):
        sentences.append("In a balance, a square root stands for both of its signs.")
    meaning = "To pass the Painlevé test is evidence of integrability; to fail it rules out no integral."
    return [*sentences, meaning]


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
    return [("standard form", [equals("W_XX", rhs), ", with ", *chained(values)])]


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


def verdict_entries(result: Record, is_whole: bool) -> list[Entry]:
    """Verdicts that differ only in their equilibria share an entry."""
    groups: dict[Hashable, list[Verdict]] = {}
    verdicts = result.verdicts or ()
    for verdict in verdicts if is_whole else of_note(verdicts):
        sets = tuple((survivor.conditions, survivor.proof) for survivor in verdict.survivors)
        steps = tuple((step.kind, step.conditions, step.formulas) for step in verdict.certificate)
        key = (verdict.question, verdict.resonance, verdict.domain, sets, steps)
        groups.setdefault(key, []).append(verdict)
    return [_verdict_entry(result, group) for group in groups.values()]


def verdict_remarks(result: Record) -> list[str]:
    remarks = result.search.verdict_remarks
    if not result.verdicts:
        return [f"No verdict: {'; '.join(remarks) or 'no equilibrium excludes an integral'}."]
    return [f"{remark[0].upper()}{remark[1:]}." for remark in remarks]


def of_note(verdicts: Sequence[Verdict]) -> list[Verdict]:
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
    return Entry(name, first.question, place, lines, chained(answers, "; "))
