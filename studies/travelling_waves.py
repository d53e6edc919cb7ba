"""Exact travelling waves u(x − ct) of three reaction–diffusion equations: their speeds and their profiles."""

import sys
from pathlib import Path

import numpy as np
import sympy as sp
from matplotlib import pyplot

import paramscan

# Each name, with the wave's equation in z = x − ct, what must not vanish, the parameter to plot the speed
# against, its range, and the values at which to draw profiles.
WAVES = {
    "Fisher": ("u'' + c*u' + r*u*(1 - u) = 0", "r", "r", (-0.5, 4), {"r": 1}),
    "Nagumo": ("u'' + c*u' + u*(1 - u)*(u - a) = 0", "", "a", (-1.5, 2.5), {"a": "1/4"}),
    "Burgers-Huxley": ("u'' + c*u' - u*u' + u*(1 - u)*(u - a) = 0", "", "a", (-1.5, 2.5), {"a": "1/4"}),
}


def draw_profiles(result: paramscan.Result, fixed: dict[str, int | str], ax: pyplot.Axes) -> None:
    """Each front and pulse that exists at these values and does not move to the left."""
    z, (c, phase) = np.linspace(-15, 15, 400), sp.symbols("c C1")
    values = {sp.Symbol(name): sp.Rational(value) for name, value in fixed.items()}
    for row in result.special:
        speeds = sp.solve([condition.xreplace(values) for condition in row.conditions], c, dict=True)
        for speed in (found[c] for found in speeds if found[c].is_nonnegative):
            for wave in (w for w in result.at(c=speed, **fixed).special if w.id == row.id and w.joins):
                profile = sp.lambdify(result.equation.independent, wave.solutions[0].rhs.xreplace({phase: 0}))
                ax.plot(z, profile(z), label=f"{row.id}: {row.kind}, $c = {sp.latex(speed)}$")
    setting = ", ".join(f"{name} = {value}" for name, value in fixed.items())
    ax.set(xlabel="$z = x - ct$", ylabel="$u$", title=f"Profiles at ${setting}$")
    ax.legend(frameon=False, fontsize="small")


def run(folder: Path) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    results = {}
    for name, (text, nonzero, axis, window, fixed) in WAVES.items():
        results[name] = result = paramscan.scan(text, nonzero=nonzero, independent="z")
        _, (left, right) = pyplot.subplots(1, 2, figsize=(12, 5.5), layout="constrained")
        result.plot(axis, "c", xlim=window, ylim=(-4.5, 4.5), show="special", ax=left)
        left.set_title(f"{name}: wave speed")
        draw_profiles(result, fixed, right)
        pyplot.savefig(folder / f"{name.lower()}.png", dpi=90)
        pyplot.close()
    (folder / "special.csv").write_text(paramscan.Collection(results).to_csv(table="special"), "utf-8")


if __name__ == "__main__":
    run(Path(sys.argv[1] if len(sys.argv) > 1 else "out/travelling_waves"))
