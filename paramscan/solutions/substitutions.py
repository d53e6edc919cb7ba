"""Changes of variable w = w(u) that turn u'² = F(u) into w'² = P(w), with P of degree at most four."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import reduce
from itertools import product

import sympy as sp

from ..algebra.symbolic.expressions import derivative
from ..algebra.symbolic.identities import in_sines_and_exponentials
from ..algebra.symbolic.trees import atoms
from ..model.on_branch import OnBranch
from ..values import frozen

W = sp.Dummy("w")
Change = tuple[sp.Expr, sp.Expr, sp.Expr]


def in_w(coefficients: Sequence[sp.Expr]) -> sp.Expr:
    return sp.Add(*(part * W**power for power, part in enumerate(coefficients)))


@frozen
class Quartic:
    """w'² = Σ coefficients[j]·wʲ. `forth` is w in terms of u, and `back` is u in terms of W."""

    coefficients: list[sp.Expr]
    forth: sp.Expr
    back: sp.Expr

    @property
    def degree(self) -> int:
        return len(self.coefficients) - 1


def quartics(algebra: OnBranch, square: sp.Expr, u: sp.Symbol) -> list[Quartic]:
    """The useful polynomial forms of the equation, elementary ones first."""
    found: dict[sp.Expr, Quartic] = {}
    for forth, back, polynomial in _changes(algebra, algebra.normal(square), u):
        # Where u stands both inside a function and outside it, the change leaves some of it behind.
        is_new = forth not in found and not (polynomial.has(u) and algebra.normal(polynomial).has(u))
        parts = algebra.polynomial(polynomial, W) if is_new else None
        if parts is not None and len(parts) <= 5 and parts != [0]:
            found[forth] = Quartic(parts, forth, back)
    direct = list(found.values())
    for quartic in direct:
        for inverted in _about_roots(algebra, quartic):
            found.setdefault(inverted.forth, inverted)
    elementary = [quartic for quartic in found.values() if quartic.degree <= 2]
    # A change of variable is not worth it just to reach another elliptic function.
    elliptic = [found[u]] if u in found else [quartic for quartic in direct if quartic.degree > 2][:3]
    return [*elementary, *(quartic for quartic in elliptic if quartic not in elementary)]


def _about_roots(algebra: OnBranch, quartic: Quartic) -> Iterator[Quartic]:
    """At a root r of order k, v = 1/(w − r) has v'² = v⁴·P(r + 1/v), of degree 4 − k."""
    polynomial = in_w(quartic.coefficients)
    for root, order in algebra.linear_roots(polynomial, W) if quartic.degree > 2 else ():
        parts = algebra.polynomial(W**4 * polynomial.xreplace({W: root + 1 / W}), W)
        if parts is not None and 4 - order < quartic.degree:
            yield Quartic(parts, 1 / (quartic.forth - root), quartic.back.xreplace({W: root + 1 / W}))
    for root in _double_roots_with_radicals(algebra, polynomial) if quartic.degree > 2 else ():
        taylor = (polynomial.diff(W, order).xreplace({W: root}) / sp.factorial(order) for order in (4, 3, 2))
        parts = [algebra.normal(sp.expand(part)) for part in taylor]
        yield Quartic(parts, 1 / (quartic.forth - root), quartic.back.xreplace({W: root + 1 / W}))


def _double_roots_with_radicals(algebra: OnBranch, polynomial: sp.Expr) -> Iterator[sp.Expr]:
    """Factoring takes a radical for a free symbol, and misses these. They are roots of P′ as well."""
    if all(power.exp.is_Integer for power in atoms(polynomial, sp.Pow)):
        return
    for factor, _ in algebra.factors(derivative(polynomial, W), W):
        parts, roots = algebra.polynomial(factor, W) or [], []
        if len(parts) == 3:
            centre = algebra.normal(-parts[1] / (2 * parts[2]))
            roots = [centre + sign * algebra.root(centre**2 - parts[0] / parts[2]) for sign in (1, -1)]
        yield from (root for root in roots if algebra.is_zero(polynomial.xreplace({W: root})))


def _changes(algebra: OnBranch, square: sp.Expr, u: sp.Symbol) -> Iterator[Change]:
    """(w in u, u in W, w'² in W). A candidate need not be a polynomial."""
    square = in_sines_and_exponentials(square)
    parts = sorted(
        (part for part in atoms(square, sp.exp, sp.sin, sp.cos) if part.has(u)), key=sp.default_sort_key
    )
    rates = {part: derivative(part.args[0], u) for part in parts}
    if rates:
        if not any(rate.has(u) for rate in rates.values()):
            yield from _transcendental_changes(algebra, square, u, rates)
        return
    yield u, W, square.xreplace({u: W})
    if square.has(sp.log):
        yield (
            sp.log(u),
            sp.exp(W),
            (square / u**2).xreplace({sp.log(u): W, sp.log(u**2): 2 * W, u: sp.exp(W)}),
        )
    special = [place for place, power in algebra.linear_roots(square, u) if abs(power) > 1 or power < 0]
    for centre in dict.fromkeys([sp.S.Zero, *special]):
        terms = power_terms(algebra, square.xreplace({u: W + centre}))
        # With w = (u − a)^k, a term (u − a)^j of F becomes k²·w^((j − 2)/k + 2).
        for k in _steps(algebra, [power - 2 for power in terms]):
            polynomial = sp.Add(
                *(k**2 * part * W ** algebra.normal((j - 2) / k + 2) for j, part in terms.items())
            )
            yield (u - centre) ** k, centre + W ** (1 / k), polynomial


