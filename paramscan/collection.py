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

    def to_frame(self) -> pd.DataFrame:
        """One row a branch, and one for each name without a result."""
        from .output.text.rows import COLLECTION_COLUMNS, collection_rows, frame

        return frame(collection_rows(self), COLLECTION_COLUMNS)

    def to_csv(self, *, integrable_only: bool = False) -> str:
        from .output.text.rows import to_csv

        return to_csv(self, integrable_only)

    def to_json(self) -> str:
        from .records.document import to_json

        return to_json(self)

    def to_latex(self) -> str:
        from .output.text.typeset import collection_latex

        return collection_latex(self)

    def save(self, folder: str | os.PathLike[str], *, overwrite: bool = False) -> None:
        """Write result.json, branches.csv, integrable.csv and branches.tex."""
        from .output.storage import save_collection

        save_collection(self, folder, overwrite)
