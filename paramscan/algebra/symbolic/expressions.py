"""Conversion between SymPy expressions and field elements."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import cache, lru_cache, reduce

import sympy as sp
from flint import fmpq

from ...errors import GaveUp
from ..rings.fields import Field, Fraction
from ..rings.polynomials import Poly, factorisation, occurring
from .trees import atoms
from .unknown import OpenIntegral

_sort_key = lru_cache(maxsize=4096)(sp.default_sort_key)


@lru_cache(maxsize=4096)
def _rational(top: int, bottom: int) -> sp.Rational:
    return sp.Rational(top, bottom)


def rational(number: fmpq) -> sp.Rational:
    return _rational(int(number.p), int(number.q))


def expanded(poly: Poly, images: Mapping[str, sp.Expr]) -> sp.Expr:
    """The polynomial as a sum of terms, with an expression for each variable."""
    if poly.is_constant():
        return rational(poly.leading_coefficient()) if poly else sp.S.Zero
    used = [(place, images[name]) for place, name in occurring(poly)]
    terms = []
    for powers, number in zip(poly.monoms(), poly.coeffs()):
        term = _monomial(tuple((base, int(powers[place])) for place, base in used if powers[place]))
        is_spread = term.as_coeff_Mul()[1].is_Add and len(poly) > 1
        terms.append(rational(number) * term if is_spread else product(rational(number), term))
    return terms[0] if len(terms) == 1 else sp.Add(*terms)


@lru_cache(maxsize=20_000)
def _monomial(powers: tuple[tuple[sp.Expr, int], ...]) -> sp.Expr:
    return product(*(base**power for base, power in powers))


@lru_cache(maxsize=20_000, typed=True)
def product(*parts: sp.Expr) -> sp.Expr:
    """A product in which a number is not spread over a lone sum, unless it is a sign."""
    number, rest = sp.S.One, []
    for part in parts:
        coefficient, factor = part.as_coeff_Mul()
        if coefficient is not sp.S.One:
            number = coefficient if number is sp.S.One else number * coefficient
        if factor is not sp.S.One:
            rest.append(factor)
    body = rest[0] if len(rest) == 1 else sp.Mul(*rest)
    if number is sp.S.One:
        return body
    if body.is_Add:
        return -body if number is sp.S.NegativeOne else sp.Mul(number, body, evaluate=False)
    if not number or not number.is_Rational or body.is_number or (body.is_Mul and body.args[0].is_Number):
        return number * body
    # The factors are in order already, and SymPy would only sort them again.
    return sp.Mul(number, *sp.Mul.make_args(body), evaluate=False)


def factored(poly: Poly, images: Mapping[str, sp.Expr]) -> sp.Expr:
    if len(poly) < 2:
        return expanded(poly, images)
    parts = factorisation(poly)
    number = poly.leading_coefficient()
    for part, power in parts:
        number /= part.leading_coefficient() ** power
    return product(rational(number), *(expanded(part, images) ** power for part, power in parts))


def quotient(value: Fraction, images: Mapping[str, sp.Expr]) -> sp.Expr:
    """The element with its numerator and denominator factored."""
    if value.den.is_one():
        return product(factored(value.num, images))
    number, bottom = factored(value.den, images).as_coeff_Mul()
    return product(factored(value.num, images), 1 / number, 1 / bottom)


def to_fraction(
    expr: sp.Expr, field: Field, atom: Callable[[sp.Expr], Fraction], most_terms: int | None = None
) -> Fraction:
    """Evaluate sums, products and integer powers in the field. `atom` gives the value of anything else.

    Raises GaveUp rather than combine parts that have more than `most_terms` terms.
    """
    known: dict[sp.Expr, Fraction] = {}

    def checked(value: Fraction) -> Fraction:
        if most_terms is not None and len(value.num) + len(value.den) > most_terms:
            raise GaveUp
        return value

    def converted(part: sp.Expr) -> Fraction:
        if (value := known.get(part)) is None:
            value = known[part] = checked(combined(part))
        return value

    def multiplied(factors: Sequence[sp.Expr]) -> Fraction:
        """Cancelled once, at the end."""
        number, *rest = factors if factors[0].is_Rational else (sp.S.One, *factors)
        top = bottom = None
        for value in map(converted, rest):
            top = value.num if top is None else top * value.num
            bottom = value.den if bottom is None else bottom if value.den.is_one() else bottom * value.den
            if most_terms is not None and len(top) + len(bottom) > most_terms:
                value = checked(field.ratio(top, bottom))
                top, bottom = value.num, value.den
        assert top is not None and bottom is not None
        return field.ratio(top if number is sp.S.One else top * fmpq(number.p, number.q), bottom)

    def combined(part: sp.Expr) -> Fraction:
        if part.is_Rational:
            return field(fmpq(int(part.p), int(part.q)))
        if part.is_Add:
            return reduce(lambda a, b: checked(a + b), _by_denominator(map(converted, part.args)))
        if part.is_Mul:
            return multiplied(part.args)
        if part.is_Pow and part.exp.is_Integer:
            return converted(part.base) ** int(part.exp)
        return atom(part)

    return converted(expr)


def _by_denominator(terms: Iterable[Fraction]) -> list[Fraction]:
    """The sums of the terms that share a denominator. Each is cancelled once, at the end."""
    groups: list[list[Fraction]] = []
    for term in terms:
        if (group := next((group for group in groups if group[0].den == term.den), None)) is None:
            groups.append([term])
        else:
            group.append(term)
    return [
        first.field.ratio(sum((term.num for term in rest), first.num), first.den) if rest else first
        for first, *rest in groups
    ]


@lru_cache(maxsize=20_000)
def derivative(expr: sp.Expr, symbol: sp.Symbol) -> sp.Expr:
    """What expr.diff gives, without the bookkeeping that makes it several times slower."""
    if not expr.args:
        return sp.S.One if expr == symbol else sp.S.Zero
    if isinstance(expr, sp.sign):  # It is constant on each piece.
        return sp.S.Zero
    if isinstance(expr, OpenIntegral):
        integrand, dummy, end = expr.args
        inside = OpenIntegral(derivative(integrand, symbol), dummy, end) if integrand.has(symbol) else 0
        return expr.fdiff() * derivative(end, symbol) + inside
    if isinstance(expr, sp.Function) and len(expr.args) > 1:
        # Only the arguments that move are asked for: an order or a modulus has no known derivative.
        rates = [(j, derivative(a, symbol)) for j, a in enumerate(expr.args, 1) if a.has(symbol)]
        return sp.Add(*(expr.fdiff(place) * rate for place, rate in rates))
    if isinstance(expr, sp.Integral | sp.CRootOf) or not (
        expr.is_Add or expr.is_Mul or expr.is_Pow or len(expr.args) == 1
    ):
        return expr.diff(symbol)
    inner = [derivative(argument, symbol) for argument in expr.args]
    if expr.is_Add:
        return sp.Add(*inner)
    if expr.is_Mul:
        return sp.Add(
            *(
                sp.Mul(*expr.args[:j], d, *expr.args[j + 1 :])
                for j, d in enumerate(inner)
                if d is not sp.S.Zero
            )
        )
    if all(part is sp.S.Zero for part in inner):
        return sp.S.Zero
    if expr.is_Pow and inner[1] is sp.S.Zero:
        return sp.Mul(expr.exp, expr.base ** (expr.exp - 1), inner[0])
    if expr.is_Pow:
        return expr * (inner[1] * sp.log(expr.base) + inner[0] * expr.exp / expr.base)
    return expr.fdiff() * inner[0]


def opaque_parts(expr: sp.Expr) -> set[sp.Expr]:
    """The subexpressions at which `to_fraction` asks for an atom."""
    pending, found = [expr], set()
    for part in pending:
        if part.is_Add or part.is_Mul:
            pending += part.args
        elif part.is_Pow and part.exp.is_Integer:
            pending.append(part.base)
        elif not part.is_Rational:
            found.add(part)
    return found


@lru_cache(maxsize=4096)
def widened(value: Fraction, field: Field) -> Fraction:
    """A parameter's value in a larger field. Every formula on a set asks for the same few."""
    return field(value)


