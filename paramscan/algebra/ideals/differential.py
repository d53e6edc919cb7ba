"""Split a system of ordinary differential polynomials into triangular sets (Ritt, Wu).

The derivatives are ranked. A polynomial's leader is its highest, its initial is the coefficient of the
leader's top power, and its separant is its derivative in the leader. In a chain each function leads at most
one link. Where no initial or separant vanishes, a link and its derivatives reduce every higher derivative of
that function, so a polynomial whose remainder is zero vanishes there.

A step splits on factors, on an initial or on a separant, or adds a link of lower rank than the one that it
replaces. Ranks cannot fall for ever, so the process ends.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

from ...budgets import Allowance
from ...errors import GaveUp
from ...values import frozen
from ..rings.fields import Field, Fraction
from ..rings.polynomials import (
    Poly,
    by_state,
    coefficients,
    degree,
    degrees,
    distinct,
    factors,
    pseudo_remainder,
    slope,
)

Rank = tuple[int, int, int]


@dataclass
class DifferentialRing:
    """Polynomials in the field's jets. Its other variables are known functions, and are never constrained.

    A jet in a higher one of the `blocks` outranks all derivatives of those below. Block 0 holds the functions
    whose conditions are sought. Each of the `supports` is a list of constants that were taken not to vanish
    together.
    """

    field: Field
    rate: Callable[[Fraction], Fraction]
    blocks: Sequence[int]
    work: Allowance

    def __post_init__(self) -> None:
        self.supports: dict[str, list[Poly]] = {}
        self.ranks: dict[str, Rank] = {
            name: (block, order, number)
            for number, (block, jet) in enumerate(zip(self.blocks, self.field.jets, strict=True))
            for order, name in enumerate(jet)
        }

    def leader(self, poly: Poly) -> str | None:
        return max(
            (name for name in degrees(poly) if name in self.ranks), key=self.ranks.__getitem__, default=None
        )

    def rank(self, poly: Poly) -> tuple[Rank, int, int]:
        name = self.leader(poly)
        assert name is not None
        return self.ranks[name], degree(poly, name), len(poly)

    def is_condition(self, poly: Poly) -> bool:
        return self.rank(poly)[0][0] == 0

    def normal(self, poly: Poly) -> Poly:
        self.work.spend(len(poly) + len(poly) ** 2 // 200)
        return self.field.without_powers([self.field.reduce(poly)])[0]

    def differentiated(self, poly: Poly) -> Poly:
        """Up to a factor that is a known function."""
        if any(jet[-1] in degrees(poly) for jet in self.field.jets):
            raise GaveUp
        return self.normal(self.rate(self.field(poly)).num)

    def essential_factors(self, poly: Poly) -> list[Poly]:
        """Those that hold an unknown function. The others cannot vanish, except for special constants."""
        parts = factors(poly)
        for part in parts:
            constants = list(by_state(part).values())
            if not any(constant.is_constant() for constant in constants):
                self.supports[str(part)] = constants
        return sorted((part for part in parts if self.leader(part)), key=self.rank)


class Link:
    def __init__(self, ring: DifferentialRing, poly: Poly) -> None:
        (self.block, self.order, self.jet), self.degree, _ = ring.rank(poly)
        self.poly, self.leader = poly, ring.field.jets[self.jet][self.order]
        self._ring, self._derivatives = ring, [poly]

    @property
    def multipliers(self) -> list[Poly]:
        """The initial and the separant."""
        return [coefficients(self.poly, self.leader)[-1], slope(self.poly, self.leader)]

    def derivative(self, order: int) -> Poly:
        while len(self._derivatives) <= order:
            self._derivatives.append(self._ring.differentiated(self._derivatives[-1]))
        return self._derivatives[order]


def remainder(ring: DifferentialRing, poly: Poly, chain: Mapping[int, Link]) -> Poly:
    """Of the polynomial times some initials and separants. The chain's keys are the numbers of the jets."""
    while poly:
        reducible = [
            (ring.ranks[name], name)
            for name, power in degrees(poly).items()
            if name in ring.ranks and (link := chain.get(ring.ranks[name][2]))
            if (ring.ranks[name][1], power) >= (link.order, link.degree)
        ]
        if not reducible:
            break
        (_, order, jet), name = max(reducible)
        poly = ring.normal(pseudo_remainder(poly, chain[jet].derivative(order - chain[jet].order), name))
    return poly


@frozen
class _Cell:
    """The `nonzero` are irreducible."""

    chain: Mapping[int, Link]
    pending: Sequence[Poly]
    nonzero: Sequence[Poly]


def chains(
    ring: DifferentialRing, equations: Sequence[Poly], avoid: Sequence[Sequence[Poly]]
) -> Iterator[Mapping[int, Link]]:
    """Every solution at which no list in `avoid` vanishes whole is one of some chain. Raises GaveUp."""
    cells = [_Cell({}, equations, [])]
    while cells:
        cell = cells.pop()
        if any(not any(remainder(ring, poly, cell.chain) for poly in group) for group in avoid):
            continue
        if not all(nonzero := [remainder(ring, poly, cell.chain) for poly in cell.nonzero]):
            continue
        known = distinct(
            [*cell.nonzero, *(part for poly in nonzero for part in ring.essential_factors(poly))]
        )
        pending = distinct(filter(None, (remainder(ring, poly, cell.chain) for poly in cell.pending)))
        if pending:
            cells += reversed(list(_split(ring, _Cell(cell.chain, pending, known))))
        else:
            yield cell.chain


def _doubtful(ring: DifferentialRing, polys: Iterable[Poly], nonzero: Sequence[Poly]) -> list[Poly]:
    return [part for poly in polys for part in ring.essential_factors(poly) if part not in nonzero]


def _split(ring: DifferentialRing, cell: _Cell) -> Iterator[_Cell]:
    factored = [_doubtful(ring, [poly], cell.nonzero) for poly in cell.pending]
    if not all(factored):
        return

    def urgency(place: int) -> tuple[bool, bool, tuple[Rank, int, int]]:
        """Conditions come first. One that is a mere factor waits, so that a formula is derived without it."""
        conditions = [ring.is_condition(part) for part in factored[place]]
        return not all(conditions), any(conditions), ring.rank(factored[place][-1])

    place = min(range(len(factored)), key=urgency)
    parts, others = factored[place], [*cell.pending[:place], *cell.pending[place + 1 :]]
    if len(parts) > 1:
        for number, part in enumerate(parts):
            yield _Cell(cell.chain, [part, *others], [*cell.nonzero, *parts[:number]])
        return
    link = Link(ring, parts[0])
    # A lone condition that reduces nothing holds on all its zeros alike.
    is_alone = not others and link.block == 0 and all(other.block for other in cell.chain.values())
    if doubtful := [] if is_alone else _doubtful(ring, link.multipliers, cell.nonzero):
        yield replace(cell, nonzero=[*cell.nonzero, doubtful[0]])
        yield replace(cell, pending=[doubtful[0], *cell.pending])
        return
    replaced = [cell.chain[link.jet].poly] if link.jet in cell.chain else []
    yield _Cell({**cell.chain, link.jet: link}, [*others, *replaced], cell.nonzero)
