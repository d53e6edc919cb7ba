"""The check that each report carries. Its source is copied into the notebook, so it uses SymPy alone."""

from typing import Any

import sympy as sp


def namespace(variables: list[str], constants: list[str], field: list[str]) -> dict[str, Any]:
    """A constant such as "g(t)" is an unknown function. Abs and sign need to know that symbols are real."""
    facts = {"real": True} if any("Abs(" in speed or "sign(" in speed for speed in field) else {}
    names = (name.partition("(") for name in (*variables, *constants))
    return {name: sp.Function(name, **facts) if call else sp.Symbol(name, **facts) for name, call, _ in names}


def example_point(symbols: dict[str, Any], row: dict[str, Any]) -> dict[sp.Expr, sp.Expr]:
    """The row's values of the parameters. A CRootOf becomes a number, since its x is not the equation's."""
    values = {symbols[name]: sp.sympify(text, symbols) for name, text in row["witness"].items()}
    return {
        symbol: value.xreplace({root: root.eval_approx(90) for root in value.atoms(sp.CRootOf)})
        for symbol, value in values.items()
        if isinstance(symbol, sp.Symbol)
    }


def with_examples(exprs: list[sp.Expr], symbols: dict[str, Any], row: dict[str, Any]) -> list[sp.Expr]:
    """With the row's example for each function, or else one with no special property.

    An integral from any fixed place may have any value at one point. So may an auxiliary function, and each
    derivative below the one that its equation gives.
    """
    whole, t = sp.Tuple(*exprs).replace(sp.DiracDelta, lambda *_: sp.S.Zero), next(iter(symbols.values()))
    quadratures = sorted((part for part in whole.atoms(sp.Integral) if len(part.limits[-1]) == 2), key=str)
    whole = whole.xreplace({part: sp.Rational(3 + j, 11) for j, part in enumerate(quadratures)})
    for name, function in symbols.items():
        if name in row.get("auxiliary", ()) and not isinstance(function, sp.Symbol):
            relation = sp.sympify(row["auxiliary"][name], symbols)
            top = max(
                (part for part in relation.atoms(sp.Derivative) if part.expr.func == function),
                key=lambda part: part.derivative_count,
            )
            whole = whole.xreplace({top: sp.solve(relation, top)[0]})
    for number, (name, function) in enumerate(symbols.items()):
        if not isinstance(function, sp.Symbol):
            law = sp.sympify(row["witness"].get(name, f"2 + sin({number}*{t} + 1)/3"), symbols)
            whole = whole.replace(function, sp.Lambda(t, law))
    return [expr.doit(integrals=False) for expr in whole] if whole != sp.Tuple(*exprs) else exprs


def verify(
    variables: list[str], constants: list[str], field: list[str], claims: list[dict[str, Any]]
) -> list[str]:
    """Check dI/dt = 0 on each branch: to 40 digits at a point, then symbolically if the formula is small.

    A multiplier M is checked by dM/dt + M·div f = 0. That also proves its integral along a path.
    """
    symbols = namespace(variables, constants, field)
    t, *state = (symbols[name] for name in variables)
    speeds = [sp.sympify(speed, symbols) for speed in field]
    place = {v: sp.Rational(41 + 17 * j, 101 + 6 * j) for j, v in enumerate((t, *state))}
    verdicts = []
    for claim in claims:
        point = example_point(symbols, claim)
        solved = {
            symbols[name]: sp.sympify(text, symbols)
            for name, text in claim["solved"].items()
            if isinstance(symbols[name], sp.Symbol)
        }
        integral, rate_of = sp.sympify(claim.get("integral") or claim["multiplier"], symbols), "dI"
        integral = integral.replace(lambda part: part.is_Derivative, lambda part: part.doit(integrals=False))
        slopes = [integral.diff(v) for v in state]
        terms = [integral.diff(t), *(speed * slope for speed, slope in zip(speeds, slopes))]
        if "multiplier" in claim:
            terms += [integral * speed.diff(v) for v, speed in zip(state, speeds)]
            slopes, rate_of = [integral], "M·div f + dM"
        numbers = [
            e.xreplace(point).xreplace(place).evalf(50)
            for e in with_examples([*slopes, *terms], symbols, claim)
        ]
        slopes, values = numbers[: len(slopes)], numbers[len(slopes) :]
        assert any(slope != 0 for slope in slopes), f"{claim['branch']}: constant"
        assert abs(sum(values)) <= 1e-40 * sum(map(abs, values)), f"{claim['branch']}: not conserved"
        rate = sp.Add(*terms).xreplace(solved)
        exact = sp.count_ops(rate) < 700 and sp.expand(sp.numer(sp.together(sp.expand_power_exp(rate)))) == 0
        verdicts.append(
            f"{claim['branch']}: {rate_of}/d{t} = 0 " + ("identically" if exact else "to 40 digits")
        )
    return verdicts


