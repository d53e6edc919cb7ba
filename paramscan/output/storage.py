"""A result's folder: claim it, write it, read it back."""

from __future__ import annotations

import json
import os
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from ..algebra.symbolic.text import to_text
from ..errors import InputError
from ..model.equation import Equation, VectorField
from ..options import TABLES
from ..records.assembly import settled
from ..records.document import from_json, to_json
from ..records.record import NamedRecords, Record
from ..running.files import writable_folder, write_all, write_atomically
from .report.attachments import attachments
from .text.rows import to_csv
from .text.typeset import collection_latex, result_latex

Folder = str | os.PathLike[str]
RESULT, WORK, OWNER = "result.json", "work", "owner.json"


def load(folder: Folder) -> Record | NamedRecords:
    path = Path(folder).expanduser()
    try:
        path = path / RESULT if path.is_dir() else path
        return from_json(path.read_bytes())
    except (OSError, ValueError) as error:
        raise InputError(f"cannot load {path}: {getattr(error, 'strerror', None) or error}") from None


def _owner(command: str, equation: Equation | VectorField) -> dict[str, Any]:
    values = map(settled, equation.solved_form.values())
    rhs = "; ".join(
        to_text(v.expand(mul=True, power_exp=False, power_base=False, multinomial=False)) for v in values
    )
    return {"command": command, "variables": [*map(str, equation.variables)], "rhs": rhs}


def _check_owner(folder: Path, owner: dict[str, Any]) -> None:
    """Raises InputError if the folder holds the work or the result of something else."""
    try:
        found = [json.loads(path.read_bytes()) for path in [folder / WORK / OWNER] if path.exists()]
        if (folder / RESULT).exists():
            saved = load(folder)
            found.append(
                _owner(saved.search.command, saved.equation)
                if isinstance(saved, Record)
                else {"command": "many"}
            )
    except (OSError, ValueError) as error:
        raise InputError(
            f"{folder} holds files that would be overwritten ({error}); choose another folder"
        ) from None
    for other in found:
        if not isinstance(other, dict) or any(owner.get(key) != value for key, value in other.items()):
            raise InputError(
                f"{folder} holds work for another equation or command; choose another folder, or empty it"
            )


def _claim(out: Folder, owner: dict[str, Any]) -> Path:
    folder = writable_folder(out)
    _check_owner(folder, owner)
    work = writable_folder(folder / WORK)
    write_atomically(work / OWNER, json.dumps(owner))
    return work


def claim(out: Folder, command: str, equation: Equation | VectorField) -> Path:
    """The folder for finished tasks, once `out` is known to be writable and not another equation's."""
    return _claim(out, _owner(command, equation))


def claim_collection(out: Folder, source: str | bool) -> Path:
    """A sweep owns its folder by its equation. A batch's rows may change: each has a folder of its own."""
    return _claim(out, {"command": "many", "source": source}).parent


def _tables(outcome: Record | NamedRecords) -> Iterator[tuple[str, str]]:
    yield RESULT, to_json(outcome)
    yield "integrable.csv", _marked(to_csv(outcome, integrable_only=True))
    for table in TABLES:
        if table == "branches" or outcome.has(table):
            yield f"{table}.csv", _marked(to_csv(outcome, table=table))
            yield (
                f"{table}.tex",
                result_latex(outcome, table)
                if isinstance(outcome, Record)
                else collection_latex(outcome, table),
            )


def _marked(text: str) -> str:
    """Without the mark, spreadsheets read UTF-8 as a code page."""
    return text if text.isascii() else f"\ufeff{text}"


def _remove_stale_tables(outcome: Record | NamedRecords, folder: Path) -> None:
    """An earlier run's table must not pass for that of a run that has none."""
    for table in TABLES[1:]:
        if not outcome.has(table) and _saved_has(folder, table):
            for suffix in ("csv", "tex"):
                (folder / f"{table}.{suffix}").unlink(missing_ok=True)


def _saved_has(folder: Path, table: str) -> bool:
    try:
        return load(folder).has(table)
    except InputError:  # Then the files beside it are not known to be ours.
        return False


def save_tables(outcome: Record | NamedRecords, folder: Path) -> None:
    _remove_stale_tables(outcome, folder)
    write_all(folder, _tables(outcome))


def save_collection(collection: NamedRecords, out: Folder, overwrite: bool) -> None:
    folder = writable_folder(out)
    if not overwrite and (folder / RESULT).exists():
        saved = load(folder)
        if not isinstance(saved, NamedRecords) or list(saved.results) != list(collection.results):
            raise InputError(f"{folder} holds another result; choose another folder, or pass overwrite=True")
    save_tables(collection, folder)


def save(result: Record, out: Folder, html: bool, overwrite: bool, seconds: float, jobs: int | None) -> None:
    """The tables are safe on disk before any figure is begun."""
    folder = writable_folder(out)
    if not overwrite:
        _check_owner(folder, _owner(result.search.command, result.equation))
    _remove_stale_tables(result, folder)
    write_all(folder, _files(result, folder, html or (folder / "report.html").exists(), seconds, jobs))


def _files(
    result: Record, folder: Path, html: bool, seconds: float, jobs: int | None
) -> Iterator[tuple[str, str | bytes]]:
    tables = dict(_tables(result))
    yield from tables.items()
    yield from attachments(result, tables[RESULT], folder, html, seconds, jobs)
