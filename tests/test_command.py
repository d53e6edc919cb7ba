"""The command: exit statuses, sweeps and batches."""

import json
import subprocess
import sys

import pandas as pd
import pytest
from helpers import DUFFING, DVDP, HELMHOLTZ, scanned

import paramscan
from paramscan.analysis.sheets import Row, read_rows
from paramscan.cli import main

ROWS = [Row("x'' + α*x' + x³ = 0", "Duffing, damped", "α", "1"), Row("diff(y(x), x, x) = y(x)^2", "second")]
CLEAN = """equation,name,nonzero,degree
x'' + α*x' + x³ = 0,"Duffing, damped",α,1
"diff(y(x), x, x) = y(x)^2",second,,
"""
SEMICOLONS = """Equation ;NAME;Non-zero;Degree
x'' + α*x' + x³ = 0;Duffing, damped;α;1
diff(y(x), x, x) = y(x)^2;second;;
"""


def test_help_and_syntax_errors_import_no_sympy():
    code = "import sys; from paramscan.cli import main; print(main(['scan', 'y=(']), 'sympy' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stdout == "2 False\n"


def test_scan_then_show(tmp_path, capsys):
    assert main(["scan", HELMHOLTZ, "--nonzero", "c", "--out", str(tmp_path)]) == 0
    printed = capsys.readouterr().out
    assert printed.startswith("equation    y'' = a*y' + b*y - c*y^2\n") and "b = 6*a^2/25" in printed
    assert {"result.json", "branches.csv", "regions.png", "report.ipynb"} <= {
        path.name for path in tmp_path.iterdir()
    }
    assert main(["show", str(tmp_path)]) == 0
    assert capsys.readouterr().out == printed
    assert main(["show", str(tmp_path), "--format", "json"]) == 0
    assert capsys.readouterr().out == scanned(HELMHOLTZ, "c").to_json()


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (["scan", "x'' + log(x) = 0"], "log(x)"),
        (["scan", DUFFING, "--nonzero", "q"], "a, b, c"),
        (["scan", DUFFING, "--degree", "99"], "limit"),
        (["scan", "x'' = (t*x*x')^20", "--degree", "3"], "ansatz"),
        (["scan", DUFFING, "--assume", "c"], "inequality"),
        (["scan", DUFFING, "--assume", "c > 0", "--assume", "c < 0"], "no open set"),
        (["scan", DUFFING, "--set", "a"], "NAME=VALUE"),
        (["scan", DUFFING, "--set", "q=1..3"], "a, b, c"),
        (["scan", DUFFING, "--time-limit", "0"], "positive"),
        (["scan", "x'' + a*x' + exp(a)*x^3 = 0"], "exp(a)"),
        (["scan", DUFFING, "--out", f"{__file__}/below"], "cannot write"),
        (["show", "no-such-folder"], "cannot load"),
    ],
)
def test_bad_input_exits_with_2(words, cause, capsys):
    assert main(words) == 2
    output, errors = capsys.readouterr()
    assert not output and cause in errors


def test_a_sweep_is_one_table(capsys):
    assert main(["scan", "y'' + (d - 1)*y'/x + y^n = 0", "--set", "n=4..5", "--format", "json"]) == 0
    results = {entry["name"]: entry["result"] for entry in json.loads(capsys.readouterr().out)["results"]}
    assert list(results) == ["n=4", "n=5"]
    assert {"d": "10/3"} in [branch["solved"] for branch in results["n=4"]["branches"]]
    assert {"d": "3"} in [branch["solved"] for branch in results["n=5"]["branches"]]


@pytest.mark.parametrize(
    "content",
    [
        CLEAN.encode(),
        CLEAN.encode("utf-8-sig"),
        CLEAN.replace("\n", "\r\n").encode("utf-16"),
        CLEAN.encode("utf-16-be"),
        CLEAN.replace("\n", "\r").encode(),
        ("Equations for March,,,\n,,,\n" + CLEAN.replace("\n", "\n,,,\n\n")).encode(),
        ("sep=;\n" + SEMICOLONS).encode(),
        SEMICOLONS.replace(";", "\t").encode("utf-16"),
    ],
)
def test_files_as_people_save_them(content, tmp_path):
    (tmp_path / "rows.csv").write_bytes(content)
    assert read_rows(tmp_path / "rows.csv") == (ROWS, [])


def test_code_pages(tmp_path):
    path = tmp_path / "rows.txt"
    path.write_bytes("# comment\n\ny’’ = y² – y\n".encode("cp1252"))
    rows, notes = read_rows(path)
    assert rows == [Row("y’’ = y² – y")] and "Windows-1252" in notes[0]
    path.write_bytes(CLEAN.encode("cp1253"))
    assert read_rows(path, "cp1253") == (ROWS, [])


def test_a_bad_or_slow_row_costs_no_other(tmp_path, capsys):
    rows = [
        "name,equation,degree",
        "bad,x'' = abs(x),",
        f"slow,{DVDP},9",
        "../../escape,x'' + x^3 = 0,1",
        "spilled,x'' = x,1,2",
    ]
    (tmp_path / "rows.csv").write_text("\n".join(rows))
    out = tmp_path / "deep" / "out"
    assert main(["batch", str(tmp_path / "rows.csv"), "--out", str(out), "--time-limit", "6"]) == 2
    assert "abs" in capsys.readouterr().out
    table = pd.read_csv(out / "branches.csv").groupby("name", sort=False).first()
    assert list(table.index) == ["bad", "slow", "../../escape", "spilled"]
    assert list(table["complete"]) == [False, False, True, False]
    assert table.loc["../../escape", "status"] == "integrable"
    assert {path.name for path in tmp_path.iterdir()} == {"rows.csv", "deep"}
    assert paramscan.load(next(out.glob("rows/escape-*"))) == paramscan.load(out).results["../../escape"]


def test_a_batch_resumes(tmp_path, capsys):
    (tmp_path / "rows.txt").write_text("x'' + a*x' + x^3 = 0\n")
    words = ["batch", str(tmp_path / "rows.txt"), "--out", str(tmp_path / "out"), "--degree", "1"]
    assert main(words) == 0
    first, stamps = capsys.readouterr().out, {p: p.stat().st_mtime_ns for p in tmp_path.rglob("*.task")}
    assert main(words) == 0
    assert capsys.readouterr().out == first
    assert stamps and stamps == {p: p.stat().st_mtime_ns for p in tmp_path.rglob("*.task")}
