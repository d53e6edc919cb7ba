"""One row a branch, for pandas and for CSV."""

from __future__ import annotations

import csv
import io
import re
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import sympy as sp

from ...algebra.text import to_text
from ...records.document import names_in
from ...records.record import Branch, NamedRecords, Record
from .table import plain
from .wording import equation_line, where

if TYPE_CHECKING:
    import pandas as pd

COLUMNS = [
    "branch",
    "parents",
    "status",
    "dimension",
    "real",
    "where",
    "conditions",
    "nonzero",
    "solved",
    "auxiliary",
    "ranges",
    "exceptions",
    "witness",
    "first_integral",
    "second_integral",
    "sigmas",
    "symmetries",
    "reduction",
    "solution",
    "equation",
    "degree",
    "complete",
]
# Later columns go last, so that no earlier one moves.
_LATER = ["local_integrals", "particular", "integral_count", "first_integrals"]
COLLECTION_COLUMNS = ["name", *COLUMNS, "error", *_LATER]
COLUMNS += _LATER
_EXPRESSIONS = ("first_integral", "second_integral")
Row = dict[str, Any]


def result_rows(result: Record) -> list[Row]:
    names = names_in(result)

    def text(value: Any) -> str:
        if isinstance(value, dict):
            return "{" + ", ".join(f"{key}: {text(item)}" for key, item in value.items()) + "}"
        if isinstance(value, tuple):
            return "[" + ", ".join(map(text, value)) + "]"
        return (
            f"Eq({text(value.lhs)}, {text(value.rhs)})" if isinstance(value, sp.Eq) else to_text(value, names)
        )

    def row(branch: Branch) -> Row:
        integrals = [*map(text, branch.first_integrals), None, None]
        reduction = branch.reduction
        lists = ("conditions", "nonzero", "solved", "auxiliary", "ranges", "exceptions", "witness", "sigmas")
        defined = (
            []
            if reduction is None
            else [sp.Eq(*pair, evaluate=False) for pair in reduction.variables.items()]
        )
        return {
            "branch": branch.id,
            "parents": " ".join(branch.parents) or None,
            "status": branch.status,
            "dimension": branch.dimension,
            "real": branch.real,
            "where": plain(result, where(result, branch)),
            **{name: text(getattr(branch, name)) for name in lists},
            **dict(zip(_EXPRESSIONS, integrals)),
            "symmetries": "; ".join(symmetry.kind for symmetry in branch.symmetries) or None,
            "reduction": reduction and text((reduction.equation, *defined)),
            "solution": None if branch.solution is None else text(branch.solution),
            "equation": plain(result, equation_line(result)),
            "degree": result.degree,
            "complete": result.complete,
            "integral_count": len(branch.first_integrals),
            "first_integrals": text(branch.first_integrals),
            "local_integrals": str(list(branch.local_integrals)),
            "particular": None if branch.particular is None else text(branch.particular),
        }

    return [row(branch) for branch in result.branches]


def collection_rows(collection: NamedRecords) -> list[Row]:
    return [
        {"name": name, **row}
        for name, result in collection.results.items()
        for row in (
            [{"status": "error", "complete": False, "error": result}]
            if isinstance(result, str)
            else result_rows(result)
        )
    ]


def frame(rows: Sequence[Row], columns: Sequence[str]) -> pd.DataFrame:
    import pandas as pd

    table = pd.DataFrame(list(rows), columns=list(columns))
    kinds = {
        "dimension": "Int64",
        "degree": "Int64",
        "integral_count": "Int64",
        "real": "boolean",
        "complete": "bool",
    }
    return table.astype({column: kind for column, kind in kinds.items() if column in columns})


def _cell(column: str, value: Any) -> Any:
    """A spreadsheet would run text that starts with a sign, and turn 1/2 into a date."""
    if not isinstance(value, str) or not re.match(r"\s*[-=+@]|[\t\r\n]|\d+/\d+$", value):
        return value
    return f"({value})" if column in _EXPRESSIONS else f"'{value}"


def to_csv(outcome: Record | NamedRecords, integrable_only: bool) -> str:
    if isinstance(outcome, Record):
        return csv_text(result_rows(outcome), COLUMNS, integrable_only)
    return csv_text(collection_rows(outcome), COLLECTION_COLUMNS, integrable_only)


def csv_text(rows: Sequence[Row], columns: Sequence[str], integrable_only: bool = False) -> str:
    stream = io.StringIO()
    writer = csv.writer(stream, lineterminator="\n")
    writer.writerow(columns)
    kept = (row for row in rows if not integrable_only or row["status"] in ("integrable", "partial"))
    writer.writerows([_cell(column, row.get(column)) for column in columns] for row in kept)
    return stream.getvalue()
