"""The Emden–Fowler equation y'' = A xⁿ yᵐ: its integrable lines and points in the plane of exponents."""

import sys
from pathlib import Path

from matplotlib import pyplot

import paramscan

EQUATION = "y'' = A*x^n*y^m"


def run(folder: Path) -> None:
    result = paramscan.scan(EQUATION, nonzero=["A"])
    result.save(folder)

    _, ax = pyplot.subplots(figsize=(7, 7), layout="constrained")
    result.plot("n", "m", fixed={"A": 1}, xlim=(-6.5, 2.5), ylim=(-8, 4), ax=ax)
    pyplot.savefig(folder / "exponents.png", dpi=110)
    pyplot.close()


if __name__ == "__main__":
    run(Path(sys.argv[1] if len(sys.argv) > 1 else "out/emden_fowler"))
