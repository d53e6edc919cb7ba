"""Expressions as text that reads back, and the reader for that text. Neither evaluates anything."""

import ast
import operator
import re
from collections.abc import Callable, Collection, Mapping
from functools import partial
from typing import Any

import sympy as sp
from sympy.core.function import AppliedUndef
from sympy.printing.str import StrPrinter

from ... import limits
from ...errors import InputError
from .expressions import product
from .functions import FUNCTIONS
from .unknown import OpenIntegral, UnknownFunction, unknown_function

_UNKNOWN = "_unknown"


class _Printer(StrPrinter):  # type: ignore[misc,unused-ignore]
    def __init__(self, names: Collection[str], order: str | None = None) -> None:
        super().__init__({"order": order})
        self._names = names

    def _print_ImaginaryUnit(self, expr: sp.Expr) -> str:
        return "sqrt(-1)" if "I" in self._names else "I"

    def _print_Exp1(self, expr: sp.Expr) -> str:
        return "exp(1)"

    def unknown_function(self, expr: UnknownFunction) -> str:
        """Only for the way between processes. A result holds SymPy's own functions."""
        return f"{_UNKNOWN}({expr.stem}, {expr.order}, {self._print(expr.args[0])})"


class _ForReaders(_Printer):
    def __init__(self, names: Collection[str], spellings: Mapping[sp.Symbol, str]) -> None:
        super().__init__(names)
        self._spellings = spellings

    def _print_Symbol(self, expr: sp.Symbol) -> str:
        return self._spellings.get(expr, str(expr.name))

    def unknown_function(self, expr: UnknownFunction) -> str:
        return self._primed(expr.stem, expr.order, expr.args[0])

    def _primed(self, name: str, order: int, argument: sp.Expr) -> str:
        return f"{name}{chr(39) * order}({self._print(argument)})"

    def _print_Derivative(self, expr: sp.Derivative) -> str:
        inner, order = expr.expr, int(expr.derivative_count)
        if isinstance(inner, AppliedUndef):
            return self._primed(inner.name, order, inner.args[0])
        return (self._print(inner) if inner.is_Symbol else f"({self._print(inner)})") + "'" * order

    def _print_Subs(self, expr: sp.Subs) -> str:
        return self._primed(expr.expr.expr.name, int(expr.expr.derivative_count), expr.point[0])

    def _print_Abs(self, expr: sp.Expr) -> str:
        return f"|{self._print(expr.args[0])}|"

    def _print_Pow(self, expr: sp.Expr, rational: bool = False) -> str:
        if expr.exp.is_Integer and expr.exp < -1:
            return f"1/{self._print(1 / expr)}"
        return str(super()._print_Pow(expr, rational))


def to_text(expr: sp.Basic, names: Collection[str] = ("I",)) -> str:
    """SymPy syntax. If I is among the names in use, the imaginary unit is sqrt(-1)."""
    return str(_Printer(names).doprint(expr))


def to_unsorted_text(expr: sp.Basic) -> str:
    """For text that no person reads. Sorting the terms is most of the cost of printing."""
    return str(_Printer(("I",), "none").doprint(expr))


def shown(expr: sp.Basic, names: Collection[str], spellings: Mapping[sp.Symbol, str]) -> str:
    """As a user would type it: with ^ for powers, and the given spellings of symbols."""
    return str(_ForReaders(names, spellings).doprint(expr)).replace("**", "^")


_FUNCTIONS = {
    **FUNCTIONS,
    **{name: getattr(sp, name) for name in ("sqrt", "ln", "Integral", "CRootOf", "Derivative", "Subs")},
    "OpenIntegral": OpenIntegral,
    "Eq": partial(sp.Eq, evaluate=False),
    "Ne": partial(sp.Ne, evaluate=False),
}
_COMPARISONS = {ast.Gt: sp.Gt, ast.GtE: sp.Ge, ast.Lt: sp.Lt, ast.LtE: sp.Le}
_CONNECTIVES: dict[type, Callable[..., Any]] = {ast.BitOr: operator.or_, ast.BitAnd: operator.and_}


