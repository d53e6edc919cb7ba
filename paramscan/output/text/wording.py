"""What to say about a result, as text and mathematics that each format then sets in its own way."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from itertools import islice
from typing import TypeAlias

import sympy as sp
from sympy.core.function import AppliedUndef

from ...algebra.symbolic.expressions import simplified
from ...algebra.symbolic.identities import vanishes
from ...algebra.symbolic.undetermined import fitted
from ...integrals.symmetries import Symmetry
from ...records.record import Branch, Record, Row
from .conditions import TwoValues, readable
from .pieces import in_pieces, with_bars

Line: TypeAlias = list[str | sp.Basic]
REAL_RANGE, ROOT_RANGE = "real range", "the root with"
PLUS_MINUS, ASYMPTOTIC, LESS = "±", " ~ ", " < "


class Break(str):
    """Words at which a terminal starts a new line."""


WHERE, AND = Break(", where "), Break(" and ")


def equals(left: str | sp.Expr, right: sp.Expr) -> sp.Basic:
    return sp.Eq(sp.Symbol(left) if isinstance(left, str) else left, right, evaluate=False)


def joined(items: Iterable[str | sp.Basic], separator: str = ", ") -> Line:
    return [part for item in items for part in (separator, item)][1:]


def equation_line(result: Record) -> Line:
    return joined((equals(*line) for line in result.equation.solved_form.items()), "; ")


def restrictions(result: Record) -> Line:
    margins = [relation.gts - relation.lts for relation in result.assumptions if "=" not in relation.rel_op]
    unsigned = (e for e in result.nonzero if not any(simplified(e / margin).is_number for margin in margins))
    nonzero = (sp.Ne(expr, 0, evaluate=False) for expr in unsigned)
    return joined(
        [*nonzero, *result.assumptions, *(equals(name, value) for name, value in result.fixed.items())]
    )


def initial_values(result: Record) -> Line:
    if result.initial is None:
        return []
    x, *state = result.equation.variables
    return [*joined(map(equals, state, result.initial.state)), " at ", equals(x, result.initial.place)]


def stated(statements: Iterable[sp.Eq | TwoValues]) -> list[Line]:
    lines: list[Line] = []
    for statement in statements:
        if not isinstance(statement, TwoValues):
            lines.append([statement])
        elif statement.centre == 0:
            lines.append([statement.name, " = ", PLUS_MINUS, statement.offset])
        else:
            lines.append([equals(statement.name, statement.centre), f" {PLUS_MINUS} ", statement.offset])
    return lines


def chained(lines: Iterable[Line], separator: str = ", ") -> Line:
    return [part for line in lines for part in (separator, *line)][1:]


def counted(number: int, noun: str) -> str:
    return f"{number} {noun}{'s' * (number != 1)}"


def left_free(result: Record) -> list[Line]:
    """What the whole space leaves open."""
    equation = result.equation
    lines: list[Line] = [["generic parameters"]] * bool(equation.parameters)
    return lines + [["any ", *joined(equation.functions)]] * bool(equation.functions)


def statements(result: Record, branch: Row) -> list[Line]:
    """The solved form, then whatever it leaves of the conditions."""
    equation = result.equation
    if not branch.conditions and not branch.solved:
        return left_free(result) or [["no parameters"]]
    if differential := [condition for condition in branch.conditions if condition.has(AppliedUndef)]:
        laws = [equals(f, branch.solved[f.name]) for f in equation.functions if f.name in branch.solved]
        short = getattr(branch, "restated", ()) or differential
        others = replace(
            branch,
            conditions=tuple(c for c in branch.conditions if c not in differential),
            solved={p.name: branch.solved[p.name] for p in equation.parameters if p.name in branch.solved},
        )
        own = laws if _is_solved_throughout(result, branch) else [equals(c, sp.S.Zero) for c in short]
        return [*(statements(result, others) if others.conditions else ()), *stated(own)]
    solved = {sp.Symbol(name): value for name, value in branch.solved.items()}
    used = {symbol for value in solved.values() for symbol in value.free_symbols}
    is_whole = len({*result.equation.parameters, *used} - {*solved}) == branch.dimension
    rest = [] if is_whole else readable(branch.conditions, solved, result.nonzero)
    return stated([*(equals(name, value) for name, value in solved.items()), *rest])


def _is_solved_throughout(result: Record, row: Row) -> bool:
    """A sum of exponentials is no longer the general solution at parameters for which two rates meet."""
    equation = result.equation
    laws = [row.solved[f.name] for f in equation.functions if f.name in row.solved]
    waves = {
        wave for law in laws for wave in law.atoms(sp.exp, sp.sin, sp.cos) if wave.has(*equation.parameters)
    }
    constants = sp.Tuple(*laws).free_symbols - {*equation.variables, *equation.parameters}
    return bool(laws) and not (waves and len(constants) > 1 and any(law.has(sp.Add) for law in laws))


def where(result: Record, branch: Row) -> Line:
    return chained(statements(result, branch))


def place_line(result: Record, row: Row) -> Line:
    place = where(result, row) + ([" (no real point)"] if row.real is False else [])
    for name, poly in row.auxiliary.items():
        place += ["; ", sp.Symbol(name), " from ", sp.Eq(poly, 0, evaluate=False)]
    return place


def _failures(result: Record, branch: Branch) -> Line:
    """Each locus as the branch that it is, or else by the conditions that it adds."""
    solved = {sp.Symbol(name): value for name, value in branch.solved.items() if not branch.auxiliary}
    lines: list[Line] = []
    for locus in filter(None, branch.exceptions):
        added = readable(locus, solved, result.nonzero) or readable(locus, {}, result.nonzero)
        smaller = (other for other in result.branches if other.dimension < branch.dimension)
        inside = (o for o in sorted(smaller, key=lambda o: -o.dimension) if _lies_in(branch, locus, o))
        names = [o.id for o in islice(inside, 1) if branch.dimension - o.dimension in (1, len(added))]
        lines.append([*chained(stated(added)), *(f" ({name})" for name in names)])
    return chained((line for line in lines if line), "; ")


def _lies_in(branch: Branch, locus: Sequence[sp.Expr], other: Branch) -> bool:
    """At the other's generic point if its solved form gives that, for a witness may lie there by chance."""
    is_whole = len(other.witness) - len(other.solved) == other.dimension
    point = {sp.Symbol(name): value for name, value in (other.solved if is_whole else other.witness).items()}
    values = (condition.xreplace(point) for condition in [*branch.conditions, *locus])
    return all(value == 0 or (not value.is_Atom and vanishes(value)) for value in values)


