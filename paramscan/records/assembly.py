"""Turn listed sites into a result in the user's own symbols."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import asdict, replace
from functools import lru_cache
from typing import Any

import sympy as sp
from sympy.core.function import AppliedUndef

from ..algebra.ideals.varieties import Variety
from ..algebra.rings.polynomials import degrees
from ..algebra.symbolic.expressions import expanded, with_merged_powers
from ..algebra.symbolic.text import from_text, to_text, to_unsorted_text
from ..algebra.symbolic.trees import atoms
from ..algebra.symbolic.unknown import anchored, in_results
from ..integrals.standing import Standing
from ..integrals.symmetries import Symmetry
from ..model.family import Family
from ..model.instance import AUXILIARY
from ..reading.request import Request
from ..running.runner import Runner
from ..solutions.answer import Answer, bare_answer
from ..solutions.reduction import Reduction
from ..strata.search import Checks
from ..strata.site import Site
from ..strata.walk import Walk
from .record import PIECEWISE_LINEAR, Branch, Gap, Record, Search
from .tables import Balance


@lru_cache(maxsize=4096)
def settled(expr: Any, taken: tuple[str, ...] = ()) -> Any:
    """The expression as it reads back from its own text, so that saving and loading change nothing."""
    if isinstance(expr, sp.Eq):
        return sp.Eq(settled(expr.lhs, taken), settled(expr.rhs, taken), evaluate=False)
    if expr is None:
        return None
    expr = in_results(expr, taken)
    functions = [function.name for function in atoms(expr, AppliedUndef)]
    for _ in range(4):
        if (again := from_text(to_unsorted_text(expr), functions=functions)) == expr:
            break
        if isinstance(again, sp.logic.boolalg.BooleanAtom):  # Its text would read back as a number.
            return again
        expr = again
    return expr


def identify(sites: Sequence[Site]) -> dict[Site, str]:
    """Ids in an order that depends on the branches alone: the whole space, then the real ones by size."""
    top = max((site.variety.dimension for site in sites), default=0)

    def order(site: Site) -> tuple[Any, ...]:
        size = site.variety.dimension
        return (
            size < top,
            site.placement.real is False,
            -size,
            site.linear,
            len(site.variety.key),
            site.variety.key,
        )

    return {site: f"B{number}" for number, site in enumerate(sorted(sites, key=order))}


def branches_of(ids: dict[Site, str], request: Request, is_linear: bool) -> list[Branch]:
    # A real branch must not hang from one that is folded away.
    above = {
        site: [
            s
            for s in ids
            if s is not site
            and site.lies_in(s.variety)
            and (s.placement.real, site.placement.real) != (False, True)
        ]
        for site in ids
    }
    branches = []
    for site, name in ids.items():
        parents = [
            ids[larger] for larger in above[site] if not any(larger in above[other] for other in above[site])
        ]
        branches.append(branch_of(site, name, parents, request, is_linear and name == "B0"))
    return branches


class Spelling:
    """Writes what is known on a site in the user's own symbols."""

    def __init__(self, site: Site, request: Request) -> None:
        self._site, self._request, self._family = site, request, request.family
        self._meanings = request.family.stand_ins.meanings
        self._taken = tuple(s.name for s in (*request.equation.variables, *request.equation.parameters))
        solved = site.placement.solved if site.placed else {}
        numeric = {symbol: value for symbol, value in solved.items() if value.is_number}
        inside = {
            symbol for function in request.family.stand_ins.entangled for symbol in function.free_symbols
        }
        self._inner = {symbol: value for symbol, value in numeric.items() if symbol in inside}

    def _typed(self, expr: sp.Expr) -> sp.Expr:
        return settled(expr.xreplace(self._meanings))

    def __call__(self, expr: Any) -> Any:
        if isinstance(expr, sp.Eq):
            return sp.Eq(*map(self, expr.args), evaluate=False)
        if expr is None:
            return None
        return settled(with_merged_powers(expr).xreplace(self._meanings).xreplace(self._inner), self._taken)

    def formula(self, expr: Any) -> Any:
        """In the parameters that are free on the site."""
        if isinstance(expr, sp.Eq):
            return sp.Eq(*map(self.formula, expr.args), evaluate=False)
        return None if expr is None else self(expr.xreplace(self._site.placement.solved))

    def from_the_start(self, expr: Any) -> Any:
        """An equation or formulas through the initial values. Each sign is the one at the start."""
        start, variables = self._request.start, self._request.equation.variables
        if expr is None:
            return None
        values = dict(zip(variables, start.values if start else ()))
        signs = {symbol: self._meanings[symbol].xreplace(values) for symbol in self._family.signs}
        expr = anchored(expr, variables)
        known = {symbol: sign for symbol, sign in signs.items() if sign in (1, -1)}
        parts = [self.formula(part.xreplace(known)) for part in expr.args]
        return sp.Eq(*parts, evaluate=False) if isinstance(expr, sp.Eq) else parts

    def _conditions(self, exprs: Sequence[sp.Expr]) -> tuple[sp.Expr, ...]:
        """Without those that only say what a stand-in is."""
        relations = self._family.stand_ins.relations
        own = (expr for expr in exprs if not any(sp.expand(expr**2 - r**2) == 0 for r in relations))
        return tuple(expr for expr in map(self._typed, own) if expr != 0)

    def equations(self, variety: Variety) -> tuple[sp.Expr, ...]:
        """Those of a subset that do not hold on the whole site."""
        polys = (poly for poly in variety.ideal if self._site.point(poly))
        return self._conditions([expanded(poly, self._site.instance.symbols) for poly in polys])

    def equations_of_site(self, is_whole: bool) -> tuple[sp.Expr, ...]:
        """A set that was never examined has no coordinates, and is given by its basis."""
        if is_whole:
            return ()
        if self._site.placed:
            return self._conditions(self._site.placement.conditions)
        return self._conditions([expanded(poly, self._family.symbols) for poly in self._site.variety.ideal])

    def geometry(self, is_whole: bool) -> dict[str, Any]:
        """The fields that every kind of row has."""
        site, placement, symbols = self._site, self._site.placement, self._site.instance.symbols
        assert site.witness is not None
        solved = {self._typed(symbol): self(value) for symbol, value in placement.solved.items()}
        dimension = site.true_dimension
        if dimension is None:
            dimension = placement.variety.dimension - len(self._family.pinned)
        auxiliary = {}
        if placement.defining is not None:
            auxiliary[symbols[AUXILIARY].name] = self(expanded(placement.defining, symbols))
        ranges = [] if is_whole or self._meanings else placement.ranges
        return {
            "conditions": self.equations_of_site(is_whole),
            "dimension": len(self._request.equation.parameters) if is_whole else dimension,
            "real": placement.real,
            "auxiliary": auxiliary,
            "witness": {key: settled(value) for key, value in site.witness.values.items()},
            "solved": {
                key.name: value for key, value in solved.items() if key.is_Symbol and not value.has(key)
            },
            "ranges": tuple(settled(relation) for relation in ranges if relation is not sp.true),
        }


