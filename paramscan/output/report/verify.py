"""The check that each report carries. Its source is copied into the notebook, so it uses SymPy alone."""

from typing import Any

import sympy as sp


def verify(names: list[str], rhs: str, claims: list[dict[str, Any]]) -> list[str]:
    """Check dI/dt = 0 on each branch: to 40 digits at a point, then symbolically if the formula is small."""
    symbols = {name: sp.Symbol(name) for name in names}
    t, x, v = (symbols[name] for name in names[:3])
    verdicts = []
    for claim in claims:
        solved, point = (
            {symbols[name]: sp.sympify(text, symbols) for name, text in claim[key].items()}
            for key in ("solved", "witness")
        )
        integral, force = sp.sympify(claim["integral"], symbols), sp.sympify(rhs, symbols)
        terms = [integral.diff(t), v * integral.diff(x), force * integral.diff(v)]
        point |= {t: sp.Rational(5, 13), x: sp.Rational(7, 11), v: sp.Rational(19, 17)}
        values = [term.xreplace(point).evalf(50) for term in terms]
        assert integral.diff(v).xreplace(point).evalf(50) != 0, f"{claim['branch']}: constant"
        assert abs(sum(values)) <= 1e-40 * sum(map(abs, values)), f"{claim['branch']}: not conserved"
        rate = sp.Add(*terms).xreplace(solved)
        exact = sp.count_ops(rate) < 700 and sp.expand(sp.numer(sp.together(sp.expand_power_exp(rate)))) == 0
        verdicts.append(f"{claim['branch']}: dI/d{t} = 0 " + ("identically" if exact else "to 40 digits"))
    return verdicts
