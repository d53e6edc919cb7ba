"""What a verdict's task hands back: the steps of its proof, and the sets that no step excludes."""

from __future__ import annotations

from dataclasses import dataclass, field

import sympy as sp

from ..algebra.ideals.varieties import Variety
from ..strata.loci import Locus
from ..values import frozen
from .domains import Domain


@dataclass(frozen=True)
class Step:
    """One fact about the generic point of the set with these `conditions`, and so about its `witness`.

    A formula is a polynomial in the `letter`, if there is one, and its roots are eigenvalues. One of more
    than 120 terms is left out. By `kind`, the `order` and the `formulas` are:

    - trace, focus quantity: the quantity's index, and its value.
    - sink, source, sink or source, means: the characteristic polynomial, then any mean roots.
    - eigenvalue, multiple point, sequence: the degree k, and λ. `point` is the Darboux point, or its
      direction if `is_direction`, in any roots of the `relations`.
    - spectra, planar spectra: k; the sum, the number of spectra, and the moving eigenvalues' polynomial.
    - passes: k, and the eigenvalues. quantities vanish: how many do.
    """

    kind: str
    order: int = 0
    formulas: tuple[sp.Expr, ...] = ()
    point: dict[str, sp.Expr] = field(default_factory=dict)
    relations: tuple[sp.Expr, ...] = ()
    conditions: tuple[sp.Expr, ...] = ()
    witness: dict[str, sp.Expr] = field(default_factory=dict)
    letter: sp.Expr | None = None
    is_direction: bool = False


@frozen
class Survival:
    """Why a set is not excluded: a `proof` of yes with its `evidence`, or else the `rule` that it passes."""

    proof: str | None = None
    evidence: dict[str, sp.Expr] = field(default_factory=dict)
    rule: Step | None = None


@frozen
class Remnant:
    """A set that survives. An equilibrium's roots are among its coordinates, and not among its `shadow`'s.

    A set on which the work ran out may have neither a `locus` nor a shadow.
    """

    variety: Variety
    conditions: tuple[sp.Expr, ...]
    witness: dict[str, sp.Expr]
    survival: Survival
    locus: Locus | None
    shadow: Locus | None


@frozen
class Judgement:
    """At the real points of the `domain` that lie on no remnant, the answer to the `question` is no."""

    question: str
    method: str
    domain: Domain
    steps: list[Step]
    remnants: list[Remnant] = field(default_factory=list)
    resonance: tuple[int, int] | None = None
