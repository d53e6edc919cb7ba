"""The symmetry that a σ generates, and the coordinates in which a point symmetry is a translation."""

from __future__ import annotations

from collections.abc import Sequence

import sympy as sp

from ..algebra.rings.fields import Fraction
from ..algebra.rings.polynomials import Poly
from ..algebra.symbolic.expressions import derivative, simplified
from ..ansatz.symmetry_generators import local_generator
from ..model.instance import Instance
from ..values import frozen
from .calculus import antiderivative, exponential_of
from .first_integrals import forms_for


@frozen
class Symmetry:
    """The generator ν·(∂/∂y − σ ∂/∂y'), where ν = exp(−∫σ dx) along solutions.

    `kind` is "point", with ν = η − y'ξ; "dynamical"; or "no local form found", with ν None.
    """

    sigma: sp.Expr
    kind: str
    nu: sp.Expr | None = None
    xi: sp.Expr | None = None
    eta: sp.Expr | None = None


def symmetry_of(instance: Instance, sigma: Fraction, written: sp.Expr, darboux: Sequence[Poly]) -> Symmetry:
    equation = instance.family.equation
    logarithm = local_generator(instance.flow, sigma, darboux)
    nu = None if logarithm is None else forms_for(instance, sigma.field).darboux_function(logarithm)
    if nu is None or not instance.vanishes(equation.total_derivative(nu) + written * nu):
        return Symmetry(written, "no local form found")
    return with_generator(instance, written, nu)


def with_generator(instance: Instance, written: sp.Expr, nu: sp.Expr) -> Symmetry:
    """The symmetry of a ν that is known to satisfy Dν = −σν."""
    z = instance.family.equation.velocity
    xi = simplified(derivative(nu, z))
    if xi.has(z):
        return Symmetry(written, "dynamical", nu)
    eta = simplified(nu - z * xi)
    return Symmetry(written, "point", nu, xi, eta) if xi == 0 else Symmetry(written, "point", -nu, xi, -eta)


@frozen
class Canonical:
    """The symmetry moves `shift` alone. `invariant` and `speed` are unchanged, and `loose` is not.

    `speed` is d(invariant)/d(shift) if `loose` is the independent variable, else d(shift)/d(invariant).
    """

    invariant: sp.Expr
    shift: sp.Expr
    speed: sp.Expr
    loose: sp.Symbol


def canonical_coordinates(instance: Instance, symmetry: Symmetry) -> Canonical | None:
    """For ξ = 0, and for ξ(x) with η linear in y."""
    equation, xi, eta = instance.family.equation, symmetry.xi, symmetry.eta
    x, y, _ = equation.variables
    if xi is None or eta is None:
        return None
    if xi == 0:
        shift = antiderivative(1 / eta, y)
        speed = simplified(equation.total_derivative(shift))
        return None if speed.has(sp.Integral) else Canonical(x, shift, speed, y)
    rate = simplified(derivative(eta, y) / xi)
    if xi.has(y) or rate.has(y):
        return None
    scale = exponential_of(-antiderivative(rate, x))
    invariant = simplified(y * scale - antiderivative(simplified((eta / xi - rate * y) * scale), x))
    if invariant.has(sp.Integral):
        return None
    return Canonical(
        invariant, antiderivative(1 / xi, x), simplified(xi * equation.total_derivative(invariant)), x
    )
