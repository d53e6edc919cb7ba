"""An equation in rational form, over the part of its parameter space that the user asked about."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import combinations
from typing import TypeVar

import sympy as sp

from .. import limits
from ..algebra.ideals.decompose import System
from ..algebra.ideals.varieties import Variety
from ..algebra.rings.fields import Field, Fraction, Radical
from ..algebra.rings.points import Point
from ..algebra.rings.polynomials import (
    Poly,
    by_state,
    coefficients,
    degrees,
    distinct,
    factors,
    move,
    state_name,
)
from ..algebra.rings.roots import imaginary_unit, norm
from ..algebra.symbolic.expressions import quotient, simplified, to_fraction
from ..algebra.symbolic.trees import atoms
from ..errors import InputError
from ..values import frozen
from .derivation import Derivation, Flow
from .equation import Dynamics, Equation
from .generators import SPARE_DERIVATIVES, Generator, rational_form, separated, without_phases
from .size import check_size
from .stand_ins import StandIns, stand_in, with_constant_signs

D = TypeVar("D", bound=Derivation)


@frozen
class Assumption:
    """expr > 0, expr >= 0 or expr != 0."""

    expr: sp.Expr
    relation: str


@dataclass(frozen=True, eq=False)
class Family:
    """`dynamics` is the user's with stand-ins for its constants; `symbols` names them in the field.

    The parameters satisfy `conditions`. In each list of `required` some polynomial is not zero. At real
    points, those in `nonnegative` are not negative. `quantity` is one more expression, in the same stand-ins.
    """

    dynamics: Dynamics
    stand_ins: StandIns
    symbols: dict[str, sp.Symbol]
    generators: tuple[Generator, ...]
    derivation: Derivation
    conditions: tuple[Poly, ...]
    required: tuple[tuple[Poly, ...], ...]
    nonnegative: tuple[Poly, ...]
    quantity: sp.Expr | None = None

    @property
    def is_second_order(self) -> bool:
        """Only then is there a σ, and an `equation` and a `flow` for its search."""
        return isinstance(self.dynamics, Equation)

    @property
    def equation(self) -> Equation:
        assert isinstance(self.dynamics, Equation)
        return self.dynamics

    @property
    def flow(self) -> Flow:
        assert isinstance(self.derivation, Flow)
        return self.derivation

    @property
    def names(self) -> tuple[str, ...]:
        return tuple(self.symbols)

    @cached_property
    def pinned(self) -> dict[str, sp.Expr]:
        """The transcendental numbers among the constants."""
        known = self.stand_ins
        return {name: known.meanings[s] for name, s in self.symbols.items() if s in known.transcendental}

    @cached_property
    def signs(self) -> list[sp.Symbol]:
        """The constants that stand for the sign of some expression in the variables."""
        return [s for s, meaning in self.stand_ins.meanings.items() if isinstance(meaning, sp.sign)]

    @property
    def sign_names(self) -> list[str]:
        return [name for name, symbol in self.symbols.items() if symbol in self.signs]

    @property
    def nonzero(self) -> list[Poly]:
        return [group[0] for group in self.required if len(group) == 1]

    def generic_point(self, variety: Variety, budget: int | None = None) -> Point:
        """A set's solved form, with the transcendental numbers left free."""
        return variety.solved(self.nonzero, tuple(self.pinned), budget)

    def system(
        self, equations: Sequence[Poly], unknowns: Sequence[str] = (), avoid: Sequence[Sequence[Poly]] = ()
    ) -> System:
        """The equations together with everything that the parameters must satisfy."""
        field = self.derivation.field
        parameters = [*field.roots, *(name for name in self.names if name not in self.pinned)]
        units, relations = [field(root).num for root in field.roots], list(field.minimal.values())
        groups = [*self.required, *avoid]
        return System(
            [*self.conditions, *equations],
            unknowns,
            parameters,
            Field(tuple(self.pinned)),
            units,
            groups,
            relations,
        )

    @cached_property
    def search_flow(self) -> Derivation:
        """The flow with the imaginary unit as one more parameter, much as k = iω would be."""
        field = self.derivation.field
        return (
            self.derivation.over(replace(field, free=(*field.free, *field.roots), tower=()))
            if field.tower
            else self.derivation
        )

    @cached_property
    def degenerations(self) -> list[list[Poly]]:
        """Conditions under which fewer or simpler generators will do.

        A generator may turn constant or drop out of the equation, two frequencies may meet,
        and a power of an unknown may become one of the low whole powers that a shift of that unknown mixes.
        """
        flow, found = self.derivation, []
        for place, (name, generator) in enumerate(zip(flow.variables, self.generators)):
            if generator.kind not in ("plain", "function"):
                found.append([part for slope in flow.slopes[place] for part in by_state(slope.num).values()])
                found.append(
                    [part for speed in flow.speeds for part in by_state(speed.derivative(name).num).values()]
                )
        waves = [generator for generator in self.generators if generator.kind == "exponential"]
        for first, second in combinations(waves, 2):
            if first.body == second.body and first.image.has(sp.I) == second.image.has(sp.I):
                found += [[self._constant(first.rates[0] + sign * second.rates[0]).num] for sign in (1, -1)]
        found += [[self._constant(rate - value).num] for rate, value in self._low_powers()]
        return [
            group
            for group in found
            if group and not any(norm(flow.field, poly).is_constant() for poly in group)
        ]

    def _constant(self, expr: sp.Expr) -> Fraction:
        return _element(expr, self.derivation.field, self.symbols, [])

    def _low_powers(self) -> list[tuple[sp.Expr, int]]:
        """Each whole value of a generator's exponent at which all its terms have powers from −1 to 2.

        Where the equation has a higher whole power of the same base, the range extends one beyond it.
        """
        time, found = self.dynamics.independent, []
        powers = [
            power
            for power in atoms(sp.Tuple(*self.dynamics.speeds), sp.Pow)
            if power.base.free_symbols & set(self.dynamics.variables[1:])
        ]
        for rate in dict.fromkeys(rate for g in self.generators if g.kind == "power" for rate in g.rates):
            own = [
                power
                for power in powers
                if power.exp.free_symbols & rate.free_symbols and not power.base.has(time)
            ]
            slopes = [simplified(power.exp.as_coeff_Add()[1] / rate) for power in own]
            if own and all(slope.is_Integer for slope in slopes):
                top = 1 + max(
                    [1, *(int(p.exp) for p in powers if p.exp.is_Integer and p.base == own[0].base)]
                )
                for value in range(-top - 1, top + 2):
                    if all(
                        -1 <= power.exp.as_coeff_Add()[0] + slope * value <= top
                        for power, slope in zip(own, slopes)
                    ):
                        found.append((rate, value))
        return found

    def has_numeric_exponent(self, point: Point, height: int = limits.EXPONENT) -> bool:
        """Whether a symbolic exponent is a rational number there, of at most this height."""
        rates = (
            rate for generator in self.generators if generator.kind == "power" for rate in generator.rates
        )
        values = (self._constant(rate).at(point.field, point.values).number() for rate in rates)
        return any(value is not None and max(abs(value.p), value.q) <= height for value in values)

    def on(self, variety: Variety) -> Family | None:
        """The family on a set, rationalised afresh. None if the equation is undefined there."""
        point, variables = self.generic_point(variety), self.dynamics.variables
        plain = (name for name in point.values if point[name].variables() <= set(self.symbols))
        values = {self.symbols[name]: quotient(point[name], self.symbols) for name in plain}

        def tidied(part: sp.Expr) -> sp.Expr:
            return part.func(
                *(
                    sp.expand(argument) if place or not part.is_Pow else argument
                    for place, argument in enumerate(part.args)
                )
            )

        speeds = [speed.xreplace(values) for speed in self.dynamics.speeds]
        speeds = [
            s.replace(lambda part: isinstance(part, sp.Function) or part.is_Pow, tidied) for s in speeds
        ]
        if any(speed.has(sp.zoo, sp.nan) for speed in speeds):
            return None
        try:
            generators, flow, _ = _derivation(type(self.derivation), speeds, [], variables, self.symbols)
        except ZeroDivisionError:
            return None
        if any(self.symbols[name] not in values for name in point.values) and len(generators) >= len(
            self.generators
        ):
            generators, flow = self.generators, self.derivation
        conditions = tuple(move(poly, flow.field.ring) for poly in variety.ideal)
        return replace(self._rewritten(generators, flow), conditions=conditions)

    def with_equation(self, dynamics: Dynamics, spare: int = SPARE_DERIVATIVES) -> Family:
        """Other equations over the same parameters, where they are defined."""
        kind = Flow if isinstance(dynamics, Equation) else Derivation
        generators, flow, _ = _derivation(kind, dynamics.speeds, [], dynamics.variables, self.symbols, spare)
        return replace(self._rewritten(generators, flow), dynamics=dynamics)

    def in_time(self, exprs: Sequence[sp.Expr], spare: int) -> tuple[Family, list[Fraction]]:
        """A field for some functions of the independent variable alone, and those functions in it."""
        time = [self.dynamics.independent]
        generators, flow, values = _derivation(Derivation, [sp.S.One], exprs, time, self.symbols, spare)
        return replace(self, generators=generators, derivation=flow), values

    def _rewritten(self, generators: tuple[Generator, ...], flow: Derivation) -> Family:
        ring = flow.field.ring
        poles = _required(flow.field, [speed.den for speed in flow.speeds])
        required = (
            *(tuple(move(poly, ring) for poly in without_unit(group, self.names)) for group in self.required),
            *poles,
        )
        return replace(self, generators=generators, derivation=flow, required=required)

    def with_state(self, point: Point) -> Point:
        """The point in a field that has the flow's variables, and its imaginary unit if it needs one."""
        field = self.derivation.field
        if field.tower:
            unit = imaginary_unit(point.field)
            point = Point(unit.field, {**point.values, field.roots[0]: unit})
        return Point(point.field.with_state_of(field, point.values), point.values)


