"""The equation as understood."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import sympy as sp

from ..algebra.expressions import derivative
from ..algebra.text import shown


@dataclass(frozen=True)
class Equation:
    """dependent'' = rhs, with `velocity` standing for the first derivative.

    `divisors` are the coefficient of the second derivative and whatever the text divided by. The
    equation is not defined for parameter values at which one of them vanishes identically.
    """

    independent: sp.Symbol
    dependent: sp.Symbol
    velocity: sp.Symbol
    rhs: sp.Expr
    parameters: tuple[sp.Symbol, ...]
    divisors: tuple[sp.Expr, ...] = ()

    @property
    def variables(self) -> tuple[sp.Symbol, sp.Symbol, sp.Symbol]:
        return self.independent, self.dependent, self.velocity

    @property
    def speeds(self) -> tuple[sp.Expr, ...]:
        """The derivative of each variable along solutions."""
        return sp.S.One, self.velocity, self.rhs

    def with_speeds(self, speeds: Sequence[sp.Expr], parameters: tuple[sp.Symbol, ...]) -> Equation:
        return Equation(*self.variables, speeds[2], parameters)

    def shown(self, expr: sp.Basic) -> str:
        return shown(expr, self.variables)

    def total_derivative(self, expr: sp.Expr) -> sp.Expr:
        """The derivative of an expression along solutions."""
        x, y, z = self.variables
        return derivative(expr, x) + z * derivative(expr, y) + self.rhs * derivative(expr, z)

    def unused_symbol(self, *stems: str, also: Iterable[sp.Symbol] = ()) -> sp.Symbol:
        """The first of these names that the equation does not use, numbered if need be."""
        taken = {symbol.name for symbol in (*self.variables, *self.parameters, *also)}
        names = [*stems, *(f"{stems[0]}_{j}" for j in range(len(taken) + 1))]
        return sp.Symbol(next(name for name in names if name not in taken))


@dataclass(frozen=True)
class Start:
    """Initial values: the unknown and its derivative, where the independent variable is `place`."""

    place: sp.Expr
    position: sp.Expr
    velocity: sp.Expr

    @property
    def values(self) -> tuple[sp.Expr, sp.Expr, sp.Expr]:
        return self.place, self.position, self.velocity
