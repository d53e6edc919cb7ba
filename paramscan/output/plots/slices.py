"""The real points of a branch as seen on one or two parameters, with others fixed or projected out."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from math import prod
from typing import Any

import numpy as np
import sympy as sp

from ...algebra.ideals import ranges
from ...algebra.ideals.decompose import System, decompose
from ...algebra.ideals.varieties import Variety, components, project
from ...algebra.rings.fields import Field, Fraction
from ...algebra.rings.polynomials import Poly, coefficients, degrees, occurring
from ...algebra.symbolic.expressions import rational, to_fraction
from ...errors import InputError
from ...model.stand_ins import stand_in
from ...records.record import Record, Row
from ...records.tables import Special
from ...records.verdicts import Survivor, Verdict

Array = Any
_HIDDEN_SAMPLES = 60


@dataclass(frozen=True)
class Piece:
    """One component of a branch's slice. `shadow` is its closure on the axes. No margin is negative on it."""

    variety: Variety
    shadow: Variety
    view: View
    margins: tuple[Poly, ...]

    @property
    def is_exact(self) -> bool:
        """Whether it holds at every value of the hidden parameters. If not, its shadow is a projection."""
        return self.variety.dimension - self.shadow.dimension == self.view.hidden_dimension

    def real_points(self, given: dict[str, Array]) -> Iterator[tuple[list[Array], Array]]:
        """Axis coordinates over the given ones, each with a mask of where some real point lies above them."""
        view = self.view
        base = Field((*given, *view.pinned))
        others = [name for name in self.variety.names if name not in base.free]
        hidden = [name for name in others if name not in view.axes]
        system = System(self.variety.ideal, hidden, [n for n in others if n in view.axes], base, view.nonzero)
        point = next((p for p in decompose(system) if len(p.field.free) == self.variety.dimension), None)
        if point is None:
            return
        loose = [name for name in point.field.free if name not in base.free]
        random, axes = np.random.default_rng(0), [point[name] for name in view.axes]
        margins = [*map(point, self.margins)]
        for _ in range(_HIDDEN_SAMPLES if loose and (point.field.tower or self.margins) else 1):
            values = {
                **given,
                **view.pinned,
                **{name: random.choice([-1, 1]) * 10 ** random.uniform(-2, 2) for name in loose},
            }
            for lifted in _with_roots(point.field, values):
                yield [_real_value(axis, lifted) for axis in axes], _is_real(point.field, margins, lifted)


def _is_real(field: Field, margins: Sequence[Fraction], values: dict[str, Array]) -> Array:
    mask = np.array(True)
    for root in field.roots:
        mask = mask & (abs(np.imag(values[root])) <= 1e-9 * (1 + abs(values[root])))
    for margin in margins:
        mask = mask & (_real_value(margin, values) >= 0)
    return mask


def _real_value(element: Fraction, values: dict[str, Array]) -> Array:
    return np.real(_evaluated(element.num, values) / _evaluated(element.den, values))


def _evaluated(poly: Poly, values: dict[str, Array]) -> Array:
    arrays = [(place, np.asarray(values[name]) * 1.0) for place, name in (occurring(poly) if poly else ())]
    terms = (
        prod(
            (array ** int(powers[place]) for place, array in arrays if powers[place]),
            start=float(rational(number)),
        )
        for powers, number in poly.terms()
    )
    return sum(terms, np.zeros(np.broadcast_shapes(*(array.shape for _, array in arrays))))


def _with_roots(field: Field, values: dict[str, Array]) -> list[dict[str, Array]]:
    found = [values]
    for name in field.roots:
        larger = []
        for known in found:
            parts = np.broadcast_arrays(
                *(_evaluated(part, known) + 0j for part in coefficients(field.minimal[name], name))
            )
            order = len(parts) - 1
            if order == 2:
                roots = [np.sqrt(-parts[0]), -np.sqrt(-parts[0])]
            else:
                companion = np.zeros((*parts[0].shape, order, order), complex) + np.eye(order, k=-1)
                companion[..., -1] = -np.nan_to_num(np.stack(parts[:-1], axis=-1))
                roots = list(np.moveaxis(np.linalg.eigvals(companion), -1, 0))
            larger += [{**known, name: root} for root in roots]
        found = larger
    return found


def _own_margins(result: Record, row: Special) -> list[sp.Expr]:
    """A separatrix exists only where its equilibrium is a real saddle."""
    bounds = (relation for relation in row.ranges if not isinstance(relation, sp.Ne))
    plain = (relation for relation in bounds if relation.free_symbols <= {*result.equation.parameters})
    return [margin for margin in map(_margin, plain) if margin.is_rational_function()]


def _margin(relation: sp.Basic) -> sp.Expr:
    """A function that is positive where the relation holds. A compound one has one symbol."""
    if isinstance(relation, sp.And | sp.Or):
        (symbol,), cuts = relation.free_symbols, {part.rhs for part in relation.atoms(sp.Rel)}
        sign = 1 if relation.xreplace({symbol: max(cuts) + 1}) else -1
        return sign * sp.Mul(*(symbol - cut for cut in cuts))
    return ranges.margin(relation)


