"""Plain text for a terminal."""

from __future__ import annotations

import re
import sys
from collections.abc import Callable, Sequence
from functools import cache
from itertools import pairwise
from textwrap import wrap
from typing import TypeAlias

import sympy as sp

from ...algebra.symbolic.text import shown
from ...reading.notation import GREEK
from ...records.document import names_in
from ...records.record import NamedRecords, Record
from .page import Block, Page, only, page_of, shortened
from .pieces import with_bars
from .sections import sections
from .verdict_wording import THEOREMS
from .wording import Break, Line, equation_line, restrictions, status_of, where

Writer: TypeAlias = Callable[[Line], str]
ON_THE_COMMAND_LINE = "--branch B1 shows one set in full, and --full everything."
IN_PYTHON = 'to_text("B1") shows one set in full, and to_text(full=True) everything.'
_RELATIONS = {sp.Eq: "=", sp.Ne: "!="}
_WIDTH, _SHORT_BRACKET = 100, 45


def plain(result: Record, line: Line) -> str:
    return _writer(result)(line)


def _writer(result: Record) -> Writer:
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


def _terms(text: str) -> list[str]:
    """The text, cut before each sign that is not inside a short bracket."""
    brackets = re.finditer(r"(?=(\((?:[^()]|\([^()]*\))+\)))", text)
    short = [match.span(1) for match in brackets if len(match[1]) <= _SHORT_BRACKET]
    cuts = [
        m.start() for m in re.finditer(r" (?=[-+] )", text) if not any(a < m.start() < b for a, b in short)
    ]
    return [text[start + 1 : end] for start, end in pairwise([-1, *cuts, len(text)])]


def _wrapped(write: Writer, line: Line) -> list[str]:
    """A definition starts a new line. A long sentence is broken at a clause, and a sum before a sign."""
    paragraphs: list[Line] = [[]]
    for part in line:
        if isinstance(part, Break):
            paragraphs.append([f"  {part.strip(', ')} "])
        else:
            paragraphs[-1].append(part)
    texts = []
    for paragraph in paragraphs:
        clauses = re.split(r"(?<=[,:;]) (?=[a-z]{2,} [a-z(]|\w+ [=~] )", write(paragraph))
        first, *terms = (part for c in clauses for part in (_terms(c) if len(c) > _WIDTH - 4 else [c]))
        texts.append(first)
        for term in terms:
            if len(texts[-1]) + len(term) >= _WIDTH:
                texts.append("   ")
            texts[-1] += f" {term}"
    return texts


def _prose(text: str) -> list[str]:
    return wrap(text, _WIDTH + 15, subsequent_indent="  ", break_long_words=False, break_on_hyphens=False)


def _sentence(write: Writer, line: Line) -> list[str]:
    """Never broken inside a formula."""
    parts = [part if isinstance(part, str) else write([part]).replace(" ", "\0") for part in line]
    return [text.replace("\0", " ") for text in _prose("".join(parts))]


def _labelled(write: Writer, lines: Sequence[tuple[str, Line]]) -> list[tuple[str, str]]:
    return [
        ("" if place else label, text)
        for label, line in lines
        for place, text in enumerate(_wrapped(write, line))
    ]


def _block_lines(write: Writer, block: Block) -> list[str]:
    rows = _labelled(write, [("  " * fact.is_under + fact.label, fact.line) for fact in block.facts])
    has_long_formula = any(len(write([part])) > _WIDTH for part in block.heading)
    heading = (_wrapped if has_long_formula else _sentence)(write, block.heading)
    return ["", *(heading or [""]), *_columns(rows, "  ")]


def _page_lines(write: Writer, page: Page, hint: str) -> list[str]:
    table = [[write(cell) for cell in row] for row in page.table]
    table = [[*row[:-1], row[-1] if len(row[-1]) <= _WIDTH else "(long conditions)"] for row in table]
    lines = [text for sentence in page.answer for text in _sentence(write, sentence)]
    lines += ["", *_columns(_labelled(write, page.header))]
    lines += ["", *_columns(table)] * bool(table)
    lines += [text for block in (*page.sets, *page.verdicts) for text in _block_lines(write, block)]
    closing = [*page.theorems, *page.caveats, *page.omissions(hint)]
    return lines + [""] * bool(closing) + [text for sentence in closing for text in _prose(sentence)]


def default_page(result: Record, unfold: bool = False, write: Writer | None = None) -> Page:
    """As much as fits on a terminal's page. A notebook shows the same."""
    writer = write or _writer(result)
    return shortened(
        page_of(result, unfold),
        lambda page: len(_page_lines(writer, page, IN_PYTHON)),
        lambda block: len(_block_lines(writer, block)),
    )


def page_text(
    result: Record,
    branches: Sequence[str] = (),
    full: bool = False,
    unfold: bool = False,
    every_verdict: bool = False,
    hint: str = IN_PYTHON,
) -> str:
    write = _writer(result)
    if full or branches:
        page = page_of(result, True, True, True)
        page = only(page, branches) if branches else page
    else:
        page = page_of(result, unfold, True) if every_verdict else default_page(result, unfold, write)
    return "\n".join(_page_lines(write, page, hint))


def collection_table(collection: NamedRecords, with_pages: bool = False) -> str:
    rows, equations, pages = [("name", "branch", "status", "where", "first integral")], [], []
    for name, result in collection.results.items():
        name = "".join(c if c.isprintable() else " " for c in name)
        if isinstance(result, str):
            rows.append((name, "", "error", "", result))
            continue
        pages += ["", name, "=" * len(name), page_text(result, full=True)] if with_pages else []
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
    return "\n".join([*_columns(equations), *[""] * bool(equations), *_columns(rows), *pages])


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
