"""Gröbner bases for elimination: Buchberger's algorithm with sugar, on FLINT's reduction.

FLINT's own `buchberger_naive` has neither pair criteria nor block orders, and stalls on small inputs.
"""

from collections.abc import Sequence
from heapq import heappop, heappush
from operator import le
from typing import Any

from flint import fmpq_mpoly_ctx, fmpz_mpoly_ctx, fmpz_mpoly_vec

from ..errors import GaveUp
from .polynomials import Monomial, Poly, degrees, integral, move, ring_of

# Writing v^WEIGHT for an eliminated v turns the graded order into a block order.
_WEIGHT = 4096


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


def _divides(first: Monomial, second: Monomial) -> bool:
    return all(map(le, first, second))


def _buchberger(start: list[Any], ring: Any, weights: list[int], budget: int | None) -> list[Any]:
    basis: list[Any] = []
    leads: list[Monomial] = []
    excess: list[int] = []  # sugar less the degree of the leading monomial
    active: list[int] = []
    queue: list[tuple[int, int, int, int, Monomial]] = []

    def size(powers: Sequence[Any]) -> int:
        return sum(int(power) // weight for power, weight in zip(powers, weights))

    def remainder(poly: Any, places: list[int]) -> Any:
        return poly.reduction_primitive_part(fmpz_mpoly_vec([basis[j] for j in places], ring))

    def insert(poly: Any, sugar: int) -> None:
        poly = remainder(poly, active)
        if poly.is_zero():
            return
        lead, new = tuple(map(int, poly.monomial(0))), len(basis)
        basis.append(poly)
        leads.append(lead)
        excess.append(max(sugar - size(lead), 0))
        pairs = ((tuple(map(max, lead, leads[old])), old) for old in active)
        minimal: list[Monomial] = []
        # Of the new pairs, only those with a minimal lcm matter, and not those with coprime leads.
        for both, old in sorted(pairs, key=lambda pair: (sum(pair[0]), -sum(leads[pair[1]]))):
            if not any(_divides(other, both) for other in minimal):
                minimal.append(both)
                if sum(both) < sum(lead) + sum(leads[old]):
                    heappush(queue, (size(both) + max(excess[old], excess[new]), sum(both), old, new, both))
        active[:] = [*(old for old in active if not _divides(lead, leads[old])), new]

    def superfluous(first: int, second: int, both: Monomial) -> bool:
        """Buchberger's chain criterion, in Gebauer and Möller's form for a later element."""
        return any(
            _divides(leads[third], both)
            and all(tuple(map(max, leads[third], leads[j])) != both for j in (first, second))
            for third in range(second + 1, len(basis))
        )

    for poly in sorted(start, key=lambda poly: poly.total_degree()):
        insert(poly, max(map(size, poly.monoms())))
    spent = 0
    while queue:
        sugar, _, first, second, both = heappop(queue)
        if not superfluous(first, second, both):
            difference = basis[first].spoly(basis[second])
            if budget is not None and (spent := spent + len(difference) * len(active) // 4) > budget:
                raise GaveUp
            insert(difference, sugar)
    active.sort(key=lambda j: (sum(leads[j]), [-power for power in reversed(leads[j])]))
    return [remainder(basis[j], [other for other in active if other != j]) for j in active]
