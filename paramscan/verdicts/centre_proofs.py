"""Reasons for which every focus quantity vanishes.

Each is shown at the generic point of a set. The quantities are continuous in the domain, so they then vanish
on the whole set, also where the reason's own formulas fail.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from itertools import count, islice, takewhile

import sympy as sp

from .. import budgets
from ..algebra.ideals.decompose import System, decompose
from ..algebra.rings.fields import Fraction
from ..algebra.rings.fits import Condition, Fit
from ..algebra.rings.points import Point
from ..algebra.rings.polynomials import Poly, coefficients, collect, common_factor, common_multiple, degree
from ..algebra.symbolic.expressions import simplified
from ..errors import GaveUp
from ..model.derivation import Derivation
from .focus import Germ
from .judgements import Survival
from .spelling import short_formulas, user_images

DIVERGENCE, REVERSIBLE, CHERKAS, MULTIPLIER = "zero divergence", "reversible", "Cherkas", "inverse multiplier"
_ENTRIES = ("m0", "m1", "m2")
# A field that is not rational is matched up to this degree, and its reflection is then checked exactly.
_MATCHED = 5
_HIGHEST_ORDER = 24


def by_divergence(germ: Germ) -> Survival | None:
    """The field is Hamiltonian."""
    return None if germ.field.without_powers([germ.flow.divergence.num])[0] else Survival(DIVERGENCE)


def by_structure(germ: Germ, at: Sequence[sp.Expr], resonance: tuple[int, int]) -> Survival | None:
    if resonance != (1, 1):
        return _by_inverse_multiplier(germ, sum(resonance))
    return _by_reflection(germ, at) or _by_inverse_multiplier(germ, 2) or _by_cherkas(germ)


def _is_rational(germ: Germ) -> bool:
    return all(generator.kind == "plain" for generator in germ.instance.family.generators)


def _shifted(germ: Germ) -> list[Fraction]:
    """A rational field in X and Y."""
    names = germ.flow.variables[1:3]
    images = {name: germ.place[name] + germ.field(offset) for name, offset in zip(names, germ.offsets)}
    return [speed.at(germ.field, images) for speed in germ.flow.speeds[1:]]


def _by_reflection(germ: Germ, at: Sequence[sp.Expr]) -> Survival | None:
    """f(RX) = −R·f(X) for a linear R with R² = 1 and no trace. Each quantity is then its own negative.

    A rational field is first cleared of its denominator, which changes no orbit. R may be complex.
    """
    if _is_rational(germ):
        speeds = _shifted(germ)
    else:
        speeds = [sum(parts, germ.field(0)) for parts in zip(*map(germ.part, range(_MATCHED + 1)))]
    bottom = common_multiple(speed.den for speed in speeds)
    polys = [(speed * bottom).num for speed in speeds]
    if _is_rational(germ):
        polys = [poly / common_factor(polys) for poly in polys]
    field = germ.field.with_free(_ENTRIES)
    a, b, c = map(field, _ENTRIES)

    def reflected(first: Fraction, second: Fraction) -> list[Fraction]:
        return [a * first + b * second, c * first - a * second]

    mirror = dict(zip(germ.offsets, reflected(*map(field, germ.offsets))))
    sums = (field.evaluate(poly, mirror) + other for poly, other in zip(polys, reflected(*map(field, polys))))
    equations = [(a * a + b * c - 1).num, *(p for s in sums for p in collect(s.num, germ.offsets).values())]
    with suppress(GaveUp):  # The set is then left open, unless another reason holds.
        for solution in _solutions(System(equations, _ENTRIES, base=germ.instance.point.field)):
            evidence = _reflection(germ, at, solution)
            if _is_rational(germ) or (evidence and _reverses(germ, evidence)):
                meanings = germ.instance.family.stand_ins.meanings
                return Survival(
                    REVERSIBLE, {v.name: image.xreplace(meanings) for v, image in evidence.items()}
                )
    return None


def _solutions(system: System) -> list[Point]:
    """The simplest first. Where any angle will do, one is chosen."""
    found = []
    for point in decompose(system, budgets.GLANCE):
        if loose := [name for name in _ENTRIES if name in point.field.free]:
            choices = ([*system.equations, point.field(loose[0]).num - value] for value in (0, 1, -1))
            found += [p for choice in choices for p in _solutions(System(choice, _ENTRIES, base=system.base))]
        else:
            found.append(point)
    return sorted(found, key=lambda point: (len(point.field.tower), len(repr(point.values))))


def _reflection(germ: Germ, at: Sequence[sp.Expr], solution: Point) -> dict[sp.Symbol, sp.Expr]:
    """In the user's variables. It is empty unless the entries are rational functions on the set."""
    instance = germ.instance
    if solution.field.tower != instance.point.field.tower:
        return {}
    entries = short_formulas(
        [solution[n] for n in _ENTRIES], dict(instance.writer(instance.point.field).images)
    )
    if not entries:
        return {}
    (a, b, c), (x, y), (x0, y0) = entries, instance.family.dynamics.variables[1:], at
    shifts = simplified(x0 - a * x0 - b * y0), simplified(y0 - c * x0 + a * y0)
    return {x: a * x + b * y + shifts[0], y: c * x - a * y + shifts[1]}


