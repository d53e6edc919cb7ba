"""The forced modified Duffing–van der Pol oscillator.

Duarte, da Mota and Rocha print two integrable cases. Both lie on one branch, which is real for |ε| ≥ 2.
"""

import sys
from pathlib import Path

import pandas as pd
import sympy as sp
from matplotlib import pyplot

import paramscan

EQUATION = "x'' + epsilon*(1 - x^2)*x' + x + alpha*x*x' + beta*x^2 + gamma*x^3 = f*cos(omega*t)"


def printed_cases() -> dict[str, dict[sp.Symbol, sp.Expr]]:
    alpha, beta, gamma, epsilon = sp.symbols("alpha beta gamma epsilon")
    root = sp.sqrt(epsilon**2 - 4)
    return {
        "case 1": {alpha: 0, beta: 0, gamma: -epsilon * (epsilon + root) / 6},
        "case 2": {gamma: -(1 + 4 * beta**2 / alpha**2) / 3, epsilon: alpha / (2 * beta) + 2 * beta / alpha},
    }


def run(folder: Path) -> None:
    result = paramscan.scan(EQUATION, nonzero=["f", "omega"])
    result.save(folder)
    (branch,) = [branch for branch in result.branches if branch.status == "integrable"]

    rows = [
        {
            "case": name,
            "values": str(values),
            "branch": branch.id,
            "on_branch": all(sp.simplify(condition.subs(values)) == 0 for condition in branch.conditions),
            "real_range": str(list(branch.ranges)),
        }
        for name, values in printed_cases().items()
    ]
    pd.DataFrame(rows).to_csv(folder / "printed_cases.csv", index=False)

    # Case 1's plane, with the exact branch over the largest Lyapunov exponent.
    _, (left, right) = pyplot.subplots(1, 2, figsize=(12.5, 5.4), layout="constrained")
    fixed = {"alpha": 0, "beta": 0, "f": 1, "omega": 1}
    result.plot_lyapunov(
        "epsilon", "gamma", fixed=fixed, xlim=(-4, 4), ylim=(-3, 3), size=60, duration=150, ax=left
    )
    result.plot_drift(branch.id, at={"k": -2, "alpha": 1}, duration=3, ax=right)
    pyplot.savefig(folder / "evidence.png", dpi=110)
    pyplot.close()


if __name__ == "__main__":
    run(Path(sys.argv[1] if len(sys.argv) > 1 else "out/duffing_van_der_pol"))
