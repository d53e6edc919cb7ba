"""Walks over an expression's tree. SymPy's own go through nested generators, and take ten times as long."""

from typing import Any

import sympy as sp


def nodes(expr: sp.Basic) -> list[Any]:
    """The expression and all its subexpressions, with repeats."""
    found = [expr]
    for part in found:
        found += part.args
    return found


def atoms(expr: sp.Basic, *kinds: Any) -> set[Any]:
    """The subexpressions of these classes."""
    return {part for part in nodes(expr) if isinstance(part, kinds)}
