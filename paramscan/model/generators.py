"""Make expressions rational, with one generator for each exponential, power, root and logarithm.

Every generator has partial derivatives that are rational in the generators:

    exp(k·u)   k·g·∂u          uᵉ, for a symbolic e   e·g·∂u/u
    log u      ∂u/u            u^(1/q)                ∂u/(q·g^(q − 1)), with g^q = u

The first generators stand for the variables themselves. One that occurs only through a single exponential, or
only through roots of one linear function, is replaced by it, which keeps the generators independent. All
others are added beside the variables.

An unknown function f brings f, f′, … up to the highest derivative that occurs, and some spare ones, which no
ansatz holds. The last needs a derivative too, and gets f⁽ⁿ⁾ = 2f⁽ⁿ⁻¹⁾ + 2f. Its characteristic polynomial is
irreducible, so this adds no constant and no short relation. Formulas are verified without it.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Literal

import sympy as sp

from .. import limits
from ..algebra.symbolic.expressions import derivative, opaque_parts, simplified
from ..algebra.symbolic.identities import in_sines_and_exponentials
from ..algebra.symbolic.trees import atoms
from ..algebra.symbolic.unknown import UnknownFunction, unknown_functions
from ..errors import InputError
from ..values import frozen
from .stand_ins import common_measure

Kind = Literal["plain", "exponential", "root", "power", "logarithm", "function"]
SPARE_DERIVATIVES = 2
_WAVES = (sp.exp, sp.sin, sp.cos)


@frozen
class Generator:
    """`image` is what it stands for. An exponential is exp(rate·body); for a power, `rates` are the
    exponents.
    """

    kind: Kind
    image: sp.Expr
    rates: tuple[sp.Expr, ...] = ()
    body: sp.Expr | None = None


@dataclass
class RationalForm:
    """`exprs` are rational in `symbols`, which name the generators, with I for the imaginary unit.

    `slopes[j][i]` is the derivative of generator j in variable i. `radicals` gives (q, u) for each g with g^q
    = u. Each of the `jets` is an unknown function and its derivatives, of which the last few are `spare`.
    """

    exprs: list[sp.Expr]
    symbols: list[sp.Symbol] = field(default_factory=list)
    generators: list[Generator] = field(default_factory=list)
    slopes: list[list[sp.Expr]] = field(default_factory=list)
    radicals: dict[sp.Symbol, tuple[int, sp.Expr]] = field(default_factory=dict)
    jets: list[list[sp.Symbol]] = field(default_factory=list)
    spare: int = SPARE_DERIVATIVES


def separated(expr: sp.Expr, variables: Sequence[sp.Symbol], show: Callable[[sp.Expr], str]) -> sp.Expr:
    """The expression in exp, sin, cos, log and powers, with each constant moved out of an argument or
    exponent.

    Raises InputError with the term that stands in the way.
    """

    def rewritten(part: sp.Expr) -> sp.Expr:
        if not part.args or not part.has(*variables) or isinstance(part, UnknownFunction):
            return part
        if not (part.is_Add or part.is_Mul or part.is_Pow or isinstance(part, (*_WAVES, sp.log))):
            cause = "only exponentials, logarithms, powers, and circular and hyperbolic functions can"
            raise InputError(f"{show(part)} cannot be made rational: {cause}")
        part = part.func(*map(rewritten, part.args))
        if part.is_Pow and isinstance(part.base, sp.exp) and not part.exp.is_Integer:
            part = sp.exp(part.base.args[0] * part.exp)
        elif part.is_Pow and part.exp.has(*variables):
            part = sp.exp(part.exp * sp.log(part.base))
        return _phase_split_off(part, variables) if isinstance(part, _WAVES) else part

    return rewritten(in_sines_and_exponentials(expr))


def without_phases(expr: sp.Expr, variables: Sequence[sp.Symbol]) -> sp.Expr:
    """The expression with each constant in an argument moved out by the addition formulas."""
    return in_sines_and_exponentials(expr).replace(
        lambda part: isinstance(part, _WAVES) and part.has(*variables),
        lambda part: _phase_split_off(part, variables),
    )


def _phase_split_off(part: sp.Expr, variables: Sequence[sp.Symbol]) -> sp.Expr:
    phase, moving = sp.expand(part.args[0], power_exp=False, power_base=False, log=False).as_independent(
        *variables, as_Add=True
    )
    if isinstance(part, sp.exp):
        return sp.exp(moving) * sp.exp(phase)
    turned = -sp.sin(moving) if isinstance(part, sp.cos) else sp.cos(moving)
    return part.func(moving) * sp.cos(phase) + turned * sp.sin(phase)


def rational_form(
    exprs: Sequence[sp.Expr], variables: Sequence[sp.Symbol], spare: int = SPARE_DERIVATIVES
) -> RationalForm:
    """For separated expressions whose constants are rational in symbols."""
    return _Builder(RationalForm(list(exprs), spare=spare), variables).built()


def _functions(expr: sp.Expr, moving: Sequence[sp.Symbol]) -> set[sp.Expr]:
    """The parts that are not rational in these symbols, at any depth."""
    outer = {part for part in opaque_parts(expr) if part.args and part.has(*moving)}
    return outer.union(*(_functions(argument, moving) for part in outer for argument in part.args))


def _classes(pairs: Sequence[tuple[object, sp.Expr]]) -> dict[tuple[object, sp.Expr], tuple[sp.Expr, int]]:
    """For each (key, rate): the largest unit of which it and its rational multiples are whole multiples."""
    found: dict[tuple[object, sp.Expr], tuple[sp.Expr, int]] = {}
    for key, first in pairs:
        if (key, first) not in found:
            ratios = {rate: simplified(rate / first) for other, rate in pairs if other == key}
            ratios = {rate: ratio for rate, ratio in ratios.items() if ratio.is_Rational}
            unit = common_measure(list(ratios.values()))
            limits.check("the highest harmonic", int(max(map(abs, ratios.values())) / unit), limits.EXPONENT)
            if min(ratios.values()) < 0 and first.could_extract_minus_sign():
                unit = -unit
            found |= {(key, rate): (unit * first, int(ratio / unit)) for rate, ratio in ratios.items()}
    return found


class _Builder:
    def __init__(self, form: RationalForm, variables: Sequence[sp.Symbol]) -> None:
        self.variables, self.form = list(variables), form
        self._most_generators = max(limits.GENERATORS, len(variables) + limits.FUNCTIONS)
        for place, variable in enumerate(variables):
            self._add(Generator("plain", variable), [sp.Integer(place == j) for j in range(len(variables))])
        for function in unknown_functions(sp.Tuple(*form.exprs)):
            self._add_jet(function)
        self._substitute(dict(zip(variables, self.form.symbols)))

    def built(self) -> RationalForm:
        """The innermost functions go first, so that each argument is rational by the time it is met."""
        form = self.form
        while parts := {part for expr in form.exprs for part in _functions(expr, form.symbols)}:
            inner = [p for p in parts if not any(_functions(argument, form.symbols) for argument in p.args)]
            inner.sort(key=sp.default_sort_key)
            powers = [part for part in inner if part.is_Pow and not part.exp.is_Rational]
            if powers:
                self._add_powers(powers)
            elif roots := [part for part in inner if part.is_Pow]:
                self._add_root([part for part in roots if part.base == roots[0].base])
            elif logarithm := next((part for part in inner if isinstance(part, sp.log)), None):
                slopes = [slope / logarithm.args[0] for slope in self._gradient(logarithm.args[0])]
                self._substitute(
                    {logarithm: self._add(Generator("logarithm", self._image(logarithm)), slopes)}
                )
            else:
                self._add_exponentials(inner)
        self._merge_powers()
        self._replace_idle_variables()
        limits.check("the number of generators", len(form.symbols), self._most_generators)
        return form

    def _next(self) -> sp.Symbol:
        return sp.Symbol(f"_G{len(self.form.symbols)}")

    def _add(self, generator: Generator, slopes: list[sp.Expr]) -> sp.Symbol:
        limits.check("the number of generators", len(self.form.symbols), 2 * self._most_generators)
        self.form.symbols.append(self._next())
        self.form.generators.append(generator)
        self.form.slopes.append(slopes)
        return self.form.symbols[-1]

    def _remove(self, symbol: sp.Symbol) -> None:
        place = self.form.symbols.index(symbol)
        del self.form.symbols[place], self.form.generators[place], self.form.slopes[place]

    def _substitute(self, images: dict[sp.Expr, sp.Expr]) -> None:
        self.form.exprs = [expr.xreplace(images) for expr in self.form.exprs]

    def _image(self, expr: sp.Expr) -> sp.Expr:
        return expr.xreplace(
            {s: generator.image for s, generator in zip(self.form.symbols, self.form.generators)}
        )

    def _gradient(self, expr: sp.Expr) -> list[sp.Expr]:
        parts = [
            (derivative(expr, symbol), slopes) for symbol, slopes in zip(self.form.symbols, self.form.slopes)
        ]
        return [
            sp.Add(*(part * slopes[axis] for part, slopes in parts)) for axis in range(len(self.variables))
        ]

    def _add_jet(self, function: UnknownFunction) -> None:
        form, axis = self.form, self.variables.index(function.args[0])
        orders = (p.order for p in atoms(sp.Tuple(*form.exprs), UnknownFunction) if p.of_order(0) == function)
        length, start = max(orders) + 1 + form.spare, len(form.symbols)
        self._most_generators += length
        jet = [sp.Symbol(f"_G{start + order}") for order in range(length)]
        for order, rate in enumerate([*jet[1:], 2 * jet[-1] + 2 * jet[0]]):
            slopes = [rate if j == axis else sp.S.Zero for j in range(len(self.variables))]
            self._add(Generator("function", function.of_order(order)), slopes)
        form.jets.append(jet)
        self._substitute({function.of_order(order): symbol for order, symbol in enumerate(jet)})

    def _add_powers(self, parts: list[sp.Expr]) -> None:
        """u^(2q + 1) is u·g², with g = u^q."""
        terms = {part: sp.expand(part.exp).as_coeff_Add() for part in parts}
        pairs = [(part.base, term) for part, (_, rest) in terms.items() for term in sp.Add.make_args(rest)]
        classes, made, images = _classes(pairs), {}, {}
        for part, (whole, rest) in terms.items():
            base = part.base
            images[part] = base**whole
            for unit, multiple in (classes[base, term] for term in sp.Add.make_args(rest)):
                if (base, unit) not in made:
                    slopes = [unit * self._next() * slope / base for slope in self._gradient(base)]
                    made[base, unit] = self._add(
                        Generator("power", self._image(base) ** unit, (unit,)), slopes
                    )
                images[part] *= made[base, unit] ** multiple
        self._substitute(images)

    def _add_root(self, parts: list[sp.Expr]) -> None:
        base, form = parts[0].base, self.form
        order = common_measure([sp.S.One, *(part.exp for part in parts)]).q
        limits.check("the order of a root", order, limits.EXPONENT)
        root, image = self._next(), self._image(base) ** sp.Rational(1, order)
        # Where the base has a denominator B, the generator is B times the root, so that its power is a
        # polynomial.
        top, bottom = sp.fraction(sp.together(base))
        scale = bottom.as_independent(*form.symbols, as_Add=False)[1]
        radicand = top / simplified(bottom / scale) * scale ** (order - 1)
        slopes = [slope / (order * root ** (order - 1)) for slope in self._gradient(radicand)]
        self._add(Generator("root", self._image(scale) * image), slopes)
        form.radicals[root] = order, radicand
        self._substitute({part: (root / scale) ** (part.exp * order) for part in parts})

    def _add_exponentials(self, parts: list[sp.Expr]) -> None:
        terms: dict[sp.Expr, dict[sp.Expr, sp.Expr]] = {part: {} for part in parts}
        for part in parts:
            for term in sp.Add.make_args(sp.expand(part.args[0])):
                rate, body = term.as_independent(*self.form.symbols, as_Add=False)
                terms[part][body] = terms[part].get(body, sp.S.Zero) + rate
        keys = {part: sp.S.One if isinstance(part, sp.exp) else sp.I for part in parts}
        classes = _classes(
            [((body, keys[part]), rate) for part in parts for body, rate in terms[part].items()]
        )
        made, images = {}, {}
        for part in parts:
            turn = sp.S.One
            for body, rate in terms[part].items():
                unit, multiple = classes[(body, keys[part]), rate]
                if (body, scaled := unit * keys[part]) not in made:
                    slopes = [scaled * self._next() * slope for slope in self._gradient(body)]
                    image = self._image(body)
                    made[body, scaled] = self._add(
                        Generator("exponential", sp.exp(scaled * image), (scaled,), image), slopes
                    )
                turn *= made[body, scaled] ** multiple
            circular = {sp.cos: (turn + 1 / turn) / 2, sp.sin: (turn - 1 / turn) / (2 * sp.I)}
            images[part] = circular.get(part.func, turn)
        self._substitute(images)

    def _all_expressions(self, without: sp.Symbol | None = None) -> list[sp.Expr]:
        form = self.form
        slopes = [
            slope for symbol, row in zip(form.symbols, form.slopes) if symbol != without for slope in row
        ]
        return [*form.exprs, *slopes, *(u for root, (_, u) in form.radicals.items() if root != without)]

    def _merge_powers(self) -> None:
        """Powers that occur only together, as in xⁿyᵐ, are one generator."""
        form, scale = self.form, sp.Dummy()
        powers = [
            symbol for symbol, generator in zip(form.symbols, form.generators) if generator.kind == "power"
        ]
        for first, second, sign in (
            (a, b, sign) for j, a in enumerate(powers) for b in powers[:j] for sign in (1, -1)
        ):
            if first not in form.symbols or second not in form.symbols:
                continue
            others = [e for s, row in zip(form.symbols, form.slopes) if s not in (first, second) for e in row]
            traded = {second: second * scale, first: first / scale**sign}
            if all(
                simplified(e.xreplace(traded) - e) == 0
                for e in [*form.exprs, *others, *(u for _, u in form.radicals.values())]
            ):
                (i, one), (j, two) = (
                    (place := form.symbols.index(s), form.generators[place]) for s in (second, first)
                )
                form.generators[i] = Generator("power", one.image * two.image**sign, (*one.rates, *two.rates))
                form.slopes[i] = [
                    a + sign * second * simplified(b / first) for a, b in zip(form.slopes[i], form.slopes[j])
                ]
                self._remove(first)
                self._substitute({first: sp.S.One})
                form.slopes = [[slope.xreplace({first: sp.S.One}) for slope in row] for row in form.slopes]

    def _replace_idle_variables(self) -> None:
        form = self.form
        for axis, own in enumerate(form.symbols[: len(self.variables)]):
            added = [
                s for s, row in list(zip(form.symbols, form.slopes))[len(self.variables) :] if row[axis] != 0
            ]
            if len(added) != 1:
                continue
            symbol, place = added[0], form.symbols.index(added[0])
            generator, slopes = form.generators[place], form.slopes[place]
            if any(slope != 0 for j, slope in enumerate(slopes) if j != axis):
                continue
            if generator.kind == "exponential" and not any(e.has(own) for e in self._all_expressions()):
                images = {symbol: own}
            elif symbol in form.radicals and _is_a_line(form.radicals[symbol][1], own, form.symbols):
                order, line = form.radicals.pop(symbol)
                images = {symbol: own, own: (own**order - line.xreplace({own: 0})) / derivative(line, own)}
            else:
                continue
            form.generators[axis], form.slopes[axis] = generator, [slope.xreplace(images) for slope in slopes]
            self._remove(symbol)
            self._substitute(images)


def _is_a_line(expr: sp.Expr, symbol: sp.Symbol, symbols: Sequence[sp.Symbol]) -> bool:
    return expr.free_symbols & set(symbols) == {symbol} and not derivative(expr, symbol).has(symbol)
