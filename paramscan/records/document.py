"""The JSON format. Every later release must read every earlier format: add a migration, never a break."""

from __future__ import annotations

import json
from collections.abc import Callable
from typing import Any

import sympy as sp

from ..algebra.symbolic.text import from_text, is_name, to_text
from ..errors import InputError
from ..integrals.symmetries import Symmetry
from ..model.equation import Equation, Start, VectorField
from ..solutions.reduction import Reduction
from . import table_documents
from .record import Branch, NamedRecords, Record, Search
from .tables import Painleve, Special

FORMAT = 3
_START = ("place", "position", "velocity")
_STATUSES = ("integrable", "partial", "symmetry", "linear", "none")
# Fields of a branch that hold expressions, however deep in lists and dictionaries.
_EXPRESSIONS = [
    "conditions",
    "nonzero",
    "auxiliary",
    "witness",
    "sigmas",
    "first_integrals",
    "solved",
    "ranges",
    "exceptions",
    "integrating_factor",
    "guards",
]


def names_in(result: Record) -> set[str]:
    equation = result.equation
    own = {name for row in result.rows for name in row.witness}
    own |= {
        s.name for value in (result.initial.values if result.initial else ()) for s in value.free_symbols
    } - {"I"}
    return {*map(str, equation.variables), *map(str, equation.parameters), *own}


def to_json(outcome: Record | NamedRecords) -> str:
    if isinstance(outcome, Record):
        document = result_document(outcome)
    else:
        rows = [
            {
                "name": name,
                **({"error": result} if isinstance(result, str) else {"result": result_document(result)}),
            }
            for name, result in outcome.results.items()
        ]
        document = {"format": FORMAT, "complete": outcome.complete, "results": rows}
    return json.dumps(document, indent=1) + "\n"


