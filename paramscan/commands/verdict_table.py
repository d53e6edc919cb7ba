"""The verdicts beside the branches: which survivors a branch proves, and which verdicts it contradicts."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

import sympy as sp

from ..algebra.symbolic.expressions import expanded
from ..algebra.symbolic.numerics import evaluate
from ..integrals.findings import Findings
from ..model.family import Family
from ..records.assembly import settled
from ..records.verdicts import Survivor, Verdict, verdict_at, with_focus
from ..running.runner import Runner, Task
from ..search.verdicts import VerdictSearch
from ..strata.site import Site
from ..verdicts.equilibria import Equilibrium
from ..verdicts.judgements import Judgement, Remnant, Step
from ..verdicts.regularity import is_analytic, is_proved_by
from ..verdicts.spelling import user_symbols


class VerdictTable:
    def __init__(self, search: VerdictSearch) -> None:
        self.search = search
        self._proofs: dict[int, Site] = {}

    def prove_by_rows(self, runner: Runner) -> None:
        """An open survivor is settled by a row around it that has the right integrals."""
        rows = sorted(self.search.atlas.listed, key=lambda row: (-row.variety.dimension, row.variety.key))
        tasks, asked = [], []
        for point, judgement in self.search.judged:
            for remnant in (r for r in judgement.remnants if r.survival.proof is None):
                for row in _around(remnant, rows):
                    if point is None and self._is_liouville(row):
                        self._proofs.setdefault(id(remnant), row)
                    elif point is not None and row.findings and row.integrals.standing.is_integrable:
                        known = Findings(darboux=row.findings.darboux, conjugates=row.findings.conjugates)
                        period = sum(judgement.resonance or (1, 1))
                        arguments = (
                            point,
                            remnant.locus,
                            period,
                            row.instance,
                            row.integrals.formulas,
                            known,
                        )
                        tasks.append(Task(f"a proof of a centre for {row.label}", is_proved_by, arguments))
                        asked.append((remnant, row))
        for (remnant, row), is_proved in zip(asked, runner.run(tasks)):
            if is_proved:
                self._proofs.setdefault(id(remnant), row)

    def _is_liouville(self, row: Site) -> bool:
        """A quadratic Hamiltonian always is (Williamson). In the plane, any second integral will do."""
        standing, is_linear = row.integrals.standing, row.linear or self.search.atlas.survey.is_linear
        has_second = standing.size == 4 and (standing.steady or 0) >= 2
        return is_linear or has_second or 0 < standing.size <= 2 * standing.commuting

    def verdicts(self, ids: Mapping[Site, str]) -> tuple[Verdict, ...]:
        judged = enumerate(self.search.judged, 1)
        return tuple(self._verdict(f"V{number}", *pair, ids) for number, pair in judged)

    def _verdict(
        self, name: str, point: Equilibrium | None, judgement: Judgement, ids: Mapping[Site, str]
    ) -> Verdict:
        family = self.search.atlas.whole.family if point is None else point.family
        symbols, meanings = user_symbols(family), family.stand_ins.meanings
        survivors = tuple(self._survivor(remnant, family, ids) for remnant in judgement.remnants)
        roots = [root for root in point.roots.values() if root.meaning is None] if point else []
        place = zip(family.dynamics.variables[1:], point.at if point else ())
        verdict = Verdict(
            id=name,
            question=judgement.question,
            at={variable.name: settled(value.xreplace(meanings)) for variable, value in place},
            method=judgement.method,
            domain=tuple(
                kind(settled(left), settled(right), evaluate=False)
                for kind, left, right in judgement.domain.relations(symbols)
            ),
            survivors=survivors,
            closed=all(survivor.proof for survivor in survivors),
            resonance=judgement.resonance and "{}:-{}".format(*judgement.resonance),
            auxiliary={root.symbol.name: settled(expanded(root.relation, symbols)) for root in roots},
            certificate=tuple(map(_settled_step, judgement.steps)),
        )
        return with_focus(verdict, {}) if len(judgement.steps) == 1 and not survivors else verdict

    def _survivor(self, remnant: Remnant, family: Family, ids: Mapping[Site, str]) -> Survivor:
        survival, shadow, around = remnant.survival, remnant.shadow, _around(remnant, [*ids])
        proof = survival.proof or (ids.get(row) if (row := self._proofs.get(id(remnant))) else None)
        integrable = (r for r in ids if r.integrals.standing.is_integrable and r.placement.real is not False)
        inside = [row for row in integrable if row not in around and shadow and row.lies_in(shadow.variety)]
        return Survivor(
            conditions=tuple(map(settled, remnant.conditions)),
            dimension=remnant.variety.dimension - len(family.pinned),
            witness=_settled_values(remnant.witness),
            proof=proof,
            evidence=_settled_values(survival.evidence),
            rule=None if proof or survival.rule is None else _settled_step(survival.rule),
            within=tuple(
                ids[a] for a in around if not any(b is not a and b.lies_in(a.variety) for b in around)
            ),
            contains=tuple(
                ids[a] for a in inside if not any(b is not a and a.lies_in(b.variety) for b in inside)
            ),
        )

    def contradictions(self, verdicts: Sequence[Verdict], ids: Mapping[Site, str]) -> Iterator[str]:
        """Each row with an integral is compared with the verdicts at its example point."""
        for row, name in ids.items():
            family = row.family
            time, meanings = family.dynamics.independent, family.stand_ins.meanings
            steady = [f.expr.xreplace(meanings) for f in row.integrals.formulas if not f.expr.has(time)]
            if not (steady and verdicts and row.witness and row.placement.real):
                continue
            numbers = {sp.Symbol(key): evaluate(value, {}) for key, value in row.witness.values.items()}
            for verdict in (verdict for verdict in verdicts if not verdict.auxiliary):
                if (here := verdict_at(verdict, numbers)) is None or here.survivors:
                    continue
                if verdict.question == "liouville":
                    is_algebraic = not any(
                        f.has(*family.dynamics.variables) for i in steady for f in i.atoms(sp.Function)
                    )
                    disagrees = is_algebraic and self._is_liouville(row)
                else:
                    state = {sp.Symbol(key): evaluate(value, numbers) for key, value in verdict.at.items()}
                    disagrees = any(is_analytic(integral, numbers | state) for integral in steady)
                if disagrees:
                    yield f"{name}: it has an integral that {verdict.id} excludes"


def _around(remnant: Remnant, rows: Sequence[Site]) -> list[Site]:
    return [row for row in rows if remnant.shadow and remnant.shadow.point.satisfies(row.variety.ideal)]


def _settled_values(values: Mapping[str, sp.Expr]) -> dict[str, sp.Expr]:
    return {name: settled(value) for name, value in values.items()}


def _settled_step(step: Step) -> Step:
    return replace(
        step,
        formulas=tuple(map(settled, step.formulas)),
        point=_settled_values(step.point),
        relations=tuple(map(settled, step.relations)),
        conditions=tuple(map(settled, step.conditions)),
        witness=_settled_values(step.witness),
    )
