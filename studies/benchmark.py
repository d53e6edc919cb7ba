"""Measure paramscan beside Singular and SymPy, each run in a fresh process with a time cap.

    python studies/benchmark.py [FOLDER]

Writes benchmark.md and benchmark.png. Singular must be on the PATH. Memory is the peak resident size of a
run's processes added up, so pages that a worker shares with its parent count twice.
"""

import json
import platform
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

import psutil
from benchmark_jobs import FAMILIES, singular_script
from matplotlib import pyplot

CAP, SHORT_CAP, REPEATS = 60, 10, 7
JOBS = [sys.executable, str(Path(__file__).with_name("benchmark_jobs.py"))]
SCAN = [sys.executable, "-m", "paramscan", "scan"]


class Run(NamedTuple):
    seconds: float
    mebibytes: float
    output: str = ""
    capped: bool = False

    def __str__(self) -> str:
        return f"> {self.seconds:g}" if self.capped else f"{self.seconds:.2g}"


def measure(words: list[str], cap: float = CAP, interval: float = 0.02) -> Run:
    with tempfile.TemporaryFile("w+") as output:
        start, peak = time.perf_counter(), 0
        process = psutil.Popen(words, stdout=output, stdin=subprocess.DEVNULL)
        while process.poll() is None:
            with suppress(psutil.Error):
                family = [process, *process.children(recursive=True)]
                peak = max(peak, sum(member.memory_info().rss for member in family))
                if time.perf_counter() - start > cap:
                    for member in family:
                        member.kill()
                    process.wait()
                    return Run(cap, peak / 2**20, capped=True)
            time.sleep(interval)
        seconds = time.perf_counter() - start
        output.seek(0)
        text = output.read()
    if process.returncode or "? " in text:
        raise SystemExit(f"{words} failed: {text[:500]}")
    return Run(seconds, peak / 2**20, text)


def unwatched(words: list[str]) -> float:
    start = time.perf_counter()
    subprocess.run(words, capture_output=True, check=True)
    return time.perf_counter() - start


def job(*arguments: object, cap: float = CAP) -> Run:
    """A job reports its own time, which leaves out Python's imports."""
    run = measure([*JOBS, *map(str, arguments)], cap + 2, 0.25)
    return run._replace(seconds=cap if run.capped else json.loads(run.output)["seconds"])


def singular(family: str, degree: int, form: str, method: str, cap: float) -> Run:
    with tempfile.NamedTemporaryFile("w", suffix=".sing") as script:
        script.write(singular_script(family, degree, form, method))
        script.flush()
        return measure(["Singular", "-q", "--no-warn", script.name], cap)


def table(*rows: list[object]) -> str:
    lines = ["| " + " | ".join(map(str, row)) + " |" for row in [rows[0], ["---"] * len(rows[0]), *rows[1:]]]
    return "\n".join(lines) + "\n"


def whole_commands() -> Iterator[str]:
    commands = {"`import sympy, pandas, flint`": [sys.executable, "-c", "import sympy, pandas, flint"]}
    for name in ("Helmholtz", "forced modified Duffing-van der Pol"):
        commands[f"scan of {name}"] = [
            *SCAN,
            FAMILIES[name][0],
            "--nonzero",
            FAMILIES[name][1],
            "--jobs",
            "1",
        ]
    commands["`--help`"] = [*SCAN, "--help"]
    # Watching memory slows a short command, so the timed runs are not watched.
    rounds = [[unwatched(words) for words in commands.values()] for _ in range(REPEATS)]
    medians = [statistics.median(times) for times in zip(*rounds)]
    rows = [
        [name, f"{seconds:.2f}", f"{seconds / medians[0]:.2f}", round(measure(words).mebibytes)]
        for (name, words), seconds in zip(commands.items(), medians)
    ]
    yield table(["whole command", "seconds", "ratio to the import", "MiB"], *rows)
    one, two = (job("scan", "forced modified Duffing-van der Pol", 4, jobs, cap=300) for jobs in (1, 2))
    yield (
        f"Forced modified Duffing-van der Pol at degree 4 takes {one.seconds:.1f} s with one job "
        f"and {two.seconds:.1f} s with two: {one.seconds / two.seconds:.2f} times faster, "
        f"in {two.mebibytes:.0f} MiB.\n"
    )
    paper = job("paper")
    times = json.loads(paper.output)["each"]
    yield (
        f"A first verified σ for the paper's {len(times)} equations, in one process: median "
        f"{statistics.median(times):.3f} s, slowest {max(times):.2f} s, in {paper.mebibytes:.0f} MiB.\n"
    )


