"""Parts that cover a chart which stalled. Each fixes more of K, and given K the rest is linear."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from functools import reduce
from operator import mul

from .. import budgets
from ..algebra.ideals.varieties import Variety, components
from ..algebra.rings.polynomials import Poly, degrees, distinct, generator, ring_of
from ..ansatz.anchors import anchor_of
from ..ansatz.cofactor import Chart, CofactorForm, cofactor_form
from ..errors import GaveUp
from ..model.family import Family
from ..values import frozen


@frozen
class Part:
    """A part of a chart's solutions: all of `zero` vanish there, and in each `avoid` list one does not."""

    zero: tuple[Poly, ...] = ()
    avoid: tuple[Sequence[Poly], ...] = ()

    def __and__(self, other: Part) -> Part:
        return Part(self.zero + other.zero, self.avoid + other.avoid)


def splittings(family: Family, region: Variety, chart: Chart) -> list[list[Part]]:
    """The ways to split a chart, in the order in which they are applied."""
    form, faces = cofactor_form(family.search_flow), list[Part]()
    with suppress(GaveUp):  # The chart is then split in the other ways alone.
        faces = _by_leading_form(family, region, chart)
    return [parts for parts in (_by_signs(form, chart), faces, _by_anchor(form, chart)) if len(parts) > 1]


def likeliest(family: Family, chart: Chart) -> Part | None:
    """The curves that share the field's symmetries and miss its equilibrium, as those round a centre do."""
    form = cofactor_form(family.search_flow)
    firsts = [parts[0] for parts in (_by_signs(form, chart), _by_anchor(form, chart)) if len(parts) > 1]
    return reduce(Part.__and__, firsts) if firsts else None


def _by_signs(form: CofactorForm, chart: Chart) -> list[Part]:
    """A reflection that leaves K unchanged maps q to another solution with the same K.

    The even and odd parts of q then solve the equation apart, and the one without the leading monomial
    belongs to another chart. Otherwise the reflection swaps q with a polynomial of another cofactor.
    """
    if chart.kind != "darboux":
        return []
    ring = ring_of(chart.unknowns or ["unused"])
    odd_in_cofactor, odd_in_q = list[Poly](), list[Poly]()
    for signs, reverses in form.reflections:
        lead, *in_q = (sum(map(mul, signs, powers)) % 2 for powers in (chart.q[-1], *chart.q))
        in_cofactor = (sum(map(mul, signs, powers)) % 2 for powers in chart.cofactor)
        odd_in_q += [generator(ring, name) for name, sign in zip(chart.q_names, in_q) if sign != lead]
        odd_in_cofactor += [
            generator(ring, name) for name, sign in zip(chart.cofactor_names, in_cofactor) if sign != reverses
        ]
    if not odd_in_q:
        return []
    # With no odd term in K, the second part is empty.
    return [Part((*distinct(odd_in_cofactor), *distinct(odd_in_q))), Part((), (distinct(odd_in_cofactor),))]


def _by_leading_form(family: Family, region: Variety, chart: Chart) -> list[Part]:
    """The components of the equations of top degree. With K's leading form fixed, little swells.

    In an autonomous equation, x·q₁ + q₀ solves the chart only if q₁ does, so q₁ ≠ 0 is an easy case.
    """
    form, ring = cofactor_form(family.search_flow), ring_of(chart.unknowns or ["unused"])
    in_x = [generator(ring, n) for n, m in zip(chart.q_names, chart.q) if m[0] and form.translations[0]]
    leading = [*region.ideal, *in_x, *form.leading_equations(chart)]
    used = {name for poly in leading for name in degrees(poly)}
    names = [name for name in (*chart.unknowns, *family.names) if name in used]
    faces = components(family.system(leading, chart.unknowns), names, budgets.CHART)
    return [*(Part(face.ideal) for face in faces), *([Part((), (in_x,))] if in_x else [])]


def _by_anchor(form: CofactorForm, chart: Chart) -> list[Part]:
    """One part for each value that K may have at an equilibrium, with 0 first."""
    anchor = anchor_of(form) if chart.kind == "darboux" and not chart.shaped else None
    conditions = anchor.conditions(chart) if anchor else []
    return [Part((poly,), tuple([other] for other in conditions[:j])) for j, poly in enumerate(conditions)]
