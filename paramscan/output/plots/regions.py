"""Region plots: the real branches on a plane of two parameters, or on a number line."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping, Sequence
from itertools import combinations
from typing import Any

import numpy as np
import sympy as sp
from contourpy import contour_generator
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from ...algebra.polynomials import Poly, degree
from ...analysis.values import read_numbers
from ...errors import InputError
from ...reading.equations import check_known
from ...reading.names import plain_name
from ...records.record import Branch, Record, Row
from ...records.tables import PainleveCase, Special
from ..text.wording import Line, joined, where
from .slices import Array, Piece, View
from .style import (
    GREY,
    PAINLEVE_LOOK,
    SIZE,
    Range,
    SideLook,
    Style,
    axes_or_new,
    label,
    legend_below,
    set_title,
    special_look,
    style,
    values_line,
)

_WITH_INTEGRALS = ("integrable", "partial")
_GRID = 400
_CANDIDATE_AXES = 5
_EVERYWHERE = Patch(visible=False)
Drawn = list[tuple[Row, list[Piece]]]


def plottable(result: Record, fixed: Mapping[sp.Expr, sp.Expr]) -> list[sp.Symbol]:
    """The parameters that can be axes."""
    conditions = [*result.nonzero, *(c for row in result.rows for c in row.conditions)]
    inside = {s for expr in conditions for f in expr.atoms(sp.Function) for s in f.free_symbols}
    return [symbol for symbol in result.equation.parameters if symbol not in fixed and symbol not in inside]


def _drawn(result: Record, view: View) -> Drawn:
    rows = (row for row in result.rows if isinstance(row, Branch | Special | PainleveCase))
    return [(row, view.pieces(row)) for row in rows if row.real is not False]


def default_axes(result: Record, fixed: dict[sp.Expr, sp.Expr]) -> list[sp.Symbol]:
    """The pair on which the integrable branches give the most curves. A solved parameter goes upright."""
    integrable: list[Row] = [
        b for b in result.branches if b.status in _WITH_INTEGRALS and b.real is not False
    ]
    if not any(row.conditions for row in integrable):
        integrable += [row for row in result.rows[len(result.branches) :] if row.real is not False]
    uses = Counter(
        s for b in integrable or result.branches for s in {s for c in b.conditions for s in c.free_symbols}
    )
    ranked = sorted(plottable(result, fixed), key=lambda symbol: -uses[symbol])
    if len(ranked) < 2:
        return ranked

    def merit(pair: Sequence[sp.Symbol]) -> tuple[int, int]:
        view = View(result, pair, fixed)
        pieces = [piece for branch in integrable for piece in view.pieces(branch)]
        shadows = {piece.shadow.key: piece for piece in pieces if view.dimension(piece) < 2}.values()
        interest = (
            1 + view.dimension(piece) * int(piece.shadow.ideal[0].total_degree()) for piece in shadows
        )
        return sum(interest), -sum(view.dimension(piece) == 2 for piece in pieces)

    pairs = combinations(ranked[:_CANDIDATE_AXES], 2)
    solved = Counter(name for b in integrable for name, value in b.solved.items() if value.free_symbols)
    return sorted(max(pairs, key=merit), key=lambda symbol: (solved[symbol.name], symbol.name))


def read_axes(result: Record, names: Sequence[Any], fixed: Mapping[sp.Expr, sp.Expr]) -> list[sp.Symbol]:
    plain = [plain_name(str(name), "an axis") for name in names]
    check_known(plain, map(str, result.equation.parameters), "an axis")
    axes = [sp.Symbol(name) for name in plain]
    if len(set(axes)) < len(axes) or any(axis in fixed for axis in axes):
        raise InputError("the axes must be different parameters, and not among the fixed ones")
    return axes


def plot_regions(
    result: Record,
    x: Any,
    y: Any,
    given: Mapping[str, Any],
    xlim: Range | None,
    ylim: Range | None,
    ax: Axes | None,
) -> Axes:
    fixed = read_numbers(result, given, "fixed")
    axes = read_axes(result, [name for name in (x, y) if name is not None], fixed) or default_axes(
        result, fixed
    )
    if not axes:
        raise InputError("there is no parameter to plot")
    view = View(result, axes, fixed)
    drawn = _drawn(result, view)
    ax = axes_or_new(ax, SIZE if len(axes) == 2 else (SIZE[0], 2.4))
    with np.errstate(all="ignore"):
        window = _window(result, view, drawn, [xlim, ylim][: len(axes)])
        entries = _Canvas(result, view, ax, window).draw(drawn)
    hidden = [symbol for symbol in result.equation.parameters if symbol not in axes and symbol not in fixed]
    subtitle: Line = [*values_line(fixed), " fixed"] if fixed else []
    subtitle += [*["; "] * bool(fixed), *joined(hidden), " projected out"] if hidden else []
    set_title(ax, result, subtitle + ([] if result.complete else [" (incomplete search)"]))
    ax.set_xlabel(label(result, [axes[0]]), fontsize=12)
    ax.set_xlim(*window[0])
    if len(axes) == 2:
        ax.set_ylabel(label(result, [axes[1]]), fontsize=12)
        ax.set_ylim(*window[1])
    else:
        ax.set(ylim=(-1, 1), yticks=[])
        ax.spines[["left", "right", "top"]].set_visible(False)
        ax.spines["bottom"].set_position(("data", 0))
    legend_below(ax, entries)
    return ax


def _isolated_points(piece: Piece) -> list[tuple[float, ...]]:
    found = (tuple(round(float(c), 12) for c in point) for point, real in piece.real_points({}) if real)
    return sorted(set(found))


def _window(result: Record, view: View, drawn: Drawn, limits: Sequence[Range | None]) -> list[Range]:
    """Ranges about the origin that hold the isolated points, the ends of ranges, and most of each curve."""
    pieces = [piece for _, found in drawn for piece in found]
    points = [point for piece in pieces if view.dimension(piece) == 0 for point in _isolated_points(piece)]
    window: list[Range] = []
    for axis, (name, given) in enumerate(zip(view.axes, limits)):
        symbol = view.images[name]
        seen = [point[axis] for point in points]
        marks = [abs(value) for value in seen]
        marks += [
            abs(float(n)) for b, _ in drawn for r in b.ranges if r.has(symbol) for n in r.atoms(sp.Rational)
        ]
        for curve in (piece for piece in pieces if view.dimension(piece) == 1 and len(view.axes) == 2):
            other = np.linspace(*window[0], 200) if axis else np.linspace(-1, 1, 40)
            found = [
                np.broadcast_arrays(c[axis], real, other)
                for c, real in curve.real_points({view.axes[1 - axis]: other})
            ]
            values = np.concatenate([np.array([]), *(c[real & np.isfinite(c)] for c, real, _ in found)])
            marks += [float(np.median(abs(values))) * (1.8 if axis else 0.8)] if len(values) else []
            seen += [*values] if degree(curve.shadow.ideal[0], name) > 0 else [-1, 1]
        reach = max([1.6 * mark for mark in marks] + [1.0 if axis and any(marks) else 3.0])
        # A side that is ruled out, or an empty lower or upper half, gets a margin only.
        trimmed = any(seen) and (axis or len(view.axes) == 1)
        low, high = (
            sign * reach * (1 if np.any(_allowed(view, axis, sign * reach / 2)) and used else 0.2)
            for sign in (-1, 1)
            for used in [not trimmed or any(sign * value > 1e-9 for value in seen)]
        )
        window.append(given or (low, high))
    return window


def _allowed(view: View, axis: int, value: float) -> Array:
    coordinates = [np.array(value) if j == axis else np.linspace(-50, 50, 101) for j in range(len(view.axes))]
    return np.all([view.value(p, coordinates) >= 0 for _, p in view.assumed if view.on_axes(p)], axis=0)


class _Canvas:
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
        if not any(branch.status in _WITH_INTEGRALS for branch, _ in branches):
            entries.append((Patch(visible=False), "no integrable branch within the bounds searched"))
        return entries + self._side_rows(drawn) + self._exclusions()

    def _side_rows(self, drawn: Drawn) -> list[tuple[Artist, str]]:
        """Rows of one table on the same set share a legend entry."""
        groups: dict[tuple[Any, ...], list[Special | PainleveCase]] = {}
        for row, _ in drawn:
            if isinstance(row, Special | PainleveCase):
                groups.setdefault((type(row), row.conditions, row.ranges), []).append(row)
        pieces, entries = {row.id: found for row, found in drawn}, []
        for number, rows in enumerate(groups.values()):
            first = rows[0]
            look = special_look(number) if isinstance(first, Special) else PAINLEVE_LOOK
            handles = [h for piece in pieces[first.id] if (h := self._side_piece(piece, look, first.id))]
            kinds = dict.fromkeys(
                f"special: {r.kind}" if isinstance(r, Special) else "passes the Painlevé test" for r in rows
            )
            remark = ", over the whole view" * (_EVERYWHERE in handles)
            line = [
                ", ".join(row.id for row in rows),
                ": ",
                *where(self.result, first),
                f" ({', '.join(kinds)}{remark})",
            ]
            entries += [(handle, label(self.result, line)) for handle in handles[:1]]
        return entries

    def _side_piece(self, piece: Piece, look: SideLook, name: str) -> Artist | None:
        size = self.view.dimension(piece)
        if size == len(self.view.axes):
            return self._region(piece, Style(look.line["color"], "", "", look.hatch), strong=False)
        if size == 1:
            lines = [self._real_part(piece, line) for line in self._zeros(piece.shadow.ideal[0])]
            drawn = [
                self.ax.plot(*line.T, **look.line, gid=name)[0] for line in lines if np.isfinite(line).any()
            ]
            return next(iter(drawn), None)
        if not (points := _isolated_points(piece)):
            return None
        across, up = np.array([(*point, 0)[:2] for point in points]).T
        return self.ax.plot(across, up, linestyle="none", **look.point, gid=name)[0]

    def _piece(self, piece: Piece, look: Style, branch: Branch) -> Artist | None:
        size, strong = self.view.dimension(piece), branch.status == "integrable"
        if size == len(self.view.axes):
            return self._region(piece, look, strong)
        if size == 1:
            lines = [self._real_part(piece, line) for line in self._zeros(piece.shadow.ideal[0])]
            lines = [line for line in lines if np.isfinite(line).any()]
            options: dict[str, Any] = {
                "color": look.colour,
                "linestyle": look.dash,
                "linewidth": 2.2 if strong else 1.1,
            }
            return next(iter([self.ax.plot(*line.T, **options, gid=branch.id)[0] for line in lines]), None)
        if not (points := _isolated_points(piece)):
            return None
        across, up = np.array([(*point, 0)[:2] for point in points]).T
        face = look.colour if strong else "white"
        options = {
            "markerfacecolor": face,
            "markeredgecolor": "black" if strong else look.colour,
            "markersize": 8,
        }
        return self.ax.plot(across, up, look.marker, **options, zorder=4 - strong / 2, gid=branch.id)[0]

    def _zeros(self, poly: Poly) -> list[Array]:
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
        return self._shade(inside, look.colour, look.hatch) if strong or not inside.all() else _EVERYWHERE

    def _shade(self, inside: Array, colour: str, hatch: str) -> Artist | None:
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
            if view.on_axes(poly) and (patch := self._shade(view.value(poly, self.grid) < 0, GREY, "xxx")):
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
                    for line in self._zeros(poly):
                        self.ax.plot(*line.T, ":", color=GREY, linewidth=1.5, zorder=1)
                    entries.append((Line2D([], [], linestyle=":", color=GREY), text))
        return entries
