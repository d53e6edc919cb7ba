"""Which sets become rows.

The table must answer one question at every point of parameter space: what holds here? A reader answers it
by collecting the formulas of all rows through the point, and taking the best status and the lowest remaining
order among them. So a set needs a row exactly when it has something that the rows around it do not give
there:

1. more distinct σ, counted up to three, which stand for a continuous family;
2. more independent first integrals than all of them together;
3. a point symmetry for a σ that had none, since that is what allows a solution by quadratures;
4. an integrating factor, where the rows around have neither one nor an integral;
5. a better `Standing` than any one of them: more integrals up to n − 1, the status integrable, or a lower
   remaining order.

Sets are visited from the largest down, so by induction every visited set is covered by the rows through
it. Every point lies on a smallest visited set, at which the search's solutions and the formulas specialise
without a pole, for the loci of poles are visited too. So every point is covered.

A solved row is not subdivided where its formulas hold: all else follows from them, and conditions such as
"the exponent is rational" would give an endless list. A set with a remaining order above 0 is never solved.
Resonances make no rows, since they only trade exp(λt) between known integrals.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import sympy as sp

from ..algebra.symbolic.numerics import Number, are_equal, rank
from ..integrals.checks import count_distinct, probe
from ..integrals.findings import MOST_SIGMAS, Findings, Integrals, Sigma
from ..integrals.independence import gradient_at_probe
from ..integrals.standing import Standing
from .site import Site


@dataclass
class Inheritance:
    """What the formulas of larger rows already give on a site. A σ is known by its value at one state.

    `local_values` are the σ that may have a point symmetry in one of those rows. `sigmas_of_one` is the most
    that a single row gives. `integrals` is the rank of all their integrals, and `portable` are independent
    ones with no auxiliary. `most_sigmas_listed`, `within_integrable` and `has_factor` ignore poles.
    """

    values: list[Number] = field(default_factory=list)
    local_values: list[Number] = field(default_factory=list)
    sigmas_of_one: int = 0
    integrals: int = 0
    portable: list[sp.Expr] = field(default_factory=list)
    standings: list[Standing] = field(default_factory=list)
    within_solved: bool = False
    most_sigmas_listed: int = 0
    within_integrable: bool = False
    has_factor: bool = False

    @property
    def sigmas(self) -> int:
        return min(count_distinct(self.values), MOST_SIGMAS)

    @property
    def covers(self) -> bool:
        """Whether nothing is left to find."""
        return self.within_solved or any(
            standing.size == self.integrals and standing.is_integrable and not standing.remaining_order
            for standing in self.standings
        )

    def familiar(self, site: Site, sigmas: Sequence[Sigma]) -> list[bool]:
        """For each σ, whether a larger row has it. In a continuous family, none counts as such."""
        return [len(sigmas) < MOST_SIGMAS and _is_among(_value(site, sigma), self.values) for sigma in sigmas]


def _value(site: Site, sigma: Sigma) -> Number:
    return probe(site.family.dynamics, sigma.formula.expr, site.instance.generic_numbers)


def _is_among(value: Number, values: Sequence[Number]) -> bool:
    return any(are_equal(value, other) for other in values)


def inheritance(site: Site, rows: Sequence[Site]) -> Inheritance:
    dynamics, given, gradients = site.family.dynamics, Inheritance(), list[list[Number]]()
    portable: list[list[Number]] = []
    for row in rows:
        found, own_gradients = row.integrals, list[list[Number]]()
        given.most_sigmas_listed = max(given.most_sigmas_listed, len(found.sigmas))
        given.within_integrable |= bool(found.formulas)
        given.has_factor |= found.factor is not None
        for numbers in row.numbers_at(site.instance.generic_numbers):
            sigmas = [sigma for sigma in found.sigmas if sigma.formula.holds_at(numbers)]
            values = [probe(dynamics, sigma.formula.expr, numbers) for sigma in sigmas]
            given.values += values
            given.local_values += [v for v, sigma in zip(values, sigmas) if sigma.is_point is not False]
            given.sigmas_of_one = max(given.sigmas_of_one, count_distinct(values))
            exprs = [formula.expr for formula in found.formulas if formula.holds_at(numbers)]
            slopes = [gradient_at_probe(dynamics, expr, numbers) for expr in exprs]
            own_gradients += slopes
            is_regular = rank(slopes) == len(found.formulas)
            is_regular &= found.multiplier is None or found.multiplier.holds_at(numbers)
            given.within_solved |= is_regular and found.is_solved
            if is_regular and found.standing.size:
                given.standings.append(found.standing)
            for expr, slope in zip(exprs, slopes) if row.placement.defining is None else ():
                if rank([*portable, slope]) > len(portable):
                    portable.append(slope)
                    given.portable.append(expr.xreplace(site.placement.solved))
        gradients += own_gradients
        plain = Standing(
            len(dynamics.variables) - 1, rank(own_gradients), None if found.standing.steady is None else 0
        )
        given.standings.append(plain)
    given.integrals = rank(gradients)
    return given


def with_order_given(found: Integrals, given: Inheritance) -> Integrals:
    """A row is reduced at least as far as the rows around it."""
    orders = [standing.remaining_order for standing in (found.standing, *given.standings)]
    return replace(found, standing=replace(found.standing, known_order=min(orders)))


def _turns_local(site: Site, sigmas: Sequence[Sigma], given: Inheritance) -> bool:
    values = (_value(site, sigma) for sigma in sigmas if sigma.is_point)
    return any(
        _is_among(value, given.values) and not _is_among(value, given.local_values) for value in values
    )


def has_new_darboux(site: Site, found: Findings, around: Sequence[Findings]) -> bool:
    """Whether a site has one of its own, or gathers those of two larger sets or of two sheets of one."""
    if any(chart.kind != "sigma" and chart in found.productive for chart in site.charts):
        return True
    return found.darboux_degree > max((other.darboux_degree for other in around), default=0)


def may_be_a_row(site: Site, found: Findings, given: Inheritance, around: Sequence[Findings]) -> bool:
    """Whether a site is worth integrating. Two σ from different rows may well give a new integral.

    In a continuous family the count of σ cannot grow, but a σ of a new shape may integrate in closed form.
    """
    has_new_shape = len(found.sigmas) >= MOST_SIGMAS and any(chart.kind == "sigma" for chart in site.charts)
    is_richer = (
        has_new_shape or len(found.sigmas) > given.sigmas_of_one or has_new_darboux(site, found, around)
    )
    is_richer |= len(found.polynomial) > given.integrals
    return bool(site.reasons) or is_richer or _turns_local(site, found.sigmas, given)


def is_a_row(site: Site, found: Integrals, given: Inheritance) -> bool:
    """The rule itself, for a site that was integrated."""
    new_factor = found.factor is not None and not (given.has_factor or given.within_integrable)
    return (
        len(found.sigmas) > given.sigmas
        or len(found.formulas) > given.integrals
        or _turns_local(site, found.sigmas, given)
        or new_factor
        or (found.standing.size > 0 and found.standing.exceeds(given.standings))
    )


def is_a_complex_row(site: Site, found: Integrals, given: Inheritance) -> bool:
    """The rule for a set with no real point. It is not integrated, so a mere pole there says nothing new."""
    more_sigmas = len(found.sigmas) > max(given.sigmas, given.most_sigmas_listed)
    return more_sigmas or ("integral" in site.reasons and not given.within_integrable)
