"""Task arguments and results as JSON text: the same for equal values, and safe to read back.

The text is a task's identity, its form on the way to a worker, and its saved result.
"""

import dataclasses
import json
import sys
from typing import Any

import sympy as sp
from flint import fmpq

from ..algebra.functions import FUNCTIONS
from ..algebra.polynomials import Poly, ring_of

_PACKAGE = __name__.partition(".")[0]
_CONSTANTS = {"I": sp.I, "pi": sp.pi, "E": sp.E}
_OPERATORS = "Add Mul Pow Equality GreaterThan LessThan StrictGreaterThan StrictLessThan"
_HEADS = {**FUNCTIONS, **{name: getattr(sp, name) for name in _OPERATORS.split()}}
_CONTAINERS = {"Integral": sp.Integral, "Tuple": sp.Tuple, "TupleArg": sp.Tuple, "And": sp.And, "Or": sp.Or}


def encode(value: Any) -> str:
    return json.dumps(_plain(value), separators=(",", ":"))


def decode(text: str) -> Any:
    """Raises ValueError if the text is not what `encode` writes."""
    try:
        return _built(json.loads(text))
    except (KeyError, IndexError, TypeError, AttributeError) as error:
        raise ValueError("not an encoded value") from error


def _plain(value: Any) -> Any:
    if value is None or isinstance(value, bool | int | str):
        return value
    if isinstance(value, Poly):
        return ["poly", " ".join(value.context().names()), str(value)]
    if isinstance(value, fmpq):
        return ["fmpq", int(value.p), int(value.q)]
    if isinstance(value, sp.Basic):
        return _expression(value)
    if isinstance(value, list | tuple):
        return ["list" if isinstance(value, list) else "tuple", *map(_plain, value)]
    if isinstance(value, dict):
        return ["dict", *([_plain(key), _plain(item)] for key, item in value.items())]
    kind, fields = type(value), dataclasses.fields(value)
    return ["record", kind.__module__, kind.__name__, *(_plain(getattr(value, f.name)) for f in fields)]


def _expression(expr: sp.Basic) -> list[Any]:
    if expr.is_Rational:
        return ["number", int(expr.p), int(expr.q)]
    if expr.is_Symbol:
        return ["symbol", expr.name]
    if expr in _CONSTANTS.values():
        return ["constant", str(expr)]
    if isinstance(expr, sp.CRootOf):
        return ["root", _expression(expr.expr), int(expr.index)]
    return [type(expr).__name__, *map(_expression, expr.args)]


def _built(data: Any) -> Any:
    match data:
        case ["poly", names, text]:
            return Poly(text, ring_of(names.split()))
        case ["fmpq", top, bottom]:
            return fmpq(int(top), int(bottom))
        case ["number", top, bottom]:
            return sp.Rational(int(top), int(bottom))
        case ["symbol", name]:
            return sp.Symbol(name)
        case ["constant", name]:
            return _CONSTANTS[name]
        case ["root", poly, index]:
            return sp.CRootOf(_basic(poly), int(index))
        case ["list", *items]:
            return [*map(_built, items)]
        case ["tuple", *items]:
            return tuple(map(_built, items))
        case ["dict", *pairs]:
            return {_built(key): _built(item) for key, item in pairs}
        case ["record", module, name, *fields]:
            kind = getattr(sys.modules[module], name)
            if not (
                isinstance(kind, type)
                and dataclasses.is_dataclass(kind)
                and kind.__module__.startswith(_PACKAGE)
            ):
                raise TypeError
            return kind(*map(_built, fields))
        case [head, *arguments] if head in _CONTAINERS:
            return _CONTAINERS[head](*map(_basic, arguments))
        case [head, *arguments]:
            return _HEADS[head](*map(_basic, arguments), evaluate=False)
    return data


def _basic(data: Any) -> sp.Basic:
    """SymPy would evaluate a string that it was given as an argument."""
    value = _built(data)
    if not isinstance(value, sp.Basic):
        raise TypeError
    return value
