"""Every gate lets the true formula through and stops a false one."""

import pytest
import sympy as sp

from paramscan.algebra.symbolic.elliptic import jacobi_cn
from paramscan.integrals import symmetries
from paramscan.integrals.checks import checked_integral, checked_sigma
from paramscan.model.instance import Instance
from paramscan.model.on_branch import OnBranch
from paramscan.reading.request import read_request
from paramscan.solutions.problem import Problem
from paramscan.solutions.reduction import is_general_slope
from paramscan.strata.cases import parameter_space

t, x, v, a, C1 = sp.symbols("t x x_t a C1")
SLIPS = [1, sp.Rational(1, 10**3000)]


@pytest.fixture(scope="module")
def instance():
    family = read_request("x'' + a*x^3 = 0", (), (), None, None, None).family
    return Instance(family, parameter_space(family).point)


@pytest.mark.parametrize("slip", SLIPS, ids=["large", "tiny"])
def test_a_false_sigma_is_rejected(instance, slip):
    assert checked_sigma(instance, a * x**3 / v)
    assert checked_sigma(instance, (a + slip) * x**3 / v) is None


@pytest.mark.parametrize("slip", SLIPS, ids=["large", "tiny"])
def test_a_false_integral_is_rejected(instance, slip):
    energy = 2 * v**2 + a * x**4
    assert checked_integral(instance, energy)
    assert checked_integral(instance, energy + slip * x) is None
    assert checked_integral(instance, sp.sin(v) ** 2 + sp.cos(v) ** 2) is None


def test_a_false_generator_is_rejected(instance):
    sigma = instance.flow.phi / -instance.flow.velocity
    assert symmetries.symmetry_of(instance, sigma, a * x**3 / v, []).kind == "point"
    assert symmetries.symmetry_of(instance, sigma, 2 * a * x**3 / v, []).nu is None


@pytest.mark.parametrize("slip", SLIPS, ids=["large", "tiny"])
def test_a_false_reduction_is_rejected(instance, slip):
    assert is_general_slope(instance, sp.sqrt(C1 - a * x**4 / 2))
    assert not is_general_slope(instance, sp.sqrt(C1 - a * x**4 / 2 + slip * sp.sin(x)))


@pytest.mark.parametrize("slip", SLIPS, ids=["large", "tiny"])
def test_a_false_solution_is_rejected(instance, slip):
    problem = Problem(OnBranch(instance))
    assert problem.is_solved_by(jacobi_cn(sp.sqrt(a) * t, sp.S.Half))
    assert not problem.is_solved_by(jacobi_cn(sp.sqrt(a) * t, sp.S.Half) + slip * t**2)
    assert not problem.is_solved_by(jacobi_cn(sp.sqrt(a) * t, sp.S.Half + slip / 7))