def branch_of(site: Site, name: str, parents: Sequence[str], request: Request, is_linear: bool) -> Branch:
    family, found, spelling = request.family, site.integrals, Spelling(site, request)
    user, state = spelling.formula, request.equation.variables
    shown = site.answer or bare_answer(found)
    standing = replace(found.standing, integrals=len(shown.integrals))
    status = status_for(standing, bool(shown.sigmas))
    reduction, symmetries = shown.reduction, [s.symmetry for s in shown.sigmas if s.symmetry is not None]
    claims = [*(sigma.formula for sigma in shown.sigmas), *shown.integrals]
    integrals = tuple(user(formula.expr) for formula in shown.integrals)
    return Branch(
        id=name,
        parents=tuple(parents),
        status=_linear_status(site) if site.linear or is_linear else status,
        nonzero=_nonzero(family),
        **spelling.geometry(is_whole=not parents),
        sigmas=tuple(user(sigma.formula.expr) for sigma in shown.sigmas),
        first_integrals=integrals,
        exceptions=tuple(map(spelling.equations, site.exceptions)),
        symmetries=tuple(
            Symmetry(user(s.sigma), s.kind, user(s.nu), user(s.xi), user(s.eta)) for s in symmetries
        ),
        strategies=tuple(sigma.strategy for sigma in shown.sigmas),
        integrating_factor=user(found.factor),
        remaining_order=_remaining_order(site, standing, shown),
        reduction=reduction
        and Reduction(user(reduction.equation), {k: user(v) for k, v in reduction.variables.items()}),
        solution=user(shown.solution),
        local_integrals=tuple(j for j, f in enumerate(integrals) if j in shown.local or f.has(sp.sign)),
        superintegrable=shown.superintegrable,
        separates_in=shown.separates_in,
        particular=spelling.from_the_start(shown.particular),
        flow=shown.flow
        and dict(zip(map(str, shown.flow), map(user, anchored(sp.Tuple(*shown.flow.values()), state)))),
        orbit=shown.orbit
        and dict(zip(map(str, shown.orbit), spelling.from_the_start(sp.Tuple(*shown.orbit.values())))),
        levels=tuple(user(anchored(level, state)) for level in shown.levels),
        guards=tuple(tuple(tuple(map(spelling, guard)) for guard in formula.guards) for formula in claims),
    )


