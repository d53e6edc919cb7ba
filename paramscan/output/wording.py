"""What to say about a result, as text and mathematics that each format then sets in its own way."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TypeAlias

import sympy as sp

from ..result import Branch, Result

Line: TypeAlias = list[str | sp.Basic]
SECOND_DERIVATIVE = sp.Symbol("''")


def equals(left: str | sp.Expr, right: sp.Expr) -> sp.Basic:
    return sp.Eq(sp.Symbol(left) if isinstance(left, str) else left, right, evaluate=False)


def joined(items: Iterable[str | sp.Basic], separator: str = ", ") -> Line:
    return [part for item in items for part in (separator, item)][1:]


def equation_line(result: Result) -> Line:
    return [equals(SECOND_DERIVATIVE, result.equation.rhs)]


def restrictions(result: Result) -> Line:
    signed = {relation.gts - relation.lts for relation in result.assumptions if "=" not in relation.rel_op}
    nonzero = (sp.Ne(expr, 0, evaluate=False) for expr in result.nonzero if signed.isdisjoint((expr, -expr)))
    return joined(
        [*nonzero, *result.assumptions, *(equals(name, value) for name, value in result.fixed.items())]
    )


def where(result: Result, branch: Branch) -> Line:
    """The solved form if it describes the branch whole, otherwise its conditions."""
    if not branch.conditions and not branch.solved:
        return ["generic parameters" if result.equation.parameters else "no parameters"]
    used = {symbol.name for value in branch.solved.values() for symbol in value.free_symbols}
    free = {*map(str, result.equation.parameters), *used} - {*branch.solved}
    if len(free) == branch.dimension or not branch.conditions:
        return joined(equals(name, value) for name, value in branch.solved.items())
    return joined(equals(condition, sp.S.Zero) for condition in branch.conditions)


def details(result: Result, branch: Branch) -> list[tuple[str, Line]]:
    """Labelled lines with everything that is known on a branch."""
    lines: list[tuple[str, Line]] = [("first integral", [integral]) for integral in branch.first_integrals]
    if branch.auxiliary and branch.conditions:
        lines.append(("conditions", joined(equals(condition, sp.S.Zero) for condition in branch.conditions)))
    lines += [
        ("auxiliary", [sp.Symbol(name), " from ", equals(poly, sp.S.Zero)])
        for name, poly in branch.auxiliary.items()
    ]
    if branch.ranges:
        lines.append(("real range", joined(branch.ranges)))
    lines += [
        ("formulas fail at", joined(equals(c, sp.S.Zero) for c in locus))
        for locus in branch.exceptions
        if locus
    ]
    symmetries = {symmetry.sigma: symmetry for symmetry in branch.symmetries}
    for sigma, strategy in zip(branch.sigmas, branch.strategies):
        lines.append(
            ("sigma", [sigma, *([f"   (by {strategy})"] if result.search.command == "solve" else [])])
        )
        if (symmetry := symmetries.get(sigma)) is not None:
            parts = (
                {"xi": symmetry.xi, "eta": symmetry.eta} if symmetry.kind == "point" else {"nu": symmetry.nu}
            )
            lines.append(
                (
                    "symmetry",
                    joined([symmetry.kind, *(equals(k, v) for k, v in parts.items() if v is not None)]),
                )
            )
    if branch.integrating_factor is not None:
        lines.append(("integrating factor", [branch.integrating_factor]))
    if branch.reduction is not None:
        variables = joined(equals(name, value) for name, value in branch.reduction.variables.items())
        lines.append(
            ("reduces to", [branch.reduction.equation, *([", with ", *variables] if variables else [])])
        )
    if branch.solution is not None:
        lines.append(("solution", [branch.solution]))
    if branch.conditions and branch.witness:
        lines.append(("example point", joined(equals(name, value) for name, value in branch.witness.items())))
    return lines


def bounds(result: Result) -> list[str]:
    """What was searched, and what an absence means."""
    search = result.search
    reached = f"{max(search.sigma_degree, 0)}" + f" (of {result.degree} asked for)" * (
        search.sigma_degree < result.degree
    )
    darboux = f" and Darboux polynomials up to degree {search.darboux_degree}" * (search.darboux_degree > 0)
    if search.command == "conserved":
        sentences = ["Every listed quantity was checked exactly."]
    elif search.sigma_degree < 0 and not result.complete:
        sentences = ["The search for sigma finished at no degree."]
    elif search.command == "scan":
        sentences = [f"Searched exactly for sigma with a denominator up to degree {reached}{darboux}."]
    elif result.branches[0].sigmas:
        sentences = [
            f"Searched for sigma with a denominator up to degree {reached}; the parameters were generic."
        ]
    else:
        scope = "" if search.strategy in ("auto", "cofactor") else f" by {search.strategy}"
        sentences = [f"No sigma was found{scope} at degrees 0 to {reached}."]
        if result.complete:
            modular = "probabilistic (a random solution modulo a 61-bit prime)"
            sentences[0] += f" That answer is {'exact' if search.certainty == 'exact' else modular}."
    if search.checked_points:
        verdict = "DISAGREES" if search.disagreements else "agrees"
        sentences.append(f"The self-check at {search.checked_points} points {verdict}.")
    sentences += search.disagreements
    if not result.complete:
        sentences.append(f"INCOMPLETE: branches may be missing. Unfinished tasks: {len(result.unfinished)}.")
    return sentences


def reality(branch: Branch) -> str:
    return {True: "yes", False: "no", None: "undecided"}[branch.real]
