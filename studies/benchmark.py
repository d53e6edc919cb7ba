"""Measure paramscan's speed and memory, and print the tables of docs/benchmark.md. Needs Singular."""

import argparse
import compileall
import csv
import json
import platform
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from statistics import geometric_mean, median

import psutil
from benchmark_charts import by_paramscan, by_singular, our_systems, paper_systems
from benchmark_families import (
    CENTRES,
    CLASSICAL,
    FAMILIES,
    GROWING,
    HAMILTONIANS,
    ORBITS,
    OTHER_SYSTEMS,
    PLANTED,
    RESEARCH,
    SYSTEMS,
)
from benchmark_runs import Run, measure, table

SCAN_CAP, CHART_CAP, NEGLIGIBLE = 75, 5, 0.1
SMALL = ("Helmholtz", "Lorenz", "Nagumo", "forced Duffing-van der Pol")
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
    commands |= {f"scan of {name}": scan(name) for name in SMALL}
    rounds = []
    for _ in range(repeats):
        with tempfile.TemporaryDirectory() as folder:
            commands["Helmholtz with `--out`"] = [*scan("Helmholtz"), "--out", folder]
            rounds.append([seconds_of(words) for words in commands.values()])
    ratios = [[seconds / times[0] for seconds in times] for times in rounds]
    columns = ([f"{median(column):.2f}" for column in zip(*values)] for values in (rounds, ratios))
    return table(["whole command", "seconds", "ratio to the import"], *zip(commands, *columns))


def bounds_of(search: dict[str, object]) -> str:
    momenta = search["momentum_degree"]
    return f"{search['darboux_degree']}" + (f" ({momenta} in the momenta)" if momenta else "")


def scans(title: str, names: Sequence[str], jobs: Sequence[int] = (1,)) -> str:
    """The machine's pace drifts, so the import is timed beside each scan."""
    flags = ["--format", "json", "--time-limit", str(SCAN_CAP)]
    rows, figures = list[list[object]](), list[list[float]]()
    for name in names:
        before = seconds_of(IMPORT)
        runs = [measure([*scan(name, count), *flags], SCAN_CAP) for count in jobs]
        ratio = 2 * runs[0].seconds / (before + seconds_of(IMPORT))
        result = json.loads(runs[0].output) if runs[0].output else None
        found = [len(result["branches"]), bounds_of(result["search"])] if result else ["-", "-"]
        rows.append([name, *runs, f"{ratio:.1f}", *found, round(max(run.mebibytes for run in runs))])
        figures.append([*(run.seconds for run in runs), ratio])
    rows.append(
        ["geometric mean", *(f"{geometric_mean(column):.1f}" for column in zip(*figures)), "", "", ""]
    )
    times = [f"{count} job{'s' * (count > 1)}, seconds" for count in jobs]
    return table([title, *times, "ratio to the import", "rows", "Darboux degree", "MiB"], *rows)


def single_equations(step: int) -> str:
    with Path(__file__).with_name("paper_equations.csv").open() as stream:
        equations = [row["equation"] for row in csv.DictReader(stream)][::step]
    times = [seconds_of([*COMMAND, "solve", equation, "--jobs", "1"]) for equation in equations]
    unit = median(seconds_of(IMPORT) for _ in range(3))
    return (
        f"`solve` on {len(times)} of the paper's equations: median {median(times):.1f} s, "
        f"slowest {max(times):.1f} s, which is {max(times) / unit:.1f} times the import.\n"
    )


def orbits(step: int) -> str:
    ratios = {}
    for name, text in list(ORBITS.items())[::step]:
        before, seconds = seconds_of(IMPORT), seconds_of([*COMMAND, "solve", text, "--jobs", "1"])
        ratios[name] = 2 * seconds / (before + seconds_of(IMPORT))
    slowest = max(ratios, key=ratios.__getitem__)
    return (
        f"`solve` on {len(ratios)} systems with initial values: median {median(ratios.values()):.1f} times "
        f"the import, slowest {ratios[slowest]:.1f} ({slowest}).\n"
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


def sections(short: bool) -> Iterator[str]:
    yield f"{psutil.cpu_count()} cores, {platform.machine()}, Python {platform.python_version()}.\n"
    yield small_commands(1 if short else 5)
    step = 3 if short else 1
    yield scans("research family", list(RESEARCH)[short::step], (1, 2))
    yield scans("system", list(SYSTEMS)[::step])
    yield scans("system, not used in tuning", list(OTHER_SYSTEMS)[::step])
    yield scans("family of centres", list(CENTRES)[::step])
    yield scans("Hamiltonian or top", list(HAMILTONIANS)[::step])
    yield scans("model, variables", list(GROWING)[::step])
    yield single_equations(8 if short else 1)
    yield orbits(step)
    groups = {"classical": list(CLASSICAL), "research": list(RESEARCH), "planted": list(PLANTED)}
    yield decomposers({title: names[:2] for title, names in groups.items()} if short else {**groups})
    if not short:
        yield forms_of_the_system()


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--short", action="store_true", help="a sample of each table")
    options = parser.parse_args()
    if shutil.which("Singular") is None:
        raise SystemExit("the benchmark needs Singular on the PATH")
    # An installed package has its bytecode, and so must a checkout, or each run would compile it.
    compileall.compile_dir(Path(__file__).parent.parent / "paramscan", quiet=1)
    for section in sections(options.short):
        print(section, flush=True)
