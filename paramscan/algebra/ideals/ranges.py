"""The real values that a coordinate can take, in the cases where that is a few rational intervals."""

from collections.abc import Mapping, Sequence

import sympy as sp
from flint import fmpq, fmpq_poly

from ..rings.fields import SCRATCH, Fraction
from ..rings.points import Point
from ..rings.polynomials import Poly, coefficients, degree, degrees, factorisation, generator, univariate
from ..symbolic.expressions import expanded, factored, rational
from .real import between_roots


def real_ranges(point: Point, images: Mapping[str, sp.Expr]) -> list[sp.Basic]:
    """Inequalities that the dense real points satisfy. `images` names coordinates and generators."""
    field, found = point.field, []
    for name, relation in field.minimal.items():
        if degree(relation, name) == 2 and degrees(radicand := -coefficients(relation, name)[0]):
            found.append(_nonnegative(radicand, images))
    for name in point.values:
        used = point[name].variables()
        if len(used) == 1 and used <= set(field.free):
            found.append(_image(point[name], used.pop(), images[name]))
    return [relation for relation in found if relation is not sp.true]


def positive_ranges(polys: Sequence[Poly], images: Mapping[str, sp.Expr]) -> list[sp.Basic]:
    """Where all the polynomials are positive: as intervals, for those in one variable with rational roots."""
    lines: dict[str, list[fmpq_poly]] = {}
    found: list[sp.Basic] = []
    for poly in polys:
        name, *others = degrees(poly)
        if not others and _rational_roots(line := univariate(poly, name)) is not None:
            lines.setdefault(name, []).append(line)
            continue
        odd = [part for part, power in factorisation(poly) if power % 2]
        negatives = sum(part.leading_coefficient() < 0 for part in [poly, *odd])
        found.append((sp.Lt if negatives % 2 else sp.Gt)(sp.Mul(*(expanded(f, images) for f in odd)), 0))
    for name, group in lines.items():
        ends = sorted({root for line in group for root, _ in line.roots()})
        inside = [all(line(value) > 0 for line in group) for value in between_roots(group)]
        found.append(_intervals(images[name], ends, inside, strict=True))
    return [relation for relation in dict.fromkeys(found) if relation is not sp.true]


def _rational_roots(poly: fmpq_poly) -> list[fmpq] | None:
    """The real roots, if they are all rational."""
    found = sorted(root for root, _ in poly.roots())
    return found if len(found) == len(between_roots([poly])) - 1 else None


def _nonnegative(poly: Poly, images: Mapping[str, sp.Expr]) -> sp.Basic:
    if len(used := list(degrees(poly))) == 1:
        line = univariate(poly, used[0])
        if (ends := _rational_roots(line)) is not None:
            return _intervals(images[used[0]], ends, [line(value) > 0 for value in between_roots([line])])
    return sp.Ge(factored(poly, images), 0)


def _image(value: Fraction, name: str, symbol: sp.Expr) -> sp.Basic:
    fibre = value.num - generator(value.field.ring, SCRATCH) * value.den
    if degree(fibre, name) < 2:
        return sp.true
    critical = univariate(fibre.discriminant(name) * coefficients(fibre, name)[-1], SCRATCH)
    if (ends := _rational_roots(critical)) is None:
        return sp.true
    fibres = (univariate(fibre.subs({SCRATCH: level}), name) for level in between_roots([critical]))
    return _intervals(symbol, ends, [len(between_roots([line])) > 1 for line in fibres])


def _intervals(symbol: sp.Expr, ends: list[fmpq], inside: list[bool], strict: bool = False) -> sp.Basic:
    """The chosen intervals between the ends, closed unless `strict`. Two that touch are one."""
    above, below = (sp.Gt, sp.Lt) if strict else (sp.Ge, sp.Le)
    cuts = [rational(end) for end, left, right in zip(ends, inside, inside[1:]) if left != right]
    if not cuts:
        return sp.true
    if len(cuts) == 2 and cuts[0] == -cuts[1]:
        return (above if inside[0] else below)(sp.Abs(symbol), cuts[1])
    bounds = [None, *cuts, None]
    pieces = list(zip(bounds, bounds[1:]))[not inside[0] :: 2]
    return sp.Or(
        *(
            sp.And(low is None or above(symbol, low), high is None or below(symbol, high))
            for low, high in pieces
        )
    )


def margin(relation: sp.Basic) -> sp.Expr:
    """A function that is positive where the inequality holds. |x| < c becomes c² − x²."""
    if not relation.has(sp.Abs):
        return relation.gts - relation.lts
    return (relation.gts**2 - relation.lts**2).replace(sp.Abs, lambda inside: inside)
