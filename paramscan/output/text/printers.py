"""LaTeX and MathML as in a paper: an exponential is a factor with a one-line exponent, and no bracket
stands over a mere number.
"""

from __future__ import annotations

from typing import Any

import sympy as sp
from sympy.core.function import AppliedUndef
from sympy.printing.latex import LatexPrinter
from sympy.printing.mathml import MathMLPresentationPrinter

from ...algebra.symbolic.elliptic import Elliptic, weierstrass_p, weierstrass_p_prime
from ...algebra.symbolic.expressions import product


def _exponentials_apart(expr: sp.Expr) -> tuple[sp.Expr, sp.Expr | None]:
    exponents = [factor.args[0] for factor in expr.args if isinstance(factor, sp.exp)]
    rest = product(*(factor for factor in expr.args if not isinstance(factor, sp.exp)))
    return rest, sp.exp(sp.Add(*exponents)) if exponents else None


def _fraction_apart(expr: sp.Expr) -> tuple[sp.Rational, sp.Expr] | None:
    """½·(x + y)² for (x + y)²/2."""
    number, *others = expr.args
    powers = [factor.as_base_exp() for factor in others]
    if not number.is_Rational or number.is_Integer or any(power.is_negative for _, power in powers):
        return None
    has_bracket = any(base.is_Add and power != sp.S.Half for base, power in powers)
    return (number, product(*others)) if has_bracket else None


class Latex(LatexPrinter):  # type: ignore[misc,unused-ignore]
    def _print_Mul(self, expr: sp.Expr) -> str:
        rest, exponential = _exponentials_apart(expr)
        if exponential is None:
            if self._settings["fold_short_frac"] or (parts := _fraction_apart(expr)) is None:
                return str(super()._print_Mul(expr))
            number, body = map(self._print, parts)
            return f"{number} {self._add_parens(body) if parts[1].is_Add else body}"
        weight = {1: "", -1: "- "}.get(rest)
        if weight is None:
            weight = (self._add_parens(self._print(rest)) if rest.is_Add else self._print(rest)) + r" \, "
        return weight + str(self._print(exponential))

    def _print_AppliedUndef(self, expr: AppliedUndef, exp: str | None = None, order: int = 0) -> str:
        name = self._print(sp.Symbol(expr.name)) + "'" * order
        body = f"{name}({self._print(expr.args[0])})"
        return body if exp is None else f"{body}^{{{exp}}}"

    def _print_Function(self, expr: sp.Expr, exp: str | None = None) -> str:
        if isinstance(expr, AppliedUndef):
            return self._print_AppliedUndef(expr, exp)
        return str(super()._print_Function(expr, exp))

    def _print_Derivative(self, expr: sp.Derivative) -> str:
        inner, order = expr.expr, int(expr.derivative_count)
        if isinstance(inner, AppliedUndef):
            return self._print_AppliedUndef(inner, None, order)
        body = self._print(inner) if inner.is_Symbol else self._add_parens(self._print(inner))
        return "{" + str(body) + "'" * order + "}"

    def _print_Subs(self, expr: sp.Subs) -> str:
        return self._print_AppliedUndef(
            expr.expr.expr.func(*expr.point), None, int(expr.expr.derivative_count)
        )

    def _on_one_line(self) -> Latex:
        return Latex({"symbol_names": self._settings["symbol_names"], "fold_short_frac": True})

    def _print_ExpBase(self, expr: sp.Expr, exp: str | None = None) -> str:
        flat = self._on_one_line()
        return str(self._do_exponent(f"e^{{{flat._print(expr.args[0])}}}", exp))

    def _print_Pow(self, expr: sp.Expr) -> str:
        if (
            isinstance(expr.base, AppliedUndef | sp.Derivative)
            and abs(expr.exp) != sp.S.Half
            and not expr.exp.is_negative
        ):
            return f"{self._print(expr.base)}^{{{self._on_one_line()._print(expr.exp)}}}"
        if expr.exp.is_Rational or isinstance(expr.base, sp.Function) and not isinstance(expr.base, sp.Abs):
            return str(super()._print_Pow(expr))
        flat = self._on_one_line()
        base = self._print(expr.base)
        if not isinstance(expr.base, sp.Symbol | sp.Abs):
            base = self._add_parens(base)
        return f"{{{base}}}^{{{flat._print(expr.exp)}}}"


