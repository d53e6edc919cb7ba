"""The rows of all four tables, gathered by the set of parameters that they are about."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field

import sympy as sp
from sympy.core.function import AppliedUndef

from ...algebra.symbolic.expressions import simplified
from ...records.record import Branch, Record, Row
from ...records.tables import OpenCase, PainleveCase, ParameterSet, Special
from ...records.verdicts import Survivor, Verdict
from ...values import frozen
from .sections import obstruction_line, of_note, painleve_entry, special_entry
from .verdict_wording import domain_line, question
from .wording import Line, details, where

MARKS = ("closed form", "special", "Painlevé", "verdict")
# What a shortened page leaves out first: evidence and method, and not results.
_MINOR = ("symmetry", "sigma", "example point", "balance", "open because", "remark")
_YES = {"centre": "centre", "liouville": "Liouville", "conserved": "conserved"}
_NO = {"centre": "no centre", "liouville": "not integrable", "conserved": "none analytic"}


@frozen
class Fact:
    """A labelled line. One that `is_under` the fact before it says more about that."""

    label: str
    line: Line
    is_minor: bool = False
    is_under: bool = False


@dataclass
class KnownSet:
    """A set of parameters, and its rows. The first row names it, and is its branch if it has one."""

    rows: list[Row]
    verdicts: list[tuple[Verdict, Survivor | None]] = field(default_factory=list)

    @property
    def id(self) -> str:
        return self.rows[0].id

    @property
    def branch(self) -> Branch | None:
        return self.rows[0] if isinstance(self.rows[0], Branch) else None


def known_sets(result: Record, with_repeats: bool) -> list[KnownSet]:
    sets = [KnownSet([branch]) for branch in result.branches]
    for row in result.rows[len(sets) :]:
        if isinstance(row, Special) and not with_repeats and repeats_an_integral(result, row):
            continue
        if same := next((known for known in sets if _is_the_same(known.rows[0], row)), None):
            same.rows.append(row)
        else:
            sets.append(KnownSet([row]))
    for verdict in (v for v in of_note(result.verdicts or ()) if v.resonance is None):
        if all(survivor.dimension < sets[0].rows[0].dimension for survivor in verdict.survivors):
            sets[0].verdicts.append((verdict, None))
        for survivor in verdict.survivors:
            for known in (known for known in sets if _is_the_same(known.rows[0], survivor)):
                known.verdicts.append((verdict, survivor))
    return sets


def _is_the_same(first: Row, other: Row | Survivor) -> bool:
    """An irreducible set that lies in one of its own dimension is that set."""
    if {*first.conditions} == {*other.conditions}:
        return True
    is_on_functions = any(c.has(AppliedUndef) for c in (*first.conditions, *other.conditions))
    is_inside = not isinstance(other, Branch) and first.id in other.within
    return is_inside and first.dimension == other.dimension and not is_on_functions


def repeats_an_integral(result: Record, row: Special) -> bool:
    """Whether all that it says can be read off a listed integral, of which its invariant is a factor."""
    if row.solutions or row.kind not in ("curve", "surface"):
        return False
    variables = {*result.equation.variables}
    on_the_set = {sp.Symbol(name): value for name, value in row.solved.items()}
    ratios = (
        simplified((factor / row.invariant).xreplace(on_the_set))
        for name in row.within
        for integral in result[name].first_integrals
        for factor in _factors(integral)
        if factor.free_symbols & variables == row.invariant.free_symbols & variables
    )
    return any(ratio != 0 and not ratio.free_symbols & variables for ratio in ratios)


def _factors(expr: sp.Expr) -> Iterator[sp.Expr]:
    """The bases of its products and powers, and the arguments of its logarithms."""
    if isinstance(expr, sp.Mul | sp.Abs | sp.log | sp.Pow):
        for part in expr.args[:1] if isinstance(expr, sp.Pow) else expr.args:
            yield from _factors(part)
    elif expr.has(sp.log) and isinstance(expr, sp.Add):
        for logarithm in expr.atoms(sp.log):
            yield from _factors(logarithm)
    else:
        yield expr


def marks(result: Record, known: KnownSet) -> dict[str, str]:
    """By the columns of `MARKS`."""
    kinds = dict.fromkeys(row.kind for row in known.rows if isinstance(row, Special))
    return {
        "closed form": closed_form_mark(result, known.branch) if known.branch else "",
        "special": ", ".join(kinds),
        "Painlevé": _painleve_mark(result, known),
        "verdict": _verdict_mark(known),
    }


def closed_form_mark(result: Record, branch: Branch) -> str:
    solution = branch.solution
    is_explicit = solution is not None and solution.lhs == result.equation.state[0]
    formulas = [solution] if solution is not None and (is_explicit or not branch.flow) else []
    formulas += [] if formulas else (branch.flow or {}).values()
    if any(formula.has(sp.Integral) for formula in formulas):
        return "quadrature"
    return "" if not formulas else "yes" if is_explicit or branch.flow else "implicit"


def _painleve_mark(result: Record, known: KnownSet) -> str:
    for row in known.rows:
        if isinstance(row, PainleveCase):
            return f"type {row.type}" if row.type else "passes"
    if _fails_the_test(result, known):
        return "fails"
    return "undecided" if any(isinstance(row, OpenCase) for row in known.rows) else ""


def _fails_the_test(result: Record, known: KnownSet) -> bool:
    return known.branch is result.branches[0] and bool(result.painleve and result.painleve.obstruction)


def _verdict_mark(known: KnownSet) -> str:
    for verdict, survivor in sorted(known.verdicts, key=lambda pair: weight(pair[0]))[:1]:
        word = "open" if survivor and not survivor.proof else (_YES if survivor else _NO)[verdict.question]
        return f"{word} ({verdict.id})"
    return ""


def weight(verdict: Verdict) -> int:
    """Least for the verdict that a reader wants first: one that divides the parameters into yes and no."""
    if verdict.question == "liouville":
        return 0
    if verdict.resonance is not None:
        return 4
    return 1 if verdict.question == "centre" and verdict.survivors else 2 + (verdict.question == "centre")


def facts(result: Record, known: KnownSet) -> list[Fact]:
    """Results first, and then the evidence."""
    found: list[Fact] = []
    if branch := known.branch:
        for label, line in details(result, branch):
            is_minor = label in _MINOR or (label == "reduces to" and bool(branch.first_integrals))
            found.append(Fact(label, line, is_minor and branch.status != "symmetry"))
    evidence = [fact for fact in found if fact.label in _MINOR]
    found = [fact for fact in found if fact.label not in _MINOR]
    for row in known.rows:
        if isinstance(row, ParameterSet):
            found += _side_facts(result, known, row)
    if result.painleve and _fails_the_test(result, known):
        reasons = [["fails: ", *obstruction_line(reason)] for reason in result.painleve.obstruction]
        found += [Fact("Painlevé" * (place == 0), line, True) for place, line in enumerate(reasons)]
    for verdict, survivor in known.verdicts:
        if survivor is not None and survivor.proof and verdict.question != "liouville":
            domain = [", where ", *domain_line(verdict)] if verdict.domain else []
            found.append(Fact(f"verdict {verdict.id}", [*question([verdict]), *domain], True))
    return found + evidence


def _side_facts(result: Record, known: KnownSet, row: ParameterSet) -> list[Fact]:
    if isinstance(row, Special):
        (_, opening), *rest = special_entry(result, row).details
        first = Fact(f"{row.kind} {row.id}", opening)
    else:
        assert isinstance(row, PainleveCase | OpenCase)
        entry = painleve_entry(result, row)
        opening = [entry.kind]
        rest = [
            (label, line) for label, line in entry.details if label != "example point" or not known.branch
        ]
        if is_plain := entry.kind in ("passes", "undecided") and bool(rest) and rest[0][0] in _MINOR:
            opening, rest = [f"{entry.kind}: ", *rest[0][1]], rest[1:]
        first = Fact(f"Painlevé {row.id}", opening, is_plain)
    # Each row has its own auxiliary, whatever the letter.
    if row.auxiliary and (own := where(result, row)) != where(result, known.rows[0]):
        rest = [*rest, ("on", own)]
    return [
        first,
        *(Fact(label, line, first.is_minor or label in (*_MINOR, "invariant"), True) for label, line in rest),
    ]
