"""Whether a system can be solved for generic parameters, told by solving it at numbers first."""

from __future__ import annotations

from dataclasses import replace
from math import comb

from ..rings.polynomials import Poly, degrees, with_values
from .decompose import System, decompose

# With fewer parameters than this, the solution itself costs no more than the look ahead.
_FEW = 3


def is_affordable(system: System, budget: int, most_terms: int) -> bool:
    """A root of degree d > 2 in p parameters has formulas of about (p + d choose d) terms, or far more.

    One step of `decompose` can then outlast its whole budget.
    """
    used = {name for poly in system.equations for name in degrees(poly)}
    parameters = len(used.intersection(system.base.free))
    if parameters < _FEW:
        return True
    base, numbers = system.base.with_numbers()

    def numeric(poly: Poly) -> Poly:
        return with_values(poly, {name: numbers[name] for name in degrees(poly) if name in numbers})

    groups = [[*map(numeric, group)] for group in (system.equations, system.nonzero, *system.avoid)]
    sample = replace(system, base=base, equations=groups[0], nonzero=groups[1], avoid=groups[2:])
    orders = (point.field.height // base.height for point in decompose(sample, budget))
    return all(order <= 2 or comb(parameters + order, order) <= most_terms for order in orders)
