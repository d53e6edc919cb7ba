"""Linear relations, over a field's constants, between tuples of polynomials in its variables.

A modular image shows which columns and rows take part. Only that small system is solved exactly, and
the relation is then checked. An unlucky image can hide a relation, but never makes one up.
"""

from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import partial
from itertools import count
from typing import Any, NamedTuple, TypeAlias, TypeVar

from flint import fmpq, fmpq_mat, nmod_mat

from .fields import Field, Fraction
from .modular import Residues
from .polynomials import (
    Monomial,
    Poly,
    by_state,
    common_multiple,
)

T = TypeVar("T")
Column: TypeAlias = Sequence[Poly]
ColumnImage: TypeAlias = Sequence[dict[Monomial, int]]
Relation: TypeAlias = dict[int, Fraction]


def pivot_columns(reduced: nmod_mat | fmpq_mat, rank: int) -> list[int]:
    """The pivot columns of a matrix in reduced echelon form."""
    found, column = [], 0
    for row in range(rank):
        while not reduced[row, column]:
            column += 1
        found.append(column)
    return found


class Dependence(NamedTuple):
    """Modulo the prime, column `last` is the sum of earlier ones with these `weights`, as `rows()` show."""

    last: int
    weights: dict[int, int]
    rows: Callable[[], list[tuple[int, Monomial]]]

    def lifted(self, field: Field, exact: Callable[[int], Column]) -> Relation | None:
        """The exact weights, 1 on the last column, with which the columns sum to zero."""
        columns = {place: exact(place) for place in [*self.weights, self.last]}
        relation = _solve(field, columns, self.last, self.rows())
        return relation if _holds(field, columns, relation) else None


def relations(
    image: Residues, images: Sequence[ColumnImage], exact: Callable[[int], Column], first: int = 0
) -> Iterator[Relation]:
    """One for each column from `first` on that depends on earlier ones."""
    return filter(None, (found.lifted(image.field, exact) for found in dependences(image, images, first)))


def dependences(image: Residues, images: Sequence[ColumnImage], first: int = 0) -> Iterator[Dependence]:
    places: dict[tuple[int, Monomial], int] = {}
    sparse = [
        {
            places.setdefault((part, powers), len(places)): value
            for part, terms in enumerate(column)
            for powers, value in terms.items()
            if value
        }
        for column in images
    ]
    kept = sorted(without_lone_columns(dict(enumerate(sparse)), bool))
    used = {row: number for number, row in enumerate({row for place in kept for row in sparse[place]})}
    if not kept or kept[-1] < first:
        return
    matrix = nmod_mat(max(len(used), 1), len(kept), image.prime)
    for column, place in enumerate(kept):
        for row, value in sparse[place].items():
            matrix[used[row], column] = value
    reduced, rank = matrix.rref()
    pivots, labels = pivot_columns(reduced, rank), list(places)
    is_pivot = set(pivots)
    for column, last in enumerate(kept):
        if last < first or column in is_pivot:
            continue
        entries = (
            (kept[pivot], int(reduced[row, column])) for row, pivot in enumerate(pivots) if pivot < column
        )
        weights = {place: weight for place, weight in entries if weight}
        yield Dependence(
            last, weights, partial(_independent_rows, [sparse[j] for j in weights], labels, image.prime)
        )


def without_lone_columns(columns: Mapping[int, Mapping[Any, T]], is_unit: Callable[[T], bool]) -> set[int]:
    """A column that is alone in some row, with a unit there, is in no relation. Others may follow it."""
    holders: dict[Any, set[int]] = {}
    for place, column in columns.items():
        for row in column:
            holders.setdefault(row, set()).add(place)
    lone, kept = [row for row, places in holders.items() if len(places) == 1], set(columns)
    while lone:
        if len(holders[row := lone.pop()]) == 1 and is_unit(columns[place := min(holders[row])][row]):
            kept.remove(place)
            for other in columns[place]:
                holders[other].discard(place)
                if len(holders[other]) == 1:
                    lone.append(other)
    return kept


def _independent_rows(
    columns: list[dict[int, int]], labels: list[tuple[int, Monomial]], prime: int
) -> list[tuple[int, Monomial]]:
    if not columns:
        return []
    holders = Counter(row for column in columns for row in column)
    rows = sorted(holders, key=lambda row: (holders[row], row))
    transposed = nmod_mat([[column.get(row, 0) for row in rows] for column in columns], prime)
    return [labels[rows[place]] for place in pivot_columns(*transposed.rref())]


def _solve(
    field: Field, columns: dict[int, Column], last: int, labels: list[tuple[int, Monomial]]
) -> Relation:
    entries = {place: [by_state(poly) for poly in column] for place, column in columns.items()}
    rows = [
        {place: field(parts[part][powers]) for place, parts in entries.items() if powers in parts[part]}
        for part, powers in labels
    ]
    solved: list[tuple[int, Relation]] = []
    while rows:
        row = rows.pop(min(range(len(rows)), key=lambda j: len(rows[j])))
        pivot = min((place for place in row if place != last), key=lambda place: len(row[place].num))
        scale = (-(row.pop(pivot) ** -1)).tidy()
        row = {place: value * scale for place, value in row.items()}
        solved.append((pivot, row))
        for other in rows:
            if weight := other.pop(pivot, None):
                for place, value in row.items():
                    if total := value * weight + other.pop(place, 0):
                        other[place] = total
    relation = {last: field(1)}
    for pivot, row in reversed(solved):
        relation[pivot] = sum((value * relation[place] for place, value in row.items()), field(0))
    return dict(sorted(relation.items()))


def _holds(field: Field, columns: dict[int, Column], relation: Relation) -> bool:
    bottom = common_multiple(weight.den for weight in relation.values())
    weights = {place: weight.num * (bottom / weight.den) for place, weight in relation.items()}
    zero = field.ring.constant(0)
    return all(
        field.reduce(
            sum((columns[place][part] * weight for place, weight in weights.items()), zero)
        ).is_zero()
        for part in range(len(columns[max(relation)]))
    )


def rational_weights(basis: list[Fraction], target: Fraction) -> list[fmpq] | None:
    """Rational numbers that combine the basis into the target."""
    values = [*basis, target]
    bottom = common_multiple(value.den for value in values)
    columns = [target.field.reduce(value.num * (bottom / value.den)).to_dict() for value in values]
    rows = [[column.get(m, fmpq(0)) for column in columns] for m in {m for c in columns for m in c}]
    weights = [fmpq(0)] * len(basis)
    reduced, rank = fmpq_mat(rows or [[fmpq(0)] * len(values)]).rref()
    for row in range(rank):
        pivot = next(column for column in count() if reduced[row, column])
        if pivot == len(basis):
            return None
        weights[pivot] = reduced[row, len(basis)]
    return weights
