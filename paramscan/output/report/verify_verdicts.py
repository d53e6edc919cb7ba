"""The check of the verdicts that each report carries. It is copied into the notebook, like `verify`.

It shares no code with the engine, and works in other coordinates: those of the eigenvectors.
"""

import itertools
from typing import Any

import mpmath
import sympy as sp


class Certificates:
    """Computes each step of a verdict again, at the step's example point and to 30 digits."""

    def __init__(self, variables: list[str], constants: list[str], field: list[str]) -> None:
        self.symbols = {name: sp.Symbol(name) for name in (*variables, *constants)}
        self.state = [self.symbols[name] for name in variables[1:]]
        self.field = sp.Matrix([*map(self.read, field)])
        self.mp = mpmath.mp.clone()
        self.mp.dps = 150

    def read(self, text: str) -> Any:
        expr = sp.sympify(text, self.symbols)
        return expr.xreplace({root: root.eval_approx(160) for root in expr.atoms(sp.CRootOf)})

    def number(self, expr: Any, values: dict[Any, Any]) -> Any:
        return self.mp.mpc(*(str(part) for part in sp.N(expr.xreplace(values), 150).as_real_imag()))

    def eigenvalues(self, matrix: Any, values: dict[Any, Any]) -> Any:
        return self.mp.eig(self.mp.matrix([[self.number(e, values) for e in row] for row in matrix.tolist()]))

    def roots(self, poly: Any, letter: Any, values: dict[Any, Any]) -> list[Any]:
        """Each as often as it occurs."""
        found = []
        for factor, power in (part.as_base_exp() for part in sp.Mul.make_args(poly)):
            lead, *rest = (self.number(c, values) for c in sp.Poly(factor, letter).all_coeffs())
            # In units of the largest root, since eig does not balance its matrix.
            unit = max((abs(c / lead) ** (1 / j) for j, c in enumerate(rest, 1)), default=0) or 1
            if top := [-c / (lead * unit**j) for j, c in enumerate(rest, 1)]:
                companion = self.mp.matrix([top, *self.mp.eye(len(top)).tolist()[:-1]])
                found += [unit * root for root in self.mp.eig(companion)[0]] * int(power)
        return found

    def check(self, verdict: dict[str, Any]) -> str:
        """A set with no example point, or a Darboux point too long to be saved, is not counted."""
        steps = [*filter(self.is_checkable, verdict["certificate"])]
        proved = [row for row in verdict["survivors"] if row["proof"] and verdict["question"] == "centre"]
        proved = [*filter(self.is_checkable, proved)]
        for part in steps + proved:
            values = {self.symbols[name]: self.read(text) for name, text in part["witness"].items()}
            values = {
                symbol: value if value.is_Rational else value.evalf(160) for symbol, value in values.items()
            }
            assert self.lies_in(verdict["domain"], part["conditions"], values), (
                f"{verdict['id']}: off its set"
            )
            if verdict["question"] == "liouville":
                holds = self.is_not_integrable(part, values)
            else:
                place = {
                    self.symbols[name]: self.read(text).xreplace(values)
                    for name, text in verdict["at"].items()
                }
                values |= {v: value if value.is_Rational else value.evalf(160) for v, value in place.items()}
                assert all(abs(self.number(f, values)) < 1e-60 for f in self.field), (
                    f"{verdict['id']}: not at rest"
                )
                is_centre = verdict["question"] == "centre"
                holds = (
                    self.focus(verdict, part, values) if is_centre else self.has_no_resonance(part, values)
                )
            assert holds, f"{verdict['id']}: the certificate fails at {part['witness']}"
        counts = f"{len(steps)} of {len(verdict['certificate'])} steps" + f" and {len(proved)} proofs" * bool(
            proved
        )
        return f"{verdict['id']}: {counts} confirmed to 30 digits"

    def is_checkable(self, part: dict[str, Any]) -> bool:
        is_placed = part["witness"] or self.field.free_symbols <= {*self.state}
        needed = {"eigenvalue": part.get("point"), "multiple point": part.get("point")}
        needed["spectra"] = needed["planar spectra"] = part.get("formulas", [])[2:]
        return bool(is_placed and needed.get(part.get("kind", ""), True))

    def lies_in(self, domain: list[str], conditions: list[str], values: dict[Any, Any]) -> bool:
        zeros, holds = [*map(self.read, conditions)], True
        for relation in map(self.read, domain):
            if isinstance(relation, sp.Eq):
                zeros.append(relation.lhs - relation.rhs)
            elif isinstance(relation, sp.Ne):
                holds &= abs(self.number(relation.lhs - relation.rhs, values)) > 1e-120
            else:
                holds &= self.number(relation.gts - relation.lts, values).real > 1e-120
        return holds and all(abs(self.number(expr, values)) < 1e-60 for expr in zeros)

    def has_no_resonance(self, step: dict[str, Any], values: dict[Any, Any]) -> bool:
        """For mixed signs, the short sums are tried, and the roots of the saved polynomial are compared."""
        spectrum = self.eigenvalues(self.field.jacobian(self.state), values)[0]
        saved = [
            root
            for text in step["formulas"][:1]
            for root in self.roots(self.read(text), self.read(step["letter"]), values)
        ]
        if not all(min(abs(root - value) for value in spectrum) < 1e-10 for root in saved):
            return False
        if step["kind"] != "means":
            sides = {"sink" if value.real < 0 else "source" for value in spectrum if abs(value.real) > 1e-80}
            return (
                len(sides) == 1 and sides.pop() in step["kind"] and min(abs(v.real) for v in spectrum) > 1e-80
            )
        sizes = range(1, 9 if len(spectrum) < 6 else 4)
        sums = (
            sum(terms) for size in sizes for terms in itertools.combinations_with_replacement(spectrum, size)
        )
        return all(abs(total) > 1e-30 for total in sums)

    def focus(self, verdict: dict[str, Any], part: dict[str, Any], values: dict[Any, Any]) -> bool:
        """A step's quantity is the first that is not zero. Where there is a proof, the first two vanish."""
        saved = [self.number(self.read(text), values) for text in part.get("formulas", ())]
        if part.get("kind") == "trace":
            found = [self.number(self.field.jacobian(self.state).trace(), values)]
        else:
            found = self.quantities(2 if verdict["resonance"] == "1:-2" else 1, part.get("order", 2), values)
        if "proof" in part:
            return all(abs(g) < 1e-30 for g in found)
        is_first = all(abs(g) < 1e-30 for g in found[:-1]) and abs(found[-1]) > 1e-80
        return is_first and all(abs(value / found[-1] - 1) < 1e-30 for value in saved)

    def quantities(self, q: int, count: int, values: dict[Any, Any]) -> list[Any]:
        """For u′ = κu + … and v′ = −qκv + …, from H = u^q·v + …. They are scaled to Q = x^(1 + q) + …."""
        rates, vectors = self.eigenvalues(self.field.jacobian(self.state), values)
        if abs(rates[1] + q * rates[0]) > 1e-60:
            rates, vectors = rates[::-1], vectors * self.mp.matrix([[0, 1], [1, 0]])
        ring, u, v = sp.ring("u v", sp.ComplexField(dps=100))
        x, y = (u * ring.domain(vectors[j, 0]) + v * ring.domain(vectors[j, 1]) for j in range(2))
        inverse, top, speeds, row = vectors**-1, (1 + q) * (count + 1), [ring(0), ring(0)], [self.field]
        for order in range(1, top - q + 1):
            row = [*(part.diff(self.state[0]) for part in row), row[-1].diff(self.state[1])]
            for j, part in enumerate(row if order > 1 else []):
                column = inverse * self.mp.matrix([self.number(f, values) for f in part])
                column /= self.mp.factorial(j) * self.mp.factorial(order - j)
                speeds = [
                    s + x ** (order - j) * y**j * ring.domain(c) if c else s for s, c in zip(speeds, column)
                ]
        form = self.mp.matrix([1])
        for a, b in [inverse.tolist()[0]] * q + [inverse.tolist()[1]]:
            form = self.mp.matrix([*(form * a), 0]) + self.mp.matrix([0, *(form * b)])
        lead, newest, rate, found = next(c for c in form if abs(c) > 1e-60), u**q * v, ring(0), list[Any]()
        for order in range(2 + q, top + 1):
            rate, newest = rate + newest.diff(u) * speeds[0] + newest.diff(v) * speeds[1], ring(0)
            for i in range(order + 1):
                weight = self.mp.mpc(rate.get((i, order - i), 0))
                if i == q * (order - i):
                    found.append(weight * lead ** (len(found) + 1))
                else:
                    newest -= (
                        u**i
                        * v ** (order - i)
                        * ring.domain(weight / (i * rates[0] + (order - i) * rates[1]))
                    )
        return found

    def is_not_integrable(self, step: dict[str, Any], values: dict[Any, Any]) -> bool:
        k, place = (
            step["order"],
            {self.symbols[name]: self.read(text) for name, text in step["point"].items()},
        )
        if step["kind"].endswith("spectra"):
            total, _, *polys = map(self.read, step["formulas"])
            saved = [root for poly in polys for root in self.roots(poly, self.read(step["letter"]), values)]
            fits = abs(sum(1 / (root - 1) for root in saved) - self.number(total, {})) < 1e-10
            return fits and not all(self.is_allowed(k, root) for root in saved)
        values = dict(values)
        for relation in map(self.read, step["relations"]):
            (letter,) = relation.free_symbols - {*values}
            root = self.roots(relation, letter, values)[0]
            values[letter] = sp.Float(str(root.real), 160) + sp.I * sp.Float(str(root.imag), 160)
        spectra = self.spectra(k, {q: value.xreplace(values) for q, value in place.items()}, values)
        if step["kind"] == "multiple point":
            return any(abs(value - 1) < 1e-10 for spectrum in spectra for value in spectrum)
        return any(not self.is_allowed(k, value) for spectrum in spectra for value in spectrum)

    def spectra(self, k: int, place: dict[Any, Any], values: dict[Any, Any]) -> list[Any]:
        """Far out or close in, the force is that of one end of the potential. Roots get both signs."""
        positions, found = list(place), []
        speeds = sp.Matrix([self.field[self.state.index(q)] for q in positions])
        force = (-speeds.jacobian(self.state) * self.field).xreplace(
            dict.fromkeys({*self.state} - {*place}, 0)
        )
        powers = [p for p in force.atoms(sp.Pow) if not p.exp.is_Integer and p.has(*positions)]
        bases = list({power.base for power in powers})
        for signs, scale in itertools.product(itertools.product((1, -1), repeat=len(bases)), (900, -900)):
            sheet = force.xreplace({p: p * signs[bases.index(p.base)] for p in powers})
            # The point is nudged, since another part of the force may be singular there.
            nudged = {q: value + sp.Rational(j, 10**45) for j, (q, value) in enumerate(place.items(), 1)}
            at = values | {q: sp.N(value, 160) * sp.Float(10, 160) ** scale for q, value in nudged.items()}
            d, f = (self.mp.matrix([self.number(e, at) for e in column]) for column in (positions, sheet))
            j = max(range(len(d)), key=lambda j: abs(d[j]))
            if f[j] and self.mp.norm(f - d * (f[j] / d[j])) < 1e-30 * self.mp.norm(f):
                spectrum = [
                    value * d[j] / f[j] for value in self.eigenvalues(sheet.jacobian(positions), at)[0]
                ]
                found += [spectrum] * any(abs(value - (k - 1)) < 1e-10 for value in spectrum)
        return found

    def is_allowed(self, k: int, value: Any) -> bool:
        """The table of Morales-Ruiz and Ramis, for T = √((k − 2)² + 8kλ)/(2k) modulo 1."""
        table = {3: [1 / 3, 1 / 4, 1 / 5, 2 / 5], 4: [1 / 3], 5: [1 / 3, 2 / 5]}.get(abs(k), [])
        root = self.mp.sqrt((k - 2) ** 2 + 8 * k * self.mp.mpc(value)) / (2 * k)
        offsets = (sign * root - entry for entry in [1 / 2, 1 / 2 + 1 / k, *table] for sign in (1, -1))
        return any(abs(offset - self.mp.nint(offset.real)) < 1e-9 for offset in offsets)
