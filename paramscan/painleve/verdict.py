"""The Painlevé test at the generic point of one set of parameters.

If the equation fails there, it fails on the whole set except where the obstruction vanishes, or where one of
the quantities on which that obstruction rests does. So every subset that passes lies in one of those `loci`.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import field, replace
from typing import Literal

from flint import fmpq

from .. import budgets
from ..algebra.ideals.integer_roots import whole_root_conditions
from ..algebra.rings.fields import SCRATCH, Field, Fraction
from ..algebra.rings.polynomials import (
    Poly,
    coefficients,
    collect,
    degree,
    degrees,
    distinct,
    factorisation,
    factors,
    move,
    univariate,
)
from ..algebra.rings.roots import norm
from ..errors import GaveUp
from ..model.instance import Instance
from ..values import frozen
from .balances import Polygon, View, state_of, system_balances, system_form, views
from .laurent import Balance, PolynomialForm, Term, logarithms

Cause = Literal[
    "passes",
    "derivative",  # A derivative is singular where the unknown is finite, or the unknown is a logarithm.
    "cancellation",
    "power",
    "exponent",
    "index",
    "repeated",
    "logarithm",
    "parametric",
    "multiple",
    "too long",
    "too hard",
    "unsupported",
]
_UNDECIDED = ("parametric", "multiple", "too long", "too hard", "unsupported")


@frozen
class Finding:
    """What one balance shows. That holds wherever no element of `supports` vanishes or has a pole.

    `stop` is the index of a logarithm. `unwanted` is a polynomial in SCRATCH whose roots should be whole. A
    failure also ends where all the `conditions` vanish.
    """

    cause: Cause
    form: PolynomialForm | None = None
    balance: Balance | None = None
    indices: tuple[int, ...] = ()
    stop: int = 0
    unwanted: Fraction | None = None
    conditions: Sequence[Fraction] = ()
    supports: Sequence[Fraction] = ()

    @property
    def fails(self) -> bool:
        return self.cause != "passes" and self.cause not in _UNDECIDED


@frozen
class Verdict:
    """Each of the `loci` is a list of polynomials in the coordinates of the set."""

    outcome: Literal["passes", "fails", "undecided"]
    findings: list[Finding]
    loci: list[list[Poly]] = field(default_factory=list)


def with_enough_derivatives(instance: Instance) -> Instance:
    """A series needs those of an unknown function up to its last index."""
    family, order = instance.family, len(instance.derivation.speeds)
    if not family.derivation.field.jets:
        return instance
    shallow = Instance(family.with_equation(family.dynamics, order + 1), instance.point)
    last = max((index for finding in first_look(shallow) for index in finding.indices), default=0)
    spare = min(max(last, 0), budgets.FUCHS_INDEX) + order + 1
    return Instance(family.with_equation(family.dynamics, spare), instance.point)


def verdict(instance: Instance) -> Verdict:
    findings = []
    for finding in first_look(instance):
        findings.append(finding)
        if finding.fails and not finding.conditions:  # No other could leave fewer subsets to test.
            break
    failure = min((f for f in findings if f.fails), key=lambda f: len(f.conditions), default=None)
    for finding in sorted(findings, key=lambda finding: max(finding.indices, default=0)):
        if failure is None and finding.cause == "passes":
            failure = _logarithm(finding)
    if failure is not None:
        loci = [constant_parts(instance, failure.conditions)] if failure.conditions else []
        return Verdict("fails", [failure], loci + _ends(instance, failure.supports))
    doubts = [finding for finding in findings if finding.cause != "passes"]
    return _with_doubts(instance, doubts, findings) if doubts else Verdict("passes", findings)


def _with_doubts(instance: Instance, doubts: list[Finding], findings: list[Finding]) -> Verdict:
    """Indices that hold parameters fail at a generic point, if they are whole in only finitely many cases."""
    base = instance.point.field
    parametric = [finding for finding in doubts if finding.unwanted is not None]
    norms = (
        own_norm(instance, f.unwanted.field, f.unwanted.num) for f in parametric if f.unwanted is not None
    )
    polys = distinct(move(p, base.ring) for poly in norms for p in factors(poly) if degree(p, SCRATCH) > 0)
    loci = [[coefficients(poly, SCRATCH)[-1]] for poly in polys]
    try:
        conditions = whole_root_conditions(base, polys)
    except GaveUp:
        conditions = None
    if conditions is None:
        return Verdict("undecided", doubts, loci + _ends(instance, [s for f in findings for s in f.supports]))
    loci += [[condition] for condition in distinct(conditions)]
    return Verdict("fails", parametric, loci + _ends(instance, [s for f in parametric for s in f.supports]))


def first_look(instance: Instance) -> Iterator[Finding]:
    """Every balance with its indices, before any series is expanded."""
    flow = instance.derivation
    if len(instance.family.dynamics.unknowns) > 1:
        yield from _in_a_system(instance)
        return
    rhs, top = flow.speeds[-1], state_of(flow)[-1]
    if len(flow.speeds) > 2 and degree(rhs.den, top) > 0:
        # The pole in the highest variable goes only if it cancels or moves to infinity.
        pole = next(part for part in factors(rhs.den) if degree(part, top) > 0)
        supports = [flow.field(poly) for poly in (pole.resultant(rhs.num, top), coefficients(pole, top)[-1])]
        yield Finding("derivative", supports=supports)
        return
    try:
        for view in views(flow):
            yield from _in_view(instance, view)
    except GaveUp:
        yield Finding("unsupported")


def _in_a_system(instance: Instance) -> Iterator[Finding]:
    form, has_a_balance = system_form(instance.derivation), False
    supports = _values(form, [term for equation in form.equations for term in equation])
    try:
        for balance in system_balances(form):
            has_a_balance = True
            yield _examined(instance, balance)
    except GaveUp:
        yield Finding("too hard", form, supports=supports)
    else:
        yield from () if has_a_balance else [Finding("unsupported", form, supports=supports)]


def _values(form: PolynomialForm, terms: Sequence[Term]) -> list[Fraction]:
    centre = [] if form.centre is None else [form.centre.field(form.centre.den)]
    return [*(term.coefficient for term in terms), *centre]


def _in_view(instance: Instance, view: View) -> Iterator[Finding]:
    form = view.form
    polygon = Polygon.of(form)
    if polygon.excess:
        yield Finding("derivative", form, supports=_values(form, [polygon.corner[0], polygon.excess[0]]))
        return
    whole, rest = _whole_roots(polygon.exponents)
    if rest is not None:
        corner = Finding("exponent", form, supports=_values(form, polygon.corner))
        yield _with_unwanted(instance, corner, rest)
    if polygon.has_logarithmic_edge:
        yield Finding("cancellation", form, supports=_values(form, [*polygon.corner, *polygon.edge]))
        return
    balances = [*polygon.edge_balances(), *filter(None, map(polygon.corner_balance, sorted(set(whole))))]
    yield from (_examined(instance, balance) for balance in balances)


def _examined(instance: Instance, balance: Balance) -> Finding:
    form = balance.form
    dominant = [term for terms in form.dominant(balance.powers) for term in terms]
    supports = [*_values(form, dominant), *filter(None, balance.leading)]
    if any(power.q != 1 for power in balance.powers):
        return Finding("power", form, balance, supports=supports)
    whole, rest = _whole_roots(balance.indicial)
    supports.append(balance.field(coefficients(balance.indicial.num, SCRATCH)[-1]))
    finding = Finding("passes", form, balance, tuple(whole), supports=supports)
    if rest is not None:
        return _with_unwanted(instance, replace(finding, cause="index"), rest)
    if whole.count(0) > balance.free:
        # A multiple solution of the leading equations may become a member of a family on a subset.
        parameters = {*instance.point.field.free} - {*instance.family.pinned}
        used = form.flow.field.needed_for(
            {name for term in dominant for name in term.coefficient.variables()}
        )
        has_parameters = not parameters.isdisjoint(used)
        may_open = has_parameters and len(form.equations) > 1 and balance.nullity(0) == whole.count(0)
        return replace(finding, cause="multiple" if may_open else "repeated")
    for index in (index for index in set(whole) if whole.count(index) > 1):
        if balance.nullity(index) < whole.count(index):
            return replace(finding, cause="repeated", supports=[*supports, *balance.pivots(index)])
    return replace(finding, cause="too long") if max(whole) > budgets.FUCHS_INDEX else finding


def _whole_roots(polynomial: Fraction) -> tuple[list[int], Fraction | None]:
    """The whole roots in SCRATCH, each as often as it occurs, and the factor that has the others."""
    whole, rest = list[int](), polynomial.field(1)
    for part, power in factorisation(polynomial.field.normalise(polynomial.num, (SCRATCH,))):
        root: fmpq | None = univariate(part, SCRATCH).roots()[0][0] if degrees(part) == {SCRATCH: 1} else None
        if root is not None and root.q == 1:
            whole += [int(root)] * power
        elif degree(part, SCRATCH) > 0:
            rest *= part
    return sorted(whole), rest if degree(rest.num, SCRATCH) > 0 else None


def _with_unwanted(instance: Instance, finding: Finding, rest: Fraction) -> Finding:
    """A fixed number that is not whole is a failure, and so is a root that changes from pole to pole."""
    field, parameters = rest.field, set(instance.point.field.free) - set(instance.family.pinned)
    finding = replace(finding, unwanted=rest)
    for part in factors(norm(field, rest.num)):
        if degree(part, SCRATCH) > 0 and degrees(part).keys() <= {SCRATCH, *instance.family.pinned}:
            return finding
    *others, lead = map(field, coefficients(own_norm(instance, field, rest.num), SCRATCH))
    moving = [name for name in field.free if name not in parameters and name not in instance.family.pinned]
    changes = [change for part in others for name in moving if (change := (part / lead).derivative(name))]
    if changes:
        return replace(finding, conditions=changes, supports=[*finding.supports, lead])
    return replace(finding, cause="parametric")


def _logarithm(finding: Finding) -> Finding | None:
    assert finding.balance is not None
    if (stop := next(logarithms(finding.balance, finding.indices), None)) is None:
        return None
    field = finding.balance.field
    # The conditions are split by powers of the roots, which is right only while conjugates differ.
    apart = [field(relation.discriminant(name)) for name, relation in field.minimal.items()]
    supports = [*finding.supports, *stop.divisors, *apart]
    return replace(finding, cause="logarithm", stop=stop.index, conditions=stop.conditions, supports=supports)


def own_norm(instance: Instance, field: Field, poly: Poly) -> Poly:
    """The product of the conjugates over the set's own field."""
    for name, relation in field.minimal.items():
        if name not in instance.point.field.roots and degree(poly, name) > 0:
            poly = field.reduce(relation.resultant(poly, name))
    return poly


def constant_parts(instance: Instance, values: Sequence[Fraction]) -> list[Poly]:
    """Polynomials in the set's coordinates that vanish where the values do, at every pole and root."""
    base, found = instance.point.field, list[Poly]()
    for value in values:
        foreign = [name for name in degrees(value.num) if name not in (*base.free, *base.roots)]
        found += [move(part, base.ring) for part in collect(value.num, foreign).values()]
    return distinct(part / part.leading_coefficient() for part in found)


def _ends(instance: Instance, supports: Sequence[Fraction]) -> list[list[Poly]]:
    """The loci on which some conjugate of a support vanishes, or has a pole, or the coordinates fail."""
    point, loci = instance.point, {}
    for value in [*supports, *(point.field(point[name].den) for name in point.values)]:
        for part in (*factors(value.num), *factors(value.den)):
            group = constant_parts(instance, [value.field(own_norm(instance, value.field, part))])
            if not any(poly.is_constant() for poly in group):
                loci[repr(group)] = group
    return list(loci.values())
