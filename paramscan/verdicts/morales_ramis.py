"""The eigenvalues that Morales-Ruiz and Ramis allow an integrable potential of degree k ≠ 0, ±2.

An eigenvalue λ gives T = √((k − 2)² + 8kλ)/(2k). It is allowed if T is rational, and ±T modulo 1 is in the
table (Morales-Ruiz and Ramis, Methods and Applications of Analysis 8, 2001, 113–120).
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import cache
from itertools import count

from flint import fmpq

from ..budgets import Allowance

_SPORADIC = {3: ((1, 3), (1, 4), (1, 5), (2, 5)), 4: ((1, 3),), 5: ((1, 3), (2, 5))}


def is_testable(order: int) -> bool:
    return order not in (0, 2, -2)


@cache
def _residues(order: int) -> list[fmpq]:
    table = [
        fmpq(1, 2),
        fmpq(1, 2) + fmpq(1, order),
        *(fmpq(*pair) for pair in _SPORADIC.get(abs(order), ())),
    ]
    return sorted({value - value.floor() for entry in table for value in (entry, -entry)})


def is_allowed(order: int, eigenvalue: fmpq) -> bool:
    square = ((order - 2) ** 2 + 8 * order * eigenvalue) / (2 * order) ** 2
    if square < 0 or not (square.p.is_square() and square.q.is_square()):
        return False
    root = fmpq(square.p.isqrt(), square.q.isqrt())
    return root - root.floor() in _residues(order)


def allowed(order: int, place: int) -> fmpq:
    """The allowed eigenvalues by increasing T. They rise without bound if k > 0, and fall if k < 0."""
    whole, entry = divmod(place, len(_residues(order)))
    return ((2 * order * (whole + _residues(order)[entry])) ** 2 - (order - 2) ** 2) / (8 * order)


def spectra(
    order: int, groups: Sequence[tuple[int, int]], total: fmpq, work: Allowance
) -> Iterator[list[list[fmpq]]]:
    """Each way to give every group its eigenvalues, other than 1, with Σ weight/(λ − 1) = total.

    A group is a pair (size, weight). The terms u = sign(k)/(λ − 1) are negative for the first few values of
    λ, and then fall to zero. So the largest still to be chosen is bounded below, and the list is finite.
    """
    sign = 1 if order > 0 else -1

    def completed(chosen: list[list[fmpq]], rest: fmpq, start: tuple[int, int]) -> Iterator[list[list[fmpq]]]:
        """Eigenvalues are chosen in the order of (their place, their group), from `start` on."""
        missing = [size - len(values) for (size, _), values in zip(groups, chosen)]
        weight_left = sum(number * weight for number, (_, weight) in zip(missing, groups))
        if sum(missing) == 1:
            group = missing.index(1)
            last = 1 + sign * weight_left / rest if rest else None
            if last is not None and is_allowed(order, last):
                if (sign * last, group) >= (sign * allowed(order, start[0]), start[1]):
                    yield [[*values, last] if j == group else values for j, values in enumerate(chosen)]
            return
        for place in count(start[0]):
            work.spend(1)
            if (value := allowed(order, place)) == 1:
                continue
            term = sign / (value - 1)
            if term > 0 and not 0 < rest <= weight_left * term:
                return
            for group, (_, weight) in enumerate(groups):
                if missing[group] and (place, group) >= start and (term < 0 or weight * term < rest):
                    longer = [[*values, value] if j == group else values for j, values in enumerate(chosen)]
                    yield from completed(longer, rest - weight * term, (place, group))

    return completed([[] for _ in groups], sign * total, (0, 0))
