"""The equations that the benchmark runs. Each comes with the parameters that must not vanish."""

import random
from collections.abc import Sequence
from itertools import pairwise

import sympy as sp

_DVDP = "x'' + epsilon*(1 - x^2)*x' + x + alpha*x*x' + beta*x^2 + gamma*x^3"
_RIGID = "a1*x + a2*y + b1*x^2 + b2*x*y + b3*y^2"
CLASSICAL = {
    "Helmholtz": ("y'' = a*y' + b*y - c*y^2", "c"),
    "Duffing": ("x'' + a*x' + b*x + c*x^3 = 0", "c"),
    "force-free Duffing-van der Pol": (f"{_DVDP} = 0", ""),
    "forced Duffing-van der Pol": (f"{_DVDP} = f*cos(omega*t)", "f,omega"),
}
SYSTEMS = {
    "Lorenz": ("x' = sigma*(y - x); y' = r*x - y - x*z; z' = x*y - b*z", "sigma"),
    "Henon-Heiles": ("x'' = -A*x - 2*x*y; y'' = -B*y - x^2 + e*y^2", ""),
    "May-Leonard": (
        "x' = x*(1 - x - a*y - b*z); y' = y*(1 - b*x - y - a*z); z' = z*(1 - a*x - b*y - z)",
        "",
    ),
    "cubic centre": ("x' = -y + a*x^3; y' = x + b*y^3", ""),
    "Lotka-Volterra": ("x' = x*(a1 + b11*x + b12*y); y' = y*(a2 + b21*x + b22*y)", ""),
    "Bautin": (
        "x' = -y - l3*x^2 + (2*l2 + l5)*x*y + l6*y^2; y' = x + l2*x^2 + (2*l3 + l4)*x*y - l2*y^2",
        "",
    ),
}
# From the tables of J. Hietarinta, Phys. Rep. 147 (1987) 87, and from Holt (1982), Bogoyavlensky (1976) and
# Tufillaro (1986).
HAMILTONIANS = {
    "quartic potentials": ("H = (px^2 + py^2)/2 + x^4 + b*x^2*y^2 + c*y^4", ""),
    "cubic potentials": ("H = (px^2 + py^2)/2 + x^3 + a*x*y^2 + b*y^3", ""),
    "Holt": ("H = (px^2 + py^2)/2 + (c*x^2 + y^2 + d)/x^(2/3)", ""),
    "two exponentials": ("H = px^2/2 + b*px*py + c*py^2/2 + exp(x) + exp(y)", "c - b^2"),
    "Kepler, Stark and a trap": ("H = (px^2 + py^2)/2 + F*x + (a*x^2 + b*y^2)/2 - 1/sqrt(x^2 + y^2)", ""),
    "swinging Atwood machine": ("L = (1 + mu)*r'^2/2 + r^2*theta'^2/2 - r*(mu - cos(theta))", "mu + 1"),
    "spring pendulum": ("H = (px^2 + py^2)/2 + g*y + k*(sqrt(x^2 + y^2) - l)^2/2", "k"),
    "heavy top": (
        "A*p' = (B - 1)*q*r + Z*v; B*q' = (1 - A)*r*p + X*w - Z*u; r' = (A - B)*p*q - X*v; u' = r*v - "
        "q*w; v' = p*w - r*u; w' = q*u - p*v",
        "A,B",
    ),
    "Kirchhoff": (
        "p' = (1 - b)*q*r - d*v*w; q' = (a - 1)*r*p + c*w*u; r' = (b - a)*p*q + (d - c)*u*v; u' = r*v - "
        "b*q*w; v' = a*p*w - r*u; w' = b*q*u - a*p*v",
        "a,b",
    ),
}
# Families whose centres are classified in the literature.
CENTRES = {
    "cubic Lienard": ("x' = y; y' = -x - b2*x^2 - b3*x^3 - (a1*x + a2*x^2 + a3*x^3)*y", ""),
    "Collins": (f"x' = -y + x*({_RIGID}); y' = x + y*({_RIGID})", ""),
    "Sibirskii": (
        "x' = -y - (omega + theta - a)*x^3 - (eta - 3*mu)*x^2*y - (3*omega - 3*theta + 2*a - xi)*x*y^2 - "
        "(mu - nu)*y^3; y' = x + (mu + nu)*x^3 + (3*omega + 3*theta + 2*a)*x^2*y + (eta - 3*mu)*x*y^2 + "
        "(omega - theta - a)*y^3",
        "",
    ),
    "Lotka-Volterra saddle 1:-2": ("x' = x*(1 + a*x + b*y); y' = y*(-2 + c*x + d*y)", ""),
}
# No constant of the engine was tuned on these.
OTHER_SYSTEMS = {
    "Chen": ("x' = a*(y - x); y' = (c - a)*x - x*z + c*y; z' = x*y - b*z", "a"),
    "Rucklidge": ("x' = -k*x + l*y - y*z; y' = x; z' = -z + y^2", ""),
    "Rabinovich": ("x' = h*y - a*x + y*z; y' = h*x - b*y - x*z; z' = -c*z + x*y", ""),
    "Nose-Hoover": ("x' = y; y' = -x - y*z; z' = a*(y^2 - T)", "a"),
    "Selkov": ("x' = -x + a*y + x^2*y; y' = b - a*y - x^2*y", ""),
    "FitzHugh-Nagumo": ("v' = v - v^3/3 - w + J; w' = e*(v + a - b*w)", "e"),
}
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


