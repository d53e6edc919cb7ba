"""Solve differential conditions where that is easy, and find example functions that meet them."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from itertools import count, islice, product

import sympy as sp

from ..algebra.symbolic.expressions import derivative, size
from ..algebra.symbolic.trees import atoms
from ..algebra.symbolic.unknown import (
    OpenIntegral,
    UnknownFunction,
    unknown_function,
    unknown_functions,
    with_known,
)
from ..integrals.calculus import with_closed_quadratures
from ..model.on_branch import OnBranch
from .linear import fundamental_system, linear_parts, response

Laws = dict[str, sp.Expr]
_LONGEST = 70
_NEW, _NUMBER = "_h", sp.Symbol("_n")
_MOST_TRIES = 150


def put_in(algebra: OnBranch, expr: sp.Expr, laws: Mapping[str, sp.Expr]) -> sp.Expr:
    t = algebra.instance.family.dynamics.independent
    return with_known(expr, {stem: sp.Lambda(t, value) for stem, value in laws.items()})


def _jet(expr: sp.Expr, function: UnknownFunction) -> list[sp.Expr]:
    orders = [part.order for part in atoms(expr, UnknownFunction) if part.of_order(0) == function]
    return [function.of_order(order) for order in range(max(orders, default=-1) + 1)]


def _moving_factors(algebra: OnBranch, expr: sp.Expr) -> list[sp.Expr]:
    """The factors of the numerator that hold an unknown function."""
    powers = (factor.as_base_exp() for factor in sp.Mul.make_args(algebra.normal(expr)))
    return [
        b for b, n in powers if n.is_Integer and n > 0 and b.has(UnknownFunction) and not b.has(OpenIntegral)
    ]


def general_solution(algebra: OnBranch, conditions: Sequence[sp.Expr]) -> Laws:
    """Some functions in terms of the others and of new constants. Empty unless every condition is solved."""
    dynamics, laws = algebra.instance.family.dynamics, Laws()
    taken = {s.name for s in (*dynamics.variables, *algebra.instance.symbols.values())}
    taken |= {s.name for s in algebra.instance.family.stand_ins.recovered}
    stem = next(s for s in ("c", "k", "K", "C") if not any(f"{s}{j}" in taken for j in range(20)))
    used = 0
    for condition in sorted(conditions, key=lambda expr: len(unknown_functions(expr))):
        left = put_in(algebra, condition, laws)
        if algebra.is_zero(left):
            continue
        options = [
            (function, value)
            for function in unknown_functions(left)
            for value in _solutions(algebra, left, function, (sp.Symbol(f"{stem}{j}") for j in count(used)))
            if size(value) <= _LONGEST
        ]
        if not options:
            return {}
        function, value = min(options, key=lambda pair: (len(_jet(left, pair[0])), size(pair[1])))
        laws = {name: put_in(algebra, known, {function.stem: value}) for name, known in laws.items()}
        laws[function.stem] = value
        used = len(new_constants(algebra, laws))
    return laws if all(algebra.is_zero(put_in(algebra, c, laws)) for c in conditions) else {}


def new_constants(algebra: OnBranch, laws: Laws) -> list[sp.Symbol]:
    known = {*algebra.instance.family.dynamics.variables, *algebra.instance.values}
    return sorted(sp.Tuple(*laws.values()).free_symbols - known, key=str)


def _solutions(
    algebra: OnBranch, condition: sp.Expr, function: UnknownFunction, constants: Iterator[sp.Symbol]
) -> Iterator[sp.Expr]:
    """If the condition is linear in f, in a power of f or in log f."""
    new = unknown_function(_NEW, 0, function.args[0])
    if (value := _linear_solution(algebra, condition, function, constants)) is not None:
        yield value
    elif (power := _straightening_power(algebra, condition, _jet(condition, function))) is not None:
        back = sp.exp(new) if power == 0 else new ** algebra.normal(1 / power)
        parts = _moving_factors(algebra, put_in(algebra, condition, {function.stem: back}))
        # Only an odd power takes both signs.
        scale = sp.S.One if power != 0 and (1 / power).is_odd else next(constants)
        for part in (part for part in parts if len(_jet(part, new)) > 1):
            if (value := _linear_solution(algebra, part, new, constants, power == 0)) is not None:
                yield scale * back.xreplace({new: value})


def _linear_solution(
    algebra: OnBranch,
    condition: sp.Expr,
    function: UnknownFunction,
    constants: Iterator[sp.Symbol],
    is_logarithm: bool = False,
) -> sp.Expr | None:
    """A logarithm needs no added constant."""
    if (parts := linear_parts(algebra, condition, _jet(condition, function))) is None or len(parts) < 2:
        return None
    *lower, lead, rest = parts
    if lead.has(UnknownFunction) and rest != 0 and len(lower) > 0:
        return None
    weights = [algebra.normal(-part / lead) for part in lower]
    basis, forced = fundamental_system(algebra, weights), response(algebra, weights, -rest / lead)
    if len(basis) < len(weights) or forced is None:
        return None
    shapes = (shape.as_coeff_Mul()[1] for shape in basis if shape != 1 or not is_logarithm)
    return forced + sp.Add(*(next(constants) * shape for shape in shapes))


def _straightening_power(algebra: OnBranch, condition: sp.Expr, jet: Sequence[sp.Expr]) -> sp.Expr | None:
    """The p for which (fᵖ)⁽ᵏ⁾ ∝ f⁽ᵏ⁾ + k(p − 1)·f′f⁽ᵏ⁻¹⁾/f + … starts as the condition does. For k = 1, it is
    Bernoulli's.
    """
    marks = [sp.Symbol(f"_j{order:02}") for order in range(len(jet))]
    marked, order = condition.xreplace(dict(zip(jet, marks))), len(jet) - 1
    lead = derivative(marked, marks[-1])
    if order == 1:
        powers = algebra.powers(algebra.normal(marked / lead - marks[1]), marks[0]) or {}
        others = powers.keys() - {1}
        return sp.Integer(1 - others.pop()) if len(others) == 1 else None
    mixed = derivative(derivative(marked, marks[1]), marks[-2]) if order else sp.S.Zero
    power = algebra.normal(1 + marks[0] * mixed / (max(order, 1) * lead))
    return None if power == 1 or not power.free_symbols <= {*algebra.instance.values} else power


def example(
    algebra: OnBranch,
    conditions: Sequence[sp.Expr],
    laws: Laws,
    functions: Sequence[str],
    is_allowed: Callable[[Laws], bool],
) -> Laws | None:
    """Simple functions that meet conditions with no free parameter. Zeros and constants come last."""
    t, found = algebra.instance.family.dynamics.independent, list[Laws]()
    forced = sum(condition in unknown_functions(condition) for condition in conditions)

    def plainness(trial: Laws) -> tuple[int, bool]:
        return sum(value == 0 for value in trial.values()), not sp.Tuple(*trial.values()).has(t)

    trials = _from_laws(algebra, laws, functions) if laws else iter(())
    for source in (trials, _by_ansatz(algebra, conditions, {}, functions)):
        for trial in islice(source, 0 if found else _MOST_TRIES):
            is_usable = not sp.Tuple(*trial.values()).has(sp.zoo, sp.nan, sp.I, OpenIntegral)
            if is_usable and (not found or plainness(trial) < plainness(found[-1])):
                if all(algebra.is_zero(put_in(algebra, c, trial)) for c in conditions) and is_allowed(trial):
                    found.append(trial)
            if found and (plainness(found[-1]) <= (forced, False) or source is not trials):
                break
    return found[-1] if found else None


def _simple_functions(t: sp.Symbol) -> list[sp.Expr]:
    return [1 / t, sp.S.One, t, t**-2, sp.exp(t)]


def _from_laws(algebra: OnBranch, laws: Laws, functions: Sequence[str]) -> Iterator[Laws]:
    t, constants = algebra.instance.family.dynamics.independent, new_constants(algebra, laws)
    free = [name for name in functions if name not in laws]
    numbers = sorted(
        islice(product((0, 1), repeat=len(constants)), 64),
        key=lambda choice: (not any(choice), sum(choice), choice[::-1]),
    )
    for choice, values in product(product(_simple_functions(t), repeat=len(free)), numbers):
        given, fixed = dict(zip(free, choice)), dict(zip(constants, map(sp.Integer, values)))
        own = {name: put_in(algebra, law.xreplace(fixed), given) for name, law in laws.items()}
        if not sp.Tuple(*own.values()).has(sp.zoo, sp.nan):
            yield given | {
                name: algebra.shortest(with_closed_quadratures(value)) for name, value in own.items()
            }


def _by_ansatz(
    algebra: OnBranch, conditions: Sequence[sp.Expr], known: Laws, functions: Sequence[str]
) -> Iterator[Laws]:
    """One function after another. The last of a condition is a power or an exponential, fitted to it."""
    if not functions:
        yield known
        return
    t, name = algebra.instance.family.dynamics.independent, functions[0]
    left = [put_in(algebra, condition, known) for condition in conditions]
    last = next((c for c in left if [f.stem for f in unknown_functions(c)] == [name]), None)
    values = _simple_functions(t)
    if last is not None and not algebra.is_zero(last):
        shapes = [t**_NUMBER, *(_NUMBER * shape for shape in (*values, t**-3, t**-4)), sp.exp(_NUMBER * t)]
        values = [
            shape.xreplace({_NUMBER: root})
            for shape in shapes
            for root in _rational_roots(algebra, put_in(algebra, last, {name: shape}), t)
        ] + values
    for value in dict.fromkeys(values):
        if last is None or algebra.is_zero(put_in(algebra, last, {name: value})):
            yield from _by_ansatz(algebra, conditions, {**known, name: value}, functions[1:])


def _rational_roots(algebra: OnBranch, condition: sp.Expr, t: sp.Symbol) -> list[sp.Expr]:
    """The numbers for which it vanishes at t = 1, whole ones first."""
    at_one = condition.xreplace({t: sp.S.One})
    if at_one.has(sp.zoo, sp.nan):
        return []
    roots = [root for root, power in algebra.linear_roots(at_one, _NUMBER) if power > 0 and root.is_Rational]
    return sorted(roots, key=lambda root: (root.q, abs(root)))
