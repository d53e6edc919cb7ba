"""Integrals I = A·z² + B·z + C of x″ = φ₀ + φ₁z + φ₂z², where z = x′ and φ may hold unknown functions.

The powers of z in D I = 0 give A, B and C in turn, up to functions a, b and c of t. With E = exp(−∫φ₂ dx):

    z³   A = a·E²
    z²   B = E·(b − ∫(∂A/∂t + 2A·φ₁)/E dx)
    z¹   C = c − ∫(∂B/∂t + 2A·φ₀ + B·φ₁) dx
    z⁰   ∂C/∂t + B·φ₀ = 0

In the last, each independent function of x gives one linear equation for a and b, and 1 gives c′. Those that
are left over once a and b are found are the conditions.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import field
from functools import cached_property

import sympy as sp

from ..algebra.symbolic.expressions import product, size, tidy_products
from ..algebra.symbolic.trees import atoms
from ..algebra.symbolic.unknown import (
    OpenIntegral,
    UnknownFunction,
    in_engine,
    quadrature,
    unknown_function,
    unknown_functions,
)
from ..errors import GaveUp
from ..integrals.calculus import antiderivative, exponential_of
from ..integrals.checks import Formula, guards, singular_parts
from ..integrals.independence import count_independent
from ..model.instance import Instance
from ..model.on_branch import on_branch
from ..values import frozen
from .linear import fundamental_system, linear_parts, response, symmetric_root
from .separated import Separation, Sum, added, joined, multiplied
from .solving import put_in
from .systems import DifferentialSystem, Relation, Solutions, vanishes_on

_A, _B = "_a", "_b"
# An integral of this size is worth writing with the derivatives of a and b left undone.
_LONG = 24


@frozen
class QuadraticIntegrals:
    """Verified and independent. An `auxiliary` function is any solution of its relation.

    `folded` is the first with the derivatives of its coefficients left undone, if that is far shorter, and
    `restated` is the condition in the same way.
    """

    formulas: tuple[Formula, ...] = ()
    auxiliary: Mapping[str, sp.Expr] = field(default_factory=dict)
    folded: sp.Expr | None = None
    restated: tuple[sp.Expr, ...] = ()


class Quadratic:
    """Raises GaveUp unless φ is a sum of products T(t)·X(x)·zᵏ with k ≤ 2, and φ₂ is free of t."""

    def __init__(self, instance: Instance) -> None:
        self.instance, self.algebra = instance, on_branch(instance)
        self.t, self.x, self.z = instance.family.equation.variables
        self.split = Separation(self.algebra, self.t, self.x)
        phi = self.algebra.with_own_exponents(instance.family.equation.rhs.xreplace(instance.solved))
        parts = self.algebra.polynomial(phi, self.z)
        if parts is None or len(parts) > 3 or sp.Tuple(*parts[2:]).has(self.t):
            raise GaveUp
        self.force, self.damping, self.drag = [*map(self.split, parts), {}, {}, {}][:3]
        self.a, self.b = (unknown_function(stem, 0, self.t) for stem in (_A, _B))

    @cached_property
    def coefficients(self) -> tuple[Sum, Sum, Sum]:
        """A, B, and C without c."""
        split, one = self.split, sp.S.One
        stretch = exponential_of(-antiderivative(joined(self.drag), self.x))
        top = multiplied({one: self.a}, split(stretch**2))
        twice = multiplied({one: sp.Integer(2)}, top)
        lost = split.primitive(
            multiplied(added(split.rate(top), multiplied(twice, self.damping)), split(-1 / stretch))
        )
        middle = multiplied(split(stretch), added({one: self.b}, lost))
        slope = added(split.rate(middle), multiplied(twice, self.force), multiplied(middle, self.damping))
        return top, middle, split.primitive(multiplied({one: -one}, slope))

    @cached_property
    def residual(self) -> Sum:
        """The terms free of z in D I, with 1 as the first function of x."""
        _, middle, low = self.coefficients
        return self.split.independent(added(self.split.rate(low), multiplied(middle, self.force)), [sp.S.One])

    @cached_property
    def equations(self) -> list[sp.Expr]:
        return [weight for shape, weight in self.residual.items() if shape != 1]

    @cached_property
    def nonlinear_terms(self) -> list[sp.Expr]:
        allowed: list[list[sp.Expr]] = [[sp.S.One, self.x], [sp.S.One], []]
        sums = (self.split.independent(*pair) for pair in zip((self.force, self.damping, self.drag), allowed))
        return [
            weight for terms, linear in zip(sums, allowed) for X, weight in terms.items() if X not in linear
        ]

    def has_multiplier(self, chain: Sequence[Relation]) -> bool:
        """Whether exp(−∫φ₁ dt − 2∫φ₂ dx) is one. An integral then leaves a quadrature (Jacobi)."""
        return all(vanishes_on(self.instance, weight, chain) for X, weight in self.damping.items() if X != 1)

    def system(self) -> DifferentialSystem:
        avoid = [[self.a, self.b], *filter(None, [self.nonlinear_terms])]
        return DifferentialSystem(self.instance, self.equations, avoid, (_A, _B))

    def integrals(self, found: Solutions) -> QuadraticIntegrals:
        equation, kept = self.instance.family.equation, list[sp.Expr]()
        absent = {
            link.leader.stem: sp.S.Zero
            for link in found.chain
            if link.expr == link.leader and not link.leader.order
        }
        pairs = {
            put_in(self.algebra, self._integral(*pair, found.chain), absent): pair
            for pair in self._pairs(found)
        }
        for integral in sorted(pairs, key=lambda expr: (expr.has(OpenIntegral), size(expr))):
            count = count_independent(equation, [*kept, integral], self.instance.generic_numbers)
            if count > len(kept) and self._is_conserved(integral, found.chain):
                kept.append(integral)
        if not kept:
            return self._with_auxiliary(found)
        folded, restated = self._folded(found, *pairs[kept[0]]) if len(kept) == 1 else (None, ())
        is_long = size(kept[0]) > _LONG
        return QuadraticIntegrals(tuple(map(self._formula, kept)), {}, folded if is_long else None, restated)

    def _formula(self, integral: sp.Expr) -> Formula:
        return Formula(integral, guards(self.instance, singular_parts(integral)))

    def _is_conserved(self, integral: sp.Expr, chain: Sequence[Relation]) -> bool:
        rate = self.instance.family.equation.total_derivative(integral)
        own = self.algebra.with_own_exponents(rate.xreplace(self.instance.solved))
        return vanishes_on(self.instance, own, chain)

    def _equation_for(self, found: Solutions, stem: str) -> tuple[list[sp.Expr], sp.Expr]:
        """The weights of its lower derivatives, and its source."""
        leader = next(leader for leader in found.linear if leader.stem == stem)
        parts = linear_parts(self.algebra, found.linear[leader], [*map(leader.of_order, range(leader.order))])
        assert parts is not None
        return parts[:-1], parts[-1]

    def _pairs(self, found: Solutions) -> Iterator[tuple[sp.Expr, sp.Expr]]:
        """The solutions (a, b) that can be written."""
        algebra, (of_b, source) = self.algebra, self._equation_for(found, _B)
        yield from ((sp.S.Zero, b) for b in fundamental_system(algebra, of_b))
        for a in fundamental_system(algebra, self._equation_for(found, _A)[0]):
            if (b := response(algebra, of_b, put_in(algebra, source, {_A: a}))) is not None:
                yield a, b

    def _integral(self, a: sp.Expr, b: sp.Expr, chain: Sequence[Relation]) -> sp.Expr:
        algebra, scale = self.algebra, sp.S.Half if a == 1 else sp.S.One
        laws = {_A: a * scale, _B: b * scale}
        drift = algebra.normal(-put_in(algebra, self.residual[sp.S.One], laws))
        clock = 0 if vanishes_on(self.instance, drift, chain) else antiderivative(drift, self.t)
        whole = put_in(algebra, self._template, laws) + clock
        factor = product(*(f for f in sp.Mul.make_args(a if a != 0 else b) if isinstance(f, sp.exp)))
        forms = (
            product(weight, algebra.collected(whole / weight, [self.x, self.z]))
            for weight in (factor, sp.S.One)
        )
        shortest = min(map(tidy_products, forms), key=size)
        return shortest.as_independent(self.t, self.x, self.z, as_Add=False)[1]

    @cached_property
    def _template(self) -> sp.Expr:
        top, middle, low = map(joined, self.coefficients)
        return top * self.z**2 + middle * self.z + low

    def _folded(self, found: Solutions, a: sp.Expr, b: sp.Expr) -> tuple[sp.Expr | None, tuple[sp.Expr, ...]]:
        """If one equation gives a, and another b outright, the last is the condition as papers have it."""
        algebra, t = self.algebra, self.t
        if not a.has(UnknownFunction) or len(found.conditions) != 1:
            return None, ()
        lines = (
            linear_parts(algebra, e, [self.b])
            for e in self.equations
            if not e.has(*map(self.b.of_order, (1, 2)))
        )
        outright = [algebra.shortest(-line[1] / line[0]) for line in lines if line and line[0] != 0]
        if b != 0 and not outright:
            return None, ()

        def held(expr: sp.Expr, stem: str, value: sp.Expr) -> sp.Expr:
            number, rest = value.as_coeff_Mul()
            parts = (part for part in atoms(expr, UnknownFunction) if part.stem == stem)
            return expr.xreplace(
                {p: number * sp.Derivative(rest, (t, p.order)) if value else value for p in parts}
            )

        def undone(expr: sp.Expr) -> sp.Expr:
            inner = held(min(outright, key=size), _A, a) if b != 0 else b
            return held(held(expr, _B, inner), _A, a)

        vanishing = {_B: b} if b == 0 else {}
        template, drift = (put_in(algebra, e, vanishing) for e in (self._template, -self.residual[sp.S.One]))
        clock = antiderivative(algebra.normal(drift), t)
        clock = quadrature(undone(algebra.normal(drift)), t) if clock.has(OpenIntegral) else undone(clock)
        plain = algebra.collected(template, [self.x, self.z])
        folded = undone(plain) + clock
        left = [e for e in self.equations if not algebra.is_zero(put_in(algebra, e, {_A: a, _B: b}))]
        left = [
            algebra.normal(put_in(algebra, e, vanishing)).as_independent(t, as_Add=False)[1] for e in left
        ]
        is_better = len(left) == 1 and size(left[0]) + size(a) < size(found.conditions[0])
        is_shorter = size(plain) + size(a) < size(self._integral(a, b, found.chain))
        is_proved = is_shorter and self._is_conserved(in_engine(folded), found.chain)
        return folded if is_proved else None, (undone(left[0]).as_coeff_Mul()[1],) if is_better else ()

    def _with_auxiliary(self, found: Solutions) -> QuadraticIntegrals:
        """Where a cannot be written. Mostly a = μρ², with ρ″ + Qρ = 1/ρ³ (Ermakov, Lewis)."""
        algebra, dynamics = self.algebra, self.instance.family.equation
        (weights, _), (of_b, source) = (self._equation_for(found, stem) for stem in (_A, _B))
        if len(weights) < 2 or (of_b and not algebra.is_zero(source)):
            return QuadraticIntegrals()
        taken = [sp.Symbol(function.stem) for function in unknown_functions(dynamics.rhs)]
        rho = unknown_function(dynamics.unused_symbol("rho", "xi", "eta", also=taken).name, 0, self.t)
        leader, a = rho.of_order(len(weights)), rho
        value = sp.Add(*(weight * rho.of_order(order) for order, weight in enumerate(weights)))
        if len(weights) == 3 and (root := symmetric_root(algebra, weights)):
            leader, a, value = rho.of_order(2), root[0] * rho**2, rho**-3 - root[1] * rho
        integral = self._integral(a, put_in(algebra, source, {_A: a}), found.chain)
        integral = min(self._ways(integral.xreplace({leader: value}), a, rho), key=size)
        if not self._is_conserved(integral, [*found.chain, Relation(leader, leader - value)]):
            return QuadraticIntegrals()
        return QuadraticIntegrals((self._formula(integral),), {rho.stem: leader - value})

    def _ways(self, integral: sp.Expr, a: sp.Expr, rho: UnknownFunction) -> Iterator[sp.Expr]:
        """Collected, and with the square in z completed."""
        algebra, state = self.algebra, [self.x, self.z]
        yield algebra.collected(integral, state)
        low, middle, top = algebra.polynomial(integral, self.z) or [integral, sp.S.Zero, a]
        line = algebra.collected(rho * (self.z + middle / (2 * top)), state)
        rest = algebra.collected(low - middle**2 / (4 * top), state)
        yield tidy_products(algebra.normal(top / rho**2) * line**2 + rest)
