"""Refuse a search that cannot be done, before any of it starts. What is asked of σ depends on its ansatz."""

from __future__ import annotations

from math import comb
from numbers import Integral

from ... import limits
from ...algebra.rings.primitives import state_degree
from ...ansatz.paper import numerator_size, plan
from ...errors import InputError
from ...model.momenta import default_degree, has_momenta
from ...options import SCAN_DEGREE, STRATEGIES
from ...reading.request import Request, check_degree


def checked_degree(request: Request, asked: int | None, default: int) -> int:
    """The `default` is for one equation of second order."""
    if not request.family.is_second_order:
        degree, generators = (
            check_degree(default_degree(request.family) if asked is None else asked),
            request.family.derivation.field.usable,
        )
        if degree == 0:
            raise InputError("the degree of a system's Darboux polynomials must be at least 1")
        limits.check("the size of the ansatz", comb(degree + generators, degree), limits.ANSATZ)
        return degree
    flow = request.family.flow
    # With unknown functions the integrals come from their own search, and higher ansatze only grow.
    degree = check_degree((SCAN_DEGREE if flow.field.jets else default) if asked is None else asked)
    # The paper's known denominators, and the scan's cofactor, grow with N whatever the degree.
    for order in (degree, state_degree(flow.phi.den)):
        limits.check(
            "the size of the ansatz",
            numerator_size(flow, order) + comb(degree + flow.field.usable, degree),
            limits.ANSATZ,
        )
    return degree


def checked_momentum_degree(request: Request, asked: int | None) -> int | None:
    if asked is None:
        return None
    if isinstance(asked, bool) or not isinstance(asked, Integral) or asked < 1:
        raise InputError(f"the momentum degree must be a whole number, at least 1, and not {asked!r}")
    limits.check("the momentum degree", int(asked), limits.MOMENTUM_DEGREE)
    if request.family.is_second_order or not has_momenta(request.family):
        raise InputError(
            "a momentum degree needs momenta, and this equation has none to search: they belong to an "
            "autonomous Hamiltonian, Lagrangian or Newtonian system with two or more coordinates, "
            "polynomial in its momenta, or to a top; use --degree for any other equation"
        )
    return int(asked)


def check_strategy(request: Request, degree: int, strategy: str) -> None:
    if strategy not in STRATEGIES:
        raise InputError(f"there is no strategy {strategy!r}: choose from {', '.join(STRATEGIES)}")
    if strategy not in ("auto", "cofactor") and not request.family.is_second_order:
        raise InputError(f"the strategy {strategy} seeks a σ, which only one equation of second order has")
    if strategy not in ("auto", "cofactor") and not plan(request.family.flow, degree, strategy):
        raise InputError(
            f"the strategy {strategy} does not apply at this degree: it needs {STRATEGIES[strategy]}"
        )
