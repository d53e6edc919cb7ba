"""Helpers on FLINT's multivariate polynomials over the rationals, addressed by variable name."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from functools import lru_cache, wraps
from itertools import compress
from math import gcd, lcm
from typing import Any, TypeAlias, TypeVar

from flint import fmpq, fmpq_mpoly, fmpq_mpoly_ctx, fmpq_poly
from flint.utils.flint_exceptions import DomainError

Poly: TypeAlias = fmpq_mpoly
Ring: TypeAlias = fmpq_mpoly_ctx
Monomial: TypeAlias = tuple[int, ...]


# FLINT spends tens of microseconds on setting up each of these operations, and the same short polynomials
# recur.
_SHORT, _REMEMBERED = 30, 30_000
# A change of ring costs FLINT the square of the number of variables. Beyond this, reading text is faster.
_WIDE = 40
T = TypeVar("T")


def _remembered(function: Callable[[Poly, Ring], T]) -> Callable[[Poly, Ring], T]:
    """Polynomials cannot be hashed, so their text is the key."""
    known: dict[tuple[str, Ring], T] = {}

    @wraps(function)
    def lookup(poly: Poly, ring: Ring) -> T:
        if len(poly) > _SHORT:
            return function(poly, ring)
        if (value := known.get(key := (str(poly), ring))) is None:
            if len(known) > _REMEMBERED:
                known.clear()
            value = known[key] = function(poly, ring)
        return value

    return lookup


def ring_of(names: Iterable[str]) -> Ring:
    """The lexicographic ring on these variables, repeats dropped."""
    return _ring_of(tuple(names))


@lru_cache(maxsize=8192)
def _ring_of(names: tuple[str, ...]) -> Ring:
    return fmpq_mpoly_ctx.get(tuple(dict.fromkeys(names)), "lex")


@lru_cache(maxsize=8192)
def _places(ring: Ring) -> dict[str, int]:
    return {name: place for place, name in enumerate(ring.names())}


def names_of(ring: Ring) -> Iterable[str]:
    return _places(ring)


def generator(ring: Ring, name: str) -> Poly:
    return _generators(ring)[name]


@lru_cache(maxsize=8192)
def _generators(ring: Ring) -> dict[str, Poly]:
    return dict(zip(ring.names(), ring.gens()))


def move(poly: Poly, ring: Ring) -> Poly:
    """The same polynomial in another ring. Raises ValueError if that lacks a variable that it uses."""
    if poly.context() is ring:
        return poly
    if poly.is_constant():
        return ring.constant(poly.leading_coefficient() if poly else 0)
    return _moved(poly, ring)


@_remembered
def _moved(poly: Poly, ring: Ring) -> Poly:
    if len(poly) <= _SHORT or ring.nvars() > _WIDE:
        with suppress(ValueError):  # The missing variable is named below.
            return Poly(str(poly), ring)
    if lost := degrees(poly).keys() - _places(ring):
        raise ValueError(f"the ring has no variable {', '.join(sorted(lost))}")
    return poly.project_to_context(ring)


def with_values(poly: Poly, values: Mapping[str, fmpq | int]) -> Poly:
    places = _places(poly.context())
    return poly.subs({places[name]: value for name, value in values.items()})


def degrees(poly: Poly) -> dict[str, int]:
    """The degree in each variable that occurs."""
    if poly.is_constant():
        return {}
    return {name: int(power) for name, power in zip(_places(poly.context()), poly.degrees()) if power}


def occurring(poly: Poly) -> list[tuple[int, str]]:
    """The place and the name of each variable that a non-zero polynomial holds."""
    return list(compress(enumerate(_places(poly.context())), poly.degrees()))


def degree(poly: Poly, name: str) -> int:
    return int(poly.degrees()[_places(poly.context())[name]])


def slope(poly: Poly, name: str) -> Poly:
    """The partial derivative. FLINT's own search for a name costs more than the derivative does."""
    return poly.derivative(_places(poly.context())[name])


def coefficients(poly: Poly, name: str) -> list[Poly]:
    """The coefficients of the powers of one variable, lowest first."""
    variable, found = _generators(poly.context())[name], []
    while poly:
        poly, rest = divmod(poly, variable)
        found.append(rest)
    return found


def univariate(poly: Poly, name: str) -> fmpq_poly:
    return fmpq_poly([part.leading_coefficient() if part else 0 for part in coefficients(poly, name)])


def collect(poly: Poly, names: Sequence[str]) -> dict[Monomial, Poly]:
    """The non-zero coefficient of each monomial in the named variables."""
    if poly.is_zero():
        return {}
    found: dict[Monomial, Poly] = {(): poly}
    powers, places, idle = poly.degrees(), _places(poly.context()), 0
    for name in names:
        if not powers[places[name]]:
            idle += 1
            continue
        zeros, idle = (0,) * idle, 0
        found = {
            (*monomial, *zeros, power): part
            for monomial, whole in found.items()
            for power, part in enumerate(coefficients(whole, name))
            if not part.is_zero()
        }
    return {monomial + (0,) * idle: part for monomial, part in found.items()} if idle else found


def monomial(ring: Ring, names: Sequence[str], powers: Monomial) -> Poly:
    result = ring.constant(1)
    for name, power in zip(names, powers):
        if power:
            result *= generator(ring, name) ** power
    return result


