"""What the polynomial integrals of a Hamiltonian say beyond their number.

In the flat plane, let G and K be the matrices of the quadratic parts of the energy and of another integral.
The eigenvalues of G⁻¹K are coordinates in which the Hamilton–Jacobi equation separates (Darboux; Benenti,
J. Math. Phys. 38 (1997) 6578). Both are constant for Cartesian coordinates, and one is for polar ones.
Otherwise their sum is linear for parabolic coordinates, and quadratic for elliptic ones.
"""

from __future__ import annotations

from collections.abc import Sequence
from itertools import combinations_with_replacement

import sympy as sp

from ..algebra.symbolic.expressions import derivative
from ..model.momenta import momenta_of
from ..model.on_branch import OnBranch
from .independence import in_involution
from .quality import is_local
from .standing import Standing


def is_superintegrable(algebra: OnBranch, integrals: Sequence[sp.Expr], standing: Standing) -> bool:
    """Whether an integrable Hamiltonian has more integrals than freedoms, all polynomial in the momenta."""
    positions, momenta = _phase_variables(algebra)
    polynomial = _polynomial(algebra, integrals)
    if not standing.is_integrable or len(polynomial) <= len(positions) or not momenta:
        return False
    return len(in_involution(algebra.instance, polynomial)[0]) == len(positions)


def separating_coordinates(algebra: OnBranch, integrals: Sequence[sp.Expr]) -> tuple[str, ...]:
    """Those that the integrals show, for two freedoms with constant masses and no magnetic term."""
    positions, momenta = _phase_variables(algebra)
    if len(positions) != 2 or len(polynomial := _polynomial(algebra, integrals)) < 2:
        return ()
    energy, *others = polynomial
    metric = _quadratic_part(algebra, energy, momenta)
    if metric is None or metric.has(*positions) or algebra.is_zero(metric.det()):
        return ()
    determinant = algebra.instance.constant(metric.det())
    is_definite = determinant is not None and not algebra.instance.is_negative(determinant)
    # A linear integral counts through its square.
    tensors = (_quadratic_part(algebra, f**power, momenta) for f in others for power in (1, 2))
    operators = (metric.adjugate() * tensor for tensor in tensors if tensor is not None)
    names = (_web(algebra, operator, positions, is_definite) for operator in operators)
    return tuple(dict.fromkeys(filter(None, names)))


def _phase_variables(algebra: OnBranch) -> tuple[list[sp.Symbol], list[sp.Symbol]]:
    family = algebra.instance.family
    found, variables = momenta_of(family), family.dynamics.variables
    pairs = found.pairs if found else ()
    return [variables[position] for position, _ in pairs], [variables[momentum] for _, momentum in pairs]


def _polynomial(algebra: OnBranch, integrals: Sequence[sp.Expr]) -> list[sp.Expr]:
    """Those that are free of the time, polynomial in the momenta, and cannot jump."""
    time, momenta = algebra.instance.family.dynamics.independent, _phase_variables(algebra)[1]
    steady = (f for f in integrals if not f.has(time) and f.is_polynomial(*momenta))
    return [f for f in steady if not is_local(algebra, f)]


def _quadratic_part(algebra: OnBranch, integral: sp.Expr, momenta: Sequence[sp.Symbol]) -> sp.Matrix | None:
    """Its Hessian, if the integral is a quadratic form in the momenta plus a function of the positions."""
    slopes, rest = [derivative(integral, p) for p in momenta], dict.fromkeys(momenta, sp.S.Zero)
    if any(
        derivative(derivative(derivative(integral, p), q), r) != 0
        for p, q, r in combinations_with_replacement(momenta, 3)
    ):
        return None
    hessian = sp.Matrix([[algebra.normal(derivative(slope, p)) for p in momenta] for slope in slopes])
    is_even = all(algebra.is_zero(slope.xreplace(rest)) for slope in slopes)
    return hessian if is_even else None


def _web(
    algebra: OnBranch, operator: sp.Matrix, positions: Sequence[sp.Symbol], is_definite: bool
) -> str | None:
    """An indefinite metric has more kinds of coordinates, of which only the Cartesian are named."""
    trace, determinant = algebra.normal(operator.trace()), algebra.normal(operator.det())
    slopes = {q: slope for q in positions if (slope := algebra.normal(derivative(trace, q))) != 0}
    if not slopes:
        gap = algebra.instance.constant(algebra.normal(trace**2 - 4 * determinant))
        is_distinct = gap is not None and bool(gap) and (is_definite or algebra.instance.is_negative(-gap))
        return "Cartesian" if is_distinct else None
    if not is_definite:
        return None
    if not sp.Tuple(*slopes.values()).has(*positions):
        return "parabolic"
    # If the eigenvalue λ is constant, then det = λ·(trace − λ).
    eigenvalue = next(algebra.normal(derivative(determinant, q) / slope) for q, slope in slopes.items())
    is_polar = not eigenvalue.has(*positions) and algebra.is_zero(
        determinant - eigenvalue * (trace - eigenvalue)
    )
    return "polar" if is_polar else "elliptic"
