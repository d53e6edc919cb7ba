"""Duffing's oscillator with damping f(t) and stiffness g(t): which pairs of functions give an integral."""

import sys
from pathlib import Path

from matplotlib import pyplot

import paramscan

EQUATION = "x'' + f(t)*x' + g(t)*x + x^3 = 0"
# The first three meet the condition.
PAIRS = [("3", "2"), ("3", "2 + exp(-2*t)"), ("3/t", "5/t^2"), ("1", "1")]
PERIODIC = {"f": "sin(t)", "g": "2*sin(t)^2/9 + cos(t)/3"}


def run(folder: Path) -> None:
    result = paramscan.scan(EQUATION)
    result.save(folder)

    lines = ["f,g,first_integral"]
    for f, g in PAIRS:
        lines.append(f"{f},{g},{'; '.join(map(str, result.at(f=f, g=g).first_integrals))}")
    (folder / "pairs.csv").write_text("\n".join([*lines, ""]), "utf-8")

    _, (left, right) = pyplot.subplots(1, 2, figsize=(11, 5.5), layout="constrained")
    starts = [(size, 0) for size in (0.4, 0.8, 1.2, 1.6, 2)]
    result.plot_phase(at=PERIODIC, starts=starts, duration=4000, ax=left)
    result.plot_phase(at={**PERIODIC, "g": "cos(t)/3 - 1"}, starts=starts, ax=right)
    pyplot.savefig(folder / "sections.png", dpi=110)
    pyplot.close()


if __name__ == "__main__":
    run(Path(sys.argv[1] if len(sys.argv) > 1 else "out/varying_duffing"))
