"""An equation's rational form over the reals: each generator exp(iθ) gives way to cos θ and sin θ."""

from __future__ import annotations

from dataclasses import replace
from functools import lru_cache

import sympy as sp

from ..algebra.rings.fields import Fraction
from ..algebra.rings.polynomials import Poly, coefficients, move, pseudo_remainder, state_name
from ..model.derivation import Derivation
from ..model.family import Family, without_unit
from ..values import frozen


@frozen
class RealForm:
    """A circular generator's own name now stands for its cosine, and `sines` names its sine."""

    family: Family
    sines: dict[str, str]

    @property
    def relations(self) -> list[Poly]:
        """Those that tie the generators to one another."""
        field = self.family.derivation.field
        circles = [(field(cosine) ** 2 + field(sine) ** 2 - 1).num for cosine, sine in self.sines.items()]
        powers = [field(root.name) ** root.order * root.bottom - root.top for root in field.radicals]
        return [*circles, *(power.num for power in powers)]


@lru_cache(maxsize=16)
def real_form(family: Family) -> RealForm | None:
    """None if a sine or a cosine stands inside another function."""
    flow = family.derivation
    circular = [name for name, g in zip(flow.variables, family.generators) if g.image.has(sp.I)]
    if not circular:
        return RealForm(family, {})
    generators = dict(zip(flow.variables, family.generators))
    if any(body is None or body.has(sp.I) for body in (generators[name].body for name in circular)):
        return None
    sines = {name: state_name(len(flow.variables) + place) for place, name in enumerate(circular)}
    wide = replace(flow.field, variables=(*flow.variables, *sines.values()))
    real, unit = replace(wide, tower=()), wide.roots[0]
    turns = {cosine: wide(cosine) + wide(unit) * wide(sine) for cosine, sine in sines.items()}

    def on_circles(poly: Poly) -> Poly:
        for cosine, sine in sines.items():
            poly = poly and pseudo_remainder(poly, (wide(cosine) ** 2 + wide(sine) ** 2 - 1).num, sine)
        return poly

    def parts(value: Fraction) -> list[Fraction]:
        """The real and the imaginary part."""
        value = value.at(wide, turns)
        conjugate = wide.evaluate(value.den, {unit: -wide(unit)}).num
        top, bottom = (on_circles(wide.reduce(poly * conjugate)) for poly in (value.num, value.den))
        found = [real(part) / real(bottom) for part in coefficients(top, unit)]
        return [*found, real(0), real(0)][:2]

    slopes = {name: [*map(parts, row)] for name, row in zip(flow.variables, flow.slopes)}
    rows = [tuple(pair[0] for pair in row) for row in slopes.values()]
    rows += [tuple(pair[1] for pair in slopes[name]) for name in circular]
    groups = (without_unit(group, family.names) for group in family.required)
    return RealForm(
        replace(
            family,
            derivation=Derivation(tuple(parts(speed)[0] for speed in flow.speeds), tuple(rows)),
            required=tuple(tuple(move(poly, real.ring) for poly in group) for group in groups),
        ),
        sines,
    )
