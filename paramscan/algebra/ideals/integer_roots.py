"""Where polynomials whose coefficients hold parameters can have only whole roots.

Let k of the roots obey a relation G(e₁, …, e_k) = 0 in which one monomial is a multiple of all the others.
That monomial outweighs them once every |eᵢ| ≥ B. So at each whole solution some |eᵢ| < B, which leaves
finitely many values to try. This is the easiest case of Runge's method.
"""

from __future__ import annotations

from collections.abc import Sequence
from itertools import combinations, combinations_with_replacement

from flint import fmpq

from ... import budgets
from ..rings.fields import SCRATCH, Field
from ..rings.polynomials import Poly, coefficients, degree, degrees, univariate, with_values
from .decompose import System
from .varieties import components


def whole_root_conditions(field: Field, polys: Sequence[Poly]) -> list[Poly] | None:
    """Constants of which one vanishes wherever all the roots in SCRATCH are whole and finite.

    None if the cases were not shown to be finitely many. Each polynomial has no repeated root.
    """
    for count, reach in budgets.INDEX_RANGES.items():
        for chosen in combinations_with_replacement(range(len(polys)), count):
            if all(chosen.count(place) <= degree(polys[place], SCRATCH) for place in chosen):
                if (found := _by_relation(field, [polys[place] for place in chosen], reach)) is not None:
                    return found
    return None


def _by_relation(field: Field, polys: Sequence[Poly], reach: int) -> list[Poly] | None:
    owners = {f"e{place}": poly for place, poly in enumerate(polys)}
    wide = field.with_free(owners)
    equations = [wide.evaluate(poly, {SCRATCH: wide(name)}).num for name, poly in owners.items()]
    nonzero = [coefficients(poly, SCRATCH)[-1] for poly in polys]
    nonzero += [(wide(a) - wide(b)).num for a, b in combinations(owners, 2) if owners[a] is owners[b]]
    system = System(
        [*field.minimal.values(), *equations], [*field.roots, *field.free], [*owners], nonzero=nonzero
    )
    found = []
    for variety in components(system, [*owners], budgets.BALANCE):
        bounded = [(bound, relation) for relation in variety.ideal if (bound := _bound(relation, reach))]
        if not bounded:
            return None
        bound, relation = min(bounded, key=lambda pair: pair[0])
        for name in degrees(relation):
            values = (value for value in range(1 - bound, bound) if _may_extend(relation, name, value))
            found += [with_values(owners[name], {SCRATCH: value}) for value in values]
    return found


def _bound(relation: Poly, reach: int) -> int | None:
    """The least B, if there is one within reach."""
    terms, top = relation.to_dict(), tuple(relation.degrees())
    if top not in terms:
        return None
    lead = abs(terms.pop(top))
    for bound in range(1, reach + 1):
        if sum(abs(value) / fmpq(bound) ** int(sum(top) - sum(m)) for m, value in terms.items()) < lead:
            return bound
    return None


def _may_extend(relation: Poly, name: str, value: int) -> bool:
    rest = with_values(relation, {name: value})
    if len(others := degrees(rest)) != 1:
        return bool(others) or rest.is_zero()
    return any(root.q == 1 for root, _ in univariate(rest, next(iter(others))).roots())
