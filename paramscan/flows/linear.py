"""x′ = A·x + F(t) with a constant A.

Each component solves χ(D)·g(D)·x = 0, where χ is A's characteristic polynomial and g annihilates F. So it is
a combination of the waves of χg, whose weights follow from the derivatives at the start. Any other F is
integrated against the fundamental matrix.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace

import sympy as sp

from ..algebra.rings.fields import SCRATCH
from ..algebra.rings.matrices import characteristic
from ..algebra.symbolic.expressions import derivative, expanded, product, size, tidy_products
from ..algebra.symbolic.functions import HIGHER
from ..algebra.symbolic.identities import in_sines_and_exponentials
from ..model.on_branch import OnBranch
from .launch import Formulas, Launch
from .scalar import accumulated

# A mode (a, q) stands for the roots a ± √q, or for the one root a if q is 0.
Mode = tuple[sp.Expr, sp.Expr]
_S = sp.Dummy("s")
_MOST_WAVES = 12


def linear_block(launch: Launch, block: Sequence[sp.Symbol]) -> Formulas | None:
    algebra, t = launch.algebra, launch.time
    matrix = [[algebra.normal(derivative(launch.speeds[v], other)) for other in block] for v in block]
    if len(block) > _MOST_WAVES or sp.Tuple(*(entry for row in matrix for entry in row)).has(t, *block):
        return None
    if (own := _eigenvalues(algebra, matrix)) is None:
        return None
    forces = {v: launch.speeds[v].xreplace(dict.fromkeys(block, sp.S.Zero)) for v in block}
    if (driven := _forcing_modes(launch, list(forces.values()))) is not None:
        return _by_waves(launch, block, own + driven)
    # Variation of constants: x = Φ(t)·(x₀ + ∫Φ(−s)·F(s) ds), with the time counted from the start.
    inside = {v: sp.Dummy() for v in block}
    free = {v: sp.Add(*(entry * other for entry, other in zip(row, block))) for v, row in zip(block, matrix)}
    if (flow := _by_waves(replace(launch, speeds=free, start=inside), block, own)) is None:
        return None
    backwards = {t: 2 * launch.origin - t}
    rates = (flow[v].xreplace(backwards).xreplace({inside[u]: forces[u] for u in block}) for v in block)
    weights = {inside[v]: launch.start[v] + accumulated(launch, rate) for v, rate in zip(block, rates)}
    return {
        v: min(launch.forms(f) or [f], key=size) for v, f in ((v, flow[v].xreplace(weights)) for v in block)
    }


def _eigenvalues(algebra: OnBranch, matrix: list[list[sp.Expr]]) -> Counter[Mode] | None:
    """None unless square roots give them: each factor is at most quadratic, in s or in s²."""
    names = [[sp.Dummy() for _ in row] for row in matrix]
    # One conversion puts all entries in one field. Each is then the derivative in its name, less s.
    pairs = (pair for own, row in zip(names, matrix) for pair in zip(own, row))
    value, images = algebra.fraction(sp.Add(*(name * (entry + _S) for name, entry in pairs)))
    keys = {image: key for key, image in images.items()}
    poly = characteristic([[value.derivative(keys[n]) - value.field(keys[_S]) for n in own] for own in names])
    found: Counter[Mode] = Counter()
    for factor, power in algebra.factors(expanded(poly, {**images, SCRATCH: _S}), _S):
        parts = algebra.polynomial(factor, _S) or []
        if len(parts) in (2, 3):
            centre = algebra.normal(-parts[-2] / (parts[-1] * (len(parts) - 1)))
            square = algebra.normal(centre**2 - parts[0] / parts[2]) if len(parts) == 3 else sp.S.Zero
            found[centre, square] += power * (2 if len(parts) == 3 and square == 0 else 1)
        elif len(parts) == 5 and parts[1] == parts[3] == 0:
            middle = algebra.normal(-parts[2] / (2 * parts[4]))
            if algebra.sign(spread := algebra.normal(middle**2 - parts[0] / parts[4])) < 0:
                return None
            found.update({(sp.S.Zero, middle + sign * algebra.root(spread)): power for sign in (1, -1)})
        else:
            return None
    return found


def _forcing_modes(launch: Launch, forces: Sequence[sp.Expr]) -> Counter[Mode] | None:
    """None unless each term is tᵏ·exp(at), times at most one sine or cosine."""
    algebra, t, found = launch.algebra, launch.time, Counter[Mode]()
    if sp.Tuple(*forces).has(*HIGHER, sp.Integral):
        return None
    sums = (sp.expand(in_sines_and_exponentials(force), power_exp=False) for force in forces if force != 0)
    for term in (term for total in sums for term in sp.Add.make_args(total)):
        power, rate, squares = 0, sp.S.Zero, []
        for factor in sp.Mul.make_args(term.as_independent(t, as_Add=False)[1]):
            base, exponent = factor.as_base_exp()
            if base == t and exponent.is_Integer and exponent > 0:
                power = int(exponent)
            elif isinstance(factor, sp.exp):
                rate += derivative(exponent, t)
            elif isinstance(factor, sp.sin | sp.cos):
                squares.append(-(derivative(factor.args[0], t) ** 2))
            elif factor != 1:
                return None
        if len(squares) > 1 or sp.Tuple(rate, *squares).has(t):
            return None
        found |= Counter({(algebra.normal(rate), algebra.normal(sp.Add(*squares))): power + 1})
    return found


def _waves(
    algebra: OnBranch, mode: Mode, count: int, s: sp.Expr
) -> Iterator[tuple[sp.Expr, sp.Expr, sp.Expr]]:
    """(growth, shape, scale) of each solution growth·shape/scale. Its derivatives at 0 are free of √q."""
    rate, square = mode
    shapes = [(sp.S.One, sp.S.One)]
    if square != 0:
        sign = algebra.sign(square)
        pace = sp.sqrt(sign * square) if _has_root(square) else algebra.root(sign * square)
        even, odd = (sp.cosh, sp.sinh) if sign > 0 else (sp.cos, sp.sin)
        shapes = [(even(product(pace, s)), sp.S.One), (odd(product(pace, s)), pace)]
    for power in range(count):
        yield from ((sp.exp(product(rate, s)), s**power * shape, scale) for shape, scale in shapes)


def _has_root(expr: sp.Expr) -> bool:
    return any(not power.exp.is_Integer for power in expr.atoms(sp.Pow))


def _taylor_rows(mode: Mode, count: int, length: int) -> list[list[sp.Expr]]:
    """The derivatives at 0 of those solutions, from c′ = a·c + q·s and s′ = c + a·s."""
    (rate, square), plain = mode, [(sp.S.One, sp.S.Zero)]
    for _ in range(length):
        even, odd = plain[-1]
        plain.append((sp.expand(rate * even + square * odd), sp.expand(even + rate * odd)))
    sides = (0, 1) if square != 0 else (0,)
    return [
        [
            sp.ff(order, power) * plain[order - power][side] if order >= power else sp.S.Zero
            for order in range(length)
        ]
        for power in range(count)
        for side in sides
    ]


def _by_waves(launch: Launch, block: Sequence[sp.Symbol], modes: Counter[Mode]) -> Formulas | None:
    algebra = launch.algebra
    waves = [wave for mode, count in modes.items() for wave in _waves(algebra, mode, count, launch.elapsed)]
    if len(waves) > _MOST_WAVES:
        return None
    columns = [row for mode, count in modes.items() for row in _taylor_rows(mode, count, len(waves))]
    jets = [list(block)]
    while len(jets) < len(waves):
        jets.append([algebra.normal(launch.rate(expr)) for expr in jets[-1]])
    rows = [[*(column[j] for column in columns), *map(launch.initially, jet)] for j, jet in enumerate(jets)]
    if sp.Tuple(*(entry for row in rows for entry in row)).has(sp.nan):
        return None
    reduced, pivots = echelon(algebra, rows)
    if pivots != [*range(len(waves))]:
        return None
    found = {}
    for place, variable in enumerate(block, len(waves)):
        weights = [algebra.shortest(row[place] / scale) for row, (_, _, scale) in zip(reduced, waves)]
        found[variable] = combination(
            algebra, [(weight, growth, shape) for weight, (growth, shape, _) in zip(weights, waves)]
        )
    return found


def combination(algebra: OnBranch, terms: Sequence[tuple[sp.Expr, sp.Expr, sp.Expr]]) -> sp.Expr:
    """Σ weight·growth·shape: with a bracket for each growth, or with a common factor in front."""
    groups: dict[sp.Expr, list[sp.Expr]] = {}
    for weight, growth, shape in terms:
        groups.setdefault(growth, []).append(product(weight, shape))
    by_growth = tidy_products(sp.Add(*(growth * sp.Add(*parts) for growth, parts in groups.items())))
    steady = [term for term in terms if term[1] * term[2] == 1]
    moving = _factored(algebra, [term for term in terms if term not in steady])
    return min(by_growth, _factored(algebra, steady) + moving, _factored(algebra, terms), key=size)


def _factored(algebra: OnBranch, terms: Sequence[tuple[sp.Expr, sp.Expr, sp.Expr]]) -> sp.Expr:
    """With the weights' common factor in front."""
    waves = {sp.Dummy(): growth * shape for _, growth, shape in terms}
    total = algebra.normal(sp.Add(*(name * weight for name, (weight, _, _) in zip(waves, terms))))
    factor, body = total.as_independent(*waves, as_Add=False)
    return (
        total
        if total == 0
        else tidy_products(product(factor, algebra.collected(body, waves).xreplace(waves)))
    )


def echelon(algebra: OnBranch, rows: Sequence[Sequence[sp.Expr]]) -> tuple[list[list[sp.Expr]], list[int]]:
    """The reduced rows that are not zero, and their pivots, by Gauss and Jordan."""
    pending, done, pivots = [[*map(algebra.normal, row)] for row in rows], list[list[sp.Expr]](), []
    for column in range(len(rows[0])):
        usable = [row for row in pending if not algebra.is_zero(row[column])]
        if usable:
            pending.remove(chosen := min(usable, key=lambda row: size(row[column])))
            head = [algebra.normal(entry / chosen[column]) for entry in chosen]
            pending, done = (
                [
                    [algebra.normal(a - b * row[column]) if b != 0 else a for a, b in zip(row, head)]
                    if row[column] != 0
                    else row
                    for row in group
                ]
                for group in (pending, done)
            )
            done.append(head)
            pivots.append(column)
    return done, pivots
