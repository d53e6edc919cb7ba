"""Numbers for the parameters of a result, and the rows on which they lie."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from itertools import product
from typing import Any

import sympy as sp

from ..algebra.symbolic.identities import vanishes
from ..algebra.symbolic.numerics import evaluate
from ..algebra.symbolic.text import to_text
from ..algebra.symbolic.unknown import in_engine
from ..errors import InputError
from ..reading.equations import check_known, read_value
from ..reading.names import plain_name
from ..records.record import Branch, Record, Row
from ..records.verdicts import Verdict

Values = dict[sp.Expr, sp.Expr]


def read_numbers(result: Record, given: Mapping[Any, Any], where: str) -> Values:
    """Exact numbers for some of the parameters. Auxiliaries, as in a witness, are let through."""
    values = {plain_name(str(name), where): read_value(value) for name, value in given.items()}
    extra = {name for row in result.rows for name in row.witness}
    check_known([name for name in values if name not in extra], map(str, result.equation.parameters), where)
    for name, value in values.items():
        if value.free_symbols:
            raise InputError(f"the value of {name} must be a number, not {to_text(value)}")
    return {sp.Symbol(name): value for name, value in values.items()}


def is_zero(expr: sp.Expr, values: Values) -> bool:
    """Exactly for rational values, and otherwise in ball arithmetic."""
    number = expr.xreplace(values)
    if number.is_Rational or number.has(sp.zoo, sp.nan):
        return bool(number == 0)
    if number.free_symbols:
        return vanishes(in_engine(number))
    return not evaluate(expr, {symbol: evaluate(value, {}) for symbol, value in values.items()})


def lies_on(row: Row, values: Values) -> bool:
    """A row of functions ends where one of its `nonzero` expressions vanishes."""
    divisors = row.nonzero if isinstance(row, Branch) else ()
    return all(is_zero(c, values) for c in row.conditions) and not any(is_zero(d, values) for d in divisors)


def is_a_set_of_parameters(result: Record, row: Row) -> bool:
    """Whether its conditions hold no function, and no sign."""
    return not any(condition.has(*result.equation.variables) for condition in row.conditions)


def auxiliary_choices(row: Row | Verdict, values: Values) -> Iterator[Values]:
    """The values, with each root of each auxiliary that they determine. There is always one choice."""
    options = []
    for name, poly in row.auxiliary.items():
        symbol = sp.Symbol(name)
        is_determined = symbol not in values and poly.free_symbols <= {*values, symbol}
        if is_determined and not is_zero(sp.LC(poly, symbol), values):
            line = sp.Poly(poly.xreplace(values), symbol)
            roots = line.all_roots() if line.domain.is_QQ or line.domain.is_ZZ else list(sp.roots(line))
            options += [[(symbol, sp.radsimp(root)) for root in roots]] if roots else []
    return (values | dict(choice) for choice in product(*options))
