"""The zero test proves true identities and no false one."""

import pytest
import sympy as sp

from paramscan.algebra.symbolic.identities import vanishes

x, y, n = sp.symbols("x y n")


@pytest.mark.parametrize(
    "expr",
    [
        sp.sin(x + y) - sp.sin(x) * sp.cos(y) - sp.cos(x) * sp.sin(y),
        sp.cos(x / 2) ** 2 - (1 + sp.cos(x)) / 2,
        (sp.exp(x / 3) + 1) * (sp.exp(2 * x / 3) - sp.exp(x / 3) + 1) - sp.exp(x) - 1,
        (x + 1) ** (n + 1) - x * (x + 1) ** n - (x + 1) ** n,
        (sp.sqrt(x) + 1) * (sp.sqrt(x) - 1) - x + 1,
        sp.tanh(x).diff(x) - 1 / sp.cosh(x) ** 2,
    ],
)
def test_true_identities_are_proved(expr):
    assert vanishes(expr)
    assert not vanishes(expr + x / 10**30)


@pytest.mark.parametrize(
    "expr",
    [sp.sqrt(x**2) - x, sp.log(x * y) - sp.log(x) - sp.log(y), sp.sqrt(x * y) - sp.sqrt(x) * sp.sqrt(y)],
)
def test_identities_that_fail_on_some_branch_are_not(expr):
    assert not vanishes(expr)


def test_zero_over_zero_is_not_zero():
    hidden = sp.sin(x) ** 2 + sp.cos(x) ** 2 - 1
    assert not vanishes(hidden * (x + 1) / (hidden * y + sp.sin(2 * x) - 2 * sp.sin(x) * sp.cos(x)))
