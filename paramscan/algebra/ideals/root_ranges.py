"""Inequalities on a root k of F(k, p) = 0, turned into inequalities on the parameters p alone.

The number of real roots that satisfy them changes only where F's discriminant or leading coefficient
vanishes, or its resultant with one of their sides. So one point decides each open cell that those leave.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from itertools import combinations, islice, pairwise

import sympy as sp
from flint import fmpq, fmpq_poly

from ... import budgets
from ...errors import GaveUp
from ..rings.fields import Field
from ..rings.polynomials import (
    Poly,
    coefficients,
    degree,
    degrees,
    distinct,
    factors,
    univariate,
    with_values,
)
from ..symbolic.expressions import expanded, opaque_parts, rational, to_fraction
from .ranges import margin
from .real import between_roots, open_cells

_MOST_PARAMETERS, _MOST_TERMS = 3, 12


def ranges_in_parameters(root: sp.Symbol, defining: sp.Expr, relations: Sequence[sp.Basic]) -> list[sp.Basic]:
    """Where some real root satisfies the strict inequalities. Empty if that has no short description."""
    whole = sp.And(*relations)
    sides = [*map(margin, whole.atoms(sp.Rel))]
    symbols = sorted(sp.Tuple(defining, whole).free_symbols - {root}, key=str)
    is_rational = all(part.is_Symbol for expr in (defining, *sides) for part in opaque_parts(expr))
    if not whole.has(root) or not 0 < len(symbols) <= _MOST_PARAMETERS or not is_rational:
        return []
    try:
        return _Roots(root, symbols, defining, sides, whole).ranges()
    except GaveUp:  # The inequalities on the root itself are still listed.
        return []


class _Roots:
    def __init__(
        self,
        root: sp.Symbol,
        symbols: Sequence[sp.Symbol],
        defining: sp.Expr,
        sides: Sequence[sp.Expr],
        whole: sp.Basic,
    ) -> None:
        self._images = {"k": root, **{f"p{place}": symbol for place, symbol in enumerate(symbols)}}
        self._whole, self._field = whole, Field(tuple(self._images))
        self._defining = self._polys(defining)
        self._sides = distinct(poly for side in sides for poly in self._polys(side))

    def _polys(self, expr: sp.Expr) -> list[Poly]:
        names = {symbol: name for name, symbol in self._images.items()}
        value = to_fraction(expr, self._field, lambda atom: self._field(names[atom]))
        return factors(value.num * value.den)

    def _walls(self) -> list[Poly]:
        own = [poly for poly in self._defining if degree(poly, "k") > 0]
        walls = [poly for poly in self._sides if degree(poly, "k") == 0]
        walls += [coefficients(poly, "k")[-1] for poly in own]
        walls += [poly.discriminant("k") for poly in own if degree(poly, "k") > 1]
        walls += [poly.resultant(side, "k") for poly in own for side in self._sides if degree(side, "k") > 0]
        return distinct(part for wall in walls if not wall.is_zero() for part in factors(wall))

    def _points(self, walls: Sequence[Poly]) -> list[dict[str, fmpq]]:
        cells = [*islice(open_cells([*walls]), budgets.REAL_CELLS)]
        if len(cells) == budgets.REAL_CELLS:
            raise GaveUp
        return [{**{name: fmpq(1) for name in self._images if name != "k"}, **cell} for cell in cells]

    def _holds_at(self, point: Mapping[str, fmpq]) -> bool:
        """Between two neighbouring samples lies one root of F or of a side, so the left one has its signs."""
        own, sides = (
            [univariate(with_values(p, point), "k") for p in ps] for ps in (self._defining, self._sides)
        )
        if any(line.is_zero() for line in (*own, *sides)):
            return False
        values = {self._images[name]: rational(value) for name, value in point.items()}
        for low, high in pairwise(between_roots([*own, *sides])):
            has_root, has_wall = (any(_crosses(line, low, high) for line in lines) for lines in (own, sides))
            if (
                has_root
                and not has_wall
                and self._whole.xreplace({**values, self._images["k"]: rational(low)})
            ):
                return True
        return False

    def ranges(self) -> list[sp.Basic]:
        walls = self._walls()
        points = self._points(walls)
        answers = [self._holds_at(point) for point in points]
        if all(answers) or not any(answers):
            return []
        # Each wall, or product of two, that has one sign on all the cells with a root; made positive there.
        inside, outside = (
            [p for p, yes in zip(points, answers) if yes == wanted] for wanted in (True, False)
        )
        candidates = [*walls, *(first * second for first, second in combinations(walls, 2))]
        bounds = [
            signed
            for wall in candidates
            for signed in (wall, -wall)
            if len(wall) <= _MOST_TERMS and all(_is_positive(signed, point) for point in inside)
        ]
        for count in (1, 2, 3):
            for chosen in combinations(bounds, count):
                if not any(all(_is_positive(bound, point) for bound in chosen) for point in outside):
                    seams = (w for w in walls if len({_is_positive(w, point) for point in inside}) == 2)
                    gaps = [seam for seam in seams if self._is_a_gap(seam, walls)]
                    return [
                        *map(self._inequality, chosen),
                        *(sp.Ne(expanded(g, self._images), 0) for g in gaps),
                    ]
        return []

    def _is_a_gap(self, seam: Poly, walls: Sequence[Poly]) -> bool:
        """Whether no root will do on a wall through the region. It is decided for a wall p = constant."""
        name, *others = degrees(seam)
        if others or degree(seam, name) > 1:
            raise GaveUp
        ((value, _),) = univariate(seam, name).roots()
        rest = [with_values(wall, {name: value}) for wall in walls]
        return not any(self._holds_at({**point, name: value}) for point in self._points(rest))

    def _inequality(self, bound: Poly) -> sp.Basic:
        """A p² + B > 0 as a bound on |p|, and A p + B > 0 as one on p."""
        name, *others = degrees(bound)
        parts = [] if others else [*map(rational, univariate(bound, name).coeffs())]
        is_rising = bound.leading_coefficient() > 0
        compare = sp.Gt if is_rising else sp.Lt
        if len(parts) == 2:
            return compare(self._images[name], -parts[0] / parts[1])
        if len(parts) == 3 and parts[1] == 0:
            return compare(sp.Abs(self._images[name]), sp.sqrt(-parts[0] / parts[2]))
        return compare(expanded(bound if is_rising else -bound, self._images), 0)


def _crosses(line: fmpq_poly, low: fmpq, high: fmpq) -> bool:
    """Whether it has a root there, of any multiplicity, given that it has at most one."""
    simple = line // line.gcd(line.derivative()) if line.degree() > 0 else line
    return bool(simple(low) * simple(high) < 0)


def _is_positive(poly: Poly, point: Mapping[str, fmpq]) -> bool:
    return bool(with_values(poly, point).leading_coefficient() > 0)
