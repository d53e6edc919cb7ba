"""From a test at the generic point of a set to a statement about every real point.

A test either lets a set survive, or excludes it apart from some proper subsets: those on which its
obstruction vanishes, or its formulas fail. These are tested in turn. Dimensions fall, so that ends, and every
real point of the domain is then excluded by one step or lies on a survivor.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace

import sympy as sp

from .. import budgets
from ..algebra.ideals.varieties import Variety, components, project
from ..algebra.rings.polynomials import Poly, degrees, distinct, factors
from ..algebra.rings.roots import norm_factors
from ..errors import GaveUp
from ..model.family import Family
from ..model.instance import Instance
from ..strata.coordinates import bare_placement, edges
from ..strata.loci import Locus, locus_of, subsets_where
from ..strata.witness import find_witness
from ..values import frozen
from .judgements import Remnant, Step, Survival
from .spelling import conditions_of


@frozen
class Exclusion:
    """The answer is no, unless all the polynomials of one of the `escapes` vanish.

    The step's example point is chosen where none of the `unusual` ones does.
    """

    step: Step
    escapes: Sequence[Sequence[Poly]]
    unusual: Sequence[Poly] = ()


Test = Callable[[Instance], Exclusion | Survival]


class Sifter:
    """`family` is cut down to a domain. Its first constants are those of the user's family, `whole`.

    The budgets are divided by `thrift`.
    """

    def __init__(self, family: Family, whole: Family, thrift: int = 1) -> None:
        self._family, self._whole = family, whole
        self.steps: list[Step] = []
        self.remnants: list[Remnant] = []
        self._stalls = 0
        self._work, self._most_terms = budgets.VERDICT_SUBSETS // thrift, budgets.VERDICT_SET_TERMS // thrift

    def sift(self, test: Test) -> bool:
        """Returns whether the domain has a real point. A set on which the work runs out is left open."""
        family, spaces = self._family, [Variety(self._family.names, ())]
        if family.conditions:
            spaces = components(family.system([]), family.names, self._work)
        pending, seen = {space.key: space for space in spaces}, set[str]()
        while pending:
            variety = pending.pop(min(pending, key=lambda key: (-pending[key].dimension, key)))
            seen.add(variety.key)
            locus = None
            try:
                if sum(map(len, variety.ideal)) > self._most_terms:
                    raise GaveUp
                locus = locus_of(family, variety, self._work)
                if not any(locus.point.satisfies(known.variety.ideal) for known in self.remnants):
                    smaller = self._examine(locus, test, len(seen))
                    pending |= {part.key: part for part in smaller if part.key not in seen}
            except GaveUp:
                budgets.fall_short()
                self._stalls += 1
                self._keep(variety, locus, Survival())
        return bool(self.steps or self.remnants)

    def _examine(self, locus: Locus, test: Test, number: int) -> list[Variety]:
        """The subsets that are still to be tested."""
        instance, point = Instance(self._family, locus.point), locus.point
        is_too_long = number > budgets.VERDICT_SETS or self._stalls >= budgets.VERDICT_STALLS
        if is_too_long or point.field.height > budgets.VERDICT_ROOT_DEGREE:
            raise GaveUp
        if instance.region.is_dense is False:
            return self._subsets(locus, [[poly] for poly in self._without_units(edges(instance))])
        outcome = test(instance)
        if isinstance(outcome, Survival):
            self._keep(locus.variety, locus, outcome)
            return []
        poles = norm_factors(point.field, [point[name].den for name in point.values])
        single = self._without_units([*poles, *(group[0] for group in outcome.escapes if len(group) == 1)])
        smaller = self._subsets(locus, [*([poly] for poly in single), *(g for g in outcome.escapes if g[1:])])
        # Roots are written in the parameters, with denominators of their own.
        unusual = [
            *norm_factors(point.field, outcome.unusual),
            *(edges(instance) if point.field.tower else ()),
        ]
        avoided = [*smaller, *(Variety(self._family.names, (poly,)) for poly in unusual)]
        conditions, witness = conditions_of(self._family, locus.variety, False), self._witness(locus, avoided)
        self.steps.append(replace(outcome.step, conditions=conditions, witness=witness))
        return smaller

    def _without_units(self, polys: Sequence[Poly]) -> list[Poly]:
        """Their irreducible factors, but for those that vanish nowhere in the domain."""
        if not all(polys):
            raise ArithmeticError("an obstruction vanishes identically")
        units = {str(poly) for poly in self._family.nonzero}
        return distinct(part for poly in polys for part in factors(poly) if str(part) not in units)

    def _subsets(self, locus: Locus, groups: Sequence[Sequence[Poly]]) -> list[Variety]:
        if not groups or locus.variety.dimension == len(self._family.pinned):
            return []
        # Splitting costs far more with each variable than with each term.
        if any(len(p) * len(degrees(p)) ** 2 > 5 * self._most_terms for group in groups for p in group):
            raise GaveUp
        return subsets_where(Instance(self._family, locus.point), locus.variety, groups, self._work)

    def _keep(self, variety: Variety, locus: Locus | None, survival: Survival) -> None:
        whole, shadow = self._whole, None
        with budgets.attempt():
            if locus is not None:
                is_plain = variety.names == whole.names
                shadow = locus_of(
                    whole, variety if is_plain else project(locus.point, whole.names, self._work), self._work
                )
        conditions = conditions_of(self._family, variety, locus is not None)
        witness = {} if locus is None else self._witness(locus, [])
        self.remnants.append(Remnant(variety, conditions, witness, survival, locus, shadow))

    def _witness(self, locus: Locus, avoided: Sequence[Variety]) -> dict[str, sp.Expr]:
        instance = Instance(self._family, locus.point)
        if locus.point.field.height <= budgets.ROOT_DEGREE and instance.region.is_dense:
            with suppress(GaveUp):  # No claim rests on an example point.
                return find_witness(instance, bare_placement(locus), [], avoided).values
        return {}