def power_terms(algebra: OnBranch, expr: sp.Expr) -> dict[sp.Expr, sp.Expr]:
    """The coefficient of each power of W, whole or not. Empty if the expression is no sum of powers."""
    terms: dict[sp.Expr, sp.Expr] = {}
    for term in sp.Add.make_args(algebra.collected(expr, [W])) if expr != 0 else ():
        constant, function = term.as_independent(W, as_Add=False)
        power = algebra.normal(W * derivative(function, W) / function)
        if power.has(W):
            return {}
        terms[power] = terms.get(power, sp.S.Zero) + constant * function.xreplace({W: sp.S.One})
    return terms


def _steps(algebra: OnBranch, exponents: list[sp.Expr]) -> list[sp.Expr]:
    """The k of which all the exponents may be whole multiples between −2 and 2."""
    nonzero = [exponent for exponent in exponents if exponent != 0]
    ratios = [algebra.normal(exponent / nonzero[0]) for exponent in nonzero]
    if not ratios or not all(ratio.is_Rational for ratio in ratios):
        return []
    unit = algebra.normal(nonzero[0] * reduce(sp.gcd, ratios))
    return [algebra.sign(unit) * unit / divisor for divisor in (1, -1, 2, -2)]


def _transcendental_changes(
    algebra: OnBranch, square: sp.Expr, u: sp.Symbol, rates: dict[sp.Expr, sp.Expr]
) -> Iterator[Change]:
    if all(isinstance(part, sp.exp) for part in rates):
        for k in _steps(algebra, list(rates.values())):
            images = {
                part: part.xreplace({u: 0}) * W ** algebra.normal(rate / k) for part, rate in rates.items()
            }
            yield sp.exp(k * u), sp.log(W) / k, k**2 * W**2 * square.xreplace(images)
    elif not any(isinstance(part, sp.exp) for part in rates):
        for k in _steps(algebra, list(rates.values()))[:1]:
            angle = sp.Dummy()
            waves = sp.expand_trig(square.xreplace({u: angle / k}))
            cosine, sine = sp.cos(angle), sp.sin(angle)
            in_tangent = waves.xreplace({cosine: (1 - W**2) / (1 + W**2), sine: 2 * W / (1 + W**2)})
            yield sp.tan(k * u / 2), 2 * sp.atan(W) / k, (k * (1 + W**2) / 2) ** 2 * in_tangent
            for kept, other, inverse in ((cosine, sine, sp.acos), (sine, cosine, sp.asin)):
                # If F is a function of w = cos(ku) alone, then w'² = k²(1 − w²)F. Likewise for the sine.
                in_one = (waves * other**2).xreplace({other: sp.sqrt(1 - W**2), kept: W})
                yield kept.xreplace({angle: k * u}), inverse(W) / k, k**2 * in_one


@frozen
class Pendulum:
    """θ = rate·u − rest obeys θ'² = 4ω²(m − sin²(θ/2)), so θ = 0 is the stable rest point."""

    rate: sp.Expr
    rest: sp.Expr
    frequency_squared: sp.Expr


def as_pendulum(algebra: OnBranch, square: sp.Expr, u: sp.Symbol, level: sp.Symbol) -> Pendulum | None:
    """If u'² = c + A·cos(ku) or c + A·sin(ku), where A is free of the level of the integral."""
    rates = [derivative(part.args[0], u) for part in atoms(square, sp.sin, sp.cos) if part.has(u)]
    slope = derivative(square, u)
    for unit in _steps(algebra, sorted(rates, key=sp.default_sort_key))[:1]:
        for rate, rest in product((unit, 2 * unit), (sp.S.Zero, sp.pi / 2)):
            peak = (rest - sp.pi / 2) / rate
            amplitude = slope.xreplace({u: peak}) / rate
            if amplitude.has(sp.zoo, sp.nan) or (amplitude := algebra.normal(amplitude)).has(level):
                continue
            if amplitude != 0 and algebra.is_zero(slope + rate * amplitude * sp.sin(rate * u - rest)):
                if algebra.sign(amplitude) < 0:
                    amplitude, rest = -amplitude, sp.pi if rest == 0 else -rest
                return Pendulum(rate, rest, algebra.normal(rate**2 * amplitude / 2))
    return None
