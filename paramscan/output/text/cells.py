"""Values as the cells of a data frame or a CSV file."""

from __future__ import annotations

import csv
import io
import re
from collections.abc import Collection, Sequence
from typing import TYPE_CHECKING, Any

import sympy as sp

from ...algebra.symbolic.text import to_text

if TYPE_CHECKING:
    import pandas as pd

Row = dict[str, Any]
_EXPRESSIONS = ("first_integral", "second_integral", "invariant", "solution")
_KINDS = {
    **dict.fromkeys(("dimension", "degree", "integral_count", "remaining_order"), "Int64"),
    **dict.fromkeys(("darboux_degree", "sigma_degree", "momentum_degree", "focus_order"), "Int64"),
    **dict.fromkeys(("real", "superintegrable", "closed"), "boolean"),
    "complete": "bool",
}


def cell_text(value: Any, names: Collection[str]) -> str:
    """In a form that SymPy reads back."""
    if isinstance(value, dict):
        return "{" + ", ".join(f"{key}: {cell_text(item, names)}" for key, item in value.items()) + "}"
    if isinstance(value, tuple):
        return "[" + ", ".join(cell_text(item, names) for item in value) + "]"
    if isinstance(value, sp.Eq):
        return f"Eq({to_text(value.lhs, names)}, {to_text(value.rhs, names)})"
    return to_text(value, names)


def frame(rows: Sequence[Row], columns: Sequence[str]) -> pd.DataFrame:
    import pandas as pd

    table = pd.DataFrame(list(rows), columns=list(columns))
    return table.astype({column: kind for column, kind in _KINDS.items() if column in columns})


def _inert(column: str, value: Any) -> Any:
    """A spreadsheet would run text that starts with a sign, and turn 1/2 into a date."""
    if not isinstance(value, str) or not re.match(r"\s*[-=+@]|[\t\r\n]|\d+/\d+$", value):
        return value
    return f"({value})" if column in _EXPRESSIONS else f"'{value}"


def csv_text(rows: Sequence[Row], columns: Sequence[str]) -> str:
    stream = io.StringIO()
    writer = csv.writer(stream, lineterminator="\n")
    writer.writerow(columns)
    writer.writerows([_inert(column, row.get(column)) for column in columns] for row in rows)
    return stream.getvalue()
