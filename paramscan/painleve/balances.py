"""The dominant balances of one equation that is rational in its unknown, and of a polynomial system."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from math import prod

from flint import fmpq

from .. import budgets
from ..algebra.ideals.decompose import System, decompose
from ..algebra.ideals.foresight import is_affordable
from ..algebra.rings.fields import SCRATCH, Fraction
from ..algebra.rings.polynomials import Poly, collect, degree, factors
from ..algebra.rings.polytope import vertices
from ..algebra.rings.roots import roots
from ..errors import GaveUp
from ..model.derivation import Derivation, Y
from ..values import frozen
from .laurent import Balance, PolynomialForm, Slot, Term, falling


def state_of(flow: Derivation) -> tuple[str, ...]:
    return flow.variables[1 : len(flow.speeds)]


def _terms(flow: Derivation, poly: Poly, slots: Sequence[Slot], extra: Sequence[Slot] = ()) -> list[Term]:
    """The polynomial's terms, with a slot for each variable of state, the highest powers first."""
    found = []
    for powers, part in sorted(collect(poly, state_of(flow)).items(), reverse=True):
        repeated = [slot for slot, power in zip(slots, powers) for _ in range(power)]
        found.append(Term(flow.field(part), (*repeated, *extra)))
    return found


@frozen
class View:
    """One equation as u⁽ⁿ⁾ = rhs, where u is y or 1/(y − centre). Its poles are those of u."""

    flow: Derivation
    rhs: Fraction
    centre: Fraction | None = None

    @property
    def order(self) -> int:
        return len(self.flow.speeds) - 1

    @property
    def form(self) -> PolynomialForm:
        slots = [(0, order) for order in range(self.order)]
        highest = _terms(self.flow, self.rhs.den, slots, [(0, self.order)])
        return PolynomialForm(self.flow, [highest + _terms(self.flow, -self.rhs.num, slots)], self.centre)


def views(flow: Derivation) -> Iterator[View]:
    """At y = ∞, then at each pole in y of the right side. Raises GaveUp at a pole that is algebraic in x."""
    field, rhs = flow.field, flow.speeds[-1]
    yield View(flow, rhs)
    for part in (part for part in factors(rhs.den) if degree(part, Y) > 0):
        if degree(part, Y) > 1 and flow.depends_on(part, 0):
            raise GaveUp
        for centre in roots(field, field.evaluate(part, {Y: field(SCRATCH)}).num):
            yield _about(flow.over(centre.field), centre)


def _about(flow: Derivation, centre: Fraction) -> View:
    """Put y = centre + 1/u. Then y⁽ⁿ⁾ = −u⁽ⁿ⁾/u² + terms of lower order."""
    field, state = flow.field, state_of(flow)
    derivatives = [centre + field(Y) ** -1]
    for _ in state:
        chain = (derivatives[-1].derivative(name) * field(after) for name, after in zip(state, state[1:]))
        derivatives.append(sum(chain, flow.partial(derivatives[-1], 0)))
    rhs = flow.speeds[-1].at(field, dict(zip(state, derivatives)))
    return View(flow, ((derivatives[-1] - rhs) * field(Y) ** 2).tidy(), centre)


@frozen
class Polygon:
    """Newton's polygon of one equation at u = ∞: each term is a point (degree in u, number of derivatives).

    The highest derivative is at the `corner`. The `edge` holds the terms that first tie with it as the
    power p of τ falls from 0, which happens at `power`. `excess` terms dominate it already at p = 0.
    """

    form: PolynomialForm
    corner: list[Term]
    edge: list[Term]
    excess: list[Term]
    power: fmpq | None

    @classmethod
    def of(cls, form: PolynomialForm) -> Polygon:
        (terms,) = form.equations
        order, size = terms[0].derivatives, len(terms[0].slots)
        corner = [t for t in terms if (t.derivatives, len(t.slots)) == (order, size)]
        excess = [t for t in terms if (t.derivatives, len(t.slots)) > (order, size)]
        steeper = [t for t in terms if t.derivatives < order and len(t.slots) > size]
        ties = [fmpq(t.derivatives - order, len(t.slots) - size) for t in steeper]
        power = max(ties, default=None)
        return cls(form, corner, [t for t, tie in zip(steeper, ties) if tie == power], excess, power)

    def value(self, terms: Sequence[Term], leading: Fraction, power: Fraction) -> Fraction:
        """The terms' leading coefficient at u = leading·τ^power."""
        total = self.form.constants(0)
        for term in terms:
            parts = (leading * falling(power, order) for _, order in term.slots)
            total += prod(parts, start=self.form.at_pole(term.coefficient))
        return total

    @property
    def exponents(self) -> Fraction:
        """A polynomial in SCRATCH. For each root p, the corner's terms alone vanish at u = τ^p."""
        return self.value(self.corner, self.form.constants(1), self.form.constants(SCRATCH))

    @property
    def has_logarithmic_edge(self) -> bool:
        """If the corner's terms cancel at the edge's power and the others do not, only a logarithm helps."""
        if self.power is None:
            return False
        leading, power = self.form.constants(SCRATCH), self.form.constants(self.power)
        return not self.value(self.corner, leading, power) and bool(self.value(self.edge, leading, power))

    def edge_balances(self) -> list[Balance]:
        if self.power is None:
            return []
        field = self.form.constants
        total = self.value([*self.corner, *self.edge], field(SCRATCH), field(self.power))
        return [Balance(self.form, (self.power,), (root,)) for root in roots(field, total.num) if root]

    def corner_balance(self, power: int) -> Balance | None:
        """The balance with a free coefficient at a root of `exponents`, unless other terms dominate there."""
        if power >= 0 or (self.power is not None and power < self.power):
            return None
        return Balance(self.form, (fmpq(power),), (self.form.constants.with_free(["a0"])("a0"),), 1)


