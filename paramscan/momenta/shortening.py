"""Choose, in a linear space of integrals, members that are real and short."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import chain, islice

from ..algebra.rings.fields import Field, Fraction
from ..algebra.rings.linear import dependences
from ..algebra.rings.modular import residues
from ..algebra.rings.polynomials import (
    Monomial,
    Poly,
    by_state,
    common_multiple,
    distinct,
    integral,
    primitive,
)
from ..model.instance import Instance

# Of the multiples of one integral that cancel terms of another, so many are tried.
_TRIES = 3
_MOST_VARIANTS = 200


def real_basis(instance: Instance, basis: Sequence[Fraction]) -> list[Fraction]:
    """The real and imaginary parts, without those that are combinations of earlier ones."""
    field = basis[0].field
    write = instance.writer(field)
    if write.circular and (unit := write.unit(field)) is not None:
        pairs = ((function, write.mirrored(function, unit)) for function in basis)
        basis = [part.tidy() for f, g in pairs for part in (f + g, (f - g) * field(unit)) if part]
    image = residues(field)
    spare = {found.last for found in dependences(image, [[image(top)] for top in _numerators(basis)[0]])}
    return [function for place, function in enumerate(basis) if place not in spare]


def shortened(basis: Sequence[Fraction], places: Sequence[int]) -> tuple[list[Fraction], list[Fraction]]:
    """The basis once no other member shortens those in these places, and those members, shortest first."""
    field, (tops, bottom) = basis[0].field, _numerators(basis)
    tops = [primitive(top, field.variables) if not field.tower else top for top in tops]
    is_settled = False
    while not is_settled:
        is_settled = True
        for place in places:
            others = (other for j, other in enumerate(tops) if j != place)
            options = (
                option for other in others for option in _cancellations(field, tops[place], other, _TRIES)
            )
            if len(best := min(options, key=len, default=tops[place])) < len(tops[place]):
                tops[place], is_settled = best, False
    functions = [field.ratio(top, bottom) for top in tops]
    # Of two that are as long, the one in the first variables comes first.
    return functions, [functions[j] for j in sorted(places, key=lambda j: (len(tops[j]), _last(tops[j])))]


def variants(basis: Sequence[Fraction]) -> Iterator[Fraction]:
    """Each member, and what is left of it once multiples of one or two others have cancelled some terms."""
    field, (tops, bottom) = basis[0].field, _numerators(basis)
    once = [option for top in tops for other in tops for option in _cancellations(field, top, other)]
    twice = (option for top in once for other in tops for option in _cancellations(field, top, other))
    for option in distinct(islice(chain(tops, once, twice), _MOST_VARIANTS)):
        yield field.ratio(option, bottom)


def _last(top: Poly) -> Monomial:
    return max(powers[::-1] for powers in by_state(top))


def _numerators(functions: Sequence[Fraction]) -> tuple[list[Poly], Poly]:
    field, bottom = functions[0].field, common_multiple(function.den for function in functions)
    return field.without_powers([field.reduce(f.num * (bottom / f.den)) for f in functions]), bottom


def _cancellations(field: Field, top: Poly, other: Poly, tries: int | None = None) -> Iterator[Poly]:
    """top − c·other for the real constants c that cancel the most terms."""
    mine, theirs = by_state(top), by_state(other)
    ratios = [field.ratio(mine[powers], theirs[powers]).tidy() for powers in mine if powers in theirs]
    named = {repr(ratio): ratio for ratio in ratios if not _is_imaginary(ratio)}
    for text, _ in Counter(text for text in map(repr, ratios) if text in named).most_common(tries):
        if rest := field.reduce(top * named[text].den - other * named[text].num):
            yield integral(rest) if field.tower else primitive(rest, field.variables)


def _is_imaginary(value: Fraction) -> bool:
    field = value.field
    return any(not field(name) ** 2 + 1 for name in value.variables() & {*field.roots})