class MathML(MathMLPresentationPrinter):  # type: ignore[misc,unused-ignore]
    def _element(self, tag: str, *children: Any) -> Any:
        node = self.dom.createElement(tag)
        for child in children:
            node.appendChild(self.dom.createTextNode(child) if isinstance(child, str) else child)
        return node

    def _bracketed(self, *children: Any) -> Any:
        return self._element("mrow", self._element("mo", "("), *children, self._element("mo", ")"))

    def _print_Mul(self, expr: sp.Expr) -> Any:
        rest, exponential = _exponentials_apart(expr)
        if exponential is None:
            if self._settings["fold_short_frac"] or (parts := _fraction_apart(expr)) is None:
                return super()._print_Mul(expr)
            number, body = map(self._print, parts)
            return self._element("mrow", number, self._bracketed(body) if parts[1].is_Add else body)
        if rest in (1, -1):
            weight = [self._element("mo", "-")] * (rest == -1)
        else:
            weight = [self._bracketed(self._print(rest)) if rest.is_Add else self._print(rest)]
        return self._element("mrow", *weight, self._print(exponential))

    def _print_exp(self, expr: sp.Expr) -> Any:
        flat = MathML({"fold_short_frac": True})
        flat.dom = self.dom
        top, bottom = sp.fraction(expr.args[0])
        exponent = [flat._bracketed(flat._print(top)) if top.is_Add and bottom != 1 else flat._print(top)]
        if bottom != 1:
            below = flat._print(bottom)
            exponent += [self._element("mo", "/"), below if bottom.is_Atom else self._bracketed(below)]
        return self._element("msup", self._element("mi", "e"), self._element("mrow", *exponent))

    def _primed(self, node: Any, order: int) -> Any:
        return self._element("mrow", node, self._element("mi", "′" * order)) if order else node

    def _applied(self, name: str, order: int, argument: sp.Expr) -> Any:
        head = self._primed(self._print(sp.Symbol(name)), order)
        return self._element("mrow", head, self._bracketed(self._print(argument)))

    def _print_Derivative(self, expr: sp.Derivative) -> Any:
        inner, order = expr.expr, int(expr.derivative_count)
        if isinstance(inner, AppliedUndef):
            return self._applied(inner.name, order, inner.args[0])
        return self._primed(
            self._print(inner) if inner.is_Symbol else self._bracketed(self._print(inner)), order
        )

    def _print_Subs(self, expr: sp.Subs) -> Any:
        return self._applied(expr.expr.expr.name, int(expr.expr.derivative_count), expr.point[0])

    def _print_Function(self, expr: sp.Expr) -> Any:
        if isinstance(expr, AppliedUndef):
            return self._applied(expr.name, 0, expr.args[0])
        if not isinstance(expr, Elliptic):
            space = self._element("mspace")  # Or c cosh reads as ccosh.
            space.setAttribute("width", "0.17em")
            return self._element("mrow", space, super()._print_Function(expr))
        name = {weierstrass_p: "℘", weierstrass_p_prime: "℘′"}.get(expr.func, expr.func.__name__[-2:])
        u, *constants = map(self._print, expr.args)
        separators = ["|"] if len(constants) == 1 else [";", ","]
        rest = [
            node for mark, part in zip(separators, constants) for node in (self._element("mo", mark), part)
        ]
        return self._element("mrow", self._element("mi", name), self._bracketed(u, *rest))
