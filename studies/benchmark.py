"""Measure paramscan's speed and memory, and print the tables of docs/benchmark.md. Needs Singular."""

import argparse
import compileall
import csv
import json
import platform
import shutil
import subprocess
import sys
import time
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from statistics import geometric_mean, median

import psutil
from benchmark_charts import by_paramscan, by_singular, our_systems, paper_systems
from benchmark_families import CLASSICAL, FAMILIES, LORENZ, PLANTED, RESEARCH
from benchmark_runs import Run, measure, table

SCAN_CAP, CHART_CAP, NEGLIGIBLE = 75, 5, 0.1
COMMAND = [sys.executable, "-m", "paramscan"]
IMPORT = [sys.executable, "-c", "import sympy, pandas, flint"]


def scan(name: str, jobs: int = 1) -> list[str]:
    text, nonzero = FAMILIES[name]
    return [*COMMAND, "scan", text, "--jobs", str(jobs), *["--nonzero", nonzero] * bool(nonzero)]


def seconds_of(words: Sequence[str]) -> float:
    start = time.perf_counter()
    subprocess.run(words, capture_output=True, check=True)
    return time.perf_counter() - start


def mean(runs: Iterable[Run]) -> float:
    return geometric_mean(run.seconds for run in runs)


def small_commands(repeats: int) -> str:
    commands = {"`import sympy, pandas, flint`": IMPORT, "`--help`": [*COMMAND, "--help"]}
    for name in ("Helmholtz", "forced Duffing-van der Pol"):
        commands[f"scan of {name}"] = scan(name)
        commands[f"{name} without the side tables"] = [*scan(name), "--no-special", "--no-painleve"]
    commands["scan of Lorenz"] = [*COMMAND, "scan", LORENZ, "--nonzero", "sigma", "--jobs", "1"]
    rounds = [[seconds_of(words) for words in commands.values()] for _ in range(repeats)]
    medians = [median(times) for times in zip(*rounds)]
    rows = [[name, f"{t:.2f}", f"{t / medians[0]:.2f}"] for name, t in zip(commands, medians)]
    return table(["whole command", "seconds", "ratio to the import"], *rows)


def research_families(names: Sequence[str], baseline: Path | None) -> str:
    """A checkout is run from its own folder, where Python finds its package first."""
    columns = {"one job": (1, None), "two jobs": (2, None)} | (
        {"baseline": (1, baseline)} if baseline else {}
    )
    flags = ["--format", "json", "--time-limit", str(SCAN_CAP)]
    runs = [
        [measure([*scan(name, jobs), *flags], SCAN_CAP, folder) for jobs, folder in columns.values()]
        for name in names
    ]
    rows: list[list[object]] = []
    for name, row in zip(names, runs):
        degree = json.loads(row[0].output)["search"]["darboux_degree"] if row[0].output else "-"
        rows.append([name, *row, degree, round(max(run.mebibytes for run in row[:2]))])
    rows.append(["geometric mean", *(f"{mean(column):.3g}" for column in zip(*runs)), "", ""])
    return table(["scan (seconds)", *columns, "Darboux degree", "MiB"], *rows)


def single_equations(step: int) -> str:
    with Path(__file__).with_name("paper_equations.csv").open() as stream:
        equations = [row["equation"] for row in csv.DictReader(stream)][::step]
    times = [seconds_of([*COMMAND, "solve", equation, "--jobs", "1"]) for equation in equations]
    unit = median(seconds_of(IMPORT) for _ in range(3))
    return (
        f"`solve` on {len(times)} of the paper's equations: median {median(times):.1f} s, "
        f"slowest {max(times):.1f} s, which is {max(times) / unit:.1f} times the import.\n"
    )


def total(runs: Sequence[Run]) -> Run:
    return Run(round(sum(run.seconds for run in runs), 4), capped=any(run.capped for run in runs))


def decomposers(groups: dict[str, Sequence[str]]) -> str:
    rows: list[list[object]] = []
    for title, names in groups.items():
        sums = []
        for name in names:
            pairs = [(by_paramscan(s, CHART_CAP), by_singular(s, CHART_CAP)) for s in our_systems(name, 2)]
            ratios = [
                ours.seconds / max(other.seconds, 1e-4) for ours, other in pairs if ours.seconds > NEGLIGIBLE
            ]
            sums.append([total(column) for column in zip(*pairs)])
            rows.append([name, len(pairs), *sums[-1], f"{max(ratios):.3g}" if ratios else "-"])
        rows.append([f"**geometric mean, {title}**", "", *(f"**{mean(c):.2g}**" for c in zip(*sums)), ""])
    return table(["family (seconds)", "charts", "paramscan", "`facstd`", "worst chart, ratio"], *rows)


def forms_of_the_system() -> str:
    def until_capped(name: str) -> Run:
        runs: list[Run] = []
        for system in paper_systems(name, 2):
            runs.append(by_singular(system, 4 * CHART_CAP))
            if runs[-1].capped:
                return runs[-1]
        return total(runs)

    rows = [
        [name, total([by_singular(system, CHART_CAP) for system in our_systems(name, 2)]), until_capped(name)]
        for name in CLASSICAL
    ]
    return table(["`facstd` at degree 2 (seconds)", "our system", "the paper's system"], *rows)


def sections(short: bool, baseline: Path | None) -> Iterator[str]:
    yield f"{psutil.cpu_count()} cores, {platform.machine()}, Python {platform.python_version()}.\n"
    yield small_commands(1 if short else 5)
    yield research_families(list(RESEARCH)[1::3] if short else list(RESEARCH), baseline)
    yield single_equations(8 if short else 1)
    groups = {"classical": list(CLASSICAL), "research": list(RESEARCH), "planted": list(PLANTED)}
    yield decomposers({title: names[:2] for title, names in groups.items()} if short else {**groups})
    if not short:
        yield forms_of_the_system()


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--short", action="store_true", help="a sample of each table")
    parser.add_argument("--baseline", type=Path, help="another checkout, to run the research families with")
    options = parser.parse_args()
    if shutil.which("Singular") is None:
        raise SystemExit("the benchmark needs Singular on the PATH")
    # An installed package has its bytecode, and so must a checkout, or each run would compile it.
    for checkout in filter(None, [Path(__file__).parent.parent, options.baseline]):
        compileall.compile_dir(checkout / "paramscan", quiet=1)
    for section in sections(options.short, options.baseline):
        print(section, flush=True)
