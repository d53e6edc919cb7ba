"""Which sets become rows.

The table must answer one question at every point of parameter space: what holds here? A reader answers it
by collecting the formulas of all rows through the point. So a set needs a row exactly when something
holds on it that the rows around it do not already give there:

1. more distinct σ, counted up to three, which stand for a continuous family;
2. more independent first integrals, counted up to two;
3. a point symmetry for a σ that had none, since that is what allows a solution by quadratures;
4. an integrating factor, where the rows around have neither one nor an integral.

Sets are visited from the largest down, so by induction every visited set is covered by the rows through
it. Every point lies on a smallest visited set, at which the search's solutions and the formulas specialise
without a pole, for the loci of poles are visited too. So every point is covered. A mere intersection of two
rows gains nothing and is no row. Neither is a set with two integrals already given: all else follows from
them, and conditions such as "the exponent is rational" would give an endless list.

A system has no σ, and its status depends on a count. So there the rows through a point are not added up: a
set is a row exactly when it has more independent integrals than any one row around it gives there. The count
at a point is then the largest among its rows. A planar set with a first integrating factor is a row too. A
set with n − 1 integrals is not subdivided, for the reason above. Resonances make no rows, since they only
trade exp(λt) between known integrals.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import sympy as sp

from ..algebra.symbolic.numerics import Number, are_equal
from ..integrals.checks import count_distinct, direction, probe
from ..integrals.findings import MOST_SIGMAS, Findings, Integrals, Sigma
from ..integrals.independence import count_independent
from .site import Site


@dataclass(frozen=True)
class Inheritance:
    """What the formulas of larger rows already give on a site. A σ is known by its value at one state.

    `nonlocal_values` are the σ that have a point symmetry in none of those rows. `sigmas_of_one` is the most
    that a single row gives. `most_sigmas_listed`, `within_integrable` and `has_factor` ignore poles.
    """

    values: list[Number]
    nonlocal_values: list[Number]
    sigmas_of_one: int
    integrals: int
    portable: list[sp.Expr]
    most_sigmas_listed: int
    within_integrable: bool
    has_factor: bool

    @property
    def sigmas(self) -> int:
        return min(count_distinct(self.values), MOST_SIGMAS)

    def familiar(self, site: Site, sigmas: Sequence[Sigma]) -> list[bool]:
        """For each σ, whether a larger row has it. In a continuous family, none counts as such."""
        return [len(sigmas) < MOST_SIGMAS and _is_among(_value(site, sigma), self.values) for sigma in sigmas]


def _value(site: Site, sigma: Sigma) -> Number:
    return probe(site.family.equation, sigma.formula.expr, site.instance.generic_numbers)


def _is_among(value: Number, values: Sequence[Number]) -> bool:
    return any(are_equal(value, other) for other in values)


def inheritance(site: Site, ancestors: Sequence[Site]) -> Inheritance:
    equation = site.family.equation
    values, local, directions, portable, most = [], [], [], [], 0
    for ancestor in ancestors:
        for numbers in ancestor.numbers_at(site.instance.generic_numbers):
            valid = [sigma for sigma in ancestor.integrals.sigmas if sigma.formula.holds_at(numbers)]
            own = [probe(equation, sigma.formula.expr, numbers) for sigma in valid]
            values += own
            local += [value for value, sigma in zip(own, valid) if sigma.is_point is not False]
            most = max(most, count_distinct(own))
            for formula in ancestor.integrals.formulas:
                slope = direction(equation, formula.expr, numbers) if formula.holds_at(numbers) else None
                if slope is not None:
                    directions.append(slope)
                    portable += [formula.expr] if ancestor.placement.defining is None else []
    return Inheritance(
        values,
        [value for value in values if not _is_among(value, local)],
        most,
        min(count_distinct(directions), 2),
        portable,
        max((len(ancestor.integrals.sigmas) for ancestor in ancestors), default=0),
        any(ancestor.integrals.formulas for ancestor in ancestors),
        any(ancestor.integrals.factor is not None for ancestor in ancestors),
    )


def _turns_local(site: Site, sigmas: Sequence[Sigma], given: Inheritance) -> bool:
    return any(sigma.is_point and _is_among(_value(site, sigma), given.nonlocal_values) for sigma in sigmas)


def has_new_darboux(site: Site, found: Findings, around: Sequence[Findings]) -> bool:
    """Whether a site has one of its own, or gathers those of two larger sets or of two sheets of one."""
    if any(chart.kind != "sigma" and chart in found.productive for chart in site.charts):
        return True
    return found.darboux_degree > max((other.darboux_degree for other in around), default=0)


def may_be_a_row(site: Site, found: Findings, given: Inheritance, around: Sequence[Findings]) -> bool:
    """Whether a site is worth integrating. Two σ from different rows may well give a new integral."""
    is_richer = len(found.sigmas) > given.sigmas_of_one or has_new_darboux(site, found, around)
    return bool(site.reasons) or is_richer or _turns_local(site, found.sigmas, given)


def is_a_row(site: Site, found: Integrals, given: Inheritance) -> bool:
    """The rule itself, for a site that was integrated."""
    new_factor = found.factor is not None and not (given.has_factor or given.within_integrable)
    return (
        len(found.sigmas) > given.sigmas
        or len(found.formulas) > given.integrals
        or _turns_local(site, found.sigmas, given)
        or new_factor
    )


def is_a_complex_row(site: Site, found: Integrals, given: Inheritance) -> bool:
    """The rule for a set with no real point. It is not integrated, so a mere pole there says nothing new."""
    more_sigmas = len(found.sigmas) > max(given.sigmas, given.most_sigmas_listed)
    return more_sigmas or ("integral" in site.reasons and not given.within_integrable)


def most_integrals_given(site: Site, rows: Sequence[Site]) -> tuple[int, list[sp.Expr]]:
    """The most independent integrals that one row gives on a system's site, and independent ones from
    all rows.
    """
    dynamics, most, portable = site.family.dynamics, 0, list[sp.Expr]()
    for row in rows:
        for numbers in row.numbers_at(site.instance.generic_numbers):
            valid = [formula.expr for formula in row.integrals.formulas if formula.holds_at(numbers)]
            most = max(most, count_independent(dynamics, valid, numbers))
            for expr in valid if row.placement.defining is None else ():
                portable += [expr] * (count_independent(dynamics, [*portable, expr], numbers) > len(portable))
    return most, portable


def is_a_system_row(found: Integrals, most_given: int, rows: Sequence[Site]) -> bool:
    is_first_factor = found.factor is not None and not any(
        row.integrals.factor or row.integrals.formulas for row in rows
    )
    return len(found.formulas) > most_given or is_first_factor
