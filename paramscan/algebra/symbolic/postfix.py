"""An expression's tree as text, for the way between processes.

Reading it rebuilds each node as it was. A reader's text would have SymPy simplify everything a second time.
Each word is a leaf, or a head with the number of its arguments, which come before it.
"""

from functools import lru_cache
from typing import Any

import sympy as sp

from .functions import FUNCTIONS
from .text import from_text, to_unsorted_text

_HEADS: dict[str, Any] = {
    "+": sp.Add,
    "*": sp.Mul,
    "^": sp.Pow,
    **{name: head for name, head in FUNCTIONS.items() if head is not sp.hyper},
}
_NAMES = {head: name for name, head in _HEADS.items()}


@lru_cache(maxsize=20_000)
def to_postfix(expr: sp.Basic) -> str:
    if expr.is_Rational:
        return f"#{expr.p}/{expr.q}"
    if type(expr) is sp.Symbol:
        return f"${expr.name}"
    if (name := _NAMES.get(type(expr))) is not None:
        return ";".join([*map(to_postfix, expr.args), f"{name}:{len(expr.args)}"])
    return f"={to_unsorted_text(expr)}"


def from_postfix(text: str) -> Any:
    stack: list[Any] = []
    for word in text.split(";"):
        if word[0] in "#$=":
            stack.append(_leaf(word))
        else:
            name, _, count = word.partition(":")
            stack[-int(count) :] = [_node(name, *stack[-int(count) :])]
    (expr,) = stack
    return expr


@lru_cache(maxsize=4096)
def _leaf(word: str) -> Any:
    if word[0] == "#":
        return sp.Rational(*map(int, word[1:].split("/")))
    return sp.Symbol(word[1:]) if word[0] == "$" else from_text(word[1:], internal=True)


@lru_cache(maxsize=20_000)
def _node(name: str, *arguments: Any) -> Any:
    return _HEADS[name](*arguments, evaluate=False)
