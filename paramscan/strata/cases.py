"""The parameter space, with the sets on which the equations turn linear or need another rational form."""

from __future__ import annotations

from dataclasses import replace

from ..algebra.ideals.varieties import Variety, components
from ..algebra.rings.points import Point
from ..errors import InputError
from ..model.family import Family
from ..model.instance import Instance
from ..model.scale import Scale
from ..values import frozen
from .loci import Locus, locus_of
from .pieces import on_every_piece, sign_coefficients


@frozen
class Case:
    """A set on which `family` is the right rational form, apart from the cases inside it."""

    locus: Locus
    family: Family
    inner: list[Case]

    def case_at(self, point: Point) -> Case:
        inner = next((case for case in self.inner if point.satisfies(case.locus.variety.ideal)), None)
        return self if inner is None else inner.case_at(point)


@frozen
class Survey:
    """`linear` lists the largest sets on which a nonlinear equation turns linear."""

    case: Case
    linear: list[Locus]
    is_linear: bool


def parameter_space(family: Family) -> Locus:
    """All that is to be scanned. Raises InputError if the assumptions leave nothing."""
    space = locus_of(family, _whole_space(family))
    if Instance(family, space.point).region.is_dense is False:
        raise InputError(
            "the assumptions leave no open set of real parameters; fix a value with --set instead"
        )
    return space


def _whole_space(family: Family) -> Variety:
    """The parameter space. It has equations only if some constants are algebraic."""
    if not family.conditions:
        return Variety(family.names, ())
    found = components(family.system([]), family.names)
    points = (family.generic_point(variety) for variety in found)
    real = [
        variety
        for variety, point in zip(found, points)
        if Instance(family, point).region.is_dense is not False
    ]
    if len(real) != 1:
        raise InputError(
            "the roots among the coefficients have no single real value; give each a name of its own"
        )
    return real[0]


def survey(family: Family) -> Survey:
    space = parameter_space(family).variety
    nonlinear = family.derivation.nonlinear_terms
    nonlinear = on_every_piece(family, nonlinear) if family.signs else nonlinear
    most = None if family.is_second_order else Scale.of(family).most_conditions
    system = replace(
        family.system([*space.ideal, *nonlinear]), most_conditions=most and most + len(space.ideal)
    )
    linear = components(system, family.names)
    is_linear = any(variety.key == space.key for variety in linear)
    if is_linear and family.signs:  # Equations that are linear on each piece turn linear where the signs go.
        linear = components(family.system([*space.ideal, *sign_coefficients(family)]), family.names)
    inner = [locus_of(family, variety) for variety in linear if variety.key != space.key]
    return Survey(_case(family, space), inner, is_linear)


def case_on(family: Family, variety: Variety) -> Case | None:
    """The family rationalised afresh on a set. None if the equation is undefined there."""
    narrower = family.on(variety)
    return None if narrower is None else _case(narrower, variety)


def _case(family: Family, variety: Variety) -> Case:
    subsets: dict[str, Variety] = {}
    for polys in family.degenerations:
        subsets |= {
            part.key: part for part in components(family.system([*variety.ideal, *polys]), family.names)
        }
    inner = [case_on(family, subset) for key, subset in subsets.items() if key != variety.key]
    return Case(locus_of(family, variety), family, [case for case in inner if case is not None])
