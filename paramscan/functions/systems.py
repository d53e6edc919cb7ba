"""Differential conditions as SymPy expressions: their split into sets, and exact checks on such a set."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence

import sympy as sp

from .. import budgets
from ..algebra.ideals.differential import DifferentialRing, Link, chains, remainder
from ..algebra.rings.polynomials import (
    Poly,
    coefficients,
    collect,
    degree,
    degrees,
    distinct,
    pseudo_remainder,
)
from ..algebra.rings.primitives import state_factors
from ..algebra.symbolic.expressions import derivative, expanded
from ..algebra.symbolic.identities import Image
from ..algebra.symbolic.trees import atoms
from ..algebra.symbolic.unknown import UnknownFunction
from ..budgets import Allowance
from ..model.instance import Instance
from ..model.on_branch import on_branch
from ..values import frozen


@frozen
class Relation:
    """expr = 0, read as an equation for the derivative `leader`."""

    leader: UnknownFunction
    expr: sp.Expr


@frozen
class Solutions:
    """On one set of functions. The `chain` describes it, and the `conditions` are enough for what is claimed.

    `linear` gives, for each coefficient that is sought, its leader in terms of lower derivatives.
    """

    chain: tuple[Relation, ...]
    conditions: tuple[sp.Expr, ...]
    linear: Mapping[UnknownFunction, sp.Expr]


class DifferentialSystem:
    """Equations in functions of the time. They are linear in those that are `sought`, the highest last."""

    def __init__(
        self,
        instance: Instance,
        equations: Sequence[sp.Expr],
        avoid: Sequence[Sequence[sp.Expr]] = (),
        sought: Sequence[str] = (),
    ) -> None:
        exprs = [*equations, *(expr for group in avoid for expr in group)]
        family, values = instance.family.in_time(exprs, budgets.FUNCTION_DERIVATIVES)
        timed = Instance(family, instance.point)
        flow, self._algebra = timed.derivation, on_branch(instance)
        values = [value.at(flow.field, timed.complex_point.values) for value in values]
        polys = iter(value.num for value in values)
        self._equations = [next(polys) for _ in equations]
        self._avoid = [[next(polys) for _ in group] for group in avoid]
        self._avoid += [[pole] for pole in state_factors(value.den for value in values)]
        self._write = timed.writer(flow.field)
        stems = (self._write.images[jet[0]].stem for jet in flow.field.jets)
        blocks = [1 + sought.index(stem) if stem in sought else 0 for stem in stems]
        self.ring = DifferentialRing(
            flow.field, lambda function: flow.partial(function, 0), blocks, Allowance(budgets.FUNCTION_WORK)
        )

    def sets(self) -> Iterator[Solutions]:
        """Raises GaveUp when the work runs out."""
        ring = self.ring
        for chain in chains(ring, [*map(ring.normal, self._equations)], self._avoid):
            own = sorted((link for link in chain.values() if not link.block), key=lambda link: link.jet)
            own = [self._simplest(link, own) for link in own]
            sought = {jet: self._shortest(link, own) for jet, link in chain.items() if link.block}
            polys = distinct([*(link.poly for link in own), *self._lost_conditions(own, sought)])
            yield Solutions(
                tuple(Relation(self._write.images[link.leader], self._written(link.poly)) for link in own),
                tuple(map(self._written, polys)),
                {self._write.images[link.leader]: self._solved(link) for link in sought.values()},
            )

    def _simplest(self, link: Link, chain: Sequence[Link]) -> Link:
        """A condition is reduced only by the links that never divide by a function."""
        safe = [
            other
            for other in chain
            if other is not link and not any(map(self.ring.leader, other.multipliers))
        ]
        return self._shortest(link, safe)

    def _shortest(self, link: Link, others: Sequence[Link]) -> Link:
        """Reduced by the others, if that shortens it."""
        ring = self.ring
        parts = ring.essential_factors(remainder(ring, link.poly, {other.jet: other for other in others}))
        is_alike = (
            bool(parts)
            and ring.rank(parts[-1])[:2] == ring.rank(link.poly)[:2]
            and (link.block or not parts[1:])
        )
        return Link(ring, parts[-1]) if is_alike and len(parts[-1]) < len(link.poly) else link

    def _lost_conditions(self, own: Sequence[Link], sought: Mapping[int, Link]) -> Iterator[Poly]:
        """Where an initial or a separant vanishes, a chain may no longer imply the equations themselves."""
        ring, chain = self.ring, {link.jet: link for link in own}
        poles = [part for link in sought.values() for part in ring.essential_factors(link.multipliers[0])]
        if all(part in poles for link in own for m in link.multipliers for part in ring.essential_factors(m)):
            return
        names = [name for name, (block, _, _) in ring.ranks.items() if block]
        for equation in self._equations:
            for poly in collect(remainder(ring, equation, sought), names).values():
                vanishing = [
                    part for part in ring.essential_factors(poly) if not remainder(ring, part, chain)
                ]
                if not any(link.poly in vanishing for link in own):
                    yield from vanishing[:1]

    def _written(self, poly: Poly) -> sp.Expr:
        """In real form, with the highest derivative's term positive."""
        ring, write = self.ring, self._write
        terms = collect(poly, sorted(ring.ranks, key=ring.ranks.__getitem__, reverse=True))
        value, images = self._algebra.fraction(write(ring.field.ratio(poly, terms[max(terms)])))
        number, expr = expanded(value.num, images).as_content_primitive()
        return -expr if value.den.leading_coefficient() * number < 0 else expr

    def _solved(self, link: Link) -> sp.Expr:
        rest, lead = coefficients(link.poly, link.leader)
        names = [name for name, (block, _, _) in self.ring.ranks.items() if block]
        return sp.Add(
            *(
                self._write(self.ring.field.ratio(-part, lead)) * self._write.images[names[powers.index(1)]]
                for powers, part in collect(rest, names).items()
            )
        )


def vanishes_on(instance: Instance, expr: sp.Expr, chain: Sequence[Relation]) -> bool:
    """Whether the expression is proved to vanish, modulo the relations and their derivatives.

    This shares nothing with the search: it differentiates the relations anew, and divides by them.
    """
    if not chain or expr.has(sp.zoo, sp.nan):
        return instance.vanishes(expr)
    t, relations = instance.family.dynamics.independent, {link.leader: link.expr for link in chain}
    pending = sorted(atoms(sp.Tuple(expr, *relations.values()), UnknownFunction), key=sp.default_sort_key)
    for function in pending:
        if function.args[0] == t and function not in relations:
            if any(
                link.leader.stem == function.stem and link.leader.order < function.order for link in chain
            ):
                leader = next(link.leader for link in chain if link.leader.stem == function.stem)
                for order in range(leader.order, function.order):
                    higher = derivative(relations[leader.of_order(order)], t)
                    relations[leader.of_order(order + 1)] = higher
                    pending += atoms(higher, UnknownFunction) - {*pending}
    try:
        image = Image([expr, *relations, *relations.values()], instance.point.field, instance.values)
    except ZeroDivisionError:
        return False
    value, *rest = image.values
    divisors = [(next(iter(degrees(own.num))), poly.num) for own, poly in zip(rest, rest[len(relations) :])]

    def reduced(poly: Poly) -> Poly:
        poly = image.reduced(poly)
        while due := [(name, by) for name, by in divisors if poly and degree(poly, name) >= degree(by, name)]:
            poly = image.reduced(pseudo_remainder(poly, due[-1][1], due[-1][0]))
        return poly

    return not reduced(value.num) and bool(reduced(value.den))
