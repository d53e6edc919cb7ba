"""Laurent series at a movable singularity x₀, in τ = x − x₀.

A balance is a leading behaviour uᵢ ~ aᵢ τ^pᵢ at which the lowest terms of each equation cancel. With
uᵢ = τ^pᵢ Σ uᵢⱼ τʲ, order j of the equations reads Q(j)·uⱼ = −Rⱼ, where Rⱼ holds only earlier coefficients.
The roots of det Q are the Fuchs indices. At a positive one, uⱼ gains a free constant if −Rⱼ lies in the image
of Q(j), and otherwise the series needs a logarithm.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cache, cached_property
from math import prod

from flint import fmpq

from ..algebra.rings.fields import SCRATCH, Field, Fraction
from ..model.derivation import Derivation
from ..values import frozen

# An unknown's number, and how often it is differentiated.
Slot = tuple[int, int]


@frozen
class Term:
    """A function of x, times a product of derivatives of the unknowns."""

    coefficient: Fraction
    slots: tuple[Slot, ...]

    @property
    def derivatives(self) -> int:
        return sum(order for _, order in self.slots)

    def weight(self, powers: Sequence[fmpq]) -> fmpq:
        """The power of τ at which it starts."""
        return sum((powers[unknown] - order for unknown, order in self.slots), fmpq(0))


@dataclass(frozen=True, eq=False)
class PolynomialForm:
    """Equations Σ terms = 0, each with its highest derivative first. With a `centre`, the one unknown is
    1/(y − centre).
    """

    flow: Derivation
    equations: list[list[Term]]
    centre: Fraction | None = None

    @cached_property
    def positions(self) -> dict[str, str]:
        """The generators that are functions of x, each with the name of its value at x₀."""
        rows = zip(self.flow.variables, self.flow.slopes)
        return {name: f"t{name[1:]}" for name, slopes in rows if not any(slopes[1:])}

    @cached_property
    def constants(self) -> Field:
        return Field((*self.flow.field.free, *self.positions.values()), self.flow.field.tower)

    def at_pole(self, function: Fraction) -> Fraction:
        return function.at(self.constants, {old: self.constants(new) for old, new in self.positions.items()})

    def dominant(self, powers: Sequence[fmpq]) -> list[list[Term]]:
        """In each equation, the terms that start at the same power as its highest derivative."""
        return [[t for t in terms if t.weight(powers) == terms[0].weight(powers)] for terms in self.equations]


def falling(power: Fraction, order: int) -> Fraction:
    """The factor that τ^power gains from this many derivatives."""
    return prod((power - step for step in range(order)), start=power.field(1))


@dataclass(frozen=True, eq=False)
class Balance:
    """uᵢ ~ leading[i]·τ^powers[i], where `free` of the leading coefficients are arbitrary."""

    form: PolynomialForm
    powers: tuple[fmpq, ...]
    leading: tuple[Fraction, ...]
    free: int = 0

    @property
    def field(self) -> Field:
        return self.leading[0].field

    @cached_property
    def fuchs_matrix(self) -> list[list[Fraction]]:
        """Q(j), with SCRATCH for j: the dominant terms, linearised about the leading behaviour."""
        field, rows = self.field, []
        for terms in self.form.dominant(self.powers):
            row = [field(0)] * len(self.leading)
            for term in terms:
                values = [field(self.leading[i]) * falling(field(self.powers[i]), k) for i, k in term.slots]
                for place, (unknown, order) in enumerate(term.slots):
                    others = prod(values[:place] + values[place + 1 :], start=field(1))
                    varied = falling(field(SCRATCH) + self.powers[unknown], order)
                    row[unknown] += others * varied * self.form.at_pole(term.coefficient)
            rows.append(row)
        return rows

    @cached_property
    def indicial(self) -> Fraction:
        """det Q, by minors, which needs no division."""
        matrix = self.fuchs_matrix

        @cache
        def minor(columns: tuple[int, ...]) -> Fraction:
            total = self.field(int(not columns))
            for place, column in enumerate(columns):
                if entry := matrix[-len(columns)][column]:
                    total += entry * minor(columns[:place] + columns[place + 1 :]) * (-1) ** place
            return total

        return minor(tuple(range(len(matrix))))

    def nullity(self, index: int) -> int:
        """How many constants can enter at an index."""
        return len(self.leading) - len(self.pivots(index))

    def pivots(self, index: int) -> list[Fraction]:
        return _reduced([[*row, self.field(0)] for row in self.matrix_at(index, self.field)])[2]

    def matrix_at(self, index: int, field: Field) -> list[list[Fraction]]:
        return [[entry.at(field, {SCRATCH: field(index)}) for entry in row] for row in self.fuchs_matrix]


@frozen
class Logarithm:
    """The series stops at `index` unless all `conditions` vanish. Its steps divided by the `divisors`."""

    index: int
    conditions: list[Fraction]
    divisors: list[Fraction]


def logarithms(balance: Balance, indices: Sequence[int]) -> Iterator[Logarithm]:
    """There is none if the series goes through its last index, for every x₀ and all values of its constants.

    Each is found as if the conditions of the earlier ones held.
    """
    names = [f"c{place}" for place, index in enumerate(indices) if index > 0]
    series, spare, divisors = _Series(balance, balance.field.with_free(names)), iter(names), []
    for order in range(1, max(indices) + 1):
        matrix = balance.matrix_at(order, series.field)
        rows = [[*row, -residual] for row, residual in zip(matrix, series.residuals(order))]
        solved, unmet, pivots = _reduced(rows)
        divisors += pivots
        if unmet:
            yield Logarithm(order, unmet, [*divisors])
        series.extend(_solution(solved, len(rows), series.field, spare))


def _reduced(rows: list[list[Fraction]]) -> tuple[dict[int, list[Fraction]], list[Fraction], list[Fraction]]:
    """Gauss–Jordan on augmented rows: the row of each pivot column, the right sides left over, the pivots."""
    solved, pivots = dict[int, list[Fraction]](), []
    for column in range(len(rows)):
        usable = [row for row in rows if row[column]]
        if not usable:
            continue
        chosen = min(usable, key=lambda row: (len(row[column].variables()), len(row[column].num)))
        rows = [row for row in rows if row is not chosen]
        pivots.append(chosen[column])
        inverse = (chosen[column] ** -1).tidy()
        unit = [entry * inverse for entry in chosen]
        for row in (*rows, *solved.values()):
            if weight := row[column]:
                row[:] = [entry - other * weight for entry, other in zip(row, unit)]
        solved[column] = unit
    return solved, [row[-1] for row in rows if row[-1]], pivots


def _solution(
    solved: Mapping[int, list[Fraction]], size: int, field: Field, spare: Iterator[str]
) -> list[Fraction]:
    values = {column: field(next(spare)) for column in range(size) if column not in solved}
    free = dict(values)
    for column, row in solved.items():
        values[column] = row[-1] - sum((row[other] * value for other, value in free.items()), field(0))
    return [values[column] for column in range(size)]


class _Series:
    """The coefficients found so far. Those of the next order count as zero."""

    def __init__(self, balance: Balance, field: Field) -> None:
        self.field, self._balance = field, balance
        self._known = [[field(value) for value in balance.leading]]
        self._products: dict[tuple[tuple[Slot, ...], int], Fraction] = {}
        self._derivatives: dict[int, list[Fraction]] = {}

    def extend(self, values: list[Fraction]) -> None:
        self._products = {key: value for key, value in self._products.items() if key[1] < len(self._known)}
        self._known.append(values)

    def residuals(self, order: int) -> list[Fraction]:
        powers, found = self._balance.powers, []
        for terms in self._balance.form.equations:
            total = self.field(0)
            for term in terms:
                reach = order - int(term.weight(powers) - terms[0].weight(powers))
                for step in range(reach + 1):
                    if weight := self._taylor(term, step):
                        total += self._product(term.slots, reach - step) * self._balance.form.at_pole(weight)
            found.append(total)
        return found

    def _taylor(self, term: Term, order: int) -> Fraction:
        """The coefficient's derivative of this order, over order!."""
        known = self._derivatives.setdefault(id(term), [term.coefficient])
        while len(known) <= order:
            known.append(self._balance.form.flow.partial(known[-1], 0) / len(known))
        return known[order]

    def _product(self, slots: tuple[Slot, ...], order: int) -> Fraction:
        """The coefficient, this far beyond its first, of a product of derivatives."""
        if (slots, order) not in self._products:
            self._products[slots, order] = self._convolved(slots, order)
        return self._products[slots, order]

    def _convolved(self, slots: tuple[Slot, ...], order: int) -> Fraction:
        if len(slots) > 1:
            pairs = ((self._product(slots[:1], j), j) for j in range(order + 1))
            parts = (first * self._product(slots[1:], order - j) for first, j in pairs if first)
            return sum(parts, self.field(0))
        if not slots or order >= len(self._known):
            return self.field(int(not slots and order == 0))
        ((unknown, derivatives),) = slots
        power = self.field(self._balance.powers[unknown] + order)
        return self._known[order][unknown] * falling(power, derivatives)
