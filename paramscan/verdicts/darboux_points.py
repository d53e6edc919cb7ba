"""The directions in which a homogeneous force is radial, F(u) = h·u with h ≠ 0, and the eigenvalues there.

A multiple d of u has F(d) = d, and F′(d) = F′(u)/h. By Euler's identity one eigenvalue is k − 1, which is
always allowed and is left out.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property
from itertools import islice, product

from .. import budgets
from ..algebra.ideals.decompose import System, decompose
from ..algebra.rings.fields import SCRATCH, Fraction
from ..algebra.rings.matrices import characteristic
from ..algebra.rings.points import Point
from ..algebra.rings.polynomials import Poly, move, primitive, with_values
from ..algebra.rings.roots import norm_factors
from ..budgets import Allowance
from ..errors import GaveUp
from ..model.instance import Instance

# Beyond two degrees of freedom, so many directions with entries 0 and ±1 are tried before any chart.
_SIMPLE_DIRECTIONS = 120


class HomogeneousForce:
    """One part of F, on one set of parameters. It `is_searched` once no chart has run out of work."""

    def __init__(
        self, instance: Instance, axes: Sequence[int], order: int, parts: Sequence[Fraction]
    ) -> None:
        self.flow, self.base, self.axes, self.order = instance.derivation, instance.point.field, axes, order
        self.parts = [part.at(self.flow.field, instance.point.values) for part in parts]
        self.names = [self.flow.variables[axis] for axis in axes]
        self.is_searched = True

    @cached_property
    def jacobian(self) -> list[list[Fraction]]:
        return [[self.flow.partial(part, axis) for axis in self.axes] for part in self.parts]

    def simple_points(self) -> Iterator[DarbouxPoint]:
        size = len(self.names)
        signs = (entries[::-1] for entries in product((0, 1, -1), repeat=size)) if size > 2 else ()
        directions = (entries for entries in signs if next(filter(None, entries), 0) == 1)
        extra = [(1,) * size, tuple((-1) ** j for j in range(size))] if size > 2 else []
        for entries in dict.fromkeys([*extra, *islice(directions, _SIMPLE_DIRECTIONS)]):
            yield from self._with(dict(zip(self.names, entries)), entries.index(1))

    def points(self) -> Iterator[DarbouxPoint]:
        """One of each set of conjugates, chart by chart: u = (0, …, 0, 1, *, …, *)."""
        for first in reversed(range(len(self.names))):
            yield from self._with({**dict.fromkeys(self.names[:first], 0), self.names[first]: 1}, first)

    def _with(self, fixed: Mapping[str, int], first: int) -> Iterator[DarbouxPoint]:
        field, lead = self.flow.field, self.parts[first]
        roots = [root.name for root in field.radicals]
        units = [lead.num, *(part.den for part in self.parts), *(field(name).num for name in roots)]
        if not all(units := [with_values(poly, fixed) for poly in units]):
            return
        equations = [(part - lead * field(name)).num for name, part in zip(self.names, self.parts)]
        equations += [(field(root.name) ** 2 * root.bottom - root.top).num for root in field.radicals]
        equations = [with_values(poly, fixed) for poly in equations]
        if any(poly and poly.is_constant() for poly in equations):
            return
        unknowns = [name for name in (*roots, *self.names) if name not in fixed]
        try:
            if (
                unknowns and self.base.height > budgets.ROOT_DEGREE
            ):  # Factoring over it would outlast any budget.
                raise GaveUp
            for point in decompose(System(equations, unknowns, (), self.base, units), budgets.DARBOUX_POINTS):
                if loose := [name for name in reversed(unknowns) if name in point.field.free]:
                    yield from self._with({**fixed, loose[0]: 2 + len(fixed)}, first)
                else:
                    values = {name: point.field(number) for name, number in fixed.items()}
                    yield DarbouxPoint(self, Point(point.field, {**point.values, **values}), first, units)
        except GaveUp:
            self.is_searched = False


class DarbouxPoint:
    """`direction` is u, in an extension of the set's field, and `rate` is h."""

    def __init__(self, force: HomogeneousForce, direction: Point, first: int, units: Sequence[Poly]) -> None:
        self.force, self.direction, self._units = force, direction, units
        self.rate = force.parts[first].at(direction.field, direction.values)

    @cached_property
    def spectrum(self) -> Poly:
        """A polynomial over the set's field, whose roots are the eigenvalues here and at the conjugates."""
        field, base = self.direction.field, self.force.base
        rows = [
            [entry.at(field, self.direction.values) / self.rate for entry in row]
            for row in self.force.jacobian
        ]
        whole = characteristic(rows, Allowance(budgets.CHARACTERISTIC))
        poly, rest = divmod(whole, (field(SCRATCH) - (self.force.order - 1)).num)
        if field.reduce(rest):
            raise ArithmeticError("a part of the force is not homogeneous")
        for name, relation in field.minimal.items():
            if name not in base.roots:
                poly = field.reduce(relation.resultant(poly, name))
        return primitive(move(poly, base.ring), [SCRATCH])

    @property
    def guards(self) -> list[Poly]:
        """Where none vanishes, the direction is defined and is still a Darboux point, with h ≠ 0."""
        field, values = self.direction.field, [self.direction[name] for name in self.direction.values]
        radicals = [root.bottom for root in self.force.flow.field.radicals]
        polys = [*(value.den for value in values), *(self.direction(unit).num for unit in self._units)]
        polys += [field(poly).num for poly in radicals]
        return [move(poly, self.force.base.ring) for poly in norm_factors(field, polys)]
