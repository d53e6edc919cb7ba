"""The verdicts as a search: their survivors are sets to visit, and a centre's proof may hold its integral."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import islice

from .. import budgets
from ..algebra.rings.primitives import state_factors
from ..budgets import Shortfall
from ..integrals.findings import Findings
from ..model.family import Family
from ..model.instance import Instance
from ..model.momenta import momenta_of
from ..strata.atlas import Atlas
from ..strata.budget import Job
from ..strata.search import LAST, Plan, Search
from ..strata.site import Site
from ..verdicts.centre import centres_at
from ..verdicts.centre_proofs import inverse_multipliers
from ..verdicts.conserved import conserved_at
from ..verdicts.equilibria import Equilibrium, equilibria
from ..verdicts.judgements import Judgement
from ..verdicts.liouville import liouville


class VerdictSearch(Search):
    """It runs at the rank `degree`. The `remarks` say which hypotheses fail."""

    def __init__(self, atlas: Atlas, degree: int) -> None:
        super().__init__(atlas, degree)
        self.judged: list[tuple[Equilibrium | None, Judgement]] = []
        self.remarks: list[str] = []
        self._centres: list[Site] = []

    def plan(self, region: Site) -> Plan:
        family = region.family
        if region is not self.atlas.whole:
            return
        if (reason := _why_not(family)) is not None:
            self.remarks.append(reason)
            return
        momenta, is_planar = momenta_of(family), len(family.derivation.speeds) == 3
        if momenta is not None and momenta.pairs:
            first = Job(
                region, "the verdict on integrability", liouville, (family,), Shortfall("liouville", 1)
            )
            yield from self._liouville(first)
        elif family.derivation.has_long_denominator:
            self.remarks.append("the equilibria of so many saturating terms were not sought")
        elif is_planar or family.derivation.divergence:
            yield from self._at_equilibria(region, is_planar)
        else:
            self.remarks.append(
                "the flow preserves volume, so the eigenvalues at an equilibrium exclude nothing"
            )

    def _liouville(self, job: Job[Judgement | str]) -> Plan:
        self.budget.owe(*job.entry, job.promise)
        yield self.degree
        (found,) = yield [job]
        if isinstance(found, str):
            self.remarks.append(f"Morales-Ramis theory does not apply: {found}")
        elif found is not None:
            self.judged.append((None, found))

    def _at_equilibria(self, region: Site, is_planar: bool) -> Plan:
        job = Job(region, "the equilibria", equilibria, (region.family,), Shortfall("equilibria", 1))
        self.budget.owe(*job.entry, job.promise)
        yield self.degree
        (found,) = yield [job]
        points, may_be_others = found or ([], False)
        if may_be_others:
            self.remarks.append("equilibria that solve a transcendental equation were not examined")
        alike = {point.spectral_key: point for point in reversed(points)}
        asked = [(point, point, "centre", centres_at) for point in points if is_planar]
        if region.family.derivation.divergence:
            asked += [(point, alike[point.spectral_key], "conserved", conserved_at) for point in points]
        jobs = [
            Job(
                region,
                f"the {question} verdict at equilibrium {points.index(own) + 1}",
                task,
                (own,),
                Shortfall(question, 1),
            )
            for _, own, question, task in asked
        ]
        for (point, *_), judgements in zip(asked, (yield jobs) if jobs else ()):
            self.judged += [(point, judgement) for judgement in judgements or ()]

    def finish(self) -> bool:
        """Survivors that no row explains are visited last, so that they cost the charts' sets nothing."""
        atlas, fed = self.atlas, list[Site]()
        if self.degree == LAST or self.budget.runner.ran_out_of_time:
            return False
        rows = [row for row in atlas.listed if row.linear or row.is_solved or row.integrals.standing.steady]
        for _, judgement in self.judged:
            is_centre = judgement.question == "centre"
            settled = [row for row in rows if is_centre or row.linear or row.integrals.standing.is_integrable]
            for shadow in filter(None, (remnant.shadow for remnant in judgement.remnants)):
                if shadow.variety.key != atlas.whole.variety.key and not any(
                    shadow.point.satisfies(row.variety.ideal) for row in settled
                ):
                    is_extra = (
                        shadow.variety.key not in atlas.sites or atlas.sites[shadow.variety.key].is_extra
                    )
                    fed.append(atlas.note(shadow, "survivor"))
                    fed[-1].is_extra = is_extra
                    self._centres += fed[-1:] * is_centre
        return bool(fed)

    def examine(self, wave: Sequence[Site]) -> dict[Site, Findings]:
        """The Darboux polynomials of a centre may lie far above the degree of the charts."""
        inside = (s for s in wave if s.reasons and any(s.lies_in(centre.variety) for centre in self._centres))
        return self.budget.by_site(
            Job(s, "an inverse multiplier", _multiplier_factors, (s.instance,)) for s in inside
        )


def _why_not(family: Family) -> str | None:
    if family.signs:
        return "the theorems need analytic equations, and abs and sign are not"
    if family.derivation.field.jets:
        return "the theorems need known functions"
    if not family.derivation.is_autonomous:
        return "the equations are not autonomous"
    if len(family.derivation.speeds) < 3:
        return "there is only one equation of first order"
    if family.stand_ins.entangled:
        return "a parameter stands both inside a function and outside it"
    return None


def _multiplier_factors(instance: Instance) -> Findings:
    flow = instance.derivation
    parts = state_factors(function.num for function in islice(inverse_multipliers(flow), 1))
    is_short = budgets.fits(sum(map(len, parts)), budgets.CERTIFICATE_TERMS, Shortfall("survivor", 1))
    return Findings(darboux=[flow.field.normalise(poly) for poly in parts if is_short])
