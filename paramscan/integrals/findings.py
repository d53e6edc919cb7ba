"""What the searches find on one set of parameters, and the integrals that are made of it."""

from __future__ import annotations

from dataclasses import dataclass, field

import sympy as sp

from ..algebra.rings.fields import Field, Fraction
from ..algebra.rings.polynomials import Poly, distinct
from ..algebra.rings.primitives import state_degree
from ..ansatz.cofactor import Chart
from ..values import frozen
from .checks import Formula, Guard
from .standing import Standing

# An equation has at most two σ, or else a continuous family of them. Three stand for the family.
MOST_SIGMAS = 3


@frozen
class Sigma:
    """`is_point` says whether its symmetry is a point symmetry. It is None until a scan has asked."""

    value: Fraction
    formula: Formula
    strategy: str
    is_point: bool | None = None

    @property
    def degree(self) -> int:
        return state_degree(self.value.den)


@frozen
class Findings:
    """`productive` holds the charts that gave a σ or a Darboux polynomial that no earlier one gave.

    `conjugates` are Darboux polynomials with algebraic coefficients, whose norms are among `darboux`.
    `guesses` are integrals that are not yet verified. `unwritten` is the field of a σ that square roots
    cannot express: the set must be given an auxiliary root, or the σ be reported as lost. `polynomial` are
    independent integrals that are polynomial in the momenta, as they will be shown.
    """

    sigmas: list[Sigma] = field(default_factory=list)
    darboux: list[Poly] = field(default_factory=list)
    productive: list[Chart] = field(default_factory=list)
    conjugates: list[Fraction] = field(default_factory=list)
    guesses: list[sp.Expr] = field(default_factory=list)
    unwritten: Field | None = None
    polynomial: list[Formula] = field(default_factory=list)

    def __add__(self, other: Findings) -> Findings:
        return Findings(
            [*self.sigmas, *other.sigmas],
            distinct([*self.darboux, *other.darboux]),
            [*self.productive, *other.productive],
            [*self.conjugates, *other.conjugates],
            [*self.guesses, *other.guesses],
            self.unwritten or other.unwritten,
            [*self.polynomial, *other.polynomial],
        )

    @property
    def darboux_degree(self) -> int:
        """The degree of the product of the Darboux polynomials."""
        return sum(map(state_degree, self.darboux))


@dataclass
class Integrals:
    """`sigmas` are those given, and any that a product of Darboux polynomials brought with it.

    `local` holds the places of the formulas that may jump. `others` are further integrals, not independent of
    those, and `originals` are two as they were first found. `tried` are the σ whose integration was
    attempted. `factor` is the integrating factor or multiplier to show, and `line` the integral that it gives
    along a path, where there is no other. `unwritten` is a field over which there are more integrals.
    The standing may improve where one of the `hints` vanishes. A set that `is_solved` is not subdivided.
    """

    sigmas: list[Sigma] = field(default_factory=list)
    formulas: list[Formula] = field(default_factory=list)
    independence: tuple[Guard, ...] = ()
    factor: sp.Expr | None = None
    multiplier: Formula | None = None
    line: Formula | None = None
    local: tuple[int, ...] = ()
    others: list[sp.Expr] = field(default_factory=list)
    originals: list[Formula] = field(default_factory=list)
    tried: list[sp.Expr] = field(default_factory=list)
    unwritten: Field | None = None
    hints: tuple[Guard, ...] = ()
    standing: Standing = field(default_factory=Standing)
    is_solved: bool = False

    @property
    def claims(self) -> list[Formula]:
        return [
            *(s.formula for s in self.sigmas),
            *self.formulas,
            *filter(None, [self.multiplier, self.line]),
        ]

    @property
    def guards(self) -> list[Guard]:
        """A line integral fails where its path starts on a singular point, but any other start will do."""
        own = (guard for formula in self.claims if formula is not self.line for guard in formula.guards)
        return list(dict.fromkeys([*own, *self.independence]))
