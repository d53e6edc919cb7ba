"""From a test at the generic point of a set to a statement about every real point.

A test either lets a set survive, or excludes it apart from some proper subsets: those on which its
obstruction vanishes, or its formulas fail. These are tested in turn. Dimensions fall, so that ends, and every
real point of the domain is then excluded by one step or lies on a survivor.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace

import sympy as sp

from .. import budgets
from ..algebra.ideals.varieties import Variety, components, project
from ..algebra.rings.polynomials import Poly, distinct, factors
from ..algebra.rings.roots import norm_factors
from ..errors import GaveUp
from ..model.family import Family
from ..model.instance import Instance
from ..strata.coordinates import bare_placement, edges
from ..strata.loci import Locus, loci_where, locus_of
from ..strata.witness import find_witness
from ..values import frozen
from .judgements import Remnant, Step, Survival
from .spelling import conditions_of


@frozen
class Exclusion:
    """The answer is no, unless all the polynomials of one of the `escapes` vanish."""

    step: Step
    escapes: Sequence[Sequence[Poly]]


Test = Callable[[Instance], Exclusion | Survival]


class Sifter:
    """`family` is cut down to a domain. Its first constants are those of the user's family, `whole`."""

    def __init__(self, family: Family, whole: Family) -> None:
        self._family, self._whole = family, whole
        self.steps: list[Step] = []
        self.remnants: list[Remnant] = []
        spaces = [Variety(family.names, ())]
        if family.conditions:
            spaces = components(family.system([]), family.names, budgets.VERDICT_SUBSETS)
        self._spaces = [locus_of(family, space) for space in spaces]

    def sift(self, test: Test) -> bool:
        """Returns whether the domain has a real point. A set on which the work runs out is left open."""
        pending, seen = {space.variety.key: space for space in self._spaces}, set[str]()
        while pending:
            locus = pending.pop(key := min(pending, key=lambda key: (-pending[key].variety.dimension, key)))
            seen.add(key)
            if not any(locus.point.satisfies(known.locus.variety.ideal) for known in self.remnants):
                try:
                    smaller = self._examine(locus, test, len(seen))
                except GaveUp:
                    budgets.fall_short()
                    smaller = self._keep(locus, Survival())
                pending |= {part.variety.key: part for part in smaller if part.variety.key not in seen}
        return bool(self.steps or self.remnants)

    def _examine(self, locus: Locus, test: Test, number: int) -> list[Locus]:
        """The subsets that are still to be tested."""
        instance, point = Instance(self._family, locus.point), locus.point
        if number > budgets.VERDICT_SETS:
            raise GaveUp
        if instance.region.is_dense is False:
            return self._subsets(locus, [[poly] for poly in self._without_units(edges(instance))])
        outcome = test(instance)
        if isinstance(outcome, Survival):
            return self._keep(locus, outcome)
        poles = norm_factors(point.field, [value.den for value in point.values.values()])
        single = self._without_units([*poles, *(group[0] for group in outcome.escapes if len(group) == 1)])
        smaller = self._subsets(locus, [*([poly] for poly in single), *(g for g in outcome.escapes if g[1:])])
        avoided = [part.variety for part in smaller]
        if (
            point.field.tower
        ):  # There the roots are written in the parameters, with denominators of their own.
            avoided += [Variety(self._family.names, (poly,)) for poly in edges(instance)]
        conditions, witness = conditions_of(self._family, locus.variety, False), self._witness(locus, avoided)
        self.steps.append(replace(outcome.step, conditions=conditions, witness=witness))
        return smaller

    def _without_units(self, polys: Sequence[Poly]) -> list[Poly]:
        """Their irreducible factors, but for those that vanish nowhere in the domain."""
        if not all(polys):
            raise ArithmeticError("an obstruction vanishes identically")
        units = {str(poly) for poly in self._family.nonzero}
        return distinct(part for poly in polys for part in factors(poly) if str(part) not in units)

    def _subsets(self, locus: Locus, groups: Sequence[Sequence[Poly]]) -> list[Locus]:
        if not groups or locus.variety.dimension == len(self._family.pinned):
            return []
        instance = Instance(self._family, locus.point)
        return loci_where(instance, locus.variety, groups, budgets.VERDICT_SUBSETS)

    def _keep(self, locus: Locus, survival: Survival) -> list[Locus]:
        whole, shadow = self._whole, locus.variety
        if shadow.names != whole.names:
            shadow = project(locus.point, whole.names)
        where = conditions_of(self._family, locus.variety, True), self._witness(locus, [])
        self.remnants.append(Remnant(locus, locus_of(whole, shadow), *where, survival))
        return []

    def _witness(self, locus: Locus, avoided: Sequence[Variety]) -> dict[str, sp.Expr]:
        instance = Instance(self._family, locus.point)
        if not instance.region.is_dense:
            return {}
        return find_witness(instance, bare_placement(locus), [], avoided).values
