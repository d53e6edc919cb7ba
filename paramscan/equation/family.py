"""An equation in rational form, over the part of its parameter space that the user asked about."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import sympy as sp

from .. import limits
from ..algebra.decompose import System
from ..algebra.expressions import to_fraction
from ..algebra.fields import STATE, Field, Fraction
from ..algebra.points import Point
from ..algebra.polynomials import Poly, collect, degree, degrees, distinct, factors, move
from ..algebra.roots import imaginary_unit, norm
from ..algebra.varieties import Variety
from ..errors import InputError
from .constants import StandIns, stand_in
from .flow import Flow
from .model import Equation
from .printing import shown
from .size import check_size
from .substitutions import NEW, Substitution, plain, separated, substitute, without_phases


@dataclass(frozen=True)
class Assumption:
    """expr > 0, expr >= 0 or expr != 0."""

    expr: sp.Expr
    relation: str


@dataclass(frozen=True)
class Family:
    """`equation` is the user's with stand-ins for its constants; `symbols` names them in the field.

    The parameters satisfy `conditions`. In each list of `required` some polynomial is not zero. At real
    points, those in `nonnegative` are not negative. `quantity` is one more expression, in the same stand-ins.
    """

    equation: Equation
    stand_ins: StandIns
    symbols: dict[str, sp.Symbol]
    substitutions: tuple[Substitution, ...]
    flow: Flow
    conditions: tuple[Poly, ...]
    required: tuple[tuple[Poly, ...], ...]
    nonnegative: tuple[Poly, ...]
    quantity: sp.Expr | None = None

    @property
    def names(self) -> tuple[str, ...]:
        return tuple(self.symbols)

    @cached_property
    def pinned(self) -> dict[str, sp.Expr]:
        """The transcendental numbers among the constants."""
        known = self.stand_ins
        return {name: known.meanings[s] for name, s in self.symbols.items() if s in known.transcendental}

    @property
    def nonzero(self) -> list[Poly]:
        return [group[0] for group in self.required if len(group) == 1]

    def generic_point(self, variety: Variety) -> Point:
        """A set's solved form, with the transcendental numbers left free."""
        return variety.solved(self.nonzero, tuple(self.pinned))

    def system(
        self, equations: Sequence[Poly], unknowns: Sequence[str] = (), avoid: Sequence[Sequence[Poly]] = ()
    ) -> System:
        """The equations together with everything that the parameters must satisfy."""
        field = self.flow.field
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
    def search_flow(self) -> Flow:
        """The flow with the imaginary unit as one more parameter, much as k = iω would be."""
        field = self.flow.field
        return self.flow.over(Field((*field.free, *field.roots))) if field.tower else self.flow

    def degenerations(self) -> list[tuple[int, list[Poly]]]:
        """For each substituted variable, the conditions under which the substitution no longer fits."""
        found = []
        for axis, substitution in enumerate(self.substitutions):
            if substitution.kind != "plain":
                for witness in (self.flow.slopes[axis], self.flow.phi.derivative(STATE[axis])):
                    found.append((axis, list(collect(witness.num, STATE).values())))
        return found

    def unsubstituted(self, axis: int, variety: Variety) -> Family | None:
        """The family on a set where one substitution degenerates. None if it is undefined there."""
        flow, field = self.flow, self.flow.field
        point = self.generic_point(variety)
        full = self.point_with_unit(point)
        # Where the rate vanishes the exponential is 1. Otherwise φ is free of it, and any value will do.
        levels = [1] if not full(flow.slopes[axis].num) else range(1, degree(flow.phi.den, STATE[axis]) + 2)
        level = next((n for n in levels if full(flow.phi.den.subs({STATE[axis]: n}))), None)
        if level is None:
            return None
        phi = flow.phi.at(field, {STATE[axis]: field(level)})
        required = [*self.required, tuple(collect(phi.den, STATE).values())]
        slopes = tuple(field(1) if j == axis else slope for j, slope in enumerate(flow.slopes))
        flow = Flow(phi, field("z") if axis == 2 else flow.velocity, slopes)
        if not point.field.tower and all(value.den.is_one() for value in point.values.values()):
            flow = flow.at(field, {name: field(value) for name, value in point.values.items()})
        substitutions = tuple(plain(s.variable) if j == axis else s for j, s in enumerate(self.substitutions))
        conditions = tuple(move(poly, field.ring) for poly in variety.ideal)
        case = replace(
            self, substitutions=substitutions, flow=flow, conditions=conditions, required=tuple(required)
        )
        return case._without_unit()

    def _without_unit(self) -> Family:
        flow = self.flow
        used = {name for value in (flow.phi, *flow.slopes) for name in value.variables()}
        used |= {name for group in self.required for poly in group for name in degrees(poly)}
        return (
            self
            if used & set(flow.field.roots) or not flow.field.tower
            else replace(self, flow=flow.over(Field(flow.field.free)))
        )

    def point_with_unit(self, point: Point) -> Point:
        """The point with a value for the imaginary unit too, if the flow needs one."""
        if not self.flow.field.tower:
            return point
        unit = imaginary_unit(point.field)
        return Point(unit.field, {**point.values, self.flow.field.roots[0]: unit})


