"""The equations as understood: one of second order, or any other system as a vector field."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field, replace
from typing import Self

import sympy as sp

from ..algebra.symbolic.expressions import derivative
from ..algebra.symbolic.text import shown
from ..algebra.symbolic.trees import atoms
from ..algebra.symbolic.unknown import in_engine, in_results, unknown_functions


class Dynamics:
    """What every kind of equation has. The variables are the independent one, then the state.

    `divisors` are the coefficients of the highest derivatives and whatever the text divided by. The equations
    are not defined for parameter values at which one of them vanishes identically.
    """

    independent: sp.Symbol
    parameters: tuple[sp.Symbol, ...]
    divisors: tuple[sp.Expr, ...]
    mechanics: Mechanics | None = None

    @property
    def variables(self) -> tuple[sp.Symbol, ...]:
        raise NotImplementedError

    @property
    def speeds(self) -> tuple[sp.Expr, ...]:
        """The derivative of each variable along solutions."""
        raise NotImplementedError

    @property
    def unknowns(self) -> dict[sp.Symbol, int]:
        """Each unknown function, with the order of its equation."""
        raise NotImplementedError

    def with_speeds(self, speeds: Sequence[sp.Expr], parameters: tuple[sp.Symbol, ...]) -> Self:
        raise NotImplementedError

    @property
    def functions(self) -> tuple[sp.Expr, ...]:
        """The functions that have no equation, such as g(t), as a result holds them."""
        return tuple(map(in_results, unknown_functions(in_engine(sp.Tuple(*self.speeds)))))

    @property
    def switches(self) -> tuple[sp.Expr, ...]:
        """What stands under abs or sign. The equations change where one of these changes sign."""
        signs = atoms(in_engine(sp.Tuple(*self.speeds)), sp.sign)
        return tuple(sorted((in_results(sign.args[0]) for sign in signs), key=sp.default_sort_key))

    def mapped(self, function: Callable[[sp.Expr], sp.Expr]) -> Self:
        """With something put into every formula. New names become parameters."""
        raise NotImplementedError

    def _parameters_of(self, speeds: Sequence[sp.Expr]) -> tuple[sp.Symbol, ...]:
        names = {*self.parameters, *sp.Tuple(*speeds).free_symbols} - {*self.variables}
        return tuple(sorted(names, key=lambda symbol: symbol.name))

    @property
    def leading(self) -> tuple[sp.Symbol, ...]:
        """Every first integral and every invariant surface depends on one of these."""
        return self.variables[1:]

    @property
    def phase_plane(self) -> Equation | None:
        """The equation y'' = φ whose position and velocity the state is, if there is one."""
        return None

    @property
    def primes(self) -> dict[sp.Symbol, tuple[sp.Symbol, int]]:
        """The unknown and the order behind the symbol of each derivative, the highest ones too."""
        return {
            derivative_symbol(unknown, self.independent, order): (unknown, order)
            for unknown, highest in self.unknowns.items()
            for order in range(1, highest + 1)
        }

    @property
    def solved_form(self) -> dict[sp.Symbol, sp.Expr]:
        """Each highest derivative, with its value."""
        speeds, lines = dict(zip(self.variables, self.speeds)), {}
        for unknown, order in self.unknowns.items():
            below, highest = (derivative_symbol(unknown, self.independent, n) for n in (order - 1, order))
            lines[highest] = speeds[below]
        return lines

    @property
    def spellings(self) -> dict[sp.Symbol, str]:
        return {symbol: unknown.name + "'" * order for symbol, (unknown, order) in self.primes.items()}

    def shown(self, expr: sp.Basic) -> str:
        return shown(expr, (), self.spellings)

    def total_derivative(self, expr: sp.Expr) -> sp.Expr:
        """The derivative of an expression along solutions."""
        return sp.Add(*(speed * derivative(expr, v) for v, speed in zip(self.variables, self.speeds)))

    def unused_symbol(self, *stems: str, also: Iterable[sp.Symbol] = ()) -> sp.Symbol:
        """The first of these names that the equation does not use, numbered if need be."""
        taken = {symbol.name for symbol in (*self.variables, *self.parameters, *also)}
        names = [*stems, *(f"{stems[0]}_{j}" for j in range(len(taken) + 1))]
        return sp.Symbol(next(name for name in names if name not in taken))


def derivative_symbol(unknown: sp.Symbol, independent: sp.Symbol, order: int) -> sp.Symbol:
    """y, y_x, y_xx and so on."""
    return sp.Symbol(f"{unknown}_{independent.name * order}") if order else unknown


@dataclass(frozen=True)
class Equation(Dynamics):
    """dependent'' = rhs, with `velocity` standing for the first derivative."""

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
    def state(self) -> tuple[sp.Symbol, ...]:
        return self.dependent, self.velocity

    @property
    def field(self) -> tuple[sp.Expr, ...]:
        return self.velocity, self.rhs

    @property
    def speeds(self) -> tuple[sp.Expr, ...]:
        return sp.S.One, *self.field

    @property
    def unknowns(self) -> dict[sp.Symbol, int]:
        return {self.dependent: 2}

    @property
    def leading(self) -> tuple[sp.Symbol, ...]:
        return (self.velocity,)

    @property
    def phase_plane(self) -> Equation:
        return self

    def with_speeds(self, speeds: Sequence[sp.Expr], parameters: tuple[sp.Symbol, ...]) -> Self:
        return replace(self, rhs=speeds[2], parameters=parameters, divisors=())

    def mapped(self, function: Callable[[sp.Expr], sp.Expr]) -> Self:
        rhs, divisors = function(self.rhs), tuple(map(function, self.divisors))
        return replace(self, rhs=rhs, divisors=divisors, parameters=self._parameters_of([rhs]))


@dataclass(frozen=True)
class Mechanics:
    """What a Lagrangian or a Hamiltonian brings: the energy, and the Poisson brackets of the state's
    variables.
    """

    energy: sp.Expr
    brackets: tuple[tuple[sp.Expr, ...], ...]


@dataclass(frozen=True)
class VectorField(Dynamics):
    """state' = field. The state starts with the unknowns, whose equations have these `orders`."""

    mechanics: Mechanics | None = field(default=None, compare=False, kw_only=True)
    independent: sp.Symbol
    state: tuple[sp.Symbol, ...]
    field: tuple[sp.Expr, ...]
    orders: tuple[int, ...]
    parameters: tuple[sp.Symbol, ...]
    divisors: tuple[sp.Expr, ...] = ()

    @property
    def variables(self) -> tuple[sp.Symbol, ...]:
        return self.independent, *self.state

    @property
    def speeds(self) -> tuple[sp.Expr, ...]:
        return sp.S.One, *self.field

    @property
    def unknowns(self) -> dict[sp.Symbol, int]:
        return dict(zip(self.state, self.orders))

    def with_speeds(self, speeds: Sequence[sp.Expr], parameters: tuple[sp.Symbol, ...]) -> Self:
        return replace(self, field=tuple(speeds[1:]), parameters=parameters, divisors=())

    def mapped(self, function: Callable[[sp.Expr], sp.Expr]) -> Self:
        speeds, divisors = (tuple(map(function, exprs)) for exprs in (self.field, self.divisors))
        mechanics = self.mechanics and Mechanics(
            function(self.mechanics.energy),
            tuple(tuple(map(function, row)) for row in self.mechanics.brackets),
        )
        parameters = self._parameters_of(speeds)
        return replace(self, field=speeds, divisors=divisors, mechanics=mechanics, parameters=parameters)


@dataclass(frozen=True)
class Start:
    """Initial values: the `state`, where the independent variable is `place`."""

    place: sp.Expr
    state: tuple[sp.Expr, ...]

    @property
    def position(self) -> sp.Expr:
        return self.state[0]

    @property
    def velocity(self) -> sp.Expr:
        return self.state[1]

    @property
    def values(self) -> tuple[sp.Expr, ...]:
        return self.place, *self.state

    def mapped(self, function: Callable[[sp.Expr], sp.Expr]) -> Start:
        return Start(function(self.place), tuple(map(function, self.state)))


@dataclass(frozen=True)
class Boundary:
    """`limits` pair the sign of an infinity with the unknown's value there. The `finite` conditions are
    triples of a place, the order of a derivative, and its value.
    """

    limits: tuple[tuple[int, sp.Expr], ...]
    finite: tuple[tuple[sp.Expr, int, sp.Expr], ...]
