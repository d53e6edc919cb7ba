"""Plain text for a terminal."""

from __future__ import annotations

import re
import sys
from collections.abc import Callable, Sequence
from functools import cache
from textwrap import wrap

import sympy as sp

from ...algebra.symbolic.text import shown
from ...reading.notation import GREEK
from ...records.document import names_in
from ...records.record import NamedRecords, Record
from .bounds import bounds
from .pieces import with_bars
from .sections import Section, sections
from .verdict_wording import THEOREMS
from .wording import (
    AND,
    WHERE,
    Line,
    details,
    equation_line,
    initial_values,
    joined,
    reality,
    restrictions,
    status_of,
    where,
)

_RELATIONS = {sp.Eq: "=", sp.Ne: "!="}
_MOST_UNFINISHED = 12
_WIDTH = 100


def plain(result: Record, line: Line) -> str:
    return _writer(result)(line)


def _writer(result: Record) -> Callable[[Line], str]:
    names, renamed = names_in(result), result.equation.spellings
    for branch in result.branches:
        if branch.reduction is not None and branch.reduction.variables:
            top, _, bottom = (slope := branch.reduction.equation.lhs).name.partition("_")
            renamed[slope] = f"d{top}/d{bottom}"

    @cache
    def text(part: str | sp.Basic) -> str:
        if isinstance(part, str):
            return part
        if isinstance(part, sp.And | sp.Or):
            return (" and " if isinstance(part, sp.And) else " or ").join(map(text, part.args))
        if isinstance(part, sp.core.relational.Relational):
            return f"{text(part.lhs)} {_RELATIONS.get(type(part), part.rel_op)} {text(part.rhs)}"
        return shown(part, names, renamed)

    return lambda line: "".join(map(text, line))


def _columns(rows: Sequence[Sequence[str]], indent: str = "") -> list[str]:
    widths = [max(map(len, column)) for column in zip(*rows)]
    return [
        indent + "  ".join(cell.ljust(width) for cell, width in zip(row, widths)).rstrip() for row in rows
    ]


def _wrapped(write: Callable[[Line], str], label: str, line: Line) -> list[tuple[str, str]]:
    """A definition starts a new line. A long sentence is broken at a clause, and a sum before a sign."""
    paragraphs: list[Line] = [[]]
    for part in line:
        if isinstance(part, str) and part in (WHERE, AND):
            paragraphs.append([f"  {part.strip(', ')} "])
        else:
            paragraphs[-1].append(part)
    texts = []
    for paragraph in paragraphs:
        clauses = re.split(r"(?<=[,:;]) (?=[a-z]{2,} [a-z(])", write(paragraph))
        breaks = (re.split(r" (?=[-+] )", c) if len(c) > _WIDTH or not clauses[1:] else [c] for c in clauses)
        first, *terms = (part for parts in breaks for part in parts)
        texts.append(first)
        for term in terms:
            if len(texts[-1]) + len(term) >= _WIDTH:
                texts.append("   ")
            texts[-1] += f" {term}"
    return [(label if place == 0 else "", text) for place, text in enumerate(texts)]


def result_table(result: Record, unfold: bool = False, every_verdict: bool = False) -> str:
    write = _writer(result)
    equation, limits = result.equation, write(restrictions(result))
    lines = [write([line]) for line in equation_line(result)[::2]]
    header = [
        *zip(["equations" if len(lines) > 1 else "equation", *[""] * len(lines)], lines),
        ("variables", ", ".join(f"{unknown}({equation.independent})" for unknown in equation.unknowns)),
        (
            "parameters",
            (", ".join(map(str, equation.parameters)) or "none") + (f"; {limits}" if limits else ""),
        ),
    ]
    header += [("functions", write(joined(equation.functions)))] * bool(equation.functions)
    header += [("initial", write(initial_values(result)))] * (result.initial is not None)
    header += [("note", note) for note in result.notes]
    # A complex branch has integrals only if they were asked for.
    branches = [b for b in result.branches if unfold or b.real is not False or b.first_integrals]
    rows = [("branch", "status", "dim", "real", "within", "where")]
    rows += [
        (
            b.id,
            status_of(result, b),
            str(b.dimension),
            reality(b),
            ",".join(b.parents),
            write(where(result, b)),
        )
        for b in branches
    ]
    lines = [*_columns(header), "", *_columns(rows)]
    if folded := len(result.branches) - len(branches):
        lines.append(f"({folded} more with no real point; --complex integrates and shows them)")
    for branch in branches:
        if known := [row for label, line in details(result, branch) for row in _wrapped(write, label, line)]:
            lines += ["", f"{branch.id}: {write(where(result, branch))}", *_columns(known, "  ")]
    for section in sections(result, unfold, every_verdict).values():
        lines += _section_lines(write, section)
    lines += ["", *bounds(result), *(f"  {entry}" for entry in result.unfinished[:_MOST_UNFINISHED])]
    if len(result.unfinished) > _MOST_UNFINISHED:
        lines.append("  (and more: the JSON lists them all)")
    return "\n".join(lines)


def _section_lines(write: Callable[[Line], str], section: Section) -> list[str]:
    lines = ["", section.title, "-" * len(section.title)]
    for entry in section.entries:
        known = [row for label, line in entry.details for row in _wrapped(write, label, line)]
        lines += [write(entry.heading), *_columns(known, "  "), ""]
    sentences = (write(sentence) for sentence in section.sentences)
    return lines + [
        part
        for text in sentences
        for part in wrap(
            text, _WIDTH + 20, subsequent_indent="  ", break_long_words=False, break_on_hyphens=False
        )
    ]


def collection_table(collection: NamedRecords) -> str:
    rows, equations = [("name", "branch", "status", "where", "first integral")], []
    for name, result in collection.results.items():
        name = "".join(c if c.isprintable() else " " for c in name)
        if isinstance(result, str):
            rows.append((name, "", "error", "", result))
            continue
        equations.append((name, plain(result, equation_line(result)), plain(result, restrictions(result))))
        for branch in (b for b in result.branches if b.real is not False or b.first_integrals):
            integral = plain(result, [*map(with_bars, branch.first_integrals[:1])])
            rows.append(
                (name, branch.id, status_of(result, branch), plain(result, where(result, branch)), integral)
            )
        for entry in (
            entry for section in sections(result, False, False).values() for entry in section.entries
        ):
            rows.append(
                (
                    name,
                    entry.id,
                    entry.kind,
                    plain(result, entry.place),
                    plain(result, entry.gist) * (entry.kind in THEOREMS),
                )
            )
        if not result.complete:
            rows.append((name, "", "INCOMPLETE", "", f"unfinished tasks: {len(result.unfinished)}"))
    return "\n".join([*_columns(equations), *[""] * bool(equations), *_columns(rows)])


def printable(text: str) -> str:
    """With whatever standard output cannot encode spelled out or escaped, as a Windows console needs."""
    encoding = getattr(sys.stdout, "encoding", None) or "utf-8"

    def character(c: str) -> str:
        escaped = c.encode(encoding, "backslashreplace").decode(encoding)
        return c if escaped == c else {**GREEK, "±": "+/-", "é": "e"}.get(c, escaped)

    return text if text.isascii() else "".join(map(character, text))


def remarks(result: Record, with_notes: bool) -> list[str]:
    """For standard error."""
    found = [f"note: {note}" for note in result.notes if with_notes]
    found += [f"warning: the self-check disagrees on {entry}" for entry in result.search.disagreements]
    causes = sorted({entry.rpartition(": ")[2] for entry in result.unfinished})
    return found + ([f"warning: the result is incomplete ({'; '.join(causes)})"] if causes else [])
