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

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cache, cached_property, lru_cache
from operator import add
from typing import Literal, TypeAlias

from flint import fmpz_mat, nmod_mat

from ..algebra.rings.polynomials import (
    Monomial,
    Poly,
    Ring,
    by_state,
    common_multiple,
    degree,
    degrees,
    distinct,
    generator,
    graded,
    move,
    ring_of,
    state_monomial,
)
from ..algebra.rings.polytope import lattice_points
from ..budgets import Shortfall
from ..model.derivation import Derivation, Flow
from ..values import frozen
from .pruning import surviving

Kind: TypeAlias = Literal["sigma", "darboux", "multiplier"]


@frozen
class Chart:
    """The monomials of q, whose last has coefficient 1, and of K. A `shaped` chart is one of `shapes`."""

    kind: Kind
    q: tuple[Monomial, ...]
    cofactor: tuple[Monomial, ...]
    shaped: bool = False

    @property
    def degree(self) -> int:
        return sum(self.q[-1])

    @property
    def promise(self) -> Shortfall:
        """What is left undone if the chart is not solved whole."""
        return Shortfall("own terms" if self.shaped else self.kind, self.degree)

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
            terms = (generator(ring, n) * state_monomial(ring, m) for n, m in zip(names, monomials))
            return sum(terms, ring.constant(0))

        q = combination(self.q_names, self.q) + state_monomial(ring, self.q[-1])
        return q, combination(self.cofactor_names, self.cofactor)


