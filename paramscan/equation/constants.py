"""Stand-in symbols for functions of the parameters alone, such as sin(φ), √a and π."""

from __future__ import annotations

from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, field
from functools import reduce

import sympy as sp

from .. import limits
from ..algebra.expressions import opaque_parts
from ..errors import InputError


@dataclass
class StandIns:
    """What each stand-in means, and what is known about it.

    A parameter that occurs only inside one function is `recovered` from its stand-ins. A function whose
    parameters also occur elsewhere is `entangled`: no polynomial ties it to them.
    """

    meanings: dict[sp.Symbol, sp.Expr] = field(default_factory=dict)
    relations: list[sp.Expr] = field(default_factory=list)
    positive: list[sp.Expr] = field(default_factory=list)
    nonnegative: list[sp.Expr] = field(default_factory=list)
    transcendental: list[sp.Symbol] = field(default_factory=list)
    recovered: dict[sp.Symbol, sp.Expr] = field(default_factory=dict)
    entangled: list[sp.Expr] = field(default_factory=list)

    def add(self, meaning: sp.Expr) -> sp.Symbol:
        symbol = sp.Symbol(f"_c{len(self.meanings)}")
        self.meanings[symbol] = meaning.xreplace(self.meanings)
        return symbol


def stand_in(exprs: Sequence[sp.Expr], variables: Collection[sp.Symbol]) -> tuple[list[sp.Expr], StandIns]:
    """The expressions with only rational functions of symbols as constants. Phases must be split off."""
    found, exprs = StandIns(), list(exprs)
    arguments: dict[sp.Symbol, tuple[sp.Expr, sp.Expr]] = {}
    while parts := sorted({p for e in exprs for p in _innermost(e, variables)}, key=sp.default_sort_key):
        images = _stand_in_for(parts, found, arguments)
        exprs = [expr.xreplace(images) for expr in exprs]
    elsewhere = {s for expr in [*exprs, *found.relations] for s in expr.free_symbols}
    for symbol, (argument, inverse) in arguments.items():
        inside = argument.xreplace(found.meanings)
        others = {s for other, (a, _) in arguments.items() if other != symbol for s in a.free_symbols}
        scale, parameter = inside.as_independent(*inside.free_symbols, as_Add=False)
        if inside.is_number:
            found.transcendental.append(symbol)
        elif parameter.is_Symbol and parameter not in elsewhere | others:
            found.recovered[parameter] = inverse / scale
        else:
            found.entangled.append(found.meanings[symbol])
    return exprs, found


def _innermost(expr: sp.Expr, variables: Collection[sp.Symbol]) -> set[sp.Expr]:
    """Constants that are not rational in the symbols, and have no such constant inside."""
    found: set[sp.Expr] = set()
    for part in opaque_parts(expr):
        if not part.is_Symbol:
            inner = {p for a in part.args if isinstance(a, sp.Expr) for p in _innermost(a, variables)}
            found |= inner or (set() if part.has(*variables) else {part})
    return found


def common_measure(values: Sequence[sp.Expr]) -> sp.Expr:
    """The greatest rational number of which all these are whole multiples."""
    return reduce(sp.gcd, values[1:], abs(values[0]))


def _stand_in_for(
    parts: list[sp.Expr], found: StandIns, arguments: dict[sp.Symbol, tuple[sp.Expr, sp.Expr]]
) -> dict[sp.Expr, sp.Expr]:
    """Images for the first part and all that share its stand-in."""
    first = parts[0]
    if first is sp.I:
        raise InputError("the equation has a complex coefficient; make it a parameter")
    if first.is_Pow and first.exp.is_Rational:
        family = [part for part in parts if part.is_Pow and part.base == first.base and part.exp.is_Rational]
        order = common_measure([sp.S.One, *(part.exp for part in family)]).q
        limits.check("the order of a root", order, limits.EXPONENT)
        if first.base.xreplace(found.meanings).is_negative:
            raise InputError(f"{first} is complex; make it a parameter")
        root = found.add(first.base ** sp.Rational(1, order))
        found.relations.append(root**order - first.base)
        found.nonnegative.append(root)
        return {part: root ** (part.exp * order) for part in family}
    if first is sp.E or isinstance(first, sp.exp | sp.sin | sp.cos):
        return _harmonics(parts, found, arguments)
    if first.is_Pow:
        symbol = found.add(first)
        found.positive.append(symbol)
        arguments[symbol] = (first.exp * sp.log(first.base), sp.log(symbol))
        return {first: symbol}
    if isinstance(first, sp.log | sp.NumberSymbol):
        symbol = found.add(first)
        arguments[symbol] = (first.args[0] if first.args else sp.S.One, sp.exp(symbol))
        return {first: symbol}
    raise InputError(f"{first.xreplace(found.meanings)} cannot be made rational")


def _harmonics(
    parts: list[sp.Expr], found: StandIns, arguments: dict[sp.Symbol, tuple[sp.Expr, sp.Expr]]
) -> dict[sp.Expr, sp.Expr]:
    def argument(part: sp.Expr) -> sp.Expr:
        return sp.S.One if part is sp.E else part.args[0]

    def circular(part: sp.Expr) -> bool:
        return isinstance(part, sp.sin | sp.cos)

    kin = [p for p in parts if (p is sp.E or isinstance(p, sp.exp | sp.sin | sp.cos))]
    kin = [part for part in kin if circular(part) == circular(parts[0])]
    if sums := [part for part in kin if argument(part).is_Add]:
        spread: Callable[[sp.Expr], sp.Expr] = sp.expand_trig if circular(parts[0]) else _exponential_of_sum
        return {part: spread(part) for part in sums}
    body = argument(parts[0]).as_coeff_Mul()[1]
    weights = {p: argument(p).as_coeff_Mul()[0] for p in kin if argument(p).as_coeff_Mul()[1] == body}
    unit = common_measure(list(weights.values()))
    limits.check(
        "a multiple of one angle or exponent", int(max(map(abs, weights.values())) / unit), limits.EXPONENT
    )
    if not circular(parts[0]):
        growth = found.add(sp.exp(unit * body))
        found.positive.append(growth)
        arguments[growth] = (unit * body, sp.log(growth))
        return {part: growth ** (weight / unit) for part, weight in weights.items()}
    cosine, sine = found.add(sp.cos(unit * body)), found.add(sp.sin(unit * body))
    found.relations.append(cosine**2 + sine**2 - 1)
    if body.xreplace(found.meanings).is_number:
        found.positive.append(sp.sign(found.meanings[sine].evalf()) * sine)
    arguments[cosine] = (unit * body, sp.atan2(sine, cosine))
    return {
        part: sp.chebyshevt(abs(weight) / unit, cosine)
        if isinstance(part, sp.cos)
        else sp.sign(weight) * sine * sp.chebyshevu(abs(weight) / unit - 1, cosine)
        for part, weight in weights.items()
    }


def _exponential_of_sum(part: sp.Expr) -> sp.Expr:
    return sp.Mul(*map(sp.exp, part.args[0].args))
