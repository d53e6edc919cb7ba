"""Shades what a verdict excludes, and marks its survivors that no branch shows."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
import sympy as sp
from matplotlib.artist import Artist

from ...records.verdicts import Verdict
from ..text.verdict_wording import question, set_line
from ..text.wording import Line, chained
from .canvas import Canvas
from .slices import Array, Piece, drawable, side_of
from .style import EXCLUDED, OPEN_LOOK, PROVED_LOOK, label

_MOST_NAMED = 3


def mark_verdicts(canvas: Canvas) -> list[tuple[Artist, str]]:
    """One question is shaded, the first of these that can be: several would hide one another."""
    verdicts, entries = drawable(canvas.result), list[tuple[Artist, str]]()
    pieces = {verdict.id: _pieces(canvas, verdict) for verdict in verdicts}
    for asked in ("liouville", "conserved", "centre"):
        masks = {v.id: _excluded(canvas, v, pieces[v.id]) for v in verdicts if v.question == asked}
        shaded = [v for v in verdicts if masks.get(v.id, np.False_).any()][: 1 if asked == "centre" else None]
        if shaded:
            patch = canvas.shade(np.any([masks[verdict.id] for verdict in shaded], axis=0), EXCLUDED, None)
            entries += (
                [(patch, label(canvas.result, _claim(shaded, canvas.result.equation.independent)))]
                if patch
                else []
            )
            _spare_boundaries(canvas, shaded)
            break
    return entries + [
        entry for verdict in verdicts for entry in _survivors(canvas, verdict, pieces[verdict.id])
    ]


def _pieces(canvas: Canvas, verdict: Verdict) -> list[list[Piece]]:
    positive = [side_of(relation) for relation in verdict.domain if not isinstance(relation, sp.Ne)]
    return [canvas.view.pieces(survivor, positive) for survivor in verdict.survivors]


def _excluded(canvas: Canvas, verdict: Verdict, pieces: Sequence[Sequence[Piece]]) -> Array:
    """Where the answer is no for all values of the hidden parameters, off the survivors."""
    view = canvas.view
    mask = np.full(
        canvas.grid[0].shape, all(view.dimension(p) < len(view.axes) for own in pieces for p in own)
    )
    for relation in verdict.domain:
        poly = view.poly(side_of(relation))
        if not (poly.is_constant() or view.on_axes(poly) or poly in view.nonzero or poly in view.margins):
            return mask & False
        if poly.is_constant() or view.on_axes(poly):
            values = view.value(poly, canvas.grid)
            mask &= values != 0 if isinstance(relation, sp.Ne) else values > 0
    return mask


def _claim(verdicts: Sequence[Verdict], time: sp.Symbol) -> Line:
    first, names = verdicts[0], ", ".join(verdict.id for verdict in verdicts)
    claims: dict[str, Line] = {
        "liouville": ["not integrable"],
        "conserved": ["no analytic integral free of ", time],
        "centre": ["not ", *question([first])],
    }
    return [f"{names}: ", *claims[first.question], ", off the marked sets" * bool(first.survivors)]


def _spare_boundaries(canvas: Canvas, verdicts: Sequence[Verdict]) -> None:
    """A curve that the domain leaves out is too thin for the grid."""
    polys = (canvas.view.poly(side_of(r)) for v in verdicts for r in v.domain if isinstance(r, sp.Ne))
    for poly in (poly for poly in polys if canvas.view.on_axes(poly) and len(canvas.ticks) == 2):
        for line in canvas.zeros(poly):
            canvas.ax.plot(*line.T, color="white", linewidth=2.5, zorder=0.2)


def _survivors(
    canvas: Canvas, verdict: Verdict, pieces: Sequence[Sequence[Piece]]
) -> list[tuple[Artist, str]]:
    """Those of one shape and one answer share a legend entry."""
    result, view = canvas.result, canvas.view
    groups: dict[tuple[bool, int], tuple[Artist, list[Line]]] = {}
    for survivor, own in zip(verdict.survivors, pieces):
        is_drawn = any(
            result[name].status in ("integrable", "linear") and result[name].dimension == survivor.dimension
            for name in survivor.within
        )
        for piece in (
            p for p in own if view.dimension(p) < len(view.axes) and not (survivor.proof and is_drawn)
        ):
            for handle in canvas.draw(piece, PROVED_LOOK if survivor.proof else OPEN_LOOK, verdict.id)[:1]:
                lines = groups.setdefault((bool(survivor.proof), view.dimension(piece)), (handle, []))[1]
                line = set_line(result, verdict, survivor.conditions)
                lines += [line] * (line not in lines)
    entries = []
    for (is_proved, _), (handle, lines) in groups.items():
        sets = chained(lines, "; ") if len(lines) <= _MOST_NAMED else [f"{len(lines)} sets"]
        entries.append((handle, label(result, [f"{verdict.id} {'yes' if is_proved else 'open'}: ", *sets])))
    return entries
