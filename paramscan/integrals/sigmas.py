"""Keep the distinct σ of one set, each verified."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import replace

from ..algebra.rings.fields import Fraction
from ..algebra.rings.polynomials import Poly
from ..ansatz.symmetry_generators import point_generator
from ..model.instance import Instance
from .checks import checked_sigma, count_distinct, probe
from .findings import MOST_SIGMAS, Findings, Sigma


def with_new_sigmas(
    instance: Instance, known: Findings, values: Iterable[Fraction], strategy: str
) -> Findings:
    """The known σ, then those of the values that differ from them, each checked in the user's equation."""
    equation, numbers = instance.family.equation, instance.generic_numbers
    found, unwritten = list(known.sigmas), known.unwritten
    for value in values:
        if len(found) >= MOST_SIGMAS and (has_radical(instance, value) or not with_radicals(instance, found)):
            continue
        if not instance.can_write(value.field):
            unwritten = unwritten or value.field
            continue
        expr = instance.writer(value.field)(value)
        exprs = [*(sigma.formula.expr for sigma in found), expr]
        if count_distinct(probe(equation, other, numbers) for other in exprs) > len(found):
            formula = checked_sigma(instance, expr)
            if formula is None:
                raise ArithmeticError("a σ failed its exact check")
            if len(found) >= MOST_SIGMAS:
                found.remove(with_radicals(instance, found)[-1])
            found.append(Sigma(value, formula, strategy))
    # Three σ already stand for the whole family.
    return replace(known, sigmas=found, unwritten=unwritten if len(found) < MOST_SIGMAS else None)


def classified(instance: Instance, sigmas: Sequence[Sigma], darboux: Sequence[Poly]) -> list[Sigma]:
    """The σ with `is_point` decided. The members of a continuous family are too arbitrary to be asked."""
    if len(sigmas) >= MOST_SIGMAS:
        return list(sigmas)
    return [
        replace(sigma, is_point=point_generator(instance.flow, sigma.value, darboux) is not None)
        if sigma.is_point is None
        else sigma
        for sigma in sigmas
    ]


def has_radical(instance: Instance, value: Fraction) -> bool:
    """Such a σ may be complex on part of a real branch, so one without is preferred."""
    return len(value.field.tower) > len(instance.flow.field.tower)


def with_radicals(instance: Instance, sigmas: Sequence[Sigma]) -> list[Sigma]:
    return [sigma for sigma in sigmas if has_radical(instance, sigma.value)]
