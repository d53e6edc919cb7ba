"""Strike out the unknowns of a Darboux chart that its monomials alone force to vanish.

Each monomial r gives one equation of L·Dq = Kq:

    Σ qₘ · (coefficient of r in L·D(m))  =  Σ cⱼ qₘ over j·m = r.

If one term is left in it, and its other factor is a number that is not zero, then that unknown vanishes, for
all parameters. That may leave other terms alone in turn. Most charts of a large system end here.
"""

from collections.abc import Callable, Mapping, Sequence
from operator import add

from ..algebra.rings.polynomials import Monomial

# An unknown is a monomial of q or, marked True, one of K. A term is a product of unknowns, and is sure if
# the rest of it cannot vanish.
Unknown = tuple[bool, Monomial]
Term = tuple[tuple[Unknown, ...], bool]


def surviving(
    q: Sequence[Monomial], cofactor: Sequence[Monomial], image: Callable[[Monomial], Mapping[Monomial, bool]]
) -> tuple[tuple[Monomial, ...], tuple[Monomial, ...]] | None:
    """The monomials of q and K that are left, or None if the last of q, which has the coefficient 1, is not.

    `image(m)` holds the monomials of L·D(m), and whether the coefficient of each is a number.
    """
    equations: dict[Monomial, set[Term]] = {}
    places: dict[Unknown, list[tuple[set[Term], Term]]] = {}

    def enter(monomial: Monomial, term: Term) -> None:
        (equation := equations.setdefault(monomial, set())).add(term)
        for unknown in term[0]:
            places.setdefault(unknown, []).append((equation, term))

    for m in q:
        own = () if m is q[-1] else ((False, m),)
        for monomial, is_number in image(m).items():
            enter(monomial, (own, is_number))
        for j in cofactor:
            enter(tuple(map(add, j, m)), ((*own, (True, j)), True))
    lone, vanishing = [equation for equation in equations.values() if len(equation) == 1], set[Unknown]()
    while lone:
        unknowns, is_sure = next(iter(lone.pop()), ((), False))
        if is_sure and not unknowns:
            return None
        if is_sure and len(unknowns) == 1:
            vanishing.add(unknowns[0])
            for equation, term in places[unknowns[0]]:
                equation.discard(term)
                lone += [equation] * (len(equation) == 1)
    return (
        tuple(m for m in q if (False, m) not in vanishing),
        tuple(j for j in cofactor if (True, j) not in vanishing),
    )
