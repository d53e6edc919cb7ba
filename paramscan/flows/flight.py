"""The time as a quadrature along one coordinate, where the integrals leave x′ = f(x) or x′² = F(x)."""

from __future__ import annotations

from itertools import islice

import sympy as sp

from ..algebra.symbolic.expressions import derivative, size
from ..algebra.symbolic.functions import is_nearly_real
from ..solutions.reduction import new_symbol
from .changes import changes
from .launch import Launch
from .solver import reduced, speed_squared


def flight_time(launch: Launch) -> sp.Eq | None:
    """It holds until the coordinate turns, and follows from verified integrals by exact substitutions."""
    frames = [(launch, {variable: variable for variable in launch.speeds})]
    for block in launch.blocks:
        frames += [(change.launch, change.forth) for change in islice(changes(launch, block), 1)]
    found = (_along(own, variable, end) for own, shown in frames for variable, end in shown.items())
    return min((equation for equation in found if equation is not None), key=size, default=None)


def _along(launch: Launch, x: sp.Symbol, end: sp.Expr) -> sp.Eq | None:
    algebra, first = launch.algebra, launch.initially(launch.speeds[x])
    speed = reduced(launch, launch.speeds[x], [x])
    if speed is None or speed.has(launch.time):
        if (square := speed_squared(launch, x)) is None:
            return None
        heading = first if first != 0 else launch.initially(derivative(square, x))
        if heading in (0, sp.nan) or not is_nearly_real(algebra.value(heading)):
            return None
        speed = algebra.sign(heading) * sp.sqrt(
            min(algebra.shortest(square), algebra.collected(square, [x]), key=size)
        )
    elif first in (0, sp.nan):
        return None
    else:
        speed = min(launch.algebra.shortest(speed), launch.algebra.collected(speed, [x]), key=size)
    dummy = new_symbol(algebra.instance, "s", "u", "v")
    number, integrand = (1 / speed).xreplace({x: dummy}).as_coeff_Mul()
    return sp.Eq(
        number * sp.Integral(integrand, (dummy, launch.start[x], end)), launch.elapsed, evaluate=False
    )
