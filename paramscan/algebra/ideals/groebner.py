"""Gröbner bases for elimination: Buchberger's algorithm with sugar, on FLINT's reduction.

FLINT's own `buchberger_naive` has neither pair criteria nor block orders, and stalls on small inputs.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from heapq import heappop, heappush
from typing import Any

from flint import fmpq_mpoly_ctx, fmpz_mpoly_ctx, fmpz_mpoly_vec

from ...errors import GaveUp
from ..rings.polynomials import Poly, degrees, integral, move, ring_of

# Writing v^WEIGHT for an eliminated v turns the graded order into a block order.
_WEIGHT = 4096
# Work is counted in words of this length.
WORD_BITS = 256
# The time for one reduction grows with the square of the divisors' coefficients, from about this length on.
_SWOLLEN_BITS = 1024
_BITS = 30
# A packed monomial is congruent to the sum of its exponents modulo this.
_FIELD = 2**_BITS - 1


def eliminate(
    polys: Sequence[Poly], dropped: Sequence[str], kept: Sequence[str], budget: int | None = None
) -> list[Poly]:
    """The reduced graded basis of the ideal's part in the kept variables. It is canonical."""
    basis = groebner(polys, dropped, kept, budget)
    return [move(poly, ring_of(kept)) for poly in basis if set(dropped).isdisjoint(degrees(poly))]


def groebner(
    polys: Sequence[Poly], high: Sequence[str], low: Sequence[str], budget: int | None = None
) -> list[Poly]:
    """The reduced basis in an order that puts the first block of variables above the second.

    With a `budget`, raises GaveUp once that much work is done, as `decompose` does.
    """
    names = (*high, *low)
    if not names or not polys:
        return []
    weights = [_WEIGHT] * len(high) + [1] * len(low)
    rational, integer = fmpq_mpoly_ctx.get(names, "degrevlex"), fmpz_mpoly_ctx.get(names, "degrevlex")
    inflated = (integral(move(poly, rational)).inflate(weights) for poly in polys if not poly.is_zero())
    start = [integer.from_dict({m: c.p for m, c in poly.terms()}) for poly in inflated]
    basis = _buchberger(start, integer, weights, budget)
    if any(sum(poly.degrees()[len(high) :]) >= _WEIGHT for poly in basis):
        raise OverflowError("degrees too high for the elimination order")
    plain = (rational.from_dict(dict(poly.terms())).deflate(weights) for poly in basis)
    return [integral(move(poly, ring_of(names))) for poly in plain]


def without_consequences(polys: Sequence[Poly], names: Sequence[str], budget: int) -> list[Poly]:
    """Drop each polynomial that the earlier ones are shown to generate, by pairs of at most its degree."""
    if not polys:
        return []
    rational, integer = fmpq_mpoly_ctx.get(names, "degrevlex"), fmpz_mpoly_ctx.get(names, "degrevlex")
    basis, kept = PartialBasis.empty(integer, [1] * len(names)), []
    for poly in polys:
        order = int(poly.total_degree())
        while budget > 0 and basis.pairs and basis.pairs[0][0] <= order and (pair := basis.next_difference()):
            budget -= len(pair[0])
            if rest := basis.remainder(pair[0]):
                basis.insert(rest, pair[1])
        whole = integer.from_dict({m: c.p for m, c in integral(move(poly, rational)).terms()})
        if rest := basis.remainder(whole):
            basis.insert(rest, order)
            kept.append(poly)
    return kept


