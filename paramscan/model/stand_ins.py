"""Stand-in symbols for functions of the parameters alone, such as sin(φ), √a and π."""

from __future__ import annotations

from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, field
from functools import reduce
from math import gcd

import sympy as sp

from .. import limits
from ..algebra.symbolic.expressions import opaque_parts
from ..algebra.symbolic.trees import atoms
from ..algebra.symbolic.unknown import with_unit_signs
from ..errors import InputError


@dataclass
class StandIns:
    """What each stand-in means, and what is known about it.

    A parameter that occurs only inside one function is `recovered` from its stand-ins. A function whose
    parameters also occur elsewhere is `entangled`: no polynomial ties it to them.
    """

    meanings: dict[sp.Symbol, sp.Expr] = field(default_factory=dict)
    relations: list[sp.Expr] = field(default_factory=list)
    positive: list[sp.Expr] = field(default_factory=list)
    nonnegative: list[sp.Expr] = field(default_factory=list)
    transcendental: list[sp.Symbol] = field(default_factory=list)
    recovered: dict[sp.Symbol, sp.Expr] = field(default_factory=dict)
    entangled: list[sp.Expr] = field(default_factory=list)

    def add(self, meaning: sp.Expr) -> sp.Symbol:
        symbol = sp.Symbol(f"_c{len(self.meanings)}")
        self.meanings[symbol] = meaning.xreplace(self.meanings)
        return symbol


def with_constant_signs(
    exprs: Sequence[sp.Expr], variables: Collection[sp.Symbol]
) -> tuple[list[sp.Expr], StandIns]:
    """On each piece sign(u) is a constant. It is left free, so that one formula serves all pieces."""
    found, whole = StandIns(), with_unit_signs(sp.Tuple(*exprs))
    while inner := [sign for sign in atoms(whole, sp.sign) if not sign.args[0].has(sp.sign)]:
        for sign in sorted(inner, key=sp.default_sort_key):
            if not sign.xreplace(found.meanings).has(*variables):
                raise InputError(
                    f"abs and sign are not taken of parameters alone, as of {sign.args[0]}: "
                    "give that value a name of its own, and --assume that it is positive"
                )
            found.transcendental.append(found.add(sign))
            whole = whole.xreplace({sign: found.transcendental[-1]})
    limits.check("the number of different arguments of abs and sign", len(found.meanings), limits.SIGNS)
    return list(whole), found


def stand_in(
    exprs: Sequence[sp.Expr], variables: Collection[sp.Symbol], found: StandIns | None = None
) -> tuple[list[sp.Expr], StandIns]:
    """The expressions with only rational functions of symbols as constants. Phases must be split off."""
    found, exprs = found or StandIns(), _in_prime_logarithms(exprs)
    arguments: dict[sp.Symbol, tuple[sp.Expr, sp.Expr]] = {}
    while parts := sorted({p for e in exprs for p in _innermost(e, variables)}, key=sp.default_sort_key):
        images = _stand_in_for(parts, found, arguments)
        exprs = [expr.xreplace(images) for expr in exprs]
    elsewhere = {s for expr in [*exprs, *found.relations] for s in expr.free_symbols}
    for symbol, (argument, inverse) in arguments.items():
        inside = argument.xreplace(found.meanings)
        others = {s for other, (a, _) in arguments.items() if other != symbol for s in a.free_symbols}
        scale, parameter = inside.as_independent(*inside.free_symbols, as_Add=False)
        if inside.is_number:
            found.transcendental.append(symbol)
        elif parameter.is_Symbol and parameter not in elsewhere | others:
            found.recovered[parameter] = inverse / scale
        else:
            found.entangled.append(found.meanings[symbol])
    return exprs, found


def _in_prime_logarithms(exprs: Sequence[sp.Expr]) -> list[sp.Expr]:
    """With log 8 as 3 log 2, and 4^π as 2^(2π), so that related constants share their stand-ins."""

    def is_transcendental_power(part: sp.Basic) -> bool:
        return bool(part.is_Pow and part.base.is_Rational and part.base > 0 and not part.exp.is_Rational)

    def is_numeric_logarithm(part: sp.Basic) -> bool:
        return isinstance(part, sp.log) and part.is_number and bool(part.args[0].is_positive)

    exprs = [
        expr.replace(is_numeric_logarithm, lambda part: sp.expand_log(part, force=True)) for expr in exprs
    ]
    numbers = {part.args[0] for expr in exprs for part in atoms(expr, sp.log) if part.args[0].is_Rational}
    powers = {part for expr in exprs for part in atoms(expr, sp.Pow) if is_transcendental_power(part)}
    numbers = {number for number in numbers if number > 0} | {power.base for power in powers}
    basis = _coprime_basis([whole for number in numbers for whole in (number.p, number.q)])
    images = {
        sp.log(number): sp.Add(*(sp.multiplicity(factor, number) * sp.log(factor) for factor in basis))
        for number in numbers
    }
    for power in powers:
        images[power] = sp.Mul(*(sp.Pow(f, sp.multiplicity(f, power.base) * power.exp) for f in basis))
    return [expr.xreplace(images) for expr in exprs]


