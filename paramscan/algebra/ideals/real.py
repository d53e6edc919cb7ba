"""Real points of an irreducible set: whether they are dense in it, and a simple exact one."""

from __future__ import annotations

import dataclasses
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from functools import cached_property, partial
from itertools import chain, combinations, count, islice, pairwise
from random import Random
from typing import Any

import sympy as sp
from flint import acb, arb, fmpq, fmpq_poly

from ... import budgets
from ...errors import GaveUp
from ...values import frozen
from ..rings.fields import Field, Fraction
from ..rings.polynomials import (
    Poly,
    coefficients,
    degree,
    degrees,
    distinct,
    factors,
    univariate,
    with_values,
)
from ..rings.roots import norm_factors
from ..symbolic.expressions import expanded, rational
from ..symbolic.numerics import (
    Number,
    Sample,
    evaluate,
    is_positive,
    is_real,
    nearest_fraction,
    precision,
    samples_over,
)

_SIMPLE = [fmpq(n) for n in (1, 2, 3, -1, 4, 5, -2, -3, 6, 7)] + [
    fmpq(1, 2),
    fmpq(3, 5),
    fmpq(-1, 2),
    fmpq(1, 5),
]
_TRIES, _FEW = 300, 10


@frozen
class RealRegion:
    """The real points of a field's variety at which every `positive` element is positive.

    `pinned` gives the true value of each generator that stands for a transcendental number.
    """

    field: Field
    positive: Sequence[Fraction] = ()
    pinned: Mapping[str, sp.Expr] = dataclasses.field(default_factory=dict)

    @cached_property
    def is_dense(self) -> bool | None:
        """Whether the region is Zariski dense. None if the decomposition into cells grew too large."""
        if any(map(self._is_inside_over, islice(self._simple_values(), max(40 // self.field.height, 4)))):
            return True
        try:
            return any(map(self._is_inside_over, self._cells()))
        except GaveUp:
            return None

    def witness(
        self, is_allowed: Callable[[Sample], bool], preferred: Sequence[Fraction] = (), typical: bool = False
    ) -> Sample:
        """A simple point that is allowed.

        In order of weight: it lies in the region, the `preferred` are positive, and its roots are rational.
        A `typical` point instead has coordinates near simple ones, that satisfy no simple relation.
        """
        stricter = RealRegion(self.field, [*self.positive, *preferred], self.pinned)
        wished = RealRegion(self.field, preferred, self.pinned)

        def flaws(sample: Sample) -> tuple[bool, bool, bool]:
            is_outside = not self.holds(sample)
            return (
                is_outside,
                is_outside or not wished.holds(sample),
                not (typical or self._is_rational(sample)),
            )

        usable = partial(filter, is_allowed)
        found: list[Sample] = []
        for sample in usable(self._simple_samples(typical)):
            if not any(faults := flaws(sample)):
                return sample
            found.append(sample)
            if len(found) == _TRIES or (len(found) == _TRIES // 10 and (typical or self.is_dense is False)):
                break
            if not any(faults[:2]):
                # It can be beaten only by rational roots, which exact arithmetic finds far sooner.
                better = (other for other in usable(self._rational_samples()) if not any(flaws(other)))
                return next(better, sample)
        for region, rank in ((stricter, 1), (self, 0)):
            if all(flaws(sample)[rank] for sample in found) and region.is_dense:
                found += islice(filter(region.holds, usable(region._cell_samples())), 1)
        if not found:
            raise GaveUp
        return min(found, key=flaws)

    def exact(self, sample: Sample) -> dict[str, sp.Expr]:
        """The sample's generators as exact numbers."""
        values = {name: self.pinned.get(name, rational(value)) for name, value in sample.free.items()}
        unknown = sp.Symbol("x")
        for height, name in enumerate(self.field.roots):
            relation = self.field.minimal[name]
            if degree(relation, name) == 2:
                root = sp.sqrt(sp.expand(-expanded(coefficients(relation, name)[0], values)))
                candidates = [root, -root]
            else:
                below = Field(self.field.free, self.field.tower[:height])
                for lower in below.minimal:
                    relation = self.field.minimal[lower].resultant(relation, lower)
                poly = sp.Poly(expanded(relation, {**values, name: unknown}), unknown)
                if not (poly.domain.is_QQ or poly.domain.is_ZZ):
                    candidates = sp.roots(poly)
                else:  # SymPy isolates complex roots a hundred times more slowly.
                    candidates = poly.real_roots() if is_real(sample.roots[name]) else poly.all_roots()
            if not candidates:
                raise GaveUp
            values[name] = _nearest(candidates, sample.roots[name])
        return values

    def holds(self, sample: Sample) -> bool:
        return sample.is_real and all(is_positive(sample(f.num * f.den)) for f in self.positive)

    def _is_inside_over(self, free: Mapping[str, fmpq]) -> bool:
        """Counting the first root's real values costs far less than finding them all to full precision."""
        if self.field.height > 2:
            name, values = self.field.roots[0], {**dict.fromkeys(self.field.free, fmpq(1)), **free}
            relation = with_values(self.field.minimal[name], values | self._approximations)
            if not between_roots([univariate(relation, name)])[1:]:
                return False
        return any(map(self.holds, self._over(free)))

    def _is_rational(self, sample: Sample) -> bool:
        return all(isinstance(root, fmpq) for root in sample.roots.values())

    @cached_property
    def _approximations(self) -> dict[str, fmpq]:
        known = {name: value for name, value in self.pinned.items() if name in self.field.free}
        # A sign stands for a constant of any value, of which π/3 is one.
        numbers = {name: value if value.is_number else sp.pi / 3 for name, value in known.items()}
        return {name: nearest_fraction(evaluate(value, {}), 10**70) for name, value in numbers.items()}

    def _over(self, free: Mapping[str, fmpq]) -> Iterator[Sample]:
        return samples_over(
            self.field, {**dict.fromkeys(self.field.free, fmpq(1)), **free, **self._approximations}
        )

    def _simple_values(self, nudged: bool = False) -> Iterator[dict[str, fmpq]]:
        names = [name for name in self.field.free if name not in self.pinned]
        choices: Iterator[Sequence[int]] = _by_sum(len(names))
        if len(names) > _FEW:  # By their sum, it would take too long for many to differ from one another.
            random = Random(0)
            spread = ([random.randrange(14, 14 + len(names) * j) for _ in names] for j in count(1))
            choices = chain(islice(choices, 40), spread)
        for places in islice(choices, 10 * _TRIES):
            values = (_SIMPLE[j] if j < len(_SIMPLE) else fmpq(j - 6) for j in places)
            nudges = (fmpq(int(nudged), 11 + 6 * place) for place in count())
            yield {name: value + nudge for name, value, nudge in zip(names, values, nudges)}

    def _simple_samples(self, nudged: bool = False) -> Iterator[Sample]:
        return (sample for free in self._simple_values(nudged) for sample in self._over(free))

    def _rational_samples(self) -> Iterator[Sample]:
        """The simple samples at which at least the first root is rational."""
        name = self.field.roots[0]
        for free in islice(self._simple_values(), _TRIES):
            relation = with_values(self.field.minimal[name], {**free, **self._approximations})
            if univariate(relation, name).roots():
                yield from self._over(free)

    def _cell_samples(self) -> Iterator[Sample]:
        """A point of each cell, then points nudged off whatever curves those may lie on."""
        for nudge in range(6):
            for free in islice(self._cells(), budgets.REAL_CELLS - 1):
                moved = {**dict.fromkeys(self.field.free, fmpq(1)), **free}
                # A narrow cell has a point with a large denominator, and needs a small step.
                step = fmpq(min(nudge, 1), 7**nudge * max((value.q for value in moved.values()), default=1))
                yield from self._over({n: v + step / (2 * j + 3) for j, (n, v) in enumerate(moved.items())})

    def _cells(self) -> Iterator[dict[str, fmpq]]:
        """A rational point in each open cell on which the real roots and the signs do not change."""
        polys = [relation.discriminant(name) for name, relation in self.field.minimal.items()]
        polys += [part for value in self.positive for part in (value.num, value.den)]
        polys = [with_values(poly, self._approximations) for poly in norm_factors(self.field, polys)]
        for number, free in enumerate(open_cells(polys)):
            if number >= budgets.REAL_CELLS:
                raise GaveUp
            yield free


def _nearest(candidates: Iterable[sp.Expr], target: Number) -> sp.Expr:
    with precision():
        return min(candidates, key=lambda candidate: abs(acb(evaluate(candidate, {}) - target)).mid())


def any_nonzero(sample: Sample, group: Sequence[Fraction]) -> bool:
    return any(sample(value.num) and sample(value.den) for value in group)


def _by_sum(length: int) -> Iterator[tuple[int, ...]]:
    """All tuples of natural numbers, by increasing sum."""
    for size in count() if length else [0]:
        for bars in combinations(range(size + length - 1), max(length - 1, 0)):
            yield tuple(b - a - 1 for a, b in pairwise([-1, *bars, size + length - 1]))[:length][::-1]


def open_cells(polys: list[Poly]) -> Iterator[dict[str, fmpq]]:
    """Collins's cylindrical decomposition, for cells of full dimension only."""
    polys = distinct(part for poly in polys if not poly.is_zero() for part in factors(poly))
    if not polys:
        yield {}
        return
    if (
        sum(map(len, polys)) > 50 * budgets.PROJECTED_POLYNOMIALS
        or len(polys) > budgets.PROJECTED_POLYNOMIALS
    ):
        raise GaveUp
    name = min(sorted({n for p in polys for n in degrees(p)}), key=lambda n: sum(degree(p, n) for p in polys))
    upper = [poly for poly in polys if degree(poly, name) > 0]
    lower = [poly for poly in polys if degree(poly, name) == 0]
    lower += [coefficients(poly, name)[-1] for poly in upper]
    lower += [poly.discriminant(name) for poly in upper if degree(poly, name) > 1]
    lower += [first.resultant(second, name) for first, second in combinations(upper, 2)]
    others = {other: fmpq(1) for poly in upper for other in degrees(poly) if other != name}
    for below in open_cells(lower):
        below = {**others, **below}
        for value in between_roots([univariate(with_values(poly, below), name) for poly in upper]):
            yield {**below, name: value}


def between_roots(polys: Sequence[fmpq_poly]) -> list[fmpq]:
    """A simple rational number in each interval that the real roots leave, in order."""
    whole = fmpq_poly([1])
    for poly in polys:
        whole *= poly
    for bits in (64 << doubling for doubling in count()):
        with precision(bits):
            isolated: list[Any] = whole.complex_roots()
            intervals = sorted(_ends(root.real) for root, _ in isolated if root.imag.is_zero())
        if all(left[1] < right[0] for left, right in pairwise(intervals)):
            break
    if not intervals:
        return [fmpq(1)]
    gaps = [_dyadic_between(left[1], right[0]) for left, right in pairwise(intervals)]
    return [fmpq(intervals[0][0].floor() - 1), *gaps, fmpq(intervals[-1][1].floor() + 1)]


def _ends(ball: arb) -> tuple[fmpq, fmpq]:
    """The ends of a ball, exactly."""
    middle, radius = (
        fmpq(2) ** int(exponent) * digits for digits, exponent in (ball.mid().man_exp(), ball.rad().man_exp())
    )
    return middle - radius, middle + radius


def _dyadic_between(low: fmpq, high: fmpq) -> fmpq:
    """A fraction strictly between two others, whose denominator is the least power of two."""
    candidates = (fmpq((low * 2**j).floor() + 1, 2**j) for j in count())
    return next(candidate for candidate in candidates if candidate < high)
