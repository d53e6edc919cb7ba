"""Read several equations, a Lagrangian or a Hamiltonian."""

from __future__ import annotations

import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace

import sympy as sp

from ..algebra.symbolic.expressions import derivative, simplified
from ..errors import InputError
from ..model.equation import Equation, Mechanics, VectorField
from ..model.mechanics import energy_of, euler_lagrange, lagrangian_brackets
from .equations import check_known, from_sympy, jet_of, read_equation, residual_of
from .interpreter import Interpreter
from .names import canonical, has_derivative, plain_name, resolve_system
from .normal_form import Jet, solved_equations
from .notation import SPELLED, WithNames, normalise
from .syntax import Token, tokenise

Values = Mapping[str, sp.Expr]
Read = tuple[Equation | VectorField, list[str]]
_LABEL = re.compile(
    r"[\s$]*(?:\\mathcal ?\{? ?([LH]) ?\}?|([LHℒℋ]))\s*(?:\([^=]*\))?\s*&?\s*:?=(?!=)(.+)", re.DOTALL
)
_ANGLES = ("theta", "phi", "varphi", "psi", "w")
_COORDINATES = ("q", "x", "theta", "phi", "r", "y", "u", "z")


def read_dynamics(
    sources: Sequence[str | sp.Basic],
    values: Values,
    independent: str | None,
    dependent: str | None,
    parameters: Collection[str],
    pairs: Mapping[str, str],
) -> Read:
    """The equations, and notes on choices made in reading them. The user has treated `parameters` as such."""
    texts = [source for source in sources if isinstance(source, str)]
    variable = independent and plain_name(independent, "--independent")
    if len(sources) > 1 and all(isinstance(source, sp.Equality | sp.Expr) for source in sources):
        return from_sympy(sources, values), []
    if len(sources) > 1 and len(texts) < len(sources):
        raise InputError("the equations of a list must be all text, or all SymPy equations")
    mechanical = _read_mechanics(texts[0], values, variable, pairs) if len(texts) == 1 else None
    if pairs and not (mechanical and mechanical[1][0].startswith("the conjugate pairs")):
        raise InputError("--pairs is for a Hamiltonian, typed as H = ...")
    if len(sources) > 1:
        dynamics, notes = _read_system(texts, values, variable)
    else:
        dynamics, notes = mechanical or read_equation(sources[0], values, independent, dependent, parameters)
    if mechanical or (texts and isinstance(dynamics, VectorField)):
        _refuse_forgotten_unknowns(
            mechanical is not None,
            dynamics,
            {*parameters, *(s.name for value in values.values() for s in value.free_symbols)},
        )
    for function in dynamics.functions:
        if _kind(function.name) in {_kind(unknown.name) for unknown in dynamics.unknowns}:
            raise InputError(
                f"the equation for {function.name} is missing; if {function} is a given function, rename it"
            )
    return dynamics, notes


def _interpreted(
    texts: Sequence[str], values: Values, independent: str | None, unknowns: Sequence[str] = ()
) -> tuple[list[sp.Expr], sp.Symbol, list[Jet], list[sp.Expr], list[str]]:
    """The residuals, the independent variable, the jets, the divisors and the notes."""
    normalised = [normalise(text) for text in texts]
    reading = resolve_system(normalised, independent, unknowns)
    x, jets = sp.Symbol(reading.independent), [jet_of(name, reading.independent) for name in reading.unknowns]
    interpreters = [Interpreter(text, x, jets, values) for text in normalised]
    residuals = [residual_of(*pair) for pair in zip(interpreters, reading.tokens)]
    names = {name for interpreter in interpreters for name in (*interpreter.names, *interpreter.functions)}
    check_known(values, names - {x.name, *reading.unknowns}, "--set")
    divisors = [divisor for interpreter in interpreters for divisor in interpreter.divisors]
    return residuals, x, jets, divisors, reading.notes


def _read_system(texts: Sequence[str], values: Values, independent: str | None) -> Read:
    residuals, x, jets, divisors, notes = _interpreted(texts, values, independent)
    return solved_equations(residuals, x, jets, divisors), notes


def _kind(name: str) -> str:
    return "xyz" if name in ("x", "y", "z") else re.sub(r"_?\d+$", "#", name)


def _refuse_forgotten_unknowns(
    is_mechanical: bool, dynamics: Equation | VectorField, declared: Collection[str]
) -> None:
    """Beside x and y, a z with no equation is far likelier a slip than a parameter. So is x3 beside x1
    and x2.
    """
    kinds = {_kind(unknown.name) for unknown in dynamics.unknowns}
    for name in (p.name for p in dynamics.parameters if _kind(p.name) in kinds and p.name not in declared):
        cause = f"the equation for {name} is missing"
        if is_mechanical:
            cause = f"the Lagrangian or Hamiltonian is singular: {name} has no velocity or momentum in it"
        raise InputError(f"{cause}; if {name} is a parameter, rename it, or name it in --nonzero or --assume")