def _mapped(function: Callable[[Any], Any], value: Any, sequence: type) -> Any:
    if isinstance(value, dict):
        return {_name(str(key)): _mapped(function, item, sequence) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return sequence(_mapped(function, item, sequence) for item in value)
    return None if value is None else function(value)


def equation_document(equation: Equation | VectorField, names: set[str]) -> dict[str, Any]:
    """Every input has a `state` and a `field`. One equation of second order has the keys of format 1 too."""
    if isinstance(equation, Equation):
        own: dict[str, Any] = {
            "dependent": equation.dependent.name,
            "velocity": equation.velocity.name,
            "rhs": to_text(equation.rhs, names),
        }
    else:
        own = {"orders": list(equation.orders)}
    return {
        "independent": equation.independent.name,
        **own,
        "parameters": [*map(str, equation.parameters)],
        "state": [*map(str, equation.state)],
        "field": [to_text(speed, names) for speed in equation.field],
        "divisors": [to_text(divisor, names) for divisor in equation.divisors],
    }


def _equation(
    described: dict[str, Any], variables: list[str], read: Callable[[Any], Any]
) -> Equation | VectorField:
    x, *state = (sp.Symbol(_name(name)) for name in variables)
    parameters, divisors = (
        tuple(sp.Symbol(_name(name)) for name in described["parameters"]),
        read(described["divisors"]),
    )
    if "rhs" in described:
        return Equation(x, state[0], state[1], read(described["rhs"]), parameters, divisors)
    orders, field = tuple(map(int, described["orders"])), read(described["field"])
    if not sum(orders) == len(state) == len(field):
        raise ValueError("its state and its field differ in length")
    return VectorField(x, tuple(state), field, orders, parameters, divisors)


def result_document(result: Record) -> dict[str, Any]:
    names = names_in(result)

    def text(value: Any) -> Any:
        return _mapped(lambda expr: to_text(expr, names), value, list)

    def sides(equation: sp.Eq | None) -> Any:
        return None if equation is None else text({"lhs": equation.lhs, "rhs": equation.rhs})

    def branch_document(branch: Branch) -> dict[str, Any]:
        reduction = branch.reduction
        return {
            "id": branch.id,
            "parents": list(branch.parents),
            "status": branch.status,
            "dimension": branch.dimension,
            "real": branch.real,
            **{name: text(getattr(branch, name)) for name in _EXPRESSIONS},
            "strategies": list(branch.strategies),
            "symmetries": [
                {"kind": s.kind, **text({"sigma": s.sigma, "nu": s.nu, "xi": s.xi, "eta": s.eta})}
                for s in branch.symmetries
            ],
            "reduction": reduction and {**sides(reduction.equation), "variables": text(reduction.variables)},
            "solution": sides(branch.solution),
            "local_integrals": list(branch.local_integrals),
            "particular": sides(branch.particular),
            "remaining_order": branch.remaining_order,
        }

    return {
        "format": FORMAT,
        "equation": equation_document(result.equation, names),
        "degree": result.degree,
        "complete": result.complete,
        "unfinished": list(result.unfinished),
        "search": table_documents.written(result.search, text),
        **{
            name: text(getattr(result, name))
            for name in ("nonzero", "assumptions", "fixed", "rationalisation")
        },
        "notes": list(result.notes),
        "initial": result.initial and text(dict(zip(_START, result.initial.values))),
        "branches": [branch_document(branch) for branch in result.branches],
        "special": table_documents.written(result.special, text),
        "painleve": table_documents.written(result.painleve, text),
    }


def from_json(text: str | bytes) -> Record | NamedRecords:
    try:
        document = json.loads(text)
        if document["format"] not in range(1, FORMAT + 1):
            raise InputError(
                f"its format is {document['format']!r}, and we read up to {FORMAT}; upgrade paramscan"
            )
        if "results" not in document:
            return _result(document)
        return NamedRecords(
            {
                str(r["name"]): str(r["error"]) if "error" in r else _result(r["result"])
                for r in document["results"]
            }
        )
    except InputError:
        raise
    except KeyError as error:
        raise InputError(f"it is not a paramscan result: {error} is missing") from None
    except (ValueError, TypeError, AttributeError, RecursionError) as error:
        raise InputError(f"it is not a paramscan result: {error}") from None


def _name(text: str) -> str:
    if not is_name(text):
        raise InputError(f"{text[:60]!r} is not a name")
    return text


def _from_format_1(document: dict[str, Any]) -> dict[str, Any]:
    """Format 1 did not record which degree had finished, so an incomplete search vouches for none.

    Nor did it mark the integrals that may jump, so all that hold an angle or a quadrature are marked.
    """
    finished = document["search"]["command"] != "conserved" and not document["unfinished"]
    search = {**document["search"], "sigma_degree": document["degree"] if finished else -1}
    search |= {"own_terms": False, "special_degree": 0}
    branches = []
    for branch in document["branches"]:
        texts = enumerate(branch["first_integrals"])
        local = [place for place, text in texts if "atan(" in text or "Integral(" in text]
        branches.append({**branch, "local_integrals": local, "particular": None})
    return {
        **document,
        "search": search,
        "branches": branches,
        "initial": None,
        "special": None,
        "painleve": None,
    }


def _from_format_2(document: dict[str, Any]) -> dict[str, Any]:
    """Format 2 kept the bounds that were finished, but neither the gaps nor any remaining order."""
    branches = [{**branch, "remaining_order": None} for branch in document["branches"]]
    return {**document, "search": {**document["search"], "gaps": []}, "branches": branches}


def _result(document: dict[str, Any]) -> Record:
    for migrate in (_from_format_1, _from_format_2)[document["format"] - 1 :]:
        document = migrate(document)
    described = document["equation"]
    state = [described["dependent"], described["velocity"]] if "rhs" in described else described["state"]
    variables = [described["independent"], *state]
    names = {*variables, *described["parameters"], *(n for b in document["branches"] for n in b["witness"])}

    def read(value: Any) -> Any:
        return _mapped(lambda text: from_text(text, names), value, tuple)

    def sides(data: Any) -> Any:
        return data and sp.Eq(read(data["lhs"]), read(data["rhs"]), evaluate=False)

    def branch(data: dict[str, Any]) -> Branch:
        reduction = data["reduction"]
        if data["status"] not in _STATUSES:
            raise ValueError(f"{data['status']!r} is not a status")
        return Branch(
            id=_name(data["id"]),
            parents=tuple(map(_name, data["parents"])),
            status=data["status"],
            dimension=int(data["dimension"]),
            real=None if data["real"] is None else bool(data["real"]),
            **{name: read(data[name]) for name in _EXPRESSIONS},
            strategies=tuple(map(str, data["strategies"])),
            symmetries=tuple(
                Symmetry(read(s["sigma"]), str(s["kind"]), *read([s["nu"], s["xi"], s["eta"]]))
                for s in data["symmetries"]
            ),
            reduction=reduction
            and Reduction(
                sides(reduction), {sp.Symbol(k): v for k, v in read(reduction["variables"]).items()}
            ),
            solution=sides(data["solution"]),
            local_integrals=tuple(map(int, data["local_integrals"])),
            particular=sides(data["particular"]),
            remaining_order=table_documents.read(int | None, data["remaining_order"], read),
        )

    return Record(
        _equation(described, variables, read),
        int(document["degree"]),
        tuple(map(branch, document["branches"])),
        table_documents.read(Search, document["search"], read),
        tuple(map(str, document["unfinished"])),
        special=table_documents.read(tuple[Special, ...] | None, document["special"], read),
        painleve=table_documents.read(Painleve | None, document["painleve"], read),
        notes=tuple(map(str, document["notes"])),
        initial=document["initial"] and Start(*(read(document["initial"][key]) for key in _START)),
        **{name: read(document[name]) for name in ("nonzero", "assumptions", "fixed", "rationalisation")},
    )
