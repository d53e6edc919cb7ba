"""The task that turns one set's findings into its best first integrals, for any number of variables."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import Protocol

from ..algebra.symbolic.expressions import derivative
from ..model.instance import Instance
from ..model.on_branch import OnBranch, on_branch
from .checks import guards
from .findings import Findings, Integrals
from .independence import dependence_guards, standing_of


class Source(Protocol):
    """One way from findings to integrals. It is a dataclass, since it travels to a worker."""

    def extended(self, algebra: OnBranch, found: Findings, known: Integrals) -> Integrals:
        """The known integrals, with more or better ones, all verified."""


def best_integrals(instance: Instance, found: Findings, sources: Sequence[Source]) -> Integrals:
    algebra, known = on_branch(instance), Integrals(found.sigmas, standing=standing_of(instance, []))
    for source in sources:
        known = source.extended(algebra, found, known)
    exprs, time = [formula.expr for formula in known.formulas], instance.family.dynamics.independent
    hints = known.hints
    if known.standing.steady is not None and known.standing.remaining_order:
        # Where t drops out of an integral, it lowers the order of the orbits' equations too.
        hints += guards(instance, [derivative(expr, time) for expr in exprs if expr.has(time)])
    return replace(known, independence=dependence_guards(instance, exprs), hints=hints)
