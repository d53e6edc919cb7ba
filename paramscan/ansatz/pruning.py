"""Strike out the unknowns of a Darboux chart that its monomials alone force to vanish.

Each monomial r gives one equation of L·Dq = Kq:

    Σ qₘ · (coefficient of r in L·D(m))  =  Σ cⱼ qₘ over j·m = r.

If one term is left in it, and its other factor is a number that is not zero, then that unknown vanishes, for
all parameters. That may leave other terms alone in turn. Most charts of a large system end here.
"""

from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from operator import add

from ..algebra.rings.polynomials import Monomial

# A term is a product of unknowns, numbered through q and then K, and whether the rest of it is a number.
Term = tuple[tuple[int, ...], bool]


def surviving(
    q: Sequence[Monomial], cofactor: Sequence[Monomial], image: Callable[[Monomial], Mapping[Monomial, bool]]
) -> tuple[tuple[Monomial, ...], tuple[Monomial, ...]] | None:
    """The monomials of q and K that are left, or None if the last of q, which has the coefficient 1, is not.

    `image(m)` holds the monomials of L·D(m), and whether the coefficient of each is a number.
    """
    count, lead = len(q), len(q) - 1
    equations: dict[Monomial, list[Term]] = defaultdict(list)
    for place, m in enumerate(q):
        own = () if place == lead else (place,)
        for monomial, is_number in image(m).items():
            equations[monomial].append((own, is_number))
        for other, j in enumerate(cofactor, count):
            equations[tuple(map(add, j, m))].append(((*own, other), True))
    vanishing, pending, known = set[int](), list(equations.values()), -1
    while known < len(vanishing):
        known, undecided = len(vanishing), []
        for equation in pending:
            terms = [term for term in equation if vanishing.isdisjoint(term[0])]
            if len(terms) > 1:
                undecided.append(terms)
            elif terms and terms[0][1] and len(unknowns := terms[0][0]) < 2:
                if not unknowns:
                    return None
                vanishing.add(unknowns[0])
        pending = undecided[::-1]
    return (
        tuple(m for place, m in enumerate(q) if place not in vanishing),
        tuple(j for place, j in enumerate(cofactor, count) if place not in vanishing),
    )
