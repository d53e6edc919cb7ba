"""Choose independent integrals among all that were found, and all the ways to write them."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from functools import lru_cache

import sympy as sp

from ..algebra.symbolic.numerics import Number, rank
from ..model.instance import Instance
from ..model.on_branch import OnBranch
from .checks import Formula, checked_integral, probe
from .independence import gradient_at_probe
from .quality import flaws
from .rewriting import alternatives

_MOST_OTHERS = 4


def independent(
    instance: Instance, candidates: Iterable[Formula | sp.Expr], known: Sequence[Formula] = ()
) -> list[Formula]:
    """The known integrals, then each candidate in turn that is independent of those before it.

    One that is not yet a `Formula` is verified, and is passed over if it is not conserved.
    """
    kept = list(known)
    for candidate in candidates:
        if len(kept) == len(instance.derivation.speeds) - 1:
            break
        if _are_independent(instance, [*(formula.expr for formula in kept), _expr(candidate)]):
            kept += filter(None, [_verified(instance, candidate)])
    return kept


def best_two(
    algebra: OnBranch,
    known: Sequence[Formula],
    guesses: Sequence[sp.Expr] = (),
    darboux: Sequence[sp.Expr] = (),
) -> tuple[list[Formula], list[sp.Expr]]:
    """The two with the fewest flaws, best first, and some sound others, no two of them dependent."""
    instance, verified = algebra.instance, {formula.expr: formula for formula in known}
    given = [*verified, *guesses]
    rewritten = [form for expr in given for form in alternatives(algebra, expr, [*given, *darboux])]
    ranks = {expr: flaws(algebra, expr) for expr in dict.fromkeys([*given, *rewritten])}
    kept: list[Formula] = []
    for expr in sorted(ranks, key=ranks.__getitem__):
        if len(kept) >= 2 and (ranks[expr].is_serious or len(kept) == 2 + _MOST_OTHERS):
            break
        if all(_are_independent(instance, group) for group in ([expr], *([f.expr, expr] for f in kept))):
            kept += filter(None, [_verified(instance, verified.get(expr, expr))])
    return kept[:2], [formula.expr for formula in kept[2:]]


def _expr(candidate: Formula | sp.Expr) -> sp.Expr:
    return candidate.expr if isinstance(candidate, Formula) else candidate


def _are_independent(instance: Instance, exprs: Sequence[sp.Expr]) -> bool:
    try:
        return rank(_generic_gradient(instance, expr) for expr in exprs) == len(exprs)
    except ZeroDivisionError:  # A rewriting divided by something that is zero on the branch.
        return False


@lru_cache(maxsize=4096)
def _generic_gradient(instance: Instance, expr: sp.Expr) -> list[Number]:
    return gradient_at_probe(instance.family.dynamics, expr, instance.generic_numbers)


def _verified(instance: Instance, candidate: Formula | sp.Expr) -> Formula | None:
    """Numbers expose a wrong guess far sooner than algebra does."""
    if isinstance(candidate, Formula):
        return candidate
    dynamics, numbers = instance.family.dynamics, instance.generic_numbers
    is_wrong = not candidate.has(sp.Integral) and probe(
        dynamics, dynamics.total_derivative(candidate), numbers
    )
    return None if is_wrong else checked_integral(instance, candidate)
