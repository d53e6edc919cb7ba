"""Sets and elements of their fields, in the user's own symbols."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace

import sympy as sp

from .. import budgets
from ..algebra.ideals.groebner import without_consequences
from ..algebra.ideals.varieties import Variety, components
from ..algebra.rings.fields import Fraction
from ..algebra.rings.polynomials import (
    Poly,
    degree,
    degrees,
    distinct,
    integral,
    move,
    pseudo_remainder,
)
from ..algebra.symbolic.expressions import expanded, quotient, simplified
from ..errors import GaveUp
from ..model.family import Family
from ..model.instance import Instance


def user_symbols(family: Family) -> dict[str, sp.Expr]:
    return {name: family.stand_ins.meanings.get(symbol, symbol) for name, symbol in family.symbols.items()}


def user_images(instance: Instance) -> dict[str, sp.Expr]:
    """The same for the generators of a set's field."""
    images = instance.writer(instance.point.field).images
    return {name: image.xreplace(instance.family.stand_ins.meanings) for name, image in images.items()}


def short_formulas(values: Sequence[Fraction], images: Mapping[str, sp.Expr]) -> tuple[sp.Expr, ...]:
    """The elements as expressions, or none if they are too long for a certificate."""
    if sum(len(value.num) + len(value.den) for value in values) > budgets.CERTIFICATE_TERMS:
        return ()
    exprs = ((quotient(value.tidy(), images), value.variables() & {*value.field.roots}) for value in values)
    return tuple(simplified(expr) if roots else expr for expr, roots in exprs)


def definitions(family: Family) -> list[Poly]:
    """The conditions that only say what a stand-in or an equilibrium's root is."""
    return list(family.conditions[: len(family.stand_ins.relations)])


def without_squared_roots(family: Family, poly: Poly) -> Poly:
    """With each stand-in for a square root to the first power at most."""
    for relation in reversed(definitions(family)):
        name = max(degrees(relation))
        if poly and degree(relation, name) == 2 and family.symbols[name] in family.stand_ins.meanings:
            poly = pseudo_remainder(poly, move(relation, poly.context()), name)
    return poly


def conditions_of(family: Family, variety: Variety, is_shown: bool) -> tuple[sp.Expr, ...]:
    """Equations that cut the set out of the domain. If it `is_shown`, they are as few as can be found."""
    known = definitions(family)
    if known:
        polys = without_consequences([*known, *variety.ideal], family.names, budgets.COORDINATES)
        polys = [without_squared_roots(family, p) for p in polys if not any(p is other for other in known)]
    else:
        polys = variety.generators(budgets.COORDINATES) if is_shown else list(variety.ideal)
    polys = distinct(integral(poly) for poly in polys if poly)
    codimension = len(variety.names) - variety.dimension - len(known)
    if is_shown and len(polys) > codimension:
        fewest = sorted(polys, key=lambda poly: (poly.total_degree(), len(poly)))[:codimension]
        with suppress(GaveUp):  # The longer list describes the set too.
            system = replace(family, conditions=tuple(known)).system(fewest)
            if [part.key for part in components(system, family.names, budgets.COORDINATES)] == [variety.key]:
                polys = fewest
    exprs = (expanded(poly, user_symbols(family)) for poly in polys)
    return tuple(expr for expr in exprs if expr.free_symbols)
