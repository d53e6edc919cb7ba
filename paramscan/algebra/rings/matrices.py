"""Determinants and characteristic polynomials."""

from __future__ import annotations

from collections.abc import Sequence

from ...budgets import Allowance
from .fields import SCRATCH, Fraction
from .polynomials import Poly, common_multiple, primitive


def determinant(matrix: Sequence[Sequence[Poly]], work: Allowance | None = None) -> Poly:
    """By Bareiss's elimination: each entry is a minor, so the last pivot divides it exactly."""
    rows, sign = [list(row) for row in matrix], 1
    previous = rows[0][0] ** 0
    while len(rows) > 1:
        usable = [place for place, row in enumerate(rows) if row[0]]
        if not usable:
            return previous * 0
        place = min(usable, key=lambda place: len(rows[place][0]))
        (pivot, *head), sign = rows.pop(place), sign * (-1) ** place
        if work is not None:
            work.spend(len(pivot) * sum(len(entry) for row in rows for entry in row))
        rows = [
            [(a * pivot - b * first) / previous if a or (b and first) else a for a, b in zip(rest, head)]
            for first, *rest in rows
        ]
        previous = pivot
    return rows[0][0] * sign


def characteristic(matrix: Sequence[Sequence[Fraction]], work: Allowance | None = None) -> Poly:
    """A constant multiple of det(w − matrix), with SCRATCH for w. No root is in its leading coefficient."""
    field, rows = matrix[0][0].field, []
    for place, row in enumerate(matrix):
        shifted = [field(SCRATCH) * int(j == place) - entry.tidy() for j, entry in enumerate(row)]
        bottom = common_multiple(entry.den for entry in shifted)
        rows.append([entry.num * (bottom / entry.den) for entry in shifted])
    return primitive(field.reduce(determinant(rows, work)), [SCRATCH])
