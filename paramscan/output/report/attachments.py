"""The figures and the report that go with a saved result. They are tasks, so that they keep a time limit."""

from __future__ import annotations

import time
import warnings
from base64 import b64decode, b64encode
from collections.abc import Iterator, Sequence
from pathlib import Path

from ...errors import TaskFault
from ...records.document import from_json
from ...records.record import Record
from ...running.resources import Resources
from ...running.runner import BEYOND, INTERRUPTED, TIME_LIMIT, Task

_FORMATS = {"regions": ("png", "pdf", "svg"), "containment": ("png",)}
# Seconds that the figures get, and then the report, even if the search has used up the limit.
_LEAST_TIME = 6.0


class UnfinishedFile(UserWarning):
    """A figure or a report was left out for want of time or memory."""


def _record(saved: str) -> Record:
    result = from_json(saved)
    assert isinstance(result, Record)
    return result


def drawn(saved: str, name: str) -> dict[str, str]:
    from ..plots.figures import figure_files

    files = figure_files(_record(saved), name, _FORMATS[name])
    return {f"{name}.{suffix}": b64encode(content).decode() for suffix, content in files.items()}


def written(saved: str, images: dict[str, str], html: bool) -> dict[str, str]:
    from .pages import report_html, report_notebook

    result = _record(saved)
    files = {"report.ipynb": report_notebook(result, images)}
    return files | ({"report.html": report_html(result, images)} if html else {})


def attachments(
    result: Record, saved: str, folder: Path, html: bool, seconds: float
) -> Iterator[tuple[str, str | bytes]]:
    """Each file's name and content. An earlier run's file must not pass for one that is left out."""
    deadline = time.monotonic() + seconds
    names = ["regions"] * (result.search.command != "solve" and bool(result.equation.parameters))
    names += ["containment"] * (len(result.branches) > 1)
    images: dict[str, str] = {}
    for name, files in zip(
        names, _run([Task(f"the {n} figure", drawn, (saved, n)) for n in names], deadline)
    ):
        for suffix in _FORMATS[name] if files is None else ():
            (folder / f"{name}.{suffix}").unlink(missing_ok=True)
        yield from ((file, b64decode(content)) for file, content in (files or {}).items())
        images |= {name: files[f"{name}.png"]} if files else {}
    (files,) = _run([Task("the report", written, (saved, images, html))], deadline)
    for file in ("report.ipynb", "report.html") if files is None else ():
        (folder / file).unlink(missing_ok=True)
    yield from (files or {}).items()


def _run(tasks: Sequence[Task[dict[str, str]]], deadline: float) -> list[dict[str, str] | None]:
    now = time.monotonic()
    with Resources(max(deadline - now, _LEAST_TIME), None, 1, None, False, now).runner(None) as runner:
        results = runner.run(tasks)
    for label, cause in runner.unfinished.items():
        if cause == INTERRUPTED:
            raise KeyboardInterrupt
        if cause not in (TIME_LIMIT, "memory limit", BEYOND):
            raise TaskFault(f"{label}: {cause}")
        remedy = "; `paramscan show DIR --out DIR` tries again with more time" * (cause == TIME_LIMIT)
        warnings.warn(f"{label} was left out ({cause}){remedy}", UnfinishedFile, stacklevel=2)
    return results
