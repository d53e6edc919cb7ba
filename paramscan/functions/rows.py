"""A set of unknown functions as a row describes it, on one set of parameters."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import sympy as sp

from ..algebra.symbolic.unknown import UnknownFunction, unknown_functions
from ..model.instance import Instance
from ..model.on_branch import on_branch
from ..values import frozen
from .solving import Laws, example, general_solution, put_in
from .systems import Relation, vanishes_on


@frozen
class FunctionSet:
    """The `chain` gives it where no `nonzero` expression vanishes. With no `conditions` it holds every
    function.

    `solved` gives some functions in terms of the others and of new constants.
    """

    chain: tuple[Relation, ...]
    conditions: tuple[sp.Expr, ...]
    nonzero: tuple[sp.Expr, ...]
    solved: Mapping[str, sp.Expr]

    @property
    def generality(self) -> tuple[int, int]:
        """A set that holds another sorts before it."""
        return len(self.chain), -sum(link.leader.order for link in self.chain)

    def lies_in(self, instance: Instance, other: FunctionSet) -> bool:
        return all(self._vanishes(instance, condition) for condition in other.conditions)

    def allows(self, instance: Instance, exprs: Sequence[sp.Expr]) -> bool:
        """Whether none of these vanishes or has a pole on the whole set."""
        parts = (part for expr in exprs for part in sp.fraction(sp.together(expr)))
        return not any(self._vanishes(instance, part) for part in parts if not part.is_number)

    def _vanishes(self, instance: Instance, expr: sp.Expr) -> bool:
        own = on_branch(instance).with_own_exponents(expr.xreplace(instance.solved))
        return vanishes_on(instance, own, self.chain)


def function_set(
    instance: Instance, chain: Sequence[Relation], conditions: Sequence[sp.Expr], nonzero: Sequence[sp.Expr]
) -> FunctionSet:
    solved = general_solution(on_branch(instance), [link.expr for link in chain])
    return FunctionSet(
        tuple(chain), tuple(conditions), tuple(e for e in nonzero if e.has(UnknownFunction)), solved
    )


def example_functions(
    instance: Instance, own: FunctionSet, numbers: Mapping[sp.Expr, sp.Expr], others: Sequence[FunctionSet]
) -> Laws | None:
    """At these values of the parameters, and in none of the other sets if that can be had."""
    algebra, dynamics = on_branch(instance), instance.family.dynamics
    t = dynamics.independent
    functions = [f.stem for f in unknown_functions(sp.Tuple(*dynamics.speeds)) if f.args[0] == t]
    functions.sort(key=lambda name: any(link.leader.stem == name for link in own.chain))
    laws = {name: law.xreplace(numbers) for name, law in own.solved.items()}
    conditions = [condition.xreplace(numbers) for condition in own.conditions]

    def is_zero(expr: sp.Expr, trial: Laws) -> bool:
        value = put_in(algebra, expr.xreplace(numbers), trial)
        return value.has(sp.zoo, sp.nan) or algebra.is_zero(value)

    def is_allowed(trial: Laws) -> bool:
        return not any(
            is_zero(expr, trial) for expr in (*own.nonzero, *(1 + speed**2 for speed in dynamics.speeds))
        )

    def is_typical(trial: Laws) -> bool:
        return is_allowed(trial) and not any(
            all(is_zero(c, trial) for c in other.conditions) for other in others
        )

    typical = example(algebra, conditions, laws, functions, is_typical) if others else None
    return typical or example(algebra, conditions, laws, functions, is_allowed)
