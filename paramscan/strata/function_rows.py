"""Rows with conditions on unknown functions, from the whole space of parameters down to its special sets."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import Any, Generic, TypeVar

import sympy as sp

from .. import budgets
from ..algebra.ideals.varieties import Variety
from ..algebra.rings.polynomials import Poly, collect, degrees, move
from ..budgets import Shortfall
from ..functions.rows import FunctionSet, example_functions
from ..integrals.checks import Formula
from ..model.family import without_unit
from ..model.instance import Instance
from ..values import frozen
from .atlas import Atlas
from .budget import Job
from .coordinates import Placement
from .loci import Locus, loci_where, locus_of, subsets
from .pieces import depends_on_the_piece
from .site import Site, descending, placed
from .witness import Witness, find_witness

T = TypeVar("T")


@frozen
class FunctionRow(Generic[T]):
    """`claim` is what holds on the set. The `example` functions go with the `witness` of its parameters."""

    functions: FunctionSet
    claim: T
    formulas: tuple[Formula, ...] = ()
    witness: Witness | None = None
    example: Mapping[str, sp.Expr] | None = None


@frozen
class Harvest(Generic[T]):
    """The rows of one set of parameters, and the subsets on which there may be others."""

    rows: list[FunctionRow[T]]
    inner: list[Locus]


def harvest(
    atlas: Atlas, what: str, task: Callable[..., Harvest[T] | None], promise: Shortfall, subdivides: bool
) -> list[tuple[Site, FunctionRow[T]]] | None:
    """None if the task does not apply to the whole space. It is given the rows around each set."""
    whole, budget = atlas.whole, atlas.budget
    sites = {whole.variety.key: Site(whole.variety, whole.family, whole.point)}
    rows, room = list[tuple[Site, FunctionRow[T]]](), budgets.FUNCTION_SETS
    for wave in descending(sites.values()):
        wave = [
            s
            for s in wave
            if not (atlas.is_degenerate(s) or depends_on_the_piece(s.family, s.variety, s.point))
        ]
        for site in wave[room:]:
            budget.owe(site, what, promise)
        wave, room = placed(wave[:room], budget.runner), max(room - len(wave), 0)
        jobs = []
        for site in (s for s in wave if not s.placement.ruled_out and atlas.is_integrated(s)):
            around = [row for other, row in rows if site.lies_in(other.variety)]
            arguments = (site.instance, Locus(site.variety, site.point), around, subdivides)
            jobs.append(Job(site, what, task, arguments, promise))
        found = budget.by_site(jobs)
        if not found and len(sites) == 1:
            return None
        for site, own in ((site, own) for site, own in found.items() if own is not None):
            rows += [(site, row) for row in own.rows]
            for locus in own.inner:
                sites.setdefault(locus.variety.key, Site(locus.variety, whole.family, locus.point))
    return _with_examples(atlas, rows, what, promise)


def _with_examples(
    atlas: Atlas, rows: Sequence[tuple[Site, FunctionRow[T]]], what: str, promise: Shortfall
) -> list[tuple[Site, FunctionRow[T]]]:
    jobs = []
    for number, (site, row) in enumerate(rows):
        others = [r.functions for s, r in rows if r is not row and site.lies_in(s.variety)]
        smaller = [s.variety for s, _ in rows if not site.lies_in(s.variety)]
        smaller += [locus.variety for locus in atlas.survey.linear]
        given = (site.instance, site.placement, row, others, smaller)
        jobs.append(Job(site, "example functions", with_example, given, promise, (what, number)))
    return [(site, row) for (site, _), row in zip(rows, atlas.budget.run(jobs)) if row is not None]


def with_example(
    instance: Instance,
    placement: Placement,
    row: FunctionRow[Any],
    others: Sequence[FunctionSet],
    smaller: Sequence[Variety],
) -> FunctionRow[Any]:
    witness = find_witness(instance, placement, row.formulas, smaller)
    if not row.functions.conditions:
        return replace(row, witness=witness)
    named = {sp.Symbol(name): value for name, value in witness.values.items()}
    numbers = named | {
        s: meaning.xreplace(named) for s, meaning in instance.family.stand_ins.meanings.items()
    }
    apart = [other for other in others if not row.functions.lies_in(instance, other)]
    return replace(row, witness=witness, example=example_functions(instance, row.functions, numbers, apart))


def inner_loci(
    instance: Instance, locus: Locus, supports: Sequence[Sequence[Poly]], rows: Sequence[FunctionRow[Any]]
) -> list[Locus]:
    """Where a coefficient that was divided by vanishes, a formula fails, or an exponent is special."""
    family, base, groups = instance.family, instance.point.field, []
    values = [
        instance.constant(poly) for row in rows for f in row.formulas for g in f.guards for poly in g[:1]
    ]
    for group in [*supports, *([value.num] for value in values if value)]:
        foreign = [name for poly in group for name in degrees(poly) if name not in (*base.free, *base.roots)]
        groups.append(
            [move(part, base.ring) for p in group for part in collect(p, sorted({*foreign})).values()]
        )
    found = []
    with budgets.attempt():
        found += loci_where(instance, locus.variety, groups, budgets.SUBSETS)
        for group in family.degenerations:
            parts = subsets(family, locus.variety, without_unit(group, family.names), (), budgets.SUBSETS)
            found += [locus_of(family, part) for part in parts]
    return found