def system_form(flow: Derivation) -> PolynomialForm:
    slots, equations = [(place, 0) for place in range(len(flow.speeds) - 1)], []
    for place, speed in enumerate(flow.speeds[1:]):
        equations.append([Term(flow.field(speed.den), ((place, 1),)), *_terms(flow, -speed.num, slots)])
    return PolynomialForm(flow, equations)


def system_balances(form: PolynomialForm) -> Iterator[Balance]:
    """The balances at the vertices of the polytope of orders of poles.

    Let uᵢ have a pole of order gᵢ ≥ 0. No term uᵐ of equation i may outgrow uᵢ', so g·m ≤ gᵢ + 1. A leading
    coefficient may be zero, and the gᵢ of such an unknown is then a mere bound. Raising it makes more indices
    positive, so of two vertices that give one balance the higher is kept.
    """
    seen: set[tuple[object, ...]] = set()
    for orders in _pole_orders(form):
        for balance in _solved(form, [-order for order in orders]):
            pairs = list(zip(balance.powers, balance.leading))
            key = tuple((power, repr(value)) if value else None for power, value in pairs)
            if key not in seen and (whole := _with_whole_bounds(balance)) is not None:
                seen.add(key)
                yield whole


def _pole_orders(form: PolynomialForm) -> list[tuple[fmpq, ...]]:
    size = len(form.equations)
    units = [[int(row == column) for column in range(size)] for row in range(size)]
    bounds = [(0, *unit) for unit in units]
    for unit, terms in zip(units, form.equations):
        for term in terms[1:]:
            bounds.append((1, *(own - term.slots.count((j, 0)) for j, own in enumerate(unit))))
    # An unknown on which no other depends has no bound of its own.
    cap = 1 + max(int(order.ceil()) for vertex in vertices(bounds) for order in vertex)
    bounds += [(cap, *(-entry for entry in unit)) for unit in units]
    return sorted(vertices(bounds), key=lambda vertex: (sum(vertex, fmpq(0)), vertex), reverse=True)


def _solved(form: PolynomialForm, powers: Sequence[fmpq]) -> list[Balance]:
    names = [f"a{place}" for place in range(len(powers))]
    field, equations = form.constants.with_free(names), []
    for terms in form.dominant(powers):
        total = field(0)
        for term in terms:
            parts = (field(names[i]) * falling(field(powers[i]), order) for i, order in term.slots)
            total += prod(parts, start=field(form.at_pole(term.coefficient)))
        equations.append(total.num)
    growing = [field(name).num for name, power in zip(names, powers) if power < 0]
    system, found = System(equations, names, base=form.constants, avoid=[growing]), []
    if not is_affordable(system, budgets.BALANCE, budgets.BALANCE_TERMS):
        raise GaveUp
    for point in decompose(system, budgets.BALANCE):
        free = sum(name not in point.values for name in names)
        found.append(Balance(form, tuple(powers), tuple(point[name] for name in names), free))
    # A member of a larger family is no balance of its own.
    most = max((balance.free for balance in found), default=0)
    return [balance for balance in found if balance.free == most or balance.nullity(0) <= balance.free]


def _with_whole_bounds(balance: Balance) -> Balance | None:
    """With each fractional power that is a mere bound rounded, if the same terms then still lead."""
    form, pairs = balance.form, list(zip(balance.powers, balance.leading))
    if any(value and power.q != 1 for power, value in pairs):
        return balance
    powers = tuple(fmpq(power.ceil()) for power, _ in pairs)
    for terms in form.equations:
        for term in terms:
            margin = term.weight(powers) - terms[0].weight(powers)
            is_present = all(balance.leading[unknown] for unknown, _ in term.slots)
            was_dominant = term.weight(balance.powers) == terms[0].weight(balance.powers)
            if margin < 0 or (is_present and margin == 0 and not was_dominant):
                return None
    return Balance(form, powers, balance.leading, balance.free)
