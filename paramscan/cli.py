"""Flags to calls. Heavy imports wait until the text is known to be worth reading."""

from __future__ import annotations

import gc
import io
import os
import sys
import time
import warnings
from argparse import Namespace
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Executor
from contextlib import contextmanager
from functools import partial
from itertools import product
from pathlib import Path
from typing import TYPE_CHECKING, Any

from .errors import InputError
from .flags import build_parser
from .options import TIME_LIMIT

if TYPE_CHECKING:
    from .collection import Collection
    from .reading.batch_files import Row
    from .result import Result

FINISHED, FAULT, BAD_INPUT, CUT_SHORT = 0, 1, 2, 3


def run_command() -> None:
    """The entry point. Importing SymPy makes many objects and no garbage, so collection waits longer."""
    gc.set_threshold(1_000_000)
    os.environ.setdefault("SYMPY_CACHE_SIZE", "20000")
    status = main()
    gc.freeze()
    sys.exit(status)


def main(words: Sequence[str] | None = None) -> int:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    flags = build_parser().parse_args(words)
    try:
        failures: list[OSError] = []
        deadline = time.monotonic() + getattr(flags, "time_limit", TIME_LIMIT)
        status = _report(_run(flags, failures), flags, deadline)
        for failure in failures:
            print(f"paramscan: {failure}", file=sys.stderr)
        return FAULT if failures else status
    except InputError as error:
        print(f"paramscan: {error}", file=sys.stderr)
        return BAD_INPUT
    except KeyboardInterrupt:
        print("paramscan: interrupted", file=sys.stderr)
        return CUT_SHORT
    except OSError as error:
        print(f"paramscan: {error}", file=sys.stderr)
        return FAULT
    except Exception as error:  # A bug of ours. The Python API shows its traceback.
        print(
            f"paramscan: an internal fault stopped the run ({type(error).__name__}: {error})", file=sys.stderr
        )
        return FAULT


def _keep_row(
    save: Callable[[Result, Path], None], failures: list[OSError], result: Result, folder: Path
) -> None:
    """A file that cannot be written must not cost the rows that follow."""
    try:
        save(result, folder)
    except OSError as error:
        failures.append(error)


def _run(flags: Namespace, failures: list[OSError]) -> Result | Collection:
    if getattr(flags, "html", False) and flags.out is None:
        raise InputError("--html needs --out")
    if getattr(flags, "branch", None) and flags.format != "table":
        raise InputError(f"--branch chooses from the page; --format {flags.format} always holds every row")
    if flags.command == "show":
        from .api import load

        return load(flags.folder)
    if flags.command != "batch":
        _check_syntax(flags.equation)
    from .batch import Item, read_settings, run_items, sweep
    from .reading.batch_files import Row, read_rows

    choices = list(sweep(read_settings(flags.set)))
    rows, notes = (
        read_rows(Path(flags.file), flags.encoding)
        if flags.command == "batch"
        else ([Row(flags.equation)], [])
    )
    for note in notes:
        print(f"note: {note}", file=sys.stderr)
    with _cluster(flags.scheduler) as executor:
        analyse = partial(_analyse, flags, executor)
        if flags.command != "batch" and len(choices) == 1:
            return analyse(rows[0], choices[0][1], flags.out)
        from .output.storage import claim_collection, save_tables

        items = []
        for (number, row), (setting, values) in product(enumerate(rows, 1), choices):
            names = [row.name or f"row {number}"] * (flags.command == "batch") + [setting] * bool(setting)
            items.append(Item(", ".join(names), repr((row.equation, values)), partial(analyse, row, values)))
        folder = flags.out and claim_collection(flags.out, flags.command == "batch" or flags.equation)
        collection = run_items(items, folder, partial(_keep_row, save_tables, failures))
    first, *others = collection.results.values()
    if flags.command != "batch" and isinstance(first, str) and all(other == first for other in others):
        raise InputError(first)
    return collection


def _check_syntax(equation: str) -> None:
    from .reading.notation import normalise
    from .reading.pasted import unpack
    from .reading.syntax import parse, tokenise

    parts = unpack(equation).parts
    if len(parts) == 1:
        text = normalise(parts[0])
        parse(text, tokenise(text))


