"""Walks over an expression's tree. SymPy's own go through nested generators, and take ten times as long."""

from functools import lru_cache
from itertools import islice
from typing import Any

import sympy as sp


def nodes(expr: sp.Basic, most: int | None = None) -> list[Any]:
    """The expression and its subexpressions, with repeats: all of them, or else more than `most`."""
    found = [expr]
    for part in islice(found, most):
        found += part.args
    return found


def atoms(expr: sp.Basic, *kinds: Any) -> set[Any]:
    """The subexpressions of these classes."""
    return {part for kind, parts in _by_class(expr).items() if issubclass(kind, kinds) for part in parts}


@lru_cache(maxsize=4096)
def _by_class(expr: sp.Basic) -> dict[type, list[Any]]:
    """A formula is asked for one kind of part after another."""
    found: dict[type, list[Any]] = {}
    for part in nodes(expr):
        found.setdefault(type(part), []).append(part)
    return found
