"""Has a planar field an analytic integral at a resonant equilibrium? At a weak focus, that makes a centre."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial

from .. import budgets
from ..algebra.rings.fields import SCRATCH, Field, Fraction
from ..algebra.rings.points import Point
from ..algebra.rings.polynomials import Poly, coefficients
from ..budgets import Allowance
from ..errors import GaveUp
from ..model.family import Family
from ..model.instance import Instance
from .centre_proofs import by_divergence, by_structure
from .equilibria import Equilibrium
from .focus import FocusSeries, Germ
from .judgements import Judgement, Step, Survival
from .sifting import Exclusion, Sifter
from .spelling import short_formulas, user_images, without_squared_roots

SADDLES = ((1, 1), (1, 2))


def centres_at(equilibrium: Equilibrium) -> list[Judgement]:
    """One verdict for det > 0, and one for each resonance pq·tr² + (p − q)²·det = 0 with det < 0."""
    family, region = equilibrium.family, equilibrium.domain
    constant, slope, lead = map(Field(family.names), coefficients(equilibrium.characteristic, SCRATCH))
    trace, determinant = -slope / lead, constant / lead
    regions = {None: region.where([determinant])} | {
        (p, q): region.where([-determinant], zero=[_resonance(family, trace, determinant, p, q)])
        for p, q in SADDLES
    }
    found = []
    for saddle, wide in regions.items():
        if (domain := wide.simplified(family)) is None:
            continue
        with budgets.attempt():
            if sum(map(len, domain.zero)) > budgets.RESONANCE_TERMS // (1 + 2 * bool(equilibrium.roots)):
                raise GaveUp
            sifter = Sifter(domain.cut_from(family), equilibrium.whole, equilibrium.thrift)
            if sifter.sift(partial(_test, equilibrium, saddle or (1, 1))):
                found.append(
                    Judgement("centre", "focus quantities", domain, sifter.steps, sifter.remnants, saddle)
                )
    return found


def _resonance(family: Family, trace: Fraction, determinant: Fraction, p: int, q: int) -> Poly:
    condition = trace if p == q else trace**2 * (p * q) + determinant * (p - q) ** 2
    return without_squared_roots(family, condition.num)


def _test(equilibrium: Equilibrium, resonance: tuple[int, int], instance: Instance) -> Exclusion | Survival:
    """One point with numbers tells whether to seek a proof or a quantity. Both are then found exactly."""
    germ = Germ(instance, equilibrium.place, Allowance(budgets.FOCUS_TERMS))
    if resonance == (1, 1) and (trace := germ.invariants[0]):
        return _exclusion(instance, "trace", 0, trace)
    if (proof := by_divergence(germ)) is not None:
        return proof
    series, period = FocusSeries(germ, resonance), sum(resonance)
    exact = series.quantities()
    order, quantity = next(exact)
    if not quantity:
        sampled = exact if not instance.point.field.free else _at_numbers(equilibrium, resonance, instance)
        first, last = budgets.FOCUS_DEGREES
        order, quantity = next(pair for pair in sampled if pair[1] or pair[0] >= first)
        if not quantity and (proof := by_structure(germ, equilibrium.at, resonance)) is not None:
            return proof
        if not quantity:
            order, quantity = next(pair for pair in sampled if pair[1] or pair[0] >= last)
        if not quantity:
            return Survival(rule=Step("quantities vanish", order // period - 1))
        if sampled is not exact:
            order, quantity = next(pair for pair in exact if pair[1])
    return _exclusion(instance, "focus quantity", order // period - 1, quantity, series.start)


def _at_numbers(
    equilibrium: Equilibrium, resonance: tuple[int, int], instance: Instance
) -> Iterator[tuple[int, Fraction]]:
    field, numbers = instance.point.field.with_numbers()
    free = {name: field(number) for name, number in numbers.items()}
    point = Point(
        field, free | {name: value.at(field, free) for name, value in instance.point.values.items()}
    )
    germ = Germ(Instance(instance.family, point), equilibrium.place, Allowance(budgets.FOCUS_TERMS))
    return FocusSeries(germ, resonance).quantities()


def _exclusion(instance: Instance, kind: str, order: int, value: Fraction, *regular: Fraction) -> Exclusion:
    step = Step(kind, order, short_formulas([value], user_images(instance)))
    return Exclusion(step, [[value.num], *([function.den] for function in regular)])
