"""The paper's searches. Each is a way to choose the spaces in which p and q are sought, for σ = p/q."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import cached_property
from itertools import islice, product
from math import comb, prod

from ..algebra.rings.polynomials import (
    Monomial,
    Poly,
    by_state,
    degree,
    factorisation,
    graded,
    monomials_up_to,
)
from ..algebra.rings.primitives import state_degree
from ..model.derivation import Flow, Y, Z
from ..values import frozen

_MOST_DIVISORS = 24
# Beyond this many unknowns a special case saves nothing on the generic ansatz that contains it.
_WORTH_A_SHORTCUT = 45
_CHEAP = 300


@frozen
class Space:
    """The multiples of `factor` by combinations of `monomials`."""

    factor: Poly
    monomials: tuple[Monomial, ...]


@frozen
class Ansatz:
    """With `divisible`, N must also divide q·N_y − p·N_z."""

    strategy: str
    p: Space
    q: Space
    divisible: bool = False

    @property
    def size(self) -> int:
        return len(self.p.monomials) + len(self.q.monomials)


@frozen
class _Builder:
    flow: Flow
    order: int

    @property
    def one(self) -> Poly:
        return self.flow.field.ring.constant(1)

    @cached_property
    def excess(self) -> int:
        return excess(self.flow)

    def space(self, order: int, factor: Poly | None = None, with_z: bool = True) -> Space:
        """The multiples of a factor that have at most this degree."""
        factor = self.one if factor is None else factor
        left = order - state_degree(factor)
        return Space(
            factor, tuple(self.flow.monomials(left, (left, left, left * with_z))) if left >= 0 else ()
        )

    @cached_property
    def partial_excess(self) -> list[int]:
        """The paper's bound holds for any weights, so also for each variable on its own."""
        components = list(zip(self.flow.variables, self.flow.components))
        return [
            max(0, *(degree(c.num, name) - degree(c.den, name) - (name == own) for own, c in components if c))
            for name in self.flow.variables
        ]

    def numerators(self, order: int, factor: Poly | None = None) -> Space:
        factor = self.one if factor is None else factor
        caps = [
            order + extra - degree(factor, name)
            for name, extra in zip(self.flow.variables, self.partial_excess)
        ]
        for radical in self.flow.field.radicals:
            caps[self.flow.variables.index(radical.name)] = radical.order - 1
        total = order + self.excess - state_degree(factor)
        return Space(factor, tuple(monomials_up_to(total, self.flow.field.capped(caps))))

    def divisors(self, poly: Poly) -> list[Poly]:
        """Non-constant divisors, the whole among them."""
        parts = [(part, power) for part, power in factorisation(poly) if state_degree(part)]
        choices = islice(product(*(range(power, -1, -1) for _, power in parts)), _MOST_DIVISORS)
        return [prod((f**n for (f, _), n in zip(parts, c)), start=self.one) for c in choices if any(c)]

    def fixed(self, q: Poly) -> tuple[Space, Space]:
        return self.numerators(state_degree(q)), Space(q, ((0,) * len(self.flow.variables),))

    def q_divides_n(self) -> Iterator[tuple[Space, Space]]:
        yield self.fixed(self.flow.phi.den)

    def q_is_un(self) -> Iterator[tuple[Space, Space]]:
        for name in reversed(self.flow.variables):
            yield self.fixed(self.flow.phi.den * self.flow.field(name).num)

    def guess(self) -> Iterator[tuple[Space, Space]]:
        top = self.flow.phi.num
        supports = [set(by_state(poly)) for poly in (top, top.derivative(Z))]
        for support in filter(None, supports):
            p = Space(self.one, tuple(sorted(support, key=graded)))
            yield p, self.fixed(self.flow.phi.den)[1]
            yield from ((p, self.space(order)) for order in range(self.order + 1))
        for factor in [*self.divisors(top), *self.divisors(top.derivative(Z))]:
            yield from ((self.numerators(n, factor), self.space(n)) for n in range(self.order + 1))

    def n_factor(self) -> Iterator[tuple[Space, Space]]:
        for factor in self.divisors(self.flow.phi.den):
            yield from ((self.numerators(n), self.space(n, factor)) for n in range(self.order + 1))

    def asymm(self) -> Iterator[tuple[Space, Space]]:
        yield from ((self.numerators(n), self.space(n)) for n in range(self.order + 1))

    def asymm_1_1(self) -> Iterator[tuple[Space, Space]]:
        if all(degree(self.flow.phi.den, name) > 0 for name in (Y, Z)):
            yield from self.asymm()

    def asymm_1_2(self) -> Iterator[tuple[Space, Space]]:
        if all(degree(self.flow.phi.den, name) == 0 for name in (Y, Z)):
            yield from ((self.numerators(n), self.space(n, with_z=False)) for n in range(self.order + 1))

    def asymm_1_3(self) -> Iterator[tuple[Space, Space]]:
        if degree(self.flow.phi.den, Y) == 0:
            for factor in self.divisors(self.flow.phi.den):
                yield from ((self.numerators(n, factor), self.space(n)) for n in range(self.order + 1))


