"""The check that each report carries. Its source is copied into the notebook, so it uses SymPy alone."""

from typing import Any

import sympy as sp


def verify(
    variables: list[str], constants: list[str], field: list[str], claims: list[dict[str, Any]]
) -> list[str]:
    """Check dI/dt = 0 on each branch: to 40 digits at a point, then symbolically if the formula is small."""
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
        integral = sp.sympify(claim["integral"], symbols)
        terms = [integral.diff(t), *(speed * integral.diff(v) for v, speed in zip(state, speeds))]
        values = [term.xreplace(point | place).evalf(50) for term in terms]
        slopes = [integral.diff(v).xreplace(point | place).evalf(50) for v in state]
        assert any(slope != 0 for slope in slopes), f"{claim['branch']}: constant"
        assert abs(sum(values)) <= 1e-40 * sum(map(abs, values)), f"{claim['branch']}: not conserved"
        rate = sp.Add(*terms).xreplace(solved)
        exact = sp.count_ops(rate) < 700 and sp.expand(sp.numer(sp.together(sp.expand_power_exp(rate)))) == 0
        verdicts.append(f"{claim['branch']}: dI/d{t} = 0 " + ("identically" if exact else "to 40 digits"))
    return verdicts
