"""The equations that the benchmark runs. Each comes with the parameters that must not vanish."""

import random

import sympy as sp

_DVDP = "x'' + epsilon*(1 - x^2)*x' + x + alpha*x*x' + beta*x^2 + gamma*x^3"
CLASSICAL = {
    "Helmholtz": ("y'' = a*y' + b*y - c*y^2", "c"),
    "Duffing": ("x'' + a*x' + b*x + c*x^3 = 0", "c"),
    "force-free Duffing-van der Pol": (f"{_DVDP} = 0", ""),
    "forced Duffing-van der Pol": (f"{_DVDP} = f*cos(omega*t)", "f,omega"),
}
LORENZ = "x' = sigma*(y - x); y' = r*x - y - x*z; z' = x*y - b*z"
RESEARCH = {
    "quadratic Lienard": ("x'' + (a*x + b)*x' + c*x^3 + d*x^2 + e*x + f = 0", "c"),
    "Nagumo": ("u'' + c*u' + u*(1 - u)*(u - a) = 0", ""),
    "Rayleigh-Duffing": ("x'' + a*x' + b*x'^3 + c*x + d*x^3 = 0", "b"),
    "quadratic oscillator": ("x'' + x = a*x^2 + b*x*x' + c*x'^2", ""),
    "MEMS actuator": ("x'' + a*x' + x = l/(1 - x)^2", "l"),
    "Burgers-Huxley": ("u'' + (c - a*u)*u' + b*u*(1 - u)*(u - g) = 0", "b"),
    "quintic Lienard": ("x'' + (a*x^2 + b*x + c)*x' + d*x^5 + e*x^4 + f*x^3 + g*x^2 + h*x = 0", "a"),
    "Painleve VI": (
        "y'' = (1/y + 1/(y - 1) + 1/(y - x))*y'^2/2 - (1/x + 1/(x - 1) + 1/(y - x))*y'"
        " + y*(y - 1)*(y - x)/(x^2*(x - 1)^2)"
        "*(a + b*x/y^2 + c*(x - 1)/(y - 1)^2 + d*x*(x - 1)/(y - x)^2)",
        "",
    ),
}


def planted(seed: int) -> str:
    """D(z + g) = k·(z + g) for φ = k·(z + g) − g′z. Three parameters move φ away from that."""
    rng = random.Random(seed)
    y, z = sp.symbols("y z")
    g = sum(rng.choice([-2, -1, 1, 2, 3]) * power for power in [rng.choice([y**2, y**3]), y])
    phi = rng.choice([-2, -1, 1, 3]) * (z + g) - g.diff(y) * z
    for name, term in zip("abc", rng.sample([y, z, y * z, y**2, y**3, y**2 * z, z**2], 3)):
        phi += (sp.Symbol(name) - rng.randrange(-3, 4)) * term
    return "y'' = " + str(sp.expand(phi)).replace("z", "y'")


# No constant of the engine was tuned on these.
PLANTED = {f"planted {seed}": (planted(seed), "") for seed in range(6)}
FAMILIES = CLASSICAL | RESEARCH | PLANTED
