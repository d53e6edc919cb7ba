"""The damped Helmholtz oscillator: from the equation to a table, figures and a report."""

import sys
from pathlib import Path

from matplotlib import pyplot

import paramscan

EQUATION = "y'' = a*y' + b*y - c*y^2"


def run(folder: Path) -> None:
    result = paramscan.scan(EQUATION, nonzero=["c"])
    result.save(folder)

    # Numerical evidence: the integral is constant on b = 6a²/25, and drifts just off it.
    _, (left, right) = pyplot.subplots(1, 2, figsize=(11, 4.8), layout="constrained")
    result.plot_drift("B3", at={"a": -1, "c": 1}, ax=left)
    result.plot_phase("B1", at={"b": 1, "c": 1}, starts=[(y / 5, 0) for y in range(-1, 6)], ax=right)
    pyplot.savefig(folder / "evidence.png", dpi=110)
    pyplot.close()


if __name__ == "__main__":
    run(Path(sys.argv[1] if len(sys.argv) > 1 else "out/helmholtz"))
