"""The cells with which a report checks its result: their source, and what they print."""

from __future__ import annotations

import inspect
from pprint import pformat
from typing import Any

from sympy.core.function import AppliedUndef

from ...integrals.independence import is_line_integral
from ...query.values import is_a_set_of_parameters
from ...records.document import names_in, result_document
from ...records.record import Record
from ...values import frozen
from .verify import example_point, namespace, verify, verify_special, with_examples
from .verify_verdicts import Certificates


@frozen
class Check:
    about: str
    source: str
    output: str


def checks_of(result: Record) -> list[Check]:
    document = result_document(result)
    return [
        _formulas_check(result, document),
        *([_verdicts_check(result, document)] if result.verdicts else []),
    ]


def _formulas_check(result: Record, document: dict[str, Any]) -> Check:
    names, variables = names_in(result), [*map(str, result.equation.variables)]
    claims, functions = [], [*map(str, result.equation.functions)]
    for branch, row in zip(result.branches, document["branches"]):
        pairs = zip(branch.first_integrals, row["first_integrals"])
        formulas = [("integral", text) for expr, text in pairs if not is_line_integral(result.equation, expr)]
        if branch.integrating_factor is not None and not branch.sigmas:
            formulas.append(("multiplier", row["integrating_factor"]))
        where = {"solved": row["solved"], "witness": row["witness"]}
        own = [name for name, relation in branch.auxiliary.items() if relation.has(AppliedUndef)]
        where |= {"auxiliary": row["auxiliary"]} if own else {}
        functions += [f"{name}({variables[0]})" for name in own]
        # With no example, a condition on the functions cannot be put to a numerical test.
        formulas *= branch.real is not None or is_a_set_of_parameters(result, branch)
        claims += [{"branch": branch.id, kind: text, **where} for kind, text in formulas]
    constants, field = sorted({*names, *functions} - {*variables}), document["equation"]["field"]
    keys = ("id", "invariant", "solutions", "witness")
    special = [{key: row[key] for key in keys} for row in document["special"] or ()]
    nothing = "There is nothing to check."
    verdicts = verify(variables, constants, field, claims) + verify_special(
        variables, constants, field, special
    )
    source = (
        "from typing import Any\n\nimport sympy as sp\n\n\n"
        + "".join(
            f"{inspect.getsource(f)}\n\n"
            for f in (namespace, example_point, with_examples, verify, verify_special)
        )
        + f"variables = {variables!r}\nconstants = {constants!r}\nfield = {field!r}\n"
        f"claims = {pformat(claims, width=110, sort_dicts=False)}\n"
        f"special = {pformat(special, width=110, sort_dicts=False)}\n"
        "verdicts = verify(variables, constants, field, claims)\n"
        "verdicts += verify_special(variables, constants, field, special)\n"
        f'print("\\n".join(verdicts) or "{nothing}")'
    )
    about = (
        "This cell checks each first integral and special solution against the equation, with SymPy alone."
    )
    return Check(about, source, ("\n".join(verdicts) or nothing) + "\n")


def _verdicts_check(result: Record, document: dict[str, Any]) -> Check:
    variables = [*map(str, result.equation.variables)]
    arguments = variables, sorted(names_in(result) - {*variables}), document["equation"]["field"]
    source = (
        "import itertools\nfrom typing import Any\n\nimport mpmath\nimport sympy as sp\n\n\n"
        f"{inspect.getsource(Certificates)}\n\ncertificates = Certificates{arguments!r}\n"
        f"verdicts = {pformat(document['verdicts'], width=110, sort_dicts=False)}\n"
        'print("\\n".join(map(certificates.check, verdicts)))'
    )
    about = "This cell computes each step of the verdicts' certificates again, at the step's example point."
    return Check(about, source, "\n".join(map(Certificates(*arguments).check, document["verdicts"])) + "\n")