def as_fraction(
    expr: sp.Expr, base: Field | None = None, values: Mapping[sp.Expr, Fraction] | None = None
) -> tuple[Fraction, dict[str, sp.Expr]]:
    """The expression as a rational function of its opaque parts, and the part that each variable names.

    Related exponentials and powers, such as e^x and e^(2x), share a variable. Symbols that have `values`
    take those, in an extension of `base`.
    """
    known = values or {}
    monomials = _in_common_powers(opaque_parts(expr) - set(known))
    leaves = {
        atom for factors in monomials.values() for factor, _ in factors for atom in opaque_parts(factor)
    }
    names = {atom: f"g{j}" for j, atom in enumerate(sorted(leaves - set(known), key=_sort_key))}
    field = (base or Field()).with_free(names.values())

    def variable(atom: sp.Expr) -> Fraction:
        return widened(known[atom], field) if atom in known else field(names[atom])

    @cache
    def value(part: sp.Expr) -> Fraction:
        if part.is_Symbol and monomials.get(part, [(part, 1)]) == [(part, 1)]:
            return variable(part)
        result = field(1)
        for factor, power in monomials.get(part, [(part, 1)]):
            result *= to_fraction(factor, field, variable) ** power
        return result

    return to_fraction(expr, field, value), {name: atom for atom, name in names.items()}


