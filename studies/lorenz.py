"""The Lorenz system: its six cases with a first integral, over a map of the largest Lyapunov exponent."""

import sys
from pathlib import Path

from matplotlib import pyplot

import paramscan

EQUATIONS = "x' = sigma*(y - x); y' = r*x - y - x*z; z' = x*y - b*z"


def run(folder: Path) -> None:
    result = paramscan.scan(EQUATIONS, nonzero=["sigma"])
    result.save(folder)

    # The slice r = 28 is chaotic at σ = 10, b = 8/3. Cases that need another r do not meet it.
    _, ax = pyplot.subplots(figsize=(7.5, 5.5), layout="constrained")
    window = {"xlim": (0.05, 12), "ylim": (-0.3, 6)}
    result.plot_lyapunov("sigma", "b", fixed={"r": 28}, size=48, duration=60, ax=ax, **window)
    pyplot.savefig(folder / "lyapunov.png", dpi=110)
    pyplot.close()


if __name__ == "__main__":
    run(Path(sys.argv[1] if len(sys.argv) > 1 else "out/lorenz"))
