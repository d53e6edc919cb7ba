"""Checks that share no code with the package: plain SymPy, at high precision."""

import random
import subprocess
import sys
from functools import cache

import numpy as np
import sympy as sp

import paramscan

HELMHOLTZ = "y'' = a*y' + b*y - c*y^2"
DUFFING = "x'' + a*x' + b*x + c*x^3 = 0"
DVDP = "x'' + epsilon*(1 - x^2)*x' + x + alpha*x*x' + beta*x^2 + gamma*x^3 = f*cos(omega*t)"
LORENZ = "x' = sigma*(y - x); y' = r*x - y - x*z; z' = x*y - b*z"
COMMAND = [sys.executable, "-m", "paramscan"]


@cache
def scanned(equation, nonzero="", **options):
    return paramscan.scan(equation, nonzero=nonzero, jobs=1, **options)


def run(*words, **options):
    return subprocess.run(
        [*COMMAND, *map(str, words)], capture_output=True, text=True, timeout=280, **options
    )


def point_of(values):
    return {sp.Symbol(name): sp.sympify(value) for name, value in values.items()}


def cancels(terms, point):
    values = [sp.sympify(term).xreplace(point).evalf(40) for term in terms]
    return abs(sum(values)) <= 1e-25 * sum(map(abs, values)) + 1e-60


def lies_on(branch, values):
    return all(abs(condition.xreplace(point_of(values)).evalf(40)) < 1e-25 for condition in branch.conditions)


def assert_true_rows(result):
    """Every σ and integral satisfies its equation at the branch's witness."""
    x, y, z = result.equation.variables
    rng = random.Random(1)
    for branch in result.branches:
        assert lies_on(branch, branch.witness)
        assert branch.status == "linear" or (branch.status == "integrable") == bool(branch.first_integrals)
        witness = point_of(branch.witness)
        phi = result.equation.rhs.xreplace(witness)
        state = {symbol: sp.Rational(rng.randrange(300, 1700), 1009) for symbol in (x, y, z)}

        def flow(f, phi=phi):
            return [f.diff(x), z * f.diff(y), phi * f.diff(z)]

        for sigma in (sigma.xreplace(witness) for sigma in branch.sigmas):
            assert cancels([*flow(sigma), -(sigma**2), -phi.diff(z) * sigma, phi.diff(y)], state)
        for integral in (integral.xreplace(witness) for integral in branch.first_integrals):
            assert not cancels([integral.diff(z)], state)
            assert cancels(flow(integral), state)


def integrable_at(result, **values):
    return [b for b in result.branches if b.status == "integrable" and lies_on(b, values)]


def random_polynomial(rng, symbols, terms=2):
    x, y, z = symbols
    choices = [sp.S.One, x, y, z, x * y, x * z, y * z, y**2, z**2]
    return sum(rng.choice([-2, -1, 1, 2, 3]) * monomial for monomial in rng.sample(choices, terms))


def equation_with_integral(rng, shape):
    """The right-hand side of a nonlinear equation that conserves a random function of this shape."""
    x, y, z = symbols = sp.symbols("x y z")
    while True:
        a, b = random_polynomial(rng, symbols), random_polynomial(rng, symbols)
        integral = {
            "quotient": sp.exp(rng.choice([-2, -1, 1, 2]) * x) * a / b,
            "exponential": a * sp.exp(b),
            "powers": a ** sp.Rational(rng.choice([1, 2, 3]), 2) * b ** rng.choice([-1, 2, 3]) * sp.exp(x),
            "logarithm": sp.log(a) + x / b,
        }[shape]
        gradient = [sp.cancel(integral.diff(v) / (1 if shape == "logarithm" else integral)) for v in symbols]
        if gradient[2] != 0:
            phi = sp.cancel(-(gradient[0] + z * gradient[1]) / gradient[2])
            if any(sp.cancel(phi.diff(u, v)) != 0 for u in (y, z) for v in (y, z)):
                return phi


def typed(phi):
    return "y'' = " + str(phi).replace("z", "y'")


def assert_conserved_and_independent(result):
    t, *state = result.equation.variables
    place = {v: sp.Rational(400 + 137 * j, 1009) for j, v in enumerate((t, *state))}
    for branch in result:
        assert lies_on(branch, branch.witness)
        witness = {
            symbol: value if value.is_Rational else value.evalf(60)
            for symbol, value in point_of(branch.witness).items()
        }
        integrals = [integral.xreplace(witness) for integral in branch.first_integrals]
        for integral in integrals:
            terms = [f.xreplace(witness) * integral.diff(v) for v, f in zip(state, result.equation.field)]
            assert cancels([integral.diff(t), *terms], place)
        rows = [[complex(integral.diff(v).xreplace(place)) for v in state] for integral in integrals]
        assert not rows or np.linalg.matrix_rank([row / np.linalg.norm(row) for row in rows]) == len(rows)


def count_at(result, **values):
    return max(len(branch.first_integrals) for branch in result if lies_on(branch, values))
