"""Once the branches are known: typical witnesses, symmetries and solutions, and the self-check."""

from __future__ import annotations

from dataclasses import dataclass, field

from ..running.runner import Runner, Task
from .findings import Description, describe
from .scanning import Scanner
from .selfcheck import self_check
from .sites import Site
from .witness import find_witness

_RANDOM_CHECKS = 2


@dataclass
class Checks:
    points: int = 0
    disagreements: list[tuple[Site, str]] = field(default_factory=list)


def finish(scanner: Scanner, runner: Runner, degree: int, checks: Checks) -> None:
    listed, tasks = scanner.listed, []
    runner.foresee([])
    for site in listed:
        others = [other.variety for other in listed if not site.lies_in(other.variety)] + site.exceptions
        arguments = (site.instance, site.placement, site.formulas, others)
        tasks.append(Task(f"a typical witness for {site.label}", find_witness, arguments))
    for site, witness in zip(listed, runner.run(tasks)):
        site.witness = witness or site.witness
    studied = [site for site in listed if not site.linear and scanner.is_integrated(site)]
    descriptions = runner.run([describing(site) for site in studied])
    for site, description in zip(studied, descriptions):
        site.description = description or site.description
    if not runner.unfinished and not scanner.is_linear:
        _check(studied, runner, degree, checks)


def describing(site: Site) -> Task[Description]:
    darboux = site.findings.darboux if site.findings else []
    arguments = (site.instance, site.integrals.sigmas, darboux, [f.expr for f in site.integrals.formulas])
    return Task(f"symmetries and solution for {site.label}", describe, arguments)


def _check(sites: list[Site], runner: Runner, degree: int, checks: Checks) -> None:
    whole = max(sites, key=lambda site: site.variety.dimension)
    points = [(site, site.witness.free, 0) for site in sites if site.witness is not None]
    points += [(whole, {}, seed + 1) for seed in range(_RANDOM_CHECKS)]
    tasks = []
    for site, free, seed in points:
        claims = [sigma.degree for sigma in site.integrals.sigmas], len(site.integrals.formulas)
        arguments = (site.instance, free, seed, degree, *claims)
        tasks.append(Task(f"the self-check for {site.label}", self_check, arguments))
    for (site, _, seed), verdict in zip(points, runner.run(tasks)):
        checks.points += verdict is not None
        if verdict:
            checks.disagreements.append(
                (site, f"at {'a random point' if seed else 'its witness'}, {verdict}")
            )
