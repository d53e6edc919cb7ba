"""A known function in place of an unknown one, as --set "g(t) = t^2" gives it."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from typing import Any

import sympy as sp
from sympy.core.function import AppliedUndef

from ..algebra.symbolic.unknown import in_engine, unknown_functions
from ..errors import InputError
from ..model.equation import Dynamics
from ..model.size import check_size
from .equations import read_value
from .interpreter import Interpreter
from .names import canonical, plain_name
from .notation import normalise
from .syntax import parse, tokenise


def split_key(key: Any, role: str) -> tuple[str, str | None]:
    """The name of "g(t)" or of "g", with the argument if there is one."""
    match = re.fullmatch(r"\s*([^()\[\]]+)[(\[]([^()\[\]]+)[)\]]\s*", str(key))
    name, argument = match.groups() if match else (str(key), None)
    return plain_name(name, role), argument and plain_name(argument, role)


def read_known(given: Mapping[Any, Any], equation: Dynamics, role: str) -> dict[str, sp.Lambda]:
    """Those of the given values that are for functions. Each is in the function's own variable."""
    functions: Sequence[AppliedUndef] = equation.functions
    known = {}
    for key, value in given.items():
        name, stated = split_key(key, role)
        if own := next((f.args[0] for f in functions if f.name == name), None):
            variable = sp.Symbol(stated) if stated else own
            body = _body(value, variable)
            if body.has(*({*equation.variables} - {variable})) or name in map(str, body.free_symbols):
                raise InputError(f"the value of {name} may hold {variable} and parameters, but nothing else")
            known[name] = sp.Lambda(own, body.xreplace({variable: own}))
        elif stated:
            listed = f"the functions are {', '.join(map(str, functions))}" if functions else "there is none"
            raise InputError(
                f"{role} names {key}, which is not an unknown function of the equation: {listed}"
            )
    for function in unknown_functions(sp.Tuple(*(law.expr for law in known.values()))):
        if function.stem in known:
            raise InputError(f"{role} gives a value in terms of {function.stem}, which is itself set")
    return known


def _body(value: Any, variable: sp.Symbol) -> sp.Expr:
    if isinstance(value, sp.Lambda):
        value = value(variable)
    if not isinstance(value, str):
        expr = read_value(value)
        return in_engine(
            expr.xreplace({s: sp.Symbol(plain_name(s.name, "a symbol")) for s in expr.free_symbols})
        )
    text = normalise(value)
    tokens = [token.update(value=canonical(token)) for token in tokenise(text)]
    sides, relations = Interpreter(text, variable).sides(parse(text, tokens))
    if relations:
        raise InputError(f"{value!r} is not a value")
    return check_size(sides[0])