def formula_line(result: Record, formula: sp.Basic, *remarks: str) -> Line:
    taken = [symbol.name for symbol in (*result.equation.variables, *result.equation.parameters)]
    short, definitions = in_pieces(with_bars(formula), taken)
    named = chained(([definition] for definition in definitions), AND)
    return [short, *remarks, *([WHERE, *named] if named else [])]


def _ranges(branch: Row) -> list[sp.Basic]:
    """Without those that only bound a parameter that is given in terms of other real parameters."""
    implied = {sp.Symbol(name) for name in branch.solved} if not branch.auxiliary else set()
    return [relation for relation in branch.ranges if not relation.free_symbols <= implied]


def _range_line(relation: sp.Basic) -> Line:
    """Intervals from left to right, an open one as 0 < a < 1."""
    if isinstance(relation, sp.Or):
        pieces = sorted(relation.args, key=lambda piece: min(part.rhs for part in sp.And.make_args(piece)))
        return chained(map(_range_line, pieces), " or ")
    if isinstance(relation, sp.And) and {type(part) for part in relation.args} == {sp.Gt, sp.Lt}:
        low, high = sorted(part.rhs for part in relation.args)
        return joined([low, relation.args[0].lhs, high], LESS)
    return [relation]


def coordinates(branch: Row) -> list[tuple[str, Line]]:
    """The auxiliary that a set's formulas hold, and where they are real."""
    lines: list[tuple[str, Line]] = []
    if any(
        sp.Symbol(name) in value.free_symbols for name in branch.auxiliary for value in branch.solved.values()
    ):
        lines.append(("conditions", joined(equals(condition, sp.S.Zero) for condition in branch.conditions)))
    for name, poly in ((name, poly) for name, poly in branch.auxiliary.items() if name not in branch.solved):
        own = next((function for function in poly.atoms(AppliedUndef) if function.name == name), None)
        lines.append(("auxiliary", [own or sp.Symbol(name), " from ", equals(poly, sp.S.Zero)]))
    roots = {*map(sp.Symbol, branch.auxiliary)}
    for label, has_root in ((ROOT_RANGE, True), (REAL_RANGE, False)):
        if ranges := [r for r in _ranges(branch) if bool(r.free_symbols & roots) == has_root]:
            lines.append((label, chained(map(_range_line, ranges), "; ")))
    return lines


def _is_a_sum(result: Record, symmetries: Sequence[Symmetry]) -> bool:
    """Whether the last generator is a combination of the others."""
    *others, last = (symmetry.nu for symmetry in symmetries)
    known = None not in (*others, last)
    return known and fitted(lambda nu: nu, others, last, result.equation.variables) is not None


