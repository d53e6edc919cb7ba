"""What was searched, what was left undone, and so what an absence means."""

from __future__ import annotations

from textwrap import shorten

from ...budgets import (
    FUNCTION_STAGE,
    FUNCTION_STAGES,
    MOMENTUM_STAGE,
    PAINLEVE_STAGE,
    SMALL_SETS,
    VERDICT_STAGES,
)
from ...records.record import LINEAR, Record

_MOST_SETS = 3
_STAGES = {
    "darboux": "Darboux polynomials",
    "own terms": "the equation's own terms",
    "exponent": "exponential factors",
    "integrating factor": "integrating factors",
    "quadrature": "quadratures",
    MOMENTUM_STAGE: "integrals polynomial in the momenta",
    "equilibria": "the list of equilibria, so that some have no verdict",
    "centre": "the verdicts on centres and saddles, so that some sets are open or have none",
    "liouville": "the verdict on integrability, so that some sets are open",
    "conserved": "the verdicts on conserved quantities, so that some equilibria have none",
    "survivor": "the search for integrals on some survivors of the verdicts",
    FUNCTION_STAGE: "the conditions on the functions for an integral, so that rows may be missing",
    PAINLEVE_STAGE: "the conditions on the functions for the Painlevé test, so that cases may be missing",
    "meeting": "meetings of sets",
    "special loci": "the sets on which formulas fail",
}


def bounds(result: Record) -> list[str]:
    return [searched(result), *caveats(result)]


def searched(result: Record) -> str:
    """The bounds that were finished, in one sentence."""
    search = result.search
    if search.command == "conserved":
        return "Every listed quantity was checked exactly."
    if result.equation.phase_plane is None:
        return _searched_in_a_system(result)
    if search.sigma_degree < 0 and not result.complete:
        return "The search for symmetries finished at no degree."
    asked = f" (of {result.degree} asked for)" * (search.sigma_degree < result.degree)
    reached = f"{max(search.sigma_degree, 0)}{asked}"
    symmetries = f"symmetries (sigma, with a denominator up to degree {reached})"
    if search.command == "scan":
        darboux = f" and Darboux polynomials up to degree {search.darboux_degree}"
        return f"Searched exactly for {symmetries}{darboux * (search.darboux_degree > 0)}."
    if result.branches[0].sigmas:
        return (
            f"Searched for {symmetries}{'; the parameters were generic' * bool(result.equation.parameters)}."
        )
    scope = "" if search.strategy in ("auto", "cofactor") else f" by {search.strategy}"
    modular = "probabilistic (a random solution modulo a 61-bit prime)"
    certainty = f"; that answer is {'exact' if search.certainty == 'exact' else modular}"
    return f"No symmetry sigma was found{scope} at degrees 0 to {reached}{certainty * result.complete}."


def caveats(result: Record) -> list[str]:
    """What the words of the answer mean, and what was left undone."""
    search, is_system = result.search, result.equation.phase_plane is None
    sentences = []
    if search.command == "scan" or (search.command == "solve" and is_system):
        sentences += _generators(result)
    if search.command == "scan" and search.own_terms and result.rationalisation and not is_system:
        sentences.append("Point symmetries and quadratic integrals in those terms were sought at any degree.")
    sentences += [*_meaning_of_integrable(result), *_functions(result), *_pieces(result), *_gaps(result)]
    if search.checked_points:
        verdict = "DISAGREES" if search.disagreements else "agrees"
        sentences.append(f"The self-check at {search.checked_points} points {verdict}.")
    if not result.complete:
        sentences.append(f"INCOMPLETE: branches may be missing. Unfinished tasks: {len(result.unfinished)}.")
    return [*sentences, *search.disagreements]


def _searched_in_a_system(result: Record) -> str:
    search = result.search
    is_linear = result.branches[0].status in LINEAR
    gaps = [
        gap for gap in search.gaps if gap.stage not in (MOMENTUM_STAGE, *VERDICT_STAGES, *FUNCTION_STAGES)
    ]
    others = [gap for gap in gaps if gap.stage != SMALL_SETS.stage]
    reached, scope = search.darboux_degree, ""
    if len(others) < len(gaps):
        reached = min([result.degree, *(gap.degree - 1 for gap in others)])
        scope = ", but not on sets with many conditions"
    is_lowered = reached < result.degree and (gaps or not is_linear)
    asked = f" (of {result.degree} asked for)" if is_lowered else ""
    darboux = f"Darboux polynomials up to degree {reached}{asked}{scope}"
    if reached < 1 and result.complete:
        darboux = "linear and monomial integrals, but no degree of the full search is finished"
    return f"Searched exactly for {', and for '.join([*_momenta(result), darboux])}."


