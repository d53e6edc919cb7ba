"""Named results in one table: a batch, a sweep or an atlas."""

from __future__ import annotations

import os
from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING

from .records.record import NamedRecords
from .result import Result

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, repr=False)
class Collection(NamedRecords):
    """`results` maps each name to its result, or to the reason why there is none."""

    results: Mapping[str, Result | str]

    def __repr__(self) -> str:
        from .output.text.table import collection_table, printable

        return printable(collection_table(self))

    def _repr_markdown_(self) -> str:
        from .output.text.typeset import collection_markdown

        return collection_markdown(self)

    def to_frame(self, table: str = "branches") -> pd.DataFrame:
        """The rows of every result's table, and one for each name without a result."""
        from .output.text.rows import to_frame

        return to_frame(self, table)

    def to_csv(self, table: str = "branches", *, integrable_only: bool = False) -> str:
        from .output.text.rows import to_csv

        return to_csv(self, integrable_only, table)

    def to_json(self) -> str:
        from .records.document import to_json

        return to_json(self)

    def to_latex(self, table: str = "branches") -> str:
        from .output.text.typeset import collection_latex

        return collection_latex(self, table)

    def save(self, folder: str | os.PathLike[str], *, overwrite: bool = False) -> None:
        """Write result.json, and each table as CSV and LaTeX."""
        from .output.storage import save_collection

        save_collection(self, folder, overwrite)
