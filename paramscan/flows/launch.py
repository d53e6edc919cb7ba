"""What is left of an initial-value problem, while its variables are solved for in turn."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property

import sympy as sp

from ..algebra.symbolic.expressions import derivative, size, tidy_products
from ..algebra.symbolic.functions import mp
from ..algebra.symbolic.trees import atoms
from ..model.on_branch import OnBranch
from ..solutions.general import flaws

Formulas = dict[sp.Symbol, sp.Expr]
# A longer formula would help no reader, and its proof would not end.
LONGEST = 260
_SQUARE = sp.Dummy("square")


@dataclass(frozen=True, eq=False)
class Launch:
    """Each unsolved variable has its speed, and its `start` at time = `origin`. `relations` vanish on the
    orbit, and so do the `sources`, in which the `known` formulas are not yet put for their variables.
    """

    algebra: OnBranch
    time: sp.Symbol
    origin: sp.Expr
    speeds: Formulas
    start: Formulas
    relations: tuple[sp.Expr, ...] = ()
    sources: tuple[sp.Expr, ...] = ()
    known: Formulas = field(default_factory=dict)

    @property
    def elapsed(self) -> sp.Expr:
        return self.time - self.origin

    def unknowns_in(self, expr: sp.Expr) -> list[sp.Symbol]:
        held = atoms(expr, sp.Symbol)
        return [variable for variable in self.speeds if variable in held]

    def initially(self, expr: sp.Expr) -> sp.Expr:
        """NaN where it is not defined."""
        value = expr.xreplace({self.time: self.origin, **self.start})
        if value.has(sp.zoo, sp.nan, sp.oo, -sp.oo):
            return sp.nan
        try:
            return self.algebra.normal(value)
        except ZeroDivisionError:
            return sp.nan

    def rate(self, expr: sp.Expr) -> sp.Expr:
        """The derivative along solutions."""
        parts = (self.speeds[variable] * derivative(expr, variable) for variable in self.unknowns_in(expr))
        return sp.Add(derivative(expr, self.time), *parts)

    @cached_property
    def blocks(self) -> list[list[sp.Symbol]]:
        """Each variable with all on which it depends, the smallest such sets first."""
        found = []
        for variable in self.speeds:
            reached = [variable]
            for known in reached:
                reached += [other for other in self.unknowns_in(self.speeds[known]) if other not in reached]
            found.append(tuple(other for other in self.speeds if other in reached))
        return [list(block) for block in sorted(dict.fromkeys(found), key=len)]

    def given(self, solved: Mapping[sp.Symbol, sp.Expr]) -> Launch:
        """Without these variables. The equation of each becomes one more relation."""
        own = [derivative(formula, self.time) - self.speeds[variable] for variable, formula in solved.items()]
        speeds = {v: speed.xreplace(solved) for v, speed in self.speeds.items() if v not in solved}
        relations = (relation.xreplace(solved) for relation in (*self.relations, *own))
        return replace(
            self,
            speeds={v: s if s == self.speeds[v] else self.algebra.normal(s) for v, s in speeds.items()},
            start={variable: self.start[variable] for variable in speeds},
            relations=tuple(relation for relation in relations if relation.has(*speeds)),
            sources=self.sources if self.known else self.relations,
            known={**self.known, **solved},
        )

    def best(self, variable: sp.Symbol, formulas: Iterable[sp.Expr]) -> sp.Expr | None:
        """The most readable of those whose value and slope at the start are numerically right."""
        usable = (
            tidied(self.algebra, f) for f in formulas if not f.has(sp.zoo, sp.nan, sp.I) and size(f) < LONGEST
        )
        targets = [self.start[variable], self.initially(self.speeds[variable])]
        for formula in sorted(dict.fromkeys(usable), key=flaws):
            if formula.has(sp.Integral):
                return formula
            beside = {self.time: self.algebra.value(self.origin) + mp.mpf(10) ** -14}
            values = (self.algebra.value(f, beside) for f in (formula, derivative(formula, self.time)))
            pairs = zip(values, map(self.algebra.value, targets))
            if all(abs(value - target) < 1e-6 * (1 + abs(target)) for value, target in pairs):
                return formula
        return None

    def forms(self, expr: sp.Expr) -> list[sp.Expr]:
        """As it stands, factored, and as a sum over the functions of the time."""
        if size(expr) > 3 * LONGEST or expr.has(sp.zoo, sp.nan):
            return []
        return [expr, self.algebra.shortest(expr), self.algebra.collected(expr, [self.time])]

    def solved_forms(self, relation: sp.Expr, variable: sp.Symbol) -> Iterator[tuple[int, sp.Expr]]:
        """(1, the variable) if the relation is linear in it, or (2, its square) if it is linear in that."""
        parts = self.algebra.polynomial(sp.numer(self.algebra.normal(relation)), variable) or []
        if len(parts) in (2, 3) and not any(part != 0 for part in parts[1:-1]):
            yield len(parts) - 1, self.algebra.normal(-parts[0] / parts[-1])

    def without(self, expr: sp.Expr, variable: sp.Symbol, power: int, value: sp.Expr) -> sp.Expr | None:
        """With the variable's power replaced. None if an odd power is left."""
        if not expr.has(variable):
            return expr
        if power == 2:
            expr = self.algebra.normal(expr)
            if not self.algebra.is_zero(expr - expr.xreplace({variable: -variable})):
                return None
            expr = self.algebra.normal(expr.xreplace({variable: sp.sqrt(_SQUARE)}))
            variable = _SQUARE
        moved = expr.xreplace({variable: value})
        return None if moved.has(sp.zoo, sp.nan) or size(moved) > 3 * LONGEST else self.algebra.normal(moved)


def tidied(algebra: OnBranch, expr: sp.Expr) -> sp.Expr:
    """With merged and factored exponents, and with the shorter of two equal forms of a wave."""
    expr = tidy_products(expr)
    factored = {
        part: sp.exp(algebra.normal(part.args[0])) for part in atoms(expr, sp.exp) if part.args[0].is_Add
    }
    expr = tidy_products(expr.xreplace({old: new for old, new in factored.items() if size(new) <= size(old)}))
    for odd, even, tangent in ((sp.sin, sp.cos, sp.tan), (sp.sinh, sp.cosh, sp.tanh)):
        for wave in atoms(expr, odd):
            partner = even(*wave.args)
            square = partner**2 - 1 if odd is sp.sinh else 1 - partner**2
            traded = (expr.xreplace({wave: tangent(*wave.args) * partner}), expr.xreplace({wave**2: square}))
            expr = min(expr, *traded, key=size)
    return expr
