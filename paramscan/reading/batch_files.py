"""Read a list of equations from a text file or a CSV, however it was saved."""

from __future__ import annotations

import codecs
import csv
import io
import re
from pathlib import Path

from .. import limits
from ..errors import InputError
from ..values import frozen

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_COLUMNS = ("equation", "name", "nonzero", "degree")


@frozen
class Row:
    """`fault` is set if the row's cells could not be told apart."""

    equation: str
    name: str = ""
    nonzero: str = ""
    degree: str = ""
    fault: str = ""


def read_rows(path: Path, encoding: str | None = None) -> tuple[list[Row], list[str]]:
    """The rows, and notes on guesses made in reading them."""
    text, notes = _decoded(path, encoding)
    text = re.sub(r"\r\n?", "\n", text).replace("\ufeff", "").rstrip("\x1a\0")
    rows = _table_rows(text)
    if rows is None:
        lines = [line.strip() for line in text.split("\n")]
        lines = [line for line in lines if line and not line.startswith(("#", "```"))]
        if path.suffix.lower() in (".csv", ".tsv") and any(re.search(r"[,;\t]", line) for line in lines):
            raise InputError(f"{path} has no header row with a column named 'equation'")
        rows = [Row(line) for line in lines]
    if not rows:
        raise InputError(f"{path} holds no equation")
    return rows, notes


def _decoded(path: Path, encoding: str | None) -> tuple[str, list[str]]:
    try:
        with path.open("rb") as stream:
            data = stream.read(limits.BATCH_BYTES + 1)
    except (OSError, ValueError) as error:
        raise InputError(f"cannot read {path}: {getattr(error, 'strerror', error)}") from None
    limits.check("the size of the file in bytes", len(data), limits.BATCH_BYTES)
    if data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        raise InputError(f"{path} is a workbook; save the sheet as CSV")
    marked = next((name for mark, name in _MARKS if data.startswith(mark)), None)
    if marked is None and data.count(0) > len(data) / 4:
        marked = "utf-16-le" if data[1::2].count(0) > data[::2].count(0) else "utf-16-be"
    chosen = encoding or marked
    try:
        return data.decode(chosen or "utf-8"), []
    except LookupError:
        raise InputError(f"there is no encoding {encoding!r}") from None
    except UnicodeError as error:
        if chosen and codecs.lookup(chosen).name not in ("utf-8", "utf-8-sig"):
            raise InputError(f"{path} is not valid {chosen}: {error}") from None
    damaged = data.decode("utf-8", "replace")
    invalid = damaged.count("\ufffd")
    # A code page's bytes almost never form a valid sequence, so a few of those outweigh as many strays.
    if chosen or sum(not character.isascii() for character in damaged) - invalid >= min(invalid, 3):
        return damaged, [f"{path} is UTF-8 with some invalid bytes, each read as \ufffd"]
    note = f"{path} is not UTF-8 and is read as Windows-1252; if names look wrong, pass --encoding"
    return data.decode("cp1252", "replace"), [note]


def _heading(cell: str) -> str:
    word = re.sub(r"[\s_-]", "", cell).lower()
    return word.removesuffix("s") if word.removesuffix("s") in _COLUMNS else word


def _table_rows(text: str) -> list[Row] | None:
    """The rows under the first line that has an 'equation' heading. Lines above it are titles."""
    lines, best = text.split("\n"), None
    for number, line in enumerate(lines):
        if "equation" not in line.lower() or len(line) > limits.LENGTH:
            continue
        headers = {
            mark: [*map(_heading, next(csv.reader([line], delimiter=mark, skipinitialspace=True)))]
            for mark in ",;\t|"
        }
        mark = max(headers, key=lambda mark: sum(heading in _COLUMNS for heading in headers[mark]))
        known = sum(heading in _COLUMNS for heading in headers[mark])
        if "equation" in headers[mark] and (best is None or known > best[0]):
            best = known, number, mark, headers[mark]
    if best is None:
        return None
    _, number, mark, header = best
    if any(header.count(column) > 1 for column in _COLUMNS):
        raise InputError(f"line {number + 1} names a column twice")
    if len(header) == 1:  # Commas in the only column separate nothing.
        mark = "\0"
    records = _records(lines[number + 1 :], mark)
    return [_row(header, cells) for cells in records if any(cells) and [*map(_heading, cells)] != header]


def _records(lines: list[str], mark: str) -> list[list[str]]:
    """A quote that never closes spoils its own line alone."""

    def parsed(text: str, strict: bool) -> list[list[str]]:
        reader = csv.reader(io.StringIO(text), delimiter=mark, skipinitialspace=True, strict=strict)
        return [[" ".join(cell.split()) for cell in cells] for cells in reader]

    lines = [line[: 2 * limits.LENGTH] for line in lines]
    try:
        return parsed("\n".join(lines), True)
    except csv.Error:
        return [cells for line in lines for cells in parsed(line, False)]


def _row(header: list[str], cells: list[str]) -> Row:
    named = {heading: cell for heading, cell in zip(header, cells) if heading in _COLUMNS}
    spilled = any(cells[len(header) :])
    fault = (
        "the row has more cells than the header; put quotes around a cell that holds commas"
        if spilled
        else ""
    )
    return Row(**{"equation": "", **named}, fault=fault)
