"""Lattice points and vertices of polytopes, exactly and in any dimension.

The facets come from Motzkin's double description method. SciPy's Qhull does not serve: it works in floating
point, and refuses a polytope that is not of full dimension, which most of ours are.
"""

from collections.abc import Collection
from functools import cache, lru_cache
from itertools import product
from math import gcd
from operator import mul

from flint import fmpq

from .polynomials import Monomial, graded, monomials_up_to

Vector = tuple[int, ...]
_MOST_DIMENSIONS = 12


def lattice_points(points: Collection[Monomial]) -> list[Monomial]:
    """The points with no negative coordinate in the convex hull.

    In many dimensions the facets are countless. Then it is all the points within the hull's degrees.
    """
    return _lattice_points(tuple(sorted(set(points))))


@cache
def _lattice_points(points: tuple[Monomial, ...]) -> list[Monomial]:
    caps, most = [max(axis) for axis in zip(*points)], max(map(sum, points))
    inside = [(1, *point) for point in monomials_up_to(most, caps)]
    is_small = len(caps) <= _MOST_DIMENSIONS
    equalities, inequalities = _description([(1, *point) for point in points]) if is_small else ([], [])
    for normal in equalities:
        inside = [point for point in inside if _dot(normal, point) == 0]
    for normal in inequalities:
        inside = [point for point in inside if _dot(normal, point) >= 0]
    return sorted((point[1:] for point in inside), key=graded)


def vertices(bounds: Collection[Vector]) -> list[tuple[fmpq, ...]]:
    """The vertices of the set of all g with b₀ + b₁g₁ + … ≥ 0 for each b. It must hold no line."""
    return _vertices(tuple(sorted(set(bounds))))


@lru_cache(maxsize=256)
def _vertices(bounds: tuple[Vector, ...]) -> list[tuple[fmpq, ...]]:
    _, rays = _description([(1, *[0] * (len(bounds[0]) - 1)), *bounds])
    return [tuple(fmpq(entry, scale) for entry in rest) for scale, *rest in rays if scale]


def _description(points: list[Vector]) -> tuple[list[Vector], list[Vector]]:
    """The lines and the extreme rays of the cone of all a with a·p ≥ 0, adding one point at a time."""
    size = len(points[0])
    lines = [tuple(int(row == column) for column in range(size)) for row in range(size)]
    rays: dict[Vector, frozenset[int]] = {}  # each with the points on which it vanishes
    for number, point in enumerate(points):
        pivot = next((line for line in lines if _dot(line, point)), None)
        if pivot is not None:
            lines.remove(pivot)
            pivot = pivot if _dot(pivot, point) > 0 else tuple(-entry for entry in pivot)
            lines = [_vanishing_on(point, pivot, line) for line in lines]
            rays = {_vanishing_on(point, pivot, ray): tight | {number} for ray, tight in rays.items()}
            rays[pivot] = frozenset(range(number))
            continue
        heights = {ray: _dot(ray, point) for ray in rays}
        kept = {
            ray: rays[ray] | ({number} if height == 0 else set())
            for ray, height in heights.items()
            if height >= 0
        }
        for above, below in product((r for r in rays if heights[r] > 0), [r for r in rays if heights[r] < 0]):
            shared = rays[above] & rays[below]
            are_adjacent = sum(shared <= tight for tight in rays.values()) == 2
            if are_adjacent:
                kept[_vanishing_on(point, above, below)] = shared | {number}
        rays = kept
    return lines, list(rays)


def _vanishing_on(point: Vector, positive: Vector, other: Vector) -> Vector:
    """A positive multiple of `other`, plus the multiple of `positive` that makes it vanish on the point."""
    combined = [_dot(positive, point) * b - _dot(other, point) * a for a, b in zip(positive, other)]
    divisor = gcd(*combined)
    return tuple(entry // divisor for entry in combined)


def _dot(first: Vector, second: Vector) -> int:
    return sum(map(mul, first, second))
