"""Read initial values, such as y(0) = 1 and y'(0) = 0, in any of the notations for equations."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from typing import Any

import sympy as sp

from ..algebra.symbolic.text import to_text
from ..errors import InputError
from ..model.equation import Equation, Start
from ..values import frozen
from .equations import read_value
from .names import DERIVATIVES, is_function, plain_name
from .notation import DOT, LETTER, normalise
from .pasted import split, unpack

_NAME = rf"(?:[A-Za-z]|{LETTER})[A-Za-z0-9]*?(?:_\{{?\w+?\}}?)??"
_AT = r" ?[(\[](?P<place>(?:[^()\[\]]|[(\[][^()\[\]]*[)\]])+)[)\]]"
_APPLIED = re.compile(rf"(?P<name>{_NAME})(?P<marks>['{DOT}]*|_?d+ot|_[a-z]){_AT}")
_SUBSTITUTED = re.compile(r"(?P<of>.+)\.subs\( ?\{? ?\w+ ?[,:] ?(?P<place>.+?) ?\}? ?\)")


@frozen
class Condition:
    """The derivative of this order of `name` has `value` at `place`."""

    name: str
    order: int
    place: str
    value: str


def separated(parts: Sequence[str]) -> tuple[list[str], list[Condition]]:
    """The equations and the conditions. Text that stands alone is an equation, whatever it looks like."""
    found = {part: _conditions_in(part) if len(parts) > 1 else [] for part in parts}
    # y''(x) = 1 has the form of a condition, but holds at every x.
    equations = [part for part in parts if not found[part] or _is_at_a_name(found[part][0])]
    return equations, [condition for part in parts if part not in equations for condition in found[part]]


def _is_at_a_name(condition: Condition) -> bool:
    return condition.place.strip() in ("x", "t") or (
        condition.order > 1 and condition.place.strip().isalpha()
    )


def _conditions_in(part: str) -> list[Condition]:
    """Empty unless the text gives values at one place to some functions, as y(0) = y'(0) = 0 does."""
    text = normalise(part).text.strip()
    text = re.sub(r"^Eq ?\((.*)\)$", lambda match: "=".join(split(match[1], ",")), text)
    *sides, value = split(text, "[=:]") or [""]
    heads = [_head(side.strip()) for side in sides]
    return [Condition(*head, value.strip()) for head in heads if head] if all(heads) else []


def _head(side: str) -> tuple[str, int, str] | None:
    if match := _SUBSTITUTED.fullmatch(side):
        name = re.search(rf"(?!diff|Derivative)\b({_NAME})\b", match["of"])
        return (name[1], len(re.findall("diff|Derivative", match["of"])), match["place"]) if name else None
    if (match := _APPLIED.fullmatch(re.sub(r"^D(?=[a-z]\()(\w)", r"\1'", side))) is None:
        return None
    marks = match["marks"]
    if match["name"] in DERIVATIVES or is_function(match["name"]):
        return None
    return match["name"], marks.count("d") if marks.endswith("ot") else len(marks.lstrip("_")), match["place"]


def given_conditions(initial: Any, equation: Equation) -> list[Condition]:
    """From text, a mapping such as SymPy's `ics`, or the three numbers (x₀, y₀, y₀')."""
    if isinstance(initial, Mapping):
        initial = ", ".join(f"{_key(key, equation)} = {to_text(read_value(v))}" for key, v in initial.items())
    if isinstance(initial, str):
        found = [_conditions_in(part) for part in unpack(initial).parts]
        if all(found):
            return [condition for conditions in found for condition in conditions]
    elif isinstance(initial, Sequence) and len(initial) == 3:
        place, *values = (to_text(read_value(value)) for value in initial)
        return [Condition(equation.dependent.name, order, place, value) for order, value in enumerate(values)]
    y = equation.dependent
    raise InputError(
        f'initial values are text such as "{y}(0) = 1, {y}\'(0) = 0", or three numbers such as (0, 1, 0)'
    )


def _key(key: Any, equation: Equation) -> str:
    if isinstance(key, sp.Subs):
        return f"{equation.dependent}'({to_text(read_value(key.point[0]))})"
    return str(key)


def start_of(
    conditions: Sequence[Condition], equation: Equation, values: Mapping[str, sp.Expr]
) -> tuple[Start | None, list[str]]:
    """The initial values, or a note on why these conditions are none."""
    if not conditions:
        return None, []
    y, fixed = equation.dependent, {sp.Symbol(name): value for name, value in values.items()}
    given: dict[tuple[sp.Expr, int], sp.Expr] = {}
    for condition in conditions:
        if plain_name(condition.name, "an initial value") != y.name or condition.order > 1:
            marks = "'" * condition.order
            raise InputError(f"initial values are for {y} and {y}', not for {condition.name}{marks}")
        place, value = (read_value(text).xreplace(fixed) for text in (condition.place, condition.value))
        if sp.Tuple(place, value).has(*equation.variables, sp.I):
            raise InputError(
                "an initial value must be a real constant, and cannot hold a variable of the equation"
            )
        if given.setdefault((place, condition.order), value) != value:
            raise InputError(f"two different initial values are given at {to_text(place)}")
    places = {place for place, _ in given}
    if len(places) > 1 or len(given) < 2:
        return None, [f"the conditions are not used: a particular solution needs {y} and {y}' at one place"]
    place = places.pop()
    return Start(place, given[place, 0], given[place, 1]), []
