"""How good a first integral is, for a reader and along a real orbit.

D I = 0 holds wherever I is smooth. So I is constant along a whole orbit unless the orbit can cross a place
where I jumps: a pole inside an inverse tangent, or a zero inside a root or a logarithm. An orbit never
crosses f = 0 if that set is invariant, or if the equation itself is singular there.
"""

from __future__ import annotations

from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple

import sympy as sp

from ..algebra.rings.polynomials import degrees, pseudo_remainder
from ..algebra.symbolic.expressions import expanded, size
from ..algebra.symbolic.trees import atoms
from ..model.on_branch import OnBranch

# Beyond this size, being free of the independent variable no longer makes an integral the better one.
_LONG = 60
_MARKS = sp.symbols("_a _b _c")


class Flaws(NamedTuple):
    """Worst first, so that the least tuple is the best integral."""

    complex: bool
    quadrature: bool
    local: bool
    root_of_parameters: bool
    unlike_an_energy: bool
    absolute_values: bool
    size: int

    @property
    def serious(self) -> tuple[bool, ...]:
        return self.complex, self.quadrature, self.local, self.root_of_parameters

    @property
    def is_serious(self) -> bool:
        return any(self.serious)


@lru_cache(maxsize=4096)
def flaws(algebra: OnBranch, integral: sp.Expr) -> Flaws:
    x, *_, z = algebra.instance.family.dynamics.variables
    absolute = any(_signed_parts(algebra, integral))
    return Flaws(
        integral.has(sp.I, sp.atanh),
        integral.has(sp.Integral),
        is_local(algebra, integral),
        any(_is_odd_in(algebra, integral, radicand) for radicand in doubtful_radicands(algebra, integral)),
        integral.has(x)
        or any(part.has(z) for part in atoms(integral, sp.exp))
        or size(integral) > _LONG
        or absolute
        and _has_irrational_power(integral),
        absolute,
        size(integral) - 3 * _is_expanded(integral),
    )


def _is_expanded(expr: sp.Expr) -> bool:
    """A plain sum of terms is worth a few operations, as the form in which an energy is recognised."""
    return bool(expr.is_Add) and not any(
        factor.as_base_exp()[0].is_Add and factor.as_base_exp()[1].is_positive
        for term in expr.args
        for factor in sp.Mul.make_args(term)
    )


def _has_irrational_power(expr: sp.Expr) -> bool:
    return sum(not power.exp.is_Rational for power in atoms(expr, sp.Pow)) > 1


def doubtful_radicands(algebra: OnBranch, expr: sp.Expr) -> list[sp.Expr]:
    """The constants under a square root that are negative on part of the branch."""
    instance = algebra.instance
    bases = {power.base for power in atoms(expr, sp.Pow) if power.exp.is_Rational and power.exp.q == 2}
    constants = sorted((b for b in bases if b.free_symbols and b.free_symbols <= {*instance.values}), key=str)
    return [base for base in constants if not instance.is_negative(-algebra.fraction(base)[0])]


def with_root_as(expr: sp.Expr, radicand: sp.Expr, root: sp.Expr) -> sp.Expr:
    powers = (power for power in atoms(expr, sp.Pow) if power.base == radicand and not power.exp.is_Integer)
    return expr.xreplace({power: root ** (2 * power.exp) for power in powers})


def _is_odd_in(algebra: OnBranch, expr: sp.Expr, radicand: sp.Expr) -> bool:
    """A formula that is even in a square root is real on both sides of its zero."""
    first, second = (
        algebra.value(with_root_as(expr, radicand, sign * sp.sqrt(radicand))) for sign in (1, -1)
    )
    return not abs(first - second) <= 1e-15 * abs(first)


@lru_cache(maxsize=4096)
def is_local(algebra: OnBranch, integral: sp.Expr) -> bool:
    """Whether it may jump, or be complex, along a real orbit. False is proved, and true is not."""
    state = algebra.instance.family.dynamics.variables[1:]
    if any(part.has(*state) for part in atoms(integral, sp.atan2, sp.asin, sp.acos)):
        return True
    for quadrature in atoms(integral, sp.Integral):
        dummy = quadrature.limits[0][0]
        singular = (p for p in atoms(quadrature.function, sp.Pow) if not (p.exp.is_Integer and p.exp > 0))
        if any(p.base.has(dummy) and not is_positive(p.base) for p in singular):
            return True
    # Where a root of the parameters is imaginary, a factor that holds it winds round zero.
    if any(part.has(*state) and doubtful_radicands(algebra, part) for part in _sensitive_parts(integral)):
        return True
    mended = {part for part, _ in _signed_parts(algebra, integral)}
    roots = (p for p in atoms(integral, sp.Pow) - mended if not p.exp.is_Integer)
    if any(_may_be_negative(algebra, root.base) for root in roots):
        return True
    # An orbit can run through a pole of φ at which its numerator vanishes too, and an angle would then jump.
    angles = (sp.denom(sp.together(angle.args[0])) for angle in atoms(integral, sp.atan))
    if not all(_keeps_its_sign(algebra, f, False) for bottom in angles for f in _factors(algebra, bottom)):
        return True
    return not all(
        _keeps_its_sign(algebra, f) for part in _sensitive_parts(integral) for f in _factors(algebra, part)
    )


