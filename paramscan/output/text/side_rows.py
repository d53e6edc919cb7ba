"""The rows of the tables beside the branches, for pandas and for CSV."""

from __future__ import annotations

from ...records.document import names_in
from ...records.record import Record
from ...records.tables import OpenCase, PainleveCase, ParameterSet
from .cells import Row, cell_text
from .sections import obstruction_line, painleve_entry
from .table import plain
from .verdict_wording import answer_of, exclusion_lines, set_line, survivor_reason
from .wording import chained, equation_line, where

_SET = ["dimension", "real", "where", "conditions", "solved", "auxiliary", "ranges", "witness"]
SPECIAL_COLUMNS = ["id", "within", "kind", *_SET, "invariant", "solution", "solutions", "joins"]
PAINLEVE_COLUMNS = ["id", "within", "outcome", *_SET, "type", "change", "balances", "indices", "remark"]
SPECIAL_COLUMNS += ["equation", "complete"]
PAINLEVE_COLUMNS += ["equation", "complete"]
VERDICT_COLUMNS = [
    "id",
    "question",
    "at",
    "resonance",
    "domain",
    "answer",
    "where",
    "conditions",
    "dimension",
]
VERDICT_COLUMNS += ["witness", "proof", "within", "reason", "method", "closed", "focus_order", "stability"]
VERDICT_COLUMNS += ["equation", "complete"]


def _about(result: Record) -> Row:
    return {"equation": plain(result, equation_line(result)), "complete": result.complete}


def _set_cells(result: Record, row: ParameterSet) -> Row:
    names = names_in(result)
    return {
        "id": row.id,
        "within": " ".join(row.within),
        "dimension": row.dimension,
        "real": row.real,
        "where": plain(result, where(result, row)),
        **{name: cell_text(getattr(row, name), names) for name in _SET[3:]},
        **_about(result),
    }


def special_rows(result: Record) -> list[Row]:
    names = names_in(result)
    return [
        {
            **_set_cells(result, row),
            "kind": row.kind,
            "invariant": cell_text(row.invariant, names),
            "solution": cell_text(row.solutions[0].rhs, names) if row.solutions else None,
            "solutions": cell_text(row.solutions, names),
            "joins": cell_text(row.joins, names),
        }
        for row in result.special or ()
    ]


def painleve_rows(result: Record) -> list[Row]:
    """After the sets, a row with no id says why generic parameters fail, or why the test does not apply."""
    test = result.painleve
    if test is None:
        return []
    if not test.applies:
        return [{"outcome": "does not apply", "remark": test.reason, **_about(result)}]
    rows = [_passing(result, case) for case in test.cases] + [_open(result, case) for case in test.undecided]
    if test.obstruction:
        remark = "; ".join(plain(result, obstruction_line(found)) for found in test.obstruction)
        place = plain(result, where(result, result.branches[0]))
        rows.append({"outcome": "fails", "where": place, "remark": remark, **_about(result)})
    return rows


def _passing(result: Record, case: PainleveCase) -> Row:
    return {
        **_set_cells(result, case),
        "outcome": "passes",
        "type": case.type,
        "change": cell_text(case.change, names_in(result)),
        "balances": plain(result, painleve_entry(result, case).gist) or None,
        "indices": str([list(balance.indices) for balance in case.balances]),
        "remark": case.remark,
    }


def _open(result: Record, case: OpenCase) -> Row:
    remark = plain(result, painleve_entry(result, case).gist)
    return {**_set_cells(result, case), "outcome": "undecided", "remark": remark}


def verdict_rows(result: Record) -> list[Row]:
    """A row for each survivor of a verdict, and then one with the answer no for the rest of its domain."""
    names, rows = names_in(result), list[Row]()
    for verdict in result.verdicts or ():
        shared = {
            name: getattr(verdict, name) for name in ("id", "question", "resonance", "method", "closed")
        }
        shared |= {name: cell_text(getattr(verdict, name), names) for name in ("at", "domain")} | _about(
            result
        )
        for survivor in verdict.survivors:
            rows.append(
                {
                    **shared,
                    "answer": answer_of(survivor),
                    "where": plain(result, set_line(result, verdict, survivor.conditions))
                    or "the whole domain",
                    **{name: cell_text(getattr(survivor, name), names) for name in ("conditions", "witness")},
                    "dimension": survivor.dimension,
                    "proof": survivor.proof,
                    "within": " ".join(survivor.within),
                    "reason": plain(result, survivor_reason(result, survivor)) or None,
                }
            )
        if reasons := exclusion_lines(result, verdict):
            rows.append(
                {
                    **shared,
                    "answer": "no",
                    "where": "everywhere else" if verdict.survivors else "the whole domain",
                    "reason": plain(result, chained(reasons, "; ")),
                    "focus_order": verdict.focus_order,
                    "stability": verdict.stability,
                }
            )
    return rows
