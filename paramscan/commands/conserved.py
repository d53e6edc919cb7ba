"""Where a given quantity is conserved.

D Q is a polynomial in independent functions, whose coefficients must vanish. Exponentials and powers
stop being independent where their exponents meet, so each such locus is solved again on its own.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import combinations

import sympy as sp

from .. import budgets
from ..algebra.ideals.decompose import System
from ..algebra.ideals.varieties import Variety, components, project
from ..algebra.rings.fields import Field, Fraction
from ..algebra.rings.polynomials import Poly, collect, degree, degrees, distinct, integral
from ..algebra.symbolic.expressions import expanded
from ..algebra.symbolic.identities import Image
from ..integrals.checks import Formula, checked_integral
from ..integrals.findings import Integrals
from ..integrals.independence import standing_of
from ..model.family import Family
from ..model.instance import Instance
from ..reading.request import Request
from ..records.assembly import branch_of, result_of, settled
from ..records.record import Branch, Record, Search
from ..running.runner import Runner
from ..strata.coordinates import Placement, place, special_loci
from ..strata.site import Site, generic_site, keep_true_sets
from ..values import frozen


@frozen
class Conservation:
    """`placement` includes the quantity's own constants; `shadow` is its image without them."""

    placement: Placement
    formula: Formula
    shadow: Variety
    defining: dict[str, sp.Expr]


def conservation_loci(family: Family, space: Variety, own: Sequence[sp.Symbol]) -> list[Conservation]:
    """The largest sets on which the family's quantity is conserved and not constant."""
    assert family.quantity is not None
    pending, seen, candidates = [space], {space.key}, {}
    while pending:
        variety = pending.pop()
        for equations, solves in _systems(family, variety):
            for subset in components(_system(family, variety, equations), family.names):
                if solves:
                    candidates[subset.key] = subset
                elif subset.key not in seen:
                    seen.add(subset.key)
                    pending.append(subset)
    found: list[Conservation] = []
    names = [name for name, symbol in family.symbols.items() if symbol not in own]
    for variety in sorted(candidates.values(), key=lambda v: (-v.dimension, v.key)):
        placement = place(family, variety, [])
        point = placement.point
        if placement.ruled_out or any(point.satisfies(c.placement.variety.ideal) for c in found):
            continue
        values = {s: v for s, v in placement.solved.items() if s in own}
        quantity = family.quantity.xreplace(values)
        formula = None if quantity.has(sp.zoo, sp.nan) else _checked(Instance(family, point), quantity)
        if formula is not None:
            defining = {
                symbol.name: expanded(min(polys, key=lambda p: (degree(p, name), len(p))), family.symbols)
                for name, symbol in family.symbols.items()
                if symbol in own and (polys := [poly for poly in variety.ideal if degree(poly, name) > 0])
            }
            found.append(Conservation(placement, formula, project(point, names), defining))
    return found


def _checked(instance: Instance, quantity: sp.Expr) -> Formula | None:
    try:
        return checked_integral(instance, quantity)
    except ZeroDivisionError:  # The quantity is not defined on this set.
        return None


def _system(family: Family, variety: Variety, equations: Sequence[Poly]) -> System:
    """Every variable that is no parameter is a root, and comes with its own equation."""
    roots = sorted({name for poly in equations for name in degrees(poly)} - set(family.names))
    parameters = [name for name in family.names if name not in family.pinned]
    required = [
        group for group in family.required if all(set(degrees(p)) <= set(family.names) for p in group)
    ]
    return System([*variety.ideal, *equations], roots, parameters, Field(tuple(family.pinned)), (), required)


def _systems(family: Family, variety: Variety) -> Iterator[tuple[list[Poly], bool]]:
    """Systems on a set: the one that conserves the quantity (True), and those where functions meet."""
    assert family.quantity is not None
    point = family.generic_point(variety)
    instance = Instance(family, point)
    try:
        image = Image([family.dynamics.total_derivative(family.quantity)], point.field, instance.values)
    except ZeroDivisionError:  # The quantity or the equation is not defined on this set.
        return
    constants = {*point.field.free, *image.field.roots}
    top = image.reduced(image.values[0].num)
    moving = [name for name in image.field.ring.names() if name not in constants]
    names = [name for name in moving if degree(top, name) > 0]
    terms = collect(top, names)
    # Each root is tied to the parameters, so that a solution picks out the right conjugate.
    ties = [*image.field.minimal.values()]
    wide = image.field.with_free(family.names)
    ties += [(wide(name) - point[name]).num for name in point.values]
    yield [*ties, *terms.values()], True

    exponents = {next(iter(e.value.variables())): e.exponent for e in image.basis if _is_generator(e.value)}
    shapes = {tuple(power * (name in exponents) for name, power in zip(names, powers)) for powers in terms}
    steps = {tuple(a - b for a, b in zip(*pair)) for pair in combinations(sorted(shapes), 2)}
    meetings = {}
    for step in sorted(steps):
        gap = sum((exponents[name] * power for name, power in zip(names, step) if power), image.field(0))
        polys = distinct(map(integral, collect(gap.num, moving).values()))
        if polys and not any(poly.is_constant() for poly in polys):
            meetings[str(polys)] = polys
    yield from (([*ties, *polys], False) for polys in meetings.values())


def _is_generator(value: Fraction) -> bool:
    return value.den.is_one() and len(value.num) == 1 and value.num.total_degree() == 1


def conserve_request(request: Request, runner: Runner) -> Record:
    branches: list[Branch] = []
    with runner:
        whole = generic_site(request.family, runner)
        if whole is not None and whole.find_witness(runner):
            branches.append(branch_of(whole, "B0", [], request, False))
            _add_conserving_branches(branches, whole, request, runner)
    return result_of(request, 0, branches, Search("conserved"), runner)


def _add_conserving_branches(branches: list[Branch], whole: Site, request: Request, runner: Runner) -> None:
    family, meanings = request.family, request.family.stand_ins.meanings
    for found in (
        runner.one("the conservation law", conservation_loci, family, whole.variety, request.constants) or ()
    ):
        site = Site(found.placement.variety, family, found.placement.point)
        conditions = [expanded(poly, family.symbols) for poly in found.shadow.generators(budgets.COORDINATES)]
        site.adopt(replace(found.placement, conditions=conditions))
        site.integrals = Integrals(
            [], [found.formula], standing=standing_of(site.instance, [found.formula.expr])
        )
        arguments = (site.instance, site.placement, site.integrals.guards)
        loci = runner.one(f"special loci of {site.label}", special_loci, *arguments)
        site.exceptions = [locus.variety for locus in loci or []]
        site.listed = site.find_witness(runner)
        if site.listed and family.stand_ins.entangled:
            keep_true_sets([whole, site], runner)
        if site.listed:
            branch = replace(
                branch_of(site, f"B{len(branches)}", ["B0"], request, False),
                remaining_order=None,
                dimension=site.true_dimension
                or found.shadow.dimension - len(family.pinned) - len(family.stand_ins.entangled),
                auxiliary={name: settled(poly.xreplace(meanings)) for name, poly in found.defining.items()},
            )
            if not branch.conditions and branches[0].status == "none":
                branches[0] = replace(branch, id="B0", parents=())
            else:
                branches.append(branch)
