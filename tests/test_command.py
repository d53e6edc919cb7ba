"""The command: exit statuses, sweeps and batches."""

import json
import os
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest
from helpers import COMMAND, DUFFING, DVDP, HELMHOLTZ, scanned

import paramscan
from paramscan.batch import row_degree
from paramscan.cli import main
from paramscan.reading.batch_files import Row, read_rows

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
    assert "equation    y'' = a*y' + b*y - c*y^2\n" in printed and "b = 6*a^2/25" in printed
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
        (["scan", DUFFING, "--nonzero", "q"], "a, b, c"),
        (["scan", DUFFING, "--degree", "99"], "limit"),
        (["scan", "x'' = (t*x*x')^20", "--degree", "3"], "ansatz"),
        (["scan", DUFFING, "--assume", "c"], "inequality"),
        (["scan", DUFFING, "--assume", "c > 0", "--assume", "c < 0"], "no open set"),
        (["scan", DUFFING, "--set", "a"], "NAME=VALUE"),
        (["scan", DUFFING, "--set", "q=1..3"], "a, b, c"),
        (["scan", DUFFING, "--time-limit", "0"], "positive"),
        (["scan", "x'' + atan(x) = 0"], "atan"),
        (["scan", DUFFING, "--branch", "B1", "--format", "csv"], "--branch"),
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
        "bad,x'' = atan(x),",
        f"slow,{DVDP},9",
        "../../escape,x'' + x^3 = 0,1",
        "spilled,x'' = x,1,2",
    ]
    (tmp_path / "rows.csv").write_text("\n".join(rows))
    out = tmp_path / "deep" / "out"
    assert main(["batch", str(tmp_path / "rows.csv"), "--out", str(out), "--time-limit", "6"]) == 2
    assert "atan" in capsys.readouterr().out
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


def test_notes_stand_at_the_top():
    result = scanned("f'' + f'/r + f^3 = 0", degree=0)
    for text in (repr(result), result._repr_markdown_(), result.to_latex()):
        assert text.index("r is read as the variable") < text.index("B0")


@pytest.mark.parametrize("cell", ["2", "2.0", "2,00", "2E+00", "2.00E+00", "20e-1", "'2"])
def test_a_degree_as_a_spreadsheet_saves_it(cell):
    assert row_degree(Row("", degree=cell), 7) == 2
    with pytest.raises(paramscan.InputError, match="whole number"):
        row_degree(Row("", degree="2.5E+00"), 7)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig"])
def test_a_stray_byte_garbles_no_name(encoding, tmp_path):
    (tmp_path / "rows.csv").write_bytes(
        "name,equation\nLiénard,x''=x^2\n".encode(encoding) + b"b\xff,x''=x\n"
    )
    rows, notes = read_rows(tmp_path / "rows.csv")
    assert rows[0].name == "Liénard" and "invalid bytes" in notes[0]


def test_csv_is_utf8_and_results_print_in_a_legacy_console(tmp_path):
    (tmp_path / "rows.csv").write_text("name,equation\nLiénard σ,x''=x^2\n", "utf-8")
    legacy = {**os.environ, "PYTHONIOENCODING": "cp1252"}
    words = ["batch", tmp_path / "rows.csv", "--out", tmp_path / "out", "--format", "csv"]
    assert (
        "Liénard σ,B0" in subprocess.run([*COMMAND, *words], capture_output=True, env=legacy).stdout.decode()
    )
    code = f"import paramscan; print(paramscan.load({str(tmp_path / 'out')!r}))"
    printed = subprocess.run([sys.executable, "-c", code], capture_output=True, env=legacy).stdout
    assert "Liénard sigma" in printed.decode("cp1252")


def test_a_locked_file_is_named_and_costs_no_other(tmp_path, monkeypatch, capsys):
    replace = Path.replace

    def locked(source, target):
        if target.name == "branches.csv":
            raise PermissionError(13, "Access is denied", str(source))
        return replace(source, target)

    monkeypatch.setattr(Path, "replace", locked)
    assert main(["scan", HELMHOLTZ, "--nonzero", "c", "--out", str(tmp_path)]) == 1
    errors = capsys.readouterr().err
    assert str(tmp_path / "branches.csv") in errors and "partial" not in errors
    assert {"integrable.csv", "regions.png", "report.ipynb"} <= {path.name for path in tmp_path.iterdir()}
