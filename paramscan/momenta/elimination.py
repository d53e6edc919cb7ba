"""Gaussian elimination that is valid for all parameters, since it divides only by what cannot vanish."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from heapq import heapify, heappop, heappush
from typing import TypeAlias, TypeVar

from flint import fmpq, fmpq_mat

from ..algebra.ideals.steps import SHORT_BITS
from ..algebra.rings.fields import Fraction
from ..algebra.rings.polynomials import Monomial, Poly, common_multiple, degrees, without_factor
from ..budgets import Allowance
from ..values import frozen

K = TypeVar("K")
Row: TypeAlias = tuple[int, ...]
# A block whose echelon form would take more, in entries times steps times bits, is left as it is.
_MOST_WORK = 50_000_000


@dataclass
class Unknown:
    """A function Σ weights[j]·(function j), and what it adds to each linear condition."""

    weights: dict[int, Fraction]
    rows: dict[Row, Fraction]


@frozen
class Eliminator:
    """`nonzero` are the polynomials in the parameters that are known not to vanish."""

    nonzero: Sequence[Poly]
    work: Allowance

    def is_unit(self, entry: Fraction) -> bool:
        rest = entry.num
        for factor in () if rest.is_constant() else self.nonzero:
            rest = without_factor(rest, factor)
        return rest.is_constant() or (len(rest) < 3 and {*degrees(rest)} <= {*entry.field.roots})

    def solved(self, unknowns: Sequence[Unknown], first: int = 0) -> list[Unknown]:
        """Those left once each condition with a unit has fixed one, from place `first` on if it can."""
        left = dict(enumerate(unknowns))
        for lowest in dict.fromkeys([first, 0]):
            self._eliminate(left, lowest)
        return list(left.values())

    def _eliminate(self, left: dict[int, Unknown], lowest: int) -> None:
        """Short conditions first, which keeps the others short (Markowitz)."""
        holders: dict[Row, set[int]] = {}
        for place, unknown in left.items():
            for row in unknown.rows:
                holders.setdefault(row, set()).add(place)
        pending = [(len(places), row) for row, places in holders.items()]
        heapify(pending)
        while pending:
            count, row = heappop(pending)
            if count != len(holders[row]):
                continue
            units = [j for j in holders[row] if j >= lowest and self.is_unit(left[j].rows[row])]
            if not units:
                continue
            place = min(units, key=lambda j: (len(left[j].rows), -j))
            pivot = left.pop(place)
            for own in pivot.rows:
                holders[own].discard(place)
            scale = (-(pivot.rows[row] ** -1)).tidy() if holders[row] else pivot.rows[row]
            for other in sorted(holders[row]):
                unknown, factor = left[other], left[other].rows[row] * scale
                self._add(unknown.weights, factor, pivot.weights)
                self._add(unknown.rows, factor, pivot.rows)
                for own in pivot.rows:
                    (holders[own].add if own in unknown.rows else holders[own].discard)(other)
            for own in pivot.rows:
                heappush(pending, (len(holders[own]), own))

    def _add(self, total: dict[K, Fraction], factor: Fraction, entries: dict[K, Fraction]) -> None:
        work = 0
        for key, entry in entries.items():
            value = entry * factor + total.pop(key) if key in total else entry * factor
            if value:
                words = 1 + value.num.leading_coefficient().height_bits() // SHORT_BITS
                work += (1 + len(entry.num) * len(factor.num) // 8) * words
                total[key] = value
        self.work.spend(work)


def blocks(unknowns: Iterable[Unknown]) -> list[list[Unknown]]:
    """The groups that share no condition. Each grading and each sign symmetry shows up here."""
    groups: list[tuple[set[Row], list[Unknown]]] = []
    for unknown in unknowns:
        met = [group for group in groups if not group[0].isdisjoint(unknown.rows)]
        groups = [group for group in groups if group[0].isdisjoint(unknown.rows)]
        rows = set(unknown.rows).union(*(group[0] for group in met))
        groups.append((rows, [*(member for group in met for member in group[1]), unknown]))
    return [members for _, members in groups]


def in_echelon_form(block: Sequence[Unknown]) -> list[Unknown]:
    """With polynomial entries, and with a rational basis of the conditions, whose degrees are lowest."""
    cleared, terms = list[Unknown](), dict[Row, dict[tuple[int, Monomial], fmpq]]()
    for place, unknown in enumerate(block):
        if not unknown.rows:
            return list(block)
        bottom = common_multiple(entry.den for entry in unknown.rows.values())
        rows = {row: entry * bottom for row, entry in unknown.rows.items()}
        cleared.append(Unknown({j: weight * bottom for j, weight in unknown.weights.items()}, rows))
        for row, entry in rows.items():
            terms.setdefault(row, {}).update(((place, m), c) for m, c in entry.num.terms())
    keys = sorted({key for row in terms.values() for key in row}, key=lambda key: (-sum(key[1]), key))
    bits = max(value.height_bits() for row in terms.values() for value in row.values())
    if len(keys) * len(terms) * min(len(keys), len(terms)) * bits > _MOST_WORK:
        return cleared
    matrix, columns = fmpq_mat(len(terms), len(keys)), {key: j for j, key in enumerate(keys)}
    for number, condition in enumerate(terms.values()):
        for key, value in condition.items():
            matrix[number, columns[key]] = value
    reduced, rank = matrix.rref()
    field = next(iter(block[0].rows.values())).field
    found = [Unknown(unknown.weights, {}) for unknown in cleared]
    for number in range(rank):
        entries: dict[int, dict[Monomial, fmpq]] = {}
        for j, (place, powers) in enumerate(keys):
            if value := reduced[number, j]:
                entries.setdefault(place, {})[powers] = value
        for place, entry_terms in entries.items():
            found[place].rows[(number,)] = field(field.ring.from_dict(entry_terms))
    return found
