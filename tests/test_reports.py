"""The committed reports are what the studies produce today, and their notebooks run."""

import os
import subprocess
import sys
from pathlib import Path

import nbformat
import pytest

ROOT = Path(__file__).parent.parent
LONG = {
    "atlas",
    "bautin",
    "duffing_van_der_pol",
    "emden_fowler",
    "heavy_top",
    "henon_heiles",
    "paper_tables",
    "quartic_potentials",
    "travelling_waves",
}
STUDIES = [
    pytest.param(path.name, marks=[pytest.mark.long_study] * (path.name in LONG))
    for path in sorted((ROOT / "reports").iterdir())
]


def tables(folder):
    return {p.name: p.read_text("utf-8") for p in folder.iterdir() if p.suffix in (".csv", ".json", ".tex")}


@pytest.mark.parametrize("study", STUDIES)
def test_committed_tables_are_not_stale(study, tmp_path):
    subprocess.run([sys.executable, ROOT / "studies" / f"{study}.py", tmp_path], check=True, timeout=600)
    fresh = tables(tmp_path)
    assert fresh and fresh == tables(ROOT / "reports" / study), "run studies/run_all.py"


def outputs(notebook):
    cells = (cell for cell in notebook.cells if cell.cell_type == "code")
    return [
        ["image" if "image/png" in o.get("data", ()) else o.get("text") for o in cell.outputs]
        for cell in cells
    ]


@pytest.mark.parametrize(
    "study", [s for s in STUDIES if (ROOT / "reports" / s.values[0] / "report.ipynb").exists()]
)
def test_notebooks_run_and_print_what_they_show(study, tmp_path, monkeypatch):
    nbclient = pytest.importorskip("nbclient")
    monkeypatch.setenv("PATH", f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}")
    monkeypatch.delenv("MPLBACKEND", raising=False)
    monkeypatch.chdir(tmp_path)
    notebook = nbformat.read(ROOT / "reports" / study / "report.ipynb", 4)
    shown = outputs(notebook)
    nbclient.NotebookClient(notebook, timeout=250, coalesce_streams=True).execute()
    assert outputs(notebook) == shown and any("dI/d" in text for cell in shown for text in cell)
