"""One row a special solution, or a set that the Painlevé test singles out, for pandas and for CSV."""

from __future__ import annotations

from ...records.document import names_in
from ...records.record import Record
from ...records.tables import OpenCase, PainleveCase, ParameterSet
from .cells import Row, cell_text
from .sections import obstruction_line, painleve_entry
from .table import plain
from .wording import equation_line, where

_SET = ["dimension", "real", "where", "conditions", "solved", "auxiliary", "ranges", "witness"]
SPECIAL_COLUMNS = ["id", "within", "kind", *_SET, "invariant", "solution", "solutions", "joins"]
PAINLEVE_COLUMNS = ["id", "within", "outcome", *_SET, "type", "change", "balances", "indices", "remark"]
SPECIAL_COLUMNS += ["equation", "complete"]
PAINLEVE_COLUMNS += ["equation", "complete"]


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