def _read_mechanics(
    source: str, values: Values, independent: str | None, pairs: Mapping[str, str]
) -> Read | None:
    """None unless the text is L = … with first derivatives only, or H = … with none."""
    if (match := _LABEL.fullmatch(source)) is None:
        return None
    is_lagrangian = (match[1] or match[2]) in "Lℒ"
    # The label is blanked and not cut, so that a message shows the right column.
    body = re.sub(r"[^$]", " ", source[: match.start(3)]) + match[3]
    body = WithNames.of(body, [*getattr(source, "names", ()), *pairs, *pairs.values()])
    if is_lagrangian:
        return _from_lagrangian(body, values, independent)
    tokens = tokenise(normalise(body))
    return None if has_derivative(tokens) else _from_hamiltonian(body, tokens, values, independent, pairs)


def _from_lagrangian(body: str, values: Values, independent: str | None) -> Read | None:
    (lagrangian,), x, jets, divisors, notes = _interpreted([body], values, independent)
    if any(jet[0].name == "L" or lagrangian.has(*jet[2:]) for jet in jets):
        return None
    positions, velocities = ([jet[order] for jet in jets] for order in (0, 1))
    if (brackets := lagrangian_brackets(lagrangian, positions, velocities)) is None:
        raise InputError("the Lagrangian is singular: its momenta do not determine the velocities")
    residuals = euler_lagrange(lagrangian, x, positions, velocities, [jet[2] for jet in jets])
    dynamics = solved_equations(residuals, x, jets, divisors)
    notes = ["the equations are those of Euler and Lagrange for L", *notes]
    if isinstance(dynamics, Equation):
        return dynamics, notes
    return replace(dynamics, mechanics=_mechanics(energy_of(lagrangian, velocities), brackets)), notes


def _mechanics(energy: sp.Expr, brackets: sp.Matrix) -> Mechanics:
    return Mechanics(energy, tuple(tuple(map(simplified, row)) for row in brackets.tolist()))


def _from_hamiltonian(
    body: str, tokens: Sequence[Token], values: Values, independent: str | None, stated: Mapping[str, str]
) -> Read:
    """Hamilton: q' = ∂H/∂p and p' = −∂H/∂q."""
    names = {canonical(token) for token in tokens if token.type.endswith("NAME")} - {*values}
    pairs = dict(stated) or _conjugate_pairs(sorted(names))
    if len({*pairs, *pairs.values()}) < 2 * len(pairs):
        raise InputError("a name is in more than one conjugate pair")
    if absent := [f"({q}, {p})" for q, p in pairs.items() if q not in names and p not in names]:
        raise InputError(f"the pair {absent[0]} is not in the Hamiltonian")
    (energy,), x, jets, divisors, notes = _interpreted(
        [body], values, independent or "t", [*pairs, *pairs.values()]
    )
    positions, momenta = jets[: len(pairs)], jets[len(pairs) :]
    residuals = [q[1] - derivative(energy, p[0]) for q, p in zip(positions, momenta)]
    residuals += [p[1] + derivative(energy, q[0]) for q, p in zip(positions, momenta)]
    dynamics, identity = solved_equations(residuals, x, jets, divisors), sp.eye(len(pairs))
    assert isinstance(dynamics, VectorField)
    brackets = sp.Matrix(sp.BlockMatrix([[0 * identity, identity], [-identity, 0 * identity]]))
    note = "the conjugate pairs of H are " + ", ".join(f"({q}, {p})" for q, p in pairs.items())
    return replace(dynamics, mechanics=_mechanics(energy, brackets)), [note, *notes]


def _conjugate_pairs(names: Sequence[str]) -> dict[str, str]:
    """The momentum of each coordinate: p_x or px for x, p1 for q1 or x1, and p for the one coordinate."""
    pairs = {}
    for name in names:
        match = re.fullmatch(r"p(_?)(\w+)", name)
        if match is None or name in SPELLED:
            continue
        if match[2].isdigit():
            options = [stem + mark + match[2] for stem in _COORDINATES for mark in (match[1], "", "_")]
            pairs[next((option for option in options if option in names), options[0])] = name
        elif match[1] or match[2] in (*names, *_COORDINATES):
            pairs[match[2]] = name
    if not pairs and {"p", "q", "x", "y"} <= {*names}:
        return {"x": "p", "y": "q"}
    if not pairs and "p" in names:
        return {next((name for name in _COORDINATES if name in names), "q"): "p"}
    if not (pairs := pairs or _angles_and_actions(names)):
        raise InputError(
            "no momentum was recognised in the Hamiltonian: name them p, or p_x and p_y, or p1 and p2, "
            'or state them with --pairs "theta:J"'
        )
    return pairs


def _angles_and_actions(names: Sequence[str]) -> dict[str, str]:
    """J or I goes with an angle that has its index, as J1 with theta1, or that is its index, as in J_phi."""
    for letter in "JI":
        pairs = {}
        for match in filter(None, (re.fullmatch(rf"{letter}(_?)(\d*|(?<=_)\w+)", name) for name in names)):
            indexed = [
                stem + mark * bool(match[2]) + match[2] for stem in _ANGLES for mark in (match[1], "", "_")
            ]
            options = [match[2]] if match[2] in _ANGLES else indexed
            pairs[next((option for option in options if option in names), options[0])] = match[0]
        if any(angle in names for angle in pairs) or (letter == "J" and pairs):
            return pairs
    return {}
