"""Seeded systems with an integral of each shape that a scan claims, planted where a = a₀ and b = b₀."""

import random

import pytest
import sympy as sp
from helpers import assert_conserved_and_independent, count_at

import paramscan

x, y, z, a, b = sp.symbols("x y z a b")


def sparse(rng, monomials, terms):
    return sum(rng.choice([-2, -1, 1, 2, 3]) * monomial for monomial in rng.sample(monomials, terms))


def polynomial_with_a_time_factor(rng):
    """F = z + g(x, y) has DF = kF."""
    g, k = sparse(rng, [x**2, x * y, y**2], 2), rng.choice([-2, -1, 1, 3])
    u, v = y + sparse(rng, [x, z, 1], 2), z + sparse(rng, [x, y, 1], 2)
    return u, v, k * (z + g) - g.diff(x) * u - g.diff(y) * v


def different_cofactors(rng):
    """x and y have the cofactors K and cK, so y/xᶜ is conserved. Each is invariant on a set of its own."""
    cofactor = z + sparse(rng, [x, y, 1], 1)
    return (
        x * cofactor,
        sp.Rational(rng.choice([7, 11, 13]), 5) * y * cofactor,
        1 + x**2 - y**2 + rng.randrange(3) * z,
    )


def exponential_factor(rng):
    """D(y/x) = cK where Dx = Kx, so y/x − c·log x is conserved."""
    cofactor = z + sparse(rng, [x, y, 1], 1)
    return x * cofactor, (y + rng.choice([-2, 1, 3]) * x) * cofactor, 1 + sparse(rng, [x, y**2, x * y], 2)


def time_in_a_polynomial(rng):
    """D(y/x) = c, so c·t·x − y is a Darboux polynomial."""
    cofactor = z + sparse(rng, [x, y, 1], 1)
    return x * cofactor, y * cofactor + rng.choice([-2, 1, 3]) * x, 1 + sparse(rng, [x, y**2, x * y], 2)


def algebraic_coefficients(rng):
    """Three planes through the origin, conjugate over a cubic field, have the cofactors λᵢ + K."""
    p, q = rng.choice([(1, 1), (2, 2), (-1, 1), (3, 1), (1, 3)])
    cofactor = sparse(rng, [x, y, z], 1)
    return y + x * cofactor, z + y * cofactor, q * x + p * y + z * cofactor


SHAPES = {
    polynomial_with_a_time_factor: 1,
    different_cofactors: 1,
    exponential_factor: 1,
    time_in_a_polynomial: 1,
    algebraic_coefficients: 3,
}


def planted(shape, seed):
    """The system, and the point of codimension two at which its perturbations vanish."""
    rng = random.Random(seed)
    u, v, w = shape(rng)
    a0, b0 = rng.randrange(-5, 6), rng.randrange(-5, 6)
    if shape is polynomial_with_a_time_factor:
        w += (a - a0) * x * y + (b - b0) * z**2
    else:
        u, v = u + (a - a0) * rng.choice([1, z**2]), v + (b - b0) * rng.choice([1, z**2])
    u, v, w = map(sp.expand, (u, v, w))
    return f"x' = {u}; y' = {v}; z' = {w}", {"a": a0, "b": b0}


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("shape", SHAPES, ids=lambda shape: shape.__name__)
def test_a_planted_integral_is_found_on_its_set(shape, seed):
    source, point = planted(shape, seed)
    degree = 2 if shape is polynomial_with_a_time_factor else 1
    result = paramscan.scan(source, degree=degree, jobs=1, special=False, painleve=False)
    assert_conserved_and_independent(result)
    assert result.complete and result.search.checked_points > 10
    assert count_at(result, **point) >= SHAPES[shape]
