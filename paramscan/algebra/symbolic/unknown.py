"""Unknown functions, their quadratures, and signs: as the engine holds them, and as a result does.

In the engine each derivative of f is a function of its own, so that f′(x) survives a substitution for x, and
|u| is u·sign(u). A result holds SymPy's own f(x), Derivative and Abs.
"""

from __future__ import annotations

from collections.abc import Collection, Iterator, Mapping
from functools import cache
from itertools import count
from random import Random
from typing import Any, ClassVar

import sympy as sp
from sympy.core.function import AppliedUndef

from ...errors import GaveUp
from .trees import atoms

_MODES = 12


class UnknownFunction(sp.Function):  # type: ignore[misc,unused-ignore]
    """The derivative of this `order` of the function named `stem`."""

    stem: ClassVar[str]
    order: ClassVar[int]
    nargs, is_number = 1, False

    def fdiff(self, argindex: int = 1) -> sp.Expr:
        return self.of_order(self.order + 1)

    def of_order(self, order: int) -> UnknownFunction:
        return unknown_function(self.stem, order, self.args[0])

    def _eval_evalf(self, prec: int) -> None:
        """It has no value, even if it is called gamma."""

    def _sympystr(self, printer: Any) -> str:
        return str(printer.unknown_function(self)) if hasattr(printer, "unknown_function") else self.typed

    @property
    def typed(self) -> str:
        return f"{self.stem}{chr(39) * self.order}({self.args[0]})"


@cache
def _head(stem: str, order: int) -> Any:
    kind: Any = type(UnknownFunction)
    return kind(f"unknown_{stem}_{order:02}", (UnknownFunction,), {"stem": stem, "order": order})


def unknown_function(stem: str, order: int, argument: sp.Expr) -> UnknownFunction:
    found: UnknownFunction = _head(stem, order)(argument)
    return found


def unknown_functions(expr: sp.Basic) -> list[UnknownFunction]:
    """Those that occur, themselves or through a derivative, in a fixed order."""
    return sorted({part.of_order(0) for part in atoms(expr, UnknownFunction)}, key=lambda f: f.typed)


@cache
def modes(stem: str) -> list[tuple[sp.Rational, sp.Rational]]:
    """Where a number is needed for f(u), it is Σ weight·exp(rate·u), which obeys no short equation."""
    random = Random(stem)
    return [
        (sp.Rational(random.randrange(50, 200), 1009), sp.Rational(random.randrange(-900, 1500), 1013))
        for _ in range(_MODES)
    ]


class OpenIntegral(sp.Function):  # type: ignore[misc,unused-ignore]
    """∫ integrand d(dummy) up to an end, from any fixed place. So at one point its value may be anything.

    The engine takes it for one more function, where it avoids SymPy's Integral as a formula left unfinished.
    """

    nargs, is_number = 3, False

    @property
    def free_symbols(self) -> set[sp.Basic]:
        integrand, dummy, end = self.args
        return set(integrand.free_symbols - {dummy} | end.free_symbols)

    def fdiff(self, argindex: int = 3) -> sp.Expr:
        integrand, dummy, end = self.args
        if argindex != 3:
            raise GaveUp
        return integrand.xreplace({dummy: end})

    def _eval_evalf(self, prec: int) -> None:
        """It has no value."""

    @property
    def stand_in(self) -> sp.Expr:
        """Where a number is needed, it is this function of the end."""
        number = sp.Rational(Random(str(self.args[0])).randrange(10**8, 10**9), 10**9 + 7)
        return number + number**2 * self.args[2]


def quadrature(integrand: sp.Expr, variable: sp.Symbol) -> sp.Expr:
    """The integral up to the variable. Equal integrands give equal expressions."""
    dummies = (sp.Symbol(f"_s{depth}") for depth in count())
    dummy = next(symbol for symbol in dummies if symbol not in atoms(integrand, sp.Symbol))
    return OpenIntegral(integrand.xreplace({variable: dummy}), dummy, variable)


def anchored(expr: Any, variables: Collection[sp.Symbol]) -> Any:
    """An integral that also occurs up to a constant is taken from that constant."""
    parts = sorted(atoms(expr, OpenIntegral), key=sp.default_sort_key)
    moving = {*variables, *(part.args[1] for part in parts)}
    moving |= {part.limits[0][0] for part in atoms(expr, sp.Integral)}
    starts = {part.args[0]: part.args[2] for part in parts if not part.args[2].has(*moving)}

    def definite(part: Any) -> Any:
        inside = [*map(definite, part.args)]
        if isinstance(part, OpenIntegral) and (start := starts.get(part.args[0])) is not None:
            return (
                sp.S.Zero if start == part.args[2] else sp.Integral(inside[0], (inside[1], start, inside[2]))
            )
        return part if inside == [*part.args] else _rebuilt(part, inside)

    return definite(expr) if starts else expr


