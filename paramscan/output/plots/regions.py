"""Region plots: the real branches on a plane of two parameters, or on a number line."""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from itertools import combinations
from typing import Any

import numpy as np
import sympy as sp
from matplotlib.axes import Axes

from ...algebra.rings.polynomials import degree
from ...errors import InputError
from ...options import check_table
from ...query.values import Values, is_a_set_of_parameters, read_numbers
from ...reading.equations import check_known
from ...reading.names import plain_name
from ...records.record import Record, Row
from ..text.wording import Line, chained, joined
from .canvas import Canvas, isolated_points
from .marks import WITH_INTEGRALS, Mark, draw_marks, is_inside_its_like, marks_of, name_marks
from .slices import Array, View
from .style import LINE_SIZE, SIZE, Range, axes_or_new, label, legend_below, set_title, values_line
from .verdict_marks import mark_verdicts

_CANDIDATE_AXES, _MOST_JUDGED = 4, 12
# With this many isolated points, the window is theirs, with this share of its span added on each side.
_A_CLUSTER, _SURROUND = 3, 0.45


def on_parameters(result: Record) -> Record:
    """Without the rows whose conditions are on functions, which have no place on axes."""

    def kept(rows: Any) -> Any:
        return rows and tuple(row for row in rows if is_a_set_of_parameters(result, row))

    test = result.painleve
    test = test and replace(test, cases=kept(test.cases), undecided=kept(test.undecided))
    return replace(result, branches=kept(result.branches), special=kept(result.special), painleve=test)


def plottable(result: Record, fixed: Mapping[sp.Expr, sp.Expr]) -> list[sp.Symbol]:
    """The parameters that can be axes."""
    conditions = [*result.nonzero, *(c for row in result.rows for c in row.conditions)]
    inside = {s for expr in conditions for f in expr.atoms(sp.Function) for s in f.free_symbols}
    return [symbol for symbol in result.equation.parameters if symbol not in fixed and symbol not in inside]


def default_view(result: Record, fixed: Values, show: Collection[str]) -> tuple[list[sp.Symbol], Values]:
    """The axes on which most of the sets differ, and values for the other parameters if a slice shows more
    than the projection does. A solved parameter goes upright.
    """
    rows: list[Row] = [b for b in result.branches if b.status in WITH_INTEGRALS and b.real is not False]
    if not any(row.conditions for row in rows) or "special" in show:
        rows += [row for row in result.rows[len(result.branches) :] if row.real is not False]
    rows = [row for row in rows if row.conditions and not is_inside_its_like(result, row)][:_MOST_JUDGED]
    uses = Counter(s for row in rows for s in {s for c in row.conditions for s in c.free_symbols})
    ranked = sorted(plottable(result, fixed), key=lambda symbol: -uses[symbol])
    if len(ranked) < 2:
        return ranked, fixed
    choices = []
    for pair in combinations(ranked[:_CANDIDATE_AXES], 2):
        choices.append((_merit(View(result, pair, fixed), rows), pair, fixed))
        hidden = [symbol for symbol in ranked if uses[symbol] and symbol not in pair]
        values = {**fixed, **dict.fromkeys(hidden, sp.S.One)}
        if hidden and _was_scanned(result, values):
            choices.append((_merit(View(result, pair, values), rows), pair, values))
    _, pair, values = max(choices, key=lambda choice: choice[0])
    solved = Counter(name for row in rows for name, value in row.solved.items() if value.free_symbols)
    return sorted(pair, key=lambda symbol: (solved[symbol.name], symbol.name)), values


def _was_scanned(result: Record, values: Values) -> bool:
    return all(expr.xreplace(values) != 0 for expr in result.nonzero) and all(
        relation.xreplace(values) != sp.false for relation in result.assumptions
    )