def _meaning_of_integrable(result: Record) -> list[str]:
    size = len(result.equation.state)
    if size <= 2 or result.search.command == "conserved" or not any(b.first_integrals for b in result):
        return []
    liouville = f", {size // 2} in involution if it is Hamiltonian" * (size % 2 == 0)
    return [
        f"To count as integrable, the system needs {size - 1} independent integrals{liouville}, "
        f"or {size - 2} and a multiplier that are free of {result.equation.independent}."
    ]


def _momenta(result: Record) -> list[str]:
    order, positions = result.search.momentum_degree, result.search.position_degree
    if not order:
        return []
    scope = ""
    if positions is not None:
        scope = f" (with leading coefficients up to degree {positions} in the positions)"
    elif order > 2 and not all(
        speed.is_polynomial(*result.equation.state) for speed in result.equation.field
    ):
        scope = " (above 2, with coefficients rational in the equation's terms)"
    return [f"integrals up to degree {order} in the momenta{scope}"]


def _functions(result: Record) -> list[str]:
    equation, search = result.equation, result.search
    if not equation.functions or search.command == "conserved":
        return []
    x, velocity = equation.independent, equation.shown(equation.state[-1])
    of_time = ", ".join(str(function) for function in equation.functions if function.args[0] == x)
    others = ", ".join(str(function) for function in equation.functions if function.args[0] != x)
    sentences = []
    if search.velocity_degree:
        which = (
            f"the {of_time} that give an integral" if of_time and search.command == "scan" else "integrals"
        )
        sentences.append(
            f"Searched exactly for {which} of degree up to {search.velocity_degree} in {velocity}."
        )
    elif of_time and search.command == "scan" and result.branches[0].remaining_order != 0:
        sentences.append(
            f"No condition on {of_time} was sought for an integral: that needs one equation of second order, "
            f"quadratic in the velocity, whose terms each are a function of {x} times one of the state."
        )
    unsought = others if search.command == "scan" else ", ".join(map(str, equation.functions))
    return sentences + [f"Special choices of {unsought} may have more; --set puts one in."] * bool(unsought)


def _pieces(result: Record) -> list[str]:
    switches = [result.equation.shown(switch) for switch in result.equation.switches]
    if not switches:
        return []
    return [
        f"The equation switches where {' or '.join(f'{switch} = 0' for switch in switches)}. Solutions, and "
        "integrals that hold a sign, are valid between two switches, and their constants jump at each. "
        "They were sought as one formula for both signs."
    ]


def _generators(result: Record) -> list[str]:
    terms = ", ".join(result.equation.shown(term) for term in result.rationalisation)
    return [f"These count as variables of degree 1: {terms}."] if terms else []


def _gaps(result: Record) -> list[str]:
    """One sentence for each stage and degree. The JSON lists every set."""
    sets: dict[tuple[str, int], list[str]] = {}
    for gap in (gap for gap in result.search.gaps if gap.stage != SMALL_SETS.stage):
        conditions = ", ".join(f"{result.equation.shown(condition)} = 0" for condition in gap.conditions)
        sets.setdefault((gap.stage, gap.degree), []).append(shorten(conditions, 60, placeholder=" ..."))
    sentences = []
    for (stage, degree), places in sets.items():
        if stage in (*VERDICT_STAGES, *FUNCTION_STAGES):
            sentences.append(f"Not finished: {_STAGES[stage]}.")
            continue
        more = f"; and on {len(places) - _MOST_SETS} more sets" * (len(places) > _MOST_SETS)
        where = "" if "" in places else f", where {'; '.join(places[:_MOST_SETS])}{more}"
        sentences.append(f"Not finished: {_STAGES.get(stage, stage)} from degree {degree} on{where}.")
    return sentences
