"""Bautin's quadratic family: every centre, and a proof that there is no other.

N. N. Bautin, Matematicheskii Sbornik 30 (1952), 181–196. The trace at the origin is zero throughout.
"""

import sys
from pathlib import Path

from matplotlib import pyplot

import paramscan

FIELD = "x' = -y - l3*x^2 + (2*l2 + l5)*x*y + l6*y^2; y' = x + l2*x^2 + (2*l3 + l4)*x*y - l2*y^2"


def run(folder: Path) -> None:
    # The verdict has no degree bound, and hands its sets to the search. So charts of degree 1 are enough.
    result = paramscan.scan(FIELD, degree=1, special=False, painleve=False)
    result.save(folder)

    _, axes = pyplot.subplots(1, 2, figsize=(12, 6), layout="constrained")
    result.plot(
        "l3",
        "l4",
        fixed={"l2": 1, "l5": 0, "l6": 1},
        xlim=(-2, 5),
        ylim=(-14, 6),
        show="verdicts",
        ax=axes[0],
    )
    at = {"l2": 1, "l3": 3, "l4": -10, "l5": 0, "l6": 1}
    result.plot_phase(at=at, starts=[(0.02 * j, 0) for j in range(1, 8)], duration=15, ax=axes[1])
    axes[1].set_title(r"The isolated centre $\lambda_3 = 3$, $\lambda_4 = -10$")
    pyplot.savefig(folder / "centres.png", dpi=110)
    pyplot.close()


if __name__ == "__main__":
    run(Path(sys.argv[1] if len(sys.argv) > 1 else "out/bautin"))
