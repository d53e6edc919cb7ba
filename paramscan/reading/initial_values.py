"""Read initial values, such as y(0) = 1 and y'(0) = 0, in any of the notations for equations."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import sympy as sp

from ..algebra.symbolic.text import to_text
from ..errors import InputError
from ..model.equation import Boundary, Dynamics, Equation, Start
from ..values import frozen
from .equations import read_value
from .names import DERIVATIVES, is_function, plain_name
from .notation import DOT, LETTER, normalise
from .pasted import split, unpack

_NAME = rf"(?:[A-Za-z]|{LETTER})[A-Za-z0-9]*?(?:_\{{?\w+?\}}?)??"
_AT = r" ?[(\[](?P<place>(?:[^()\[\]]|[(\[][^()\[\]]*[)\]])+)[)\]]"
_APPLIED = re.compile(rf"(?P<name>{_NAME})(?P<marks>['{DOT}]*|_?d+ot|_[a-z]){_AT}")
_INFINITY = re.compile(r"([-+]?) ?(?:∞|oo|[iI]nf(?:ty|inity)?)")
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
        condition.order > 1 and condition.place.strip().isalpha() and not _INFINITY.fullmatch(condition.place)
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


def given_conditions(initial: Any, equation: Dynamics) -> list[Condition]:
    """From text, a mapping such as SymPy's `ics`, or the place and then the state as numbers."""
    if isinstance(initial, Mapping):
        initial = ", ".join(f"{_key(key)} = {to_text(read_value(v))}" for key, v in initial.items())
    if isinstance(initial, str):
        found = [_conditions_in(part) for part in unpack(initial).parts]
        if all(found):
            return [condition for conditions in found for condition in conditions]
    elif isinstance(initial, Iterable) and len(numbers := list(initial)) == len(equation.variables):
        place, *values = (to_text(read_value(value)) for value in numbers)
        return [
            Condition(name, order, place, value) for (name, order), value in zip(_slots(equation), values)
        ]
    names = [name + "'" * order for name, order in _slots(equation)]
    text = ", ".join(f"{name}(0) = {int(not place)}" for place, name in enumerate(names))
    raise InputError(
        f'initial values are text such as "{text}", or {len(names) + 1} numbers: '
        f"{equation.independent}, {', '.join(names)}"
    )


def _key(key: Any) -> str:
    if isinstance(key, sp.Subs) and isinstance(key.expr, sp.Derivative):
        marks = "'" * int(key.expr.derivative_count)
        return f"{key.expr.expr.func}{marks}({to_text(read_value(key.point[0]))})"
    return str(key)


def _slots(equation: Dynamics) -> list[tuple[str, int]]:
    """Each variable of the state, as an unknown and an order."""
    pairs = (equation.primes.get(variable, (variable, 0)) for variable in equation.variables[1:])
    return [(unknown.name, order) for unknown, order in pairs]


def start_of(
    conditions: Sequence[Condition], equation: Dynamics, values: Mapping[str, sp.Expr]
) -> tuple[Start | None, Boundary | None, list[str]]:
    """The initial values or the conditions at infinity, and notes on those that are missing or not used."""
    given, slots = _values_given(conditions, equation, values), _slots(equation)
    places = list(dict.fromkeys(place for place, _ in given))
    if any(place.is_infinite for place in places):
        if not isinstance(equation, Equation):
            return None, None, ["the conditions are not used: one of them is at infinity"]
        limits = tuple((int(sp.sign(p)), v) for (p, slot), v in given.items() if p.is_infinite and not slot)
        finite = tuple((p, slot, value) for (p, slot), value in given.items() if not p.is_infinite)
        is_at_rest = all(value == 0 for (p, slot), value in given.items() if p.is_infinite and slot)
        return None, Boundary(limits if is_at_rest else (), finite), []
    if len(places) != 1:
        if len(given) > len(slots):
            raise InputError(f"there are {len(given)} conditions, and the equations take only {len(slots)}")
        return (
            None,
            None,
            ["the conditions are not used: initial values are given at one place"] * bool(places),
        )
    taken = {symbol for value in (*places, *given.values()) for symbol in value.free_symbols}
    missing = [slot for slot in range(len(slots)) if (places[0], slot) not in given]
    free = {s: equation.unused_symbol(f"C{n}", f"K{n}", also=taken) for n, s in enumerate(missing, 1)}
    names = [equation.shown(equation.variables[1 + slot]) for slot in missing]
    listed = ", ".join(f"{name}({to_text(places[0])}) = {free[slot]}" for name, slot in zip(names, missing))
    state = tuple(given.get((places[0], slot), free.get(slot)) for slot in range(len(slots)))
    return (
        Start(places[0], state),
        None,
        [f"some initial values are not given, and are left as constants: {listed}"] * bool(missing),
    )


def _values_given(
    conditions: Sequence[Condition], equation: Dynamics, values: Mapping[str, sp.Expr]
) -> dict[tuple[sp.Expr, int], sp.Expr]:
    """By their place and their slot in the state."""
    slots, fixed = _slots(equation), {sp.Symbol(name): value for name, value in values.items()}
    given: dict[tuple[sp.Expr, int], sp.Expr] = {}
    for condition in conditions:
        typed, slot = (
            condition.name + "'" * condition.order,
            (plain_name(condition.name, "an initial value"), condition.order),
        )
        if slot not in slots:
            names = [name + "'" * order for name, order in slots]
            listed = " and ".join(filter(None, [", ".join(names[:-1]), names[-1]]))
            raise InputError(f"initial values are for {listed}, not for {typed}")
        end = _INFINITY.fullmatch(condition.place.strip())
        place = sp.oo * (-1 if end[1] == "-" else 1) if end else read_value(condition.place).xreplace(fixed)
        value = read_value(condition.value).xreplace(fixed)
        if sp.Tuple(place, value).has(*equation.variables, sp.I):
            raise InputError(
                "an initial value must be a real constant, and cannot hold a variable of the equation"
            )
        if given.setdefault((place, slots.index(slot)), value) != value:
            raise InputError(f"two different initial values are given for {typed} at {to_text(place)}")
    return given
