"""Trajectories: the drift of first integrals, phase portraits and Poincaré sections."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from itertools import product
from typing import Any

import numpy as np
import sympy as sp
from matplotlib.axes import Axes
from scipy.integrate import solve_ivp

from ...algebra.symbolic.arrays import array_function
from ...algebra.symbolic.expressions import size
from ...errors import InputError
from ...query.values import Values, is_zero
from ...records.record import Branch, Record
from ..numeric import explicit_orbit, integrals_at, point_on, velocity_field
from ..text.wording import Line, equals, joined
from .style import axes_or_new, label, legend_below, set_title, style, values_line

Array = Any
ESCAPE = 1e3
_MOST_EVALUATIONS = 200_000
_STARTS = ((0.3, 0.1), (0.9, -0.2), (1.3, 0.4), (-0.4, 0.3), (0.1, -0.05))


class _Stalled(Exception):
    """The steps have shrunk, as they do next to a singularity."""


def trajectory(
    force: Callable[..., Any], times: Array, start: Sequence[float], tolerance: float, bound: float
) -> Array:
    """The state at the times, and NaN from the moment that the trajectory escapes."""
    calls, reached = 0, times[0]

    def field(time: float, state: Array) -> Array:
        nonlocal calls, reached
        calls, reached = calls + 1, time
        if calls > _MOST_EVALUATIONS:
            raise _Stalled
        return force(time, state)

    def escapes(_: float, state: Array) -> float:
        return float(bound - np.abs(state).max())

    escapes.terminal = True  # type: ignore[attr-defined]
    states = np.full((len(start), len(times)), np.nan)
    if len(times) < 2 or not np.all(np.isfinite(field(times[0], np.array(start, float)))):
        return states
    try:
        solution = solve_ivp(
            field,
            times[[0, -1]],
            start,
            "DOP853",
            times,
            events=escapes,
            rtol=tolerance,
            atol=tolerance / 100,
        )
    except _Stalled:
        earlier = times[times < reached][: len(times) * 3 // 4]
        states[:, : len(earlier)] = (
            trajectory(force, earlier, start, tolerance, bound) if len(earlier) else np.nan
        )
        return states
    states[:, : len(solution.t)] = np.reshape(solution.y, (len(start), -1))
    return states


def start_time(result: Record) -> float:
    """Zero, unless the equation is singular there or holds a root of the independent variable."""
    rhs, time = sp.Tuple(*result.equation.speeds), result.equation.independent
    singular = rhs.xreplace({time: sp.S.Zero}).has(sp.zoo, sp.nan)
    return float(singular or any(p.base.has(time) and not p.exp.is_Integer for p in rhs.atoms(sp.Pow)))


def _usual_starts(result: Record) -> list[tuple[float, ...]]:
    size = len(result.equation.state)
    return [(*start, *(0.2 + 0.1 * j for j in range(size)))[:size] for start in _STARTS]


def checked_starts(result: Record, starts: Sequence[Sequence[float]]) -> list[tuple[float, ...]]:
    if any(len(start) != len(result.equation.state) for start in starts):
        raise InputError(f"each start gives {', '.join(map(result.equation.shown, result.equation.state))}")
    return [tuple(start) for start in starts]


def _nudged(result: Record, branch: Branch, values: Values, offset: float) -> tuple[sp.Symbol, Values] | None:
    """A nearby point off the branch, and the parameter that moved."""
    for symbol in sorted(values, key=lambda symbol: symbol.name not in branch.solved):
        moved = {**values, symbol: values[symbol] + sp.Rational(str(offset))}
        if not all(is_zero(condition, moved) for condition in branch.conditions):
            return symbol, moved
    return None


def plot_drift(
    result: Record,
    branch: Branch,
    given: Mapping[str, Any],
    start: Sequence[float] | None,
    duration: float,
    offset: float,
    ax: Axes | None,
) -> Axes:
    values = point_on(result, branch, given)
    integrals, nudge = integrals_at(result, branch, values), _nudged(result, branch, values, offset)
    times = start_time(result) + np.linspace(0, duration, 400)
    ax, entries = axes_or_new(ax), []
    with np.errstate(all="ignore"):
        force = velocity_field(result, values)
        paths = {
            s: trajectory(force, times, s, 1e-12, ESCAPE)
            for s in (checked_starts(result, [start]) if start is not None else _usual_starts(result))
        }
        start = max(paths, key=lambda s: np.isfinite(integrals[0](times, *paths[s])).sum())
        runs = [(paths[start], "on the branch")]
        if nudge is not None:
            off = trajectory(velocity_field(result, nudge[1]), times, start, 1e-12, ESCAPE)
            runs.append((off, label(result, ["with ", nudge[0], f" raised by {offset:g}"])))
        for (index, integral), (run, (path, place)) in product(enumerate(integrals, 1), enumerate(runs)):
            level = integral(times, *path)
            drift = np.maximum(abs(level - level[0]) / (abs(level[0]) or 1), 1e-17)
            (line,) = ax.semilogy(
                times[1:], drift[1:], color=style(index - 1).colour, linestyle=style(run).dash
            )
            entries.append(
                (line, f"$I_{index}$ {place}" + (", until it escapes" if np.isnan(path[0, -1]) else ""))
            )
    origin: Line = ["\nfrom "]
    for symbol, value in zip(result.equation.state, start):
        origin += [*[", "] * (len(origin) > 1), symbol, f" = {value:g}"]
    set_title(ax, result, [f"{branch.id}: " if values else branch.id, *values_line(values), *origin])
    ax.set(xlabel=label(result, [result.equation.independent]), ylabel="$|I - I(0)| \\,/\\, |I(0)|$")
    legend_below(ax, entries)
    return ax


def plot_solution(
    result: Record, branch: Branch, given: Mapping[str, Any], initial: Any, duration: float, ax: Axes | None
) -> Axes:
    values, (x, *variables) = point_on(result, branch, given), result.equation.variables
    formulas, start = explicit_orbit(result, values, initial)
    origin, *state = map(float, start.values)
    times, force = origin + np.linspace(0, duration, 400), velocity_field(result, values)
    ax, entries, unknowns = axes_or_new(ax), [], list(result.equation.unknowns)
    with np.errstate(all="ignore"):
        if result.equation.phase_plane and not np.isfinite(force(origin, state)).all():
            times[0] += 1e-7 * duration  # At a singular start, the orbit begins just beside it.
            state[0] += 1e-7 * duration * state[1]
        orbits = trajectory(force, times, state, 1e-11, ESCAPE)
        for number, (unknown, formula, orbit) in enumerate(zip(unknowns, formulas, orbits)):
            exact, look = np.real(array_function(formula, [x])(times)), style(number)
            (numerical,) = ax.plot(times, orbit, color="#BBBBBB", linewidth=5, gid="orbit", zorder=1)
            (drawn,) = ax.plot(
                times,
                np.where(np.isfinite(orbit), exact, np.nan),
                color=look.colour,
                linestyle=look.dash,
                linewidth=1.5,
                gid="formula",
            )
            is_short = size(formula) < 25 and not formula.has(sp.hyper)
            entries.append(
                (
                    drawn,
                    label(result, [equals(unknown, formula)] if is_short else ["the formula for ", unknown]),
                )
            )
    legend_below(ax, [(numerical, "numerical orbit"), *entries])
    origin_line = [*joined(map(equals, variables, start.state)), " at ", equals(x, start.place)]
    set_title(ax, result, [*values_line(values), *["; "] * bool(values), *origin_line])
    ax.set(xlabel=label(result, [x]), ylabel=label(result, joined(unknowns)))
    return ax