def _reverses(germ: Germ, mirror: Mapping[sp.Symbol, sp.Expr]) -> bool:
    dynamics = germ.instance.family.dynamics
    return all(
        germ.instance.vanishes(dynamics.total_derivative(image) + speed.xreplace(mirror))
        for image, speed in zip(mirror.values(), dynamics.speeds[1:])
    )


def _by_cherkas(germ: Germ) -> Survival | None:
    """For a field in which one coordinate obeys x″ + p(x)·x′² + f(x)·x′ + g(x) = 0."""
    if not _is_rational(germ):
        return None
    speeds = _shifted(germ)
    first, second = (speed - linear for speed, linear in zip(speeds, germ.part(1)))
    if second and (shear := first / second).is_constant():  # Then X − shear·Y has a linear speed.
        (across, up), name = map(germ.field, germ.offsets), germ.offsets[0]
        speeds = [
            s.at(germ.field, {name: across + shear * up}) for s in (speeds[0] - shear * speeds[1], speeds[1])
        ]
    for (position, other), speed in zip((germ.offsets, germ.offsets[::-1]), speeds):
        slope = speed.derivative(other)
        origin = dict.fromkeys(germ.offsets, germ.field(0))
        if other in slope.variables() or not slope.at(germ.field, origin):
            continue
        # From here on, the other coordinate's name stands for the velocity.
        velocity = {other: (germ.field(other) - (speed - slope * germ.field(other))) / slope}
        force = -germ.along(speeds, speed).at(germ.field, velocity)
        if degree(force.den, other) <= 0 and degree(force.num, other) <= 2:
            parts = [germ.field.ratio(part, force.den) for part in coefficients(force.num, other)]
            g, f, p = [*parts, germ.field(0), germ.field(0)][:3]
            if not f or _has_involution(g, f, p, position, other):
                return Survival(CHERKAS)
    return None


def _has_involution(g: Fraction, f: Fraction, p: Fraction, x: str, z: str) -> bool:
    """Whether an involution z = −x + … keeps both f·exp(∫p)·dx and g·exp(2∫p)·dx, which makes a centre.

    With W₀ the second form over the first, W₁ = W₀′/(f·exp ∫p) and W₂ = W₁′·g/f² are rational. An involution
    that keeps those two keeps W₀ up to its sign, which is plus if f vanishes to an odd order. If W₁ is
    constant, one form's antiderivative is a function of the other's. (Cherkas 1978; Christopher 1999.)
    """
    field, ratio = f.field, g / f
    if _lowest_power(f.num, x) % 2 == 0:
        return False
    first = (ratio.derivative(x) + p * ratio) / f
    if not first.derivative(x):
        return True
    second = first.derivative(x) * ratio / f
    curve = common_factor((value - value.at(field, {x: field(z)})).num for value in (first, second))
    # The curve has a smooth branch z = −x + … if −1 is a simple root of its lowest form.
    terms = collect(curve, (x, z))
    lowest = [
        (powers[1], field(part)) for powers, part in terms.items() if sum(powers) == min(map(sum, terms))
    ]
    value = sum((part * (-1) ** power for power, part in lowest), field(0))
    slope = sum((part * power * (-1) ** power for power, part in lowest), field(0))
    return not value and bool(slope)


def _lowest_power(poly: Poly, name: str) -> int:
    return next(power for power, part in enumerate(coefficients(poly, name)) if part)


def inverse_multipliers(flow: Derivation) -> Iterator[Fraction]:
    """Functions V with DV = V·div f, that are polynomials in the generators over the field's denominator."""
    field, bottom = flow.field, flow.field(common_multiple(speed.den for speed in flow.speeds))
    sizes = (flow.monomials(total, [0, total, total]) for total in count(1))
    monomials = [*takewhile(lambda monomials: len(monomials) <= budgets.INVERSE_MULTIPLIER, sizes)][-1]
    shift = -flow.divergence - flow.total(bottom) / bottom
    fit = Fit([Condition(flow.components, field(0), shift)], monomials)
    return (fit.primitive(found).rational / bottom for found in fit.relations(0) if max(found) < fit.size)


def _by_inverse_multiplier(germ: Germ, period: int) -> Survival | None:
    instance = germ.instance
    for function in islice(inverse_multipliers(instance.derivation), 3):
        forms = enumerate(islice(germ.forms(germ.field(function)), _HIGHEST_ORDER))
        order = next((order for order, form in forms if form), None)
        if order is not None and not may_be_a_focus(order, period):
            images = user_images(instance) | dict(
                zip(germ.flow.variables, instance.family.dynamics.variables)
            )
            field = function.field
            plain = field.ratio(field.normalise(function.num), field.normalise(function.den))
            formulas = short_formulas([plain], images) if _is_rational(germ) else ()
            return Survival(MULTIPLIER, dict(zip("V", formulas)))
    return None


def may_be_a_focus(order: int, period: int) -> bool:
    """If gₖ is the first quantity that is not zero, every inverse multiplier has the order 2 + k·(p + q).

    That is the order of the normal form's own, x·y·Qᵏ, and the quotient of two would be an integral.
    """
    return order > 2 and (order - 2) % period == 0
