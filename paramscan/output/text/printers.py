"""LaTeX and MathML in which an exponential is a factor with a one-line exponent, as in a paper."""

from __future__ import annotations

from typing import Any

import sympy as sp
from sympy.printing.latex import LatexPrinter
from sympy.printing.mathml import MathMLPresentationPrinter

from ...algebra.symbolic.elliptic import Elliptic, weierstrass_p, weierstrass_p_prime
from ...algebra.symbolic.expressions import product


def _exponentials_apart(expr: sp.Expr) -> tuple[sp.Expr, sp.Expr | None]:
    exponents = [factor.args[0] for factor in expr.args if isinstance(factor, sp.exp)]
    rest = product(*(factor for factor in expr.args if not isinstance(factor, sp.exp)))
    return rest, sp.exp(sp.Add(*exponents)) if exponents else None


class Latex(LatexPrinter):  # type: ignore[misc,unused-ignore]
    def _print_Mul(self, expr: sp.Expr) -> str:
        rest, exponential = _exponentials_apart(expr)
        if exponential is None:
            return str(super()._print_Mul(expr))
        weight = {1: "", -1: "- "}.get(rest)
        if weight is None:
            weight = (self._add_parens(self._print(rest)) if rest.is_Add else self._print(rest)) + r" \, "
        return weight + str(self._print(exponential))

    def _on_one_line(self) -> Latex:
        return Latex({"symbol_names": self._settings["symbol_names"], "fold_short_frac": True})

    def _print_ExpBase(self, expr: sp.Expr, exp: str | None = None) -> str:
        flat = self._on_one_line()
        return str(self._do_exponent(f"e^{{{flat._print(expr.args[0])}}}", exp))

    def _print_Pow(self, expr: sp.Expr) -> str:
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
            return super()._print_Mul(expr)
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

    def _print_Function(self, expr: sp.Expr) -> Any:
        if not isinstance(expr, Elliptic):
            return super()._print_Function(expr)
        name = {weierstrass_p: "℘", weierstrass_p_prime: "℘′"}.get(expr.func, expr.func.__name__[-2:])
        u, *constants = map(self._print, expr.args)
        separators = ["|"] if len(constants) == 1 else [";", ","]
        rest = [
            node for mark, part in zip(separators, constants) for node in (self._element("mo", mark), part)
        ]
        return self._element("mrow", self._element("mi", name), self._bracketed(u, *rest))
