"""Where a task runs: a process of our own that can be killed, or a slot on the user's executor."""

from __future__ import annotations

import ctypes
import gc
import multiprocessing
import os
import signal
import sys
import threading
import time
import warnings
from collections.abc import Callable
from concurrent.futures import Executor, Future
from contextlib import suppress
from functools import lru_cache
from typing import Any, Protocol

import psutil
from loky import ProcessPoolExecutor

from .codec import decode, encode

_PR_SET_PDEATHSIG = 1


def execute(function: Callable[..., Any], arguments: list[str]) -> str:
    return encode(function(*map(_decoded, arguments)))


@lru_cache(maxsize=64)
def _decoded(text: str) -> Any:
    """Tasks on one equation share the decoded object, and so whatever it has worked out."""
    return decode(text)


class Lane(Protocol):
    def submit(self, function: Callable[..., Any], arguments: list[str]) -> Future[str]: ...

    def memory(self) -> int: ...

    def stop(self) -> None: ...


class LocalLane:
    """A pool of one process, so that killing it costs no other task. It starts when first needed."""

    def __init__(self) -> None:
        self._pool: ProcessPoolExecutor | None = None
        self._process: psutil.Process | None = None

    def submit(self, function: Callable[..., Any], arguments: list[str]) -> Future[str]:
        if self._pool is None:
            # A fork starts at once, with SymPy loaded. Elsewhere loky's own start needs no main guard.
            context = multiprocessing.get_context("fork") if sys.platform == "linux" else None
            self._pool = ProcessPoolExecutor(1, context=context, initializer=_attach, initargs=(os.getpid(),))
            with warnings.catch_warnings():
                warnings.filterwarnings("ignore", ".*fork.*", DeprecationWarning)
                self._process = psutil.Process(self._pool.submit(os.getpid).result())
        future: Future[str] = self._pool.submit(execute, function, arguments)
        return future

    def memory(self) -> int:
        try:
            return 0 if self._process is None else int(self._process.memory_info().rss)
        except psutil.NoSuchProcess:
            return 0

    def stop(self) -> None:
        if self._process is not None:
            with suppress(psutil.NoSuchProcess):
                self._process.kill()
        if self._pool is not None:
            self._pool.shutdown(kill_workers=True)
        self._pool = self._process = None


def _attach(parent: int) -> None:
    """Leave Ctrl-C to the parent, and die with it."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    # Collecting would only walk, and so copy, everything that the fork shares with its parent.
    gc.freeze()
    gc.set_threshold(20_000)
    if sys.platform == "linux":
        # Only the kernel can end a process that is inside a FLINT call.
        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)
    threading.Thread(target=_watch, args=(parent,), daemon=True).start()


def _watch(parent: int) -> None:
    while psutil.pid_exists(parent):
        time.sleep(1)
    os._exit(1)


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
