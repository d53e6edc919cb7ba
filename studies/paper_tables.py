"""The Kamke and nonlocal tables of "Finding nonlocal Lie symmetries algorithmically".

paper_equations.csv holds the 48 equations of Duarte, da Mota and Rocha and their σ, with y_x for y'.
"""

import sys
from pathlib import Path

import pandas as pd
import sympy as sp

import paramscan

EQUATIONS = Path(__file__).with_name("paper_equations.csv")


def comparison(printed: sp.Expr, branch: paramscan.Branch) -> str:
    if any(sp.cancel(sigma - printed) == 0 for sigma in branch.sigmas):
        return "same"
    return "another of its family" if len(branch.sigmas) == 3 else "another"


def run(folder: Path) -> None:
    rows = []
    for entry in pd.read_csv(EQUATIONS).itertuples():
        branch = paramscan.solve(entry.equation, degree=max(entry.degree, 4)).branches[0]
        generators = [
            (s.xi, s.eta) if s.kind == "point" else s.nu for s in branch.symmetries if s.nu is not None
        ]
        rows.append(
            {
                "name": entry.name,
                "equation": entry.equation,
                "status": branch.status,
                "printed_sigma": entry.sigma,
                "our_sigma_is": comparison(sp.sympify(entry.sigma), branch),
                "sigmas": str(list(branch.sigmas)),
                "strategies": "; ".join(branch.strategies),
                "symmetries": "; ".join(symmetry.kind for symmetry in branch.symmetries),
                "generators": str(generators),
                "first_integrals": str(list(branch.first_integrals)),
            }
        )
    folder.mkdir(parents=True, exist_ok=True)
    table = pd.DataFrame(rows)
    kamke = table["name"].str.startswith("kamke")
    table[kamke].to_csv(folder / "kamke.csv", index=False)
    table[~kamke].to_csv(folder / "nonlocal.csv", index=False)


if __name__ == "__main__":
    run(Path(sys.argv[1] if len(sys.argv) > 1 else "out/paper_tables"))
