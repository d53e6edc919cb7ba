"""The general solution: an orbit whose initial values are constants."""

from __future__ import annotations

from collections.abc import Iterator

import sympy as sp

from ..algebra.symbolic.expressions import derivative, product, size
from ..algebra.symbolic.functions import HIGHER, mp
from ..algebra.symbolic.trees import atoms
from ..model.equation import Start
from ..model.on_branch import OnBranch
from ..solutions.constants import absorbed
from ..solutions.general import flaws
from ..solutions.reduction import new_symbol
from ..solutions.starting import is_singular
from .launch import Formulas, tidied
from .linear import combination, echelon

_MOST_SECTIONS = 3


def constants_of(algebra: OnBranch) -> list[sp.Symbol]:
    count = len(algebra.instance.family.dynamics.variables) - 1
    return [new_symbol(algebra.instance, f"C{number}", f"K{number}") for number in range(1, count + 1)]


def any_start(algebra: OnBranch) -> Start:
    """The constants as the state, at the first whole time at which the equations are defined."""
    starts = (Start(sp.Integer(place), tuple(constants_of(algebra))) for place in range(100))
    return next(start for start in starts if not is_singular(algebra, start))


def sections(algebra: OnBranch) -> Iterator[Start]:
    """Autonomous orbits that start where one variable is 0, or where two bodies have one velocity.

    The last constant is left for a shift in time.
    """
    *others, _ = constants_of(algebra)
    if not algebra.instance.derivation.is_autonomous:
        return
    has_two_bodies = [*algebra.instance.family.dynamics.unknowns.values()] == [2, 2]
    for place in (2,) if has_two_bodies else range(min(len(others) + 1, _MOST_SECTIONS)):
        yield Start(sp.S.Zero, (*others[:place], sp.S.Zero, *others[place:]))
    if has_two_bodies:
        yield Start(sp.S.Zero, (*others, others[-1]))


def shifted(algebra: OnBranch, orbit: Formulas) -> Formulas:
    t = algebra.instance.family.dynamics.independent
    return {v: formula.xreplace({t: t + constants_of(algebra)[-1]}) for v, formula in orbit.items()}


def renamed(algebra: OnBranch, flow: Formulas) -> Formulas:
    """With whatever the constants occur in only together as one constant."""
    t = algebra.instance.family.dynamics.independent
    every = sp.Tuple(*flow.values())
    apart = every.xreplace(
        {part: sp.Mul(*_terms(part, t)[0].args) for part in atoms(every, sp.exp) if _terms(part, t)[0].is_Mul}
    )
    for constant in constants_of(algebra) * 2:
        apart = absorbed(algebra, [t], [constant], apart)
    return {variable: tidied(algebra, formula) for variable, formula in zip(flow, apart)}


def in_modes(algebra: OnBranch, flow: Formulas) -> Formulas | None:
    """If the constants enter linearly, the first independent weights of its waves become the constants."""
    constants, t = constants_of(algebra), algebra.instance.family.dynamics.independent
    every = sp.Tuple(*flow.values())
    if every.has(sp.Integral, *HIGHER) or any(
        derivative(f, c).has(*constants) for f in every for c in constants
    ):
        return None
    weights: dict[tuple[sp.Symbol, sp.Expr], sp.Expr] = {}
    for variable, formula in flow.items():
        for term in _terms(formula, t):
            weight, wave = term.as_independent(t, as_Add=False)
            weights[variable, wave] = weights.get((variable, wave), sp.S.Zero) + weight
    keys = sorted(weights, key=lambda key: ([*flow].index(key[0]), size(key[1]), str(key[1])))
    _, pivots = echelon(algebra, [[derivative(weights[key], c) for key in keys] for c in constants])
    if len(pivots) < len(constants):
        return None
    new = [sp.Dummy() for _ in constants]
    chosen = [weights[keys[pivot]] for pivot in pivots]
    offsets = (w.xreplace(dict.fromkeys(constants, sp.S.Zero)) for w in chosen)
    rows = [
        [*(derivative(w, c) for c in constants), name - offset]
        for w, name, offset in zip(chosen, new, offsets)
    ]
    old = {constant: row[-1] for constant, row in zip(constants, echelon(algebra, rows)[0])}
    found: dict[sp.Symbol, list[tuple[sp.Expr, sp.Expr, sp.Expr]]] = {variable: [] for variable in flow}
    for (variable, wave), weight in weights.items():
        moved = algebra.normal(weight.xreplace(old)).xreplace(dict(zip(new, constants)))
        growth = sp.Mul(*(factor for factor in sp.Mul.make_args(wave) if isinstance(factor, sp.exp)))
        found[variable].append(
            (
                min(algebra.shortest(moved), algebra.collected(moved, constants), key=size),
                growth,
                wave / growth,
            )
        )
    return {variable: combination(algebra, terms) for variable, terms in found.items()}


def _terms(expr: sp.Expr, t: sp.Symbol) -> list[sp.Expr]:
    """With the sums that hold the time multiplied out, and each constant taken out of an exponent."""
    if not expr.has(t):
        return [expr]
    if expr.is_Add:
        return [term for part in expr.args for term in _terms(part, t)]
    if isinstance(expr, sp.exp):
        constant, moving = sp.expand(expr.args[0]).as_independent(t, as_Add=True)
        return [sp.Mul(sp.exp(constant), sp.exp(moving), evaluate=False) if constant != 0 else expr]
    found = [sp.S.One]
    for factor in expr.args if expr.is_Mul else ():
        found = [product(term, part) for term in found for part in _terms(factor, t)]
    return found if expr.is_Mul else [expr]


def is_general(algebra: OnBranch, flow: Formulas) -> bool:
    """Whether the state depends on the constants independently, at one time."""
    constants, step = constants_of(algebra), mp.mpf(10) ** -10
    if any(formula.has(sp.Integral) for formula in flow.values()):
        return sp.Tuple(*flow.values()).free_symbols >= {*constants}
    point = algebra.point(*flow.values(), *constants)

    def rate(formula: sp.Expr, constant: sp.Symbol) -> object:
        after, before = (algebra.value(formula, {constant: point[constant] + h}) for h in (step, -step))
        return (after - before) / (2 * step)

    rates = [[rate(formula, constant) for constant in constants] for formula in flow.values()]
    return all(mp.isfinite(entry) for row in rates for entry in row) and bool(
        abs(mp.det(mp.matrix(rates))) > 1e-11
    )


def awkwardness(formulas: Formulas) -> tuple[int, ...]:
    return tuple(map(sum, zip(*map(flaws, formulas.values()))))