_BUILDERS: dict[str, Callable[[_Builder], Iterator[tuple[Space, Space]]]] = {
    "q-divides-n": _Builder.q_divides_n,
    "q-un": _Builder.q_is_un,
    "guess": _Builder.guess,
    "n-factor": _Builder.n_factor,
    "asymm-1.1": _Builder.asymm_1_1,
    "asymm-1.2": _Builder.asymm_1_2,
    "asymm-1.3": _Builder.asymm_1_3,
    "asymm": _Builder.asymm,
}
_ALWAYS = ("q-divides-n", "q-un", "asymm")


def excess(flow: Flow) -> int:
    """The bound on deg p − deg q. For a rational φ it is max(0, deg M − deg N − 1)."""
    return max(0, *(state_degree(c.num) - state_degree(c.den) - 1 for c in flow.components))


def plan(flow: Flow, order: int, strategy: str = "auto") -> list[Ansatz]:
    """The ansätze of one strategy, or of all, with the fewest unknowns first."""
    builder = _Builder(flow, order)
    shortcuts = _Builder(flow, min(order, 3))
    found: dict[str, Ansatz] = {}
    for name, build in _BUILDERS.items():
        optional = strategy == "auto" and name not in _ALWAYS
        for p, q in build(shortcuts if optional else builder) if strategy in ("auto", name) else ():
            ansatz = Ansatz(name, p, q, name == "asymm-1.1")
            if p.monomials and q.monomials and not (optional and ansatz.size > _WORTH_A_SHORTCUT):
                found.setdefault(repr((p, q, ansatz.divisible)), ansatz)
    ordered = sorted(found.values(), key=lambda ansatz: ansatz.size)
    # A generic ansatz contains those below it. Among the large ones, halving the size is step enough.
    sizes = [ansatz.size for ansatz in ordered if ansatz.strategy == "asymm"]
    kept = sizes[-1:]
    for size in reversed(sizes):
        kept += [size] if size <= max(kept[-1] // 2, _CHEAP) else []
    return [ansatz for ansatz in ordered if ansatz.strategy != "asymm" or ansatz.size in kept]


def generic(flow: Flow, order: int) -> Ansatz:
    builder = _Builder(flow, order)
    return Ansatz("asymm", builder.numerators(order), builder.space(order))


def numerator_size(flow: Flow, order: int) -> int:
    """A bound on the number of coefficients of p, found without listing them."""
    builder = _Builder(flow, order)
    return min(
        comb(order + builder.excess + flow.field.usable, flow.field.usable),
        prod(cap + 1 for cap in flow.field.capped([order + extra for extra in builder.partial_excess])),
    )
