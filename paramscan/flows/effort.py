"""Algebra with an allowance, so that a system with no short solution costs little time."""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import sympy as sp

from .. import budgets
from ..algebra.rings.fields import Fraction
from ..algebra.symbolic.expressions import size
from ..errors import GaveUp
from ..model.on_branch import Images, OnBranch, on_branch


@dataclass(frozen=True, eq=False)
class Frugal(OnBranch):
    """Each conversion to a fraction costs its operations and its terms. Too many raise `GaveUp`."""

    allowance: int = 0
    costs: list[int] = field(default_factory=list)

    @cached_property
    def typical(self) -> dict[sp.Expr, Any]:
        return on_branch(self.instance).typical

    def _fraction(self, expr: sp.Expr) -> tuple[Fraction, Images]:
        self._pay(size(expr))
        value, images = super()._fraction(expr)
        self._pay(len(value.num) + len(value.den))
        return value, images

    def is_zero(self, expr: sp.Expr) -> bool:
        self._pay(size(expr))
        return expr == 0 or (not expr.is_Rational and self.instance.vanishes(expr, budgets.SOLUTION_PROOF))

    def _pay(self, cost: int) -> None:
        self.costs.append(min(cost, budgets.FLOW_STEP))
        if cost > budgets.FLOW_STEP or sum(self.costs) > self.allowance:
            raise GaveUp
