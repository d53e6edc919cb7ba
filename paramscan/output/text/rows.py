"""The rows and columns of each table, for pandas and for CSV."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING

import sympy as sp

from ...options import check_table
from ...records.document import names_in
from ...records.later import catch_up
from ...records.record import Branch, NamedRecords, Record
from .cells import Row, cell_text, csv_text, frame
from .side_rows import (
    PAINLEVE_COLUMNS,
    SPECIAL_COLUMNS,
    VERDICT_COLUMNS,
    painleve_rows,
    special_rows,
    verdict_rows,
)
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
_LATER += ["darboux_degree", "sigma_degree", "remaining_order"]
_LATER += ["momentum_degree", "superintegrable", "separates_in", "flow", "orbit"]
COLLECTION_COLUMNS = ["name", *COLUMNS, "error", *_LATER]
COLUMNS += _LATER


def result_rows(result: Record) -> list[Row]:
    text = partial(cell_text, names=names_in(result))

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
            **dict(zip(("first_integral", "second_integral"), integrals)),
            "symmetries": "; ".join(symmetry.kind for symmetry in branch.symmetries) or None,
            "reduction": reduction and text((reduction.equation, *defined)),
            "solution": None if branch.solution is None else text(branch.solution),
            "equation": plain(result, equation_line(result)),
            "degree": result.degree,
            "complete": result.complete,
            "darboux_degree": result.search.darboux_degree,
            "sigma_degree": result.search.sigma_degree if result.search.sigma_degree >= 0 else None,
            "remaining_order": branch.remaining_order,
            "momentum_degree": result.search.momentum_degree,
            "superintegrable": branch.superintegrable,
            "separates_in": "; ".join(branch.separates_in) or None,
            "flow": branch.flow and text(branch.flow),
            "orbit": branch.orbit and text(branch.orbit),
            "integral_count": len(branch.first_integrals),
            "first_integrals": text(branch.first_integrals),
            "local_integrals": str(list(branch.local_integrals)),
            "particular": None if branch.particular is None else text(branch.particular),
        }

    return [row(branch) for branch in result.branches]


_TABLES: dict[str, tuple[Callable[[Record], list[Row]], list[str], list[str]]] = {
    "branches": (result_rows, COLUMNS, COLLECTION_COLUMNS),
    "special": (special_rows, SPECIAL_COLUMNS, ["name", *SPECIAL_COLUMNS, "error"]),
    "painleve": (painleve_rows, PAINLEVE_COLUMNS, ["name", *PAINLEVE_COLUMNS, "error"]),
    "verdicts": (verdict_rows, VERDICT_COLUMNS, ["name", *VERDICT_COLUMNS, "error"]),
}


def _table(outcome: Record | NamedRecords, table: str) -> tuple[list[Row], list[str]]:
    for result in [outcome] if isinstance(outcome, Record) else outcome.results.values():
        if isinstance(result, Record):
            catch_up(result)
    rows_of, own_columns, collection_columns = _TABLES[check_table(table)]
    if isinstance(outcome, Record):
        outcome.require(table)
        return rows_of(outcome), own_columns
    rows = []
    for name, result in outcome.results.items():
        if isinstance(result, str):
            rows.append({"name": name, "status": "error", "complete": False, "error": result})
        elif not result.has(table):
            rows.append({"name": name, "complete": result.complete, "error": "this analysis was not run"})
        else:
            rows += [{"name": name, **row} for row in rows_of(result)]
    return rows, collection_columns


def to_frame(outcome: Record | NamedRecords, table: str) -> pd.DataFrame:
    return frame(*_table(outcome, table))


def to_csv(outcome: Record | NamedRecords, integrable_only: bool = False, table: str = "branches") -> str:
    rows, columns = _table(outcome, table)
    if integrable_only and table == "branches":
        rows = [row for row in rows if row["status"] in ("integrable", "partial")]
    return csv_text(rows, columns)
