"""The heavy top: the cases of Euler, Lagrange and Kovalevskaya, by their integrals and by the Painlevé test.

The moments of inertia are A, B and 1, and the centre of mass is at (X, 0, Z). The angular velocity is
(p, q, r), and the vertical is (u, v, w).
"""

import sys
from pathlib import Path

from matplotlib import pyplot

import paramscan

EULER_POISSON = [
    "A*p' = (B - 1)*q*r + Z*v",
    "B*q' = (1 - A)*r*p + X*w - Z*u",
    "r' = (A - B)*p*q - X*v",
    "u' = r*v - q*w",
    "v' = p*w - r*u",
    "w' = q*u - p*v",
]


def run(folder: Path) -> None:
    result = paramscan.scan(EULER_POISSON, assume=["A > 0", "B > 0"])
    result.save(folder)

    kovalevskaya = next(branch for branch in result if branch.solved == {"A": 2, "B": 2, "Z": 0})
    _, ax = pyplot.subplots(figsize=(7, 4.5), layout="constrained")
    result.plot_drift(kovalevskaya.id, at={"X": 1}, start=(0.4, 0.7, 1.1, 0.6, 0, 0.8), duration=40, ax=ax)
    ax.set_title("Kovalevskaya's top: $A = B = 2$, $X = 1$, $Z = 0$")
    pyplot.savefig(folder / "drift.png", dpi=110)
    pyplot.close()


if __name__ == "__main__":
    run(Path(sys.argv[1] if len(sys.argv) > 1 else "out/heavy_top"))