class _Packing:
    """Monomials as integers, with a field and a guard bit for each exponent. Tuples are five times slower."""

    def __init__(self, weights: Sequence[int]) -> None:
        self._weights, self._is_weighted = weights, max(weights) > 1
        self.guards = self.packed([1 << _BITS - 1] * len(weights))

    def packed(self, powers: Sequence[Any]) -> int:
        return sum(int(power) << _BITS * place for place, power in enumerate(powers) if power)

    def divides(self, first: int, second: int) -> bool:
        return ((second | self.guards) - first) & self.guards == self.guards

    def multiple(self, first: int, second: int) -> int:
        first_is_larger = ((first | self.guards) - second) & self.guards
        mask = first_is_larger - (first_is_larger >> _BITS - 1)
        return first & mask | second & ~mask

    def degree(self, monomial: int) -> int:
        """The total degree before the weights were put in."""
        if not self._is_weighted:
            return monomial % _FIELD
        return sum((monomial >> _BITS * place & _FIELD) // w for place, w in enumerate(self._weights))


@dataclass
class PartialBasis:
    """Buchberger's algorithm between two steps. `excess` is each element's sugar less its leading degree.

    `reduction_work` is what long coefficients add to the cost of the next remainder.
    """

    ring: Any
    packing: _Packing
    polys: list[Any] = field(default_factory=list)
    leads: list[int] = field(default_factory=list)
    excess: list[int] = field(default_factory=list)
    active: list[int] = field(default_factory=list)
    pairs: list[tuple[int, int, int, int, int]] = field(default_factory=list)
    reduction_work: int = 0
    _divisors: Any = None

    @classmethod
    def empty(cls, ring: Any, weights: Sequence[int]) -> PartialBasis:
        return cls(ring, _Packing(weights))

    def copy(self) -> PartialBasis:
        lists: dict[str, Any] = {
            n: [*getattr(self, n)] for n in ("polys", "leads", "excess", "active", "pairs")
        }
        return replace(self, **lists)

    def remainder(self, poly: Any) -> Any:
        if self._divisors is None:
            self._divisors = fmpz_mpoly_vec([self.polys[j] for j in self.active], self.ring)
        return poly.reduction_primitive_part(self._divisors)

    def insert(self, poly: Any, sugar: int) -> None:
        """Add a non-zero remainder, with the pairs that Gebauer and Möller's criteria leave."""
        packing, leads, new = self.packing, self.leads, len(self.polys)
        lead, guards = packing.packed(poly.monomial(0)), packing.guards
        self.polys.append(poly)
        leads.append(lead)
        self.excess.append(max(sugar - packing.degree(lead), 0))
        multiples = [(packing.multiple(lead, leads[old]), old) for old in self.active]
        multiples.sort(key=lambda pair: (pair[0] % _FIELD, -(leads[pair[1]] % _FIELD)))
        minimal: list[int] = []
        # Of the new pairs, only those with a minimal lcm matter, and not those with coprime leads.
        for both, old in multiples:
            guarded = both | guards
            for other in minimal:
                if (guarded - other) & guards == guards:
                    break
            else:
                minimal.append(both)
                if both != lead + leads[old]:
                    pair_sugar = packing.degree(both) + max(self.excess[old], self.excess[new])
                    heappush(self.pairs, (pair_sugar, both % _FIELD, old, new, both))
        self.active = [*(old for old in self.active if not packing.divides(lead, leads[old])), new]
        self._divisors = None
        longest = max(self.polys[j].leading_coefficient().bit_length() for j in self.active)
        self.reduction_work = (longest // _SWOLLEN_BITS) ** 2 * len(self.active)

    def next_difference(self) -> tuple[Any, int] | None:
        """The next S-polynomial and its sugar. None once the basis is complete."""
        while self.pairs:
            sugar, _, first, second, both = heappop(self.pairs)
            if not self._is_superfluous(first, second, both):
                return self.polys[first].spoly(self.polys[second]), sugar
        return None

    def _is_superfluous(self, first: int, second: int, both: int) -> bool:
        """Buchberger's chain criterion, in Gebauer and Möller's form for a later element."""
        packing, guards = self.packing, self.packing.guards
        for third in self.leads[second + 1 :]:
            if ((both | guards) - third) & guards == guards:
                if all(packing.multiple(third, self.leads[j]) != both for j in (first, second)):
                    return True
        return False

    def reduced(self) -> list[Any]:
        """The elements with their tails reduced, in increasing order."""
        order, found = sorted(self.active, key=lambda j: (self.leads[j] % _FIELD, -self.leads[j])), []
        for place in order:
            others = fmpz_mpoly_vec([self.polys[j] for j in order if j != place], self.ring)
            found.append(self.polys[place].reduction_primitive_part(others))
        return found


def _buchberger(start: list[Any], ring: Any, weights: list[int], budget: int | None) -> list[Any]:
    basis, spent = PartialBasis.empty(ring, weights), 0
    for poly in sorted(start, key=lambda poly: poly.total_degree()):
        if rest := basis.remainder(poly):
            basis.insert(rest, max(basis.packing.degree(basis.packing.packed(m)) for m in poly.monoms()))
    while (pair := basis.next_difference()) is not None:
        difference, sugar = pair
        rest = basis.remainder(difference)
        words = 1 + abs((rest or basis.polys[-1]).leading_coefficient()).bit_length() // WORD_BITS
        spent += (len(difference) + len(rest)) * len(basis.active) * words**2 // 4
        if rest:
            basis.insert(rest, sugar)
        if budget is not None and (spent := spent + basis.reduction_work) > budget:
            raise GaveUp
    return basis.reduced()
