"""A map of the largest Lyapunov exponent, from the variational equation on a whole grid at once."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import sympy as sp
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.colors import TwoSlopeNorm

from ... import limits
from ...algebra.symbolic.arrays import array_function
from ...algebra.symbolic.expressions import derivative
from ...errors import InputError
from ...query.values import Values, read_numbers
from ...records.record import Record
from .orbits import ESCAPE, checked_starts, start_time
from .regions import plot_regions, read_axes
from .style import Range, axes_or_new, label, values_line

Array = Any
_STEP = 0.02
_TRANSIENT = 0.25
_LARGEST_GRID = 1000


def largest_exponents(
    result: Record,
    axes: Sequence[sp.Symbol],
    fixed: Values,
    grid: Sequence[Array],
    duration: float,
    start: Sequence[float],
) -> Array:
    """Benettin's method with fixed-step Runge–Kutta. Trajectories that escape are masked."""
    variables, size = result.equation.variables, len(start)
    speeds = [speed.xreplace(fixed) for speed in result.equation.field]
    flow = [array_function(speed, [*variables, *axes]) for speed in speeds]
    jacobian = [
        [
            (column, array_function(slope, [*variables, *axes]))
            for column, v in enumerate(variables[1:])
            if (slope := derivative(speed, v)) != 0
        ]
        for speed in speeds
    ]

    def field(time: float, state: Array) -> Array:
        point, tangent = (time, *state[:size], *grid), state[size:]
        stretched = [
            sum((entry(*point) * tangent[column] for column, entry in row), 0 * state[0]) for row in jacobian
        ]
        return np.real([*(part(*point) for part in flow), *stretched])

    direction = np.arange(3, size + 3) / np.linalg.norm(np.arange(3, size + 3))
    state = np.array([np.full(grid[0].shape, float(value)) for value in (*start, *direction)])
    growth, escaped = np.zeros(grid[0].shape), np.zeros(grid[0].shape, bool)
    steps = max(int(duration / _STEP), 4)
    settled, origin = int(steps * _TRANSIENT), start_time(result)
    with np.errstate(all="ignore"):
        for step in range(steps):
            time = origin + step * _STEP
            first = field(time, state)
            second = field(time + _STEP / 2, state + _STEP / 2 * first)
            third = field(time + _STEP / 2, state + _STEP / 2 * second)
            state = state + _STEP / 6 * (
                first + 2 * second + 2 * third + field(time + _STEP, state + _STEP * third)
            )
            length = np.linalg.norm(state[size:], axis=0)
            state[size:] /= length
            growth += np.log(length) * (step >= settled)
            escaped |= ~(np.abs(state[:size]).max(axis=0) < ESCAPE)
    return np.ma.masked_where(escaped | ~np.isfinite(growth), growth / ((steps - settled) * _STEP))


def plot_lyapunov(
    result: Record,
    x: str,
    y: str,
    given: Mapping[str, Any],
    xlim: Range,
    ylim: Range,
    size: int,
    duration: float,
    start: Sequence[float] | None,
    project: bool,
    ax: Axes | None,
) -> Axes:
    fixed = read_numbers(result, given, "fixed")
    axes = read_axes(result, [x, y], fixed)
    if missing := [s.name for s in result.equation.parameters if s not in axes and s not in fixed]:
        raise InputError(f"a Lyapunov map needs every other parameter fixed; missing: {', '.join(missing)}")
    limits.check("the size of the grid", size, _LARGEST_GRID)
    usual = (0.5, 0.0, *[0.3] * len(result.equation.state))[: len(result.equation.state)]
    (start,) = checked_starts(result, [usual if start is None else start])
    grid = np.meshgrid(np.linspace(*xlim, size), np.linspace(*ylim, size))
    exponents = largest_exponents(result, axes, fixed, grid, duration, start)
    ax = axes_or_new(ax)
    low, high = np.percentile(exponents.compressed(), [2, 100]) if exponents.count() else (0, 0)
    scale = TwoSlopeNorm(0, min(low, -0.01), max(high, 0.01))
    colours = colormaps["PuOr_r"].with_extremes(bad="#BBBBBB")
    mesh = ax.pcolormesh(*grid, exponents, cmap=colours, norm=scale, alpha=0.75, zorder=-1, rasterized=True)
    caption = label(
        result,
        [
            "largest Lyapunov exponent (grey: escapes)",
            *(["\nat ", *values_line(fixed)] if project and fixed else []),
        ],
    )
    ax.figure.colorbar(mesh, ax=ax, label=caption).ax.set_yscale("linear")
    return plot_regions(result, x, y, {} if project else given, xlim, ylim, ax)