def _linear_status(site: Site) -> str:
    """With abs or sign, equations that are linear on each piece may well be chaotic."""
    return PIECEWISE_LINEAR if site.instance.is_piecewise else "linear"


def status_for(standing: Standing, has_sigma: bool) -> str:
    """No set is called integrable without an integral."""
    if standing.integrals:
        return "integrable" if standing.is_integrable else "partial"
    return "symmetry" if has_sigma else "none"


def _remaining_order(site: Site, standing: Standing, shown: Answer) -> int | None:
    """None where the set was not integrated."""
    flow = site.instance.derivation
    is_linear_and_easy = flow.has_constant_jacobian or (site.linear and len(flow.speeds) == 2)
    if is_linear_and_easy or shown.solution is not None or shown.flow is not None:
        return 0
    if not standing.size:
        return None
    return standing.remaining_order if shown.reduction is None else min(standing.remaining_order, 1)


def search_of(command: str, request: Request, walk: Walk, ids: Mapping[Site, str], checks: Checks) -> Search:
    gaps = {
        Gap(Spelling(site, request).equations_of_site(site is walk.atlas.whole), short.stage, short.degree)
        for site, short in walk.atlas.budget.gaps
    }
    return Search(
        command,
        **asdict(walk.reach),
        special_degree=walk.reach.darboux_degree,
        checked_points=checks.points,
        disagreements=tuple(f"{ids.get(site, site.label)}: {text}" for site, text in checks.disagreements),
        gaps=tuple(
            sorted(gaps, key=lambda gap: (gap.degree, gap.stage, len(gap.conditions), str(gap.conditions)))
        ),
    )


def _nonzero(family: Family) -> tuple[sp.Expr, ...]:
    polys = (poly for poly in family.nonzero if set(degrees(poly)) <= set(family.names))
    exprs = {settled(expanded(poly, family.symbols).xreplace(family.stand_ins.meanings)) for poly in polys}
    return tuple(
        sorted((e for e in exprs if e.free_symbols and not isinstance(e, sp.exp | sp.sign)), key=to_text)
    )


def _independence_note(family: Family) -> list[str]:
    """One number that is known to be transcendental needs no assumption."""
    values = [value for value in family.pinned.values() if value.is_number]
    numbers = sorted(map(to_text, values))
    if len(numbers) > 1:
        return [f"{', '.join(numbers[:-1])} and {numbers[-1]} are assumed to be algebraically independent"]
    proved = all(number.is_transcendental for number in values)
    return [] if proved else [f"{numbers[0]} is assumed to be transcendental"]


def result_of(
    request: Request, degree: int, branches: Sequence[Branch], search: Search, runner: Runner
) -> Record:
    family, equation = request.family, request.equation
    meanings, flow = family.stand_ins.meanings, family.derivation
    nonzero = _nonzero(family)
    notes = [*request.notes, *runner.notes]
    for group in family.required:
        exprs = [expanded(poly, {**family.symbols, "r0": sp.I}).xreplace(meanings) for poly in group]
        stated = [*request.nonzero, *(relation.gts - relation.lts for relation in request.assumptions)]
        if len(exprs) > 1 or (
            settled(exprs[0]) in nonzero and not any(s.has(*exprs[0].free_symbols) for s in stated)
        ):
            where = " = ".join(map(to_text, exprs))
            notes.append(f"{where} = 0 is left out: the equation is undefined or of a lower order there")
    notes += _independence_note(family)
    if not branches:
        # Cut short before anything was placed: the whole space is still the first branch.
        branches = [Branch("B0", (), "none", (), nonzero, len(equation.parameters), None, {}, {})]
    images = [
        g.image.xreplace(meanings)
        for name, g in zip(flow.variables, family.generators)
        if g.kind != "plain" and name not in flow.field.barred
    ]
    return Record(
        replace(
            equation.with_speeds([*map(settled, equation.speeds)], equation.parameters),
            divisors=tuple(map(settled, equation.divisors)),
        ),
        degree,
        tuple(branches),
        search,
        tuple(sorted(f"{label}: {cause}" for label, cause in runner.unfinished.items())),
        tuple(map(settled, request.assumptions)),
        nonzero,
        {name: settled(value) for name, value in request.fixed.items()},
        tuple(map(settled, images)),
        tuple(dict.fromkeys(notes)),
        request.start and request.start.mapped(settled),
    )


def spelled_balance(balance: Balance, user: Callable[[Any], Any]) -> Balance:
    return replace(
        balance, leading=tuple(map(user, balance.leading)), relations=tuple(map(user, balance.relations))
    )
