"""The decomposer loses no solution and invents none."""

import random
from itertools import product

import pytest
import sympy as sp
from flint import fmpq

from paramscan.algebra.ideals.decompose import System, decompose
from paramscan.algebra.ideals.real import RealRegion
from paramscan.algebra.ideals.varieties import components, project
from paramscan.algebra.rings.fields import Field
from paramscan.algebra.rings.polynomials import move, ring_of
from paramscan.algebra.rings.roots import imaginary_unit
from paramscan.errors import GaveUp

NAMES = ("a", "b", "c")
RING = ring_of(NAMES)
a, b, c = RING.gens()


def solve(equations, **options):
    return components(System(equations, parameters=NAMES, **options), NAMES)


def planted_component(rng):
    """Generators of a prime ideal: a graph, a hypersurface whose lead can vanish, or algebraic points."""
    u, v, w = rng.sample([a, b, c], 3)
    n = [rng.choice([-3, -2, -1, 1, 2, 3]) for _ in range(4)]
    return rng.choice(
        [
            [u - n[0] * v * w - n[1]],
            [u * v - n[0] * w - n[1]],
            [u**2 + n[0] * v**2 - n[1] * w**3 - 1],
            [u - n[0] * w**2 - n[1], v - n[2] * w],
            [u**2 - 5 - n[0] * w, v - n[1] * u],
            [u**2 - 7, v - n[0] * u - n[1], w - n[2]],
            [u**3 - 2, v**2 - u, w - n[0]],
            [u - n[0], v - n[1], w - n[2]],
        ]
    )


def sympy_basis(polys):
    exprs = [sp.sympify(str(poly).replace("^", "**")) for poly in polys]
    return sp.groebner(exprs, *sp.symbols(NAMES), order="grevlex", domain="QQ")


@pytest.mark.parametrize("seed", range(60))
def test_planted_components_come_back(seed):
    """The planted ideals are prime, so SymPy's reduced bases say what must come back."""
    rng = random.Random(seed)
    ideals = [planted_component(rng) for _ in range(2)]
    equations = [f * g for f, g in product(*ideals)]
    for place in range(1, len(equations)):
        equations[place] += rng.randrange(-2, 3) * equations[place - 1]
    planted = [sympy_basis(ideal) for ideal in ideals]
    largest = {
        tuple(basis.exprs)
        for basis in planted
        if not any(other != basis and all(map(basis.contains, other.exprs)) for other in planted)
    }
    assert {tuple(sympy_basis(variety.ideal).exprs) for variety in solve(equations)} == largest


def test_a_move_to_a_wide_ring_keeps_the_polynomial():
    names = [f"q{j}" for j in range(60)]
    source, target = ring_of([*names, "unused"]), ring_of(reversed(names))
    q = source.gens()
    poly = fmpq(-2, 3) * q[1] * q[11] ** 2 - q[10] + q[59] ** 3 + 5
    assert move(poly, target) == poly.project_to_context(target)


def test_a_variable_is_never_dropped():
    assert move(a * b, ring_of("ba")) == ring_of("ba").from_dict({(1, 1): 1})
    with pytest.raises(ValueError, match="no variable c"):
        move(a + c, ring_of("ab"))


@pytest.mark.parametrize("seed", range(40))
def test_every_small_integer_solution_is_covered(seed):
    rng = random.Random(seed)
    monomials = [RING.constant(1), a, b, c, a * b, b * c, a * c, a**2, c**2]

    def polynomial():
        return sum(
            rng.choice([-1, 1, 2]) * monomial for monomial in rng.sample(monomials, rng.choice([2, 3]))
        )

    equations, nonzero = [polynomial(), polynomial()], polynomial()
    points = list(decompose(System(equations, ["a"], ["b", "c"], nonzero=[nonzero])))
    assert all(point.satisfies(equations) and point(nonzero) for point in points)
    ideals = [project(point, NAMES).ideal for point in points]
    for values in product(map(fmpq, range(-2, 3)), repeat=3):
        if nonzero(*values) and not any(equation(*values) for equation in equations):
            assert any(not any(poly(*values) for poly in ideal) for ideal in ideals)


def test_a_vanishing_leading_coefficient_is_a_case_of_its_own():
    """b·a² + c·a + 1 = 0 with b·c = 0 needs the linear equation that is left at b = 0."""
    found = solve([b * a**2 + c * a + 1, b * c])
    assert {frozenset(map(str, v.ideal)) for v in found} == {
        frozenset(["b", "a*c + 1"]),
        frozenset(["c", "a^2*b + 1"]),
    }


def test_polynomials_split_over_an_algebraic_coefficient():
    found = solve([a**2 - 2, b**2 - 8, c])
    assert len(found) == 2
    assert {bool(variety.solved()(b - 2 * a)) for variety in found} == {True, False}


def test_inequations_remove_components_and_projection_saturates():
    assert [set(map(str, v.ideal)) for v in solve([a * b, a * c], nonzero=[a])] == [{"b", "c"}]
    (cubic,) = solve([b * b - a * c, a * a - b], nonzero=[a])
    assert cubic.dimension == 1
    assert any(poly(fmpq(0), fmpq(0), fmpq(5)) for poly in cubic.ideal)


def test_generic_constants_are_never_constrained():
    base = imaginary_unit(Field(("c",))).field
    points = list(decompose(System([(a**2 + c**2) * c, b - a], ["a", "b"], base=base)))
    assert len(points) == 2
    assert all(len(point.field.tower) == 1 and not point(a**2 + c**2) for point in points)


def test_deferred_equations_are_imposed():
    (variety,) = solve([a * b - 1, c - a - b], deferred=[a**2 + 1])
    assert variety.dimension == 0
    assert not variety.solved()(c)


def test_a_budget_gives_up_instead_of_returning_nothing():
    with pytest.raises(GaveUp):
        list(decompose(System([a**2 + b**2 + c**2 - 1, a * b * c - 1], parameters=NAMES), budget=1))


@pytest.mark.parametrize(
    ("equation", "dense"),
    [
        (a**2 + b**2 + 1, False),
        (a**2 + b**2, False),
        (a**2 + b**2 - 1, True),
        ((a - 40) ** 2 + (b - 70) ** 2 - 1, True),
    ],
)
def test_real_points_are_decided(equation, dense):
    (variety,) = solve([equation])
    assert RealRegion(variety.solved().field).is_dense is dense
