"""Solves an initial-value problem a few variables at a time, the cheapest step first.

A step reads a variable off a relation, solves a block that depends on no other, or uses the integrals to
make such a block. Its formulas are put into the rest. Nothing here is proved: `flows.answer` does that.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import islice

import sympy as sp

from ..algebra.symbolic.expressions import size
from ..algebra.symbolic.functions import HIGHER
from ..algebra.symbolic.trees import atoms
from ..integrals.calculus import antiderivative
from ..solutions.general import flaws
from .changes import changes
from .launch import LONGEST, Formulas, Launch
from .linear import linear_block
from .recovery import square_roots
from .scalar import by_square, first_order, roots_of

# The problems that one search may pose, those in changed coordinates included.
_MOST_STEPS = 40


class Solver:
    """A step whose formulas hold a higher function, and are longer than `longest`, is not taken.

    The search is `tangled` while no variable has come apart from the others. That does not depend on where
    on an orbit it starts.
    """

    def __init__(self, longest: int) -> None:
        self._steps, self._longest, self.tangled = 0, longest, True

    def solve(self, launch: Launch) -> Formulas | None:
        """A quadrature is accepted only if no other way avoids it."""
        if not launch.speeds:
            return {}
        self._steps += 1
        fallback = None
        for found in self._steps_from(launch) if self._steps < _MOST_STEPS else ():
            self.tangled = False
            is_long = any(
                size(formula) > self._longest and formula.has(*HIGHER) for formula in found.values()
            )
            if not is_long and (rest := self.solve(launch.given(found))) is not None:
                if not any(formula.has(sp.Integral) for formula in found.values()):
                    return found | rest
                fallback = fallback or found | rest
            if self._steps >= _MOST_STEPS:
                break
        return fallback

    def _steps_from(self, launch: Launch) -> Iterator[Formulas]:
        yield from islice(_read_off(launch), 1)
        for block in launch.blocks[::-1]:
            if len(block) > 1 and (found := linear_block(launch, block)) is not None:
                yield found
                return
        least = [
            b for b in launch.blocks if not any(other != b and {*other} < {*b} for other in launch.blocks)
        ]
        self.tangled &= all(len(block) > 1 for block in least)
        for variable, *others in least:
            if not others and (formula := _alone(launch, variable)) is not None:
                yield {variable: formula}
        for block in (block for block in least if len(block) > 1):
            yield from self._in_a_block(launch, block)

    def _in_a_block(self, launch: Launch, block: Sequence[sp.Symbol]) -> Iterator[Formulas]:
        if all(
            launch.initially(launch.speeds[v]) == 0 and not launch.speeds[v].has(launch.time) for v in block
        ):
            yield {variable: launch.start[variable] for variable in block}
            return
        for change in islice(changes(launch, block), 1):
            if (found := self.solve(change.launch)) is not None:
                moved = {v: formula.xreplace(found) for v, formula in change.back.items()}
                yield {v: min(launch.forms(formula) or [formula], key=flaws) for v, formula in moved.items()}
        options = []
        for variable in block:
            if (speed := reduced(launch, launch.speeds[variable], [variable])) is not None:
                alone = replace(launch, speeds={**launch.speeds, variable: speed})
                options.append((variable, launch.best(variable, first_order(alone, variable))))
            elif (square := speed_squared(launch, variable)) is not None:
                options.append((variable, launch.best(variable, by_square(launch, variable, square))))
        self.tangled &= not options
        ranked = sorted(((v, f) for v, f in options if f is not None), key=lambda pair: flaws(pair[1]))
        yield from ({variable: formula} for variable, formula in ranked)
        for smaller in () if ranked else islice(_with_fewer(launch, block), 2):
            if (found := self.solve(smaller)) is not None:
                yield found


def _alone(launch: Launch, variable: sp.Symbol) -> sp.Expr | None:
    """From its own equation, or else from a relation that holds it alone."""
    formula = launch.best(variable, first_order(launch, variable))
    if formula is not None and not formula.has(sp.Integral):
        return formula
    own = (relation for relation in launch.relations if launch.unknowns_in(relation) == [variable])
    other = launch.best(variable, (f for relation in own for f in roots_of(launch, relation, variable)))
    return formula if other is None else other


def _read_off(launch: Launch) -> Iterator[Formulas]:
    """A variable that is the only unknown in a relation. Its own equation may give a shorter formula."""
    algebra, found = launch.algebra, []
    for variable in launch.speeds:
        options = []
        for relation in launch.sources:
            if launch.unknowns_in(relation) == [variable]:
                values = (value for power, value in launch.solved_forms(relation, variable) if power == 1)
                options += [algebra.collected(value, launch.known).xreplace(launch.known) for value in values]
        lone = (r for r in launch.relations if launch.unknowns_in(r) == [variable] and size(r) < 3 * LONGEST)
        for power, value in (form for relation in lone for form in launch.solved_forms(relation, variable)):
            has_radical = any(p.has(launch.time) and not p.exp.is_Integer for p in atoms(value, sp.Pow))
            options += launch.forms(value) if power == 1 else square_roots(launch, variable, value)
            options += square_roots(launch, variable, value**2) if power == 1 and has_radical else []
        if options and [variable] in launch.blocks and not launch.speeds[variable].has(*HIGHER):
            options += first_order(launch, variable)
        if (formula := launch.best(variable, options)) is not None and not formula.has(sp.Integral):
            found.append({variable: formula})
    yield from sorted(found, key=lambda solved: flaws(*solved.values()))


def reduced(launch: Launch, expr: sp.Expr, kept: Sequence[sp.Symbol]) -> sp.Expr | None:
    """The expression in the kept variables alone, if the relations give the others or their squares."""
    for place, relation in enumerate(launch.relations) if {*launch.unknowns_in(expr)} - {*kept} else ():
        for variable in (v for v in launch.unknowns_in(relation) if v not in kept and expr.has(v)):
            for power, value in launch.solved_forms(relation, variable):
                shorter = launch.without(expr, variable, power, value)
                if shorter is not None and launch.initially(value) is not sp.nan:
                    others = (
                        launch.without(r, variable, power, value)
                        for r in launch.relations[place + 1 :] + launch.relations[:place]
                    )
                    return reduced(replace(launch, relations=tuple(filter(None, others))), shorter, kept)
    return None if {*launch.unknowns_in(expr)} - {*kept} else expr


def speed_squared(launch: Launch, variable: sp.Symbol) -> sp.Expr | None:
    """F in x′² = F(x), from the integrals that are free of the time, or else from x″ = F′(x)/2."""
    steady = replace(launch, relations=tuple(r for r in launch.relations if not r.has(launch.time)))
    square = reduced(steady, launch.speeds[variable] ** 2, [variable])
    if square is not None and not square.has(launch.time):
        return square
    force = launch.algebra.normal(launch.rate(launch.speeds[variable]))
    if launch.unknowns_in(force) != [variable] or force.has(launch.time):
        return None
    work = 2 * antiderivative(force, variable)
    square = work + launch.initially(launch.speeds[variable] ** 2 - work)
    return None if square.has(sp.Integral, sp.nan) else launch.algebra.normal(square)


def _with_fewer(launch: Launch, block: Sequence[sp.Symbol]) -> Iterator[Launch]:
    """The same problem, with one variable of the block replaced in every speed by what a relation gives."""
    for relation in launch.relations:
        for variable in reversed(own) if {*(own := launch.unknowns_in(relation))} <= {*block} else ():
            for power, value in launch.solved_forms(relation, variable):
                speeds = {v: launch.without(s, variable, power, value) for v, s in launch.speeds.items()}
                if launch.initially(value) is not sp.nan and all(s is not None for s in speeds.values()):
                    others = (
                        launch.without(r, variable, power, value)
                        for r in launch.relations
                        if r is not relation
                    )
                    yield replace(launch, speeds=speeds, relations=(relation, *filter(None, others)))
