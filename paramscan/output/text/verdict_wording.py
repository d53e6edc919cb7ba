"""What to say about a verdict: its question, the answer on each set, and why."""

from __future__ import annotations

from collections.abc import Sequence

import sympy as sp

from ...algebra.symbolic.expressions import size
from ...algebra.symbolic.trees import atoms
from ...records.record import Record
from ...records.verdicts import Survivor, Verdict
from ...verdicts.judgements import Step
from .conditions import bases, readable
from .pieces import replaced
from .wording import Line, chained, equals, joined, stated

THEOREMS = {
    "centre": (
        "Poincaré and Lyapunov: a weak focus or a resonant saddle has an analytic first integral exactly if "
        "all its focus quantities g1, g2, ... vanish, and the focus is then a centre."
    ),
    "liouville": (
        "Morales-Ruiz and Ramis: a Hamiltonian is not integrable by rational functions if the highest or the "
        "lowest part of its potential has a Darboux point with an eigenvalue outside their table."
    ),
    "conserved": (
        "Poincaré: no first integral free of the time is analytic at an equilibrium, unless a sum of its "
        "eigenvalues vanishes, with whole coefficients that are not negative."
    ),
}
_LONGEST, _MOST_STEPS = 70, 5


def place_of(verdict: Verdict) -> Line:
    return ["(", *joined(verdict.at.values()), ")"]


def question(verdicts: Sequence[Verdict]) -> Line:
    """That of verdicts which differ only in their equilibria."""
    first, places = verdicts[0], chained(map(place_of, verdicts), " or ")
    if first.question == "liouville":
        return ["integrable in Liouville's sense"]
    if first.question == "conserved":
        return ["a conserved quantity that is analytic at ", *places]
    if first.resonance is None:
        return ["a centre at ", *places]
    return [f"an analytic integral at the {first.resonance} saddle ", *places]


def domain_line(verdict: Verdict) -> Line:
    return joined(verdict.domain)


def set_line(result: Record, verdict: Verdict, conditions: Sequence[sp.Expr]) -> Line:
    """Empty for the whole domain."""
    given = [relation.lhs - relation.rhs for relation in verdict.domain if isinstance(relation, sp.Eq)]
    own = [condition for condition in conditions if condition not in given and -condition not in given]
    if sum(map(size, own)) > _LONGEST:
        return joined(equals(condition, sp.S.Zero) for condition in own)
    strict = (relation for relation in verdict.domain if isinstance(relation, sp.Lt | sp.Gt | sp.Ne))
    nonzero = [base for relation in strict for base in bases(relation.lhs - relation.rhs)]
    return chained(stated(readable(own, {}, [*result.nonzero, *nonzero])))


def answer_of(survivor: Survivor) -> str:
    return "yes" if survivor.proof else "open"


def survivor_reason(result: Record, survivor: Survivor) -> Line:
    rows = [name for name in survivor.within if result[name].status in ("integrable", "linear")]
    if survivor.proof is not None:
        named = "Liénard type, by Cherkas's criterion" if survivor.proof == "Cherkas" else survivor.proof
        return ["; ".join(dict.fromkeys([named, *rows]))]
    reasons = [_rule_line(survivor.rule)] if survivor.rule else []
    reasons += [[f"integrable on {', '.join(survivor.contains)}"]] if survivor.contains else []
    return chained(reasons, "; ")


def _rule_line(rule: Step) -> Line:
    if rule.kind == "quantities vanish":
        return [f"the first {rule.order} focus quantities vanish at a random point"]
    if rule.kind == "sequence":
        value = _eigenvalue(rule) if rule.formulas else ["an eigenvalue"]
        return ["an infinite sequence: ", *value, f" must be in the table for degree {rule.order}"]
    if not rule.formulas:
        return [f"the part of degree {rule.order} has no Darboux point"]
    return [f"it passes with the eigenvalue{'s' * (len(rule.formulas) > 1)} ", *joined(rule.formulas)]


def _eigenvalue(step: Step) -> Line:
    (value,) = step.formulas
    if step.letter is None:
        return ["the eigenvalue ", value]
    return ["an eigenvalue ", step.letter, " with ", equals(value, sp.S.Zero)]


