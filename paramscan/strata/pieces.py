"""With abs or sign, a set is one of parameters only if its conditions do not depend on the piece."""

from __future__ import annotations

from collections.abc import Sequence

from .. import budgets
from ..algebra.ideals.varieties import Variety
from ..algebra.rings.points import Point
from ..algebra.rings.polynomials import Poly, collect, degrees, monomial
from ..model.family import Family
from .loci import Locus, locus_of, subsets


def on_every_piece(family: Family, polys: Sequence[Poly]) -> list[Poly]:
    """The parts that are even and odd in each sign. They vanish where the polynomials do for all signs."""
    signs, found = family.sign_names, list[Poly]()
    for poly in polys:
        own, parts = [name for name in signs if name in degrees(poly)], dict[tuple[int, ...], Poly]()
        for powers, part in collect(poly, own).items():
            parity = tuple(power % 2 for power in powers)
            parts[parity] = part * monomial(poly.context(), own, powers) + parts.get(parity, 0)
        found += parts.values()
    return found


def sign_coefficients(family: Family) -> list[Poly]:
    """Constants that all vanish where no sign is left in the equations."""
    slopes = (speed.derivative(name).num for speed in family.derivation.speeds for name in family.sign_names)
    return [
        part
        for slope in slopes
        for part in collect(slope, [*family.derivation.variables, *family.sign_names]).values()
    ]


def depends_on_the_piece(family: Family, variety: Variety, point: Point) -> bool:
    return bool(family.signs) and not point.satisfies(on_every_piece(family, variety.ideal))


def common_subsets(family: Family, variety: Variety) -> list[Locus]:
    parts = []
    with budgets.attempt():
        parts += subsets(family, variety, on_every_piece(family, variety.ideal), (), budgets.SUBSETS)
    return [locus_of(family, part) for part in parts]
