"""Which rows a region plot draws, and how it names them: beside the curve, or else in the legend."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from dataclasses import dataclass, field

from matplotlib.artist import Artist
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from ...records.record import LINEAR, Branch, Record, Row
from ...records.tables import PainleveCase, Special
from ..text.sets import repeats_an_integral
from ..text.wording import Line, joined, where
from .canvas import Canvas
from .labels import Labels
from .slices import Piece, View
from .style import GREY, PAINLEVE_LOOK, branch_look, label, special_look

WITH_INTEGRALS = ("integrable", "partial", *LINEAR)
Legend = list[tuple[Artist, str]]
_MOST_IN_FULL, _MOST_IDS, _LONGEST_LABEL = 10, 6, 90


@dataclass(eq=False)
class Mark:
    """The pieces of a row's slice. `twins` are later rows that would be drawn just the same."""

    row: Row
    pieces: list[Piece]
    twins: list[Row] = field(default_factory=list)


def marks_of(result: Record, view: View, show: Collection[str]) -> list[Mark]:
    """A row that only lies in a like one is drawn where it is a set of its own, and never as a projection."""
    rows: list[Row] = [
        b for b in result.branches if b.status in WITH_INTEGRALS and (b.conditions or b.status != "partial")
    ]
    special = result.special or () if "special" in show else ()
    rows += [row for row in special if not repeats_an_integral(result, row)]
    rows += result.painleve.cases if result.painleve and "painleve" in show else ()
    marks: dict[object, Mark] = {}
    for row in (row for row in rows if row.real is not False):
        pieces = view.pieces(row)
        if is_inside_its_like(result, row):
            if not (pieces := [piece for piece in pieces if piece.is_exact]):
                continue
        shapes = tuple((piece.variety.key, *map(str, piece.margins)) for piece in pieces)
        mark = marks.setdefault((isinstance(row, PainleveCase), shapes or row.id), Mark(row, pieces))
        mark.twins += [row] * (mark.row is not row)
    return [*marks.values()]


def is_inside_its_like(result: Record, row: Row) -> bool:
    if not isinstance(row, Branch):
        return False
    like = ("integrable", *LINEAR) if row.status in LINEAR else (row.status,)
    return any(result[name].status in like for name in row.parents)


def draw_marks(canvas: Canvas, marks: Sequence[Mark]) -> list[tuple[Mark, list[Artist]]]:
    drawn: list[tuple[Mark, list[Artist]]] = []
    for mark in marks:
        row = mark.row
        number = sum(bool(artists) and type(other.row) is type(row) for other, artists in drawn)
        if isinstance(row, Branch):
            look = branch_look(number, row.status != "partial")
        else:
            look = special_look(number) if isinstance(row, Special) else PAINLEVE_LOOK
        drawn.append((mark, [artist for piece in mark.pieces for artist in canvas.draw(piece, look, row.id)]))
    return drawn


def name_marks(canvas: Canvas, drawn: Sequence[tuple[Mark, list[Artist]]]) -> Legend:
    """In full beside the curve, or else by its id there and in full in the legend. Many get ids alone."""
    labels, legend = Labels(canvas.ax, len(canvas.view.axes) == 1), Legend()
    seen = [(mark, artists) for mark, artists in drawn if artists and not isinstance(mark.row, PainleveCase)]
    is_crowded = len(seen) > _MOST_IN_FULL
    # A point has few places for its name, so it chooses first.
    for mark, artists in sorted(seen, key=lambda pair: min(map(canvas.view.dimension, pair[0].pieces))):
        lines = [artist for artist in artists if isinstance(artist, Line2D)]
        owners, colour = [*map(id, lines)], str(lines[0].get_color()) if lines else GREY
        beneath = [id(line) for other, own in seen if _shadows(other) == _shadows(mark) for line in own]
        ids, text = _ids(mark), _description(canvas.result, mark)
        if not (lines and not is_crowded and labels.write(text, owners, beneath, colour)):
            is_named = bool(lines) and labels.write(ids, owners, beneath, colour)
            legend += [(artists[0], text)] * (not (is_named and is_crowded))
    legend.sort(key=lambda entry: (entry[1][0], len(entry[1].split(":")[0].split(",")[0]), entry[1]))
    if passing := [
        (mark, artists) for mark, artists in drawn if artists and isinstance(mark.row, PainleveCase)
    ]:
        legend.append((passing[0][1][0], f"passes the Painlevé test: {_listed([m for m, _ in passing])}"))
    return legend + _key(canvas, drawn)


def _shadows(mark: Mark) -> set[str]:
    return {piece.shadow.key for piece in mark.pieces}


def _ids(mark: Mark) -> str:
    names = [row.id for row in (mark.row, *mark.twins) if row is mark.row or isinstance(row, Special)]
    return ", ".join(names)


def _description(result: Record, mark: Mark) -> str:
    row = mark.row
    is_plain = isinstance(row, Branch) and row.status == "integrable" and row.conditions
    kinds = [row.status] if isinstance(row, Branch) and not is_plain else []
    kinds += dict.fromkeys(other.kind for other in (row, *mark.twins) if isinstance(other, Special))
    remark = f" ({', '.join(kinds)})" * bool(kinds)
    text = label(result, [f"{_ids(mark)}: ", *where(result, row), remark])
    return text if len(text) <= _LONGEST_LABEL else _ids(mark) + remark


def _listed(marks: Sequence[Mark]) -> str:
    return ", ".join(mark.row.id for mark in marks) if len(marks) <= _MOST_IDS else f"{len(marks)} sets"


def _key(canvas: Canvas, drawn: Sequence[tuple[Mark, list[Artist]]]) -> Legend:
    """What dots mean, and which sets the figure cannot show."""
    result, view, key = canvas.result, canvas.view, Legend()
    if any(not piece.is_exact for mark, artists in drawn if artists for piece in mark.pieces):
        look = branch_look(0, True).projected()
        handle = Line2D([], [], **look.line)
        handle.set(color=GREY, marker="o", markerfacecolor="white")
        used = {s for mark, artists in drawn if artists for c in mark.row.conditions for s in c.free_symbols}
        hidden: Line = joined([symbol for symbol in view.hidden if symbol in used], " or ")
        key.append((handle, label(result, ["a projection: it holds only at special values of ", *hidden])))
    unseen = [mark for mark, artists in drawn if not artists and not is_inside_its_like(result, mark.row)]
    filling = [
        m for m in unseen if any(view.dimension(p) == len(view.axes) and not p.is_exact for p in m.pieces)
    ]
    for text, marks in (
        ("need other axes", filling),
        ("not in this view", [m for m in unseen if m not in filling]),
    ):
        key += [(Patch(visible=False), f"{text}: {_listed(marks)}")] * bool(marks)
    if not any(branch.status in WITH_INTEGRALS for branch in result.branches):
        key.append((Patch(visible=False), "no integrable branch within the bounds searched"))
    return key
