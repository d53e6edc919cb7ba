"""Poincaré's test for a conserved quantity, by the eigenvalues λ at an equilibrium.

The lowest form of an integral that is analytic there and free of t is an integral of the linear part. So
Σ kᵢλᵢ = 0 for some whole kᵢ ≥ 0 that are not all zero. Without such a resonance, there is no integral.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial
from itertools import combinations

from .. import budgets
from ..algebra.rings.fields import SCRATCH, Field, Fraction
from ..algebra.rings.linear import rational_weights
from ..algebra.rings.matrices import determinant
from ..algebra.rings.polynomials import coefficients, degree, degrees, factors
from ..algebra.rings.roots import roots
from ..budgets import Allowance
from ..errors import GaveUp
from ..model.instance import Instance
from .domains import Domain
from .equilibria import Equilibrium
from .judgements import Judgement, Step, Survival
from .sifting import Exclusion, Sifter, Test
from .spelling import short_formulas, user_images, user_symbols

_MOST_MEANS = 10


def conserved_at(equilibrium: Equilibrium) -> list[Judgement]:
    """On the regions where it is a sink or a source. If its eigenvalues are numbers, the test is complete."""
    family, spectrum = equilibrium.family, equilibrium.characteristic
    field, symbols = Field(family.names), user_symbols(family)
    work, found = Allowance(budgets.CHARACTERISTIC), []
    is_fixed = not any(
        symbols[name].free_symbols & {*family.stand_ins.recovered, *family.dynamics.parameters}
        for name in degrees(spectrum)
        if name != SCRATCH
    )
    parts = [[*map(field, coefficients(f, SCRATCH))] for f in factors(spectrum) if degree(f, SCRATCH) > 0]
    regions = {
        kind: equilibrium.domain.where(value for part in parts for value in hurwitz_signs(part, side, work))
        for kind, side in (("sink", 1), ("source", -1))
    }
    if degree(spectrum, SCRATCH) == 2 and not is_fixed:
        constant, slope, lead = map(field, coefficients(spectrum, SCRATCH))
        regions = {"sink or source": equilibrium.domain.where([constant / lead], [slope.num])}
    images = {**symbols, SCRATCH: family.dynamics.unused_symbol("s", "z", "w", also=family.symbols.values())}
    for kind, region in regions.items():
        step = Step(kind, formulas=short_formulas([field(spectrum)], images), letter=images[SCRATCH])
        found += _judged(equilibrium, "Routh-Hurwitz", region, partial(_always, step))
    if found or not is_fixed:
        return found

    def test(instance: Instance) -> Exclusion | Survival:
        base, images_there = instance.point.field, {**images, **user_images(instance)}
        own = instance.point(spectrum)
        means = [_mean(root, base) for root in roots(base, own.num)]
        if has_resonance(means):
            return Survival()
        formulas = short_formulas([own, *means], images_there)
        return Exclusion(Step("means", formulas=formulas, letter=images[SCRATCH]), [])

    return _judged(equilibrium, "resonances", equilibrium.domain.where(nonzero=[parts[0][-1].num]), test)


def _always(step: Step, _: Instance) -> Exclusion:
    return Exclusion(step, [])


def _judged(equilibrium: Equilibrium, method: str, region: Domain, test: Test) -> list[Judgement]:
    if (domain := region.simplified(equilibrium.family)) is None:
        return []
    sifter = Sifter(domain.cut_from(equilibrium.family), equilibrium.whole, equilibrium.thrift)
    is_excluded = sifter.sift(test) and not sifter.remnants
    return [Judgement("conserved", method, domain, sifter.steps[:1])] if is_excluded else []


def hurwitz_signs(parts: Sequence[Fraction], side: int, work: Allowance) -> list[Fraction]:
    """These are all positive exactly when side·Re λ < 0 for each root of Σ partsⱼ λʲ.

    For λⁿ + a₁λⁿ⁻¹ + … + aₙ and side 1, they are aₙ, aₙ₋₂, … and the Hurwitz minors Δₙ₋₁, Δₙ₋₃, …
    (Liénard and Chipart; Gantmacher, The Theory of Matrices, XV §13).
    """
    size, lead = len(parts) - 1, parts[-1]
    scaled = {j: part.num * side**j for j, part in enumerate(reversed(parts))}

    def minor(order: int) -> Fraction:
        rows = [[scaled.get(2 * j - i + 1, lead.num * 0) for j in range(order)] for i in range(order)]
        return lead.field(determinant(rows, work)) / lead**order

    return [*(lead.field(scaled[j]) / lead for j in range(size, 0, -2)), *map(minor, range(size - 1, 0, -2))]


def _mean(root: Fraction, base: Field) -> Fraction:
    """Of a root and its conjugates over the base. The root is linear in its field's last generator."""
    if root.field is base:
        return root
    name = root.field.roots[-1]
    *lower, _ = coefficients(root.field.minimal[name], name)
    return root.at(base, {name: -base(lower[-1]) / len(lower)})


def has_resonance(means: Sequence[Fraction]) -> bool:
    """Whether some sum of them vanishes, with whole coefficients that are not negative and not all zero.

    The eigenvalues have such a sum exactly if the means of the irreducible factors' roots have one: average
    it over the Galois group, which permutes the roots of each factor transitively.
    """
    rays: list[Fraction] = []
    for mean in means:
        if not mean:
            return True
        if not any(((mean / ray).number() or 0) > 0 for ray in rays):
            rays.append(mean)
    if len(rays) > _MOST_MEANS:
        raise GaveUp
    # By Carathéodory's theorem, the least such sum has independent terms but for one.
    subsets = (subset for size in range(2, len(rays) + 1) for subset in combinations(rays, size))
    solutions = (rational_weights(others, -first) for first, *others in subsets)
    return any(weights is not None and min(weights) >= 0 for weights in solutions)