def _symmetry_lines(result: Record, branch: Branch) -> list[tuple[str, Line]]:
    lines: list[tuple[str, Line]] = []
    symmetries = {symmetry.sigma: symmetry for symmetry in branch.symmetries}
    listed = list(zip(branch.sigmas, branch.strategies))
    if len(symmetries) == len(listed) == 3 and _is_a_sum(result, branch.symmetries):
        listed.pop()
    for sigma, strategy in listed:
        if (symmetry := symmetries.get(sigma)) is not None:
            parts = (
                {"xi": symmetry.xi, "eta": symmetry.eta} if symmetry.kind == "point" else {"nu": symmetry.nu}
            )
            generator = [
                formula_line(result, equals(name, part)) for name, part in parts.items() if part is not None
            ]
            lines.append(("symmetry", chained([[symmetry.kind], *generator])))
        remarks = [f"   (by {strategy})"] if result.search.command == "solve" else []
        lines.append(("sigma", formula_line(result, sigma, *remarks)))
    return lines


def _state_lines(
    result: Record, label: str, formulas: Mapping[str, sp.Expr] | None
) -> list[tuple[str, Line]]:
    """Those of the unknowns. Their derivatives are in the JSON."""
    shown = [equals(unknown, formulas[unknown.name]) for unknown in result.equation.unknowns if formulas]
    return [(label * (place == 0), formula_line(result, line)) for place, line in enumerate(shown)]


def details(result: Record, branch: Branch) -> list[tuple[str, Line]]:
    """Labelled lines with everything that is known on a branch, what a reader came for first."""
    lines: list[tuple[str, Line]] = []
    for place, integral in enumerate(branch.first_integrals):
        if place in branch.local_integrals:
            lines.append(("local integral", formula_line(result, integral, "   (may jump along an orbit)")))
        else:
            lines.append(("first integral", formula_line(result, integral)))
    if branch.separates_in:
        lines.append(("separates in", [f"{' and '.join(branch.separates_in)} coordinates"]))
    if branch.superintegrable:
        lines.append(
            ("superintegrable", ["more integrals than degrees of freedom, all polynomial in the momenta"])
        )
    y, solution, reduction = result.equation.state[0], branch.solution, branch.reduction
    is_closed = solution is not None and not solution.has(sp.Integral)
    if reduction is not None and not is_closed and reduction.equation.lhs not in branch.first_integrals:
        variables = joined(equals(name, value) for name, value in reduction.variables.items())
        lines.append(
            (
                "reduces to",
                [*formula_line(result, reduction.equation), *([", with ", *variables] if variables else [])],
            )
        )
    if solution is not None:
        lines.append(("solution", formula_line(result, solution)))
    if solution is None or solution.lhs != y:
        lines += _state_lines(result, "solution", branch.flow)
    lines += _state_lines(result, "orbit", branch.orbit)
    lines += zip(
        ["on the orbit", *[""] * len(branch.levels)], (formula_line(result, e) for e in branch.levels)
    )
    if branch.particular is not None:
        remarks = [] if branch.particular.lhs == y else ["   (until the motion turns)"]
        lines.append(("particular", formula_line(result, branch.particular, *remarks)))
    elif (
        result.initial is not None
        and not branch.orbit
        and (solution is not None or branch.flow or branch.levels)
    ):
        lines.append(("particular", ["no closed form was found for these initial values"]))
    if branch.integrating_factor is not None:
        label = "multiplier" if len(result.equation.state) > 2 else "integrating factor"
        lines.append((label, formula_line(result, branch.integrating_factor)))
    if branch.first_integrals and branch.remaining_order and reduction is None:
        lines.append(("order left", [str(branch.remaining_order)]))
    lines += coordinates(branch)
    if failures := _failures(result, branch):
        lines.append(("formulas fail at", failures))
    lines += _symmetry_lines(result, branch)
    return lines + example_lines(result, branch)


def named_values(result: Record, values: Mapping[str, sp.Expr]) -> Line:
    """With each function's argument."""
    functions = {function.name: function for function in result.equation.functions}
    return joined(equals(functions.get(name, name), value) for name, value in values.items())


def example_lines(result: Record, row: Row) -> list[tuple[str, Line]]:
    lines: list[tuple[str, Line]] = []
    laws = {f.name: row.solved[f.name] for f in result.equation.functions if f.name in row.solved}
    if _is_solved_throughout(result, row):
        differential = [condition for condition in row.conditions if condition.has(sp.Derivative)]
        short = getattr(row, "restated", ()) or differential
        lines += [("which solves", formula_line(result, equals(c, sp.S.Zero))) for c in short]
    elif laws:
        lines.append(("generically", named_values(result, laws)))
    if row.conditions and row.witness and row.witness != row.solved:
        lines.append(("example point", named_values(result, row.witness)))
    return lines


def status_of(result: Record, branch: Branch) -> str:
    """A system's status comes with its count of integrals."""
    is_counted = result.equation.phase_plane is None and branch.first_integrals
    return f"{branch.status} ({len(branch.first_integrals)})" if is_counted else branch.status