def rationalise(
    equation: Equation, assumptions: Sequence[Assumption] = (), quantity: sp.Expr | None = None
) -> Family:
    """Raises InputError, with the term at fault, for an equation outside the class."""
    variables = equation.variables
    typed = [equation.rhs, *equation.divisors]
    exprs = [separated(expr, variables, lambda term: shown(term, variables)) for expr in typed]
    exprs += [assumption.expr for assumption in assumptions]
    (*exprs, extra), stand_ins = stand_in(
        [*exprs, without_phases(quantity or sp.S.Zero, variables)], variables
    )
    rational, substitutions = substitute(
        exprs[: len(typed)], variables, lambda term: shown(term.xreplace(stand_ins.meanings), variables)
    )
    constants = [*(p for p in equation.parameters if p not in stand_ins.recovered), *stand_ins.meanings]
    limits.check("the number of parameters and constants", len(constants), 2 * limits.PARAMETERS)
    symbols = {f"p{j:02}": symbol for j, symbol in enumerate(constants)}
    field = Field(tuple(symbols))
    atoms = {symbol: name for name, symbol in [*symbols.items(), *zip(STATE, NEW)]}
    if any(substitution.image.has(sp.I) for substitution in substitutions):
        field = imaginary_unit(field).field
        atoms[sp.I] = field.roots[0]

    def element(expr: sp.Expr) -> Fraction:
        try:
            return to_fraction(check_size(expr), field, lambda atom: field(atoms[atom])).tidy()
        except ZeroDivisionError:
            raise InputError("the equation divides by zero") from None

    phi, *divisors = map(element, rational)
    slopes = tuple(element(_slope(s, new)) for s, new in zip(substitutions, NEW))
    order = substitutions[2].image.as_base_exp()[1].q
    flow = Flow(phi, field("z") ** order, slopes)
    assumed = [element(expr) for expr in exprs[len(typed) :]]
    relations = [element(expr) for expr in stand_ins.relations]

    nonzero = [
        *(f for f, a in zip(assumed, assumptions) if a.relation != ">="),
        *map(element, stand_ins.positive),
    ]
    nonzero += [slope for slope, s in zip(slopes, substitutions) if s.kind == "root"]
    if not all([*nonzero, *divisors]):
        raise InputError("a quantity that must not vanish is zero")
    polys = [
        phi.den,
        *(f.num for f in [*nonzero, *divisors]),
        *(f.den for f in [*slopes, *assumed, *relations]),
    ]
    signed = [f for f, a in zip(assumed, assumptions) if a.relation != "!="]
    signed += map(element, [*stand_ins.positive, *stand_ins.nonnegative])
    return Family(
        Equation(*variables, exprs[0], tuple(constants)),
        stand_ins,
        symbols,
        tuple(substitutions),
        flow,
        tuple(relation.num for relation in relations),
        _required(field, polys),
        tuple(value.num * value.den for value in signed),
        None if quantity is None else extra,
    )


def _slope(substitution: Substitution, new: sp.Symbol) -> sp.Expr:
    base, exponent = substitution.image.as_base_exp()
    if substitution.kind == "exponential":
        return exponent.diff(substitution.variable) * new
    return base.diff(substitution.variable) * exponent * new ** (1 - 1 / exponent)


def _required(field: Field, polys: list[Poly]) -> tuple[tuple[Poly, ...], ...]:
    """What keeps each polynomial from vanishing identically in the variables."""
    parts = distinct(part for poly in polys for part in factors(poly))
    groups = (tuple(collect(part, STATE).values()) for part in parts)
    return tuple(group for group in groups if not any(norm(field, poly).is_constant() for poly in group))
