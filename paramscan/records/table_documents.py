"""The rows of every table as JSON and back. Each field's declared type says how it is written."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import fields, is_dataclass
from functools import cache
from types import NoneType, UnionType
from typing import Any, get_args, get_origin, get_type_hints

import sympy as sp

from ..algebra.symbolic.text import is_name
from ..solutions.reduction import Reduction

_hints = cache(get_type_hints)
_RELATIONS = "tuple[sp.Basic, ...]"


def written(value: Any, text: Callable[[sp.Basic], str]) -> Any:
    if isinstance(value, sp.Eq):
        return {"lhs": text(value.lhs), "rhs": text(value.rhs)}
    if isinstance(value, sp.Basic):
        return text(value)
    if isinstance(value, Reduction):
        variables = {symbol.name: text(meaning) for symbol, meaning in value.variables.items()}
        return {**written(value.equation, text), "variables": variables}
    if is_dataclass(value):
        parts = ((field, getattr(value, field.name)) for field in fields(value))
        # Relations are text, also an equality among them.
        return {
            f.name: [*map(text, part)] if f.type == _RELATIONS else written(part, text) for f, part in parts
        }
    if isinstance(value, dict):
        return {key: written(item, text) for key, item in value.items()}
    return [written(item, text) for item in value] if isinstance(value, tuple) else value


def read(kind: Any, data: Any, expression: Callable[[str], Any]) -> Any:
    """Raises ValueError, TypeError or KeyError if the data is not of that type."""
    origin, arguments = get_origin(kind), get_args(kind)
    if origin is UnionType:
        return (
            None if data is None else read(next(a for a in arguments if a is not NoneType), data, expression)
        )
    if origin is tuple:
        return tuple(read(arguments[0], item, expression) for item in data)
    if origin is dict:
        if not all(map(is_name, data)):
            raise ValueError("a key is not a name")
        return {key: read(arguments[1], item, expression) for key, item in data.items()}
    if kind is sp.Eq:
        return sp.Eq(expression(data["lhs"]), expression(data["rhs"]), evaluate=False)
    if kind is Reduction:
        variables = read(dict[str, sp.Expr], data["variables"], expression)
        return Reduction(read(sp.Eq, data, expression), {sp.Symbol(k): v for k, v in variables.items()})
    if issubclass(kind, sp.Basic):
        return expression(data)
    if is_dataclass(kind):
        build: Any = kind
        return build(**{name: read(hint, data[name], expression) for name, hint in _hints(build).items()})
    if not isinstance(data, kind):
        raise TypeError(f"{data!r} is not of type {kind.__name__}")
    return data
