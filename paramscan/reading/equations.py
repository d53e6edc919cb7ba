"""Read an equation, a quantity, a value or an assumption. Text is parsed, never evaluated."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Mapping, Sequence
from fractions import Fraction
from numbers import Integral, Rational, Real
from typing import Any

import sympy as sp
from sympy.core.function import AppliedUndef

from ..algebra.symbolic.unknown import in_engine, unknown_functions
from ..errors import InputError
from ..model.equation import Dynamics, Equation, VectorField, derivative_symbol
from ..model.size import check_size
from .interpreter import Interpreter
from .names import Reading, canonical, is_function, is_reserved, plain_name, resolve, resolve_system
from .normal_form import Jet, both_readings, solved_equations, state_names
from .notation import Text, normalise
from .radius import RADII, is_radial
from .syntax import Token, parse, tokenise
from .unknown_functions import FUNCTION_LETTERS


def read_equation(
    source: str | sp.Basic,
    values: Mapping[str, sp.Expr] | None = None,
    independent: str | None = None,
    dependent: str | None = None,
    parameters: Collection[str] = (),
) -> tuple[Equation | VectorField, list[str]]:
    """The equation with `values` put in for some names, and notes on choices made in reading it.

    `parameters` are names that the user has treated as such elsewhere, and so are not the variable.
    """
    values = values or {}
    if isinstance(source, sp.Equality | sp.Expr):
        return from_sympy([source], values), []
    if not isinstance(source, str):
        raise InputError(f"an equation is text, a SymPy Eq or a list of either, not {type(source).__name__}")
    text = normalise(source)
    tokens, dependent = tokenise(text), dependent and plain_name(dependent, "--dependent")
    reading = resolve(text, tokens, dependent, independent and plain_name(independent, "--independent"))
    for name in reading.candidates:
        if name in RADII and name not in (*values, *parameters):
            radial = _as_radial(text, resolve(text, tokens, dependent, name), values)
            if radial is not None:
                remedy = f"pass --independent {reading.independent}"
                note = f"{name} is read as the variable; if it is a parameter, {remedy}"
                return radial, [note, *reading.notes]
    doubts = [
        f"{name} is read as a parameter; if it is the variable, pass --independent {name}"
        for name in reading.candidates
        if name not in values
    ]
    return _interpreted(text, reading, values), [*reading.notes, *doubts]


def _as_radial(text: Text, reading: Reading, values: Mapping[str, sp.Expr]) -> Equation | None:
    try:
        equation = _interpreted(text, reading, values)
    except InputError:  # The other reading is tried next, and reports whatever is wrong with the text.
        return None
    return equation if isinstance(equation, Equation) and is_radial(equation) else None


def _interpreted(text: Text, reading: Reading, values: Mapping[str, sp.Expr]) -> Equation | VectorField:
    x, jet = sp.Symbol(reading.independent), jet_of(reading.dependent, reading.independent)
    interpreter = Interpreter(text, x, [jet], values)
    residual = residual_of(interpreter, reading.tokens)
    check_known(values, {*interpreter.names, *interpreter.functions} - {x.name, jet[0].name}, "--set")
    return solved_equations([residual], x, [jet], interpreter.divisors)


def residual_of(interpreter: Interpreter, tokens: list[Token]) -> sp.Expr:
    """The left side less the right."""
    text = interpreter.text
    sides, relations = interpreter.sides(parse(text, tokens))
    if len(relations) > 1 or any(relation != "=" for relation in relations):
        text.refuse(relations[-1].start_pos, "an equation has one '=' and no other relation")
    for name in sorted(interpreter.euler & interpreter.names):
        raise InputError(
            f"{name} is used both as a parameter and as Euler's number; write exp(…) for the latter"
        )
    for name in sorted(interpreter.functions & interpreter.names):
        raise InputError(both_readings(name))
    return sides[0] - sides[1] if relations else sides[0]


def read_quantity(source: str | sp.Expr, equation: Dynamics, values: Mapping[str, sp.Expr]) -> sp.Expr:
    """An expression in the equation's variables, which may hold names of its own."""
    x, unknowns = equation.independent, [unknown.name for unknown in equation.unknowns]
    jets = [jet_of(unknown, x.name) for unknown in unknowns]
    if isinstance(source, sp.Expr):
        quantity = _plain(source, x, jets).xreplace({sp.Symbol(name): v for name, v in values.items()})
    else:
        text = normalise(source)
        (tokens,) = resolve_system([text], x.name, unknowns).tokens
        (quantity, *others), _ = Interpreter(text, x, jets, values).sides(parse(text, tokens))
        if others:
            raise InputError("a quantity is one expression, without '='")
    quantity = quantity.xreplace(state_names(x, jets))
    if quantity.has(
        *{derivative_symbol(j[0], x, n) for j in jets for n in range(len(j))} - {*equation.variables}
    ):
        state = " and ".join(map(equation.shown, equation.variables[1:]))
        raise InputError(f"a quantity may hold {state}, but no higher derivative")
    return check_size(quantity)


def read_relations(source: str, values: Mapping[str, sp.Expr]) -> tuple[list[sp.Expr], list[str]]:
    """Text about parameters alone, as its sides and the relations between them."""
    text = normalise(source)
    tokens = [token.update(value=canonical(token)) for token in tokenise(text)]
    sides, relations = Interpreter(text, values=values).sides(parse(text, tokens))
    return [check_size(side) for side in sides], [str(relation) for relation in relations]


