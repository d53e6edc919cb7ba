"""The functions of the independent variable for which an equation passes the Painlevé test.

The conditions of a series must hold at every position of the pole, so they are differential equations. Where
a leading coefficient vanishes, or an index becomes whole, one function is given by the others, and the
equation is tested again with that put in.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

import sympy as sp

from .. import budgets
from ..algebra.ideals.integer_roots import whole_root_conditions
from ..algebra.rings.fields import SCRATCH, Fraction
from ..algebra.rings.polynomials import Poly, collect, degree, degrees, distinct, factors, move
from ..algebra.symbolic.complexes import real_and_imaginary
from ..algebra.symbolic.expressions import size
from ..algebra.symbolic.unknown import UnknownFunction, unknown_functions
from ..errors import GaveUp
from ..functions.linear import linear_parts
from ..functions.rows import function_set
from ..functions.solving import put_in
from ..functions.systems import DifferentialSystem
from ..model.family import without_unit
from ..model.instance import Instance
from ..model.on_branch import on_branch
from ..records.tables import Obstruction
from ..strata.function_rows import FunctionRow, Harvest, inner_loci
from ..strata.loci import Locus
from .laurent import PolynomialForm, logarithms
from .obstructions import written_balance
from .passing_sets import Outcome
from .transcendents import recognised
from .verdict import Finding, first_look, own_norm, verdict, with_enough_derivatives

Row = FunctionRow[Outcome]
_UNSOLVED = Obstruction(reason="the balances change there, and the condition cannot be solved for a function")
_MANY = Obstruction(reason="a Fuchs index depends on the functions, and is whole for infinitely many of them")


def passing_functions(instance: Instance, locus: Locus, around: Sequence[Row], _: bool) -> Harvest[Outcome]:
    """The largest sets that pass, and those that stay undecided. One with no conditions is only a cover."""
    family = instance.family
    if any(locus.point.satisfies(without_unit(group, family.names)) for group in family.degenerations):
        if (own := family.on(locus.variety)) is None:
            return Harvest([], [])
        instance = Instance(own, instance.point)
    test, found, kept = _Test(instance), list[Row](), list[Row]()
    if not any(not row.functions.conditions and row.claim.verdict != "undecided" for row in around):
        with budgets.attempt():
            found += test.rows({})
    for row in sorted(found, key=lambda row: row.functions.generality):
        wider = (other for other in (*around, *kept) if other.claim.verdict in ("passes", row.claim.verdict))
        if not any(
            row.functions.lies_in(instance, other.functions)
            and row.functions.allows(instance, other.functions.nonzero)
            for other in wider
        ):
            kept.append(row)
    return Harvest(kept, inner_loci(instance, locus, test.supports, []))


class _Test:
    """`supports` gathers the constants at whose zeros it may come out otherwise."""

    def __init__(self, instance: Instance) -> None:
        self._instance, self._algebra = instance, on_branch(instance)
        self._seen: list[Mapping[str, sp.Expr]] = []
        self.supports: list[list[Poly]] = []

    def rows(self, laws: Mapping[str, sp.Expr]) -> Iterator[Row]:
        """Within the set on which these functions are given by the others."""
        if laws in self._seen or (instance := with_laws(self._instance, laws)) is None:
            return
        self._seen.append(laws)
        if not instance.derivation.nonlinear_terms:
            yield from self._sets(laws, [], [], Outcome("linear"))
            return
        instance = with_enough_derivatives(instance)
        findings, generic = list(first_look(instance)), verdict(instance)
        self.supports += generic.loci
        if failures := [finding for finding in findings if finding.fails and not finding.conditions]:
            findings = failures[:1]
        special = [
            e for f in findings for value in f.supports for e in self._function_factors(instance, f, value)
        ]
        if all(finding.cause == "passes" for finding in findings):
            conditions = [expr for finding in findings for expr in self._compatibility(instance, finding)]
            balances = (written_balance(instance, finding) for finding in findings)
            yield from self._sets(laws, conditions, special, Outcome("passes", tuple(filter(None, balances))))
        elif not failures and (whole := self._whole_indices(instance, findings)) is None:
            yield from self._sets(laws, [], [], Outcome("undecided", obstructions=(_MANY,)))
        elif not failures:
            special += whole or []
        for condition in dict.fromkeys(special):
            if (law := self._law(condition)) is None:
                yield from self._sets(laws, [condition], [], Outcome("undecided", obstructions=(_UNSOLVED,)))
            else:
                yield from self.rows({name: put_in(self._algebra, f, law) for name, f in laws.items()} | law)

    def _sets(
        self,
        laws: Mapping[str, sp.Expr],
        conditions: Sequence[sp.Expr],
        nonzero: Sequence[sp.Expr],
        claim: Outcome,
    ) -> Iterator[Row]:
        functions = unknown_functions(sp.Tuple(*self._instance.family.dynamics.speeds))
        given = [function - laws[function.stem] for function in functions if function.stem in laws]
        system = DifferentialSystem(self._instance, [*given, *conditions], [[expr] for expr in nonzero])
        for found in system.sets():
            own = function_set(self._instance, found.chain, found.conditions, [*dict.fromkeys(nonzero)])
            yield FunctionRow(own, claim)
        self.supports += system.ring.supports.values()

    def _law(self, condition: sp.Expr) -> dict[str, sp.Expr] | None:
        """One function in terms of the others, with none in a denominator if that can be had."""
        options = []
        for function in unknown_functions(condition):
            line = linear_parts(self._algebra, condition, [function])
            if line and line[0] != 0 and function not in unknown_functions(sp.Tuple(*line)):
                value = self._algebra.normal(-line[1] / line[0])
                options.append((line[0].has(UnknownFunction), size(value), function.stem, value))
        return {min(options)[2]: min(options)[3]} if options else None

    def _compatibility(self, instance: Instance, finding: Finding) -> Iterator[sp.Expr]:
        assert finding.balance is not None
        for stop in logarithms(finding.balance, finding.indices):
            for value in stop.conditions:
                yield from _in_time(instance, finding.balance.form, value.num)

    def _function_factors(self, instance: Instance, finding: Finding, value: Fraction) -> list[sp.Expr]:
        """The conditions on the functions under which a conjugate of the value vanishes, or has a pole."""
        form = finding.form or PolynomialForm(instance.derivation, [])
        norms = (own_norm(instance, value.field, poly) for poly in (value.num, value.den))
        parts = (_in_time(instance, form, part) for poly in norms for part in factors(poly))
        return [exprs[0] for exprs in parts if len(exprs) == 1 and exprs[0].has(UnknownFunction)]

    def _whole_indices(self, instance: Instance, findings: Sequence[Finding]) -> list[sp.Expr] | None:
        """Conditions of which one holds where the indices are whole. None if there are infinitely many."""
        moving = [
            (f.form, f.unwanted) for f in findings if f.form and f.unwanted is not None and f.conditions
        ]
        if not moving:
            return []
        form = moving[0][0]
        norms = (own_norm(instance, value.field, value.num) for _, value in moving)
        polys = distinct(
            move(p, form.constants.ring) for n in norms for p in factors(n) if degree(p, SCRATCH) > 0
        )
        try:
            found = whole_root_conditions(form.constants, polys)
        except GaveUp:
            return None
        if found is None:
            return None
        values = (form.constants(poly) for poly in distinct(found) if poly)
        return [
            e for value in values for e in self._function_factors(instance, Finding("index", form), value)
        ]


def with_laws(instance: Instance, laws: Mapping[str, sp.Expr]) -> Instance | None:
    """None if the equations are not defined with them."""
    dynamics = instance.family.dynamics.mapped(lambda expr: put_in(on_branch(instance), expr, laws))
    if sp.Tuple(*dynamics.speeds).has(sp.zoo, sp.nan):
        return None
    try:
        own = Instance(instance.family.with_equation(dynamics), instance.point)
        return own if own.derivation.speeds else None  # Putting in the parameters may divide by zero too.
    except ZeroDivisionError:
        return None


def _in_time(instance: Instance, form: PolynomialForm, poly: Poly) -> list[sp.Expr]:
    """Real functions of the time that all vanish where a polynomial in the values at the pole does."""
    field = instance.derivation.field
    back = {at_pole: field(name) for name, at_pole in form.positions.items()}
    foreign = [n for n in degrees(poly) if n not in (*field.free, *field.roots, *back, *form.positions)]
    found = []
    for part in collect(poly, foreign).values():
        value = field.evaluate(part, back)
        terms = collect(value.num, [name for jet in field.jets for name in jet])
        is_circular = not value.variables().isdisjoint(instance.writer(field).circular)
        written = instance.writer(field)(value / terms[max(terms)] if is_circular else value)
        found += [sp.numer(sp.together(expr)) for expr in real_and_imaginary(written) if expr != 0]
    return found


def type_of_example(instance: Instance, row: Row) -> str:
    """Which Painlevé equation the row's example is. Empty if none is recognised."""
    numbers = {sp.Symbol(name): value for name, value in (row.witness.values if row.witness else {}).items()}
    if (
        row.example is None
        or instance.family.stand_ins.meanings
        or not all(v.is_Rational for v in numbers.values())
    ):
        return ""
    dynamics, laws = instance.family.dynamics.mapped(lambda expr: expr.xreplace(numbers)), row.example
    own = with_laws(Instance(replace(instance.family, dynamics=dynamics), instance.point), laws)
    named = own and recognised(own)
    return named.type if named else ""