def _coprime_basis(numbers: list[int]) -> list[int]:
    """Coprime numbers, none a perfect power, of which all these are products. No factoring is needed."""
    basis: list[int] = []
    while numbers:
        number = numbers.pop()
        partner = next((other for other in basis if gcd(other, number) > 1), None)
        if partner is not None:
            basis.remove(partner)
            shared = gcd(partner, number)
            numbers += [shared, partner // shared, number // shared]
        elif number > 1:
            basis.append(int((sp.perfect_power(number) or [number])[0]))
    return sorted(basis)


def _innermost(expr: sp.Expr, variables: Collection[sp.Symbol]) -> set[sp.Expr]:
    """Constants that are not rational in the symbols, and have no such constant inside."""
    found: set[sp.Expr] = set()
    for part in opaque_parts(expr):
        if not part.is_Symbol:
            inner = {p for a in part.args if isinstance(a, sp.Expr) for p in _innermost(a, variables)}
            found |= inner or (set() if part.has(*variables) else {part})
    return found


def common_measure(values: Sequence[sp.Expr]) -> sp.Expr:
    """The greatest rational number of which all these are whole multiples."""
    return reduce(sp.gcd, values[1:], abs(values[0]))


def _stand_in_for(
    parts: list[sp.Expr], found: StandIns, arguments: dict[sp.Symbol, tuple[sp.Expr, sp.Expr]]
) -> dict[sp.Expr, sp.Expr]:
    """Images for the first part and all that share its stand-in."""
    first = parts[0]
    if first is sp.I:
        raise InputError("the equation has a complex coefficient; make it a parameter")
    if first.is_Pow and first.exp.is_Rational:
        family = [part for part in parts if part.is_Pow and part.base == first.base and part.exp.is_Rational]
        order = common_measure([sp.S.One, *(part.exp for part in family)]).q
        limits.check("the order of a root", order, limits.EXPONENT)
        if first.base.xreplace(found.meanings).is_negative:
            raise InputError(f"{first} is complex; make it a parameter")
        root = found.add(first.base ** sp.Rational(1, order))
        found.relations.append(root**order - first.base)
        found.nonnegative.append(root)
        return {part: root ** (part.exp * order) for part in family}
    if first is sp.E or isinstance(first, sp.exp | sp.sin | sp.cos):
        return _harmonics(parts, found, arguments)
    if first.is_Pow:
        body = first.exp.as_coeff_Mul()[1]
        kin = [p for p in parts if p.is_Pow and p.base == first.base and p.exp.as_coeff_Mul()[1] == body]
        unit = common_measure([part.exp.as_coeff_Mul()[0] for part in kin]) * body
        limits.check("a multiple of one exponent", int(max(abs(p.exp / unit) for p in kin)), limits.EXPONENT)
        symbol = found.add(first.base**unit)
        found.positive.append(symbol)
        arguments[symbol] = (unit * sp.log(first.base), sp.log(symbol))
        return {part: symbol ** (part.exp / unit) for part in kin}
    if isinstance(first, sp.log | sp.NumberSymbol):
        symbol = found.add(first)
        arguments[symbol] = (first.args[0] if first.args else sp.S.One, sp.exp(symbol))
        return {first: symbol}
    raise InputError(f"{first.xreplace(found.meanings)} cannot be made rational")


def _harmonics(
    parts: list[sp.Expr], found: StandIns, arguments: dict[sp.Symbol, tuple[sp.Expr, sp.Expr]]
) -> dict[sp.Expr, sp.Expr]:
    def argument(part: sp.Expr) -> sp.Expr:
        return sp.S.One if part is sp.E else part.args[0]

    def circular(part: sp.Expr) -> bool:
        return isinstance(part, sp.sin | sp.cos)

    kin = [p for p in parts if (p is sp.E or isinstance(p, sp.exp | sp.sin | sp.cos))]
    kin = [part for part in kin if circular(part) == circular(parts[0])]
    if sums := [part for part in kin if argument(part).is_Add]:
        spread: Callable[[sp.Expr], sp.Expr] = sp.expand_trig if circular(parts[0]) else _exponential_of_sum
        return {part: spread(part) for part in sums}
    body = argument(parts[0]).as_coeff_Mul()[1]
    weights = {p: argument(p).as_coeff_Mul()[0] for p in kin if argument(p).as_coeff_Mul()[1] == body}
    unit = common_measure(list(weights.values()))
    limits.check(
        "a multiple of one angle or exponent", int(max(map(abs, weights.values())) / unit), limits.EXPONENT
    )
    if not circular(parts[0]):
        growth = found.add(sp.exp(unit * body))
        found.positive.append(growth)
        arguments[growth] = (unit * body, sp.log(growth))
        return {part: growth ** (weight / unit) for part, weight in weights.items()}
    cosine, sine = found.add(sp.cos(unit * body)), found.add(sp.sin(unit * body))
    found.relations.append(cosine**2 + sine**2 - 1)
    if body.xreplace(found.meanings).is_number:
        found.positive.append(sp.sign(found.meanings[sine].evalf()) * sine)
    turn = (unit * body).xreplace(found.meanings) / sp.pi
    if turn.is_Rational:
        _pin_algebraic_cosine(cosine, turn, found)
    else:
        arguments[cosine] = (unit * body, sp.atan2(sine, cosine))
    return {
        part: sp.chebyshevt(abs(weight) / unit, cosine)
        if isinstance(part, sp.cos)
        else sp.sign(weight) * sine * sp.chebyshevu(abs(weight) / unit - 1, cosine)
        for part, weight in weights.items()
    }


def _pin_algebraic_cosine(cosine: sp.Symbol, turn: sp.Rational, found: StandIns) -> None:
    """cos(π·turn) is a root of its minimal polynomial, and the only one in a narrow interval."""
    limits.check("the denominator of a multiple of pi", turn.q, limits.EXPONENT)
    value = found.meanings[cosine]
    found.relations.append(sp.minimal_polynomial(value, cosine))
    estimate, width = sp.Rational(str(value.evalf(12))), sp.Rational(1, 10**8)
    found.nonnegative += [cosine - estimate + width, estimate + width - cosine]


def _exponential_of_sum(part: sp.Expr) -> sp.Expr:
    return sp.Mul(*map(sp.exp, part.args[0].args))
