"""An exact point of a branch, at which its formulas are defined."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import field

import sympy as sp
from flint import fmpq

from ..algebra.ideals.real import any_nonzero
from ..algebra.ideals.varieties import Variety
from ..algebra.rings.fields import Fraction
from ..algebra.rings.polynomials import coefficients
from ..algebra.symbolic.expressions import expanded, opaque_parts, to_fraction
from ..algebra.symbolic.numerics import Sample, at_numbers
from ..algebra.symbolic.trees import atoms
from ..integrals.checks import Formula
from ..model.family import without_unit
from ..model.instance import AUXILIARY, Instance
from ..values import frozen
from .coordinates import Placement


@frozen
class Witness:
    """An exact point: `values` for the user, and `free` for the field's generators."""

    values: dict[str, sp.Expr] = field(default_factory=dict)
    free: dict[str, fmpq] = field(default_factory=dict)


def find_witness(
    instance: Instance,
    placement: Placement,
    formulas: Sequence[Formula],
    away_from: Sequence[Variety],
    condition: Callable[[Sample], bool] = lambda _: True,
) -> Witness:
    """A point at which the formulas are defined, and real if they can be."""
    point, family = instance.point, instance.family

    def element(expr: sp.Expr) -> Fraction:
        return to_fraction(expr, point.field, instance.values.__getitem__)

    unit_free = [without_unit(group, family.names) for group in family.required]
    polys = [*unit_free, *(other.ideal for other in away_from)]
    polys += [] if placement.defining is None else [[coefficients(placement.defining, AUXILIARY)[-1]]]
    avoided = [group for group in polys if not point.satisfies(group)]
    groups = [[point.field(point[name].den)] for name in point.values]
    groups += [[element(expr) for expr in guard] for formula in formulas for guard in formula.guards]
    roots = {
        power.base
        for formula in formulas
        for power in atoms(formula.expr, sp.Pow)
        if not power.exp.is_Integer
    }
    radicands = [
        element(base)
        for base in sorted(roots, key=sp.default_sort_key)
        if opaque_parts(base) <= {*instance.values}
    ]

    def is_allowed(sample: Sample) -> bool:
        if not all(any_nonzero(sample, group) for group in groups if any(group)):
            return False
        numbers = {name: sample(point[name]) for name in instance.symbols}
        for place, group in enumerate(avoided):
            if not any(at_numbers(poly, numbers) for poly in group):
                avoided.insert(0, avoided.pop(place))  # The next simple point may well lie on it too.
                return False
        return condition(sample)

    sample = instance.region.witness(is_allowed, radicands)
    exact = instance.region.exact(sample)
    numbers = {
        symbol: sp.expand(expanded(value.num, exact) / expanded(value.den, exact))
        for symbol, value in ((symbol, value.tidy()) for symbol, value in instance.values.items())
    }
    numbers |= {
        parameter: inverse.xreplace(numbers) for parameter, inverse in family.stand_ins.recovered.items()
    }
    values = {s.name: value for s, value in numbers.items() if s not in family.stand_ins.meanings}
    return Witness(dict(sorted(values.items())), dict(sample.free))
