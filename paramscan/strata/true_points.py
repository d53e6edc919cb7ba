"""Sets on which a parameter stands both inside and outside a function, as in b = a·exp(a).

No polynomial ties exp(a) to a, so the search takes them as independent. Every formula that it finds is an
identity in both, and so stays true. But a set may have no true point, as {a = 0, exp(a) = 2} has none, and
its dimension is lower than the algebra says. Both are decided here, by finding a true point.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import combinations, pairwise

import sympy as sp

from ..algebra.ideals.varieties import Variety, project
from ..algebra.rings.polynomials import Poly
from ..algebra.symbolic.expressions import expanded
from ..algebra.symbolic.functions import approximate, is_nearly_real, mp
from ..algebra.symbolic.identities import vanishes
from ..algebra.symbolic.trees import atoms
from ..integrals.checks import Formula
from ..model.family import without_unit
from ..model.instance import AUXILIARY, Instance
from ..values import frozen
from .coordinates import Placement

Values = dict[sp.Symbol, sp.Expr]
_SIMPLE = [sp.Rational(*pair) for pair in ((1, 1), (2, 1), (1, 2), (3, 1), (-1, 1), (1, 3), (-2, 1))]
_DIGITS = 50
# Where the root of a transcendental condition is sought, if it has no closed form.
_WINDOW, _STEPS = 50, 4000


@frozen
class TruePoint:
    """`values` is None if the set has no real point at which its formulas hold. `is_exact` is false if a root
    was sought numerically. `on_others` has the keys of the other sets that the point could not avoid.
    """

    values: dict[str, sp.Expr] | None
    dimension: int
    is_exact: bool = True
    on_others: tuple[str, ...] = ()


def true_point(
    instance: Instance, placement: Placement, formulas: Sequence[Formula], others: Sequence[Variety]
) -> TruePoint:
    """A point that lies on none of the `others`, if there is one."""
    family, meanings = instance.family, instance.family.stand_ins.meanings
    images = {name: symbol.xreplace(meanings) for name, symbol in instance.symbols.items()}
    inner = sorted({s for function in family.stand_ins.entangled for s in function.free_symbols}, key=str)
    tied = [
        name for name in family.names if images[name].free_symbols and images[name].free_symbols <= {*inner}
    ]
    shadow = project(instance.point, tied)

    def written(polys: Sequence[Poly]) -> list[sp.Expr]:
        exprs = (expanded(poly, images) for poly in polys)
        return [expr for expr in exprs if not vanishes(expr)]

    ties = written(shadow.ideal)
    conditions = written([*placement.variety.ideal, *filter(None, [placement.defining])])
    required = [written(without_unit(group, family.names)) for group in family.required]
    required += [
        [poly.xreplace(meanings) for poly in guard] for formula in formulas for guard in formula.guards
    ]
    outer = {
        s for name in (*family.names, AUXILIARY) if name in images for s in images[name].free_symbols
    } - {*inner}
    fibre = placement.variety.dimension - shadow.dimension - len(family.pinned)
    found = []
    for start, freedom, is_exact in _inner_points(ties, inner):
        for values in _completions(conditions, start, sorted(outer, key=str), fibre):
            if all(_some_nonzero(group, values) for group in required if group):
                met = tuple(other.key for other in others if not _some_nonzero(written(other.ideal), values))
                named = {symbol.name: values[symbol] for symbol in sorted(values, key=str)}
                found.append(TruePoint(named, fibre + freedom, is_exact, met))
                if not met:
                    return found[-1]
    return found[0] if found else TruePoint(None, 0, all(tie.is_polynomial() for tie in ties))


def _some_nonzero(exprs: Sequence[sp.Expr], values: Values) -> bool:
    return any(
        abs(expr.xreplace(values).evalf(_DIGITS, chop=1e-35)) > 1e-30
        for expr in exprs
        if _is_defined(expr, values)
    )


def _is_defined(expr: sp.Expr, values: Values) -> bool:
    return not expr.xreplace(values).has(sp.zoo, sp.nan)


def _inner_points(ties: Sequence[sp.Expr], inner: Sequence[sp.Symbol]) -> Iterator[tuple[Values, int, bool]]:
    """Real values of the inner parameters that satisfy the ties, how many were free, and whether they
    are exact.
    """
    if not ties:
        for shift in range(len(_SIMPLE)):
            yield {s: _SIMPLE[(shift + j) % len(_SIMPLE)] for j, s in enumerate(inner)}, len(inner), True
        return
    tie = min(ties, key=lambda expr: (not expr.is_polynomial(), len(expr.free_symbols), sp.count_ops(expr)))
    unknown = min(tie.free_symbols, key=lambda s: (not tie.is_polynomial(s), s.name))
    rest = [symbol for symbol in inner if symbol != unknown]
    apart = [other for other in ties if not other.has(unknown)]
    for values, freedom, is_exact in _inner_points(apart, rest):
        for root, is_closed in _real_roots(tie.xreplace(values), unknown):
            if not _some_nonzero(ties, point := {**values, unknown: root}):
                yield point, freedom, is_exact and is_closed
        if not rest:
            return


def _real_roots(expr: sp.Expr, unknown: sp.Symbol) -> Iterator[tuple[sp.Expr, bool]]:
    functions = [
        f for f in atoms(expr, sp.Function, sp.Pow) if f.has(unknown) and not f.is_polynomial(unknown)
    ]
    if not expr.xreplace({function: sp.Dummy() for function in functions}).has(unknown) or not functions:
        # The unknown is only inside functions, or only outside, so there is a closed form.
        closed = [root for root in sp.solve(expr, unknown) if root.is_real]
        yield from ((root, True) for root in closed)
        return
    yield from ((value, True) for value in (sp.S.Zero, *_SIMPLE) if expr.xreplace({unknown: value}) == 0)
    places = [sp.Rational(_WINDOW * (2 * step + 1 - _STEPS), _STEPS) for step in range(_STEPS)]
    heights = [approximate(expr, {unknown: mp.mpf(place.p) / place.q}) for place in places]
    for (left, low), (right, high) in pairwise(zip(places, heights)):
        if is_nearly_real(low) and is_nearly_real(high) and mp.re(low) * mp.re(high) < 0:
            root = sp.nsolve(expr, unknown, (left, right), solver="anderson", prec=_DIGITS, verify=False)
            yield sp.Rational(str(root)), False


def _completions(
    conditions: Sequence[sp.Expr], start: Values, outer: Sequence[sp.Symbol], free: int
) -> Iterator[Values]:
    """Real values for the outer parameters, in which the conditions are polynomials."""
    left = [condition.xreplace(start) for condition in conditions if condition.has(*outer)]
    for chosen in combinations(outer, min(free, len(outer))):
        unknowns = [symbol for symbol in outer if symbol not in chosen]
        for shift in range(3):
            given = {s: _SIMPLE[(shift + 2 * j + 1) % len(_SIMPLE)] for j, s in enumerate(chosen)}
            equations = [equation.xreplace(given) for equation in left]
            for solution in sp.solve(equations, unknowns, dict=True) if unknowns else [{}]:
                values = {**start, **given, **solution}
                is_whole = len(solution) == len(unknowns) and all(
                    value.is_real for value in solution.values()
                )
                if is_whole and not _some_nonzero(conditions, values):
                    yield values
