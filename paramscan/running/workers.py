"""Where a task runs: a process of our own that can be killed, or a slot on the user's executor."""

from __future__ import annotations

import json
import os
import pickle
import subprocess
import sys
import threading
import warnings
from collections import deque
from collections.abc import Callable, Iterable
from concurrent.futures import BrokenExecutor, Executor, Future
from contextlib import suppress
from functools import partial
from queue import SimpleQueue
from typing import IO, Any, Protocol, TypeAlias

import psutil

from .serving import execute, serve

_START = (
    "import json, sys; sys.path[:] = json.loads(sys.argv[1]); "
    f"from {serve.__module__} import serve_standard_streams; serve_standard_streams(int(sys.argv[2]))"
)
_Chores: TypeAlias = SimpleQueue[Callable[[], None] | None]


class Lane(Protocol):
    def submit(self, function: Callable[..., Any], arguments: list[str]) -> Future[str]: ...

    def memory(self) -> int: ...

    def stop(self) -> None: ...


class LocalLane:
    """One process and two pipes. It starts when first needed, and is replaced only after `stop`.

    multiprocessing is not used: its own workers may have no children, and that is where studies run.
    """

    def __init__(self) -> None:
        self._worker: _Worker | None = None
        self._ahead: deque[tuple[list[str], Future[str]]] = deque()

    def submit(self, function: Callable[..., Any], arguments: list[str]) -> Future[str]:
        if self._ahead and self._ahead[0][0] is not arguments:
            self.stop()
        if self._ahead:
            return self._ahead.popleft()[1]
        self._worker = self._worker or (_forked() if can_fork() else _spawned())
        return self._worker.submit(function, arguments)

    def send_ahead(self, calls: Iterable[tuple[Callable[..., Any], list[str]]]) -> None:
        """Hand over what will be submitted next, in order, so that the worker never waits between tasks."""
        if self._worker is not None and not self._ahead:
            self._ahead += [(arguments, self._worker.submit(call, arguments)) for call, arguments in calls]

    def memory(self) -> int:
        try:
            return 0 if self._worker is None else self._worker.memory()
        except psutil.NoSuchProcess:  # Its pipe has closed, and that fails the task.
            return 0

    def stop(self) -> None:
        if self._worker is not None:
            self._worker.kill()
        self._worker = None
        self._ahead.clear()


class _Worker:
    def __init__(self, process: psutil.Process, requests: IO[bytes], replies: IO[bytes]) -> None:
        self._process, self._requests, self._replies = process, requests, replies
        # A pipe blocks once it is full, so each direction has a thread.
        self._writes: _Chores = SimpleQueue()
        self._reads: _Chores = SimpleQueue()
        self._threads = [
            threading.Thread(target=_do_all, args=(chores,), daemon=True)
            for chores in (self._writes, self._reads)
        ]
        for thread in self._threads:
            thread.start()

    def submit(self, function: Callable[..., Any], arguments: list[str]) -> Future[str]:
        future: Future[str] = Future()
        self._writes.put(partial(self._write, pickle.dumps((function, arguments))))
        self._reads.put(partial(self._read, future))
        return future

    def _write(self, request: bytes) -> None:
        with suppress(OSError):  # The worker is dead, which its reply will show.
            self._requests.write(request)
            self._requests.flush()

    def _read(self, future: Future[str]) -> None:
        try:
            reply = pickle.load(self._replies)
        except (EOFError, OSError, pickle.UnpicklingError):
            reply = BrokenExecutor()
        if isinstance(reply, BaseException):
            future.set_exception(reply)
        else:
            future.set_result(reply)

    def _processes(self) -> list[psutil.Process]:
        """On Windows, a virtual environment's python is a launcher, whose child does the work."""
        return [self._process, *(self._process.children() if sys.platform == "win32" else [])]

    def memory(self) -> int:
        return sum(int(process.memory_info().rss) for process in self._processes())

    def kill(self) -> None:
        with suppress(psutil.NoSuchProcess):
            for process in reversed(self._processes()):
                process.kill()
            self._process.wait()
        for chores, thread in zip((self._writes, self._reads), self._threads):
            chores.put(None)
            thread.join()
        for stream in (self._requests, self._replies):
            with suppress(OSError):  # A request that was cut off cannot be flushed.
                stream.close()


def _do_all(chores: _Chores) -> None:
    while chore := chores.get():
        chore()


def can_fork() -> bool:
    """A fork starts at once, with SymPy loaded. In a pool, another thread may hold a lock that it needs."""
    return sys.platform == "linux" and threading.current_thread() is threading.main_thread()


def _forked() -> _Worker:
    (request_exit, request_entry), (reply_exit, reply_entry) = os.pipe(), os.pipe()
    parent = os.getpid()
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", ".*fork.*", DeprecationWarning)
        child = os.fork()
    if child == 0:
        try:
            os.close(request_entry)
            os.close(reply_exit)
            serve(os.fdopen(request_exit, "rb"), os.fdopen(reply_entry, "wb"), parent)
        finally:
            os._exit(1)  # The parent's stack and exit handlers are not ours to run.
    os.close(request_exit)
    os.close(reply_entry)
    return _Worker(psutil.Process(child), os.fdopen(request_entry, "wb"), os.fdopen(reply_exit, "rb"))


def _spawned() -> _Worker:
    """A fresh interpreter. It does not import the user's script, which therefore needs no main guard."""
    words = [sys.executable, "-c", _START, json.dumps([*map(str, sys.path)]), str(os.getpid())]
    # In a group of its own, it does not see a Ctrl-C that comes while it is still starting.
    process = psutil.Popen(words, stdin=subprocess.PIPE, stdout=subprocess.PIPE, start_new_session=True)
    return _Worker(process, process.stdin, process.stdout)


class ExecutorLane:
    """One task at a time on an executor that is not ours. We can stop waiting, but not kill its workers."""

    def __init__(self, executor: Executor) -> None:
        self._executor = executor
        self._future: Future[str] | None = None

    def submit(self, function: Callable[..., Any], arguments: list[str]) -> Future[str]:
        self._future = self._executor.submit(execute, function, arguments)
        return self._future

    def memory(self) -> int:
        return 0

    def stop(self) -> None:
        if self._future is not None:
            self._future.cancel()


def as_executor(given: Any) -> Executor | None:
    """A Dask client has `submit` too, but futures of its own kind. It can hand out a true executor."""
    return given.get_executor(pure=False) if hasattr(given, "get_executor") else given
