"""Phase portraits and Poincaré sections, projected on two variables."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from itertools import product
from math import lcm
from typing import Any

import numpy as np
import sympy as sp
from matplotlib.axes import Axes
from scipy.interpolate import CubicHermiteSpline

from ...errors import InputError
from ...query.values import Values
from ...records.record import Branch, Record
from ..numeric import point_on, velocity_field
from ..text.wording import Line
from .orbits import ESCAPE, Array, checked_starts, start_time, trajectory
from .style import axes_or_new, label, legend_below, set_title, style, values_line

_MOST_TURNS = 12
_SECTION_STEP = 0.1


def forcing_period(result: Record, values: Values) -> float | None:
    """The common period of the forcing terms. If they have none, that of the first."""
    time = result.equation.independent
    waves = sp.Tuple(*result.equation.speeds).xreplace(values).atoms(sp.sin, sp.cos)
    rates = {abs(wave.args[0].diff(time)) for wave in waves}
    first, *others = sorted(rate for rate in rates if rate.is_number and rate != 0) or [None]
    if first is None:
        return None
    ratios = [ratio for rate in others if (ratio := rate / first).is_Rational and ratio.q <= _MOST_TURNS]
    return 2 * np.pi * lcm(*(ratio.q for ratio in ratios)) / float(first)


def _place(result: Record, name: Any) -> int:
    """The position in the state of a variable, named as y_x or as y'."""
    equation = result.equation
    for place, symbol in enumerate(equation.state):
        if str(name) in (symbol.name, equation.shown(symbol)):
            return place
    raise InputError(
        f"{str(name)[:40]!r} is not in the state: choose from {', '.join(map(str, equation.state))}"
    )


def _grid_of_starts(size: int) -> list[tuple[float, ...]]:
    if size == 1:
        return [(float(value),) for value in np.linspace(-1.5, 1.5, 12)]
    scale = 1 if size == 2 else 0.2
    return [
        (scale * u, scale * v, *[0.1] * (size - 2))
        for u, v in product(np.linspace(-1.5, 1.5, 6), (-0.6, 0.6))
    ]


def _crossings(times: Array, path: Array, speeds: Array, place: int, level: float) -> Array:
    """The states at which one variable rises through a level, by Hermite interpolation between the steps."""
    curve = CubicHermiteSpline(times, path, speeds, axis=1)
    moments = CubicHermiteSpline(times, path[place], speeds[place]).solve(level, extrapolate=False)
    moments = moments[np.isfinite(moments)]
    return curve(moments[curve.derivative()(moments)[place] > 0])


def plot_phase(
    result: Record,
    branch: Branch,
    given: Mapping[str, Any],
    starts: Sequence[Sequence[float]] | None,
    duration: float | None,
    axes: Sequence[Any] | None,
    section: Mapping[Any, float] | None,
    ax: Axes | None,
) -> Axes:
    values, equation = point_on(result, branch, given), result.equation
    state, force = equation.state, velocity_field(result, values)
    cuts = [(_place(result, name), float(level)) for name, level in (section or {}).items()]
    shown = (
        [_place(result, name) for name in axes]
        if axes
        else [j for j in range(len(state)) if j not in dict(cuts)][:2]
    )
    if len(cuts) > 1 or (axes and len(shown) != 2):
        raise InputError("axes names two variables, and section gives the level of one")
    period = None if cuts or len(shown) < 2 else forcing_period(result, values)
    starts = checked_starts(result, _grid_of_starts(len(state)) if starts is None else starts)
    heading: Line = ["Phase portrait"]
    times = np.linspace(0, duration or 20, max(1500, int(75 * (duration or 20))))
    if cuts:
        heading, times = (
            ["Poincaré section at ", state[cuts[0][0]], f" = {cuts[0][1]:g}"],
            np.arange(0, duration or 500, _SECTION_STEP),
        )
    elif period:
        heading, times = ["Poincaré section, once a period"], np.arange(0, duration or 100 * period, period)
    times = times + start_time(result)

    ax, escaped, colour = axes_or_new(ax), [], style(0).colour
    with np.errstate(all="ignore"):
        for start in starts:
            path = trajectory(force, times, start, 1e-8, ESCAPE)
            if np.isnan(path).any():
                escaped.append([start[j] for j in shown] if len(shown) == 2 else [times[0], start[0]])
            elif cuts:
                ax.plot(
                    *_crossings(times, path, force(times, path), *cuts[0])[shown],
                    ".",
                    color=colour,
                    markersize=2,
                )
            else:
                points = path[shown] if len(shown) == 2 else np.array([times, path[0]])
                ax.plot(*points, "." if period else "-", color=colour, markersize=3, linewidth=0.8)
                ax.plot(*points[:, 0], "o", color=colour, markerfacecolor="white", markersize=4)
    if escaped:
        (marks,) = ax.plot(*np.array(escaped).T, "x", color=style(1).colour)
        legend_below(ax, [(marks, f"starts that escape, not drawn ({len(escaped)} of {len(starts)})")])
    set_title(ax, result, [*heading, *[": "] * bool(values), *values_line(values)])
    across, up = [equation.independent, *(state[j] for j in shown)][-2:]
    ax.set(xlabel=label(result, [across]), ylabel=label(result, [up]))
    return ax
