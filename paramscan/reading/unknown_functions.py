"""Tell a differentiated function that has no equation, as V in x″ = −V′(x), from an unknown."""

from __future__ import annotations

import re
from collections.abc import Collection, Sequence

from .notation import SPELLED
from .syntax import Token

FUNCTION = "FUNCTION_NAME"
FUNCTION_LETTERS = set("fghFGHUV")


def is_short(name: str) -> bool:
    """A Latin or Greek letter, with any index."""
    return bool(re.fullmatch(rf"(?:{'|'.join(SPELLED)}|[A-Za-z])\d*(?:_\w+)?", name))


def argument_of(tokens: Sequence[Token], place: int) -> str | None:
    """The x of f(x), f′(x), f²(x) and f(x(t)), if the name at this place has one."""
    kinds = " ".join(token.type.rpartition("_")[2] for token in tokens[place + 1 : place + 12])
    match = re.match(
        r"((?:PRIME )?(?:POWER (?:NUMBER|OPEN NUMBER CLOSE) )?(?:OPEN )+)NAME (?:OPEN NAME CLOSE )?CLOSE",
        kinds,
    )
    return match and str(tokens[place + 1 + len(match[1].split())])


def _variable_of(tokens: Sequence[Token], place: int) -> str | None:
    """Its argument, or else the variable of an operator d/dx that acts on it."""
    before = tokens[place - 1] if place else tokens[place]
    return argument_of(tokens, place) or (before[1:].partition(",")[0] if before.type == "OPERATOR" else None)


def _order(tokens: Sequence[Token], place: int) -> int:
    """How often the name at this place is differentiated, near enough to tell the highest."""
    near = tokens[max(place - 1, 0) : place + 2]
    marks = [len(t) if t.type == "PRIME" else int(t[-2]) for t in near if t.type in ("PRIME", "OPERATOR")]
    call = re.match(r"[^,]*?(?:diff\(|,)([^)]*)", "".join(tokens[place : place + 14]))
    listed = call[1].strip("(").split(",") if call and not marks else []
    return max([*marks, int(listed[-1]) if listed and listed[-1].isdigit() else len(listed)])


def with_marked_functions(
    lines: list[list[Token]], differentiated: Collection[str], unknowns: Collection[str], count: int | None
) -> list[list[Token]]:
    """Marks each differentiated name that is no unknown, and gives it its argument wherever that is left out.

    Either the `unknowns` are given, or there are `count` of them, or neither is known.
    """
    places = {
        name: [(line, place) for line in lines for place, token in enumerate(line) if token == name]
        for name in differentiated
    }
    moving = {*unknowns} or {*differentiated, *(name[-1] for name in differentiated if not is_short(name))}
    functions = {
        name: variable
        for name in differentiated
        for variable in [_variable_of(*place) for place in places[name]]
        if variable is not None and variable in moving - {name} and name not in unknowns and is_short(name)
    }
    rest = [name for name in differentiated if name not in functions]
    applied = {n: a for n in rest for place in places[n] if is_short(n) and (a := argument_of(*place))}

    def likelihood(name: str) -> tuple[int, bool, bool]:
        return (
            max(_order(*place) for place in places[name]),
            name not in applied,
            name not in FUNCTION_LETTERS,
        )

    if unknowns:
        surplus = [name for name in rest if name not in unknowns]
    elif count is None:
        surplus = [name for name in rest if len(applied) < len(rest) or name in FUNCTION_LETTERS]
    else:
        rest.sort(
            key=lambda name: (name not in applied and bool(set(name) - FUNCTION_LETTERS), likelihood(name))
        )
        is_clear = len(rest) > count and likelihood(rest[-count]) != likelihood(rest[-count - 1])
        surplus = rest[:-count] if is_clear else []
    functions |= {name: applied[name] for name in surplus if name in applied}
    return [_marked(line, functions) for line in lines]


def _marked(tokens: list[Token], functions: dict[str, str]) -> list[Token]:
    found, pending = list[Token](), list[Token]()
    for place, token in enumerate(tokens):
        if token.type != "PRIME":
            found, pending = [*found, *pending], []
        is_function = token.type.endswith("NAME") and token in functions
        found.append(token.update(FUNCTION) if is_function else token)
        if is_function and argument_of(tokens, place) is None and not _opens(tokens, place):
            inside = (("OPEN", "("), ("WHOLE_NAME", functions[token]), ("CLOSE", ")"))
            pending = [Token(kind, value, token.end_pos, token.end_pos) for kind, value in inside]
    return [*found, *pending]


def _opens(tokens: Sequence[Token], place: int) -> bool:
    following = [token.type for token in tokens[place + 1 : place + 3] if token.type != "PRIME"]
    return following[:1] == ["OPEN"] and "PRIME" not in following