def comparison() -> Iterator[str]:
    columns = {
        "paramscan, σ loci": lambda family, degree: job("loci", family, degree),
        "paramscan, whole scan": lambda family, degree: job("scan", family, degree, 1),
        "`facstd`, paper's AE": lambda family, degree: singular(family, degree, "plain", "facstd", CAP),
        "`facstd`, cofactor form": lambda family, degree: singular(family, degree, "cofactor", "facstd", CAP),
        "`facstd`, our form": lambda family, degree: singular(family, degree, "ours", "facstd", SHORT_CAP),
        "`minAssGTZ`, our form": lambda family, degree: singular(
            family, degree, "ours", "minAssGTZ", SHORT_CAP
        ),
        "SymPy `solve`, paper's AE": lambda family, degree: job("sympy-solve", family, degree, cap=SHORT_CAP),
    }
    cases = [(family, degree) for family in FAMILIES for degree in (2, 3)]
    runs = {name: [run(*case) for case in cases] for name, run in columns.items()}
    means = {name: statistics.geometric_mean(run.seconds for run in column) for name, column in runs.items()}
    rows = [[f"{family}, {degree}", *row] for (family, degree), row in zip(cases, zip(*runs.values()))]
    rows.append(["geometric mean", *(f"{mean:.2g}" for mean in means.values())])
    for ours in list(columns)[:2]:
        rows.append([f"mean ÷ {ours}", *(f"{mean / means[ours]:.3g}" for mean in means.values())])
    rows.append(["peak MiB", *(round(max(run.mebibytes for run in column)) for column in runs.values())])
    yield table(["family, degree (seconds)", *columns], *rows)
    solved = [job("sympy-dsolve", family, cap=SHORT_CAP) for family in FAMILIES]
    answered = sum(not run.capped and json.loads(run.output)["answered"] for run in solved)
    yield f"SymPy's `dsolve` answers {answered} of {len(solved)} at an integrable point, in {SHORT_CAP} s.\n"


def chart(path: Path) -> None:
    _, axes = pyplot.subplots(1, 2, figsize=(9, 3.4), layout="constrained")
    series = (
        ("scan of Helmholtz", range(1, 7), lambda degree: job("scan", "Helmholtz", degree, 1)),
        ("solve of Painlevé I, which has no σ", range(1, 13), lambda degree: job("solve", degree)),
    )
    for ax, (title, degrees, run) in zip(axes, series):
        ax.semilogy(degrees, [run(degree).seconds for degree in degrees], "o-", color="#0072B2")
        ax.set(title=title, xlabel="degree", ylabel="seconds", xticks=degrees)
        ax.grid(alpha=0.3, which="both")
    pyplot.savefig(path, dpi=110)


if __name__ == "__main__":
    if shutil.which("Singular") is None:
        raise SystemExit("the benchmark needs Singular on the PATH")
    folder = Path(sys.argv[1] if len(sys.argv) > 1 else "out/benchmark")
    folder.mkdir(parents=True, exist_ok=True)
    parts = [f"{psutil.cpu_count()} cores, {platform.machine()}, Python {platform.python_version()}.\n"]
    for section in (whole_commands, comparison):
        for part in section():
            print(part, flush=True)
            parts.append(part)
    (folder / "benchmark.md").write_text("\n".join(parts), "utf-8")
    chart(folder / "benchmark.png")
