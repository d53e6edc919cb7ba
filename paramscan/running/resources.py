"""The time, memory and workers that an analysis may use."""

from __future__ import annotations

import math
import os
import time
from concurrent.futures import Executor
from dataclasses import replace
from pathlib import Path

import psutil

from ..errors import InputError
from ..values import frozen
from .progress import is_watched
from .runner import Runner
from .store import Store
from .workers import as_executor


@frozen
class Resources:
    """`started` is the time from which the limit counts."""

    time_limit: float
    memory_limit: float | None
    jobs: int | None
    executor: Executor | None
    progress: bool | None
    started: float

    def __post_init__(self) -> None:
        for name, value in (
            ("time limit", self.time_limit),
            ("memory limit", self.memory_limit),
            ("number of jobs", self.jobs),
        ):
            if value is not None and (not isinstance(value, int | float) or math.isnan(value) or value <= 0):
                raise InputError(f"the {name} must be a positive number, not {value!r}")
        if self.executor is not None and not hasattr(self.executor, "submit"):
            raise InputError("executor must be a concurrent.futures executor or a Dask client")

    @property
    def time_left(self) -> float:
        return self.started + (self.time_limit or math.inf) - time.monotonic()

    def another_runner(self) -> Runner:
        """With the whole time limit before it."""
        return replace(self, started=time.monotonic()).runner(None)

    def runner(self, work: Path | None) -> Runner:
        memory = self.memory_limit * 2**20 if self.memory_limit else psutil.virtual_memory().total / 2
        cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
        return Runner(
            self.started + (self.time_limit or math.inf),
            int(min(memory, 2**62)),
            max(int(min(self.jobs or min(cores, 4), 1024)), 1),
            as_executor(self.executor),
            None if work is None else Store(work),
            is_watched() if self.progress is None else self.progress,
        )
