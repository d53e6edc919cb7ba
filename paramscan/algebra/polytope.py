"""Lattice points of Newton polytopes in three dimensions."""

from collections.abc import Collection
from functools import cache
from itertools import combinations, product
from math import gcd

from .polynomials import Monomial, graded

_SMALL = [w for w in product(range(-2, 3), repeat=3) if gcd(*w) == 1]
_MOST_CORNERS = 16


def lattice_points(points: Collection[Monomial]) -> list[Monomial]:
    """Non-negative points that include all those in the convex hull, and rarely any other."""
    return _lattice_points(tuple(sorted(set(points))))


@cache
def _lattice_points(points: tuple[Monomial, ...]) -> list[Monomial]:
    corners = sorted({max(points, key=lambda point: _dot(w, point)) for w in _SMALL})
    normals = set(_SMALL)
    if len(corners) <= _MOST_CORNERS:
        axes = [(1, 0, 0), (0, 1, 0), (0, 0, 1)]
        for origin, *others in combinations(corners, 3):
            normals.update(_both_normals(_minus(others[0], origin), _minus(others[1], origin)))
        for first, second in combinations(corners, 2):
            normals.update(w for axis in axes for w in _both_normals(_minus(first, second), axis))
    inside = list(product(*(range(max(axis) + 1) for axis in zip(*points))))
    for normal in normals:
        height = max(_dot(normal, point) for point in points)
        inside = [point for point in inside if _dot(normal, point) <= height]
    return sorted(inside, key=graded)


def _dot(first: Monomial, second: Monomial) -> int:
    return first[0] * second[0] + first[1] * second[1] + first[2] * second[2]


def _minus(first: Monomial, second: Monomial) -> Monomial:
    return tuple(a - b for a, b in zip(first, second))


def _both_normals(u: Monomial, v: Monomial) -> list[Monomial]:
    cross = (u[1] * v[2] - u[2] * v[1], u[2] * v[0] - u[0] * v[2], u[0] * v[1] - u[1] * v[0])
    size = gcd(*cross)
    return [tuple(sign * c // size for c in cross) for sign in (1, -1)] if size else []
