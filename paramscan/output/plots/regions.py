"""Region plots: the real branches on a plane of two parameters, or on a number line."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import combinations
from typing import Any

import numpy as np
import sympy as sp
from matplotlib.axes import Axes

from ...algebra.rings.polynomials import degree
from ...errors import InputError
from ...query.values import is_a_set_of_parameters, read_numbers
from ...reading.equations import check_known
from ...reading.names import plain_name
from ...records.record import Branch, Record, Row
from ...records.tables import PainleveCase, Special
from ..text.wording import Line, joined
from .canvas import WITH_INTEGRALS, Canvas, Drawn, isolated_points
from .slices import Array, View
from .style import (
    SIZE,
    Range,
    axes_or_new,
    label,
    legend_below,
    set_title,
    values_line,
)
from .verdict_marks import mark_verdicts

_CANDIDATE_AXES = 5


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


def _drawn(result: Record, view: View) -> Drawn:
    rows = (row for row in result.rows if isinstance(row, Branch | Special | PainleveCase))
    return [(row, view.pieces(row)) for row in rows if row.real is not False]


def default_axes(result: Record, fixed: dict[sp.Expr, sp.Expr]) -> list[sp.Symbol]:
    """The pair on which the integrable branches give the most curves. A solved parameter goes upright."""
    integrable: list[Row] = [b for b in result.branches if b.status in WITH_INTEGRALS and b.real is not False]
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
    result, fixed = on_parameters(result), read_numbers(result, given, "fixed")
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
        canvas = Canvas(result, view, ax, window)
        entries = canvas.draw(drawn) + mark_verdicts(canvas)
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


def _window(result: Record, view: View, drawn: Drawn, limits: Sequence[Range | None]) -> list[Range]:
    """Ranges about the origin that hold the isolated points, the ends of ranges, and most of each curve."""
    pieces = [piece for _, found in drawn for piece in found]
    points = [point for piece in pieces if view.dimension(piece) == 0 for point in isolated_points(piece)]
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
