"""Check what the user asked for, before any work starts."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any

import sympy as sp

from .. import limits
from ..algebra.symbolic.expressions import simplified
from ..algebra.symbolic.text import to_text
from ..algebra.symbolic.unknown import with_known
from ..errors import InputError
from ..model.equation import Boundary, Equation, Start, VectorField
from ..model.family import Assumption, Family, rationalise
from ..values import frozen
from .equations import check_known, read_quantity, read_relations, read_value
from .initial_values import Condition, given_conditions, separated, start_of
from .known_functions import read_known, split_key
from .names import canonical, plain_name
from .notation import normalise
from .pasted import unpack
from .syntax import tokenise
from .systems import read_dynamics

_RELATIONS = {">": sp.Gt, ">=": sp.Ge, "<": sp.Lt, "<=": sp.Le}


@frozen
class Request:
    """`constants` are the names that a quantity adds to the equation's parameters."""

    equation: Equation | VectorField
    family: Family
    nonzero: tuple[sp.Expr, ...]
    assumptions: tuple[sp.Basic, ...]
    fixed: dict[str, sp.Expr]
    notes: tuple[str, ...]
    constants: tuple[sp.Symbol, ...] = ()
    start: Start | None = None
    boundary: Boundary | None = None


def read_request(
    source: str | sp.Basic | Sequence[str | sp.Basic],
    nonzero: Any,
    assume: Any,
    fixed: Mapping[Any, Any] | None,
    independent: Any,
    dependent: Any,
    quantity: str | sp.Expr | None = None,
    initial: Any = None,
    positive: bool = False,
    pairs: Any = (),
) -> Request:
    sources, conditions, assigned, variable = _unpacked(source)
    independent = independent or variable
    keys = {split_key(key, "--set"): value for key, value in (fixed or {}).items()}
    values = {name: read_value(value) for (name, argument), value in keys.items() if argument is None}
    values = _with_assigned(values, assigned, " + ".join(map(str, sources)))
    if circular := sorted(
        s.name for value in values.values() for s in value.free_symbols if s.name in values
    ):
        raise InputError(f"--set gives a value in terms of {circular[0]}, which is itself set")
    nonzero, assume = _items(nonzero), _with_shared_bounds(_items(assume))
    named = {
        str(s)
        for text in (*nonzero, *assume)
        for side in read_relations(text, values)[0]
        for s in side.free_symbols
    }
    equation, notes = read_dynamics(
        sources, values, independent and str(independent), dependent and str(dependent), named, _pairs(pairs)
    )
    known = read_known(fixed or {}, equation, "--set")
    values = {name: value for name, value in values.items() if name not in known}
    equation = _with_known_functions(equation, known) if known else equation
    if initial is not None and conditions:
        raise InputError("initial values are given twice: in the text, and as an argument")
    given = conditions if initial is None else given_conditions(initial, equation)
    start, boundary, unused = start_of(given, equation, {**_with_assigned({}, assigned, None), **values})
    for name, value in values.items():
        if value.has(*equation.variables):
            raise InputError(f"the value of {name} holds a variable of the equation")
    conserved = None if quantity is None else with_known(read_quantity(quantity, equation, values), known)
    own = set() if conserved is None else conserved.free_symbols - {*equation.variables, *equation.parameters}
    constants = tuple(sorted(own, key=lambda symbol: symbol.name))
    wider = replace(equation, parameters=(*equation.parameters, *constants))
    limits.check("the number of parameters", len(wider.parameters), limits.PARAMETERS)

    names = [symbol.name for symbol in wider.parameters]
    excluded, relations = [], []
    for text in nonzero:
        (expr, *others), _ = read_relations(text, values)
        if others:
            raise InputError(f"--nonzero takes names or expressions, not {text!r}")
        check_known(sorted(map(str, expr.free_symbols)), names, "--nonzero")
        excluded.append(expr)
    for text in assume:
        sides, signs = read_relations(text, values)
        check_known(sorted(str(s) for side in sides for s in side.free_symbols), names, "--assume")
        if not signs or "=" in signs:
            raise InputError(
                f"--assume takes an inequality such as 'c > 0', not {text!r}; --set fixes a value"
            )
        for left, sign, right in zip(sides, signs, sides[1:]):
            if sign == "!=":
                excluded.append(left - right)
            elif (left - right).has(sp.I) or (relation := _RELATIONS[sign](left, right)) is sp.false:
                raise InputError(f"the assumption {text!r} cannot hold")
            elif relation is not sp.true:
                relations.append(relation)
    relations += [bound for p in equation.parameters if positive and (bound := sp.Gt(p, 0)) not in relations]
    if any(simplified(expr) == 0 for expr in excluded):
        raise InputError("a quantity in --nonzero is zero")
    excluded = list(dict.fromkeys(expr for expr in excluded if expr.free_symbols))
    assumptions = [Assumption(expr, "!=") for expr in excluded]
    assumptions += [Assumption(r.gts - r.lts, ">" if r.rel_op in "<>" else ">=") for r in relations]
    family = rationalise(wider, assumptions, conserved)
    return Request(
        equation,
        family,
        tuple(excluded),
        tuple(relations),
        values | {name: law.expr for name, law in known.items()},
        (*notes, *unused),
        constants,
        start,
        boundary,
    )


