"""Plain text for a terminal."""

from __future__ import annotations

import sys
from collections.abc import Sequence

import sympy as sp

from ..collection import Collection
from ..equation.notation import GREEK
from ..equation.printing import shown
from ..result import Result
from .document import names_in
from .wording import SECOND_DERIVATIVE, Line, bounds, details, equation_line, reality, restrictions, where

_RELATIONS = {sp.Eq: "=", sp.Ne: "!="}
_MOST_UNFINISHED = 12


def plain(result: Result, line: Line) -> str:
    equation, names = result.equation, names_in(result)
    renamed = {SECOND_DERIVATIVE: sp.Symbol(f"{equation.dependent}''")}
    for branch in result.branches:
        if branch.reduction is not None and branch.reduction.variables:
            top, _, bottom = (slope := branch.reduction.equation.lhs).name.partition("_")
            renamed[slope] = sp.Symbol(f"d{top}/d{bottom}")

    def text(part: str | sp.Basic) -> str:
        if isinstance(part, str):
            return part
        if isinstance(part, sp.And | sp.Or):
            return (" and " if isinstance(part, sp.And) else " or ").join(map(text, part.args))
        if isinstance(part, sp.core.relational.Relational):
            return f"{text(part.lhs)} {_RELATIONS.get(type(part), part.rel_op)} {text(part.rhs)}"
        if isinstance(part, sp.Abs):
            return f"|{text(part.args[0])}|"
        return shown(part.xreplace(renamed), equation.variables, names)

    return "".join(map(text, line))


def _columns(rows: Sequence[Sequence[str]], indent: str = "") -> list[str]:
    widths = [max(map(len, column)) for column in zip(*rows)]
    return [
        indent + "  ".join(cell.ljust(width) for cell, width in zip(row, widths)).rstrip() for row in rows
    ]


def result_table(result: Result, unfold: bool = False) -> str:
    equation, limits = result.equation, plain(result, restrictions(result))
    header = [
        ("equation", plain(result, equation_line(result))),
        ("variables", f"{equation.dependent}({equation.independent})"),
        (
            "parameters",
            (", ".join(map(str, equation.parameters)) or "none") + (f"; {limits}" if limits else ""),
        ),
    ]
    header += [("note", note) for note in result.notes]
    # A complex branch has integrals only if they were asked for.
    branches = [b for b in result.branches if unfold or b.real is not False or b.first_integrals]
    rows = [("branch", "status", "dim", "real", "within", "where")]
    rows += [
        (b.id, b.status, str(b.dimension), reality(b), ",".join(b.parents), plain(result, where(result, b)))
        for b in branches
    ]
    lines = [*_columns(header), "", *_columns(rows)]
    if folded := len(result.branches) - len(branches):
        lines.append(f"({folded} more with no real point; --complex integrates and shows them)")
    for branch in branches:
        if known := [(label, plain(result, line)) for label, line in details(result, branch)]:
            lines += ["", f"{branch.id}: {plain(result, where(result, branch))}", *_columns(known, "  ")]
    lines += ["", *bounds(result), *(f"  {entry}" for entry in result.unfinished[:_MOST_UNFINISHED])]
    if len(result.unfinished) > _MOST_UNFINISHED:
        lines.append("  (and more: the JSON lists them all)")
    return "\n".join(lines)


def collection_table(collection: Collection) -> str:
    rows, equations = [("name", "branch", "status", "where", "first integral")], []
    for name, result in collection.results.items():
        name = "".join(c if c.isprintable() else " " for c in name)
        if isinstance(result, str):
            rows.append((name, "", "error", "", result))
            continue
        equations.append((name, plain(result, equation_line(result)), plain(result, restrictions(result))))
        for branch in (b for b in result.branches if b.real is not False or b.first_integrals):
            integral = plain(result, [*branch.first_integrals[:1]])
            rows.append((name, branch.id, branch.status, plain(result, where(result, branch)), integral))
        if not result.complete:
            rows.append((name, "", "INCOMPLETE", "", f"unfinished tasks: {len(result.unfinished)}"))
    return "\n".join([*_columns(equations), *[""] * bool(equations), *_columns(rows)])


def printable(text: str) -> str:
    """With whatever standard output cannot encode spelled out or escaped, as a Windows console needs."""
    encoding = getattr(sys.stdout, "encoding", None) or "utf-8"

    def character(c: str) -> str:
        escaped = c.encode(encoding, "backslashreplace").decode(encoding)
        return c if escaped == c else GREEK.get(c, escaped)

    return text if text.isascii() else "".join(map(character, text))


def remarks(result: Result, with_notes: bool) -> list[str]:
    """For standard error."""
    found = [f"note: {note}" for note in result.notes if with_notes]
    found += [f"warning: the self-check disagrees on {entry}" for entry in result.search.disagreements]
    causes = sorted({entry.rpartition(": ")[2] for entry in result.unfinished})
    return found + ([f"warning: the result is incomplete ({'; '.join(causes)})"] if causes else [])
