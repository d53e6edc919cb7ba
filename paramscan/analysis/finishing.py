"""Once the branches are known: typical witnesses, symmetries and solutions."""

from __future__ import annotations

from ..running.runner import Runner, Task
from .findings import Description, describe
from .sites import Site
from .visiting import Visitor
from .witness import find_witness


def finish(visitor: Visitor, runner: Runner) -> None:
    listed, tasks = visitor.listed, []
    runner.foresee([])
    for site in listed:
        others = [other.variety for other in listed if not site.lies_in(other.variety)] + site.exceptions
        arguments = (site.instance, site.placement, site.integrals.claims, others)
        tasks.append(Task(f"a typical witness for {site.label}", find_witness, arguments))
    for site, witness in zip(listed, runner.run(tasks)):
        site.witness = witness or site.witness
    studied = [site for site in listed if not site.linear and visitor.is_integrated(site)]
    descriptions = runner.run([describing(site) for site in studied])
    for site, description in zip(studied, descriptions):
        site.description = description or site.description


def describing(site: Site) -> Task[Description]:
    darboux = site.findings.darboux if site.findings else []
    arguments = (site.instance, site.integrals.sigmas, darboux, [f.expr for f in site.integrals.formulas])
    return Task(f"symmetries and solution for {site.label}", describe, arguments)
