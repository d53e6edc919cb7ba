"""Two independent solutions of y'' + p y' + q y = 0.

With y = w·exp(−∫p/2), the equation is w'' = r w, where r = p²/4 + p'/2 − q. In t = (x − a)^m or t = e^(kx),
and with θ = t d/dt, this becomes θ²v = Q(t) v. The shape of Q then names the functions:

    Q = μ²                    powers of t
    Q = μ² + bt               Bessel functions of order 2μ
    Q = μ² + bt + at²         Kummer's function
    Q = quadratic/(t − t₁)²   Gauss's function
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from functools import partial, reduce

import sympy as sp

from ..algebra.rings.polynomials import collect
from ..algebra.symbolic.expressions import as_fraction, derivative, expanded, product, size, tidy_products
from ..algebra.symbolic.functions import HIGHER
from ..algebra.symbolic.trees import atoms
from ..integrals.calculus import antiderivative, exponential_of
from ..model.on_branch import OnBranch
from ..values import frozen

Pair = tuple[sp.Expr, sp.Expr]
_T = sp.Dummy("t")


@frozen
class Basis:
    """The solutions are factor · (C1 · first + C2 · second)."""

    factor: sp.Expr
    first: sp.Expr
    second: sp.Expr

    @property
    def functions(self) -> Pair:
        return _tidied(self.factor * self.first), _tidied(self.factor * self.second)

    def combination(self, first: sp.Expr, second: sp.Expr) -> sp.Expr:
        together = product(self.factor, first * self.first + second * self.second)
        apart = sp.Add(*(product(weight, f) for weight, f in zip((first, second), self.functions)))
        return min(map(tidy_products, (apart, together)), key=size)

    @property
    def flaws(self) -> tuple[bool, bool, bool, int]:
        whole = sp.Tuple(self.factor, self.first, self.second)
        return whole.has(sp.Integral), whole.has(sp.I), whole.has(*HIGHER), size(whole)


def _tidied(expr: sp.Expr) -> sp.Expr:
    return sp.powsimp(expr, combine="exp", deep=False) if expr.is_Mul else expr


def homogeneous_basis(
    algebra: OnBranch, p: sp.Expr, q: sp.Expr, x: sp.Symbol, known: Sequence[sp.Expr] = ()
) -> Basis | None:
    """The best pair that the table of shapes gives, or that grows from one `known` solution."""
    gauge = exponential_of(-antiderivative(algebra.normal(p / 2), x))
    potential = algebra.normal(p**2 / 4 + derivative(p, x) / 2 - q)
    bases = [_with_gauge(algebra, gauge, basis, x) for basis in _normal_form_bases(algebra, potential, x)]
    found = [basis for basis in bases if basis.second != 0]
    singles = [sp.S.One] if algebra.is_zero(q) else []
    if all(any(basis.flaws[:3]) for basis in found):
        singles += known
        singles += [f for b in bases for f in b.functions if f != 0 and (not found or not f.has(*HIGHER))]
    for single in singles:
        # Reduction of order: the Wronskian is exp(−∫p).
        first = _moving_part(algebra.normal(single), x)
        ratio = _oriented(algebra, antiderivative(algebra.normal(gauge**2 / first**2), x), x)
        seconds = [
            algebra.normal(first * ratio),
            sp.Add(*(algebra.normal(first * term) for term in sp.Add.make_args(ratio))),
        ]
        found.append(Basis(sp.S.One, first, _moving_part(min(seconds, key=size), x)))
    # Earlier ones are expansions about zero, which a reader expects. They may be somewhat longer.
    best = min((basis.flaws for basis in found), default=None)
    return next(
        (
            b
            for b in found
            if best and b.flaws[:3] == best[:3] and b.flaws[3] <= best[3] * (1 + b.flaws[2] / 2)
        ),
        None,
    )


def _moving_part(expr: sp.Expr, x: sp.Symbol) -> sp.Expr:
    return expr.as_independent(x, as_Add=False)[1]


def _with_gauge(algebra: OnBranch, gauge: sp.Expr, basis: Basis, x: sp.Symbol) -> Basis:
    """The factor is rebuilt from its logarithmic derivative, in which related powers merge."""
    factor = gauge * basis.factor
    rebuilt = exponential_of(antiderivative(algebra.normal(derivative(factor, x) / factor), x))
    rebuilt = rebuilt.replace(lambda part: part.is_Pow, lambda part: part.base ** algebra.shortest(part.exp))
    factor = min(rebuilt, _tidied(factor), key=lambda form: (form.has(sp.Integral), size(form)))
    return Basis(_oriented(algebra, _moving_part(factor, x), x), basis.first, basis.second)


def _oriented(algebra: OnBranch, expr: sp.Expr, x: sp.Symbol) -> sp.Expr:
    """With log(1 − x) for log(x − 1), and likewise for powers: real just to the right of zero."""
    parts = [*atoms(expr, sp.log), *(f for f in sp.Mul.make_args(expr) if f.is_Pow and not f.exp.is_Integer)]
    negative = (part for part in parts if part.args[0].has(x) and algebra.sign(part.args[0]) < 0)
    return expr.xreplace({part: part.func(-part.args[0], *part.args[1:]) for part in negative})


def _oscillations(algebra: OnBranch, square: sp.Expr, s: sp.Expr) -> Pair:
    """Two solutions of w'' = square · w, as functions of s, real at typical parameters."""
    if algebra.is_zero(square):
        return s, sp.S.One
    if algebra.sign(square) < 0:
        angle = algebra.root(-square) * s
        return sp.cos(angle), sp.sin(angle)
    exponent = algebra.root(square) * s
    return exponential_of(exponent), exponential_of(-exponent)


def _normal_form_bases(algebra: OnBranch, potential: sp.Expr, x: sp.Symbol) -> Iterator[Basis]:
    if not potential.has(x):
        yield Basis(sp.S.One, *_oscillations(algebra, potential, x))
        return
    line = algebra.polynomial(potential, x)
    if line is not None and len(line) == 2:
        sign = algebra.sign(line[1])
        scale = sign * (sign * line[1]) ** sp.Rational(1, 3)
        argument = product(scale, x + algebra.shortest(line[0] / line[1]))
        yield Basis(sp.S.One, sp.airyai(argument), sp.airybi(argument))
        return
    value, images = algebra.fraction(potential)
    holders = [images[name] for name in value.variables() if images[name].has(x)]
    if len(holders) == 1 and isinstance(holders[0], sp.exp):
        rate = derivative(holders[0].args[0], x)
        in_t = algebra.normal(potential.xreplace({x: sp.log(_T) / rate}) / rate**2)
        yield from () if rate.has(x) else _euler_form_bases(algebra, in_t, sp.S.One, rate * x)
        return
    centres = [place for place, power in algebra.linear_roots(potential, x) if power < 0]
    centres += [-line[-2] / (line[-1] * (len(line) - 1))] if line else []
    for centre in dict.fromkeys([sp.S.Zero, *centres]):
        # With u = x − a and w = √u·v, (u d/du)² v = (u² r + 1/4) v.
        euler = _T**2 * potential.xreplace({x: _T + centre}) + sp.Rational(1, 4)
        yield from _euler_form_bases(algebra, algebra.normal(euler), sp.sqrt(x - centre), sp.log(x - centre))


def _euler_form_bases(
    algebra: OnBranch, euler: sp.Expr, factor: sp.Expr, logarithm: sp.Expr
) -> Iterator[Basis]:
    """From θ²v = euler(T)·v with T = exp(logarithm), in each t = T^m of which that is a rational function."""
    if not euler.has(_T):
        yield Basis(factor, *_oscillations(algebra, euler, logarithm))
        return
    found = _in_one_power(algebra, euler)
    if found is None:
        return
    step, rational = found
    for m, in_t in ((step, rational), (-step, rational.xreplace({_T: 1 / _T}))):
        reduced = algebra.normal(in_t / m**2)
        for basis in (*_confluent(algebra, reduced, m * logarithm), *_gauss(algebra, reduced, m * logarithm)):
            yield Basis(factor * basis.factor, basis.first, basis.second)


def _in_one_power(algebra: OnBranch, expr: sp.Expr) -> Pair | None:
    """The largest m and the rational function R with expr = R(T^m)."""
    value, images = as_fraction(expr)
    names = [name for name in sorted(value.variables()) if images[name].has(_T)]
    orders = [images[name].as_base_exp() for name in names]
    if any(base != _T for base, _ in orders):
        return None
    monomials = [powers for poly in (value.num, value.den) for powers in collect(poly, names)]
    exponents = [sp.Add(*(n * order for n, (_, order) in zip(powers, orders))) for powers in monomials]
    unit = next(difference for e in exponents if (difference := algebra.normal(e - exponents[0])) != 0)
    ratios = [algebra.normal((exponent - exponents[0]) / unit) for exponent in exponents]
    if not all(ratio.is_Rational for ratio in ratios):
        return None
    measure = reduce(sp.gcd, ratios)
    powers = iter(_T ** (ratio / measure) for ratio in ratios)
    top, bottom = (
        sp.Add(*(expanded(part, images) * next(powers) for part in collect(poly, names).values()))
        for poly in (value.num, value.den)
    )
    return unit * measure, top / bottom


def _signed_root(algebra: OnBranch, square: sp.Expr) -> sp.Expr:
    return sp.I * algebra.root(-square) if square.is_negative else algebra.root(square)


def _confluent(algebra: OnBranch, euler: sp.Expr, logarithm: sp.Expr) -> Iterator[Basis]:
    parts = algebra.polynomial(euler, _T)
    if parts is None or len(parts) not in (2, 3):
        return
    exponent = _signed_root(algebra, parts[0])
    if len(parts) == 2:
        sign = algebra.sign(parts[1])
        argument = 2 * algebra.root(sign * parts[1]) * exponential_of(logarithm / 2)
        yield _bessel(2 * exponent, argument, sign, exponential_of(-logarithm / 4))
        return
    rate = algebra.root(parts[2]) if algebra.sign(parts[2]) > 0 else sp.I * algebra.root(-parts[2])
    t = exponential_of(logarithm)

    def solution(mu: sp.Expr) -> sp.Expr:
        top = algebra.shortest(mu + sp.S.Half + parts[1] / (2 * rate))
        return exponential_of(mu * logarithm) * _series([top], algebra.shortest(1 + 2 * mu), 2 * rate * t)

    yield _frobenius_pair(sp.exp(-rate * t), solution, exponent)


def _bessel(order: sp.Expr, argument: sp.Expr, sign: int, inverse_root: sp.Expr) -> Basis:
    """At half an odd order they are elementary. `inverse_root` is 1/√argument, up to a factor."""
    if order.is_Rational and order.q == 2 and order < 6:
        u = sp.Dummy("u")
        waves = [sp.sin(u), sp.cos(u)] if sign < 0 else [sp.exp(u), sp.exp(-u)]
        for n in range(int(order)):  # Rayleigh's formula, one step at a time.
            waves = [sp.expand((n + 1) * wave / u - wave.diff(u)) for wave in waves]
        return Basis(inverse_root, *(sp.factor_terms(wave).xreplace({u: argument}) for wave in waves))
    kinds = (sp.besselj, sp.bessely) if sign < 0 else (sp.besseli, sp.besselk)
    return Basis(sp.S.One, kinds[0](order, argument), kinds[1](order, argument))


def _gauss(algebra: OnBranch, euler: sp.Expr, logarithm: sp.Expr) -> Iterator[Basis]:
    poles = [place for place, power in algebra.linear_roots(euler, _T) if power < 0]
    if len(poles) != 1 or poles[0] == 0:
        return
    parts = algebra.polynomial(euler.xreplace({_T: poles[0] * _T}) * (1 - _T) ** 2, _T)
    if parts is None or len(parts) > 3:
        return
    low, _, high = [*parts, sp.S.Zero, sp.S.Zero][:3]
    at_zero, at_infinity = _signed_root(algebra, low), _signed_root(algebra, high)
    at_pole = sp.S.Half + _signed_root(algebra, algebra.normal(sp.Add(*parts) + sp.Rational(1, 4)))
    argument = algebra.shortest(exponential_of(logarithm) / poles[0])

    def solution(kappa: sp.Expr, mu: sp.Expr) -> sp.Expr:
        tops = [algebra.shortest(mu + kappa + sign * at_infinity) for sign in (-1, 1)]
        return exponential_of(mu * logarithm) * _series(tops, algebra.shortest(1 + 2 * mu), argument)

    for kappa in (at_pole, 1 - at_pole):
        yield _frobenius_pair((1 - argument) ** kappa, partial(solution, kappa), at_zero)


def _series(tops: list[sp.Expr], bottom: sp.Expr, argument: sp.Expr) -> sp.Expr:
    """The hypergeometric series, written out if it ends soon."""
    lengths = [int(-top) for top in tops if top.is_Integer and -8 <= top <= 0]
    if not lengths:
        if bottom in tops:
            return sp.exp(argument) if len(tops) == 1 else (1 - argument) ** (bottom - sum(tops))
        return sp.hyper(tops, [bottom], argument)
    terms = [sp.S.One]
    for n in range(min(lengths)):
        terms.append(terms[-1] * sp.Mul(*(top + n for top in tops)) * argument / ((bottom + n) * (n + 1)))
    return sp.Add(*terms)


def _frobenius_pair(factor: sp.Expr, solution: Callable[[sp.Expr], sp.Expr], mu: sp.Expr) -> Basis:
    """The solutions with exponents ±μ. If 2μ is whole, the second is missing, and stands as zero."""
    if (2 * mu).is_Integer:
        return Basis(factor, solution(mu), sp.S.Zero)
    return Basis(factor, *sorted((solution(-mu), solution(mu)), key=size))
