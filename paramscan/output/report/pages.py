"""The report, as a notebook with its outputs filled in and as a page that needs no network."""

from __future__ import annotations

import html
import json
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from string import ascii_uppercase
from typing import Any

import sympy as sp

from ...records.document import result_document
from ...records.record import Record
from ..text.page import page_of
from ..text.pieces import replaced
from ..text.printers import MathML
from ..text.sets import Fact
from ..text.typeset import latex, markdown_facts, markdown_table, markdown_text, typeset
from ..text.wording import Line, chained, equation_line, initial_values, joined, restrictions
from .checks import Check

_FIGURES = {
    "regions": ("Where the branches lie", "result.plot();"),
    "containment": ("Which branch lies in which", "result.plot_graph();"),
}
_STYLE = (
    "body{font:16px/1.5 system-ui,sans-serif;max-width:60em;margin:2em auto;padding:0 1em}img{max-width:100%}"
    "table{border-collapse:collapse}td,th{border-top:1px solid #ccc;padding:.4em .7em;text-align:left}"
    "dl{display:grid;grid-template-columns:10em minmax(0,1fr);gap:.3em 1em;align-items:baseline}"
    "dt{color:#555}dd{margin:0}.under{padding-left:1em}"
    "p,pre,div,dd{overflow-x:auto;overflow-y:hidden;padding:.15em 0}"
    "pre{background:#f5f5f5;padding:1em}math{math-style:normal}"
)


@dataclass(frozen=True)
class _Heading:
    level: int
    line: Line


@dataclass(frozen=True)
class _Code:
    source: str
    text: str = ""
    image: str = ""  # A PNG, in base 64.


@dataclass(frozen=True)
class _Table:
    cells: list[list[Line]]


@dataclass(frozen=True)
class _Facts:
    facts: list[Fact]


def _problem(result: Record) -> Iterator[Line]:
    equation = result.equation
    yield equation_line(result)
    opening = "The unknown is " if len(equation.unknowns) == 1 else "The unknowns are "
    described: Line = [opening, *joined(equation.unknowns), "; the variable is ", equation.independent, "."]
    described += [" The parameters are ", *joined(equation.parameters), "."] if equation.parameters else []
    described += [" Throughout, ", *restrictions(result), "."] if restrictions(result) else []
    if equation.functions:
        described += [" The functions ", *joined(equation.functions), " are not given."]
    if result.initial is not None:
        described += [" The initial values are ", *initial_values(result), "."]
    yield described
    yield from ([f"Note: {note}."] for note in result.notes)


def _blocks(
    result: Record, images: Mapping[str, str], checks: Sequence[Check]
) -> Iterator[_Heading | _Code | _Table | _Facts | Line]:
    page = page_of(result, unfold=True, every_verdict=True)
    yield _Heading(1, ["Integrability report"])
    yield from _problem(result)
    yield _Heading(2, ["The answer"])
    yield chained(page.answer, " ")
    yield _Table(page.table)
    for name, image in images.items():
        yield _Heading(2, [_FIGURES[name][0]])
        yield _Code(_FIGURES[name][1], image=image)
    for title, blocks in (("Each set", page.sets), ("Verdicts", page.verdicts)):
        yield from [_Heading(2, [title])] * bool(blocks)
        for block in blocks:
            yield _Heading(3, block.heading)
            yield _Facts(block.facts)
    yield from ([theorem] for theorem in page.theorems)
    yield _Heading(2, ["What was searched"])
    yield ["An absence from the table holds within the stated bounds only."]
    yield from ([sentence.strip()] for sentence in page.caveats)
    yield _Heading(2, ["Independent check"])
    for check in checks:
        yield [check.about]
        yield _Code(check.source, check.output)


