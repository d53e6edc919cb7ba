"""The page that a reader sees, in no format yet: the answer, one table, each set once, and the caveats."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from itertools import islice

from ...errors import InputError
from ...records.record import Branch, Record, Row
from ...records.tables import OpenCase, Special
from ...values import frozen
from .answer import answer
from .bounds import caveats
from .sections import painleve_remarks, special_bound, verdict_entries, verdict_remarks
from .sets import MARKS, Fact, KnownSet, facts, known_sets, marks
from .verdict_wording import THEOREMS
from .wording import Line, counted, equation_line, initial_values, joined, restrictions, status_of, where

MOST_LINES = 120
_MOST_ROWS, _MOST_UNFINISHED, _MOST_CAVEATS, _LONGEST_FACT, _VERDICT_LINES = 40, 12, 12, 8, 14


@frozen
class Block:
    """All that is known about one set, or one verdict."""

    ids: tuple[str, ...]
    heading: Line
    facts: list[Fact]


@frozen
class Page:
    """`table` starts with its headings. `left_out` says what the page lacks. The `minor_sets` have no
    integral and no solution.
    """

    answer: list[Line]
    header: list[tuple[str, Line]]
    table: list[list[Line]]
    sets: list[Block]
    verdicts: list[Block]
    theorems: list[str]
    caveats: list[str]
    left_out: tuple[str, ...]
    minor_sets: frozenset[str]

    def omissions(self, hint: str) -> list[str]:
        """One sentence or none. The hint says how to see the rest."""
        return [f"Left out: {'; '.join(self.left_out)}. {hint}"] * bool(self.left_out)


def page_of(result: Record, unfold: bool = False, every_verdict: bool = False, repeats: bool = False) -> Page:
    """`unfold` adds the sets with no real point, and `repeats` the invariants that an integral shows."""
    sets = known_sets(result, repeats)
    shown = [known for known in sets if unfold or not _is_folded(known)]
    entries = verdict_entries(result, every_verdict)
    verdicts = [
        Block((*e.id.split(", "),), [f"{e.id}: ", *e.place, "?"], _verdict_facts(e.details)) for e in entries
    ]
    left_out = []
    if folded := len(sets) - len(shown):
        left_out.append(f"{counted(folded, 'set')} with no real point (--complex integrates them)")
    if folded := len(result.verdicts or ()) - sum(len(block.ids) for block in verdicts):
        left_out.append(f"{counted(folded, 'verdict')} on saddles or with long formulas")
    return Page(
        answer(result),
        _header(result),
        _table(result, shown),
        [block for known in shown if (block := _block(result, known)).facts],
        verdicts,
        [*dict.fromkeys(THEOREMS[entry.kind] for entry in entries)],
        _caveats(result),
        tuple(left_out),
        frozenset(known.id for known in shown if all(map(_is_minor, known.rows))),
    )


def _is_minor(row: Row) -> bool:
    return isinstance(row, OpenCase) or (isinstance(row, Special) and not row.solutions)


def _is_folded(known: KnownSet) -> bool:
    """A complex branch has integrals only if they were asked for."""
    return all(row.real is False for row in known.rows) and not (
        known.branch and known.branch.first_integrals
    )


def _verdict_facts(details: Sequence[tuple[str, Line]]) -> list[Fact]:
    return [Fact(label, line, label in ("because", "")) for label, line in details]


def _header(result: Record) -> list[tuple[str, Line]]:
    equation, limits = result.equation, restrictions(result)
    first, *others = equation_line(result)[::2]
    parameters: Line = joined(equation.parameters) or ["none"]
    unknowns = ", ".join(f"{unknown}({equation.independent})" for unknown in equation.unknowns)
    header: list[tuple[str, Line]] = [
        ("equations" if others else "equation", [first]),
        *(("", [other]) for other in others),
        ("variables", [unknowns]),
        ("parameters", [*parameters, "; ", *limits] if limits else parameters),
    ]
    header += [("functions", joined(equation.functions))] * bool(equation.functions)
    header += [("initial", initial_values(result))] * (result.initial is not None)
    return header + [("note", [note]) for note in result.notes]


def _place(result: Record, row: Row) -> Line:
    remark = {True: [], False: [" (no real point)"], None: [" (real points undecided)"]}[row.real]
    return [*where(result, row), *remark]


def _table(result: Record, sets: Sequence[KnownSet]) -> list[list[Line]]:
    """A column with nothing in it is left out."""
    rows: list[list[Line]] = []
    for known in sets:
        row, marked = known.rows[0], marks(result, known)
        status, around = (
            (status_of(result, row), row.parents) if isinstance(row, Branch) else ("", row.within)
        )
        dimension = str(row.dimension) if result.equation.parameters else ""
        cells = [row.id, status, dimension, ",".join(around), *(marked[name] for name in MARKS)]
        rows.append([*([cell] * bool(cell) for cell in cells), _place(result, row)])
    headings = ("set", "status", "dim", "within", *MARKS, "where")
    columns = [[[heading], *cells] for heading, *cells in zip(headings, *rows) if any(cells)]
    return [list(row) for row in zip(*columns)]


def _block(result: Record, known: KnownSet) -> Block:
    heading: Line = [f"{known.id}: ", *_place(result, known.rows[0])]
    return Block(tuple(row.id for row in known.rows), heading, facts(result, known))


def _caveats(result: Record) -> list[str]:
    sentences = [special_bound(result)] * (result.special is not None)
    if (test := result.painleve) is not None:
        reason = f"The Painlevé test does not apply: {test.reason}."
        sentences += painleve_remarks(result, test) if test.applies else [reason]
    sentences += verdict_remarks(result) if result.verdicts is not None else []
    sentences += [*caveats(result), *(f"  {entry}" for entry in result.unfinished[:_MOST_UNFINISHED])]
    return sentences + ["  (and more: the JSON lists them all)"] * (len(result.unfinished) > _MOST_UNFINISHED)


def only(page: Page, names: Sequence[str]) -> Page:
    """The page of the sets and verdicts with these ids."""
    rows = {str(row[0][0]): row for row in page.table[1:]}
    known = [*dict.fromkeys([*rows, *(name for b in (*page.sets, *page.verdicts) for name in b.ids)])]
    if unknown := [name for name in names if name not in known]:
        raise InputError(f"there is no set or verdict {unknown[0]!r}: the ids are {', '.join(known)}")
    sets, verdicts = ([b for b in blocks if {*b.ids} & {*names}] for blocks in (page.sets, page.verdicts))
    chosen = [row for name, row in rows.items() if name in (*names, *(block.ids[0] for block in sets))]
    table = [page.table[0], *chosen] if chosen else []
    return replace(
        page,
        answer=page.answer[-1:],
        table=table,
        sets=sets,
        verdicts=verdicts,
        theorems=page.theorems * bool(verdicts),
    )


def shortened(page: Page, height: Callable[[Page], int], lines_of: Callable[[Block], int]) -> Page:
    """The longest form of the page that is within `MOST_LINES`. The answer and the gaps always stay."""
    if height(page) <= MOST_LINES:
        return page
    brief = replace(
        page,
        sets=[*_briefly(page.sets, lines_of)],
        verdicts=[*_briefly(page.verdicts, lines_of)],
        theorems=[],
        left_out=(*page.left_out, "details such as symmetries, reductions and proofs"),
    )
    if height(brief) <= MOST_LINES:
        return brief
    frame = _with_short_lists(brief)
    room = MOST_LINES - height(replace(frame, sets=[], verdicts=[])) - 1
    verdicts = _first_that_fit(brief.verdicts, min(room // 3, _VERDICT_LINES), lines_of)
    listed = {str(row[0][0]) for row in frame.table}
    candidates = [block for block in brief.sets if block.ids[0] in listed]
    sets = _first_that_fit(candidates, room - sum(map(lines_of, verdicts)), lines_of)
    lacking = ((len(brief.sets) - len(sets), "set"), (len(brief.verdicts) - len(verdicts), "verdict"))
    parts = " and ".join(counted(number, noun) for number, noun in lacking if number)
    left_out = (*frame.left_out, *[f"the formulas of {parts}"] * bool(parts))
    return replace(frame, sets=sets, verdicts=verdicts, left_out=left_out)


def _briefly(blocks: Sequence[Block], lines_of: Callable[[Block], int]) -> Iterator[Block]:
    for block in blocks:
        kept = []
        for fact in (fact for fact in block.facts if not fact.is_minor):
            is_long = lines_of(Block((), [], [fact])) - lines_of(Block((), [], [])) > _LONGEST_FACT
            kept.append(replace(fact, line=["(a long formula, left out)"]) if is_long else fact)
        if kept:
            yield replace(block, facts=kept)


def _with_short_lists(page: Page) -> Page:
    left_out = [*page.left_out]
    table = [row for row in page.table if row[0][0] not in page.minor_sets][: _MOST_ROWS + 1]
    if hidden := len(page.table) - len(table):
        left_out.append(f"{counted(hidden, 'row')} of the table")
    gaps = [sentence for sentence in page.caveats if sentence.startswith(("Not finished", "  "))]
    if dropped := gaps[_MOST_CAVEATS:]:
        left_out.append(f"{counted(len(dropped), 'more line')} on what was not finished")
    return replace(
        page,
        table=table,
        caveats=[sentence for sentence in page.caveats if sentence not in dropped],
        left_out=tuple(left_out),
    )


def _first_that_fit(blocks: Sequence[Block], room: int, lines_of: Callable[[Block], int]) -> list[Block]:
    """The very first is cut, if need be, so that a page always has some formulas."""
    kept = []
    for block in blocks:
        if lines_of(block) > room:
            break
        kept.append(block)
        room -= lines_of(block)
    if kept or not blocks:
        return kept
    first, more = blocks[0], Fact("", ["(and more, left out)"])
    cuts = (
        replace(first, facts=[*first.facts[:end], more]) for end in range(min(len(first.facts), room), 0, -1)
    )
    return [*islice((cut for cut in cuts if lines_of(cut) <= room), 1)]