def mass_action(reactions: Sequence[tuple[str, str]]) -> tuple[str, str]:
    """The equations of reactions such as ("s e", "c"), each with a rate constant that does not vanish."""
    speeds: dict[str, sp.Expr] = {}
    for number, (left, right) in enumerate(reactions, 1):
        rate = sp.Mul(*sp.symbols([f"k{number}", *left.split()]))
        for sign, side in ((-1, left), (1, right)):
            for name in side.split():
                speeds[name] = speeds.get(name, 0) + sign * rate
    constants = ",".join(f"k{number}" for number in range(1, len(reactions) + 1))
    return "; ".join(f"{name}' = {speed}" for name, speed in speeds.items()), constants


def phosphorylation(variables: int) -> tuple[str, str]:
    """A kinase e and a phosphatase f act on a chain of sites. Each site adds three variables."""
    reactions = []
    for j in range(variables // 3 - 1):
        for source, enzyme, bound, target in ((j, "e", f"c{j}", j + 1), (j + 1, "f", f"d{j}", j)):
            free = f"s{source} {enzyme}"
            reactions += [(free, bound), (bound, free), (bound, f"s{target} {enzyme}")]
    return mass_action(reactions)


def staged_epidemic(variables: int) -> tuple[str, str]:
    """The infected pass through stages, of which the last is infectious, and then recover."""
    stages = [*(f"x{j}" for j in range(1, variables - 1)), "R"]
    return mass_action([(f"S {stages[-2]}", f"x1 {stages[-2]}"), *pairwise(stages)])


GROWING = {f"phosphorylation, {n}": phosphorylation(n) for n in (9, 15, 21, 30)}
GROWING |= {f"staged epidemic, {n}": staged_epidemic(n) for n in (3, 6, 9, 15, 21, 30)}
# Systems with initial values.
ORBITS = {
    "logistic growth": "x' = r*x*(1 - x/K); x(0) = x0",
    "spiral": "x' = -x + 2*y; y' = -2*x - y; x(0) = 1; y(0) = 0",
    "decay chain": "u' = -a*u; v' = a*u - b*v; w' = b*v; u(0) = 1; v(0) = 0; w(0) = 0",
    "quadratic decay": "x' = -x^2; x(0) = 1",
    "one quadrature": "x' = -y^2; y' = x*y; x(0) = 0; y(0) = 1",
    "exchange in time": "x' = y - x/t; y' = x/t - y; x(1) = 1; y(1) = 0",
    "bimolecular reaction": "u' = -k*u*v; v' = -k*u*v; u(0) = 2; v(0) = 1",
    "Hopf normal form": "x' = x - y - x*(x^2 + y^2); y' = x + y - y*(x^2 + y^2); x(0) = 1/2; y(0) = 0",
    "free top": "x' = y*z; y' = -x*z; z' = -x*y/2; x(0) = 0; y(0) = 1; z(0) = 1",
    "pendulum": "x' = y; y' = -sin(x); x(0) = 0; y(0) = 2",
    "Schwarzian": "y''' = 3*y''^2/(2*y'); y(0) = 0; y'(0) = 1; y''(0) = -2",
    "crossed fields": "x'' = y'; y'' = 1 - x'; x(0) = 0; y(0) = 0; x'(0) = 0; y'(0) = 0",
}
FAMILIES = CLASSICAL | RESEARCH | PLANTED | SYSTEMS | OTHER_SYSTEMS | GROWING | HAMILTONIANS | CENTRES