def without_unit(group: Sequence[Poly], names: Sequence[str]) -> list[Poly]:
    """Real and imaginary parts. A list that is free of i is unchanged."""
    roots = [name for poly in group for name in degrees(poly) if name not in names]
    return [part for poly in group for part in (coefficients(poly, roots[0]) if roots else [poly]) if part]


def _element(
    expr: sp.Expr, field: Field, symbols: Mapping[str, sp.Symbol], generators: Sequence[sp.Symbol]
) -> Fraction:
    atoms = {symbol: name for name, symbol in [*symbols.items(), *zip(field.variables, generators)]}
    atoms |= dict(zip([sp.I], field.roots))
    return to_fraction(check_size(expr), field, lambda atom: field(atoms[atom])).tidy()


def _derivation(
    kind: type[D],
    speeds: Sequence[sp.Expr],
    others: Sequence[sp.Expr],
    variables: Sequence[sp.Symbol],
    symbols: Mapping[str, sp.Symbol],
    spare: int = SPARE_DERIVATIVES,
) -> tuple[tuple[Generator, ...], D, list[Fraction]]:
    """The generators, the derivation with these speeds, and some other expressions in its field."""
    form = rational_form([*speeds, *others], variables, spare)
    names = {symbol: state_name(place) for place, symbol in enumerate(form.symbols)}
    jets = tuple(tuple(names[symbol] for symbol in jet) for jet in form.jets)
    barred = tuple(name for jet in jets for name in jet[-spare:])
    field = Field(tuple(symbols), (), tuple(names.values()), (), jets, barred)
    if any(generator.image.has(sp.I) for generator in form.generators):
        field = imaginary_unit(field).field
    radicals = []
    for symbol, (order, radicand) in form.radicals.items():
        power = _element(radicand, field, symbols, form.symbols)
        radicals.append(Radical(field.variables[form.symbols.index(symbol)], order, power.num, power.den))
    field = replace(field, radicals=tuple(radicals))

    def elements(exprs: Sequence[sp.Expr]) -> tuple[Fraction, ...]:
        return tuple(_element(expr, field, symbols, form.symbols) for expr in exprs)

    derivation = kind(elements(form.exprs[: len(speeds)]), tuple(map(elements, form.slopes)))
    return tuple(form.generators), derivation, list(elements(form.exprs[len(speeds) :]))


