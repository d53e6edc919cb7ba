"""The Hénon–Heiles system: its integrable cases, what is proved not to be one, and Poincaré sections."""

import sys
from math import sqrt
from pathlib import Path

from matplotlib import pyplot

import paramscan

HAMILTONIAN = "H = (p_x^2 + p_y^2 + A*x^2 + B*y^2)/2 + x^2*y - e*y^3/3"


def starts(energy: float, e: float, points: list[tuple[float, float]]) -> list[tuple[float, ...]]:
    """States (x, y, p_x, p_y) of this energy through points (y, p_y) of the section x = 0, for A = B = 1."""
    return [(0, y, sqrt(2 * energy - p_y**2 - y**2 + 2 * e * y**3 / 3), p_y) for y, p_y in points]


def run(folder: Path) -> None:
    result = paramscan.scan(HAMILTONIAN)
    result.save(folder)

    result.plot("e", "A", fixed={"B": 1}, xlim=(-18, 3), ylim=(-0.2, 1.6), show="verdicts")
    pyplot.savefig(folder / "verdict.png", dpi=110)
    pyplot.close()

    _, axes = pyplot.subplots(1, 2, figsize=(12, 5.5), layout="constrained")
    # On the branch, every orbit through p_y = 0 is periodic, and would leave a single dot.
    for ax, e, energy, points in (
        (axes[0], -1, 0.08, [(0, sign * p_y) for sign in (1, -1) for p_y in (0.05, 0.11, 0.17, 0.23)]),
        (axes[1], 1, 0.13, [(y, 0) for y in (-0.3, -0.2, -0.1, 0.0, 0.12, 0.22, 0.5, 0.6)]),
    ):
        at, states = {"A": 1, "B": 1, "e": e}, starts(energy, e, points)
        result.plot_phase(at=at, starts=states, duration=900, section={"x": 0}, axes=("y", "p_y"), ax=ax)
        (verdict,) = result.at(**at).verdicts
        answer = "integrable" if verdict.survivors else "proved not integrable"
        ax.set_title(f"$A = B = 1$, $e = {e}$, $H = {energy}$: {answer}")
    pyplot.savefig(folder / "sections.png", dpi=110)
    pyplot.close()


if __name__ == "__main__":
    run(Path(sys.argv[1] if len(sys.argv) > 1 else "out/henon_heiles"))