def side_of(relation: sp.Basic) -> sp.Expr:
    """What a relation of a verdict's domain says is positive, or is not zero."""
    return relation.lhs - relation.rhs if isinstance(relation, sp.Eq | sp.Ne) else relation.gts - relation.lts


def _verdict_exprs(verdict: Verdict) -> list[sp.Expr]:
    return [*map(side_of, verdict.domain), *(c for row in verdict.survivors for c in row.conditions)]


def drawable(result: Record) -> list[Verdict]:
    """The verdicts on open regions whose formulas are polynomials in the parameters."""
    parameters = result.equation.parameters
    plain = (v for v in result.verdicts or () if not v.auxiliary and v.resonance is None)
    return [v for v in plain if all(expr.is_polynomial(*parameters) for expr in _verdict_exprs(v))]


class View:
    """A result's conditions as polynomials, with `fixed` put in. `axes` names the plotted parameters."""

    def __init__(self, result: Record, axes: Sequence[sp.Symbol], fixed: dict[sp.Expr, sp.Expr]) -> None:
        margins = [relation.gts - relation.lts for relation in result.assumptions]
        typed = [
            *axes,
            *result.nonzero,
            *margins,
            *(margin for row in result.special or () for margin in _own_margins(result, row)),
            *(c for row in result.rows for c in row.conditions),
            *(e for verdict in drawable(result) for e in _verdict_exprs(verdict)),
        ]
        exprs, known = stand_in([expr.xreplace(fixed) for expr in typed], ())
        if any(entangled.has(*axes) for entangled in known.entangled):
            raise InputError(
                "a parameter that occurs inside a sine, exponential or logarithm cannot be an axis"
            )
        others = {s for expr in [*exprs, *known.relations] for s in expr.free_symbols} - {*axes}
        self.images = {f"p{j:02}": s for j, s in enumerate([*axes, *sorted(others, key=str)])}
        self.field = Field(tuple(self.images))
        self.axes = list(self.images)[: len(axes)]
        names = {symbol: name for name, symbol in self.images.items()}
        self.pinned = {names[s]: float(known.meanings[s]) for s in known.transcendental}

        def poly(expr: sp.Expr) -> Poly:
            value = to_fraction(expr, self.field, lambda atom: self.field(names[atom]))
            return value.num * value.den

        if any(expr.has(sp.zoo, sp.nan) for expr in exprs):
            raise InputError("the fixed values lie outside what was scanned")
        self._result = result
        self.hidden = [s for s in result.equation.parameters if s not in axes and s not in fixed]
        self._parts: dict[tuple[sp.Expr, ...], list[tuple[Variety, Variety]]] = {}
        self._polys = dict(zip(typed, map(poly, exprs)))
        self._relations = [*map(poly, known.relations)]
        self.nonzero = [self._polys[expr] for expr in result.nonzero]
        self.margins = [
            *(self._polys[expr] for expr in margins),
            *map(poly, [*known.positive, *known.nonnegative]),
        ]
        self.assumed = list(zip(result.assumptions, self.margins))
        self.excluded = list(zip(result.nonzero, self.nonzero))
        if any(p.is_zero() for p in self.nonzero) or any(
            p.is_constant() and p.leading_coefficient() < 0 for p in self.margins
        ):
            raise InputError("the fixed values lie outside what was scanned")

    @cached_property
    def _kept(self) -> list[str]:
        return [*self.axes, *self.pinned]

    @cached_property
    def hidden_dimension(self) -> int:
        whole = self.pieces(self._result.branches[0])
        return max((piece.variety.dimension - piece.shadow.dimension for piece in whole), default=0)

    def on_axes(self, poly: Poly) -> bool:
        return not poly.is_constant() and set(degrees(poly)) <= set(self._kept)

    def value(self, poly: Poly, coordinates: Sequence[Array]) -> Array:
        shape = np.broadcast_shapes(*map(np.shape, coordinates))
        return _evaluated(poly, {**dict(zip(self.axes, coordinates)), **self.pinned}) + np.zeros(shape)

    def poly(self, expr: sp.Expr) -> Poly:
        return self._polys[expr]

    def pieces(self, branch: Row | Survivor, positive: Sequence[sp.Expr] = ()) -> list[Piece]:
        names, generic = tuple(self.images), tuple(self.pinned)
        equations = [*self._relations, *(self._polys[condition] for condition in branch.conditions)]
        system = System(
            equations, (), [name for name in names if name not in generic], Field(generic), self.nonzero
        )
        own = _own_margins(self._result, branch) if isinstance(branch, Special) else positive
        margins = (*self.margins, *(self._polys[margin] for margin in own))
        if branch.conditions not in self._parts:
            found = components(system, names)
            shadows = (project(part.solved(self.nonzero, generic), self._kept) for part in found)
            self._parts[branch.conditions] = [*zip(found, shadows)]
        return [Piece(variety, shadow, self, margins) for variety, shadow in self._parts[branch.conditions]]

    def dimension(self, piece: Piece) -> int:
        return piece.shadow.dimension - len(self.pinned)
