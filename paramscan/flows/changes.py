"""Coordinates in which a symmetry splits a system: differences, and polar coordinates."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import permutations

import sympy as sp

from ..algebra.symbolic.expressions import derivative
from ..integrals.calculus import antiderivative
from ..values import frozen
from .launch import Formulas, Launch
from .linear import echelon


@frozen
class Change:
    """A block in new variables, and the old ones in terms of them. `forth` gives some new ones back."""

    launch: Launch
    back: Formulas
    forth: Formulas


def changes(launch: Launch, block: Sequence[sp.Symbol]) -> Iterator[Change]:
    if len(block) == 2:
        yield from _rotating(launch, *block)
    if len(block) == 4:
        yield from _central(launch, block)
    yield from _relative(launch, block)


def _relative(launch: Launch, block: Sequence[sp.Symbol]) -> Iterator[Change]:
    """If a constant shift e leaves the speeds as they are, they depend only on each xᵢ − eᵢ·x_p."""
    algebra = launch.algebra
    slopes = [[derivative(launch.speeds[v], other) for other in block] for v in block]
    samples = [
        {v: sp.Rational(3 + 5 * j + 2 * j * j * k + k, 7 + k) for j, v in enumerate(block)} for k in range(3)
    ]
    rows = [[entry.xreplace(sample) for entry in row] for sample in samples for row in slopes]
    if sp.Tuple(*(entry for row in rows for entry in row)).has(sp.zoo, sp.nan):
        return
    reduced, pivots = echelon(algebra, rows)
    for free in (place for place in range(len(block)) if place not in pivots):
        shift = {block[pivot]: -row[free] for pivot, row in zip(pivots, reduced) if row[free] != 0}
        base = block[free]
        back = {v: v + weight * base for v, weight in shift.items()}
        if not shift or any(weight.has(launch.time) for weight in shift.values()):
            continue
        speeds = {v: launch.speeds[v] - shift.get(v, 0) * launch.speeds[base] for v in launch.speeds}
        speeds = {v: speed.xreplace(back) for v, speed in speeds.items()}
        if all(algebra.is_zero(derivative(speeds[v], base)) for v in block):
            at_base = {base: sp.S.Zero}
            changed = replace(
                launch,
                speeds={
                    v: algebra.normal(speed.xreplace(at_base) if v in block else speed)
                    for v, speed in speeds.items()
                },
                start={v: value - shift.get(v, 0) * launch.start[base] for v, value in launch.start.items()},
                relations=tuple(algebra.normal(relation.xreplace(back)) for relation in launch.relations),
                known={},
            )
            yield Change(
                changed, {v: back.get(v, v) for v in launch.speeds}, {v: 2 * v - f for v, f in back.items()}
            )
            return


def _turned(launch: Launch, x: sp.Symbol, y: sp.Symbol, stretch: sp.Expr, angle: sp.Expr) -> Formulas:
    """The initial point, stretched and turned."""
    across, up = launch.start[x], launch.start[y]
    cosine, sine = sp.cos(angle), sp.sin(angle)
    return {x: stretch * (across * cosine - up * sine), y: stretch * (across * sine + up * cosine)}


def _rotating(launch: Launch, x: sp.Symbol, y: sp.Symbol) -> Iterator[Change]:
    """If the field commutes with rotations, the speeds of r/r₀ and of the angle depend on r alone."""
    algebra, (f, g) = launch.algebra, (launch.speeds[x], launch.speeds[y])
    if (radius := algebra.root(launch.start[x] ** 2 + launch.start[y] ** 2)) == 0:
        return
    if not all(
        algebra.is_zero(x * derivative(e, y) - y * derivative(e, x) + other) for e, other in ((f, g), (g, -f))
    ):
        return
    stretch, angle = sp.Dummy("r", positive=True), sp.Dummy("angle")
    on_axis = {x: radius * stretch, y: sp.S.Zero}
    speeds = {stretch: f.xreplace(on_axis) / radius, angle: g.xreplace(on_axis) / (radius * stretch)}
    changed = replace(
        launch,
        speeds={v: algebra.normal(speed) for v, speed in speeds.items()},
        start={stretch: sp.S.One, angle: sp.S.Zero},
        relations=(),
        known={},
    )
    yield Change(changed, _turned(launch, x, y, stretch, angle), {stretch: sp.sqrt(x**2 + y**2) / radius})


def _central(launch: Launch, block: Sequence[sp.Symbol]) -> Iterator[Change]:
    """Under a central force f(r) in the plane, r″ = f + L²/r³ and θ′ = L/r²."""
    algebra = launch.algebra
    for x, y, u, v in (
        order for order in permutations(block) if block.index(order[0]) < block.index(order[1])
    ):
        pace = algebra.normal(launch.speeds[x] / u)
        if pace == 0 or pace.has(launch.time, *block) or not algebra.is_zero(launch.speeds[y] - pace * v):
            continue
        f, g = pace * launch.speeds[u], pace * launch.speeds[v]
        torques = (x * g - y * f, x * derivative(f, y) - y * derivative(f, x) + g)
        radius = algebra.root(launch.start[x] ** 2 + launch.start[y] ** 2)
        if sp.Tuple(f, g).has(u, v, launch.time) or radius == 0 or not all(map(algebra.is_zero, torques)):
            return
        r, w, angle = sp.Dummy("r", positive=True), sp.Dummy("w"), sp.Dummy("angle")
        momentum = launch.initially(pace * (x * v - y * u))
        force = algebra.normal(f.xreplace({x: r, y: sp.S.Zero}) + momentum**2 / r**3)
        start = {r: radius, w: launch.initially(pace * (x * u + y * v) / radius), angle: sp.S.Zero}
        energy = w**2 / 2 - antiderivative(force, r)
        relations = () if energy.has(sp.Integral) else (energy - energy.xreplace(start),)
        changed = replace(
            launch,
            speeds={r: w, w: force, angle: momentum / r**2},
            start=start,
            relations=relations,
            known={},
        )
        back = _turned(launch, x, y, r / radius, angle)
        back |= {u: changed.rate(back[x]) / pace, v: changed.rate(back[y]) / pace}
        yield Change(changed, back, {r: sp.sqrt(x**2 + y**2)})
        return
