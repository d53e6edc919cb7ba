"""Functions of a first integral that may read better than it does. The caller verifies the ones it keeps."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import lru_cache, reduce

import sympy as sp

from ..algebra.symbolic.complexes import real_and_imaginary
from ..algebra.symbolic.expressions import product, size, tidy_products, with_merged_powers
from ..algebra.symbolic.trees import atoms
from ..model.on_branch import OnBranch
from .quality import doubtful_radicands, is_positive, with_root_as

# Rewriting a longer formula takes seconds, and leaves it long.
_LONGEST, _HIGHEST_POWER = 250, 16


def alternatives(algebra: OnBranch, integral: sp.Expr, others: Sequence[sp.Expr]) -> list[sp.Expr]:
    """`others` are further integrals and Darboux polynomials, from which a phase may borrow its modulus."""
    if size(integral) > _LONGEST or integral.has(sp.Integral, sp.I):
        return []
    if any(
        p.base.is_Add and p.exp.is_Rational and abs(p.exp) > _HIGHEST_POWER for p in atoms(integral, sp.Pow)
    ):
        return []
    found = [*_from_logarithms(algebra, integral), *_from_phase(algebra, integral, others)]
    found += [even for form in [integral, *found] for even in _even_in_roots(algebra, form)]
    tidy = tidied if algebra.instance.family.dynamics.phase_plane else _tidied_for_a_system
    forms = [tidy(algebra, form) for form in [integral, *found]]
    return list(dict.fromkeys([*forms, *_by_powers(algebra, forms[0])]))


def _by_powers(algebra: OnBranch, integral: sp.Expr) -> Iterator[sp.Expr]:
    """With the powers and roots of the state multiplied into each term, and one coefficient for each."""
    state = algebra.instance.family.dynamics.variables[1:]

    def is_power(factor: sp.Expr) -> bool:
        return bool(factor.is_Pow and not factor.exp.is_Integer and factor.base.has(*state))

    factors = sp.Mul.make_args(integral)
    sums = [factor for factor in factors if factor.is_Add]
    if len(sums) != 1 or not any(map(is_power, atoms(integral, sp.Pow))) or integral.has(sp.exp):
        return
    outside = sp.Mul(*(factor for factor in factors if factor is not sums[0]))
    groups: dict[sp.Expr, sp.Expr] = {}
    for term in (with_merged_powers(outside * term) for term in sums[0].args):
        power = sp.Mul(*filter(is_power, sp.Mul.make_args(term)))
        groups[power] = groups.get(power, sp.S.Zero) + term / power
    terms = [product(algebra.shortest(weight), power) for power, weight in groups.items()]
    total = sp.Add(*terms)
    yield -total if all(term.could_extract_minus_sign() for term in terms) else total


def _split(
    algebra: OnBranch, integral: sp.Expr
) -> tuple[sp.Expr, dict[sp.Expr, sp.Expr], dict[sp.Expr, sp.Expr]]:
    """(R, logs, arcs) with integral = R + Σ c·log f + Σ c·atan u, where each f is irreducible."""
    variables = algebra.instance.family.dynamics.variables
    rest, logs, arcs = sp.S.Zero, dict[sp.Expr, sp.Expr](), dict[sp.Expr, sp.Expr]()
    for term in sp.Add.make_args(integral):
        weight, function = term.as_independent(*variables, as_Add=False)
        if isinstance(function, sp.atanh):
            weight, function = (
                weight / 2,
                sp.log((1 + function.args[0]) / (1 - function.args[0]), evaluate=False),
            )
        if isinstance(function, sp.atan):
            arcs[function.args[0]] = weight
        elif not isinstance(function, sp.log):
            rest += term
        else:
            for factor in sp.Mul.make_args(algebra.normal(function.args[0])):
                base, power = factor.as_base_exp()
                if base is sp.E:
                    rest += weight * power
                elif base.has(*variables):
                    logs[base] = algebra.normal(logs.get(base, sp.S.Zero) + weight * power)
    return rest, {base: weight for base, weight in logs.items() if weight != 0}, arcs


def _from_logarithms(algebra: OnBranch, integral: sp.Expr) -> Iterator[sp.Expr]:
    """exp(I) = exp(R)·∏ fⁿ is real on both sides of f = 0, where the logarithm is not."""
    if not integral.has(sp.log, sp.atanh):
        return
    rest, logs, arcs = _split(algebra, integral)
    if integral.has(sp.atanh):
        yield rest + sp.Add(
            *(c * sp.log(f) for f, c in logs.items()), *(c * sp.atan(u) for u, c in arcs.items())
        )
    family = algebra.instance.family
    moving = [base for base in logs if base.has(*family.dynamics.leading)]
    if arcs or all(map(is_positive, moving)) or rest.has(sp.log):
        return
    unit = logs[min(moving, key=size)]
    ratios = {base: algebra.normal(weight / unit) for base, weight in logs.items()}
    state = algebra.instance.family.dynamics.variables[1:]
    scale = 1 / reduce(sp.gcd, [r for base, r in ratios.items() if r.is_Rational and base.has(*state)])
    powers = (base ** algebra.shortest(ratio * scale) for base, ratio in ratios.items())
    yield tidy_products(sp.Mul(*powers, sp.exp(algebra.shortest(rest * scale / unit))))


def _from_phase(algebra: OnBranch, integral: sp.Expr, others: Sequence[sp.Expr]) -> Iterator[sp.Expr]:
    """If arg(d + i·n) + ρ is constant, so is the direction of (d + i·n)·e^(iρ), which never jumps."""
    if not integral.has(sp.atan):
        return
    rest, logs, arcs = _split(algebra, integral)
    variables = algebra.instance.family.dynamics.variables
    if any(base.has(*variables[1:]) for base in logs) or not arcs:
        return
    rest += sp.Add(*(weight * sp.log(base) for base, weight in logs.items()))
    unit = next(iter(arcs.values()))
    ratios = [algebra.normal(weight / unit) for weight in arcs.values()]
    if not all(ratio.is_Rational and abs(ratio.p * ratio.q) < 5 for ratio in ratios):
        return
    measure = reduce(sp.gcd, ratios)
    real, imaginary = sp.S.One, sp.S.Zero
    for argument, ratio in zip(arcs, ratios):
        top, bottom = sp.fraction(algebra.normal(argument * sp.sign(ratio)))
        for _ in range(abs(int(ratio / measure))):
            real, imaginary = real * bottom - imaginary * top, real * top + imaginary * bottom
    modulus = algebra.root(real**2 + imaginary**2)
    if not any(p.base.has(*variables) and not p.exp.is_Integer for p in atoms(modulus, sp.Pow)):
        # The angle is a double one: tan(θ/2) = n/(|d + i·n| + d).
        imaginary, real = sp.fraction(algebra.normal(imaginary / (modulus + real)))
        measure *= 2
    angle = algebra.shortest(rest / (unit * measure))
    cosine, sine = sp.cos(angle), sp.sin(angle)
    turned = real * cosine - imaginary * sine, real * sine + imaginary * cosine
    yield turned[1] / turned[0]
    for scale in _modulus_scales(algebra, real**2 + imaginary**2, others):
        yield from (tidy_products(product(part, scale)) for part in turned)


def _modulus_scales(algebra: OnBranch, modulus: sp.Expr, others: Sequence[sp.Expr]) -> Iterator[sp.Expr]:
    """Guesses at a G without a root for which G²·modulus is an integral, from the factors of the others."""
    variables = algebra.instance.family.dynamics.variables
    yield sp.S.One
    for other in (other for other in others if not other.has(sp.atan, sp.log, sp.Integral)):
        yield from (1 / base for base, _ in algebra.factors(other, variables[-1]))
        for power in (other, 1 / other):
            square = algebra.normal(power / modulus).as_independent(*variables, as_Add=False)[1]
            pairs = [factor.as_base_exp() for factor in sp.Mul.make_args(square)]
            if all(exponent.is_even or not base.has(*variables[1:]) for base, exponent in pairs):
                yield sp.Mul(*(base ** (exponent / 2) for base, exponent in pairs))


def _even_in_roots(algebra: OnBranch, integral: sp.Expr) -> Iterator[sp.Expr]:
    """With r = √δ, I(r) + I(−r) and (I(r) − I(−r))/r are integrals too, and real for either sign of δ."""
    radicands = doubtful_radicands(algebra, integral)
    state = algebra.instance.family.dynamics.variables[1:]
    branched = (p for p in atoms(integral, sp.Pow) if not p.exp.is_Integer and p.base.has(*state))
    if len(radicands) != 1 or integral.has(sp.log, sp.atan, sp.atanh) or any(branched):
        return
    radicand, frequency = radicands[0], sp.Symbol("_w")
    real, imaginary = real_and_imaginary(with_root_as(integral, radicand, sp.I * frequency))
    oscillates = algebra.sign(radicand) < 0
    value = sp.sqrt(algebra.shortest(-radicand)) if oscillates else sp.I * sp.sqrt(radicand)
    for part in (real, imaginary / frequency):
        form = algebra.normal(algebra.normal(part).xreplace({frequency: value}))
        if size(form) > 2 * size(integral) + 12:
            form = algebra.collected(form, algebra.instance.family.dynamics.variables[:1])
        if form.has(*state) and not form.has(sp.I) and size(form) <= 2 * size(integral) + 12:
            yield form


@lru_cache(maxsize=4096)
def tidied(algebra: OnBranch, integral: sp.Expr) -> sp.Expr:
    """The shortest of a few ways to group the terms, up to a constant factor and an added constant."""
    variables = x, y, z = algebra.instance.family.equation.variables
    if integral.has(sp.log, sp.atan, sp.atanh):
        return tidy_products(integral)
    outside = sp.Mul(*(f for f in sp.Mul.make_args(integral) if f.has(*variables) and _is_weight(f, z)))
    body = product(integral, 1 / outside)
    if (
        algebra.polynomial(body, z) is None
        or sum(f.has(z) for f in sp.Mul.make_args(body)) > 1
        and outside != 1
    ):
        return _as_product(algebra, integral)
    if outside == 1:
        body = algebra.collected(body, variables).as_independent(*variables, as_Add=True)[1]
    parts = algebra.polynomial(body, z) or []
    if len(parts) == 3 and not parts[2].has(*variables) and not parts[2].is_number:
        body = min(body, body / (2 * parts[2]), key=lambda form: size(algebra.collected(form, variables)))
    terms = algebra.collected(body, variables)
    forms = list(_by_powers_of_velocity(algebra, body, y, z))
    clocks = [f for f in atoms(body, sp.sin, sp.cos, sp.sinh, sp.cosh) if f.has(x)] or [x] * (
        body.has(x) and outside == 1
    )
    if not terms.is_Add:
        terms = _as_product(algebra, terms)
    if outside == 1 and (algebra.polynomial(body, z) or [sp.S.One])[-1].has(y):
        terms = min(terms, _as_product(algebra, algebra.normal(body)), key=size)
    if any(part.has(y) for part in atoms(terms, sp.exp)):
        hyperbolic = terms.replace(sp.exp, lambda u: sp.cosh(u) + sp.sinh(u) if u.has(y) else sp.exp(u))
        terms = min(terms, algebra.collected(hyperbolic, variables), key=size) if size(terms) < 30 else terms
    if clocks:
        forms += [
            _by_clocks(algebra, scale * body, sorted(clocks, key=sp.default_sort_key)) for scale in (1, 2)
        ]
    # The plain sum of terms wins unless it is much longer, as the form in which an energy is recognised.
    grouped = min(forms, key=size, default=terms)
    margin = 0.6 if outside == 1 and not body.has(x) else 1
    return tidy_products(product(outside, grouped if size(grouped) < margin * size(terms) else terms))


@lru_cache(maxsize=4096)
def _tidied_for_a_system(algebra: OnBranch, integral: sp.Expr) -> sp.Expr:
    """Each sum by its monomials or by the powers of the time, with no constant factor or added constant."""
    variables = algebra.instance.family.dynamics.variables
    if integral.has(sp.log, sp.atan, sp.atanh):
        return tidy_products(integral.as_independent(*variables, as_Add=True)[1])

    def grouped(total: sp.Expr, may_turn: bool) -> sp.Expr:
        terms = algebra.collected(total, variables)
        clocks = sorted(
            (f for f in atoms(terms, sp.sin, sp.cos) if f.has(variables[0])), key=sp.default_sort_key
        )
        options = (
            [total, algebra.collected(terms, [variables[0]])]
            if clocks or terms.has(variables[0])
            else [total]
        )
        shortest = min(options, key=size)
        best = shortest if size(shortest) < 0.7 * size(terms) else terms
        signs = [term.could_extract_minus_sign() for term in sp.Add.make_args(best)]
        return -best if may_turn and 2 * sum(signs) > len(signs) else best

    factors = [f for f in sp.Mul.make_args(integral) if f.has(*variables)]
    if len(factors) == 1 and (total := factors[0].as_base_exp()[0]).is_Add:
        total = grouped(total, True).as_independent(*variables, as_Add=True)[1]
        # As in an energy, a lone power zⁿ of the last derivative or momentum gets the factor 1/n.
        terms = dict(term.as_coeff_Mul()[::-1] for term in sp.Add.make_args(total))
        scales = [n * terms[variables[-1] ** n] for n in (2, 1) if variables[-1] ** n in terms]
        is_mechanical = (
            len(variables) > 4 or len(algebra.instance.family.dynamics.unknowns) < len(variables) - 1
        )
        return total / scales[0] if scales and is_mechanical else total
    if all(factor.as_base_exp()[1].is_negative for factor in factors):
        factors = [1 / factor for factor in factors]
    pairs = (factor.as_base_exp() for factor in factors)
    powers = (
        (grouped(_without_common_number(base), power.is_Integer) if base.is_Add else base) ** power
        for base, power in pairs
    )
    return tidy_products(sp.Mul(*powers))


def _without_common_number(total: sp.Expr) -> sp.Expr:
    """x/3 + 1/3 is x + 1. A sum such as x²/2 + y stays as it is."""
    return total if any(term.as_coeff_Mul()[0].is_Integer for term in total.args) else total.primitive()[1]


def _is_weight(factor: sp.Expr, z: sp.Symbol) -> bool:
    is_power = factor.is_Pow and not factor.exp.is_Integer
    return not factor.has(z) and (isinstance(factor, sp.exp) or bool(is_power))


def _as_product(algebra: OnBranch, integral: sp.Expr) -> sp.Expr:
    """Without a constant factor, and with (z − 1)(z + 1) multiplied out."""
    variables = algebra.instance.family.dynamics.variables
    bases: dict[sp.Expr, list[sp.Expr]] = {}
    for factor in sp.Mul.make_args(integral.as_independent(*variables, as_Add=False)[1]):
        base, power = factor.as_base_exp()
        bases.setdefault(power if base.is_Add else sp.S.Zero, []).append(base if base.is_Add else factor)
    factors = bases.pop(sp.S.Zero, [])
    for power, group in bases.items():
        factors.append(
            min(sp.Mul(*group), algebra.collected(sp.Mul(*group), variables), key=size) ** power
            if len(group) > 1 and power.is_Integer
            else sp.Mul(*(base**power for base in group))
        )
    return tidy_products(sp.Mul(*factors))


def _by_clocks(algebra: OnBranch, body: sp.Expr, waves: list[sp.Expr]) -> sp.Expr:
    """Grouped by the functions of the independent variable."""
    marks = {wave: sp.Symbol(f"_w{place}") for place, wave in enumerate(waves)}
    terms = sp.Add.make_args(algebra.collected(body.xreplace(marks), marks.values()))
    pairs = (term.as_independent(*marks.values(), as_Add=False) for term in terms)
    together = sp.Add(
        *(
            product(_potential(algebra, weight, algebra.instance.family.equation.dependent), wave)
            for weight, wave in pairs
        )
    )
    return together.xreplace({mark: wave for wave, mark in marks.items()})


def _by_powers_of_velocity(algebra: OnBranch, body: sp.Expr, y: sp.Symbol, z: sp.Symbol) -> Iterator[sp.Expr]:
    parts = algebra.polynomial(body, z)
    if parts is None:
        return
    yield sp.Add(*(product(_potential(algebra, part, y), z**power) for power, part in enumerate(parts)))
    if len(parts) == 3 and parts[1] != 0:
        drift = _monic(algebra, algebra.shortest(parts[1] / (2 * parts[2])), y)
        potential = _potential(algebra, parts[0] - parts[2] * drift**2, y)
        yield product(parts[2], (z + drift) ** 2) + potential


def _potential(algebra: OnBranch, expr: sp.Expr, y: sp.Symbol) -> sp.Expr:
    """Factored, as a sum of terms, or with its poles in y split off."""
    forms = [
        algebra.collected(expr, algebra.instance.family.dynamics.variables),
        _monic(algebra, algebra.shortest(expr), y),
    ]
    for pole, order in algebra.linear_roots(expr, y):
        powers = algebra.powers(expr.xreplace({y: y + pole}), y) if order < 0 and pole != 0 else None
        if powers is not None:
            terms = {power: product(part, (y - pole) ** power) for power, part in powers.items()}
            regular = sp.Add(*(term for power, term in terms.items() if power >= 0))
            forms.append(
                sp.Add(algebra.collected(regular, [y]), *(terms[power] for power in terms if power < 0))
            )
    # Factors are preferred only where they save much, as (y + 1)³ does.
    return min(forms, key=lambda form: size(form) + 2 * (form is forms[1]))


def _monic(algebra: OnBranch, expr: sp.Expr, y: sp.Symbol) -> sp.Expr:
    """c·(y − y₀)ⁿ, if it is a power of one linear factor. That shows the equilibrium."""
    roots = algebra.linear_roots(expr, y)
    if len(roots) != 1 or len(algebra.factors(expr, y)) != 1:
        return expr
    power = (y - roots[0][0]) ** roots[0][1]
    return product(algebra.normal(expr / power), power)
