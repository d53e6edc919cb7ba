"""Read an equation, a quantity, a value or an assumption. Text is parsed, never evaluated."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Mapping
from fractions import Fraction
from numbers import Integral, Rational, Real
from typing import Any

import sympy as sp
from sympy.core.function import AppliedUndef

from .. import limits
from ..algebra.identities import vanishes
from ..errors import InputError
from ..model.equation import Equation
from ..model.size import check_size
from .interpreter import Interpreter
from .names import Reading, canonical, is_function, is_reserved, plain_name, resolve
from .notation import Text, normalise
from .radius import RADII, is_radial
from .syntax import parse, tokenise


def read_equation(
    source: str | sp.Basic,
    values: Mapping[str, sp.Expr] | None = None,
    independent: str | None = None,
    dependent: str | None = None,
    parameters: Collection[str] = (),
) -> tuple[Equation, list[str]]:
    """The equation with `values` put in for some names, and notes on choices made in reading it.

    `parameters` are names that the user has treated as such elsewhere, and so are not the variable.
    """
    values = values or {}
    if isinstance(source, sp.Equality | sp.Expr):
        return _from_sympy(source, values), []
    if not isinstance(source, str):
        raise InputError(f"an equation is text or a SymPy Eq, not {type(source).__name__}")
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
    return equation if is_radial(equation) else None


def _interpreted(text: Text, reading: Reading, values: Mapping[str, sp.Expr]) -> Equation:
    x, jet = sp.Symbol(reading.independent), _jet(reading.dependent, reading.independent)
    interpreter = Interpreter(text, x, jet, values)
    sides, relations = interpreter.sides(parse(text, reading.tokens))
    if len(relations) > 1 or any(relation != "=" for relation in relations):
        text.refuse(relations[-1].start_pos or 0, "an equation has one '=' and no other relation")
    for name in sorted(interpreter.euler & interpreter.names):
        raise InputError(
            f"{name} is used both as a parameter and as Euler's number; write exp(…) for the latter"
        )
    check_known(values, interpreter.names - {x.name, jet[0].name}, "--set")
    residual = sides[0] - sides[1] if relations else sides[0]
    return _solved(residual, x, jet, interpreter.divisors)


def read_quantity(source: str | sp.Expr, equation: Equation, values: Mapping[str, sp.Expr]) -> sp.Expr:
    """An expression in the equation's variables, which may hold names of its own."""
    x, y, _ = equation.variables
    jet = _jet(y.name, x.name)
    if isinstance(source, sp.Expr):
        quantity = _plain(source, x, jet).xreplace({sp.Symbol(name): v for name, v in values.items()})
    else:
        text = normalise(source)
        tokens = tokenise(text)
        if any(y.name in token for token in tokens if token.type.endswith("NAME")):
            tokens = resolve(text, tokens, y.name, x.name).tokens
        (quantity, *others), _ = Interpreter(text, x, jet, values).sides(parse(text, tokens))
        if others:
            raise InputError("a quantity is one expression, without '='")
    if quantity.has(*jet[2:]):
        raise InputError(f"a quantity may hold {y} and {y}', but no higher derivative")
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


def _jet(dependent: str, independent: str) -> tuple[sp.Symbol, ...]:
    for name in (dependent, independent):
        if is_reserved(name) or is_function(name) or name in ("pi", "Pi"):
            raise InputError(f"'{name}' cannot be used as the name of a variable")
    higher = (sp.Symbol(dependent + "'" * order) for order in (2, 3, 4))
    return sp.Symbol(dependent), sp.Symbol(f"{dependent}_{independent}"), *higher


def _exact(expr: sp.Expr) -> sp.Expr:
    return expr.xreplace({number: sp.Rational(Fraction(str(number))) for number in expr.atoms(sp.Float)})


def _plain(expr: sp.Expr, x: sp.Symbol, jet: tuple[sp.Symbol, ...]) -> sp.Expr:
    """A SymPy expression in plain symbols: no assumptions, functions of x or floats."""
    expr = expr.xreplace({s: sp.Symbol(plain_name(s.name, "a symbol")) for s in expr.atoms(sp.Symbol)})
    expr = expr.replace(lambda part: isinstance(part, sp.Derivative), lambda part: part.doit(deep=False))
    images: dict[sp.Expr, sp.Expr] = {}
    for function in expr.atoms(AppliedUndef):
        if plain_name(function.name, "a function") != jet[0].name or function.args != (x,):
            raise InputError(f"{function} is an unknown function")
        images |= {function.diff(x, order): symbol for order, symbol in enumerate(jet)}
    if any(derivative not in images for derivative in expr.atoms(sp.Derivative)):
        raise InputError("the equation must be of second order")
    return _exact(expr.xreplace(images))


def _from_sympy(source: sp.Basic, values: Mapping[str, sp.Expr]) -> Equation:
    residual = source.lhs - source.rhs if isinstance(source, sp.Equality) else source
    unknowns = {f for derivative in residual.atoms(sp.Derivative) for f in derivative.atoms(AppliedUndef)}
    if len(unknowns) != 1 or len((unknown := unknowns.pop()).args) != 1 or not unknown.args[0].is_Symbol:
        raise InputError("the equation must be of second order in one function of one variable")
    x = sp.Symbol(plain_name(unknown.args[0].name, "the variable"))
    jet = _jet(plain_name(unknown.name, "the unknown"), x.name)
    if sp.Symbol(jet[0].name) in residual.free_symbols or jet[1] in residual.free_symbols:
        raise InputError(f"a parameter cannot be named {jet[0]} or {jet[1]}")
    residual = _plain(residual, x, jet)
    names = {symbol.name for symbol in residual.free_symbols - {x, *jet}}
    for name in sorted(names):
        if is_reserved(name) or is_function(name) or name == "pi":
            raise InputError(f"'{name}' cannot be used as the name of a parameter")
    check_known(values, names, "--set")
    residual = check_size(residual).xreplace({sp.Symbol(name): value for name, value in values.items()})
    return _solved(residual, x, jet, [])


def _solved(residual: sp.Expr, x: sp.Symbol, jet: tuple[sp.Symbol, ...], divisors: list[sp.Expr]) -> Equation:
    y, z, acceleration = jet[:3]
    if residual.has(sp.zoo, sp.nan, sp.oo, -sp.oo):
        raise InputError("the equation divides by zero")
    if residual.has(*jet[3:]):
        raise InputError("the equation must be of second order, and has a higher derivative")
    parameters = sorted(check_size(residual).free_symbols - {x, *jet}, key=lambda symbol: symbol.name)
    limits.check("the number of parameters", len(parameters), limits.PARAMETERS)
    leading = residual.diff(acceleration)
    if leading.has(acceleration):
        raise InputError(f"the equation must be linear in {acceleration}, so that it can be solved for it")
    if leading == 0 or (leading.is_Add and vanishes(leading)):
        raise InputError(f"the equation must be of second order, and has no {acceleration}")
    rhs = -residual.xreplace({acceleration: sp.S.Zero}) / leading
    divisors = [*divisors, *(p.base for p in residual.atoms(sp.Pow) if p.exp.is_negative), leading]
    kept = {d for d in divisors if not d.has(*jet[2:]) and not d.free_symbols.isdisjoint(parameters)}
    kept = {divisor for divisor in kept if divisor.free_symbols <= {x, y, z, *parameters}}
    return Equation(x, y, z, rhs, tuple(parameters), tuple(sorted(kept, key=sp.default_sort_key)))
