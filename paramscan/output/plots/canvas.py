"""Draws a piece of a set as curves, points or a shaded region, and what the user ruled out."""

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
from ...records.record import Record
from .slices import Array, Piece, View
from .style import GREY, Look, Range, label

_GRID = 400
_LEFT_OUT: dict[str, Any] = {"color": "#BBBBBB", "linewidth": 3.5, "zorder": 1}


def isolated_points(piece: Piece) -> list[tuple[float, ...]]:
    found = (tuple(round(float(c), 12) for c in point) for point, real in piece.real_points({}) if real)
    return sorted(set(found))


class Canvas:
    def __init__(self, result: Record, view: View, ax: Axes, window: list[Range]) -> None:
        self.result, self.view, self.ax, self.window = result, view, ax, window
        # An even count keeps grid lines off the axes, where many conditions vanish exactly.
        self.ticks = [np.linspace(low, high, _GRID) for low, high in window]
        self.grid = np.meshgrid(*self.ticks)

    def draw(self, piece: Piece, look: Look, name: str) -> list[Artist]:
        """Nothing, if it has no real point in the window, or if it is a projection that fills the view."""
        size, look = self.view.dimension(piece), look if piece.is_exact else look.projected()
        if size == len(self.view.axes):
            patch = self._region(piece, look) if piece.is_exact else None
            return [patch] if patch else []
        if size == 1:
            lines = [self._real_part(piece, line) for line in self.zeros(piece.shadow.ideal[0])]
            return [
                self.ax.plot(*line.T, **look.line, gid=name)[0] for line in lines if np.isfinite(line).any()
            ]
        points = [p for p in isolated_points(piece) if all(a <= c <= b for c, (a, b) in zip(p, self.window))]
        if not points:
            return []
        across, up = np.array([(*point, 0)[:2] for point in points]).T
        return [self.ax.plot(across, up, linestyle="none", **look.point, gid=name)[0]]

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

    def _region(self, piece: Piece, look: Look) -> Artist | None:
        inside = np.zeros(self.grid[0].shape, bool)
        for _, real in piece.real_points(dict(zip(self.view.axes, self.grid))):
            inside |= real
            if inside.all():
                break
        return self.shade(inside, look.line["color"], look.hatch)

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

    def exclusions(self) -> list[tuple[Artist, str]]:
        entries: list[tuple[Artist, str]] = []
        view = self.view
        for relation, poly in view.assumed:
            if view.on_axes(poly) and (patch := self.shade(view.value(poly, self.grid) < 0, GREY, "xxx")):
                entries.append((patch, label(self.result, ["outside ", relation])))
        for expr, poly in view.excluded:
            if view.on_axes(poly) and poly not in view.margins:
                text = label(self.result, [sp.Eq(expr, 0, evaluate=False), " (excluded)"])
                if len(self.ticks) == 1:
                    changes = np.flatnonzero(np.diff(np.sign(view.value(poly, self.grid))))
                    spots = (self.ticks[0][changes] + self.ticks[0][changes + 1]) / 2
                    entries.append(
                        (self.ax.plot(spots, 0 * spots, "x", color=GREY, markersize=9, zorder=5)[0], text)
                    )
                elif lines := self.zeros(poly):
                    for line in lines:
                        self.ax.plot(*line.T, **_LEFT_OUT)
                    entries.append((Line2D([], [], **_LEFT_OUT), text))
        return entries