def _merit(view: View, rows: Sequence[Row]) -> tuple[int, int]:
    """A set counts twice if it is seen as it is, once as a projection, and against if it fills the view."""
    pieces = {piece.shadow.key: piece for row in rows for piece in view.pieces(row)}.values()
    with np.errstate(all="ignore"):
        seen = [
            p for p in pieces if view.dimension(p) == 1 or (view.dimension(p) == 0 and isolated_points(p))
        ]
    fills = sum(piece.is_exact for piece in pieces if view.dimension(piece) == 2)
    curves = sum(int(piece.shadow.ideal[0].total_degree()) for piece in seen if view.dimension(piece))
    return sum(1 + piece.is_exact for piece in seen) - 3 * fills, curves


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
    show: str | Collection[str] = (),
) -> Axes:
    result, fixed = on_parameters(result), read_numbers(result, given, "fixed")
    show = [show] if isinstance(show, str) else show
    for table in show:
        result.require(check_table(table))
    axes = read_axes(result, [name for name in (x, y) if name is not None], fixed)
    if not axes:
        axes, fixed = default_view(result, fixed, show)
    if not axes:
        raise InputError("there is no parameter to plot")
    view = View(result, axes, fixed)
    marks = marks_of(result, view, show)
    ax = axes_or_new(ax, SIZE if len(axes) == 2 else LINE_SIZE)
    with np.errstate(all="ignore"):
        canvas = Canvas(result, view, ax, _window(view, marks, [xlim, ylim][: len(axes)]))
        drawn = draw_marks(canvas, marks)
        entries = canvas.exclusions() + (mark_verdicts(canvas) if "verdicts" in show else [])
    _frame(canvas, axes)
    is_exact = all(piece.is_exact for mark in marks for piece in mark.pieces)
    clauses: list[Line] = [["at ", *values_line(fixed)]] * bool(fixed)
    clauses += [["for any " if is_exact else "projected along ", *joined(view.hidden)]] * bool(view.hidden)
    clauses += [["incomplete search"]] * (not result.complete)
    set_title(ax, result, chained(clauses, "; "))
    legend_below(ax, name_marks(canvas, drawn) + entries)
    return ax


def _frame(canvas: Canvas, axes: Sequence[sp.Symbol]) -> None:
    ax = canvas.ax
    ax.set_xlabel(label(canvas.result, [axes[0]]), fontsize=12)
    ax.set_xlim(*canvas.window[0])
    if len(axes) == 2:
        ax.set_ylabel(label(canvas.result, [axes[1]]), fontsize=12)
        ax.set_ylim(*canvas.window[1])
    else:
        ax.set(ylim=(-0.5, 1), yticks=[])
        ax.spines[["left", "right", "top"]].set_visible(False)
        ax.spines["bottom"].set_position(("data", 0))


def _window(view: View, marks: Sequence[Mark], limits: Sequence[Range | None]) -> list[Range]:
    """Ranges about the origin that hold the isolated points, the ends of ranges, and most of each curve."""
    pieces = [piece for mark in marks for piece in mark.pieces]
    points = [point for piece in pieces if view.dimension(piece) == 0 for point in isolated_points(piece)]
    window: list[Range] = []
    for axis, (name, given) in enumerate(zip(view.axes, limits)):
        symbol = view.images[name]
        seen = [point[axis] for point in points]
        sizes = [abs(value) for value in seen]
        sizes += [
            abs(float(n)) for m in marks for r in m.row.ranges if r.has(symbol) for n in r.atoms(sp.Rational)
        ]
        for curve in (piece for piece in pieces if view.dimension(piece) == 1 and len(view.axes) == 2):
            other = np.linspace(*window[0], 200) if axis else np.linspace(-1, 1, 40)
            found = [
                np.broadcast_arrays(c[axis], real, other)
                for c, real in curve.real_points({view.axes[1 - axis]: other})
            ]
            values = np.concatenate([np.array([]), *(c[real & np.isfinite(c)] for c, real, _ in found)])
            sizes += [float(np.median(abs(values))) * (1.8 if axis else 0.8)] if len(values) else []
            seen += [*values] if degree(curve.shadow.ideal[0], name) > 0 else [-1, 1]
        reach = max([1.6 * size for size in sizes] + [1.0 if axis and any(sizes) else 3.0])
        # A side that is ruled out, or an empty lower or upper half, gets a margin only.
        trimmed = any(seen) and (axis or len(view.axes) == 1)
        low, high = (
            sign * reach * (1 if np.any(_allowed(view, axis, sign * reach / 2)) and used else 0.2)
            for sign in (-1, 1)
            for used in [not trimmed or any(sign * value > 1e-9 for value in seen)]
        )
        if len({point[axis] for point in points}) >= _A_CLUSTER and len(view.axes) == 2:
            least, most = (bound(0, *(point[axis] for point in points)) for bound in (min, max))
            beyond = (least - _SURROUND * (most - least), most + _SURROUND * (most - least))
            low, high = (
                far if np.any(_allowed(view, axis, far)) else end for far, end in zip(beyond, (least, most))
            )
        window.append(given or (low, high))
    return window


def _allowed(view: View, axis: int, value: float) -> Array:
    coordinates = [np.array(value) if j == axis else np.linspace(-50, 50, 101) for j in range(len(view.axes))]
    return np.all([view.value(p, coordinates) >= 0 for _, p in view.assumed if view.on_axes(p)], axis=0)
