"""How large a system is, and so how far its scan goes by default. It depends on the equations alone."""

from __future__ import annotations

from itertools import accumulate
from math import comb

from .. import budgets
from ..algebra.rings.polynomials import by_state
from ..options import SYSTEM_DEGREE
from ..values import frozen
from .family import Family

# With more state variables or parameters than this, a system is large.
_SMALL = 8


@frozen
class Scale:
    """`terms` counts those of L·D, and `generators` leaves out a time on which nothing depends."""

    variables: int
    generators: int
    parameters: int
    terms: int

    @staticmethod
    def of(family: Family) -> Scale:
        flow = family.derivation
        bottom = flow.denominator_terms
        terms = sum(
            len(by_state(part.num)) * max(bottom // len(by_state(part.den)), 1) for part in flow.components
        )
        free = len(family.names) - len(family.pinned)
        return Scale(len(flow.speeds) - 1, flow.field.usable - flow.is_autonomous, free, terms)

    @property
    def is_large(self) -> bool:
        return max(self.variables, self.parameters) > _SMALL

    @property
    def most_sets(self) -> int:
        cost = self.terms * (self.variables if self.is_large else 1)
        return max(budgets.SET_WORK // cost, budgets.FEWEST_SETS)

    @property
    def thorough_sets(self) -> int:
        """On so many sets, exponential factors with a pole are sought. That is the dearest of the steps."""
        return max(budgets.SET_WORK // (self.terms * self.variables**2), budgets.FEWEST_SETS // 2)

    @property
    def most_conditions(self) -> int | None:
        """Any j of p rate constants may vanish together, which alone gives p-choose-j sets."""
        counts = accumulate(comb(self.parameters, j) for j in range(self.parameters + 1))
        affordable = sum(count <= self.most_sets for count in counts) - 1
        return None if affordable == self.parameters or not self.is_large else max(affordable, 1)

    @property
    def degree(self) -> int:
        """The default bound on Darboux polynomials."""
        return self.affordable_degree(budgets.DEGREE_WORK) if self.is_large else SYSTEM_DEGREE

    def affordable_degree(self, work: int) -> int:
        return 1 + sum(self._chart_work(d) <= work for d in range(2, SYSTEM_DEGREE + 1))

    def _chart_work(self, degree: int) -> int:
        """The charts of a degree, times the terms of each, times the pairs of parameters to split on."""
        monomials, charts = comb(self.generators + degree, degree), comb(self.generators + degree - 1, degree)
        return charts * monomials * (self.terms + self.generators) * (1 + self.parameters**2)

    def integral_degree(self, degree: int) -> int:
        """The bound on a polynomial integral of one set. Being linear algebra, it may exceed the charts'."""
        sizes = (comb(self.generators + d, d) for d in range(1, SYSTEM_DEGREE + 1))
        return max(degree, sum(size <= budgets.LARGE_UNKNOWNS for size in sizes)) if self.is_large else degree
