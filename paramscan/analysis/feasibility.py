"""Refuse a search that cannot be done, before any of it starts."""

from __future__ import annotations

from math import comb

from .. import limits
from ..algebra.primitives import state_degree
from ..algebra.text import to_text
from ..errors import InputError
from ..options import STRATEGIES
from ..reading.request import Request, check_degree
from ..search.ansatz import numerator_size, plan


def checked_degree(request: Request, degree: int) -> int:
    degree = check_degree(degree)
    flow = request.family.flow
    # The paper's known denominators, and the scan's cofactor, grow with N whatever the degree.
    for order in (degree, state_degree(flow.phi.den)):
        limits.check(
            "the size of the ansatz",
            numerator_size(flow, order) + comb(degree + len(flow.variables), degree),
            limits.ANSATZ,
        )
    return degree


def refuse_entangled(request: Request) -> None:
    for expr in request.family.stand_ins.entangled:
        raise InputError(
            f"{to_text(expr)} is tied to its parameters by no polynomial, so they cannot be scanned; "
            "give it a name of its own, or fix them with --set"
        )


def check_strategy(request: Request, degree: int, strategy: str) -> None:
    if strategy not in STRATEGIES:
        raise InputError(f"there is no strategy {strategy!r}: choose from {', '.join(STRATEGIES)}")
    if strategy not in ("auto", "cofactor") and not plan(request.family.flow, degree, strategy):
        raise InputError(
            f"the strategy {strategy} does not apply at this degree: it needs {STRATEGIES[strategy]}"
        )
