"""The algebraic system for σ in cofactor form, split into charts.

Let L be the denominator of D. Wherever σ has a pole that L does not account for, its leading term is
that of −Df/f for the factor f, so every rational σ is

    σ = K/L − Dq/q,    that is,    ν = q · exp(−∫K/L),

where q divides σ's denominator. Comparing weighted degrees in D σ = σ² + φ_z σ − φ_y puts K in the
Newton polytope of L·D; the paper's bound on deg p is the case of equal weights. The system is linear in q
and has no unknowns for p. Darboux polynomials, L·Dq = Kq, share the ansatz.

K takes finitely many values, so the equation's translations and scalings fix it and act linearly on the
q that go with it. We may take q homogeneous, and at most linear in a variable that D does not contain.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Literal, TypeAlias

from flint import fmpz_mat

from ..algebra.fields import STATE
from ..algebra.polynomials import (
    Monomial,
    Poly,
    Ring,
    collect,
    common_multiple,
    degree,
    degrees,
    distinct,
    generator,
    graded,
    monomial,
    monomials_up_to,
    move,
    ring_of,
)
from ..algebra.polytope import lattice_points
from ..equation.flow import Flow

Kind: TypeAlias = Literal["sigma", "darboux"]


@dataclass(frozen=True)
class Chart:
    """The monomials of q, whose last has coefficient 1, and of K."""

    kind: Kind
    q: tuple[Monomial, ...]
    cofactor: tuple[Monomial, ...]

    @property
    def degree(self) -> int:
        return sum(self.q[-1])

    @property
    def q_names(self) -> list[str]:
        return [f"q{j}" for j in range(len(self.q) - 1)]

    @property
    def cofactor_names(self) -> list[str]:
        return [f"c{j}" for j in range(len(self.cofactor))]

    @property
    def unknowns(self) -> list[str]:
        return [*self.cofactor_names, *self.q_names]

    def polynomials(self, ring: Ring) -> tuple[Poly, Poly]:
        """q and K with their unknown coefficients."""

        def combination(names: Sequence[str], monomials: Sequence[Monomial]) -> Poly:
            terms = (generator(ring, n) * monomial(ring, STATE, m) for n, m in zip(names, monomials))
            return sum(terms, ring.constant(0))

        q = combination(self.q_names, self.q) + monomial(ring, STATE, self.q[-1])
        return q, combination(self.cofactor_names, self.cofactor)


@dataclass(frozen=True)
class CofactorForm:
    flow: Flow

    @cached_property
    def multiplier(self) -> Poly:
        """L, with the constants that make L·D polynomial."""
        return common_multiple(component.den for component in self.flow.components)

    @cached_property
    def speeds(self) -> list[Poly]:
        """The components of L·D."""
        return [(component * self.multiplier).num for component in self.flow.components]

    @cached_property
    def _shifts(self) -> list[Monomial]:
        """What each term of L·D does to the exponents of a monomial."""
        return [
            tuple(power - (j == axis) for j, power in enumerate(powers))
            for axis, speed in enumerate(self.speeds)
            for powers in collect(speed, STATE)
        ]

    @cached_property
    def _scalings(self) -> list[list[int]]:
        """A basis of the weights for which L and D are homogeneous."""
        groups = (self._shifts, list(collect(self.multiplier, STATE)))
        rows = [[a - b for a, b in zip(powers, group[0])] for group in groups for powers in group]
        kernel, size = fmpz_mat(rows).nullspace()
        return [[int(kernel[j, column]) for j in range(len(STATE))] for column in range(size)]

    @cached_property
    def translations(self) -> list[bool]:
        """For each variable, whether D is free of it."""
        return [all(degree(speed, name) <= 0 for speed in [*self.speeds, self.multiplier]) for name in STATE]

    def charts(self, kind: Kind, order: int, only_x: bool = False) -> list[Chart]:
        """One chart for each leading monomial of q of exactly this degree."""
        caps = [1 if absent else order for absent in self.translations]
        monomials = monomials_up_to(order, [caps[0], 0, 0] if only_x else caps)
        # K is also free of x where D is, because the polytope then lies at or below degree 0 in x.
        cofactor = tuple(m for m in lattice_points(self._shifts) if not (only_x and any(m[1:])))

        def weight(powers: Monomial) -> list[int]:
            return [sum(w * power for w, power in zip(scaling, powers)) for scaling in self._scalings]

        return [
            Chart(kind, tuple(m for m in monomials[: place + 1] if weight(m) == weight(lead)), cofactor)
            for place, lead in enumerate(monomials)
            if sum(lead) == order
        ]

    def point_charts(self) -> list[Chart]:
        """Charts for the generators exp(kx)·(η − zξ), with ξ(x) at most quadratic and η linear in y."""
        monomials = [m for m in monomials_up_to(3, (2, 1, 1)) if m[1] + m[2] < 2]
        cofactor = tuple(sorted(collect(self.multiplier, STATE), key=graded))
        return [Chart("sigma", tuple(monomials[: place + 1]), cofactor) for place in range(len(monomials))]

    def equations(self, chart: Chart) -> tuple[list[Poly], list[list[Poly]]]:
        """The chart's equations, and lists that must not all vanish lest q repeat a lower degree."""
        ring = ring_of([*STATE, *chart.unknowns, *self.flow.field.ring.names()])
        q, cofactor = chart.polynomials(ring)
        speeds = [move(speed, ring) for speed in self.speeds]

        def shifted(poly: Poly) -> Poly:
            return sum((s * poly.derivative(name) for s, name in zip(speeds, STATE)), -cofactor * poly)

        residual = shifted(q)
        if chart.kind == "sigma":
            scale, damping, stiffness = (move(poly, ring) for poly in self._variational)
            residual = scale * shifted(residual) - damping * residual - stiffness * q
        avoid = [list(collect(q % move(f, ring), STATE).values()) for f in self._fixed_factors]
        return list(collect(residual, STATE).values()), avoid

    @cached_property
    def _variational(self) -> tuple[Poly, Poly, Poly]:
        """With u = L·Dq − Kq, the equation for ν is (L·D − K)u − (DL + Lφ_z)u − L²φ_y q = 0."""
        flow = self.flow
        multiplier = flow.field(self.multiplier)
        damping = flow.total(multiplier) + multiplier * flow.phi_z
        stiffness = multiplier**2 * flow.phi_y
        scale = common_multiple([damping.den, stiffness.den])
        return scale, (damping * scale).num, (stiffness * scale).num

    @cached_property
    def _fixed_factors(self) -> list[Poly]:
        """Factors without parameters that K can always absorb, because L·Df/f is a polynomial."""
        flow = self.flow
        polys = distinct([*flow.poles, *(flow.field(name).num for name in STATE)])
        derivatives = (
            (f, sum((s * f.derivative(n) for s, n in zip(self.speeds, STATE)), f * 0)) for f in polys
        )
        return [
            f for f, derivative in derivatives if set(STATE) >= set(degrees(f)) and (derivative % f).is_zero()
        ]


def narrowed(chart: Chart, present: set[str]) -> Chart:
    """The chart on only those monomials whose coefficients are named."""
    q = [m for m, name in zip(chart.q, chart.q_names) if name in present]
    cofactor = [m for m, name in zip(chart.cofactor, chart.cofactor_names) if name in present]
    return Chart(chart.kind, (*sorted(q, key=graded), chart.q[-1]), tuple(cofactor))
