"""The sentences that a page opens with: where it is integrable, what is proved, and what was searched."""

from __future__ import annotations

from collections.abc import Sequence

import sympy as sp

from ...algebra.symbolic.expressions import size
from ...records.record import LINEAR, Branch, Record
from ...records.verdicts import Survivor, Verdict
from .bounds import searched
from .sets import closed_form_mark, weight
from .verdict_wording import domain_line, is_long, place_of, set_line
from .wording import Line, chained, counted, left_free, statements

_INTEGRABLE = ("integrable", *LINEAR)
_SOLVED = {"yes": "in closed form", "quadrature": "by quadratures", "implicit": "implicitly"}
_MOST_NAMED, _LONGEST_SET, _LONGEST_LIST = 5, 25, 50


def answer(result: Record) -> list[Line]:
    bound = searched(result)
    if not result.complete:
        bound = f"{bound[:-1]}; the run is INCOMPLETE, so rows may be missing."
    elif result.search.gaps:
        bound = f"{bound[:-1]}; some searches were not finished."
    return [sentence for sentence in ([*_found(result), "."], _proved(result), [bound]) if sentence]


def _largest(result: Record, statuses: Sequence[str]) -> list[Branch]:
    """The real branches with one of the statuses that lie in no other such."""
    covered: set[str] = set()
    largest = []
    for branch in (branch for branch in result.branches if branch.real is not False):
        if covered.intersection(branch.parents):
            covered.add(branch.id)
        elif branch.status in statuses:
            covered.add(branch.id)
            largest.append(branch)
    return largest


def _length(line: Line) -> int:
    return sum(size(part) for part in line if not isinstance(part, str))


def _either(lines: Sequence[Line]) -> Line:
    *others, last = lines
    between, before_last = ("; ", "; or ") if any(", " in line for line in lines) else (", ", " or ")
    return [*chained(others, between), before_last, *last] if others else last


def _places(result: Record, branches: Sequence[Branch]) -> Line:
    """The short ones by their conditions, and the others by their number."""
    named: list[Line] = []
    for branch in branches:
        line: Line = [*chained(statements(result, branch)), f" ({branch.id})"]
        has_room = len(named) < _MOST_NAMED and sum(map(_length, [*named, line])) <= _LONGEST_LIST
        has_root = any(value.has(*map(sp.Symbol, branch.auxiliary)) for value in branch.solved.values())
        named += [line] * (has_room and _length(line) <= _LONGEST_SET and not has_root)
    if not named:
        return [f"on {branches[0].id}" if len(branches) == 1 else f"on {len(branches)} sets"]
    if rest := len(branches) - len(named):
        return ["where ", *chained(named, "; "), f"; and on {counted(rest, 'more set')}"]
    return ["where ", *_either(named)]


def _generically(result: Record) -> Line:
    lines = left_free(result)
    return [" for ", *chained(lines, " and ")] if lines else []


def _found(result: Record) -> Line:
    if result.search.command == "conserved":
        return _where_conserved(result)
    whole = result.branches[0]
    subject = "The equation" if len(result.equation.unknowns) == 1 else "The system"
    integrable = _largest(result, ("integrable",))
    if whole.status in _INTEGRABLE:
        solved = f", and solved {_SOLVED[form]}" if (form := closed_form_mark(result, whole)) else ""
        if whole.status == "integrable":
            return [f"{subject} is integrable", *_generically(result), solved]
        gains = ["; it is integrable ", *_places(result, integrable)] if integrable and not solved else []
        return [f"{subject} is {whole.status}{solved}", *gains]
    # A linear equation, such as Mathieu's, need have no integral in closed form.
    linear = [branch for branch in _largest(result, _INTEGRABLE) if branch.status in LINEAR]
    kinds: list[Line] = [["integrable ", *_places(result, integrable)]] if integrable else []
    kinds += [[f"{linear[0].status} ", *_places(result, linear)]] if linear else []
    kinds += _transcendents(result)
    it_is = chained(kinds, "; it is ")
    if integrable:
        return [f"{subject} is ", *it_is, *_with_fewer(result), *_waves(result)]
    if partial := _largest(result, ("partial",)):
        some: Line = [counted(len(whole.first_integrals), "first integral"), *_generically(result)]
        some = some if whole in partial else ["first integrals ", *_places(result, partial)]
        return [
            f"{subject} has ",
            *some,
            ", too few to count as integrable",
            *["; it is "] * bool(kinds),
            *it_is,
        ]
    is_complex = any(branch.status == "integrable" for branch in result.branches)
    scope: Line = [" for real parameters"] if is_complex else []
    scope = _generically(result) if result.search.command == "solve" and not kinds else scope
    opening: Line = [f"{subject} is ", *it_is, "; elsewhere no" if linear else "; no"] if kinds else ["No"]
    return [*opening, " first integral was found", *scope, *_special_solutions(result)]


