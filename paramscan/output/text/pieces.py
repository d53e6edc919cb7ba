"""Prepare a formula for a reader: absolute values as such, and names for the pieces of a long one."""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection

import sympy as sp
from sympy.core.function import AppliedUndef

from ...algebra.symbolic.elliptic import weierstrass_p, weierstrass_p_prime
from ...algebra.symbolic.expressions import product, size

# In operations: a formula that fits a line, and a piece that is worth a name.
_LINE, _WORTH_A_NAME = 36, 4
_NAMES = "A B P Q R S T U V W".split()


def with_bars(expr: sp.Basic) -> sp.Basic:
    """Results hold |f| as √(f²), for plain SymPy's sake."""

    def is_square(part: sp.Basic) -> bool:
        return bool(part.is_Pow and part.exp == 2 and not isinstance(part.base, sp.cosh | sp.Abs))

    images = {p: p.base.base for p in expr.atoms(sp.Pow) if is_square(p.base) and not p.exp.is_Integer}
    barred = {power: sp.Abs(base, evaluate=False) ** (2 * power.exp) for power, base in images.items()}
    for logarithm in (f for f in expr.atoms(sp.log) if is_square(f.args[0])):
        barred[logarithm] = 2 * sp.log(sp.Abs(logarithm.args[0].base, evaluate=False), evaluate=False)
    return replaced(expr, barred) if barred else expr


def replaced(expr: sp.Basic, images: dict[sp.Expr, sp.Expr]) -> sp.Basic:
    """Like xreplace, but no number is spread over a sum, and no relation is decided."""
    if expr in images:
        return images[expr]
    parts = [replaced(part, images) for part in expr.args]
    if all(new is old for new, old in zip(parts, expr.args)):
        return expr
    if isinstance(expr, sp.Rel | sp.Abs):
        return expr.func(*parts, evaluate=False)
    return product(*parts) if expr.is_Mul else expr.func(*parts)


def in_pieces(expr: sp.Basic, taken: Collection[str]) -> tuple[sp.Basic, list[sp.Eq]]:
    """The formula in new names, and their definitions. A short formula is left as it is."""
    taken = {*taken, *(symbol.name for symbol in expr.atoms(sp.Symbol))}
    fresh = [sp.Symbol(name) for name in _NAMES if name not in taken]
    definitions: dict[sp.Symbol, sp.Basic] = {}
    lattices = {f.args[1:] for f in expr.atoms(weierstrass_p, weierstrass_p_prime)}
    for name, invariant in zip(("g_2", "g_3"), lattices.pop()) if len(lattices) == 1 else ():
        if size(invariant) >= _WORTH_A_NAME and name not in taken:
            definitions[sp.Symbol(name)] = invariant
            expr = replaced(expr, {invariant: sp.Symbol(name)})
    while fresh and (inner := _differentiated(expr)) is not None and size(expr) > _LINE // 2:
        definitions[fresh[0]] = inner
        expr = _with_factor_named(expr, inner, fresh.pop(0))
    while fresh and max(map(size, [expr, *definitions.values()])) > _LINE:
        piece = _best_piece([expr, *definitions.values()])
        if piece is None:
            break
        images = {piece: fresh.pop(0)}
        expr = replaced(expr, images)
        definitions = {name: replaced(value, images) for name, value in definitions.items()}
        definitions[images[piece]] = piece
    return expr, [sp.Eq(name, value, evaluate=False) for name, value in definitions.items()]


def _differentiated(expr: sp.Basic) -> sp.Expr | None:
    """The shortest expression under a prime that is no mere name."""
    bound = {limit[0] for part in expr.atoms(sp.Integral) for limit in part.limits}
    rates = (rate for rate in expr.atoms(sp.Derivative) if rate.variables[0] not in bound)
    inside = (rate.expr for rate in rates if not isinstance(rate.expr, AppliedUndef))
    return min((part for part in inside if not part.is_Symbol), key=lambda p: (size(p), str(p)), default=None)


def _with_factor_named(expr: sp.Basic, piece: sp.Expr, name: sp.Symbol) -> sp.Basic:
    """Also where its factors stand among others. Under an integral sign its variable is another."""
    factors = {*sp.Mul.make_args(piece)}
    products = (part for part in expr.atoms(sp.Mul) if factors < {*part.args})
    images = {part: product(name, *(f for f in part.args if f not in factors)) for part in products}
    named = replaced(expr, {piece: name, **images})
    return named if named == expr else _with_factor_named(named, piece, name)


def _best_piece(exprs: list[sp.Basic]) -> sp.Expr | None:
    """The repeated piece that saves most. Failing that, a long bracket, so that the formula's shape shows."""
    bound = {limit[0] for expr in exprs for part in expr.atoms(sp.Integral) for limit in part.limits}
    counts = Counter(
        part for expr in exprs for part in sp.preorder_traversal(expr) if isinstance(part, sp.Expr)
    )
    named = (part for part in counts if not isinstance(part, AppliedUndef | sp.Derivative))
    sizes = {
        part: size(part)
        for part in named
        if part.args and part.free_symbols.isdisjoint(bound) and part not in exprs
    }
    savings = {part: (counts[part] - 1) * (n - 1) for part, n in sizes.items() if n >= _WORTH_A_NAME - 2}
    worthwhile = [part for part, saving in savings.items() if saving >= _WORTH_A_NAME - 1]
    if worthwhile:
        return max(worthwhile, key=savings.__getitem__)
    sides = [side for expr in exprs if isinstance(expr, sp.Eq) for side in expr.args]
    brackets = [part for part, n in sizes.items() if part.is_Add and n > _LINE // 2 and part not in sides]
    return max(brackets, key=sizes.__getitem__) if brackets and size(exprs[0]) > 3 * _LINE // 2 else None
