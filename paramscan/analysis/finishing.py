"""Once the branches are known: typical witnesses, symmetries and solutions."""

from __future__ import annotations

from ..equation.model import Start
from ..running.runner import Runner, Task
from .answering import Answer, answer
from .sites import Site
from .visiting import Visitor
from .witness import find_witness


def finish(visitor: Visitor, runner: Runner, start: Start | None) -> None:
    listed, tasks = visitor.listed, []
    runner.foresee([])
    for site in listed:
        others = [other.variety for other in listed if not site.lies_in(other.variety)] + site.exceptions
        arguments = (site.instance, site.placement, site.integrals.claims, others)
        tasks.append(Task(f"a typical witness for {site.label}", find_witness, arguments))
    for site, witness in zip(listed, runner.run(tasks)):
        site.witness = witness or site.witness
    studied = [site for site in listed if not site.linear and visitor.is_integrated(site)]
    answers = runner.run([answering(site, start) for site in studied])
    for site, found in zip(studied, answers):
        site.answer = found


def answering(site: Site, start: Start | None) -> Task[Answer]:
    arguments = (site.instance, site.integrals, site.findings.darboux if site.findings else [], start)
    return Task(f"symmetries and solution for {site.label}", answer, arguments)