def with_known(expr: Any, known: Mapping[str, sp.Lambda]) -> Any:
    """With these functions put in, by their names."""
    images = {}
    for part in (part for part in atoms(expr, UnknownFunction) if part.stem in known):
        (variable,), value = known[part.stem].variables, known[part.stem].expr
        for _ in range(part.order):
            value = value.diff(variable).replace(lambda p: isinstance(p, sp.Derivative), _piecewise_rate)
        # Its own quadratures may come to stand inside others, whose variables they must not share.
        own = {s: sp.Symbol(f"{s}_{part.stem}") for s in atoms(value, sp.Symbol) if s.name.startswith("_s")}
        is_inside = part.args[0].is_Symbol and part.args[0].name.startswith("_s")
        images[part] = value.xreplace(
            {variable: with_known(part.args[0], known), **(own if is_inside else {})}
        )
    return expr.xreplace(images)


def _piecewise_rate(rate: sp.Derivative) -> sp.Expr:
    return sp.S.Zero if isinstance(rate.expr, sp.sign) else rate


def sign_of(argument: sp.Expr) -> sp.Expr:
    """For real symbols, and in one spelling for u and −u."""
    real = {symbol: sp.Dummy(real=True) for symbol in argument.free_symbols}
    number, factors = argument.as_coeff_Mul()[0], sp.Mul.make_args(argument.as_coeff_Mul()[1])
    signs = [sp.sign(number)]
    for base, exponent in (factor.as_base_exp() for factor in factors):
        if exponent.is_odd and not (plain := base.xreplace(real)).is_nonnegative:
            turn = -1 if base.could_extract_minus_sign() else 1
            signs.append(-1 if plain.is_nonpositive else turn * sp.sign(turn * base.primitive()[1]))
    return with_unit_signs(sp.Mul(*signs))


def with_unit_signs(expr: Any) -> Any:
    """With sign(u)² = 1."""
    while powers := [p for p in atoms(expr, sp.Pow) if isinstance(p.base, sp.sign) and p.exp.is_Integer]:
        expr = expr.xreplace({power: power.base ** (power.exp % 2) for power in powers})
    return expr


def in_results(expr: Any, taken: Collection[str] = ()) -> Any:
    """As a result holds it. Variables of integration avoid the names that are `taken`."""
    if not atoms(expr, UnknownFunction, OpenIntegral, sp.sign, sp.Integral):
        return expr
    used = {*taken, *(symbol.name for symbol in atoms(expr, sp.Symbol))}
    names = (sp.Symbol(name) for name in _letters() if name not in used)
    own = sorted((s for s in atoms(expr, sp.Symbol) if s.name.startswith("_s")), key=str)
    expr, spare = with_unit_signs(expr).xreplace(dict(zip(own, names))), next(names)

    def public(part: Any) -> Any:
        parts = [public(argument) for argument in part.args]
        if isinstance(part, UnknownFunction):
            function, place = sp.Function(part.stem), parts[0]
            if place.is_Symbol or not part.order:
                return sp.Derivative(function(place), (place, part.order))
            return sp.Subs(sp.Derivative(function(spare), (spare, part.order)), spare, place)
        if isinstance(part, OpenIntegral):
            return sp.Integral(parts[0], parts[1:])
        if part.is_Mul and any(isinstance(factor, sp.sign) for factor in parts):
            return _with_bars(parts)
        return part if parts == [*part.args] else _rebuilt(part, parts)

    return public(expr)


def _letters() -> Iterator[str]:
    yield from "suvw"
    yield from (f"s_{number}" for number in count())


def _rebuilt(part: Any, parts: list[Any]) -> Any:
    is_held = isinstance(part, sp.Rel) or (part.is_Mul and len(parts) == 2 and parts[1].is_Add)
    return part.func(*parts, evaluate=False) if is_held else part.func(*parts)


def _with_bars(factors: list[sp.Expr]) -> sp.Expr:
    """uᵏ·sign(u) as uᵏ⁻¹·|u|, which does not jump."""
    powers = dict(factor.as_base_exp() for factor in factors)
    for sign in (factor for factor in factors if isinstance(factor, sp.sign)):
        u = sign.args[0]
        base = next((b for b in (u, -u) if b in powers and powers[b].is_Integer and powers[b] > 0), None)
        if base is not None:
            factors = [f for f in factors if f not in (sign, base ** powers[base])]
            factors += [base / u, base ** (powers[base] - 1), sp.Abs(u)]
    return sp.Mul(*factors)


def in_engine(expr: Any) -> Any:
    """The inverse of `in_results`. Derivatives of whole expressions are carried out."""
    if not atoms(expr, AppliedUndef, sp.Abs, sp.sign, sp.Derivative):
        return expr

    def private(part: Any) -> Any:
        if isinstance(part, sp.Derivative):
            return private(part.expr).diff(*part.variable_count)
        if isinstance(part, sp.Subs):
            return private(part.expr).xreplace(dict(zip(part.variables, map(private, part.point))))
        if isinstance(part, sp.Integral) and all(len(limit) == 2 for limit in part.limits):
            value = private(part.function)
            for dummy, end in part.limits:
                value = quadrature(value, dummy).xreplace({dummy: private(end)})
            return value
        parts = [private(argument) for argument in part.args]
        if isinstance(part, AppliedUndef):
            return unknown_function(part.name, 0, *parts)
        if isinstance(part, sp.Abs | sp.sign):
            return sign_of(parts[0]) * (parts[0] if isinstance(part, sp.Abs) else 1)
        return part if parts == [*part.args] else _rebuilt(part, parts)

    return with_unit_signs(private(expr))
