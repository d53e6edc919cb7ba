"""The check that each report carries. Its source is copied into the notebook, so it uses SymPy alone."""

from typing import Any

import sympy as sp


def verify(
    variables: list[str], constants: list[str], field: list[str], claims: list[dict[str, Any]]
) -> list[str]:
    """Check dI/dt = 0 on each branch: to 40 digits at a point, then symbolically if the formula is small.

    A multiplier M is checked by dM/dt + M·div f = 0. That also proves its integral along a path.
    """
    symbols = {name: sp.Symbol(name) for name in (*variables, *constants)}
    t, *state = (symbols[name] for name in variables)
    speeds = [sp.sympify(speed, symbols) for speed in field]
    place = {v: sp.Rational(5 + 2 * j, 13 + j) for j, v in enumerate((t, *state))}
    verdicts = []
    for claim in claims:
        solved, point = (
            {symbols[name]: sp.sympify(text, symbols) for name, text in claim[key].items()}
            for key in ("solved", "witness")
        )
        integral, rate_of = sp.sympify(claim.get("integral") or claim["multiplier"], symbols), "dI"
        terms = [integral.diff(t), *(speed * integral.diff(v) for v, speed in zip(state, speeds))]
        slopes = [integral.diff(v).xreplace(point | place).evalf(50) for v in state]
        if "multiplier" in claim:
            terms += [integral * speed.diff(v) for v, speed in zip(state, speeds)]
            slopes, rate_of = [integral], "M·div f + dM"
        values = [term.xreplace(point | place).evalf(50) for term in terms]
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
    symbols = {name: sp.Symbol(name) for name in (*variables, *constants)}
    t, *state = (symbols[name] for name in variables)
    place = {v: sp.Rational(5 + 2 * j, 13 + j) for j, v in enumerate((t, *state))}

    def cancel(terms: list[sp.Expr], at: dict[sp.Expr, sp.Expr]) -> bool:
        values = [term.xreplace(at).evalf(50) for term in terms]
        return bool(abs(sum(values)) <= 1e-30 * sum(map(abs, values)))

    verdicts = []
    for row in rows:
        point = {symbols[name]: sp.sympify(text, symbols) for name, text in row["witness"].items()}
        *speeds, q = (sp.sympify(text, symbols).xreplace(point) for text in (*field, row["invariant"]))
        along = next(v for v in reversed(state) if q.has(v) and q.is_polynomial(v))
        line = sp.Poly(q.xreplace({v: value for v, value in place.items() if v != along}), along)
        terms = [q.diff(t), *(speed * q.diff(v) for v, speed in zip(state, speeds))]
        terms = [part for term in terms for part in sp.Add.make_args(sp.expand_mul(term))]
        for root in sp.Poly([c.evalf(70) for c in line.all_coeffs()], along).nroots(n=60, maxsteps=500):
            assert cancel(terms, place | {along: root}), f"{row['id']}: not invariant"
        for solution in row["solutions"]:
            y = sp.sympify(solution["rhs"], symbols).xreplace(point)
            at = {t: place[t]} | {constant: sp.Rational(2, 7) for constant in y.free_symbols - {t}}
            force = speeds[1].xreplace({state[0]: y, state[1]: y.diff(t)})
            assert cancel([*sp.Add.make_args(y.diff(t, 2)), *sp.Add.make_args(-force)], at), (
                f"{row['id']}: not a solution"
            )
        verdicts.append(f"{row['id']}: invariant" + ", and solved" * bool(row["solutions"]) + " to 30 digits")
    return verdicts