def report_notebook(result: Record, images: Mapping[str, str], checks: Sequence[Check]) -> str:
    import nbformat

    v4: Any = nbformat.v4
    saved = json.dumps(result_document(result), separators=(",", ":"))
    loader = f"import paramscan\n\nresult = paramscan.Result.from_json({saved!r})"
    cells: list[Any] = []
    for block in _blocks(result, images, checks):
        if isinstance(block, _Code):
            outputs = [v4.new_output("stream", text=block.text)] if block.text else []
            if block.image:
                data = {"image/png": block.image, "text/plain": "<Figure>"}
                outputs.append(v4.new_output("display_data", data))
            cells.append(v4.new_code_cell(block.source, outputs=outputs))
        elif isinstance(block, _Table):
            cells.append(v4.new_markdown_cell(markdown_table(result, block.cells)))
            cells.append(v4.new_code_cell(loader, metadata={"jupyter": {"source_hidden": True}}))
        elif isinstance(block, _Facts):
            cells[-1].source += "\n\n" + markdown_facts(result, block.facts)
        elif isinstance(block, _Heading):
            cells.append(
                v4.new_markdown_cell("#" * block.level + " " + typeset(result, block.line, markdown_text))
            )
        elif cells[-1].cell_type == "code":
            cells.append(v4.new_markdown_cell(typeset(result, block, markdown_text)))
        else:
            cells[-1].source += "\n\n" + typeset(result, block, markdown_text)
    for number, cell in enumerate(cells):
        cell.id = f"cell-{number}"
    for number, cell in enumerate((cell for cell in cells if cell.cell_type == "code"), 1):
        cell.execution_count = number
    kernel = {"name": "python3", "display_name": "Python 3", "language": "python"}
    return str(v4.writes(v4.new_notebook(cells=cells, metadata={"kernelspec": kernel}))) + "\n"


def _html(result: Record, line: Line) -> str:
    """Mathematics as MathML, which browsers set themselves."""
    primes = result.equation.primes
    renamed = {
        symbol: sp.Symbol(f"derivative{letter}Mark") for symbol, letter in zip(primes, ascii_uppercase)
    }

    def part(item: str | sp.Basic) -> str:
        if isinstance(item, str):
            return html.escape(item)
        text = str(MathML().doprint(replaced(item, renamed)))
        # Primes, because a browser without a mathematics font all but loses a dot.
        for symbol, (unknown, order) in primes.items():
            marked = f"<mrow>{MathML().doprint(unknown)}<mi>{'′″‴⁗'[order - 1]}</mi></mrow>"
            text = text.replace(f"<mi>{renamed[symbol]}</mi>", marked)
        text = text.replace("<mo>-</mo>", "<mo>−</mo>")
        return f'<math aria-label="{html.escape(latex(result, item))}">{text}</math>'

    return "".join(map(part, line))


def report_html(result: Record, images: Mapping[str, str], checks: Sequence[Check]) -> str:
    parts = [
        '<!doctype html><html lang="en"><meta charset="utf-8">',
        f"<title>Integrability report</title><style>{_STYLE}</style>",
    ]
    for block in _blocks(result, images, checks):
        if isinstance(block, _Code) and block.image:
            parts.append(f'<img alt="figure" src="data:image/png;base64,{block.image}">')
        elif isinstance(block, _Code):
            parts.append(f"<pre>{html.escape(block.text)}</pre>")
            parts.append(
                f"<details><summary>The code</summary><pre>{html.escape(block.source)}</pre></details>"
            )
        elif isinstance(block, _Table):
            rows = ["".join(f"<th>{_html(result, title)}</th>" for title in block.cells[0])]
            rows += ["".join(f"<td>{_html(result, cell)}</td>" for cell in row) for row in block.cells[1:]]
            parts.append("<div><table>" + "".join(f"<tr>{row}</tr>" for row in rows) + "</table></div>")
        elif isinstance(block, _Facts):
            items = (
                f"<dt{' class=under' * fact.is_under}>{html.escape(fact.label)}<dd>{_html(result, fact.line)}"
                for fact in block.facts
            )
            parts.append(f"<dl>{''.join(items)}</dl>")
        elif isinstance(block, _Heading):
            parts.append(f"<h{block.level}>{_html(result, block.line)}</h{block.level}>")
        else:
            parts.append(f"<p>{_html(result, block)}</p>")
    return "\n".join([*parts, "</html>\n"])
