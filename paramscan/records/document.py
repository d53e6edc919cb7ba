"""The JSON format. Every later release must read every earlier format: add a migration, never a break."""

from __future__ import annotations

import json
from collections.abc import Callable
from typing import Any

import sympy as sp

from ..algebra.symbolic.text import from_text, is_name, to_text
from ..errors import InputError
from ..model.equation import Equation, Start, VectorField
from . import table_documents
from .later import catch_up
from .record import LINEAR, Branch, NamedRecords, Record, Search
from .tables import Painleve, Special
from .verdicts import Verdict

FORMAT = 3
_START = ("place", "position", "velocity")
_STATUSES = ("integrable", "partial", "symmetry", *LINEAR, "none")


def names_in(result: Record) -> set[str]:
    catch_up(result)
    equation = result.equation
    own = {name for row in result.rows for name in row.witness} - {f.name for f in equation.functions}
    own |= {name for verdict in result.verdicts or () for name in verdict.auxiliary}
    own |= {
        s.name for value in (result.initial.values if result.initial else ()) for s in value.free_symbols
    } - {"I"}
    return {*(symbol.name for symbol in (*equation.variables, *equation.parameters)), *own}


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
        "functions": [*map(str, equation.functions)],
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


def _start_document(start: Start, equation: Equation | VectorField) -> dict[str, Any]:
    if isinstance(equation, Equation):
        return dict(zip(_START, start.values))
    return {"place": start.place, "state": start.state}


def _start(given: dict[str, Any]) -> Start:
    return Start(
        given["place"], given["state"] if "state" in given else (given["position"], given["velocity"])
    )


def result_document(result: Record) -> dict[str, Any]:
    names = names_in(result)

    def text(value: Any) -> Any:
        return _mapped(lambda expr: to_text(expr, names), value, list)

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
        "initial": result.initial and text(_start_document(result.initial, result.equation)),
        "branches": table_documents.written(result.branches, text),
        "special": table_documents.written(result.special, text),
        "painleve": table_documents.written(result.painleve, text),
        "verdicts": table_documents.written(result.verdicts, text),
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


def _with_later_keys(document: dict[str, Any]) -> dict[str, Any]:
    """A result without these keys has no search by the momenta, no verdicts and no flows, and claims none."""
    search: dict[str, Any] = {"momentum_degree": None, "position_degree": None, "verdict_remarks": []}
    search |= {"velocity_degree": None, **document["search"]}
    later = {"superintegrable": False, "separates_in": [], "flow": None, "orbit": None, "levels": []}
    branches = [{**later, "restated": [], **branch} for branch in document["branches"]]
    special = document["special"] and [{"selected": None, **row} for row in document["special"]]
    return {"verdicts": None, **document, "search": search, "branches": branches, "special": special}


def _result(document: dict[str, Any]) -> Record:
    for migrate in (_from_format_1, _from_format_2)[document["format"] - 1 :]:
        document = migrate(document)
    document = _with_later_keys(document)
    described = document["equation"]
    state = [described["dependent"], described["velocity"]] if "rhs" in described else described["state"]
    variables = [described["independent"], *state]
    names = {*variables, *described["parameters"], *(n for b in document["branches"] for n in b["witness"])}

    functions = [text.partition("(")[0] for text in described.get("functions", ())]
    auxiliary = (pair for branch in document["branches"] for pair in branch["auxiliary"].items())
    functions += [name for name, relation in auxiliary if f"Derivative({name}(" in relation]

    def read(value: Any) -> Any:
        return _mapped(lambda text: from_text(text, names, functions=functions), value, tuple)

    branches = table_documents.read(tuple[Branch, ...], document["branches"], read)
    for branch in branches:
        if branch.status not in _STATUSES:
            raise ValueError(f"{branch.status!r} is not a status")
        _mapped(_name, (branch.id, *branch.parents), tuple)
    return Record(
        _equation(described, variables, read),
        int(document["degree"]),
        branches,
        table_documents.read(Search, document["search"], read),
        tuple(map(str, document["unfinished"])),
        special=table_documents.read(tuple[Special, ...] | None, document["special"], read),
        painleve=table_documents.read(Painleve | None, document["painleve"], read),
        verdicts=table_documents.read(tuple[Verdict, ...] | None, document["verdicts"], read),
        notes=tuple(map(str, document["notes"])),
        initial=document["initial"] and _start(read(document["initial"])),
        **{name: read(document[name]) for name in ("nonzero", "assumptions", "fixed", "rationalisation")},
    )
