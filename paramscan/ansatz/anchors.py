"""What an equilibrium says about every cofactor.

Let L·D vanish at x₀, with the Jacobian J there, and let q vanish there to order d. The terms of degree d in
L·Dq = Kq say that q's lowest form is an eigenvector of J on the forms of degree d, with the eigenvalue K(x₀).
So K(x₀) is a sum of d eigenvalues of J. For d = 0, when q does not vanish, that is K(x₀) = 0.
"""

from __future__ import annotations

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from functools import lru_cache, reduce
from itertools import combinations_with_replacement
from operator import sub

from .. import budgets
from ..algebra.ideals.decompose import System, decompose
from ..algebra.rings.fields import SCRATCH, Field, Fraction
from ..algebra.rings.matrices import determinant
from ..algebra.rings.polynomials import Poly, coefficients, degree, factors, generator, move
from ..algebra.rings.roots import norm_factors, roots
from ..errors import GaveUp
from ..values import frozen
from .cofactor import Chart, CofactorForm

_MOST_VARIABLES = 4


@frozen
class Anchor:
    """An equilibrium that all parameters have. Each eigenvalue lies in the field of the next."""

    place: dict[str, Fraction]
    eigenvalues: list[Fraction]

    def cofactor_value(self, chart: Chart) -> Fraction:
        """K(x₀), in the chart's unknowns."""
        base = self.eigenvalues[-1].field
        field = replace(base, free=(*chart.cofactor_names, *base.free))
        cofactor = replace(chart, q=chart.q[-1:]).polynomials(field.ring)[1]
        return field.evaluate(cofactor, self.place)

    def conditions(self, chart: Chart) -> list[Poly]:
        """Irreducible polynomials in the unknowns and parameters, of which one vanishes at each solution."""
        value, top = self.cofactor_value(chart), max(map(sum, chart.q))
        sums = (part for d in range(top + 1) for part in combinations_with_replacement(self.eigenvalues, d))
        differences = [reduce(sub, part, value).num for part in sums]
        return norm_factors(value.field, differences) if all(differences) else []


@lru_cache(maxsize=32)
def anchor_of(form: CofactorForm) -> Anchor | None:
    """The simplest equilibrium with polynomial coordinates, if square roots give its eigenvalues.

    A variable that D does not contain is left out. If q holds it, the coefficient of its highest power has
    the same cofactor.
    """
    flow = form.flow
    moving = {
        name: speed for name, speed, idle in zip(flow.variables, form.speeds, form.translations) if not idle
    }
    if flow.field.radicals or flow.field.tower or not 0 < len(moving) <= _MOST_VARIABLES:
        return None
    for place in sorted(_equilibria(flow.field, moving), key=lambda place: len(repr(place))):
        jacobian = [
            [flow.field.evaluate(f.derivative(name), place).num for name in moving] for f in moving.values()
        ]
        if eigenvalues := _eigenvalues(flow.field, jacobian):
            return Anchor(place, eigenvalues)
    return None


def _equilibria(field: Field, speeds: Mapping[str, Poly]) -> list[dict[str, Fraction]]:
    """A coordinate with a denominator would fail for some parameters, and one that is free is set to 0."""
    origin = dict.fromkeys(speeds, field(0))
    if not any(field.evaluate(speed, origin) for speed in speeds.values()):
        return [origin]
    found = []
    with suppress(GaveUp):  # An anchor only helps to split a chart.
        for point in decompose(
            System([*speeds.values()], [*speeds], base=Field(field.free)), budgets.SELF_CHECK
        ):
            if not point.field.tower and all(point[name].den.is_one() for name in speeds):
                found.append({name: field.evaluate(point[name].num, origin) for name in speeds})
    return found


def _eigenvalues(field: Field, matrix: list[list[Poly]]) -> list[Fraction]:
    """The distinct ones, or none if the characteristic polynomial has a factor of degree above two."""
    rate = generator(field.ring, SCRATCH)
    shifted = [[entry - rate * int(i == j) for j, entry in enumerate(row)] for i, row in enumerate(matrix)]
    found: list[Fraction] = []
    for part in factors(determinant(shifted)):
        if degree(part, SCRATCH) > 2:
            return []
        root = roots(field, move(part, field.ring))[0]
        field, (*_, second, lead) = root.field, coefficients(part, SCRATCH)
        found += [root, -root - field(second) / lead][: degree(part, SCRATCH)]
    return found