def monomials_up_to(total: int, caps: Sequence[int]) -> list[Monomial]:
    """Exponents of at most this total degree, in graded order with the last variable highest."""
    return list(_monomials_up_to(total, tuple(caps)))


@lru_cache(maxsize=512)
def _monomials_up_to(total: int, caps: tuple[int, ...]) -> list[Monomial]:
    found: list[Monomial] = [()] if total >= 0 else []
    for cap in caps:
        found = [(*powers, last) for powers in found for last in range(min(cap, total - sum(powers)) + 1)]
    return sorted(found, key=graded)


def graded(powers: Monomial) -> tuple[int, Monomial]:
    return sum(powers), powers[::-1]


def numeric_content(poly: Poly) -> fmpq:
    """The rational number whose removal leaves coprime integers and a positive leading one."""
    numbers = poly.coeffs()
    size = fmpq(gcd(*[int(c.p) for c in numbers]), lcm(*[int(c.q) for c in numbers]))
    return -size if numbers[0] < 0 else size


def integral(poly: Poly) -> Poly:
    return poly if poly.is_zero() else poly / numeric_content(poly)


def common_factor(polys: Iterable[Poly]) -> Poly:
    """The gcd of polynomials that are not all zero."""
    first, *rest = sorted((p for p in polys if not p.is_zero()), key=len)
    for poly in rest:
        if first.is_constant():
            break
        first = first.gcd(poly)
    return integral(first)


def common_multiple(polys: Iterable[Poly]) -> Poly:
    first, *rest = polys
    for poly in rest:
        if not poly.is_one():
            first = first * (poly / first.gcd(poly))
    return first


def primitive(poly: Poly, names: Sequence[str]) -> Poly:
    """The polynomial without its factors that are free of the named variables."""
    return poly if poly.is_zero() else integral(poly / common_factor(collect(poly, names).values()))


def factorisation(poly: Poly) -> list[tuple[Poly, int]]:
    """Irreducible factors and multiplicities, in a fixed order."""
    return list(_factorisation(poly, poly.context()))


@_remembered
def _factorisation(poly: Poly, ring: Ring) -> list[tuple[Poly, int]]:
    if poly.is_constant():
        return []
    monomial_part = poly.term_content()
    found, rest = [], poly
    if not monomial_part.is_one():
        found = [(generator(ring, name), power) for name, power in degrees(monomial_part).items()]
        rest = poly / monomial_part
    rest, linear = (rest, None) if len(rest) == 1 else linear_factor(rest)
    found += [] if linear is None else [(integral(linear), 1)]
    if linear is None and not rest.is_constant():
        found += [(part, int(power)) for part, power in rest.factor()[1]]
    elif not rest.is_constant():
        found += factorisation(rest)
    return sorted(found, key=lambda pair: (len(pair[0]), str(pair[0]))) if len(found) > 1 else found


def linear_factor(poly: T) -> tuple[T, T | None]:
    """(rest, an irreducible factor), if a polynomial with no monomial factor is linear in some variable.

    A·v + B is gcd(A, B) times an irreducible one, and a gcd costs FLINT far less than factors do.
    """
    whole: Any = poly
    slopes = [whole.derivative(place) for place, power in enumerate(whole.degrees()) if power and power == 1]
    if not slopes:
        return poly, None
    lead = min(slopes, key=len)
    shared = lead**0 if len(lead) == 1 else lead.gcd(whole)
    return shared, whole / shared


def factors(poly: Poly) -> list[Poly]:
    return [part for part, _ in factorisation(poly)]


def distinct(polys: Iterable[Poly]) -> list[Poly]:
    return list({str(poly): poly for poly in polys}.values())


def pseudo_remainder(poly: Poly, divisor: Poly, name: str) -> Poly:
    """The remainder in one variable, times a divisor of a power of the divisor's leading coefficient."""
    variable = generator(poly.context(), name)
    order = degree(divisor, name)
    lead = divisor // variable**order
    while (top := degree(poly, name)) >= order:
        head = poly // variable**top
        shared = head.gcd(lead)
        poly = poly * (lead / shared) - divisor * (head / shared) * variable ** (top - order)
    return poly


def without_factor(poly: Poly, factor: Poly) -> Poly:
    """Divided by the factor as often as it goes. An exact division fails far sooner than a long one ends."""
    while True:
        try:
            poly = poly / factor
        except DomainError:
            return poly


def square_part(poly: Poly) -> tuple[Poly, Poly]:
    """(root, rest) with poly = root² · rest, and rest square-free with integer coefficients."""
    number, parts = poly.factor_squarefree()
    root = poly.context().constant(fmpq(1, number.q))
    for prime, power in (number.p * number.q).factor_smooth(20):
        root *= prime ** (int(power) // 2)
    for part, multiplicity in parts:
        root *= part ** (int(multiplicity) // 2)
    return root, poly / root**2


def state_name(place: int) -> str:
    """Variables of state are known by their names, and all others are constants."""
    return f"v{place}"


def is_state(name: str) -> bool:
    return name[0] == "v"


@lru_cache(maxsize=1024)
def state_names(ring: Ring) -> tuple[str, ...]:
    return tuple(sorted(filter(is_state, ring.names()), key=lambda name: int(name[1:])))


def by_state(poly: Poly) -> dict[Monomial, Poly]:
    """The constant coefficient of each monomial in the variables of state."""
    return collect(poly, state_names(poly.context()))


def state_monomial(ring: Ring, powers: Monomial) -> Poly:
    return monomial(ring, state_names(ring), powers)
