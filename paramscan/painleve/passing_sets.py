"""The Painlevé test over a parameter space: from each set that fails, down to the subsets that may pass."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import sympy as sp

from .. import budgets
from ..algebra.rings.polynomials import degree, factors
from ..errors import GaveUp
from ..model.family import Family, without_unit
from ..model.instance import Instance
from ..model.scale import Scale
from ..records.tables import Balance, Obstruction
from ..running.runner import BEYOND, Runner, Task
from ..strata.loci import Locus, loci_where, locus_of, subsets
from ..strata.site import Site, descending, placed
from ..strata.witness import find_witness
from ..values import frozen
from .balances import state_of
from .obstructions import written_balance, written_obstruction
from .transcendents import Transcendent, recognised
from .verdict import verdict, with_enough_derivatives


@frozen
class Outcome:
    """The test on one set. `inner` are the subsets on which it may come out otherwise.

    It `is_dear` if a balance needs more than a square root.
    """

    verdict: str
    balances: tuple[Balance, ...] = ()
    obstructions: tuple[Obstruction, ...] = ()
    transcendent: Transcendent | None = None
    inner: tuple[Locus, ...] = ()
    has_all_subsets: bool = True
    is_dear: bool = False


@dataclass
class Tested:
    """`reason` says why the test does not apply. `remarks` come from the search for missing integrals."""

    reason: str | None = None
    generic: Outcome | None = None
    rows: dict[Site, Outcome] = field(default_factory=dict)
    remarks: dict[Site, str] = field(default_factory=dict)


def why_not(family: Family) -> str | None:
    dynamics, flow = family.dynamics, family.derivation
    if family.signs:
        return "abs and sign are not analytic"
    for generator, slopes in zip(family.generators, flow.slopes):
        if generator.kind != "plain" and any(slopes[1:]):
            term = dynamics.shown(generator.image.xreplace(family.stand_ins.meanings))
            if generator.body is not None and generator.image.has(sp.I):
                term = f"a sine or cosine of {dynamics.shown(generator.body)}"
            return f"{term} is not rational in the unknown"
    if flow.field.radicals:
        return f"a coefficient holds a root of a polynomial in {dynamics.independent}"
    state = state_of(flow)
    poles = [part for speed in flow.speeds for part in factors(speed.den)]
    if len(dynamics.unknowns) > 1 and any(degree(pole, name) > 0 for pole in poles for name in state):
        return "the system is not polynomial in its unknowns"
    if any(degree(pole, name) > 0 >= degree(pole, state[-1]) for pole in poles for name in state[1:-1]):
        return "the equation divides by a derivative"
    return None


def outcome_on(family: Family, locus: Locus, with_subsets: bool) -> Outcome:
    """At the generic point of a set, in the generators that the equation needs there."""
    groups = (without_unit(group, family.names) for group in family.degenerations)
    is_degenerate = any(map(locus.point.satisfies, groups))
    own = family.on(locus.variety) if is_degenerate else family
    if own is None:
        return Outcome("undefined")
    instance = Instance(own, locus.point)
    if not instance.derivation.nonlinear_terms:
        return Outcome("linear")
    found = verdict(instance := with_enough_derivatives(instance))
    if found.outcome == "passes":
        balances = (written_balance(instance, finding) for finding in found.findings)
        return Outcome("passes", tuple(filter(None, balances)), transcendent=recognised(instance))
    inner, has_all_subsets = [], True
    if with_subsets:
        try:
            inner = loci_where(instance, locus.variety, found.loci, budgets.PAINLEVE_SUBSET)
        except GaveUp:
            has_all_subsets = False
        inner += [locus_of(own, s) for group in own.degenerations for s in subsets(own, locus.variety, group)]
    obstructions = tuple(written_obstruction(instance, finding) for finding in found.findings)
    heights = (finding.balance.field.height for finding in found.findings if finding.balance)
    is_dear = any(finding.cause == "too hard" for finding in found.findings) or max(heights, default=1) > 2
    return Outcome(found.outcome, (), obstructions, None, tuple(inner), has_all_subsets, is_dear)


def painleve_test(whole: Site, runner: Runner, with_subsets: bool, likely: Sequence[Site] = ()) -> Tested:
    """The largest sets that pass, and those that stay undecided. In those, the `likely` sets are tried."""
    family = whole.family
    if (reason := why_not(family)) is not None:
        return Tested(reason)
    if not family.is_second_order and Scale.of(family).is_large:
        return Tested("the model is too large for its balances to be listed")
    tested, sites = Tested(), {whole.variety.key: Site(whole.variety, family, whole.point)}
    room, wanted = budgets.PAINLEVE_OPEN_SETS, {site.variety.key for site in likely}
    for wave in descending(sites.values()):
        dimension = wave[0].variety.dimension
        wave = [site for site in wave if not _is_covered(site, tested)]
        # Inside an undecided set nothing is promised. Long subsets are skipped, and most of a dear set's.
        optional = [s for s in wave if s.variety.key not in wanted and _is_left_open(s, tested)]
        short = sorted((s for s in optional if _terms(s) <= budgets.PAINLEVE_OPEN_TERMS), key=_terms)
        if tested.generic is not None and tested.generic.is_dear:
            short, room = short[:room], max(room - len(short), 0)
        wave = [site for site in wave if site not in optional or site in short]
        if len(sites) > budgets.PAINLEVE_SETS:
            left = [site for site in sites.values() if site.variety.dimension <= dimension]
            if not all(_is_left_open(site, tested) for site in left):
                runner.unfinished[f"the Painlevé test from dimension {dimension} down"] = BEYOND
            break
        arguments = [(family, Locus(site.variety, site.point), with_subsets) for site in wave]
        tasks = [Task(f"the Painlevé test for {s.label}", outcome_on, a) for s, a in zip(wave, arguments)]
        for site, outcome in zip(wave, runner.run(tasks)):
            if outcome is None:
                continue
            tested.generic = outcome if site.variety is whole.variety else tested.generic
            within = (
                locus_of(family, s.variety)
                for s in likely
                if s.variety.key not in sites and s.lies_in(site.variety)
            )
            for locus in (*outcome.inner, *(within if outcome.verdict == "undecided" else ())):
                sites.setdefault(locus.variety.key, Site(locus.variety, family, locus.point))
            is_newly_open = outcome.verdict == "undecided" and not _is_left_open(site, tested)
            if outcome.verdict in ("passes", "linear") or is_newly_open:
                tested.rows[site] = outcome
            if not outcome.has_all_subsets and not _is_left_open(site, tested):
                runner.unfinished[f"the Painlevé test within {site.label}"] = BEYOND
    return replace(tested, rows=_placed(tested.rows, runner))


def _terms(site: Site) -> int:
    return sum(map(len, site.variety.ideal))


def _is_covered(site: Site, tested: Tested) -> bool:
    return any(
        site.lies_in(row.variety) for row, outcome in tested.rows.items() if outcome.verdict != "undecided"
    )


def _is_left_open(site: Site, tested: Tested) -> bool:
    """An undecided row tells the user already that parts of it may pass unlisted."""
    return any(
        site.lies_in(row.variety) for row, outcome in tested.rows.items() if outcome.verdict == "undecided"
    )


def _placed(rows: dict[Site, Outcome], runner: Runner) -> dict[Site, Outcome]:
    """Those that the assumptions allow, each with coordinates and a witness."""
    kept = [site for site in placed([*rows], runner) if not site.placement.ruled_out]
    tasks = [Task(f"a witness for {s.label}", find_witness, (s.instance, s.placement, [], [])) for s in kept]
    for site, witness in zip(kept, runner.run(tasks)):
        site.witness = witness
    return {site: rows[site] for site in kept if site.witness is not None}
