"""The self-check of a search for σ: a pencil at single points, also where a line meets a set with a σ."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from random import Random

from flint import fmpq

from ... import budgets
from ...algebra.ideals.decompose import decompose
from ...algebra.ideals.varieties import Variety
from ...algebra.rings.points import Point
from ...algebra.rings.polynomials import generator, ring_of
from ...ansatz.cofactor import cofactor_form
from ...ansatz.paper import excess, generic
from ...ansatz.pencil import Pencil
from ...errors import GaveUp
from ...integrals.findings import MOST_SIGMAS, Integrals
from ...model.instance import Instance
from ...strata.cases import Survey
from ...strata.rule import inheritance
from ...strata.site import Site
from ...values import frozen
from ..selfcheck import free_names

# Along the line, charts of higher degree cost as much as the scan itself.
_LINE_DEGREE = 2


@frozen
class Sighting:
    """What a pencil sees at one point. Unless `exhaustive`, there may be more σ."""

    sigmas: int
    exhaustive: bool
    rational_integral: bool


@frozen
class PencilCheck:
    order: int
    darboux_degree: int

    def can_judge(self, site: Site) -> bool:
        return True

    def sighting(self, instance: Instance, given: Mapping[str, fmpq]) -> Sighting:
        spectrum = Pencil(instance.flow, 0, given).spectrum(generic(instance.flow, self.order))
        # The pencil sees an integral of the degree of σ's numerator, which the scan may not promise.
        promised = self.order + excess(instance.flow) <= self.darboux_degree
        count = MOST_SIGMAS if spectrum.family else min(len(spectrum.sigmas), MOST_SIGMAS)
        # With a rational integral the kernel moves with s, so a σ needs no jump in rank, and may go unseen.
        return Sighting(
            count, spectrum.exhaustive and not spectrum.algebraic, spectrum.algebraic and promised
        )

    def points(self, survey: Survey, visited: Sequence[Variety]) -> Iterator[Point]:
        """Every hypersurface meets the line."""
        family, random = survey.case.family, Random(1)
        first, *others = (generator(ring_of(family.names), name) for name in free_names(survey))
        line = [other - random.randrange(1, 6) * first - random.randrange(-20, 20) for other in others]
        form = cofactor_form(family.search_flow)
        for degree in range(min(self.order, _LINE_DEGREE) + 1):
            for chart in form.charts("sigma", degree):
                equations, coprime = form.equations(chart)
                system = family.system(
                    [*survey.case.locus.variety.ideal, *line, *equations], chart.unknowns, coprime
                )
                with suppress(
                    GaveUp
                ):  # This only gives the check fewer points, and the result states their number.
                    yield from decompose(system, budgets.SELF_CHECK)

    def verdict(self, site: Site, rows: Sequence[Site], seen: Sighting) -> str:
        given = inheritance(site, [row for row in rows if row is not site])
        own = site.integrals if site.listed else Integrals()
        sigmas, integrals = max(given.sigmas, len(own.sigmas)), max(given.integrals, len(own.formulas))
        if seen.rational_integral and not integrals:
            return "the fixed-parameter search sees a rational first integral, and the scan lists none"
        within_bound = sum(sigma.degree <= self.order for sigma in own.sigmas)
        too_many = seen.exhaustive and seen.sigmas < min(within_bound, 2)
        if too_many or (seen.sigmas > sigmas and integrals < 2):
            count = "a continuous family of" if seen.sigmas == MOST_SIGMAS else seen.sigmas
            return f"the fixed-parameter search finds {count} sigma, and the scan lists {sigmas}"
        return ""
