"""The focus quantities of a planar field at a centre's linear part, or at a p:−q saddle.

Let L be the linear part, with eigenvalues pκ and −qκ, and Q the form of degree p + q with LQ = 0 whose first
coefficient is 1. Then H = Q + … is found degree by degree with DH = g₁Q² + g₂Q³ + …, and there is an analytic
integral exactly if every g vanishes (Poincaré and Lyapunov; Romanovski and Shafer, The Center and Cyclicity
Problems, chapter 3). If the eigenvalues are imaginary, Q is positive, and the first g that is not zero is
negative at a stable focus.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cache, cached_property
from itertools import count

from flint import fmpq, fmpq_poly

from ..algebra.rings.fields import Fraction
from ..algebra.rings.polynomials import collect, state_name
from ..budgets import Allowance
from ..model.instance import Instance


class Germ:
    """The field near an equilibrium, on one set of parameters. `offsets` name x − x₀ and y − y₀."""

    def __init__(self, instance: Instance, place: Mapping[str, Fraction], work: Allowance) -> None:
        flow = instance.derivation
        self.offsets = tuple(state_name(len(flow.variables) + j) for j in range(2))
        self.field = replace(flow.field, variables=(*flow.variables, *self.offsets))
        self.instance, self.flow, self.work = instance, flow.over(self.field), work
        self.place = {
            name: value.at(self.field, instance.point.values).tidy() for name, value in place.items()
        }
        self._series = zip(*map(self.forms, self.flow.speeds[1:]))
        self._parts: list[tuple[Fraction, ...]] = []

    def forms(self, function: Fraction) -> Iterator[Fraction]:
        """The homogeneous parts of its Taylor series, δᵈf/d! at the point, with δ = X·∂/∂x + Y·∂/∂y."""
        across, up = map(self.field, self.offsets)
        for order in count(1):
            yield function.at(self.field, self.place).tidy() if function else function
            self.work.spend(len(function.num))
            function = (self.flow.partial(function, 1) * across + self.flow.partial(function, 2) * up) / order

    def part(self, order: int) -> tuple[Fraction, ...]:
        """The terms of this degree in the two speeds."""
        while len(self._parts) <= order:
            self._parts.append(next(self._series))
        return self._parts[order]

    def along(self, vector: Sequence[Fraction], form: Fraction) -> Fraction:
        first, second = (form.derivative(name) * speed for name, speed in zip(self.offsets, vector))
        self.work.spend(len(first.num) + len(second.num))
        return first + second

    @cached_property
    def invariants(self) -> tuple[Fraction, Fraction]:
        """The Jacobian's trace and determinant."""
        if any(self.part(0)):
            raise ArithmeticError("the field does not vanish at an equilibrium")
        (a, b), (c, d) = ([speed.derivative(name) for name in self.offsets] for speed in self.part(1))
        return a + d, a * d - b * c

    def first_coefficient(self, form: Fraction) -> Fraction:
        """That of the highest power of X."""
        parts = collect(form.num, self.offsets)
        return self.field.ratio(parts[max(parts)], form.den) if parts else form


class FocusSeries:
    def __init__(self, germ: Germ, resonance: tuple[int, int]) -> None:
        self.germ, (self._p, self._q) = germ, resonance
        trace, determinant = germ.invariants
        # N = L/κ has whole eigenvalues on the forms. For p = q only κ² is in the field, and N = L²/κ².
        scale = -determinant if self._p == self._q else trace / (self._p - self._q)
        self._scaled = [(speed / scale).tidy() for speed in germ.part(1)]

    def _inverse(self, form: Fraction, order: int) -> Fraction:
        """The h for which Lh is the form less its resonant part: N⁻¹ is a polynomial in N, off its kernel."""
        germ, is_even, total = self.germ, self._p == self._q, self.germ.field(0)
        for weight in reversed(_reciprocal(self._p, self._q, order) if form else []):
            total = germ.along(self._scaled, germ.along(germ.part(1), total) if is_even else total)
            total += form * weight
        return germ.along(self._scaled, total) if is_even else (total / self._kappa).tidy()

    @cached_property
    def _kappa(self) -> Fraction:
        return self.germ.invariants[0] / (self._p - self._q)

    @cached_property
    def start(self) -> Fraction:
        """Q. Its denominator vanishes where the first coefficient cannot be made 1."""
        germ, order = self.germ, self._p + self._q
        across, up = map(germ.field, germ.offsets)
        monomials = (across ** (order - power) * up**power for power in range(order + 1))
        resonant = (form - germ.along(germ.part(1), self._inverse(form, order)) for form in monomials)
        form = next(filter(None, resonant))
        return (form / germ.first_coefficient(form)).tidy()

    def quantities(self) -> Iterator[tuple[int, Fraction]]:
        """g₁, g₂, … up to the first that is not zero, each with its degree in the state."""
        germ, lowest = self.germ, self._p + self._q
        forms = {lowest: self.start}
        for order in count(lowest + 1):
            pairs = ((germ.part(order + 1 - own), form) for own, form in forms.items() if form)
            known = sum((germ.along(part, form) for part, form in pairs if any(part)), germ.field(0))
            forms[order] = -self._inverse(known, order)
            if order % lowest == 0:
                quantity = germ.first_coefficient(known + germ.along(germ.part(1), forms[order]))
                yield order, quantity
                if quantity:
                    return


@cache
def _reciprocal(p: int, q: int, order: int) -> list[fmpq]:
    """The polynomial that is 1/n at each eigenvalue n ≠ 0 of N on the forms of this degree, and 0 at 0."""
    nodes = {(j * p - (order - j) * q) ** (1 + (p == q)) for j in range(order + 1)}
    total = fmpq_poly([0])
    for node in nodes - {0}:
        term = fmpq_poly([fmpq(1, node)])
        for other in nodes - {node}:
            term *= fmpq_poly([-other, 1]) / (node - other)
        total += term
    return list(total.coeffs())
