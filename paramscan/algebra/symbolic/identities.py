"""An exact zero test for expressions with exponentials, powers, logarithms and quadratures.

Every exponential, sine and power f^n = exp(n log f) is written in a basis of the lattice that the
exponents span. Any other function becomes a variable, tied only by the algebraic relations of the elliptic
functions and by the exponential of an inverse function. Only true identities are used, so
"zero" is a proof; "not zero" may mean that a deeper identity was needed.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import sympy as sp

from ...errors import GaveUp
from ..rings.fields import Field, Fraction
from ..rings.linear import rational_weights
from ..rings.polynomials import Poly, degrees, numeric_content, pseudo_remainder
from ..rings.roots import imaginary_unit
from .elliptic import jacobi_am, jacobi_cn, jacobi_dn, jacobi_sn, weierstrass_p, weierstrass_p_prime
from .expressions import to_fraction, widened
from .recurrences import with_contiguous_reduced
from .trees import atoms

_IN_SINES_AND_EXPONENTIALS = {
    sp.tan: lambda u: sp.sin(u) / sp.cos(u),
    sp.cot: lambda u: sp.cos(u) / sp.sin(u),
    sp.sec: lambda u: 1 / sp.cos(u),
    sp.csc: lambda u: 1 / sp.sin(u),
    sp.sinh: lambda u: (sp.exp(u) - sp.exp(-u)) / 2,
    sp.cosh: lambda u: (sp.exp(u) + sp.exp(-u)) / 2,
    sp.tanh: lambda u: (sp.exp(2 * u) - 1) / (sp.exp(2 * u) + 1),
    sp.coth: lambda u: (sp.exp(2 * u) + 1) / (sp.exp(2 * u) - 1),
    sp.sech: lambda u: 2 / (sp.exp(u) + sp.exp(-u)),
    sp.csch: lambda u: 2 / (sp.exp(u) - sp.exp(-u)),
}


_SQUARES: dict[Any, Callable[..., sp.Expr]] = {
    jacobi_cn: lambda u, m: 1 - jacobi_sn(u, m) ** 2,
    jacobi_dn: lambda u, m: 1 - m * jacobi_sn(u, m) ** 2,
    weierstrass_p_prime: lambda u, g2, g3: 4 * (p := weierstrass_p(u, g2, g3)) ** 3 - g2 * p - g3,
}
# For each function f, a number k and the value of exp(k·f).
_EXPONENTIALS: dict[Any, Callable[..., tuple[sp.Expr, sp.Expr]]] = {
    sp.asin: lambda u: (sp.I, sp.sqrt(1 - u**2) + sp.I * u),
    sp.acos: lambda u: (sp.I, u + sp.I * sp.sqrt(1 - u**2)),
    sp.atan: lambda u: (2 * sp.I, (1 + sp.I * u) / (1 - sp.I * u)),
    sp.asinh: lambda u: (sp.S.One, sp.sqrt(1 + u**2) + u),
    sp.atanh: lambda u: (sp.Integer(2), (1 + u) / (1 - u)),
    jacobi_am: lambda u, m: (sp.I, jacobi_cn(u, m) + sp.I * jacobi_sn(u, m)),
}
_TIED = (*_SQUARES, *_EXPONENTIALS)


def in_sines_and_exponentials(expr: sp.Expr) -> sp.Expr:
    parts = atoms(expr, *_IN_SINES_AND_EXPONENTIALS)
    images = {f: _IN_SINES_AND_EXPONENTIALS[f.func](in_sines_and_exponentials(f.args[0])) for f in parts}
    return expr.xreplace(images) if images else expr


class _Refine(Exception):
    """A basis exponent must be divided by an integer, and the conversion started again."""


@dataclass
class Exponential:
    exponent: Fraction
    value: Fraction


class Image:
    """Expressions as elements of one field. `symbols` gives values; other symbols are independent."""

    def __init__(
        self,
        exprs: Sequence[sp.Expr],
        field: Field,
        symbols: Mapping[sp.Expr, Fraction],
        most_terms: int | None = None,
    ) -> None:
        self._most_terms = most_terms
        exprs = [in_sines_and_exponentials(with_contiguous_reduced(expr)) for expr in exprs]
        needs_unit = any(atoms(expr, type(sp.I), sp.sin, sp.cos) for expr in exprs)
        unit = imaginary_unit(field) if needs_unit else field(0)
        kinds = (sp.Symbol, sp.NumberSymbol, sp.Function, sp.Integral, sp.CRootOf)
        others = {atom for expr in exprs for atom in atoms(expr, *kinds)} - set(symbols)
        powers = {power for expr in exprs for power in atoms(expr, sp.Pow) if not power.exp.is_Integer}
        self._symbols, self._divisors = symbols, dict[int, int]()
        room = len(others) + 3 * len(powers) + 1 + 3 * sum(isinstance(atom, _TIED) for atom in others)
        # Only a sine or an exponential of an inverse function needs to know its exponential.
        outer = [atom for atom in others if isinstance(atom, sp.exp | sp.sin | sp.cos)]
        self._exponentiated = {inner for atom in outer for inner in atoms(atom, *_EXPONENTIALS)}
        while True:
            self._spare = [f"g{j}" for j in reversed(range(room))]
            self.field = unit.field.with_free(reversed(self._spare))
            self._unit = self.field(unit)
            self._seen: dict[sp.Expr, Fraction] = {}
            self._functions: list[tuple[object, list[Fraction], Fraction]] = []
            self.basis: list[Exponential] = []
            self.radicals: list[tuple[str, Poly]] = []
            try:
                self.values = [self._convert(expr) for expr in exprs]
                return
            except _Refine:
                room += len(self._spare) == 0

    def reduced(self, poly: Poly) -> Poly:
        """A multiple of the polynomial, reduced by the relations of the radicals."""
        for name, relation in reversed(self.radicals):
            poly = self.field.reduce(pseudo_remainder(poly, relation, name))
        return poly

    def _convert(self, expr: sp.Expr) -> Fraction:
        return to_fraction(expr, self.field, self._atom, self._most_terms)

    def _atom(self, expr: sp.Expr) -> Fraction:
        if expr not in self._seen:
            self._seen[expr] = self._new_atom(expr)
        return self._seen[expr]

    def _new_atom(self, expr: sp.Expr) -> Fraction:
        if expr in self._symbols:
            return widened(self._symbols[expr], self.field)
        if expr is sp.I:
            return self._unit
        if expr is sp.E or isinstance(expr, sp.exp):
            return self._exp(self._convert(expr.as_base_exp()[1]))
        if isinstance(expr, sp.sin | sp.cos):
            turn = self._exp(self._convert(expr.args[0]) * self._unit)
            return (turn + turn**-1) / 2 if expr.func is sp.cos else (turn - turn**-1) / (self._unit * 2)
        if isinstance(expr, sp.log):
            return self._log(self._convert(expr.args[0]))
        if expr.is_Pow:
            return self._exp(self._convert(expr.exp) * self._log(self._convert(expr.base)))
        return self._special(expr) if isinstance(expr, sp.Function) else self._fresh()

    def _special(self, expr: sp.Function) -> Fraction:
        arguments = expr.args
        if isinstance(expr, sp.hyper):
            arguments = [*sorted(map(sp.expand, expr.ap), key=sp.default_sort_key), *expr.bq, expr.argument]
        value, new = self._function((expr.func, len(arguments)), [self._convert(a) for a in arguments])
        if new and expr.func in _SQUARES:
            square = self._convert(_SQUARES[expr.func](*expr.args))
            self.radicals.append((next(iter(degrees(value.num))), (value**2 - square).num))
        if new and expr in self._exponentiated:
            rate, exponential = _EXPONENTIALS[expr.func](*expr.args)
            if not rate.has(sp.I) or self._unit:
                self._add_exponential(value * self._convert(rate), self._convert(exponential))
        return value

    def _fresh(self) -> Fraction:
        if not self._spare:
            raise _Refine
        return self.field(self._spare.pop())

    def _function(self, head: object, arguments: list[Fraction]) -> tuple[Fraction, bool]:
        """The variable for a function's value, and whether it is new."""
        for known_head, known, value in self._functions:
            if known_head == head and not any(a - b for a, b in zip(known, arguments)):
                return value, False
        self._functions.append((head, arguments, self._fresh()))
        return self._functions[-1][2], True

    def _log(self, value: Fraction) -> Fraction:
        if not value:
            raise ZeroDivisionError("a logarithm or power of zero")
        size = abs(numeric_content(value.num) / numeric_content(value.den))
        parts = [(self.field(int(prime)), int(power)) for prime, power in size.p.factor_smooth(20)]
        parts += [(self.field(int(prime)), -int(power)) for prime, power in size.q.factor_smooth(20)]
        total = self.field(0)
        for part, power in [*parts, (value / size, 1)]:
            if part - 1:
                logarithm, new = self._function(sp.log, [part])
                if new:
                    self._add_exponential(logarithm, part)
                total += logarithm * power
        return total

    def _add_exponential(self, exponent: Fraction, value: Fraction | None) -> None:
        divisor = self._divisors.get(len(self.basis), 1)
        if value is None or divisor > 1:
            root = self._fresh()
            if value is not None:
                self.radicals.append((next(iter(degrees(root.num))), (root**divisor - value).num))
            value = root
        self.basis.append(Exponential(exponent / divisor, value))

    def _exp(self, exponent: Fraction) -> Fraction:
        weights = rational_weights([entry.exponent for entry in self.basis], exponent)
        if weights is None:
            self._add_exponential(exponent, None)
            return self._exp(exponent)
        result = self.field(1)
        for place, (entry, weight) in enumerate(zip(self.basis, weights)):
            if weight.q != 1:
                self._divisors[place] = self._divisors.get(place, 1) * int(weight.q)
                raise _Refine
            result *= entry.value ** int(weight.p)
        return result


def vanishes(
    expr: sp.Expr,
    field: Field | None = None,
    symbols: Mapping[sp.Expr, Fraction] | None = None,
    most_terms: int | None = None,
) -> bool:
    """Whether the expression is proved to be defined and identically zero, within `most_terms`."""
    if atoms(expr, *map(type, (sp.zoo, sp.nan, sp.oo))):
        return False
    try:
        image = Image([expr], field or Field(), symbols or {}, most_terms)
    except (ZeroDivisionError, GaveUp):
        return False
    value = image.values[0]
    return image.reduced(value.num).is_zero() and not image.reduced(value.den).is_zero()