def _with_known_functions(
    equation: Equation | VectorField, known: Mapping[str, sp.Lambda]
) -> Equation | VectorField:
    equation = equation.mapped(lambda expr: with_known(expr, known))
    if sp.Tuple(*equation.speeds).has(sp.zoo, sp.nan):
        raise InputError("with these functions the equation divides by zero")
    return equation


def _unpacked(source: Any) -> tuple[list[Any], list[Condition], dict[str, str], str | None]:
    """The equations, their conditions, and a pasted program's values and independent variable."""
    sources = list(source) if isinstance(source, list | tuple) else [source]
    if not sources:
        raise InputError("the list of equations is empty")
    if not all(isinstance(item, str) for item in sources):
        return sources, [], {}, None
    pasted = unpack("; ".join(sources))
    equations, conditions = separated(pasted.parts)
    if not equations:
        raise InputError("the text holds only conditions, and no equation")
    return equations, conditions, pasted.values, pasted.independent


def _with_assigned(
    values: dict[str, sp.Expr], assigned: dict[str, str], text: str | None
) -> dict[str, sp.Expr]:
    """With the program's values for the names that the text uses, unless --set overrides them."""
    known: dict[sp.Expr, sp.Expr] = {sp.Symbol(name): value for name, value in values.items()}
    tokens = (
        set() if text is None or not assigned else {canonical(token) for token in tokenise(normalise(text))}
    )
    for typed, value in assigned.items():
        if (name := plain_name(typed, "an assignment")) not in values:
            known[sp.Symbol(name)] = read_value(value).xreplace(known)
    return {s.name: v for s, v in known.items() if text is None or s.name in values or s.name in tokens}


def _items(given: Any) -> list[str]:
    """One text, a comma-separated list, or several of either."""
    several = isinstance(given, Iterable) and not isinstance(given, str)
    texts = [
        to_text(item) if isinstance(item, sp.Basic) else str(item) for item in (given if several else [given])
    ]
    parts = [] if given is None else [part.strip() for text in texts for part in re.split("[,;]", text)]
    # A space between plain names separates them too: it is never meant as their product.
    return [word for part in parts for word in (part.split() if re.fullmatch(r"[\w ]*", part) else [part])]


def _with_shared_bounds(items: list[str]) -> list[str]:
    """As in a paper, "a, b > 0" and "0 < a, b < 1" bound both names."""
    found, waiting, low = list[str](), list[str](), ""
    for item in items:
        first, *rest = re.split(r"(?=[<>≤≥≠]|!=|\\[lgn]eq?\b)", item, maxsplit=1)
        opening = re.fullmatch(r"(\s*-?[\d./]+\s*[<>]=?)([^<>=]+)", item)
        if opening or not rest:
            low, waiting = opening[1] if opening else low, [*waiting, opening[2] if opening else item]
            continue
        if not rest[0].strip() or first.strip()[:1].isdigit():
            found, waiting, low = [*found, *(low + name for name in waiting), item], [], ""
        else:
            found, waiting, low = [*found, *(low + name + rest[0] for name in (*waiting, first))], [], ""
    return [*found, *(low + name for name in waiting)]


def _pairs(given: Any) -> dict[str, str]:
    """Each coordinate with its momentum, from a mapping or from text such as "theta:J, phi:K"."""
    items = given.items() if isinstance(given, Mapping) else [item.split(":") for item in _items(given)]
    if any(len(item) != 2 for item in items):
        raise InputError('--pairs takes each coordinate with its momentum, as in "theta:J, phi:K"')
    return {plain_name(str(q), "--pairs"): plain_name(str(p), "--pairs") for q, p in items}


def check_degree(degree: Any) -> int:
    if isinstance(degree, bool) or not hasattr(degree, "__index__") or degree < 0:
        raise InputError(f"the degree must be a whole number from 0 up, not {degree!r}")
    limits.check("the degree", int(degree), limits.SEARCH_DEGREE)
    return int(degree)
