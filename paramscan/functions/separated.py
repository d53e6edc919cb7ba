"""Functions of t and x as finite sums Σ T(t)·X(x)."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import reduce

import sympy as sp

from ..algebra.symbolic.expressions import derivative, opaque_parts, tidy_products
from ..algebra.symbolic.undetermined import fitted
from ..errors import GaveUp
from ..integrals.calculus import antiderivative
from ..model.on_branch import OnBranch

# Each X, with its T.
Sum = Mapping[sp.Expr, sp.Expr]


def added(*sums: Sum) -> Sum:
    found: dict[sp.Expr, sp.Expr] = {}
    for shape, weight in (term for terms in sums for term in terms.items()):
        found[shape] = found.get(shape, sp.S.Zero) + weight
    return {shape: weight for shape, weight in found.items() if weight != 0}


def multiplied(first: Sum, second: Sum) -> Sum:
    return added(*({tidy_products(a * b): first[a] * second[b]} for a in first for b in second))


def joined(terms: Sum) -> sp.Expr:
    return sp.Add(*(weight * shape for shape, weight in terms.items()))


class Separation:
    def __init__(self, algebra: OnBranch, t: sp.Symbol, x: sp.Symbol) -> None:
        self.algebra, self.t, self.x = algebra, t, x

    def __call__(self, expr: sp.Expr) -> Sum:
        """Raises GaveUp if it is no such sum. A constant that is not rational stays with the X."""
        t, x = self.t, self.x
        if not expr.has(x) and all(part.is_Symbol or part.has(t) for part in opaque_parts(expr)):
            return {sp.S.One: expr} if expr != 0 else {}
        if expr.is_Add:
            return added(*map(self, expr.args))
        if expr.is_Mul:
            return reduce(multiplied, map(self, expr.args))
        if expr.is_Pow and expr.exp.is_Integer and expr.exp > 0:
            return reduce(multiplied, [self(expr.base)] * int(expr.exp))
        if not expr.has(t):
            return {expr: sp.S.One}
        if isinstance(expr, sp.exp | sp.sin | sp.cos):
            early, late = sp.expand(expr.args[0]).as_independent(x, as_Add=True)
            if early != 0 and not late.has(t) and isinstance(expr, sp.exp):
                return {sp.exp(late): sp.exp(early)}
            if early != 0 and not late.has(t):
                turned = -sp.sin(late) if isinstance(expr, sp.cos) else sp.cos(late)
                return self(expr.func(late) * sp.cos(early) + turned * sp.sin(early))
        raise GaveUp

    def rate(self, terms: Sum) -> Sum:
        """The derivative in t."""
        return added({shape: derivative(weight, self.t) for shape, weight in terms.items()})

    def primitive(self, terms: Sum) -> Sum:
        """An antiderivative in x."""
        return self._mapped(terms, lambda shape: antiderivative(shape, self.x))

    def _mapped(self, terms: Sum, operator: Callable[[sp.Expr], sp.Expr]) -> Sum:
        return added(*(multiplied({sp.S.One: weight}, self(operator(X))) for X, weight in terms.items()))

    def independent(self, terms: Sum, first: Iterable[sp.Expr]) -> Sum:
        """The same sum, in linearly independent X. These come `first`, even if their T is zero."""
        basis: dict[sp.Expr, sp.Expr] = dict.fromkeys(first, sp.S.Zero)
        for shape in sorted(terms, key=sp.default_sort_key):
            weights = self._combination([*basis], shape)
            for known, weight in zip(basis, weights or ()):
                basis[known] += weight * terms[shape]
            if weights is None:
                basis[shape] = terms[shape]
        return basis

    def _combination(self, basis: Sequence[sp.Expr], shape: sp.Expr) -> list[sp.Expr] | None:
        basis, shape = [*map(_in_cosines, basis)], _in_cosines(shape)
        weights = fitted(lambda f: f, basis, shape, [self.x], self.algebra.fraction)
        is_rational = weights and all(part.is_Symbol for w in weights for part in opaque_parts(w))
        return weights if is_rational else None


def _in_cosines(shape: sp.Expr) -> sp.Expr:
    """With multiple angles written out, and no square of a sine."""
    if not shape.has(sp.sin, sp.cos):
        return shape
    return sp.expand(sp.expand_trig(shape)).replace(
        lambda part: part.is_Pow and isinstance(part.base, sp.sin) and part.exp.is_Integer and part.exp > 1,
        lambda part: (1 - sp.cos(part.base.args[0]) ** 2) ** (part.exp // 2) * part.base ** (part.exp % 2),
    )
