"""Solve equations for their highest derivatives."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TypeAlias

import sympy as sp

from .. import limits
from ..algebra.symbolic.expressions import derivative, simplified
from ..algebra.symbolic.identities import vanishes
from ..algebra.symbolic.trees import atoms
from ..algebra.symbolic.unknown import UnknownFunction, unknown_functions, with_unit_signs
from ..errors import InputError
from ..model.equation import Equation, VectorField, derivative_symbol
from ..model.size import check_size

# An unknown, then its derivatives. From the second on they are named with primes, as messages show them.
Jet: TypeAlias = tuple[sp.Symbol, ...]


def state_names(x: sp.Symbol, jets: Sequence[Jet]) -> dict[sp.Symbol, sp.Symbol]:
    return {symbol: derivative_symbol(jet[0], x, order) for jet in jets for order, symbol in enumerate(jet)}


def solved_equations(
    residuals: Sequence[sp.Expr], x: sp.Symbol, jets: Sequence[Jet], divisors: Sequence[sp.Expr]
) -> Equation | VectorField:
    """The equations residual = 0, as M·(highest derivatives) + rest = 0 solved by Cramer's rule."""
    residuals = [check_size(with_unit_signs(residual)) for residual in residuals]
    whole = sp.Tuple(*residuals)
    if whole.has(sp.zoo, sp.nan, sp.oo, -sp.oo):
        raise InputError("the equation divides by zero")
    parameters = sorted(whole.free_symbols.difference([x], *jets), key=lambda symbol: symbol.name)
    limits.check("the number of parameters", len(parameters), limits.PARAMETERS)
    _check_functions(unknown_functions(whole), parameters, x)
    orders = [
        max(order for order, symbol in enumerate(jet) if not order or whole.has(symbol)) for jet in jets
    ]
    limits.check("the number of state variables", sum(orders), limits.VARIABLES)
    for jet, order in zip(jets, orders):
        if order == 0:
            raise InputError(f"no derivative of {jet[0]} is left in the equation, so its order is zero")
    highest = [jet[order] for jet, order in zip(jets, orders)]
    spelled = {jet[order]: jet[0].name + "'" * order for jet, order in zip(jets, orders)}
    _check_one_each(residuals, spelled)
    values, determinant = _highest_derivatives(residuals, spelled)

    state = [jet[n] for n in range(max(orders)) for jet, order in zip(jets, orders) if n < order]
    allowed = {x, *state, *parameters}
    poles = [power.base for power in whole.atoms(sp.Pow) if power.exp.is_negative]
    kept = {d for d in (*divisors, *poles, determinant) if d.free_symbols <= allowed and d.has(*parameters)}
    names = state_names(x, jets)
    ordered = tuple(sorted((divisor.xreplace(names) for divisor in kept), key=sp.default_sort_key))
    if orders == [2]:
        return Equation(x, jets[0][0], jets[0][1], values[0], tuple(parameters), ordered)
    if clash := {*parameters} & {*names.values()}:
        raise InputError(f"a parameter cannot be named {clash.pop()}, which stands for a derivative")
    following = {lower: higher for jet in jets for lower, higher in zip(jet, jet[1:])}
    field = (following[symbol].xreplace(dict(zip(highest, values))).xreplace(names) for symbol in state)
    return VectorField(
        x, tuple(names[s] for s in state), tuple(field), tuple(orders), tuple(parameters), ordered
    )


def both_readings(name: str) -> str:
    return (
        f"{name} is used both as a function and as a parameter: "
        f"write the function with its argument everywhere, and a product as {name}*(…)"
    )


def _check_functions(
    functions: Sequence[UnknownFunction], parameters: Sequence[sp.Symbol], x: sp.Symbol
) -> None:
    limits.check("the number of unknown functions", len(functions), limits.UNKNOWN_FUNCTIONS)
    for function in functions:
        if sp.Symbol(function.stem) in parameters:
            raise InputError(both_readings(function.stem))
        if function.args[0] != x and function.func(x) in functions:
            raise InputError(
                f"{function.stem} is a function both of {x} and of {function.args[0]}; rename one"
            )


def _check_one_each(residuals: Sequence[sp.Expr], spelled: dict[sp.Symbol, str]) -> None:
    """Each highest derivative needs an equation of its own, which is a matching."""
    held = [[symbol for symbol in spelled if residual.has(symbol)] for residual in residuals]
    if len(residuals) == len(spelled) and (len(held) == 1 or all([symbol] in held for symbol in spelled)):
        return
    import networkx as nx  # It takes a tenth of a second, which uncoupled equations need not wait for.

    holders = nx.Graph([(place, symbol) for place, symbols in enumerate(held) for symbol in symbols])
    for place in range(len(residuals)):
        if place not in holders:
            raise InputError(
                f"equation {place + 1} holds none of the highest derivatives, {', '.join(spelled.values())}"
            )
    matched = nx.bipartite.maximum_matching(holders, range(len(residuals)))
    for place in range(len(residuals)):
        if place not in matched:
            raise InputError(f"the equation for {spelled[next(iter(holders[place]))]} is repeated")
    for symbol, name in spelled.items():
        if symbol not in matched:
            raise InputError(f"the equation for {name} is missing")


def _highest_derivatives(
    residuals: Sequence[sp.Expr], spelled: dict[sp.Symbol, str]
) -> tuple[list[sp.Expr], sp.Expr]:
    """Their values, and the determinant of their coefficients."""
    highest, listed = list(spelled), ", ".join(spelled.values())
    matrix = sp.Matrix([[derivative(residual, symbol) for symbol in highest] for residual in residuals])
    if matrix.has(*highest) or any(sign.has(*highest) for sign in atoms(sp.Tuple(*residuals), sp.sign)):
        raise InputError(f"the equation must be linear in {listed}, so that it can be solved for it")
    rest = sp.Matrix([residual.xreplace(dict.fromkeys(highest, sp.S.Zero)) for residual in residuals])
    entries = [
        (row, column)
        for row in range(matrix.rows)
        for column in range(matrix.cols)
        if matrix[row, column] != 0
    ]
    is_uncoupled = len(entries) == len(highest)
    determinant = (
        sp.Mul(*(matrix[entry] for entry in entries)) if is_uncoupled else simplified(matrix.det("berkowitz"))
    )
    if determinant == 0 or (not determinant.is_Atom and vanishes(determinant)):
        raise InputError(
            f"the equations are singular: they cannot be solved for {listed}, so the order is lower"
        )
    if is_uncoupled:
        return [
            -rest[row] / matrix[row, column] for row, column in sorted(entries, key=lambda entry: entry[1])
        ], determinant
    return [simplified(-top / determinant) for top in matrix.adjugate("berkowitz") * rest], determinant
