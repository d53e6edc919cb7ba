"""A top's energy and Casimirs as they are usually written: with coefficients of low degree in the parameters.

Over the field of the parameters, A·p² + B·q² + C·r² is no simpler than its combinations with other integrals.
So the same equation D I = 0 is solved once more, over the rationals.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import permutations

from flint import fmpq_mat

from ..algebra.rings.fields import Fraction
from ..algebra.rings.linear import pivot_columns
from ..algebra.rings.polynomials import (
    Poly,
    by_state,
    common_multiple,
    monomial,
    monomials_up_to,
    state_monomial,
)
from ..model.derivation import Derivation

_HIGHEST_DEGREE, _MOST_COLUMNS = 2, 400


def plain_members(flow: Derivation, basis: Sequence[Fraction]) -> Iterator[Fraction]:
    """Integrals in the monomials of the basis, by rising degree in the parameters, the shortest first."""
    field = flow.field
    support = sorted({powers for function in basis for powers in by_state(function.num)})
    for total in range(_HIGHEST_DEGREE + 1) if not field.tower else ():
        constants = monomials_up_to(total, [total] * len(field.free))
        terms = [
            monomial(field.ring, field.free, c) * state_monomial(field.ring, m)
            for c in constants
            for m in support
        ]
        if len(terms) > _MOST_COLUMNS:
            return
        kernel = _rational_kernel(terms, [flow.total(field(term)) for term in terms])
        yield from map(field, sorted(_sparser(kernel), key=len))


def _rational_kernel(terms: Sequence[Poly], rates: Sequence[Fraction]) -> list[Poly]:
    bottom = common_multiple(rate.den for rate in rates)
    columns = [(rate.num * (bottom / rate.den)).to_dict() for rate in rates]
    rows = {powers: row for row, powers in enumerate(sorted({powers for c in columns for powers in c}))}
    matrix = fmpq_mat(max(len(rows), 1), len(columns))
    for place, column in enumerate(columns):
        for powers, value in column.items():
            matrix[rows[powers], place] = value
    reduced, rank = matrix.rref()
    pivots = pivot_columns(reduced, rank)
    return [
        term - sum((terms[pivot] * reduced[row, place] for row, pivot in enumerate(pivots)), term * 0)
        for place, term in enumerate(terms)
        if place not in pivots
    ]


def _sparser(basis: Sequence[Poly]) -> list[Poly]:
    """Each member less those rational multiples of the others that remove more terms than they add."""
    members, before = list(basis), 0
    while before != sum(map(len, members)):
        before = sum(map(len, members))
        for place, other in permutations(range(len(members)), 2):
            mine = members[place].to_dict()
            ratios = Counter(
                mine[powers] / value for powers, value in members[other].terms() if powers in mine
            )
            for ratio, _ in ratios.most_common(1):
                members[place] = min(members[place], members[place] - members[other] * ratio, key=len)
    return members