def verify_special(
    variables: list[str], constants: list[str], field: list[str], rows: list[dict[str, Any]]
) -> list[str]:
    """To 30 digits at each example point: dq/dt = 0 where q = 0, and each solution solves the equation."""
    symbols = namespace(variables, constants, field)
    t, *state = (symbols[name] for name in variables)
    place = {v: sp.Rational(41 + 17 * j, 101 + 6 * j) for j, v in enumerate((t, *state))}

    def cancel(terms: list[sp.Expr], at: dict[sp.Expr, sp.Expr]) -> bool:
        values = [term.xreplace(at).evalf(50) for term in terms]
        return bool(abs(sum(values)) <= 1e-30 * sum(map(abs, values)))

    verdicts = []
    for row in rows:
        point = example_point(symbols, row)
        exprs = [sp.sympify(text, symbols).xreplace(point) for text in (*field, row["invariant"])]
        # One piece is checked: that of the place.
        signs = {part: part.xreplace(place) for part in sp.Tuple(*exprs).atoms(sp.sign)}
        signs |= {
            part: part.args[0] * sp.sign(part.args[0].xreplace(place))
            for part in sp.Tuple(*exprs).atoms(sp.Abs)
        }
        *speeds, q = (expr.xreplace(signs) for expr in with_examples(exprs, symbols, row))
        along = next(v for v in reversed(state) if q.has(v) and q.is_polynomial(v))
        line = sp.Poly(q.xreplace({v: value for v, value in place.items() if v != along}), along)
        terms = [q.diff(t), *(speed * q.diff(v) for v, speed in zip(state, speeds))]
        terms = [part for term in terms for part in sp.Add.make_args(sp.expand_mul(term))]
        for root in sp.Poly([c.evalf(70) for c in line.all_coeffs()], along).nroots(n=60, maxsteps=500):
            assert cancel(terms, place | {along: root}), f"{row['id']}: not invariant"
        for solution in row["solutions"]:
            y = sp.sympify(solution["rhs"], symbols).xreplace(point)
            y = y.xreplace({part: part.xreplace(place) for part in y.atoms(sp.sign)})
            if y.has(sp.Integral):
                continue
            (y,) = with_examples([y], symbols, row)
            at = {t: place[t]} | {constant: sp.Rational(2, 7) for constant in y.free_symbols - {t}}
            # The speed of the solved variable is linear in the other, and so gives it.
            (own, speed), (other, force) = sorted(
                zip(state, speeds), key=lambda pair: str(pair[0]) != solution["lhs"]
            )
            v = (y.diff(t) - speed.xreplace({other: 0, own: y})) / speed.diff(other).xreplace({own: y})
            force = force.xreplace({own: y, other: v})
            assert cancel([*sp.Add.make_args(v.diff(t)), *sp.Add.make_args(-force)], at), (
                f"{row['id']}: not a solution"
            )
        verdicts.append(f"{row['id']}: invariant" + ", and solved" * bool(row["solutions"]) + " to 30 digits")
    return verdicts
