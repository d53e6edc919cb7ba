"""A cell: polynomial equations and inequations, with the steps that simplify it and keep its zeros."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace
from typing import Any

from ..rings.fields import Field
from ..rings.polynomials import (
    Poly,
    coefficients,
    degrees,
    factors,
    generator,
    move,
    names_of,
    pseudo_remainder,
    univariate,
    without_factor,
)

_SWOLLEN_MEMBER = 200


class Empty(Exception):
    """The cell has no point."""


class Constraint:
    """A polynomial, with what is costly to work out about it kept."""

    __slots__ = ("poly", "size", "degrees", "work", "_factors", "_leads")

    def __init__(self, poly: Poly, as_a_factor: dict[str, int] | None = None) -> None:
        """An irreducible factor comes with its degrees."""
        self.poly = poly
        self.size = len(poly)
        self.degrees = as_a_factor or degrees(poly)
        self.work = 0  # Of one step on it, once that is known.
        self._factors: list[Constraint] | None = [self] if as_a_factor else None
        self._leads: dict[str, Constraint] = {}

    @property
    def factors(self) -> list[Constraint]:
        if self._factors is None:
            parts = factors(self.poly) if self.degrees else []
            is_prime = (
                len(parts) == 1
                and len(parts[0]) == self.size
                and parts[0].total_degree() == self.poly.total_degree()
            )
            self._factors = [Constraint(part, self.degrees if is_prime else degrees(part)) for part in parts]
        return self._factors

    def lead(self, name: str) -> Constraint:
        if name not in self._leads:
            power = generator(self.poly.context(), name) ** self.degrees[name]
            self._leads[name] = Constraint(self.poly // power)
        return self._leads[name]

    def same(self, other: Constraint) -> bool:
        return self.size == other.size and self.poly == other.poly


@dataclass
class Cell:
    """The zeros of `equations` and `chain` where no `nonzero` vanishes, nor all of one `avoid` list.

    Coefficients lie in `base`. Polynomials are kept reduced, so one in the base's generators alone is a
    unit. `moduli` holds the equations that are irreducible in one variable, an algebraic constant.
    `avoid_later` holds lists that swelled. Nothing more is substituted in them: they are tested at the end.
    """

    base: Field
    constants: frozenset[str]
    relations: list[Poly]
    equations: list[Constraint] = field(default_factory=list)
    nonzero: list[Constraint] = field(default_factory=list)
    avoid: list[list[Constraint]] = field(default_factory=list)
    avoid_later: tuple[list[Constraint], ...] = ()
    chain: list[tuple[str, Poly]] = field(default_factory=list)
    moduli: dict[str, Constraint] = field(default_factory=dict)
    deferred: list[Constraint] = field(default_factory=list)
    focus: str | None = None
    eliminant_stage: tuple[int, int] | None = None
    # Of the first `counted` links of the chain, so many are `conditions` on the parameters alone.
    counted: int = 0
    conditions: int = 0

    def copy(self) -> Cell:
        return replace(
            self,
            equations=[*self.equations],
            nonzero=[*self.nonzero],
            chain=[*self.chain],
            moduli={**self.moduli},
        )

    def without_deferral(self) -> Cell:
        deferred, self.deferred = self.deferred, []
        self.require_zero(constraint.poly for constraint in deferred)
        return self

    def variables(self, constraint: Constraint) -> list[str]:
        if not self.constants:
            return [*constraint.degrees]
        return [name for name in constraint.degrees if name not in self.constants]

    def is_over_free_field(self, constraint: Constraint) -> bool:
        """Only then does FLINT's factorisation prove it irreducible."""
        return not any(root in constraint.degrees for root in self.base.roots)

    def reduced(self, poly: Poly) -> Poly:
        for relation in self.relations:
            poly = poly % relation
        return poly

    def cannot_vanish(self, factor: Constraint) -> bool:
        """Whether an irreducible polynomial is known to be non-zero on the cell."""
        names = self.variables(factor)
        if not names:
            return True
        if len(names) == 1 and names[0] in self.moduli and self.is_over_free_field(factor):
            return not factor.same(self.moduli[names[0]])
        return factor.poly in [known.poly for known in self.nonzero]

    def doubtful(self, constraint: Constraint) -> list[Constraint]:
        """The irreducible factors that may vanish."""
        return [factor for factor in constraint.factors if not self.cannot_vanish(factor)]

    def require_nonzero(self, constraint: Constraint) -> None:
        if not constraint.size:
            raise Empty
        for factor in constraint.factors:
            if factor.poly not in [known.poly for known in self.nonzero]:
                self.nonzero.append(factor)

    def require_zero(self, polys: Iterable[Poly]) -> None:
        for poly in map(self.reduced, polys):
            if not poly.is_zero():
                constraint = Constraint(poly)
                if self._is_unit(constraint):
                    raise Empty
                self.equations.append(constraint)

    def _is_unit(self, constraint: Constraint) -> bool:
        """A non-zero constant, or a polynomial in one algebraic constant of lower degree than its modulus."""
        names = self.variables(constraint)
        if len(names) != 1 or names[0] not in self.moduli:
            return not names
        return constraint.degrees[names[0]] < self.moduli[names[0]].degrees[
            names[0]
        ] and self.is_over_free_field(constraint)

    def require_some_nonzero(self, constraints: Iterable[Constraint]) -> None:
        left = [constraint for constraint in constraints if constraint.size]
        if not left:
            raise Empty
        if len(left) == 1:
            self.require_nonzero(left[0])
        elif all(self.variables(constraint) for constraint in left):
            self.avoid = [*self.avoid, left]

    def set_to_zero(self, names: list[str]) -> None:
        ring = self.equations[0].poly.context()
        zeros: dict[Any, Any] = {place: 0 for place, name in enumerate(names_of(ring)) if name in names}
        self.chain += [(name, generator(ring, name)) for name in names]
        self._rewrite(set(names), lambda poly: poly.subs(zeros), [])

    def eliminate(self, equation: Constraint, name: str) -> None:
        """Substitute for a variable that is linear in an equation, with a non-zero coefficient."""
        self.equations.remove(equation)
        poly = self._rational_pivot(equation, name)
        rest, pivot = coefficients(poly, name)
        self.chain.append((name, poly))
        if pivot.is_constant():
            rest, pivot = rest / pivot, pivot / pivot
        else:
            self.require_nonzero(Constraint(pivot))
        value = -rest

        def substitute(poly: Poly) -> Poly:
            *lower, result = coefficients(poly, name)
            if pivot.is_one():
                for part in reversed(lower):
                    result = result * value + part
                return result
            for power, part in enumerate(reversed(lower), 1):
                result = result * value + part * pivot**power
            return result

        self._rewrite({name}, substitute, [] if pivot.is_one() else self.nonzero)

    def monic(self, equation: Constraint, name: str) -> Poly:
        """The equation over its leading coefficient, if that is an algebraic number. This curbs swell."""
        lead = equation.lead(name)
        other = next(iter(lead.degrees), "")
        if len(lead.degrees) != 1 or other not in self.moduli or len(self.moduli[other].degrees) != 1:
            return equation.poly
        modulus = self.moduli[other].poly
        inverse = univariate(lead.poly, other).xgcd(univariate(modulus, other))[1]
        variable = generator(modulus.context(), other)
        return (
            equation.poly
            * sum((c * variable**j for j, c in enumerate(inverse.coeffs())), variable * 0)
            % modulus
        )

    def adopt_modulus(self, equation: Constraint, name: str) -> None:
        self.moduli[name] = equation
        order = equation.degrees[name]
        high = [e for e in self.equations if e is not equation and e.degrees.get(name, 0) >= order]
        self.equations = [e for e in self.equations if e not in high]
        self.require_zero(_remainder(e.poly, equation, name) for e in high)

    def _rational_pivot(self, equation: Constraint, name: str) -> Poly:
        """Clear an algebraic constant from a unit pivot, or repeated steps would pile up its norms."""
        names = self.variables(pivot := equation.lead(name))
        if not names and not self.is_over_free_field(pivot):
            conjugate = move(self.base.conjugates(move(pivot.poly, self.base.ring)), pivot.poly.context())
            return _primitive(self.reduced(equation.poly * conjugate), name)
        modulus = self.moduli.get(names[0]) if len(names) == 1 else None
        if modulus is None or modulus.degrees[names[0]] != 2 or pivot.degrees[names[0]] != 1:
            return equation.poly
        if not self.is_over_free_field(pivot):
            return equation.poly
        constant, slope = coefficients(pivot.poly, names[0])
        _, middle, top = coefficients(modulus.poly, names[0])
        conjugate = constant * top - slope * (middle + top * generator(top.context(), names[0]))
        poly = pseudo_remainder(equation.poly * conjugate, modulus.poly, names[0])
        return _primitive(self.reduced(poly), name)

    def _rewrite(self, names: set[str], substitute: Callable[[Poly], Poly], units: list[Constraint]) -> None:
        def image(constraint: Constraint) -> Constraint:
            untouched = names.isdisjoint(constraint.degrees)
            return constraint if untouched else Constraint(self.reduced(substitute(constraint.poly)))

        self.focus = None
        self.deferred = [constraint for constraint in map(image, self.deferred) if constraint.size]
        if not all(map(self.variables, self.deferred)):
            raise Empty
        self.moduli = {name: modulus for name, modulus in self.moduli.items() if name not in names}
        nonzero, avoid, equations = self.nonzero, self.avoid, self.equations
        self.nonzero = [known for known in nonzero if names.isdisjoint(known.degrees)]
        divisors = [unit.poly for unit in units if names.isdisjoint(unit.degrees)]
        # Equations first, and the shortest of them first: most cells are empty, and that is where it shows.
        self.equations = [e for e in equations if names.isdisjoint(e.degrees)]
        changed = (e for e in equations if not names.isdisjoint(e.degrees))
        self.require_zero(self.stripped(substitute(e.poly), divisors) for e in changed)
        self.avoid = []
        for known in nonzero:
            if not names.isdisjoint(known.degrees):
                self.require_nonzero(image(known))
        for group in avoid:
            if max(member.size for member in group) > _SWOLLEN_MEMBER:
                self.avoid_later += (group,)
            else:
                self.require_some_nonzero(map(image, group))

    def stripped(self, poly: Poly, units: list[Poly], spared: str | None = None) -> Poly:
        """Reduced by the moduli, but for that of one variable, and without the given non-zero factors."""
        poly = self.reduced(poly)
        for name, modulus in self.moduli.items():
            poly = poly if name == spared else _remainder(poly, modulus, name)
        if not poly.is_zero():
            for unit in units:
                poly = without_factor(poly, unit)
        return poly


def _remainder(poly: Poly, modulus: Constraint, name: str) -> Poly:
    return poly % modulus.poly if len(modulus.degrees) == 1 else pseudo_remainder(poly, modulus.poly, name)


def _primitive(linear: Poly, name: str) -> Poly:
    rest, pivot = coefficients(linear, name)
    return linear / rest.gcd(pivot)
