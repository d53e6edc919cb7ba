"""The best first integrals of a system, from its Darboux polynomials and Jacobi's multiplier."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import replace

import sympy as sp

from .. import budgets
from ..algebra.rings.fields import Field
from ..algebra.rings.fits import Fit
from ..algebra.rings.polynomials import Poly, degrees, is_state
from ..algebra.rings.primitives import Arc, Log, Primitive, Term, Unwritten, state_degree
from ..algebra.symbolic.expressions import size
from ..algebra.symbolic.trees import atoms
from ..budgets import Shortfall
from ..model.derivation import Derivation
from ..model.instance import AUXILIARY, Instance
from ..model.on_branch import OnBranch
from ..values import frozen
from .checks import Formula, guards
from .choosing import independent
from .darboux_theory import (
    Extent,
    conserved_fits,
    darboux_terms,
    exponential_fits,
    written_forms,
)
from .findings import Findings, Integrals
from .first_integrals import invariant_polynomials
from .independence import in_involution, standing_of
from .multipliers import by_last_multiplier, line_integral, multiplier_of
from .quality import flaws, with_absolute_values
from .ranks import Rank, Sieve
from .rewriting import alternatives
from .standing import Standing

_STEEP, _SHORT = 10, 12
_TOO_LONG = Shortfall("exponent", 1)


@frozen
class FromDarboux:
    """`inherited` are the integrals of larger sets, and only fill gaps.

    No formula is written for a set that cannot beat the standings `given` by the rows around it.
    """

    extent: Extent
    given: list[Standing]
    inherited: list[sp.Expr]

    def extended(self, algebra: OnBranch, found: Findings, known: Integrals) -> Integrals:
        instance, flow = algebra.instance, algebra.instance.derivation
        invariant = invariant_polynomials(flow, found.darboux)
        terms = darboux_terms(flow, invariant, found.conjugates)
        written = [term for term in terms if not isinstance(term, Unwritten)]
        functions, spare, unwritten = _independent_primitives(flow, invariant, terms, self.extent)
        steady = [function for function in functions if not function.gradient[0]]
        standing = replace(
            known.standing, integrals=len(functions), steady=len(steady) if flow.is_autonomous else None
        )
        candidates, multiplier = [*found.guesses, *stated_energy(instance)], None
        if _lacks_only_the_last(standing, len(steady), invariant):
            completing, multiplier = by_last_multiplier(
                instance, invariant, steady, standing.order_by_integrals > 0
            )
            candidates += completing
        is_hamiltonian_size = standing.size % 2 == 0 and standing.size > 2 and standing.integrals > 1
        is_known = not (candidates or is_hamiltonian_size or unwritten or found.polynomial)
        is_known &= len(self.inherited) <= len(functions)
        if is_known and not self._may_be_a_row(instance, standing, multiplier, invariant, written):
            return replace(known, standing=standing)
        candidates += [
            expr for function in [*functions, *spare[:2]] for expr in written_forms(instance, function)
        ]
        formulas = independent(instance, found.polynomial, known.formulas)
        if not formulas or len(independent(instance, candidates, formulas)) > len(formulas):
            formulas = independent(instance, _best_first(algebra, candidates, found.guesses), formulas)
        if len(independent(instance, self.inherited, formulas)) > len(formulas):
            formulas = independent(instance, _best_first(algebra, self.inherited), formulas)
        result = _with_involution(instance, replace(known, formulas=formulas))
        result = replace(
            _with_multiplier(algebra, result, multiplier, invariant, written), unwritten=unwritten
        )
        adds_nothing = 0 < len(result.formulas) <= len(self.inherited) and not result.standing.exceeds(
            self.given
        )
        return replace(result, formulas=[]) if found.polynomial and adds_nothing else result

    def _may_be_a_row(
        self,
        instance: Instance,
        standing: Standing,
        multiplier: Formula | None,
        invariant: Sequence[Poly],
        terms: Sequence[Term],
    ) -> bool:
        if standing.exceeds(self.given) or standing.integrals > len(self.inherited):
            return True
        hopeful = replace(standing, has_multiplier=True, has_steady_multiplier=True)
        return hopeful.exceeds(self.given) and bool(
            multiplier or multiplier_of(instance, invariant, terms, standing.needs_steady_multiplier)
        )


def _independent_primitives(
    flow: Derivation, invariant: Sequence[Poly], terms: Sequence[Term], extent: Extent
) -> tuple[list[Primitive], list[Primitive], Field | None]:
    """Independent conserved ones, the rest, and a field whose roots would give one more."""
    found, steady, sieve = list[Primitive](), Rank(flow), Sieve(flow)

    def add(fits: Iterable[Fit]) -> None:
        for function in (function for fit in fits for function in fit.kernel(sieve.admits)):
            if extent.promised and not budgets.fits(function.term_count, budgets.POLYNOMIAL_TERMS, _TOO_LONG):
                continue
            found.append(function)
            if not function.gradient[0] and not _extensions(function):
                steady.gains(function)

    add(conserved_fits(flow, terms, extent))
    for below in extent.divisors(flow, invariant):
        # Beyond n − 1 integrals free of t, one more is sought only where it would be short.
        if len(steady) < max(len(flow.speeds) - 2, 1) or (below in invariant and len(below) < _SHORT):
            add(exponential_fits(flow, terms, below))
    rank, functions, spare = Rank(flow), list[Primitive](), list[Primitive]()
    for function in sorted(found, key=lambda function: _length(function, flow)):
        if not (extensions := _extensions(function)):
            (functions if rank.gains(function) else spare).append(function)
        elif rank.gains(function):
            return functions, spare, extensions[0]
    return functions, spare, None


def _extensions(function: Primitive) -> list[Field]:
    return [term.extension for _, term in function.terms if isinstance(term, Unwritten)]


def stated_energy(instance: Instance) -> list[sp.Expr]:
    mechanics = instance.family.dynamics.mechanics
    if mechanics is None or not instance.derivation.is_autonomous:
        return []
    stand_ins = {meaning: symbol for symbol, meaning in instance.family.stand_ins.meanings.items()}
    return [mechanics.energy.xreplace(stand_ins).xreplace(instance.solved)]


def _lacks_only_the_last(standing: Standing, steady: int, invariant: Sequence[Poly]) -> bool:
    """Whether to seek the last integral by a quadrature. Beyond n − 1, only if it is likely short."""
    if steady != max(standing.size - 2, 0) or standing.integrals == standing.size:
        return False
    # A polynomial in one variable is a product of planes.
    are_planes = (state_degree(poly) == 1 or sum(map(is_state, degrees(poly))) == 1 for poly in invariant)
    return standing.integrals < standing.needed or all(are_planes)


def _with_involution(instance: Instance, found: Integrals) -> Integrals:
    """Those that commute come first. Where a bracket vanishes, more do."""
    formulas = {formula.expr: formula for formula in found.formulas}
    is_short = len(formulas) < found.standing.needed
    commuting, brackets = in_involution(instance, [*formulas]) if is_short else ([], [])
    ordered = independent(instance, [formulas.get(expr, expr) for expr in [*commuting, *formulas]])
    standing = replace(standing_of(instance, [formula.expr for formula in ordered]), commuting=len(commuting))
    hints = guards(instance, brackets) if standing.order_by_integrals else ()
    return replace(found, formulas=ordered, standing=standing, hints=hints)


def _with_multiplier(
    algebra: OnBranch,
    found: Integrals,
    multiplier: Formula | None,
    invariant: Sequence[Poly],
    terms: Sequence[Term],
) -> Integrals:
    """A multiplier is listed where it integrates a last equation of first order."""
    instance, standing = algebra.instance, found.standing
    if standing.order_by_integrals == 1:
        multiplier = multiplier or multiplier_of(instance, invariant, terms, standing.needs_steady_multiplier)
    if standing.order_by_integrals == 1 and multiplier is not None:
        is_steady = not multiplier.expr.has(instance.family.dynamics.independent)
        found = replace(
            found,
            standing=replace(standing, has_multiplier=True, has_steady_multiplier=is_steady),
            multiplier=multiplier,
            factor=with_absolute_values(algebra, multiplier.expr),
            line=None if found.formulas else line_integral(algebra, multiplier),
        )
    faults = [flaws(algebra, formula.expr) for formula in found.formulas]
    return replace(
        found,
        local=tuple(place for place, fault in enumerate(faults) if fault.local or fault.root_of_parameters),
        is_solved=standing.integrals >= standing.needed and not found.standing.remaining_order,
    )


def _best_first(
    algebra: OnBranch, candidates: Sequence[sp.Expr], given: Sequence[sp.Expr] = ()
) -> list[sp.Expr]:
    """Every way to write them: the sound before the flawed, then those free of t, the energy, the short."""
    dynamics = algebra.instance.family.dynamics
    forms = dict.fromkeys(
        form for expr in candidates for form in alternatives(algebra, expr, candidates) or [expr]
    )

    if {*dynamics.unknowns.values()} == {2} and algebra.instance.derivation.field.jets:
        forms |= dict.fromkeys(_by_velocities(algebra, expr) for expr in [*forms])
    if (root := algebra.instance.symbols.get(AUXILIARY)) is not None:
        # Rewriting trades a parameter for the auxiliary, which an integral may not need at all.
        forms |= dict.fromkeys(expr for expr in given if not expr.has(root))

    stated = [e for e in stated_energy(algebra.instance) if len(dynamics.variables) == 3 and e in candidates]
    forms |= dict.fromkeys(stated)

    def rank(expr: sp.Expr) -> tuple[object, ...]:
        found = flaws(algebra, expr)
        divides = any(
            p.exp.is_negative and p.base.free_symbols and not p.base.has(*dynamics.variables)
            for p in atoms(expr, sp.Pow)
        )
        return (
            found.serious,
            expr.has(dynamics.independent),
            not (_is_an_energy(expr, dynamics.variables[1:]) or expr in stated),
            _is_steep(expr) or (found.absolute_values and _has_awkward_exponents(expr)),
            size(expr) + 6 * divides + 3 * (found.absolute_values + expr.has(sp.log)),
        )

    return sorted(forms, key=rank)


def _by_velocities(algebra: OnBranch, expr: sp.Expr) -> sp.Expr:
    """With the terms of each degree in the velocities factored, which shows the square of a Wronskian."""
    dynamics, mark = algebra.instance.family.dynamics, sp.Symbol("_mark")
    velocities = dynamics.variables[1 + len(dynamics.unknowns) :]
    parts = algebra.polynomial(expr.xreplace({v: v * mark for v in velocities}), mark)
    return expr if parts is None else sp.Add(*map(algebra.shortest, parts))


def _length(function: Primitive, flow: Derivation) -> tuple[bool, bool, int]:
    """Those that can be written first, then those free of the time, then the short ones."""
    parts = [function.rational, *(term.argument for _, term in function.terms if isinstance(term, Log | Arc))]
    return (
        bool(_extensions(function)),
        bool(flow.is_autonomous and function.gradient[0]),
        sum(len(repr(part)) for part in parts),
    )


def _is_steep(expr: sp.Expr) -> bool:
    """A product of high powers underflows in floating point, where its logarithm does not."""
    powers = (factor.as_base_exp() for factor in sp.Mul.make_args(expr))
    return bool(sum(abs(n) for base, n in powers if n.is_Rational and base.free_symbols) > _STEEP)


def _has_awkward_exponents(expr: sp.Expr) -> bool:
    """Several that hold parameters, or one that divides by them. Logarithms have neither drawback."""
    exponents = [power.exp for power in atoms(expr, sp.Pow) if power.exp.free_symbols]
    return len(exponents) > 1 or any(sp.denom(sp.together(n)).free_symbols for n in exponents)


def _is_an_energy(expr: sp.Expr, state: Sequence[sp.Symbol]) -> bool:
    """Whether it holds the square of each variable in the second half of the state, with a numeric factor."""
    squares = {term.as_coeff_Mul()[1] for term in sp.Add.make_args(expr)}
    return len(state) >= 4 and all(momentum**2 in squares for momentum in state[len(state) // 2 :])
