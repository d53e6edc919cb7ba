"""Where a task runs: a process of our own that can be killed, or a slot on the user's executor."""

from __future__ import annotations

import json
import os
import pickle
import subprocess
import sys
import threading
import warnings
from collections.abc import Callable
from concurrent.futures import BrokenExecutor, Executor, Future
from contextlib import suppress
from typing import IO, Any, Protocol

import psutil

from .serving import execute, serve

_START = (
    "import json, sys; sys.path[:] = json.loads(sys.argv[1]); "
    f"from {serve.__module__} import serve_standard_streams; serve_standard_streams(int(sys.argv[2]))"
)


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

    def submit(self, function: Callable[..., Any], arguments: list[str]) -> Future[str]:
        self._worker = self._worker or (_forked() if can_fork() else _spawned())
        return self._worker.submit(function, arguments)

    def memory(self) -> int:
        try:
            return 0 if self._worker is None else self._worker.memory()
        except psutil.NoSuchProcess:  # Its pipe has closed, and that fails the task.
            return 0

    def stop(self) -> None:
        if self._worker is not None:
            self._worker.kill()
        self._worker = None


class _Worker:
    def __init__(self, process: psutil.Process, requests: IO[bytes], replies: IO[bytes]) -> None:
        self._process, self._requests, self._replies = process, requests, replies
        self._reader: threading.Thread | None = None

    def submit(self, function: Callable[..., Any], arguments: list[str]) -> Future[str]:
        future: Future[str] = Future()
        request = pickle.dumps((function, arguments))
        self._reader = threading.Thread(target=self._exchange, args=(request, future), daemon=True)
        self._reader.start()
        return future

    def _exchange(self, request: bytes, future: Future[str]) -> None:
        try:
            self._requests.write(request)
            self._requests.flush()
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
        if self._reader is not None:
            self._reader.join()
        for stream in (self._requests, self._replies):
            with suppress(OSError):  # A request that was cut off cannot be flushed.
                stream.close()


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
