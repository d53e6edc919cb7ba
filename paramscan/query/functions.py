"""A result with known functions in place of its unknown ones."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import fields, is_dataclass, replace
from typing import Any

import sympy as sp

from ..algebra.symbolic.expressions import simplified, size, tidy_products
from ..algebra.symbolic.trees import atoms
from ..algebra.symbolic.unknown import UnknownFunction, in_engine, in_results, with_known
from ..errors import InputError
from ..integrals.calculus import with_closed_quadratures
from ..reading.known_functions import read_known, split_key
from ..records.record import Branch, Record


def with_functions(result: Record, given: Mapping[Any, Any], role: str) -> tuple[Record, dict[Any, Any]]:
    """The result with those of the given values that are functions, and the other values."""
    known = read_known(given, result.equation, role)
    rest = {key: value for key, value in given.items() if split_key(key, role)[0] not in known}
    if not known:
        return result, rest
    equation = result.equation
    for name, law in known.items():
        if new := sorted(map(str, law.expr.free_symbols - {*law.variables, *equation.parameters})):
            raise InputError(f"the value of {name} holds {new[0]}, which is not a parameter of the equation")
    taken = [symbol.name for symbol in (*equation.variables, *equation.parameters)]

    def put(expr: Any) -> Any:
        if isinstance(expr, sp.Eq):
            return sp.Eq(*map(put, expr.args), evaluate=False)
        own = in_engine(expr)
        if not own.has(UnknownFunction):
            return expr
        value = with_known(_with_real_roots(own, known), known)
        if not value.has(sp.zoo, sp.nan):
            value = with_closed_quadratures(value)
            terms = sp.Add(*map(_cancelled, sp.Add.make_args(value)))
            value = min(tidy_products(terms), _cancelled(value), key=size)
        return in_results(value, taken)

    def mapped(value: Any) -> Any:
        if isinstance(value, sp.Basic):
            return put(value)
        if isinstance(value, tuple):
            return tuple(map(mapped, value))
        if isinstance(value, dict):
            return {key: mapped(item) for key, item in value.items() if key not in known}
        if is_dataclass(value) and not isinstance(value, type):
            return replace(value, **{part.name: mapped(getattr(value, part.name)) for part in fields(value)})
        return value

    own = equation.mapped(put)
    if sp.Tuple(*own.speeds).has(sp.zoo, sp.nan):
        raise InputError("the equation is not defined with these functions")
    tables = {name: mapped(getattr(result, name)) for name in ("branches", "special", "painleve")}
    return replace(result, equation=own, **tables), rest


def _cancelled(expr: sp.Expr) -> sp.Expr:
    try:
        return simplified(expr)
    except ZeroDivisionError:
        return sp.nan


def _with_real_roots(expr: sp.Expr, known: Mapping[str, sp.Lambda]) -> sp.Expr:
    """A root of g is a common factor of an integral, so its sign and its number do not matter."""
    images = {}
    for power in atoms(expr, sp.Pow):
        if isinstance(power.base, UnknownFunction) and power.base.stem in known and not power.exp.is_Integer:
            number, rest = simplified(with_known(power.base, known)).as_coeff_Mul()
            whole = sp.floor(power.exp) if power.exp.is_Rational else sp.S.Zero
            factors = (factor.as_base_exp() for factor in sp.Mul.make_args(rest))
            root = sp.Mul(*(base ** (exponent * (power.exp - whole)) for base, exponent in factors))
            images[power] = power.base**whole * root * (1 if power.exp.is_Rational else number**power.exp)
    return expr.xreplace(images)


def for_numbers(
    result: Record, branch: Branch | None, given: Mapping[Any, Any], role: str
) -> tuple[Record, dict[Any, Any]]:
    """The same, where every function must be known. A branch's example does, if none is given."""
    functions = {function.name: function for function in result.equation.functions}
    if branch is not None and functions.keys().isdisjoint(split_key(key, role)[0] for key in given):
        given = {**{name: law for name, law in branch.witness.items() if name in functions}, **given}
    result, rest = with_functions(result, given, role)
    for function in result.equation.functions:
        law = f'"1 + {function.args[0]}^2"'
        example = f"{function.name}={law}" if role == "values" else f'{role}={{"{function.name}": {law}}}'
        raise InputError(f"this needs a known function in place of {function}: pass one, as in {example}")
    return result, rest