def _sensitive_parts(integral: sp.Expr) -> Iterator[sp.Expr]:
    """Expressions whose zeros and poles an orbit must not cross."""
    yield from (power.base for power in atoms(integral, sp.Pow) if not power.exp.is_Integer)
    yield from (function.args[0] for function in atoms(integral, sp.log, sp.Ei))
    yield from (1 - function.args[0] ** 2 for function in atoms(integral, sp.atanh))
    bounded = [function.args[0] for function in atoms(integral, sp.atan, sp.erf, sp.asinh)]
    bounded += [quadrature.limits[0][-1] for quadrature in atoms(integral, sp.Integral)]
    yield from (sp.denom(sp.together(argument)) for argument in bounded)


def _factors(algebra: OnBranch, expr: sp.Expr) -> list[sp.Expr]:
    state = algebra.instance.family.dynamics.variables[1:]
    if not expr.has(*state) or is_positive(expr):
        return []
    bases = (factor.as_base_exp()[0] for factor in sp.Mul.make_args(algebra.normal(expr)))
    return [base for base in bases if base.has(*state)]


def is_positive(expr: sp.Expr) -> bool:
    """Whether it is visibly never negative: a sum of squares and exponentials, with positive numbers."""
    if expr.is_Add or expr.is_Mul:
        return all(map(is_positive, expr.args))
    if expr.is_Pow:
        return bool(expr.exp.is_even) or not expr.exp.is_Integer or is_positive(expr.base)
    return isinstance(expr, sp.exp | sp.cosh) or bool(expr.is_positive)


def own_bases(algebra: OnBranch) -> set[sp.Expr]:
    """What the equation itself takes a root or a logarithm of, and so assumes to be positive."""
    rhs = sp.Tuple(*algebra.instance.family.dynamics.speeds)
    bases = {power.base for power in atoms(rhs, sp.Pow) if not power.exp.is_Integer}
    bases |= {function.args[0] for function in atoms(rhs, sp.log)}
    variables = algebra.instance.family.dynamics.variables
    return bases | {base.as_independent(*variables, as_Add=False)[1] for base in bases}


@lru_cache(maxsize=4096)
def _keeps_its_sign(algebra: OnBranch, factor: sp.Expr, or_is_a_pole: bool = True) -> bool:
    """Whether the factor is positive, or divides the numerator of its own rate or the denominator of φ."""
    equation = algebra.instance.family.dynamics
    if is_positive(factor) or is_positive(-factor) or {factor, -factor} & own_bases(algebra):
        return True
    # One fraction carries all three, so that they are written in the same variables.
    bottom = sp.Mul(*(sp.denom(algebra.normal(speed)) for speed in equation.speeds)) if or_is_a_pole else 1
    parts = factor, equation.total_derivative(factor), bottom
    value, images = algebra.fraction(sp.Add(*(mark * part for mark, part in zip(_MARKS, parts))))
    names = {image: name for name, image in images.items()}
    if _MARKS[1] not in names:
        return True
    divisor, rate, poles = (value.field.ratio(value.num.derivative(names[m]), value.den).num for m in _MARKS)
    dividend = rate * poles
    moving = [name for name in degrees(divisor) if images[name].has(*equation.variables[1:])]
    name = min(
        moving, key=lambda name: (not images[name].has(equation.variables[-1]), degrees(divisor)[name])
    )
    return algebra.is_zero(expanded(pseudo_remainder(dividend, divisor, name), images))


@lru_cache(maxsize=4096)
def _may_be_negative(algebra: OnBranch, base: sp.Expr) -> bool:
    moves = base.has(*algebra.instance.family.dynamics.variables[1:])
    if not moves or base.has(sp.I) or is_positive(base) or base in own_bases(algebra):
        return False
    parts = algebra.polynomial(base, algebra.instance.family.dynamics.variables[-1]) or []
    return not (
        len(parts) == 3
        and is_positive(parts[2])
        and is_positive(algebra.normal(4 * parts[0] * parts[2] - parts[1] ** 2))
    )


def with_absolute_values(algebra: OnBranch, integral: sp.Expr) -> sp.Expr:
    """With |f| for each f under a logarithm or a fractional power that is negative on some orbits.

    |f| is written √(f²), which plain SymPy differentiates without knowing that the symbols are real.
    """
    images = {}
    for part, is_a_factor in _signed_parts(algebra, integral):
        if isinstance(part, sp.log):
            images[part] = sp.log(part.args[0] ** 2) / 2
        elif is_a_factor:
            images[part] = (part.base**2) ** (part.exp / 2)
        else:
            # Whole powers of f stay outside, so that every term gains the same constant factor.
            whole, rest = part.exp.as_coeff_Add()
            images[part] = part.base ** sp.floor(whole) * (part.base**2) ** ((rest + whole % 1) / 2)
    return integral.xreplace(images)


def _signed_parts(algebra: OnBranch, integral: sp.Expr) -> Iterator[tuple[sp.Expr, bool]]:
    """The logarithms and powers that need an absolute value, and whether each is a factor of the whole."""
    yield from ((f, False) for f in atoms(integral, sp.log) if _may_be_negative(algebra, f.args[0]))
    for power in atoms(integral, sp.Pow):
        # Inside a sum, a root's sign matters, and its absolute value would be another function.
        is_a_factor = power in sp.Mul.make_args(integral)
        is_branched = not (power.exp.is_Integer if is_a_factor else power.exp.is_Rational)
        if is_branched and _may_be_negative(algebra, power.base):
            yield power, is_a_factor
