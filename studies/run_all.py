"""Regenerate reports/, or the folder given, from every study."""

import subprocess
import sys
from pathlib import Path

HERE = Path(__file__).parent
STUDIES = (
    "helmholtz",
    "duffing_van_der_pol",
    "varying_duffing",
    "emden_fowler",
    "travelling_waves",
    "lorenz",
    "bautin",
    "henon_heiles",
    "quartic_potentials",
    "heavy_top",
    "paper_tables",
    "atlas",
)

if __name__ == "__main__":
    reports = Path(sys.argv[1]) if len(sys.argv) > 1 else HERE.parent / "reports"
    for study in STUDIES:
        print(study, flush=True)
        subprocess.run([sys.executable, HERE / f"{study}.py", reports / study], check=True)