def _in_common_powers(parts: set[sp.Expr]) -> dict[sp.Expr, list[tuple[sp.Expr, int]]]:
    """Each part as a product of whole powers. b^(r·t) is a power of b^(g·t), where g divides every such r."""
    terms: dict[sp.Expr, list[tuple[sp.Expr, sp.Expr, sp.Rational]]] = {}
    measures: dict[tuple[sp.Expr, sp.Expr], sp.Rational] = {}
    for part in parts:
        if isinstance(part, sp.exp) or (part.is_Pow and not part.base.is_Number):
            base, exponent = part.as_base_exp()
            pairs = (term.as_coeff_Mul() for term in sp.Add.make_args(sp.expand_mul(exponent)))
            terms[part] = [(base, body, number) for number, body in pairs]
            for _, body, number in terms[part]:
                measures[base, body] = measures.get((base, body), sp.S.Zero).gcd(number)
    found = {part: [(part, 1)] for part in parts}
    for part, triples in terms.items():
        found[part] = []
        for base, body, number in triples:
            unit = measures[base, body]
            if body == 1 and base is not sp.E:
                unit, whole = sp.Rational(1, unit.q), int(number)
                found[part] += [(base, whole)] if whole else []
                number -= whole
            found[part] += [(base ** (unit * body), int(number / unit))] if number else []
    # A symbol beside its own root is a power of that root.
    for (base, body), unit in measures.items():
        if body == 1 and base.is_Symbol and unit.q > 1:
            root = base ** sp.Rational(1, unit.q)
            for factors in found.values():
                factors[:] = [(root, n * unit.q) if f == base else (f, n) for f, n in factors]
    return found


@lru_cache(maxsize=4096)
def simplified(expr: sp.Expr) -> sp.Expr:
    """Cancelled and factored, with every function and radical left as it is."""
    return quotient(*as_fraction(expr))


@lru_cache(maxsize=20_000)
def size(expr: sp.Basic) -> int:
    """The number of operations, near enough to SymPy's count_ops and far quicker."""
    if expr.is_Rational:
        return int(expr.q != 1)
    own = len(expr.args) - 1 if expr.is_Add or expr.is_Mul else int(bool(expr.args))
    is_free = (expr.is_Pow and expr.exp == -1) or (expr.is_Mul and expr.args[0] == -1)
    return own - int(is_free) + sum(map(size, expr.args))


@lru_cache(maxsize=20_000)
def tidy_products(expr: sp.Expr) -> sp.Expr:
    """With e^a · e^b as e^(a + b), y · yⁿ as y^(n + 1), and few minus signs, in every product."""
    parts = [tidy_products(part) if part.args else part for part in expr.args]
    expr = expr if all(new == old for new, old in zip(parts, expr.args)) else expr.func(*parts)
    return _tidy_product(expr) if expr.is_Mul else expr


def _tidy_product(term: sp.Expr) -> sp.Expr:
    number, exponents = term.as_coeff_Mul()[0], dict[sp.Expr, sp.Expr]()
    for factor in (factor for factor in term.args if not factor.is_Number):
        base, exponent = factor.as_base_exp()
        exponents[base] = exponents.get(base, sp.S.Zero) + exponent
    factors = []
    for base, exponent in exponents.items():
        signs = [part.could_extract_minus_sign() for part in base.args] if base.is_Add else [False]
        if exponent.is_Integer and (
            all(signs) or (number < 0 and exponent.is_odd and 2 * sum(signs) >= len(signs))
        ):
            number, base = number * (-1) ** exponent, -base
        factors.append(base**exponent)
    return product(number, *factors)


def with_plain_exponents(expr: sp.Expr) -> sp.Expr:
    """With each symbolic exponent in its shorter form: d/(d − 2) for 1 + 2/(d − 2)."""

    if all(power.exp.is_Rational for power in atoms(expr, sp.Pow)):
        return expr

    def is_symbolic(part: sp.Basic) -> bool:
        return bool(part.is_Pow and not part.exp.is_Rational and not part.exp.is_Symbol)

    return expr.replace(
        is_symbolic, lambda power: power.base ** min(power.exp, simplified(power.exp), key=size)
    )


def with_merged_powers(expr: sp.Expr) -> sp.Expr:
    """y·yⁿ as y^(n + 1). A formula with no symbolic exponent is left as it is."""
    if all(power.exp.is_Rational for power in atoms(expr, sp.Pow)):
        return expr
    return with_plain_exponents(tidy_products(expr))
