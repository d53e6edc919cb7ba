"""An equation on a branch with what is known about it, and the exact check of a solution."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import product
from typing import Any

import sympy as sp

from .. import budgets
from ..algebra.symbolic.expressions import derivative
from ..algebra.symbolic.functions import is_nearly_real, mp
from ..algebra.symbolic.trees import atoms
from ..integrals.quality import is_positive
from ..integrals.symmetries import Canonical
from ..model.instance import Instance
from ..model.on_branch import OnBranch
from .reduction import constants, is_small, slope_from

# Values of the two constants, and of the variable, at which a general solution is tried.
_CONSTANTS = [(0.7, 0.3), (1.6, 0.4), (-0.7, 0.3), (0.3, 1.7), (5.3, -0.4), (-3.1, 2.3), (0.11, -4.7)]
_PLACES = (0.61, 1.93)


@dataclass(frozen=True, eq=False)
class Problem:
    """`integrals` may hold more than two, since a solution can come more easily from a longer one."""

    algebra: OnBranch
    integrals: Sequence[sp.Expr] = ()
    charts: Sequence[Canonical] = ()
    sigmas: Sequence[sp.Expr] = ()

    @property
    def instance(self) -> Instance:
        return self.algebra.instance

    @cached_property
    def phi(self) -> sp.Expr:
        return self.algebra.normal(self.instance.family.equation.rhs)

    @property
    def variables(self) -> tuple[sp.Symbol, sp.Symbol, sp.Symbol]:
        return self.instance.family.equation.variables

    @cached_property
    def constants(self) -> tuple[sp.Symbol, sp.Symbol]:
        return constants(self.instance)

    @cached_property
    def slopes(self) -> list[sp.Expr | None]:
        """For each integral, y' from integral = C1."""
        return [slope_from(self.instance, integral) for integral in self.integrals]

    def is_solved_by(self, formula: sp.Expr) -> bool:
        """Whether y'' = φ is proved for y = formula."""
        x, y, z = self.variables
        if formula.has(y, z, sp.zoo, sp.nan) or not is_small(formula):
            return False
        slope = derivative(formula, x)
        left, right = derivative(slope, x), self.instance.family.equation.rhs.xreplace({y: formula, z: slope})
        # Numbers expose a wrong guess far sooner than algebra does.
        first, second = (self.algebra.value(side) for side in (left, right))
        if abs(first - second) > 1e-12 * (abs(first) + abs(second)) > 1e-30:
            return False
        return self.instance.vanishes(left - self._without_roots_of_squares(right), budgets.SOLUTION_PROOF)

    def _without_roots_of_squares(self, expr: sp.Expr) -> sp.Expr:
        """√(1 + sinh²u) is cosh u, which is positive. A root that may change sign is left."""
        images = {}
        for power in atoms(expr, sp.Pow):
            if power.exp.is_Rational and power.exp.q == 2 and power.base.has(sp.sinh):
                in_cosh = power.base.replace(sp.sinh, lambda u: sp.sqrt(sp.cosh(u) ** 2 - 1))
                if is_positive(root := self.algebra.root(sp.expand(in_cosh))):
                    images[power] = root**power.exp.p
        return expr.xreplace(images)

    def has_two_constants(self, formula: sp.Expr) -> bool:
        """Whether the values at two places depend on C1 and C2 independently."""
        if not all(map(formula.has, self.constants)) or formula.has(sp.Integral):
            return all(map(formula.has, self.constants))
        x, step = self.variables[0], mp.mpf(10) ** -10
        start = dict(zip(self.constants, map(mp.mpf, _CONSTANTS[0])))

        def rate(place: float, constant: sp.Symbol) -> Any:
            moved = (
                {**start, constant: start[constant] + shift, x: mp.mpf(place)} for shift in (step, -step)
            )
            after, before = (self.algebra.value(formula, values) for values in moved)
            return after - before

        (a, b), (c, d) = ([rate(place, constant) for constant in self.constants] for place in _PLACES)
        return bool(abs(a * d - b * c) > 1e-9 * (abs(a * d) + abs(b * c)))

    def is_real_somewhere(self, formula: sp.Expr) -> bool:
        """Whether some real constants make it real, at typical parameters."""
        if formula.has(sp.Integral):
            return not formula.has(sp.I)
        for place, values in product(_PLACES, _CONSTANTS):
            given = dict(zip((self.variables[0], *self.constants), map(mp.mpf, (place, *values))))
            if is_nearly_real(self.algebra.value(formula, given)):
                return True
        return False
