"""Time one command in a fresh process, under a cap."""

import subprocess
import tempfile
import time
from collections.abc import Sequence
from contextlib import suppress
from typing import NamedTuple

import psutil

_INCOMPLETE = 3


class Run(NamedTuple):
    seconds: float
    mebibytes: float = 0
    output: str = ""
    capped: bool = False

    def __str__(self) -> str:
        return f"{'> ' * self.capped}{self.seconds:.{2 + (self.seconds >= 10)}g}"


def measure(words: Sequence[str], cap: float) -> Run:
    """A run that is killed, or that reports unfinished work, counts as its cap."""
    with tempfile.TemporaryFile("w+") as output:
        start, peak = time.perf_counter(), 0
        process = psutil.Popen(words, stdout=output, stdin=subprocess.DEVNULL)
        while not _ends(process):
            with suppress(psutil.NoSuchProcess):  # A worker may end while we look at it.
                members = [process, *process.children(recursive=True)]
                peak = max(peak, sum(member.memory_info().rss for member in members))
                if time.perf_counter() - start > cap:
                    for member in members:
                        member.kill()
                    process.wait()
                    return Run(cap, peak / 2**20, capped=True)
        seconds = time.perf_counter() - start
        output.seek(0)
        text = output.read()
    if process.returncode == _INCOMPLETE:
        return Run(cap, peak / 2**20, text, capped=True)
    if process.returncode:
        raise SystemExit(f"{words} failed: {text[:500]}")
    return Run(seconds, peak / 2**20, text)


def _ends(process: psutil.Popen) -> bool:
    try:
        process.wait(0.05)
    except psutil.TimeoutExpired:
        return False
    return True


def table(*rows: Sequence[object]) -> str:
    lines = ["| " + " | ".join(map(str, row)) + " |" for row in [rows[0], ["---"] * len(rows[0]), *rows[1:]]]
    return "\n".join(lines) + "\n"
