"""Draws sets of parameters as curves, points and shaded regions, and collects their legend."""

from __future__ import annotations

from typing import Any

import numpy as np
import sympy as sp
from contourpy import contour_generator
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from ...algebra.rings.polynomials import Poly, degree
from ...records.record import Branch, Record, Row
from ...records.tables import PainleveCase, Special
from ..text.wording import where
from .slices import Array, Piece, View
from .style import (
    GREY,
    PAINLEVE_LOOK,
    Range,
    SideLook,
    Style,
    label,
    special_look,
    style,
)

WITH_INTEGRALS = ("integrable", "partial")
_GRID = 400
_EVERYWHERE = Patch(visible=False)
Drawn = list[tuple[Row, list[Piece]]]


def isolated_points(piece: Piece) -> list[tuple[float, ...]]:
    found = (tuple(round(float(c), 12) for c in point) for point, real in piece.real_points({}) if real)
    return sorted(set(found))


class Canvas:
    def __init__(self, result: Record, view: View, ax: Axes, window: list[Range]) -> None:
        self.result, self.view, self.ax, self.window = result, view, ax, window
        # An even count keeps grid lines off the axes, where many conditions vanish exactly.
        self.ticks = [np.linspace(low, high, _GRID) for low, high in window]
        self.grid = np.meshgrid(*self.ticks)

    def draw(self, drawn: Drawn) -> list[tuple[Artist, str]]:
        entries: list[tuple[Artist, str]] = []
        branches = [(row, pieces) for row, pieces in drawn if isinstance(row, Branch)]
        shown = [
            (branch, pieces)
            for branch, pieces in branches
            if branch.conditions or branch.status == "integrable"
        ]
        for number, (branch, pieces) in enumerate(shown):
            look = style(number)
            handles = [handle for piece in pieces if (handle := self._piece(piece, look, branch)) is not None]
            if handles:
                remark = ", over the whole view" if handles[0] is _EVERYWHERE else ""
                status = "" if branch.status == "integrable" else f" ({branch.status}{remark})"
                entries.append(
                    (handles[0], label(self.result, [f"{branch.id}: ", *where(self.result, branch), status]))
                )
        if not any(branch.status in WITH_INTEGRALS for branch, _ in branches):
            entries.append((Patch(visible=False), "no integrable branch within the bounds searched"))
        return entries + self._special_rows(drawn) + self._painleve_rows(drawn) + self._exclusions()

    def _special_rows(self, drawn: Drawn) -> list[tuple[Artist, str]]:
        """Rows on the same set share a legend entry."""
        groups: dict[tuple[Any, ...], list[Special]] = {}
        for row, _ in drawn:
            if isinstance(row, Special):
                groups.setdefault((row.conditions, row.ranges), []).append(row)
        pieces, entries = {row.id: found for row, found in drawn}, []
        for number, rows in enumerate(groups.values()):
            first, look = rows[0], special_look(number)
            handles = [h for piece in pieces[first.id] if (h := self.side_piece(piece, look, first.id))]
            names, kinds = ", ".join(r.id for r in rows), ", ".join(dict.fromkeys(r.kind for r in rows))
            remark = ", over the whole view" * (_EVERYWHERE in handles)
            line = [f"{names}: ", *where(self.result, first), f" (special: {kinds}{remark})"]
            entries += [(handle, label(self.result, line)) for handle in handles[:1]]
        return entries

    def _painleve_rows(self, drawn: Drawn) -> list[tuple[Artist, str]]:
        """They look alike, and so those of one shape share a legend entry."""
        groups: dict[int, tuple[Artist, dict[str, None]]] = {}
        for row, pieces in drawn:
            for piece in pieces if isinstance(row, PainleveCase) else ():
                if handle := self.side_piece(piece, PAINLEVE_LOOK, row.id):
                    groups.setdefault(self.view.dimension(piece), (handle, {}))[1][row.id] = None
        entries = []
        for handle, names in groups.values():
            listed = ", ".join(names) if len(names) <= 4 else f"{len(names)} sets"
            remark = ", over the whole view" * (handle is _EVERYWHERE)
            entries.append((handle, f"passes the Painlevé test: {listed}{remark}"))
        return entries

    def side_piece(self, piece: Piece, look: SideLook, name: str) -> Artist | None:
        size = self.view.dimension(piece)
        if size == len(self.view.axes):
            return self._region(piece, Style(look.line["color"], "", "", look.hatch), strong=False)
        if size == 1:
            lines = [self._real_part(piece, line) for line in self.zeros(piece.shadow.ideal[0])]
            drawn = [
                self.ax.plot(*line.T, **look.line, gid=name)[0] for line in lines if np.isfinite(line).any()
            ]
            return next(iter(drawn), None)
        if not (points := isolated_points(piece)):
            return None
        across, up = np.array([(*point, 0)[:2] for point in points]).T
        return self.ax.plot(across, up, linestyle="none", **look.point, gid=name)[0]

    def _piece(self, piece: Piece, look: Style, branch: Branch) -> Artist | None:
        size, strong = self.view.dimension(piece), branch.status == "integrable"
        if size == len(self.view.axes):
            return self._region(piece, look, strong)
        if size == 1:
            lines = [self._real_part(piece, line) for line in self.zeros(piece.shadow.ideal[0])]
            lines = [line for line in lines if np.isfinite(line).any()]
            options: dict[str, Any] = {
                "color": look.colour,
                "linestyle": look.dash,
                "linewidth": 2.2 if strong else 1.1,
            }
            return next(iter([self.ax.plot(*line.T, **options, gid=branch.id)[0] for line in lines]), None)
        if not (points := isolated_points(piece)):
            return None
        across, up = np.array([(*point, 0)[:2] for point in points]).T
        face = look.colour if strong else "white"
        options = {
            "markerfacecolor": face,
            "markeredgecolor": "black" if strong else look.colour,
            "markersize": 8,
        }
        return self.ax.plot(across, up, look.marker, **options, zorder=4 - strong / 2, gid=branch.id)[0]

    def zeros(self, poly: Poly) -> list[Array]:
        lines: Any = contour_generator(self.ticks[0], self.ticks[1], self.view.value(poly, self.grid)).lines(
            0
        )
        return list(lines)

    def _real_part(self, piece: Piece, line: Array) -> Array:
        """The curve, with gaps where every point above it is complex or ruled out."""
        keep = np.zeros(len(line), bool)
        for axis in (0, 1):
            if degree(piece.shadow.ideal[0], self.view.axes[1 - axis]) > 0:
                tolerance = np.ptp(self.window[1 - axis]) / 100
                for coordinates, real in piece.real_points({self.view.axes[axis]: line[:, axis]}):
                    keep |= real & (abs(coordinates[1 - axis] - line[:, 1 - axis]) < tolerance)
        return np.where(keep[:, None], line, np.nan)

    def _region(self, piece: Piece, look: Style, strong: bool) -> Artist | None:
        inside = np.zeros(self.grid[0].shape, bool)
        for _, real in piece.real_points(dict(zip(self.view.axes, self.grid))):
            inside |= real
            if inside.all():
                break
        # A branch with no integral that fills the whole view would only hide the others.
        return self.shade(inside, look.colour, look.hatch) if strong or not inside.all() else _EVERYWHERE

    def shade(self, inside: Array, colour: str, hatch: str | None) -> Artist | None:
        if not inside.any():
            return None
        options: dict[str, Any] = {
            "facecolor": (colour, 0.1),
            "edgecolor": (colour, 0.35),
            "hatch": hatch,
            "linewidth": 0,
        }
        if len(self.ticks) == 1:
            self.ax.fill_between(self.ticks[0], -0.25, 0.25, where=inside, **options, zorder=0)
        else:
            fill: dict[str, Any] = {"colors": [options["facecolor"]], "hatches": [hatch]}
            self.ax.contourf(*self.ticks, inside * 1.0, [0.5, 2], **fill, zorder=0).set_edgecolor(
                options["edgecolor"]
            )
        return Patch(**options)

    def _exclusions(self) -> list[tuple[Artist, str]]:
        entries: list[tuple[Artist, str]] = []
        view = self.view
        for relation, poly in view.assumed:
            if view.on_axes(poly) and (patch := self.shade(view.value(poly, self.grid) < 0, GREY, "xxx")):
                entries.append((patch, label(self.result, ["outside ", relation])))
        for expr, poly in view.excluded:
            if view.on_axes(poly):
                text = label(self.result, [sp.Eq(expr, 0, evaluate=False), " (excluded)"])
                if len(self.ticks) == 1:
                    changes = np.flatnonzero(np.diff(np.sign(view.value(poly, self.grid))))
                    spots = (self.ticks[0][changes] + self.ticks[0][changes + 1]) / 2
                    entries.append(
                        (self.ax.plot(spots, 0 * spots, "x", color=GREY, markersize=9, zorder=5)[0], text)
                    )
                else:
                    for line in self.zeros(poly):
                        self.ax.plot(*line.T, ":", color=GREY, linewidth=1.5, zorder=1)
                    entries.append((Line2D([], [], linestyle=":", color=GREY), text))
        return entries
