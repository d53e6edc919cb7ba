"""The worker's side: read a task, do it, and write its result."""

from __future__ import annotations

import ctypes
import gc
import os
import pickle
import signal
import sys
import threading
import time
from collections.abc import Callable
from typing import IO, Any

import psutil

from .. import budgets
from ..errors import GaveUp, InputError, TaskFault
from .codec import decode, encode

_PR_SET_PDEATHSIG = 1


def execute(function: Callable[..., Any], arguments: list[str]) -> str:
    """The result, with the shortfalls that the task recorded."""
    with budgets.recording() as shortfalls:
        result = function(*map(decode, arguments))
    return encode((result, shortfalls))


def serve(requests: IO[bytes], replies: IO[bytes], parent: int) -> None:
    """Answer each request with the task's result or its exception, until the parent hangs up."""
    _attach(parent)
    while True:
        try:
            function, arguments = pickle.load(requests)
        except EOFError:
            return
        reply: str | Exception
        try:
            reply = execute(function, arguments)
        except (GaveUp, InputError, MemoryError) as error:
            reply = error
        except Exception as error:  # The parent lists the task as unfinished, with this as the cause.
            reply = TaskFault(f"{type(error).__name__} {error}")
        pickle.dump(reply, replies)
        replies.flush()


def serve_standard_streams(parent: int) -> None:
    replies, sys.stdout = sys.stdout.buffer, sys.stderr
    serve(sys.stdin.buffer, replies, parent)


def _attach(parent: int) -> None:
    """Leave Ctrl-C to the parent, and die with it."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    # Collecting would only walk, and so copy, everything that the fork shares with its parent.
    gc.freeze()
    gc.set_threshold(150_000)
    if sys.platform == "linux":
        # Only the kernel can end a process that is inside a FLINT call.
        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)
    threading.Thread(target=_watch, args=(parent,), daemon=True).start()


def _watch(parent: int) -> None:
    while psutil.pid_exists(parent):
        time.sleep(1)
    os._exit(1)
