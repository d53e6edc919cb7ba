"""The Painlevé test's findings, in the user's symbols and in words."""

from __future__ import annotations

from itertools import count

import sympy as sp

from ..algebra.rings.fields import SCRATCH, Field, Fraction
from ..algebra.rings.polynomials import Poly, coefficients, degree, degrees
from ..algebra.symbolic.expressions import expanded, factored, product, quotient, rational
from ..model.instance import Instance
from ..records.tables import Balance, Obstruction
from .verdict import Finding, constant_parts

_REASONS = {
    "derivative": "a solution has a movable logarithm, or a movable branch point at which it stays finite",
    "cancellation": "the highest derivative's terms cancel at leading order, which calls for a logarithm",
    "power": "the leading power is not whole",
    "repeated": "a Fuchs index is repeated, which calls for a logarithm",
    "multiple": "the index 0 calls for a logarithm, except where the balance belongs to a larger family",
    "too long": "a Fuchs index is too high for the series to be taken that far",
    "too hard": "the leading coefficients of a balance could not be solved for within the budget",
    "unsupported": "no balance was found that the test can expand",
}
_MOST_CONDITIONS = 4


class _Symbols:
    """Expressions for the generators of a balance's field. A root that is no square root gets a name."""

    def __init__(self, instance: Instance, finding: Finding, field: Field) -> None:
        assert finding.form is not None
        dynamics, base = instance.family.dynamics, instance.derivation.field
        x, taken = dynamics.independent, [*instance.symbols.values()]
        self.pole, self.relations = dynamics.unused_symbol(f"{x}0"), list[sp.Eq]()
        self.images = dict(instance.writer(base).images)
        for name, at_pole in finding.form.positions.items():
            self.images[at_pole] = self.images[name].xreplace({x: self.pole})
        letters = (dynamics.unused_symbol(f"A{number or ''}", also=taken) for number in count())
        self.images |= {name: next(letters) for name in field.free if name not in self.images}
        self._added = set(field.roots) - set(base.roots)
        for name in (name for name in field.roots if name in self._added):
            relation = field.minimal[name]
            if degree(relation, name) == 2:
                self.images[name] = sp.sqrt(factored(-coefficients(relation, name)[0], self.images))
            else:
                self.images[name] = next(letters)
                self.relations.append(sp.Eq(expanded(relation, self.images), 0, evaluate=False))

    def leading(self, value: Fraction) -> sp.Expr:
        """A lone coefficient ±√(−2/c), which reads better than √2·√(−c)/c."""
        square = (value**2).tidy()
        if value.variables() & self._added and not square.variables() & self._added:
            return sp.sqrt(self(square))
        return self(value)

    def __call__(self, value: Fraction) -> sp.Expr:
        return quotient(value.tidy(), self.images)


def written_balance(instance: Instance, finding: Finding) -> Balance | None:
    balance, dynamics = finding.balance, instance.family.dynamics
    if balance is None:
        return None
    write = _Symbols(instance, finding, balance.field)
    tau, leading = dynamics.independent - write.pole, {}
    spell = write.leading if len(dynamics.unknowns) == 1 else write
    for variable, power, value in zip(dynamics.variables[1:], balance.powers, balance.leading):
        if balance.form.centre is not None:
            variable -= write(balance.form.centre)
            power, value = -power, value**-1
        if value:
            leading[variable] = product(spell(value), tau ** rational(power))
    # A derivative's leading term follows from its unknown's.
    shown = [v for v in leading if v not in dynamics.primes or dynamics.primes[v][0] not in leading]
    return Balance(
        leading=tuple(sp.Eq(variable, leading[variable], evaluate=False) for variable in shown),
        indices=() if finding.cause == "power" else finding.indices,
        relations=tuple(write.relations),
    )


def written_obstruction(instance: Instance, finding: Finding) -> Obstruction:
    balance = written_balance(instance, finding)
    if finding.cause == "logarithm":
        reason = f"the series needs a logarithm at index {finding.stop}"
        return Obstruction(reason=reason, balance=balance, formulas=_conditions(instance, finding))
    if finding.unwanted is None:
        return Obstruction(reason=_REASONS[finding.cause], balance=balance)
    what = "the leading power" if finding.balance is None else "a Fuchs index"
    name = instance.family.dynamics.unused_symbol(*("pq" if finding.balance is None else "jn"))
    write = _Symbols(instance, finding, finding.unwanted.field)
    parts = [finding.unwanted.field(part) for part in coefficients(finding.unwanted.num, SCRATCH)]
    if len(parts) == 2:
        formula = sp.Eq(name, write(-parts[0] / parts[1]), evaluate=False)
    else:
        terms = (product(write(part / parts[-1]), name**power) for power, part in enumerate(parts))
        formula = sp.Eq(sp.Add(*terms), 0, evaluate=False)
    verdict = "is whole only for special parameters" if finding.cause == "parametric" else "is not whole"
    return Obstruction(reason=f"{what} {verdict}", balance=balance, formulas=(formula,))


def _conditions(instance: Instance, finding: Finding) -> tuple[sp.Eq, ...]:
    """What would remove the logarithm. Nothing, if no parameters would."""
    polys = sorted(constant_parts(instance, finding.conditions), key=lambda poly: (len(poly), str(poly)))
    images = instance.writer(instance.point.field).images
    nonzero = {
        expanded(poly, instance.symbols) for poly in instance.family.nonzero if _is_plain(instance, poly)
    }
    exprs = []
    for poly in polys:
        bases = (factor.as_base_exp()[0] for factor in sp.Mul.make_args(factored(poly, images)))
        exprs.append(sp.Mul(*(base for base in bases if base.free_symbols and not {base, -base} & nonzero)))
    if 1 in exprs or len(set(exprs)) > _MOST_CONDITIONS:
        return ()
    return tuple(sp.Eq(expr, 0, evaluate=False) for expr in dict.fromkeys(exprs))


def _is_plain(instance: Instance, poly: Poly) -> bool:
    return degrees(poly).keys() <= instance.symbols.keys()
