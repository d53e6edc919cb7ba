"""The real equilibria at which an autonomous field is analytic and has no zero eigenvalue.

Such a point persists when the parameters move, so it is enough to solve f = 0 for generic ones. The unknowns
are the generators. One that stands beside its own argument, as xⁿ does beside x, makes the system
transcendental, and is tried only where its value is plain: exp 0, sin 0, 1ⁿ and log 1.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise

import sympy as sp

from .. import budgets
from ..algebra.ideals.decompose import System, decompose
from ..algebra.ideals.foresight import is_affordable
from ..algebra.ideals.real import between_roots
from ..algebra.rings.fields import SCRATCH, Field, Fraction
from ..algebra.rings.matrices import characteristic
from ..algebra.rings.points import Point
from ..algebra.rings.polynomials import (
    Poly,
    coefficients,
    collect,
    degree,
    degrees,
    generator,
    primitive,
    univariate,
)
from ..algebra.rings.primitives import state_factors
from ..algebra.symbolic.expressions import expanded, factored, quotient, to_fraction
from ..budgets import Allowance
from ..errors import GaveUp
from ..model.family import Family
from ..model.generators import Generator
from ..values import frozen
from .domains import Domain
from .real_form import RealForm, real_form

_MOST_PLANES = 4
_TRANSCENDENTAL = ("exponential", "power", "logarithm")


@frozen
class Root:
    """A new constant with relation = 0, told from its conjugates by `signs` that are positive.

    One that radicals cannot write has no `meaning`: it stands for each real root in turn.
    """

    symbol: sp.Symbol
    meaning: sp.Expr | None
    relation: Poly
    signs: tuple[Poly, ...] = ()


@dataclass(frozen=True, eq=False)
class Equilibrium:
    """In the `domain`, each generator has its value in `place`, and the state is `at`.

    `characteristic` is the Jacobian's polynomial, in SCRATCH. All are written in the constants of `family`.
    """

    whole: Family
    roots: dict[str, Root]
    place: dict[str, Fraction]
    at: tuple[sp.Expr, ...]
    characteristic: Poly
    domain: Domain

    @cached_property
    def family(self) -> Family:
        return _with_roots(self.whole, self.roots)

    @property
    def thrift(self) -> int:
        """A point that moves gets less work, and one with a root far less, since its sets are long."""
        return 20 if self.roots else 5 if any(value.variables() for value in self.place.values()) else 1

    @property
    def spectral_key(self) -> str:
        """Equal for equilibria of which the eigenvalues say the same, as for two mirror images."""
        return str((self.roots, self.characteristic, self.domain))


def _with_roots(whole: Family, roots: Mapping[str, Root]) -> Family:
    form = real_form(whole)
    assert form is not None
    if not roots:
        return form.family
    symbols, known = {**whole.symbols, **{name: root.symbol for name, root in roots.items()}}, whole.stand_ins
    meanings = {root.symbol: root.meaning for root in roots.values() if root.meaning is not None}
    relations = [expanded(root.relation, symbols) for root in roots.values()]
    signs = [sign for root in roots.values() for sign in root.signs]
    return replace(
        form.family,
        symbols=symbols,
        stand_ins=replace(known, meanings=known.meanings | meanings, relations=known.relations + relations),
        conditions=(*whole.conditions, *(root.relation for root in roots.values())),
        required=(*form.family.required, *((sign,) for sign in signs)),
        nonnegative=(*whole.nonnegative, *signs),
    )


def equilibria(family: Family) -> tuple[list[Equilibrium], bool]:
    """The simplest first, and whether a transcendental equation may give others."""
    if (form := real_form(family)) is None:
        return [], True
    flow = form.family.derivation
    added = dict(list(zip(flow.variables, family.generators))[len(flow.speeds) :])
    pins = [pin for name, generator in added.items() for pin in _pins(form, name, generator)]
    poles = state_factors(value.den for row in (flow.speeds, *flow.slopes) for value in row)
    equations = [*(speed.num for speed in flow.speeds[1:]), *form.relations]
    system = System(equations, flow.variables[1:], base=Field(family.names), nonzero=poles)
    found: dict[str, Equilibrium] = {}
    for point in _solutions(replace(system, equations=[*equations, *pins])):
        with budgets.attempt():
            found |= {str((e.at, e.roots)): e for e in _real_equilibria(family, form, point)}
    ordered = sorted(found.values(), key=lambda e: (len(e.roots), len(str(e.place)), str(e.at)))
    budgets.fits(len(ordered), budgets.MOST_EQUILIBRIA)
    return ordered[: budgets.MOST_EQUILIBRIA], bool(pins) or not all(map(_is_plain_root, added.values()))


def _solutions(system: System) -> list[Point]:
    """If not all can be had, then those that do not move, and those on which a coordinate is zero."""
    found: list[Point] = []

    def solve(equations: Sequence[Poly]) -> bool:
        with budgets.attempt():
            part = replace(system, equations=equations)
            if not is_affordable(part, budgets.EQUILIBRIA, budgets.EQUILIBRIUM_TERMS):
                raise GaveUp
            found.extend(decompose(part, budgets.EQUILIBRIA))
            return True
        return False

    if not solve(system.equations):
        ring = system.equations[0].context()
        solve([part for poly in system.equations for part in collect(poly, system.base.free).values()])
        for name in system.unknowns if len(system.unknowns) <= _MOST_PLANES else ():
            solve([*system.equations, generator(ring, name)])
    return found


def _is_plain_root(generator: Generator) -> bool:
    """A root whose base has a denominator is scaled, and its sign is then not known."""
    return generator.kind != "root" or bool(generator.image.is_Pow)


def _pins(form: RealForm, name: str, generator: Generator) -> list[Poly]:
    """Equations that give a transcendental generator its plain value, and its argument the one to match."""
    if generator.kind not in _TRANSCENDENTAL:
        return []
    family, field = form.family, form.family.derivation.field
    if generator.kind == "exponential":
        arguments = [generator.body]
    elif generator.kind == "logarithm":
        arguments = [generator.image.args[0] - 1]
    else:
        arguments = [power.as_base_exp()[0] - 1 for power in sp.Mul.make_args(generator.image)]
    atoms = {symbol: field(own) for own, symbol in family.symbols.items()}
    atoms |= {other.image: field(own) for own, other in zip(field.variables, family.generators)}
    pins = [field(name) - int(generator.kind != "logarithm")]
    pins += [field(form.sines[name])] if name in form.sines else []
    try:
        return [pin.num for pin in [*pins, *(to_fraction(a, field, atoms.__getitem__) for a in arguments)]]
    except KeyError:  # The argument is no rational function of the generators, so nothing is tried.
        return [field(1).num]


def _real_equilibria(whole: Family, form: RealForm, point: Point) -> Iterator[Equilibrium]:
    """One for each real value that the roots of a solution can take."""
    flow, field = form.family.derivation, point.field
    if len(field.free) > len(whole.names) or not all(map(_is_plain_root, whole.generators)):
        return
    axes, place = range(1, len(flow.speeds)), {name: point[name].tidy() for name in flow.variables[1:]}
    if field.tower and not _has_room(
        field, [part for value in place.values() for part in (value.num, value.den)]
    ):
        return
    jacobian = [[flow.partial(flow.speeds[i], j).at(field, point.values) for j in axes] for i in axes]
    spectrum = characteristic(jacobian, Allowance(budgets.CHARACTERISTIC))
    if not coefficients(spectrum, SCRATCH)[0] or (field.tower and not _has_room(field, [spectrum])):
        return
    poles = [point(value.den).tidy() for row in (flow.speeds, *flow.slopes) for value in row]
    names = [f"p{len(whole.names) + j:02}" for j in range(len(field.roots))]
    plain = Field((*whole.names, *names))
    for roots, images, domain in _real_roots(whole, field, place, plain):
        family = _with_roots(whole, roots)
        own = {name: value.at(plain, images) for name, value in place.items()}
        positive = [own[name] for name in _positive_generators(form)]
        units = [*(value.den for value in own.values()), *(pole.at(plain, images).num for pole in poles)]
        units += [*(value.den for value in images.values()), *_rates(form, plain)]
        if (narrow := domain.where(positive, units).simplified(family)) is not None:
            at = tuple(_coordinate(form, family, axis, own) for axis in axes)
            yield Equilibrium(
                whole, roots, own, at, primitive(plain.evaluate(spectrum, images).num, [SCRATCH]), narrow
            )


def _has_room(field: Field, polys: Sequence[Poly]) -> bool:
    """Whether an equilibrium with these formulas is small enough. If not, a real one is a gap."""
    name, relation = field.tower[0]
    if [*degrees(relation)] == [name] and len(between_roots([univariate(relation, name)])) == 1:
        return False
    terms = sum(map(len, [*polys, *field.minimal.values()]))
    return budgets.fits(field.height, budgets.ROOT_DEGREE) and budgets.fits(terms, budgets.EQUILIBRIUM_TERMS)


def _positive_generators(form: RealForm) -> list[str]:
    named = zip(form.family.derivation.variables, form.family.generators)
    return [name for name, g in named if g.kind in ("exponential", "root") and name not in form.sines]


def _rates(form: RealForm, plain: Field) -> list[Poly]:
    """A generator that replaces a variable must determine it."""
    flow = form.family.derivation
    generators = form.family.generators[: len(flow.speeds)]
    atoms = {symbol: plain(name) for name, symbol in form.family.symbols.items()}
    rates = [_rate(g) for g in generators if g.kind == "exponential"]
    rates += [
        g.image.base.diff(v) for g, v in zip(generators, form.family.dynamics.variables) if g.kind == "root"
    ]
    return [to_fraction(rate, plain, atoms.__getitem__).num for rate in rates]


def _rate(generator: Generator) -> sp.Expr:
    return generator.rates[0].xreplace({sp.I: sp.S.One})


def _real_roots(
    whole: Family, field: Field, place: Mapping[str, Fraction], plain: Field
) -> list[tuple[dict[str, Root], dict[str, Fraction], Domain]]:
    """Each choice of real roots up the tower: the new constants, each root in them, and where they exist."""
    choices: list[tuple[dict[str, Root], dict[str, Fraction], Domain]] = [({}, {}, Domain())]
    for root, name in zip(field.roots, plain.free[len(whole.names) :]):
        relation, new, wider = field.minimal[root], plain(name), []
        for roots, images, domain in choices:
            family = _with_roots(whole, roots)
            meanings = {n: family.stand_ins.meanings.get(s, s) for n, s in family.symbols.items()}
            stand_in = sp.Symbol(f"_e{len(roots)}")
            if degree(relation, root) == 2:
                square = -plain.evaluate(coefficients(relation, root)[0], images)
                radicand = square.num * square.den
                own = Root(stand_in, sp.sqrt(factored(radicand, meanings)), new.num**2 - radicand, (new.num,))
                wider += [
                    (roots | {name: own}, images | {root: new * sign / square.den}, domain.where([square]))
                    for sign in (1, -1)
                ]
                continue
            image = _in_a_coordinate(field, root, place, images, new)
            defining = primitive(plain.evaluate(relation, images | {root: image}).num, [name])
            if [*degrees(defining)] == [name]:
                wider += [
                    (roots | {name: own}, images | {root: image}, domain)
                    for own in _numeric_roots(stand_in, defining, new)
                ]
            else:
                symbol = whole.dynamics.unused_symbol("k", "kappa", "mu", also=family.symbols.values())
                own, narrow = Root(symbol, None, defining), domain.where(zero=[defining])
                wider.append((roots | {name: own}, images | {root: image}, narrow))
        choices = wider
    return choices


def _in_a_coordinate(
    field: Field, root: str, place: Mapping[str, Fraction], images: Mapping[str, Fraction], new: Fraction
) -> Fraction:
    """The root, if the new constant is the first coordinate that is linear in it."""
    plain, known = new.field, {*field.free, *images, root}
    for value in place.values():
        if degree(value.num, root) == 1 and value.variables() <= known:
            shift, scale = (plain.evaluate(part, images) for part in coefficients(value.num, root))
            return (new * plain(value.den) - shift) / scale
    return new


def _numeric_roots(symbol: sp.Symbol, defining: Poly, new: Fraction) -> Iterator[Root]:
    (name,) = degrees(defining)
    line = expanded(defining, {name: sp.Symbol("x")})
    for index, (low, high) in enumerate(pairwise(between_roots([univariate(defining, name)]))):
        yield Root(symbol, sp.CRootOf(line, index), defining, (new.num - low, high - new.num))


def _coordinate(form: RealForm, family: Family, axis: int, place: Mapping[str, Fraction]) -> sp.Expr:
    """A variable of state, from the value of the generator that stands for it."""
    name, generator = family.derivation.variables[axis], family.generators[axis]
    value = quotient(place[name], family.symbols)
    if generator.kind == "root":
        line, variable = generator.image.base, family.dynamics.variables[axis]
        return (value ** (1 / generator.image.exp) - line.xreplace({variable: 0})) / line.diff(variable)
    if name in form.sines:
        return _angle(value, quotient(place[form.sines[name]], family.symbols), family) / _rate(generator)
    return sp.log(value) / _rate(generator) if generator.kind == "exponential" else value


def _angle(cosine: sp.Expr, sine: sp.Expr, family: Family) -> sp.Expr:
    """Where one of the two is a square root, its sign is known, and the other gives the angle."""
    meanings = family.stand_ins.meanings
    if sp.Tuple(cosine, sine).xreplace(meanings).free_symbols:
        for value, rising, falling in (
            (cosine, sp.asin(sine), sp.pi - sp.asin(sine)),
            (sine, sp.acos(cosine), -sp.acos(cosine)),
        ):
            number, rest = value.as_coeff_Mul()
            powers = [meanings.get(part, part).as_base_exp()[1] for part in sp.Mul.make_args(rest)]
            if all(power == sp.S.Half or power.is_even for power in powers):
                return rising if number > 0 else falling
    return sp.atan2(sine, cosine)