def is_name(text: str) -> bool:
    return re.fullmatch(r"[A-Za-z][A-Za-z0-9_]*", text) is not None


def from_text(
    text: str, names: Collection[str] = ("I",), internal: bool = False, functions: Collection[str] = ()
) -> Any:
    """The inverse of `to_text`. Python's parser finds the structure; only arithmetic is let through.

    Only `internal` text may hold our own symbols, whose names start with an underscore. The `functions`
    are the user's unknown ones.
    """
    try:
        tree = ast.parse(text, mode="eval").body
        if not internal and not all(
            is_name(node.id) for node in ast.walk(tree) if isinstance(node, ast.Name)
        ):
            raise SyntaxError
        return _built(tree, [*names, *(f"{name}()" for name in functions)])
    except (SyntaxError, RecursionError, MemoryError, TypeError, ValueError) as error:
        raise InputError(f"{text[:60]!r} is not an expression that paramscan writes") from error


def _built(node: ast.expr, names: Collection[str]) -> Any:
    match node:
        case ast.Constant(value=int(value)):
            return sp.Integer(value)
        case ast.Name(id=name):
            return sp.pi if name == "pi" else sp.I if name == "I" and name not in names else sp.Symbol(name)
        case ast.UnaryOp(op=ast.USub(), operand=operand):
            return -_built(operand, names)
        case ast.BinOp(op=ast.Add() | ast.Sub()):
            terms = []
            while isinstance(node, ast.BinOp) and isinstance(node.op, ast.Add | ast.Sub):
                terms.append(_built(node.right, names) * (1 if isinstance(node.op, ast.Add) else -1))
                node = node.left
            return sp.Add(_built(node, names), *terms)
        case ast.BinOp(op=ast.Mult() | ast.Div()):
            return product(*_factors(node, names, 1))
        case ast.BinOp(op=ast.Pow(), left=left, right=right):
            base, exponent = _built(left, names), _built(right, names)
            if base.is_Rational and exponent.is_Rational:
                limits.check("the size of a power", int(abs(exponent) * len(str(base))), limits.LENGTH)
            return base**exponent
        case ast.BinOp(op=op, left=left, right=right) if type(op) in _CONNECTIVES:
            return _CONNECTIVES[type(op)](_built(left, names), _built(right, names))
        case ast.Compare(left=left, ops=[comparison], comparators=[right]) if (
            type(comparison) in _COMPARISONS
        ):
            return _COMPARISONS[type(comparison)](_built(left, names), _built(right, names))
        case ast.Tuple(elts=items):
            return tuple(_built(item, names) for item in items)
        case ast.Call(func=ast.Name(id=name), args=[argument], keywords=[]) if f"{name}()" in names:
            return sp.Function(name)(_built(argument, names))
        case ast.Call(
            func=ast.Name(id=name), args=[ast.Name(id=stem), ast.Constant(value=int(order)), argument]
        ) if name == _UNKNOWN:
            return unknown_function(stem, order, _built(argument, names))
        case ast.Call(func=ast.Name(id=name), args=arguments, keywords=[]) if name in _FUNCTIONS:
            return _FUNCTIONS[name](*(_built(argument, names) for argument in arguments))
    raise SyntaxError


def _factors(node: ast.expr, names: Collection[str], power: int) -> list[Any]:
    """All factors at once, so that SymPy does not spread a number over the first sum that it meets."""
    if isinstance(node, ast.BinOp) and isinstance(node.op, ast.Mult | ast.Div):
        inner = power if isinstance(node.op, ast.Mult) else -power
        return [*_factors(node.left, names, power), *_factors(node.right, names, inner)]
    if isinstance(node, ast.UnaryOp) and isinstance(node.op, ast.USub):
        return [sp.S.NegativeOne, *_factors(node.operand, names, power)]
    return [_built(node, names) ** power]
