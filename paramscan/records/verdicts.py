"""The plain data of the verdicts, and what one says at a point."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import sympy as sp

from ..algebra.symbolic.numerics import Number, evaluate, is_positive
from ..verdicts.judgements import Step

Numbers = Mapping[sp.Expr, Number]


@dataclass(frozen=True, kw_only=True)
class Survivor:
    """An irreducible set that is not excluded. With a `proof` the answer there is yes; with none it is open.

    The proof is "zero divergence", "reversible", "inverse multiplier", "Cherkas" or a branch's id. The
    `evidence` is the reflection if it needs no root, or the multiplier if it is short. `rule` is the test
    that an open one passed. `within` are its smallest branches, and `contains` the largest integrable ones
    inside it.
    """

    conditions: tuple[sp.Expr, ...]
    dimension: int
    witness: dict[str, sp.Expr]
    proof: str | None
    evidence: dict[str, sp.Expr] = field(default_factory=dict)
    rule: Step | None = None
    within: tuple[str, ...] = ()
    contains: tuple[str, ...] = ()


@dataclass(frozen=True, kw_only=True)
class Verdict:
    """At the real points of the `domain` that lie on no survivor, the answer to the `question` is no.

    The domain's relations all hold: inequalities, `Ne`, and an `Eq` for a `resonance`, "1:-1" or "1:-2", or
    for an `auxiliary`, which stands in `at` for any real root of its polynomial. `closed` says that every
    survivor has a proof. `focus_order` and `stability` are given if they are the same in the whole domain.
    """

    id: str
    question: str
    at: dict[str, sp.Expr]
    method: str
    domain: tuple[sp.Basic, ...]
    survivors: tuple[Survivor, ...]
    closed: bool
    resonance: str | None = None
    auxiliary: dict[str, sp.Expr] = field(default_factory=dict)
    focus_order: int | None = None
    stability: str | None = None
    certificate: tuple[Step, ...] = ()


def verdict_at(verdict: Verdict, numbers: Numbers) -> Verdict | None:
    """With only the survivors and the steps whose sets hold the point. None if it is outside the domain."""
    if not all(_holds(relation, numbers) for relation in verdict.domain):
        return None

    def holds_the_point(part: Survivor | Step) -> bool:
        return not any(evaluate(condition, numbers) for condition in part.conditions)

    survivors = tuple(filter(holds_the_point, verdict.survivors))
    steps = () if survivors else tuple(filter(holds_the_point, verdict.certificate))
    is_closed = not survivors or any(survivor.proof for survivor in survivors)
    return with_focus(
        replace(verdict, domain=(), survivors=survivors, closed=is_closed, certificate=steps), numbers
    )


def with_focus(verdict: Verdict, numbers: Numbers) -> Verdict:
    """The first quantity that is not zero gives a focus's stability, and a weak one's order."""
    for step in verdict.certificate if verdict.question == "centre" and verdict.resonance is None else ():
        if step.formulas and (value := _value(step.formulas[0], numbers)):
            stability = "unstable" if is_positive(value) else "stable"
            return replace(verdict, focus_order=step.order or None, stability=stability)
    return verdict


def _value(expr: sp.Expr, numbers: Numbers) -> Number | None:
    try:
        return evaluate(expr, numbers) if expr.free_symbols <= {*numbers} else None
    except ZeroDivisionError:
        return None


def _holds(relation: sp.Basic, numbers: Numbers) -> bool:
    if isinstance(relation, sp.Eq | sp.Ne):
        value = _value(relation.lhs - relation.rhs, numbers)
        return value is not None and bool(value) == isinstance(relation, sp.Ne)
    value = _value(relation.gts - relation.lts, numbers)
    return value is not None and is_positive(value)