def step_line(step: Step) -> Line:
    formulas = step.formulas if sum(map(size, step.formulas)) <= _LONGEST else ()
    if step.kind == "trace":
        return ["the trace is ", *(formulas or ["not zero"])]
    if step.kind == "focus quantity":
        return [equals(f"g{step.order}", formulas[0])] if formulas else [f"g{step.order} is not zero"]
    if step.kind == "means":
        if not formulas:
            return ["no such sum of the eigenvalues vanishes"]
        polynomial, *means = formulas
        opening: Line = [
            "the eigenvalues are the roots of ",
            polynomial,
            ", whose factors have the mean root",
        ]
        return [*opening, "s " if means[1:] else " ", *joined(means), ": no such sum can vanish"]
    if step.kind.endswith("spectra"):
        total, number = step.formulas[:2]
        count = {0: "no spectrum", 1: "one spectrum"}.get(int(number), f"{number} spectra")
        opening = [
            f"at degree {step.order}, the sum of 1/(eigenvalue - 1) is ",
            total,
            f", which leaves {count}",
        ]
        return [*opening, "; an eigenvalue 1 needs a radial force (Combot)" * (step.kind != "spectra")]
    if step.kind in ("eigenvalue", "multiple point"):
        return _darboux_line(step)
    return [f"it is a {step.kind.replace(' or ', ' or a ')}"]


def _darboux_line(step: Step) -> Line:
    relations = step.relations
    is_short = bool(step.point) and sum(map(size, [*step.point.values(), *relations])) <= _LONGEST
    place: Line = ["a Darboux point"]
    if is_short:
        place = [
            "the Darboux direction (" if step.is_direction else "the Darboux point (",
            *joined(step.point.values()),
            ")",
        ]
        place += [" with ", *joined(equals(r, sp.S.Zero) for r in relations), ","] if relations else []
    if step.kind == "multiple point":
        return [f"at degree {step.order}, ", *place, " is multiple and the force is not radial (Combot)"]
    is_shown = step.formulas and size(step.formulas[0]) <= _LONGEST
    value = _eigenvalue(step) if is_shown else ["an irrational eigenvalue"]
    return [f"at degree {step.order}, ", *place, " has ", *value, ", which is not in the table"]


def exclusion_lines(result: Record, verdict: Verdict) -> list[Line]:
    """The first steps of the proof, each with the set on which it holds."""
    lines = []
    for step in verdict.certificate[:_MOST_STEPS]:
        where = (
            set_line(result, verdict, step.conditions)
            if sum(map(size, step.conditions)) <= _LONGEST
            else ["a long condition holds"]
        )
        lines.append([*(["where ", *where, ", "] if where else []), *step_line(step)])
    if verdict.stability is not None:
        kind = f"weak focus of order {verdict.focus_order}" if verdict.focus_order else "focus or node"
        lines[0] = [*lines[0], f": {'a stable' if verdict.stability == 'stable' else 'an unstable'} {kind}"]
    if left := len(verdict.certificate) - len(lines):
        lines.append([f"and {left} more step{'s' * (left > 1)}, in the JSON"])
    return lines


def verdict_details(result: Record, verdict: Verdict) -> list[tuple[str, Line]]:
    lines: list[tuple[str, Line]] = []
    for survivor in sorted(verdict.survivors, key=lambda survivor: survivor.proof is None):
        where, reason = set_line(result, verdict, survivor.conditions), survivor_reason(result, survivor)
        line = [*where, "   (", *reason, ")"] if where and reason else where or reason
        lines.append((answer_of(survivor), line or ["nothing is excluded"]))
    if steps := exclusion_lines(result, verdict):
        if verdict.survivors:
            lines.append(("no", ["everywhere else" + ", so the list is closed" * verdict.closed]))
        lines += zip(["because" if verdict.survivors else "no", *[""] * len(steps)], steps)
    return lines


def is_long(verdict: Verdict) -> bool:
    sides = [side for relation in verdict.domain for side in relation.args]
    return sum(map(size, [*verdict.at.values(), *sides])) > _LONGEST // 2


def with_named_roots(result: Record, lines: Sequence[Line]) -> tuple[list[Line], list[Line]]:
    """With a letter for each root that radicals cannot write, and a line that defines each letter."""
    exprs = [part for line in lines for part in line if isinstance(part, sp.Basic)]
    roots = list(dict.fromkeys(root for expr in exprs for root in sorted(atoms(expr, sp.CRootOf), key=str)))
    letters: dict[sp.Expr, sp.Expr] = {}
    for number, root in enumerate(roots, 1):
        stems = (stem + str(number) * (len(roots) > 1) for stem in ("k", "kappa", "mu"))
        letters[root] = result.equation.unused_symbol(*stems)
    named = [[part if isinstance(part, str) else replaced(part, letters) for part in line] for line in lines]
    definitions: list[Line] = [
        [letter, " from ", equals(root.poly.as_expr(letter), sp.S.Zero), f", near {root.eval_approx(6)}"]
        for root, letter in letters.items()
    ]
    return (named, definitions) if roots else (list(lines), [])