def _analyse(
    flags: Namespace, executor: Executor | None, row: Row, values: dict[str, str], out: Path | None
) -> Result:
    from . import api
    from .batch import row_degree

    if row.fault:
        raise InputError(row.fault)
    names = ("assume", "positive", "pairs", "independent", "dependent", "time_limit", "memory_limit", "jobs")
    shared: dict[str, Any] = {name: getattr(flags, name) for name in names}
    shared |= {"nonzero": [*flags.nonzero, row.nonzero], "set": values, "executor": executor}
    shared["out"] = api.WorkOnly(out or "")
    if flags.command == "conserved":
        return api.conserved(row.equation, flags.quantity, **shared)
    shared |= {"special": flags.special, "painleve": flags.painleve, "verdicts": flags.verdicts}
    shared["momentum_degree"] = flags.momentum_degree
    if flags.command == "solve":
        return api.solve(row.equation, degree=flags.degree, strategy=flags.strategy, **shared)
    return api.scan(row.equation, degree=row_degree(row, flags.degree), complex=flags.complex, **shared)


@contextmanager
def _cluster(address: str | None) -> Iterator[Executor | None]:
    if address is None:
        yield None
        return
    try:
        from distributed import Client
    except ImportError:
        raise InputError("--scheduler needs the dask extra: in the checkout, pip install '.[dask]'") from None
    try:
        client: Any = Client(address, timeout=10, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"cannot reach the scheduler at {address}: {error}") from None
    with client:
        yield client.get_executor(pure=False)


def _text(outcome: Result | Collection, flags: Namespace) -> str:
    from .output.text.table import ON_THE_COMMAND_LINE, collection_table, page_text
    from .result import Result

    if flags.format != "table":
        if isinstance(sys.stdout, io.TextIOWrapper):
            sys.stdout.reconfigure(encoding="utf-8")  # Data is read by programs, whatever the locale.
        options = {} if flags.format == "json" else {"table": flags.table}
        return str(getattr(outcome, f"to_{flags.format}")(**options))
    ids = [name.strip().upper() for names in getattr(flags, "branch", ()) for name in names.split(",")]
    unfold, every_verdict = getattr(flags, "complex", False), flags.table == "verdicts"
    if isinstance(outcome, Result):
        return page_text(outcome, ids, flags.full, unfold, every_verdict, ON_THE_COMMAND_LINE)
    if ids:
        raise InputError("--branch needs one result, and this is a collection; --full prints each of them")
    return collection_table(outcome, flags.full)


def _report(outcome: Result | Collection, flags: Namespace, deadline: float) -> int:
    from .output.text.table import printable, remarks
    from .result import Result
    from .running.runner import INTERRUPTED

    refusal = None
    try:
        text = _text(outcome, flags)
    except InputError as error:  # A mistyped id must not cost the run: its page is printed and saved.
        if not getattr(flags, "branch", None):
            raise
        refusal, text = (
            error,
            "" if flags.command == "show" else _text(outcome, Namespace(**vars(flags) | {"branch": []})),
        )
    try:
        print(printable(text).rstrip("\n"), flush=True)
    except BrokenPipeError:  # The reader has seen enough; the files are still to be written.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    results = {"": outcome} if isinstance(outcome, Result) else outcome.results
    on_screen = flags.format == "table" and isinstance(outcome, Result) and sys.stdout.isatty()
    for name, result in results.items():
        for remark in [f"error: {result}"] if isinstance(result, str) else remarks(result, not on_screen):
            print(f"{name}: {remark}" if name else remark, file=sys.stderr)
    if flags.out is not None:
        _save(outcome, flags, deadline)
    if refusal is not None:
        raise refusal
    if any(isinstance(result, str) and result != INTERRUPTED for result in results.values()):
        return BAD_INPUT
    return FINISHED if outcome.complete else CUT_SHORT


def _save(outcome: Result | Collection, flags: Namespace, deadline: float) -> None:
    from .output.storage import save
    from .result import Result

    overwrite = flags.command != "show"
    with warnings.catch_warnings(record=True) as caught:
        if isinstance(outcome, Result):
            seconds, jobs = deadline - time.monotonic(), getattr(flags, "jobs", None)
            save(outcome, flags.out, flags.html, overwrite, seconds, jobs)
        else:
            outcome.save(flags.out, overwrite=overwrite)
    for warning in caught:
        print(f"warning: {warning.message}", file=sys.stderr)
    print(f"saved in {flags.out}", file=sys.stderr)
