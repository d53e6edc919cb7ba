"""The figures and the report that go with a saved result. They are tasks, so that they keep a time limit."""

from __future__ import annotations

import time
import warnings
from base64 import b64decode, b64encode
from collections.abc import Iterator, Mapping
from functools import lru_cache
from pathlib import Path
from typing import Any

from ...errors import TaskFault
from ...records.document import from_json
from ...records.record import Record
from ...running.resources import Resources
from ...running.runner import BEYOND, INTERRUPTED, TIME_LIMIT, Task
from .checks import Check, checks_of

_FORMATS = {"regions": ("png", "pdf", "svg"), "containment": ("png",)}
# Seconds that the figures and the report get, even if the search has used up the limit.
_LEAST_TIME = 12.0


class UnfinishedFile(UserWarning):
    """A figure or a report was left out for want of time or memory."""


@lru_cache(maxsize=1)
def _record(saved: str) -> Record:
    result = from_json(saved)
    assert isinstance(result, Record)
    return result


def drawn(saved: str, name: str) -> dict[str, str]:
    from ..plots.figures import figure_files

    files = figure_files(_record(saved), name, _FORMATS[name])
    return {f"{name}.{suffix}": b64encode(content).decode() for suffix, content in files.items()}


def checked(saved: str) -> list[Check]:
    return checks_of(_record(saved))


def written(saved: str, images: dict[str, str], checks: list[Check], html: bool) -> dict[str, str]:
    from .pages import report_html, report_notebook

    result = _record(saved)
    files = {"report.ipynb": report_notebook(result, images, checks)}
    return files | ({"report.html": report_html(result, images, checks)} if html else {})


def attachments(
    result: Record, saved: str, folder: Path, html: bool, seconds: float, jobs: int | None
) -> Iterator[tuple[str, str | bytes]]:
    """Each file's name and content. An earlier run's file must not pass for one that is left out."""
    names = ["regions"] * (result.search.command != "solve" and bool(result.equation.parameters))
    names += ["containment"] * (len(result.branches) > 1)
    tasks: list[Task[Any]] = [Task(f"the {name} figure", drawn, (saved, name)) for name in names]
    files: dict[str, str | bytes] = {}
    resources = Resources(max(seconds, _LEAST_TIME), None, min(jobs or 2, 2), None, False, time.monotonic())
    with resources.runner(None) as runner:
        # A second worker checks the result while the first draws.
        checks, *figures = runner.run([Task("the report", checked, (saved,)), *tasks])
        pictures = {file: content for figure in figures for file, content in (figure or {}).items()}
        files |= {file: b64decode(content) for file, content in pictures.items()}
        images = {name: pictures[f"{name}.png"] for name in names if f"{name}.png" in pictures}
        if checks is not None:
            files |= runner.one("the report", written, saved, images, checks, html) or {}
    expected = [f"{name}.{suffix}" for name in names for suffix in _FORMATS[name]]
    for file in {*expected, "report.ipynb", "report.html"} - {*files} if runner.unfinished else ():
        (folder / file).unlink(missing_ok=True)
    yield from files.items()
    _tell(runner.unfinished)


def _tell(unfinished: Mapping[str, str]) -> None:
    for label, cause in unfinished.items():
        if cause == INTERRUPTED:
            raise KeyboardInterrupt
        if cause not in (TIME_LIMIT, "memory limit", BEYOND):
            raise TaskFault(f"{label}: {cause}")
        remedy = "; `paramscan show DIR --out DIR` tries again with more time" * (cause == TIME_LIMIT)
        warnings.warn(f"{label} was left out ({cause}){remedy}", UnfinishedFile, stacklevel=2)