def read_value(value: Any) -> sp.Expr:
    """A parameter's value as an exact expression. A float counts as the decimal that it prints as."""
    if isinstance(value, sp.Expr):
        return _exact(value)
    if getattr(value, "shape", None) == ():  # A NumPy array with one number in it.
        value = value[()]
    if isinstance(value, Integral | Rational):
        return sp.Rational(int(value.numerator), int(value.denominator))
    if isinstance(value, Real):
        value = str(value)
        if value.lstrip("-") in ("inf", "nan"):
            raise InputError(f"{value} is not a finite value")
    if not isinstance(value, str):
        raise InputError(f"a value is a number or text, not {type(value).__name__}")
    sides, relations = read_relations(value, {})
    if relations:
        raise InputError(f"{value!r} is not a value")
    return sides[0]


def check_known(names: Iterable[str], known: Iterable[str], where: str) -> None:
    known = sorted(known)
    for name in names:
        if name not in known:
            listed = f"the parameters are {', '.join(known)}" if known else "the equation has no parameters"
            raise InputError(f"{where} names {name}, which is not a parameter: {listed}")


def jet_of(dependent: str, independent: str) -> tuple[sp.Symbol, ...]:
    for name in (dependent, independent):
        if is_reserved(name) or is_function(name) or name in ("pi", "Pi"):
            raise InputError(f"'{name}' cannot be used as the name of a variable")
    higher = (sp.Symbol(dependent + "'" * order) for order in (2, 3, 4))
    return sp.Symbol(dependent), sp.Symbol(f"{dependent}_{independent}"), *higher


def _exact(expr: sp.Expr) -> sp.Expr:
    return expr.xreplace({number: sp.Rational(Fraction(str(number))) for number in expr.atoms(sp.Float)})


def _plain(expr: sp.Expr, x: sp.Symbol, jets: Sequence[Jet]) -> sp.Expr:
    """A SymPy expression in plain symbols: no assumptions, functions of x or floats."""
    expr = expr.xreplace({s: sp.Symbol(plain_name(s.name, "a symbol")) for s in expr.atoms(sp.Symbol)})
    expr = expr.replace(lambda part: isinstance(part, sp.Derivative), lambda part: part.doit(deep=False))
    by_name, images = {jet[0].name: jet for jet in jets}, dict[sp.Expr, sp.Expr]()
    for function in sorted(expr.atoms(AppliedUndef), key=str):
        jet = by_name.get(plain_name(function.name, "a function"))
        if jet is not None and function.args == (x,):
            images |= {function.diff(x, order): symbol for order, symbol in enumerate(jet)}
        elif jet is not None or len(function.args) > 1:
            raise InputError(f"{function} cannot be read: a function has one argument, and always the same")
    if any(rate.derivative_count > 4 for rate in expr.atoms(sp.Derivative)):
        raise InputError("the order of a derivative is above four")
    expr = in_engine(_exact(expr.xreplace(images)))
    for function in unknown_functions(expr):
        if function.args[0] not in (x, *(jet[0] for jet in jets)):
            raise InputError(
                f"{function.stem} must be a function of {x} or of one unknown, and of nothing else"
            )
    return expr


def from_sympy(sources: Sequence[sp.Basic], values: Mapping[str, sp.Expr]) -> Equation | VectorField:
    residuals = [s.lhs - s.rhs if isinstance(s, sp.Equality) else s for s in sources]
    differentiated = (
        sorted(d.atoms(AppliedUndef), key=str)
        for r in residuals
        for d in sorted(r.atoms(sp.Derivative), key=str)
    )
    unknowns = list(dict.fromkeys(function for functions in differentiated for function in functions))
    unknowns = _with_equations([f for f in unknowns if all(a.is_Symbol for a in f.args)], residuals)
    arguments = {unknown.args for unknown in unknowns}
    if len(arguments) != 1 or len(argument := arguments.pop()) != 1 or not argument[0].is_Symbol:
        raise InputError(
            "an equation must hold a derivative, and its functions must have one and the same variable"
        )
    x = sp.Symbol(plain_name(argument[0].name, "the variable"))
    jets = [jet_of(plain_name(unknown.name, "the unknown"), x.name) for unknown in unknowns]
    for jet in jets:
        if sp.Tuple(*residuals).free_symbols & {*jet}:
            raise InputError(f"a parameter cannot be named {jet[0]} or {jet[1]}")
    residuals = [check_size(_plain(residual, x, jets)) for residual in residuals]
    names = {symbol.name for symbol in sp.Tuple(*residuals).free_symbols.difference([x], *jets)}
    for name in sorted(names):
        if is_reserved(name) or is_function(name) or name == "pi":
            raise InputError(f"'{name}' cannot be used as the name of a parameter")
    check_known(values, {*names, *(f.stem for f in unknown_functions(sp.Tuple(*residuals)))}, "--set")
    fixed = {sp.Symbol(name): value for name, value in values.items()}
    return solved_equations([residual.xreplace(fixed) for residual in residuals], x, jets, [])


def _with_equations(functions: list[AppliedUndef], residuals: Sequence[sp.Expr]) -> list[AppliedUndef]:
    """If there are too many, those with the highest derivatives. An f or a g gives way to any other name."""

    def likelihood(function: AppliedUndef) -> tuple[int, bool]:
        rates = (rate for rate in sp.Tuple(*residuals).atoms(sp.Derivative) if rate.expr == function)
        return max(
            (rate.derivative_count for rate in rates), default=0
        ), function.name not in FUNCTION_LETTERS

    ranks = sorted(map(likelihood, functions), reverse=True)[: len(residuals)]
    return [function for function in functions if likelihood(function) in ranks]