@frozen
class CofactorForm:
    flow: Derivation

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
        """What each term of L·D does to the exponents of a monomial, which holds no jet's last variable."""
        tops = [jet[-1] for jet in self.flow.field.jets]
        return [
            tuple(power - (j == axis) for j, power in enumerate(powers))
            for axis, speed in enumerate(self.speeds)
            for powers in (by_state(speed) if self.flow.variables[axis] not in tops else ())
        ]

    @cached_property
    def _scalings(self) -> list[list[int]]:
        """A basis of the weights for which L and D are homogeneous."""
        groups = [self._shifts, list(by_state(self.multiplier))]
        groups += [
            [*by_state(generator(r.top.context(), r.name) ** r.order - r.top)]
            for r in self.flow.field.radicals
        ]
        rows = [[a - b for a, b in zip(powers, group[0])] for group in groups for powers in group]
        kernel, size = fmpz_mat(rows).nullspace()
        return [[int(kernel[j, column]) for j in range(len(self.flow.variables))] for column in range(size)]

    @cached_property
    def translations(self) -> list[bool]:
        """For each variable, whether D is free of it."""
        return [
            all(degree(speed, name) <= 0 for speed in [*self.speeds, self.multiplier])
            for name in self.flow.variables
        ]

    @cached_property
    def cofactor_monomials(self) -> tuple[Monomial, ...]:
        """K is free of x where D is, because the polytope then lies at or below degree 0 in x."""
        field = self.flow.field
        points = [powers for powers in lattice_points(self._shifts) if field.capped(powers) == [*powers]]
        reduced = field.without_powers([state_monomial(field.ring, powers) for powers in points])
        return tuple(sorted({powers for poly in reduced for powers in by_state(poly)}, key=graded))

    def weight(self, powers: Monomial) -> list[int]:
        return [sum(w * power for w, power in zip(scaling, powers)) for scaling in self._scalings]

    def charts(self, kind: Kind, order: int, only_x: bool = False) -> list[Chart]:
        """One chart for each leading monomial of q of exactly this degree."""
        flow = self.flow
        caps = [1 if absent else order for absent in self.translations[: len(flow.speeds)]]
        monomials = flow.monomials(
            order, [caps[0], *[0] * (len(caps) - 1)] if only_x else [max(c, 1) for c in caps]
        )
        cofactor = self.cofactor_monomials
        if only_x:
            cofactor = tuple(
                m
                for m in cofactor
                if not any(flow.depends_on(state_monomial(flow.field.ring, m), axis) for axis in (1, 2))
            )
        weights = {powers: self.weight(powers) for powers in monomials}
        return [
            Chart(kind, tuple(m for m in monomials[: place + 1] if weights[m] == weights[lead]), cofactor)
            for place, lead in enumerate(monomials)
            if sum(lead) == order
        ]

    def system_charts(self, order: int) -> list[Chart]:
        """If D is free of t, a Darboux polynomial t·q₁ + q₀ has a Darboux polynomial q₁, and exp(q₀/q₁) is an
        exponential factor, which `integrals.darboux_theory` seeks. So a chart needs t only for q₁ = 1, K = 0.
        """
        charts = self.charts("darboux", order)
        if not self.flow.is_autonomous:
            return charts
        time = (1, *[0] * (len(self.flow.variables) - 1))
        steady = [replace(c, q=tuple(m for m in c.q if not m[0])) for c in charts if not c.q[-1][0]]
        return steady + [
            Chart("darboux", (time, *c.q), ()) for c in steady if self.weight(time) == self.weight(c.q[-1])
        ]

    def pruned(self, chart: Chart) -> Chart | None:
        """The chart without the unknowns that plainly vanish. None if it plainly has no solution."""
        if chart.kind != "darboux" or self.flow.field.radicals:
            return chart
        left = surviving(chart.q, chart.cofactor, self._image)
        return left and replace(chart, q=left[0], cofactor=left[1])

    @cached_property
    def _image(self) -> Callable[[Monomial], dict[Monomial, bool]]:
        """The monomials of L·D of a monomial, and whether the coefficient of each is a number."""
        terms = [by_state(speed) for speed in self.speeds]

        @cache
        def image(powers: Monomial) -> dict[Monomial, bool]:
            sums: dict[Monomial, Poly] = {}
            for axis, power in enumerate(powers):
                lowered = (*powers[:axis], power - 1, *powers[axis + 1 :])
                for monomial, part in terms[axis].items() if power else ():
                    product = tuple(map(add, lowered, monomial))
                    sums[product] = part * power + sums.get(product, 0)
            return {monomial: part.is_constant() for monomial, part in sums.items() if part}

        return image

    @cached_property
    def reflections(self) -> list[tuple[list[int], int]]:
        """A basis of the changes of sign that turn L·D into ±L·D: which variables change, and if D does."""
        if self.flow.field.radicals:
            return []
        kernel, size = nmod_mat([[*shift, 1] for shift in self._shifts], 2).nullspace()
        *signs, reverses = ([int(kernel[row, j]) for j in range(size)] for row in range(kernel.nrows()))
        return list(zip(map(list, zip(*signs)), reverses))

    def simpler_charts(self, chart: Chart, with_itself: bool) -> list[Chart]:
        """Parts of a Darboux chart whose systems are linear in q, or nearly so.

        In one, q/B has a constant cofactor for a product B of poles and exponentials. In the other, which is
        for a planar field, the cofactor is the divergence, so that 1/q is an integrating factor. A chart that
        is already of the first kind counts only `with_itself`.
        """
        flow = self.flow
        rates = [flow.total(flow.field(pole)) / pole * self.multiplier for pole in flow.poles]
        polys = [self.multiplier, *(rate.num for rate in rates if flow.field(rate.den).is_constant())]
        support = {powers for poly in flow.field.without_powers(polys) for powers in by_state(poly)}
        narrow = tuple(powers for powers in chart.cofactor if powers in support)
        found = (
            [replace(chart, cofactor=narrow, shaped=True)] if with_itself or narrow != chart.cofactor else []
        )
        is_planar = len(flow.speeds) <= 3
        if is_planar and chart.cofactor:
            found.append(Chart("multiplier", chart.q, (), True))
        return found

    def point_charts(self) -> list[Chart]:
        """Charts for the generators exp(kx)·(η − zξ), with ξ(x) at most quadratic and η linear in y."""
        monomials = [m for m in self.flow.monomials(3, (2, 1, 1)) if m[1] + m[2] < 2 and not any(m[3:])]
        cofactor = tuple(sorted(by_state(self.multiplier), key=graded))
        return [Chart("sigma", tuple(monomials[: place + 1]), cofactor) for place in range(len(monomials))]

    def equations(self, chart: Chart) -> tuple[list[Poly], list[list[Poly]]]:
        """The chart's equations, and lists that must not all vanish lest q repeat a lower degree."""
        residual, avoid = self._residual(chart)
        return list(by_state(residual).values()), avoid

    def leading_equations(self, chart: Chart) -> list[Poly]:
        """Those of the top total degree. They hold only the leading forms of q, K and D."""
        parts = by_state(self._residual(chart)[0])
        top = max(map(sum, parts), default=0)
        return [part for powers, part in parts.items() if sum(powers) == top]

    def _residual(self, chart: Chart) -> tuple[Poly, list[list[Poly]]]:
        ring = ring_of([*self.flow.variables, *chart.unknowns, *self.flow.field.ring.names()])
        q, cofactor = chart.polynomials(ring)
        speeds = [move(speed, ring) for speed in self.speeds]

        def shifted(poly: Poly) -> Poly:
            return sum(
                (s * poly.derivative(name) for s, name in zip(speeds, self.flow.variables)), -cofactor * poly
            )

        residual = shifted(q)
        if chart.kind == "multiplier":
            divergence = self.flow.divergence * self.multiplier
            residual = residual * move(divergence.den, ring) - move(divergence.num, ring) * q
        if chart.kind == "sigma":
            scale, damping, stiffness = (move(poly, ring) for poly in self._variational)
            residual = scale * shifted(residual) - damping * residual - stiffness * q
        avoid = [list(by_state(q % move(f, ring)).values()) for f in self._fixed_factors]
        (residual,) = self.flow.field.without_powers([residual])
        return residual, [] if chart.shaped else avoid

    @cached_property
    def _variational(self) -> tuple[Poly, Poly, Poly]:
        """With u = L·Dq − Kq, the equation for ν is (L·D − K)u − (DL + Lφ_z)u − L²φ_y q = 0."""
        flow = self.flow
        assert isinstance(flow, Flow)
        multiplier = flow.field(self.multiplier)
        damping = flow.total(multiplier) + multiplier * flow.phi_z
        stiffness = multiplier**2 * flow.phi_y
        scale = common_multiple([damping.den, stiffness.den])
        return scale, (damping * scale).num, (stiffness * scale).num

    @cached_property
    def _fixed_factors(self) -> list[Poly]:
        """Factors without parameters that K can always absorb, because L·Df/f is a polynomial."""
        flow = self.flow
        polys = distinct([*flow.poles, *(flow.field(name).num for name in self.flow.variables)])
        derivatives = (
            (f, sum((s * f.derivative(n) for s, n in zip(self.speeds, self.flow.variables)), f * 0))
            for f in polys
        )
        return [
            f
            for f, derivative in derivatives
            if set(self.flow.variables) >= set(degrees(f)) and (derivative % f).is_zero()
        ]


def narrowed(chart: Chart, present: set[str]) -> Chart:
    """The chart on only those monomials whose coefficients are named."""
    q = [m for m, name in zip(chart.q, chart.q_names) if name in present]
    cofactor = [m for m, name in zip(chart.cofactor, chart.cofactor_names) if name in present]
    return replace(chart, q=(*sorted(q, key=graded), chart.q[-1]), cofactor=tuple(cofactor))


@lru_cache(maxsize=32)
def cofactor_form(flow: Derivation) -> CofactorForm:
    """Every chart of a flow needs the same few things worked out."""
    return CofactorForm(flow)
