"""Changes of variable that make an equation rational: one exponential or one root for each variable."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal, NoReturn

import sympy as sp

from .. import limits
from ..algebra.expressions import opaque_parts, simplified
from ..algebra.identities import in_sines_and_exponentials
from ..errors import InputError
from .constants import common_measure

Variables = tuple[sp.Symbol, sp.Symbol, sp.Symbol]
NEW = (sp.Symbol("_X"), sp.Symbol("_Y"), sp.Symbol("_Z"))


@dataclass(frozen=True)
class Substitution:
    """The new variable is `image`, a function of the user's `variable`."""

    kind: Literal["plain", "exponential", "root"]
    variable: sp.Symbol
    image: sp.Expr


def plain(variable: sp.Symbol) -> Substitution:
    return Substitution("plain", variable, variable)


def separated(expr: sp.Expr, variables: Variables, show: Callable[[sp.Expr], str]) -> sp.Expr:
    """The expression with only exp, sin and cos of multiples of the variables, and roots, beyond rational.

    Raises InputError with the term that stands in the way.
    """

    def refuse(term: sp.Expr, cause: str) -> NoReturn:
        raise InputError(f"{show(term)} cannot be made rational: {cause}")

    def rewritten(part: sp.Expr) -> sp.Expr:
        if part.is_Symbol or not part.has(*variables):
            return part
        if part.is_Pow and part.exp.is_Rational:
            if isinstance(part.base, sp.exp):
                return rewritten(sp.exp(part.base.args[0] * part.exp))
            return part
        if part.is_Pow and part.base.has(*variables):
            if part.exp.has(*variables) or part.exp.is_number:
                refuse(part, "its exponent is not a rational number")
            name = min(symbol.name for symbol in part.exp.free_symbols)
            refuse(part, f"its exponent is symbolic; fix it with --set {name}=5, or scan --set {name}=2..7")
        if part.is_Pow:
            argument, head = part.exp * sp.log(part.base), sp.exp
        elif isinstance(part, sp.exp | sp.sin | sp.cos):
            argument, head = part.args[0], part.func
        else:
            refuse(part, "only exponentials, circular and hyperbolic functions and roots can")
        if not _is_linear(argument, variables):
            refuse(part, f"its argument is not linear in {variables[0]} and {variables[1]}")
        return _phase_split_off(head, argument, variables)

    expr = in_sines_and_exponentials(expr)
    return expr.xreplace(
        {part: rewritten(part) for part in sorted(opaque_parts(expr), key=sp.default_sort_key)}
    )


def without_phases(expr: sp.Expr, variables: Variables) -> sp.Expr:
    """The expression with each constant in a linear argument moved out by the addition formulas."""
    return in_sines_and_exponentials(expr).replace(
        lambda part: isinstance(part, sp.exp | sp.sin | sp.cos) and _is_linear(part.args[0], variables),
        lambda part: _phase_split_off(part.func, part.args[0], variables),
    )


def _is_linear(argument: sp.Expr, variables: Variables) -> bool:
    rates = [argument.diff(variable) for variable in variables]
    return (
        rates[2] == 0 and not any(r.has(*variables) for r in rates) and not _has_function(argument, variables)
    )


def _phase_split_off(head: type[sp.Function], argument: sp.Expr, variables: Variables) -> sp.Expr:
    moving = sp.Add(*(argument.diff(variable) * variable for variable in variables))
    phase = sp.expand(argument.xreplace(dict.fromkeys(variables, sp.S.Zero)))
    if head is sp.exp:
        return sp.exp(moving) * sp.exp(phase)
    turned = -sp.sin(moving) if head is sp.cos else sp.cos(moving)
    return head(moving) * sp.cos(phase) + turned * sp.sin(phase)


def _has_function(expr: sp.Expr, variables: Variables) -> bool:
    return any(not part.is_Symbol and part.has(*variables) for part in opaque_parts(expr))


def substitute(
    exprs: list[sp.Expr], variables: Variables, show: Callable[[sp.Expr], str]
) -> tuple[list[sp.Expr], list[Substitution]]:
    """Separated expressions as rational functions of NEW, with I for the imaginary unit."""
    parts = sorted({p for e in exprs for p in opaque_parts(e) if not p.is_Symbol}, key=sp.default_sort_key)
    images: dict[sp.Expr, sp.Expr] = {}
    turns = {part: sp.S.One for part in parts if not part.is_Pow}
    chosen = []
    for variable, new in zip(variables, NEW):
        mine = [part for part in parts if part.has(variable)]
        roots = [part for part in mine if part.is_Pow]
        if not mine:
            chosen.append(plain(variable))
            images[variable] = new
        elif roots:
            chosen.append(_root(mine, variable, new, variables, images, show))
        else:
            chosen.append(_exponential(mine, variable, new, turns, show))
            if any(variable in opaque_parts(expr) for expr in exprs):
                raise InputError(
                    f"{show(mine[0])} cannot be made rational while {variable} also occurs outside it"
                )
    for part, turn in turns.items():
        circular = {sp.cos: (turn + 1 / turn) / 2, sp.sin: (turn - 1 / turn) / (2 * sp.I)}
        images[part] = circular.get(part.func, turn)
    return [expr.xreplace(images) for expr in exprs], chosen


def _exponential(
    parts: list[sp.Expr],
    variable: sp.Symbol,
    new: sp.Symbol,
    turns: dict[sp.Expr, sp.Expr],
    show: Callable[[sp.Expr], str],
) -> Substitution:
    rates = [part.args[0].diff(variable) for part in parts]
    ratios = [simplified(rate / rates[0]) for rate in rates]
    for part, ratio in zip(parts, ratios):
        if not ratio.is_Rational or isinstance(part, sp.exp) != isinstance(parts[0], sp.exp):
            pair = f"{show(parts[0])} and {show(part)}"
            raise InputError(f"{pair} cannot be made rational together: their frequencies are unrelated")
    unit = common_measure(ratios)
    limits.check("the highest harmonic", int(max(map(abs, ratios)) / unit), limits.EXPONENT)
    unit *= -1 if all(ratio < 0 for ratio in ratios) else 1
    for part, ratio in zip(parts, ratios):
        turns[part] *= new ** (ratio / unit)
    rate = unit * rates[0] * (1 if isinstance(parts[0], sp.exp) else sp.I)
    return Substitution("exponential", variable, sp.exp(rate * variable))


def _root(
    parts: list[sp.Expr],
    variable: sp.Symbol,
    new: sp.Symbol,
    variables: Variables,
    images: dict[sp.Expr, sp.Expr],
    show: Callable[[sp.Expr], str],
) -> Substitution:
    first = next(part for part in parts if part.is_Pow)
    base, slope = first.base, first.base.diff(variable)
    lone = base.free_symbols & set(variables) == {variable} and not slope.has(*variables)
    if not lone or _has_function(base, variables) or (variable == variables[2] and base != variable):
        cause = (
            "a root must be of one variable, or of a linear function of one; write a product of such roots"
        )
        raise InputError(f"{show(first)} cannot be made rational: {cause}")
    for part in parts:
        if not part.is_Pow or part.base != base:
            raise InputError(f"{show(first)} and {show(part)} cannot be made rational together")
    order = common_measure([sp.S.One, *(part.exp for part in parts)]).q
    limits.check("the order of a root", order, limits.EXPONENT)
    images |= {part: new ** (part.exp * order) for part in parts}
    images[variable] = (new**order - base.xreplace({variable: sp.S.Zero})) / slope
    return Substitution("root", variable, base ** sp.Rational(1, order))
