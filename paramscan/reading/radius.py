"""Whether a name stands where a radius does, in a text that names no independent variable."""

from __future__ import annotations

import sympy as sp

from ..algebra.symbolic.expressions import opaque_parts
from ..model.equation import Equation

RADII = ("r", "rho", "xi")
# Unknowns that nearly always depend on time, as in x'' + g*x/r.
_COORDINATES = ("x", "q", "theta", "phi")


def is_radial(equation: Equation) -> bool:
    """Whether an equation, read with r as its variable, has a term of a radial Laplacian or potential.

    Those are y'/r, any term with 1/r² or 1/√r, and Coulomb's y/r. A factor that merely multiplies y'', as a
    density does, puts 1/r on every term.
    """
    r, y, z = equation.variables
    if any(power.base.is_Add and power.base.has(1 / r) for power in equation.rhs.atoms(sp.Pow)):
        return True  # A metric coefficient, such as 1 − 2M/r.
    terms = sp.Add.make_args(sp.expand_mul(equation.rhs))
    powers = [term.as_powers_dict().get(r, sp.S.Zero) for term in terms]
    if any(power.is_negative and power != -1 for power in powers):
        return True
    divided = [(term * r).as_independent(y, z, as_Add=False)[1] for term, p in zip(terms, powers) if p == -1]
    is_factor = len(divided) == len(terms) > 1
    if z in divided:
        return not (is_factor and r.name == "rho")
    is_potential = y in divided and not is_factor and y.name not in _COORDINATES
    return is_potential and r.name == "r" and r in opaque_parts(equation.rhs)
