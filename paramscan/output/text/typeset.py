"""LaTeX, for papers, plots and Jupyter."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Callable, Sequence
from dataclasses import replace

import sympy as sp
from sympy.core.function import AppliedUndef

from ...options import check_table
from ...reading.notation import GREEK
from ...records.record import NamedRecords, Record
from .bounds import bounds
from .pieces import with_bars
from .printers import Latex
from .sections import Section, sections
from .sets import Fact
from .table import IN_PYTHON, default_page
from .wording import ASYMPTOTIC, LESS, Line, chained, equation_line, place_line, restrictions, status_of

_CAPITALS = ["Gamma", "Delta", "Theta", "Lamda", "Xi", "Pi", "Sigma", "Upsilon", "Phi", "Psi", "Omega"]
_COMMANDS = {name for name in GREEK.values() if name.islower() and name != "omicron"} | {*_CAPITALS, "varphi"}
_ESCAPES = {"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}"}
_ESCAPES |= {"<": r"\textless{}", ">": r"\textgreater{}", "|": r"\textbar{}", "[": "{[}", "*": "{*}"}
_ESCAPES |= {character: f"\\{character}" for character in "#$%&_{}"}
_ESCAPES |= {
    letter: f"$\\{name.replace('amda', 'ambda')}$" for letter, name in GREEK.items() if name in _COMMANDS
}
_ESCAPES |= {"–": "--", "—": "---", "±": r"${\pm}$", "é": r"\'e"}


def symbol_latex(name: str) -> str:
    def word(text: str) -> str:
        if text in _COMMANDS:
            return "\\" + text.replace("amda", "ambda")
        return text if len(text) <= 1 or text.isdigit() else rf"\mathrm{{{text}}}"

    head, *indices = name.split("_")
    stem = head.rstrip("0123456789")
    indices = [index for index in (head[len(stem) :], *indices) if index]
    return word(stem) + (f"_{{{','.join(map(word, indices))}}}" if indices else "")


def latex(result: Record, expr: sp.Basic) -> str:
    names = {symbol: symbol_latex(symbol.name) for symbol in expr.atoms(sp.Symbol)}
    names |= {sp.Symbol(f.name): symbol_latex(f.name) for f in expr.atoms(AppliedUndef)}
    for symbol, (unknown, order) in result.equation.primes.items():
        letter, primes = symbol_latex(unknown.name), "'" * order
        is_dotted = result.equation.independent.name == "t" and max(result.equation.unknowns.values()) <= 2
        names[symbol] = rf"\{'d' * order}ot{{{letter}}}" if is_dotted else f"{{{letter}{primes}}}"
    for branch in result.branches:
        if branch.reduction is not None and branch.reduction.variables:
            top, _, bottom = (slope := branch.reduction.equation.lhs).name.partition("_")
            names[slope] = rf"\frac{{d{symbol_latex(top)}}}{{d{symbol_latex(bottom)}}}"
    return str(Latex({"symbol_names": names}).doprint(expr))


def typeset(result: Record, line: Line, escape: Callable[[str], str] = str) -> str:
    """Text with its mathematics between dollar signs."""

    def text(part: str | sp.Basic) -> str:
        if not isinstance(part, str):
            return f"${latex(result, part)}$"
        return {ASYMPTOTIC: r" $\sim$ ", LESS: " $<$ "}.get(part) or escape(part)

    return "".join(map(text, line))


def markdown_text(text: str) -> str:
    """Character references are inert in Markdown, in HTML and to the mathematics renderer alike."""
    inert = re.sub(r"[\\`*_{}\[\]<>#|&!~]", lambda match: f"&#{ord(match[0])};", " ".join(text.split("\n")))
    return inert.replace("$", "<span>&#36;</span>")


def latex_text(text: str) -> str:
    def character(c: str) -> str:
        plain = unicodedata.normalize("NFKD", c).encode("ascii", "ignore").decode()
        return (
            _ESCAPES.get(c) or "".join(_ESCAPES.get(p, p if p.isprintable() else " ") for p in plain) or "?"
        )

    return "".join(map(character, text))


_INNERMOST_BRACKET = re.compile(r"\\left\(((?:(?!\\left\().)*?)\\right\)", re.DOTALL)
_HEADINGS = {
    "branches": ("branch", "status", "where", "first integrals"),
    "special": ("set", "kind", "where", "invariant and solutions"),
    "painleve": ("set", "outcome", "where", "balances"),
    "verdicts": ("verdict", "question", "about", "answer"),
}


def _summary(result: Record) -> list[list[Line]]:
    """The cells of the table of branches."""
    rows: list[list[Line]] = []
    for branch in result.branches:
        integrals: Line = []
        for number, integral in enumerate(branch.first_integrals):
            integrals += ["; ", with_bars(integral), *[" (local)"] * (number in branch.local_integrals)]
        rows.append([[branch.id], [status_of(result, branch)], place_line(result, branch), integrals[1:]])
    return rows


def _section_cells(section: Section) -> list[list[Line]]:
    return [[[entry.id], [entry.kind], entry.place, entry.gist] for entry in section.entries]


def caption(result: Record) -> Line:
    limits = restrictions(result)
    return [*equation_line(result), *([", with ", *limits] if limits else [])]


def markdown_table(result: Record, table: Sequence[Sequence[Line]]) -> str:
    headings, *rows = (
        [typeset(result, cell, markdown_text).replace("|", r"\vert ") for cell in row] for row in table
    )
    return "\n".join("| " + " | ".join(row) + " |" for row in [headings, ["---"] * len(headings), *rows])


def markdown_facts(result: Record, facts: Sequence[Fact]) -> str:
    items = []
    for fact in facts:
        label = f"*{markdown_text(fact.label)}*: " if fact.label else ""
        items.append(f"{'    ' * fact.is_under}- {label}{typeset(result, fact.line, markdown_text)}")
    return "\n".join(items)


def result_markdown(result: Record, with_formulas: bool = True) -> str:
    page = default_page(result)
    if not with_formulas:
        page = replace(page, sets=[], verdicts=[], theorems=[], left_out=(*page.left_out, "the formulas"))
    blocks = [*page.sets, *page.verdicts]
    parts = [
        typeset(result, chained(page.answer, " "), markdown_text),
        typeset(result, caption(result), markdown_text),
        *(markdown_text(f"Note: {note}.") for note in result.notes),
        markdown_table(result, page.table),
        *(
            f"**{typeset(result, b.heading, markdown_text)}**\n\n{markdown_facts(result, b.facts)}"
            for b in blocks
        ),
        markdown_text(" ".join([*page.theorems, *page.caveats])),
        *map(markdown_text, page.omissions(IN_PYTHON)),
    ]
    return "\n\n".join(parts)


def collection_markdown(collection: NamedRecords) -> str:
    return "\n\n".join(
        f"**{markdown_text(name)}**: "
        + (markdown_text(result) if isinstance(result, str) else result_markdown(result, False))
        for name, result in collection.results.items()
    )


def _spanning(text: str) -> str:
    return rf"\multicolumn{{4}}{{p{{0.93\linewidth}}}}{{\raggedright {text}}} \\"


def _breakable(text: str) -> str:
    """TeX cannot break a line inside \\left … \\right, and takes no \\middle outside them."""

    def fixed(match: re.Match[str]) -> str:
        return rf"\bigl({match[1]}\bigr)" if r"\frac" in match[1] else f"({match[1]})"

    count = 1
    while count:
        text, count = _INNERMOST_BRACKET.subn(fixed, text)
    return text.replace(r"\middle", "")


def _latex_rows(result: Record, table: str, title: str = "") -> list[str]:
    def cell(line: Line) -> str:
        return _breakable(typeset(result, line, latex_text))

    cells: list[list[Line]] = []
    footer: list[Line] = [["This analysis was not run."]]
    if table == "branches":
        cells, footer = _summary(result), [[sentence] for sentence in bounds(result)]
    elif section := sections(result).get(table):
        cells, footer = _section_cells(section), section.sentences
        footer = footer if result.complete else [*footer, ["INCOMPLETE: rows may be missing."]]
    rows = [" & ".join(map(cell, row)) + r" \\[3pt]" for row in cells]
    notes = _spanning(r"\footnotesize " + " ".join(map(cell, footer)))
    remarks = [_spanning(r"\footnotesize " + latex_text(f"Note: {note}.")) for note in result.notes]
    return [_spanning(title + cell(caption(result))), *remarks, r"\hline", *rows, notes, r"\hline"]


def _longtable(rows: list[str], table: str) -> str:
    # Fixed widths line up in one run of LaTeX.
    columns = "".join(
        rf">{{\raggedright\arraybackslash}}p{{{width}\linewidth}}" for width in (0.09, 0.13, 0.23, 0.4)
    )
    return "\n".join(
        [
            r"% Needs \usepackage{amsmath,array,longtable}",
            rf"\begin{{longtable}}{{{columns}}}",
            r"\hline",
            " & ".join(_HEADINGS[table]) + r" \\",
            r"\hline",
            r"\endhead",
            *rows,
            "\\end{longtable}\n",
        ]
    )


def result_latex(result: Record, table: str) -> str:
    result.require(check_table(table))
    return _longtable(_latex_rows(result, table), table)


def collection_latex(collection: NamedRecords, table: str) -> str:
    check_table(table)
    rows = []
    for name, result in collection.results.items():
        title = rf"\textbf{{{latex_text(name)}}}: "
        if isinstance(result, str):
            rows += [_spanning(title + latex_text(result)), r"\hline"]
        else:
            rows += _latex_rows(result, table, title)
    return _longtable(rows, table)