def rationalise(
    equation: Dynamics, assumptions: Sequence[Assumption] = (), quantity: sp.Expr | None = None
) -> Family:
    """Raises InputError, with the term at fault, for an equation outside the class."""
    variables, count = equation.variables, len(equation.speeds)
    given = [*equation.speeds, *equation.divisors, quantity or sp.S.Zero]
    (*typed, own), signs = with_constant_signs(given, variables)
    exprs = [
        separated(expr, variables, lambda e: equation.shown(e.xreplace(signs.meanings))) for expr in typed
    ]
    exprs += [assumption.expr for assumption in assumptions]
    (*exprs, extra), stand_ins = stand_in([*exprs, without_phases(own, variables)], variables, signs)
    constants = [*(p for p in equation.parameters if p not in stand_ins.recovered), *stand_ins.meanings]
    limits.check("the number of parameters and constants", len(constants), 2 * limits.PARAMETERS)
    symbols = {f"p{j:02}": symbol for j, symbol in enumerate(constants)}
    try:
        generators, flow, divisors = _derivation(
            Flow if isinstance(equation, Equation) else Derivation,
            exprs[:count],
            exprs[count : len(typed)],
            variables,
            symbols,
        )
        assumed, relations, positive, nonnegative = (
            [_element(expr, flow.field, symbols, []) for expr in group]
            for group in (exprs[len(typed) :], stand_ins.relations, stand_ins.positive, stand_ins.nonnegative)
        )
    except ZeroDivisionError:
        raise InputError("the equation divides by zero") from None
    nonzero = [*(f for f, a in zip(assumed, assumptions) if a.relation != ">="), *positive, *divisors]
    nonzero += [
        row[axis] for axis, (row, g) in enumerate(zip(flow.slopes[:count], generators)) if g.kind == "root"
    ]
    if not all(nonzero):
        raise InputError("a quantity that must not vanish is zero")
    with_poles = [*flow.speeds, *(slope for row in flow.slopes for slope in row), *assumed, *relations]
    signed = [*(f for f, a in zip(assumed, assumptions) if a.relation != "!="), *positive, *nonnegative]
    return Family(
        equation.with_speeds(exprs[:count], tuple(constants)),
        stand_ins,
        symbols,
        generators,
        flow,
        tuple(relation.num for relation in relations),
        _required(flow.field, [*(f.num for f in nonzero), *(f.den for f in with_poles)]),
        tuple(value.num * value.den for value in signed),
        None if quantity is None else extra,
    )


def _required(field: Field, polys: list[Poly]) -> tuple[tuple[Poly, ...], ...]:
    """What keeps each polynomial from vanishing identically in the variables."""
    parts = distinct(part for poly in polys for part in factors(poly))
    groups = (tuple(by_state(part).values()) for part in parts)
    return tuple(group for group in groups if not any(norm(field, poly).is_constant() for poly in group))