def _with_fewer(result: Record) -> Line:
    names = [row.id for row in result.branches[1:] if row.status == "partial" and row.real is not False]
    if len(names) > _MOST_NAMED:
        return [f"; it has fewer first integrals on {len(names)} more sets"]
    return [f"; it has fewer first integrals on {', '.join(names)}"] * bool(names)


def _where_conserved(result: Record) -> Line:
    places = _largest(result, (*_INTEGRABLE, "partial"))
    if result.branches[0] in places:
        return ["The quantity is conserved", *_generically(result)]
    if places:
        return ["The quantity is conserved ", *_places(result, places)]
    return ["No real values were found for which the quantity is conserved"]


def _transcendents(result: Record) -> list[Line]:
    for case in (case for case in (result.painleve.cases if result.painleve else ()) if case.type):
        scope: Line = [f" on {case.id}"] if case.conditions else _generically(result)
        return [[f"Painlevé's equation {case.type}", *scope]]
    return []


def _waves(result: Record) -> Line:
    """Those that exist where nothing else is known."""
    rows = (row for row in result.special or () if row.joins and row.real is not False)
    names = [row.id for row in rows if all(result[name].status not in _INTEGRABLE for name in row.within)]
    return [f"; elsewhere it has exact fronts or pulses ({', '.join(names)})"] * bool(names)


def _special_solutions(result: Record) -> Line:
    count = sum(bool(row.solutions) and row.real is not False for row in result.special or ())
    return [", but there is a special solution" if count == 1 else ", but there are special solutions"][
        :count
    ]


def _proved(result: Record) -> Line:
    is_settled = result.branches[0].status in _INTEGRABLE or result.search.command == "conserved"
    if is_settled:
        return []
    plain = (v for v in result.verdicts or () if v.certificate and v.resonance is None and not is_long(v))
    telling = [v for v in plain if not (v.auxiliary or sp.Tuple(*v.at.values(), *v.domain).has(sp.CRootOf))]
    if not telling:
        if any(verdict.certificate for verdict in result.verdicts or ()):
            return ["The verdicts say where integrals of some kinds cannot exist."]
        if _largest(result, _INTEGRABLE):
            return ["Nothing is proved elsewhere."]
        return [f"That is no proof that there is {'no other' if _largest(result, ('partial',)) else 'none'}."]
    verdict = min(telling, key=weight)
    opening: Line = ["For ", *domain_line(verdict), ", it"] if verdict.domain else ["It"]
    return [*opening, " is proved that ", *_theorem(result, verdict), f" ({verdict.id})."]


def _theorem(result: Record, verdict: Verdict) -> Line:
    """The verdict's no, for its own class of integrals, and with every set that it spares."""
    place, time = place_of(verdict), result.equation.independent
    if verdict.question == "centre" and verdict.survivors and verdict.closed:
        return [*place, " is a centre exactly ", *_spared(result, verdict, verdict.survivors)]
    claims: dict[str, Line] = {
        "liouville": ["the system is not Liouville integrable by rational functions"],
        "centre": [*place, " is not a centre"],
        "conserved": ["no first integral free of ", time, " is analytic at ", *place],
    }
    if not verdict.survivors:
        return claims[verdict.question]
    proved = [survivor for survivor in verdict.survivors if survivor.proof]
    still_open = [survivor for survivor in verdict.survivors if not survivor.proof]
    exceptions = [_spared(result, verdict, proved)] if proved else []
    exceptions += [["perhaps ", *_spared(result, verdict, still_open)]] if still_open else []
    return [*claims[verdict.question], ", except ", *chained(exceptions, ", and ")]


def _spared(result: Record, verdict: Verdict, survivors: Sequence[Survivor]) -> Line:
    lines = [set_line(result, verdict, survivor.conditions) for survivor in survivors]
    has_root = any(part.has(sp.CRootOf) for line in lines for part in line if not isinstance(part, str))
    if all(lines) and not has_root and len(lines) <= _MOST_NAMED and sum(map(_length, lines)) <= _LONGEST_SET:
        return ["where ", *_either(lines)]
    return [f"on {counted(len(lines), 'listed set')}"]
