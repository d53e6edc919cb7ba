"""The quartic potentials x⁴ + b·x²y² + c·y⁴: the integrable ones, two left open, and Poincaré sections."""

import sys
from math import sqrt
from pathlib import Path

from matplotlib import pyplot

import paramscan

HAMILTONIAN = "H = (p_x^2 + p_y^2)/2 + x^4 + b*x^2*y^2 + c*y^4"
ENERGY = 1.0


def starts(c: float, points: list[tuple[float, float]]) -> list[tuple[float, ...]]:
    """States (x, y, p_x, p_y) of the energy through points (y, p_y) of the section x = 0."""
    return [(0, y, sqrt(2 * ENERGY - p_y**2 - 2 * c * y**4), p_y) for y, p_y in points]


def run(folder: Path) -> None:
    result = paramscan.scan(HAMILTONIAN)
    result.save(folder)

    _, axes = pyplot.subplots(1, 2, figsize=(12, 5.5), layout="constrained")
    across = [(sign * y, 0.0) for sign in (1, -1) for y in (0.04, 0.1, 0.16, 0.25)]
    upwards = [(0.0, p_y) for p_y in (0.1, 0.25, 0.4, 0.6, 0.8, 1.0, 1.15, 1.3)]
    for ax, b, c, points in ((axes[0], 12, 16, across), (axes[1], 24, 16, upwards)):
        states = starts(c, points)
        result.plot_phase(
            at={"b": b, "c": c}, starts=states, duration=300, section={"x": 0}, axes=("y", "p_y"), ax=ax
        )
        (verdict,) = result.at(b=b, c=c).verdicts
        answer = "integrable" if verdict.survivors else "proved not integrable"
        ax.set_title(f"$b = {b}$, $c = {c}$, $H = {ENERGY:g}$: {answer}")
    pyplot.savefig(folder / "sections.png", dpi=110)
    pyplot.close()


if __name__ == "__main__":
    run(Path(sys.argv[1] if len(sys.argv) > 1 else "out/quartic_potentials"))
