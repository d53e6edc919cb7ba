"""Jacobi's last multiplier: a function M with DM + M div f = 0.

With n − 2 integrals free of t, the orbits on a level set are those of a planar field u' = f, v' = g. There M
is an integrating factor: M·(g du − f dv) is closed, and its antiderivative is one more integral (Whittaker,
Analytical Dynamics, §119).
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from itertools import count, islice
from math import prod

import sympy as sp

from ..algebra.rings.fields import Fraction
from ..algebra.rings.fits import Condition, Fit
from ..algebra.rings.polynomials import Poly, coefficients, degree
from ..algebra.rings.primitives import Primitive, Term
from ..algebra.symbolic.expressions import derivative, product, tidy_products, with_merged_powers
from ..model.derivation import Derivation
from ..model.instance import Instance, Writer
from ..model.on_branch import OnBranch
from .checks import Formula, guards, singular_parts
from .closed_forms import Forms
from .darboux_theory import divisors, exponent_monomials
from .first_integrals import forms_for
from .foliation import Foliation
from .quadrature import integrate


def multiplier_fit(
    flow: Derivation, terms: Sequence[Term], is_steady: bool, below: Poly | None = None
) -> Fit:
    """D log M = −div f, for log M = A/h + Σ nᵢ·termᵢ."""
    monomials = exponent_monomials(flow, below)
    if is_steady:
        monomials, terms = [m for m in monomials if not m[0]], [t for t in terms if not t.gradient[0]]
    return Fit([Condition(flow.components, -flow.divergence)], monomials, terms, below)


def multiplier_of(
    instance: Instance, invariant: Sequence[Poly], terms: Sequence[Term], is_steady: bool
) -> Formula | None:
    """A product of powers of the invariant polynomials and an exponential, which holds t only if it may."""
    flow, forms = instance.derivation, forms_for(instance, instance.derivation.field)
    for below in [None, *divisors(flow, invariant)]:
        if (logarithm := multiplier_fit(flow, terms, is_steady, below).solution()) is not None:
            if (found := _checked(instance, forms.exponential(logarithm))) is not None:
                return found
    return None


def by_last_multiplier(
    instance: Instance, invariant: Sequence[Poly], known: Sequence[Primitive], is_needed: bool
) -> tuple[list[sp.Expr], Formula | None]:
    """Candidates for the integral that completes n − 2 known ones, and a planar field's verified multiplier.

    A quadrature is kept only in the plane, and only if the integral `is_needed`.
    """
    flow = instance.derivation
    forms, foliation = forms_for(instance, flow.field), planar_foliation(flow, invariant)
    is_planar = foliation is not None
    if not is_planar and flow.is_autonomous and not flow.has_added_generators:
        foliation, forms = _on_level_set(flow, forms, invariant, known)
    if foliation is None:
        return [], None
    found, multiplier, may_be_open = list[sp.Expr](), None, is_planar and is_needed
    # A change of variable needs the whole frame, which the idle time completes.
    form, frame = (
        (foliation.form, flow.frame) if len(flow.speeds) == 3 else (foliation.form[1:], foliation.frame[1:])
    )
    for logarithm in islice(foliation.integrating_factors(len(flow.speeds) == 2), 2):
        if (antiderivative := integrate(logarithm, form, frame, may_be_open)) is not None:
            found += [
                f for f in forms.first_integral(antiderivative) if may_be_open or not f.has(sp.Integral)
            ]
        elif is_planar and multiplier is None:
            # The form's parts are along the first generators, whose slopes enter the area.
            area = prod(
                (flow.slopes[axis][axis] for axis in range(len(flow.speeds))[-2:]), start=flow.field(1)
            )
            multiplier = _checked(
                instance, forms.exponential(logarithm) * forms.write(foliation.scale * area)
            )
        if any(not expr.has(sp.Integral) for expr in found):
            break
    return found, multiplier


def _checked(instance: Instance, multiplier: sp.Expr) -> Formula | None:
    """The formula without its constant factor, if div f + D log M = 0 is proved."""
    dynamics = instance.family.dynamics
    multiplier = tidy_products(multiplier.as_independent(*dynamics.variables, as_Add=False)[1])
    divergence = sp.Add(*map(derivative, dynamics.speeds, dynamics.variables))
    powers = (factor.as_base_exp() for factor in sp.Mul.make_args(multiplier))
    logarithm = sp.Add(*(exponent * sp.log(base, evaluate=base is sp.E) for base, exponent in powers))
    if not instance.vanishes(divergence + dynamics.total_derivative(logarithm)):
        return None
    return Formula(multiplier, guards(instance, singular_parts(multiplier)))


def line_integral(algebra: OnBranch, multiplier: Formula) -> Formula:
    """I = ∫ M·g(s, v) ds from u₀ to u, less ∫ M·f(u₀, s) ds from v₀ to v.

    It has dI = M·(g du − f dv) exactly because M is a multiplier, wherever the path meets no singular point.
    """
    instance, dynamics = algebra.instance, algebra.instance.family.dynamics
    (u, v), dummy = dynamics.variables[-2:], forms_for(instance, instance.derivation.field).dummy
    f, g = (algebra.normal(speed) for speed in dynamics.speeds[-2:])
    along_u, along_v = (with_merged_powers(multiplier.expr * speed) for speed in (g, -f))
    singular = sorted({*singular_parts(along_u), *singular_parts(along_v)}, key=sp.default_sort_key)
    corners = ({u: sp.Integer(a), v: sp.Integer(total - a)} for total in count() for a in range(total + 1))
    corner = next(c for c in corners if all(_is_regular(algebra, part.xreplace(c)) for part in singular))
    legs = [(along_u.xreplace({u: dummy}), u), (along_v.xreplace({u: corner[u], v: dummy}), v)]
    parts = ((_cancelled(algebra, leg).as_coeff_Mul(), end) for leg, end in legs)
    expr = sp.Add(*(number * sp.Integral(rest, (dummy, corner[end], end)) for (number, rest), end in parts))
    return Formula(expr, multiplier.guards + guards(instance, [part.xreplace(corner) for part in singular]))


def _cancelled(algebra: OnBranch, integrand: sp.Expr) -> sp.Expr:
    """With its roots kept apart, lest y − 1 be split into (√y − 1)(√y + 1)."""
    roots = sp.Mul(*(f for f in sp.Mul.make_args(integrand) if f.is_Pow and not f.exp.is_Integer))
    return product(roots, algebra.normal(integrand / roots))


def _is_regular(algebra: OnBranch, value: sp.Expr) -> bool:
    return not value.has(sp.zoo, sp.nan) and not algebra.is_zero(value)


def planar_foliation(flow: Derivation, hints: Sequence[Poly]) -> Foliation | None:
    """For one equation of first order, or two that are autonomous."""
    if len(flow.speeds) == 2 or (len(flow.speeds) == 3 and flow.is_autonomous):
        speeds = flow.components[len(flow.speeds) - 2 : len(flow.speeds)]
        return Foliation.planar(speeds, flow.frame[-2:], [*flow.poles, *hints]) if all(speeds) else None
    return None


def _on_level_set(
    flow: Derivation, forms: Forms, invariant: Sequence[Poly], known: Sequence[Primitive]
) -> tuple[Foliation | None, Forms]:
    """Each rational integral that is linear in a variable trades that variable for its own constant level."""
    time, *state = flow.variables
    products = (function.split() for function in known)
    rational = [
        factor if rest.rational.is_constant() else rest.rational
        for factor, rest in products
        if not rest.terms and (factor.is_constant() or rest.rational.is_constant())
    ]
    rational = [function for function in rational if time not in function.variables()][: len(state) - 2]
    levels = [f"level{place}" for place in range(len(rational))]
    wide, values = flow.field.with_free(levels), dict[str, Fraction]()
    for level, function in zip(levels, rational):
        relation = (wide(function).at(wide, values) - wide(level)).num
        name = next((name for name in reversed(state) if degree(relation, name) == 1), None)
        if name is None:
            return None, forms
        rest, lead = coefficients(relation, name)
        solved = {name: wide.ratio(-rest, lead)}
        values = {**{other: value.at(wide, solved) for other, value in values.items()}, **solved}
    left = [name for name in state if name not in values]
    speeds = [flow.components[flow.variables.index(name)].at(wide, values) for name in left]
    if len(left) != 2 or not all(speeds):
        return None, forms
    frame = [[wide(int(name == other)) for other in flow.variables] for name in left]
    hints = [wide.evaluate(poly, values).num for poly in invariant] + [value.den for value in values.values()]
    images = {
        **forms.write.images,
        **{level: forms.write(function) for level, function in zip(levels, rational)},
    }
    return Foliation.planar(speeds, frame, hints), replace(forms, write=Writer(images, forms.write.rates))
