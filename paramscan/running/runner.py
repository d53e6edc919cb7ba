"""Run batches of tasks. A result depends on its task alone, never on which worker ran it, or when."""

from __future__ import annotations

import time
from collections import deque
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, CancelledError, Executor, Future, wait
from dataclasses import dataclass, replace
from hashlib import sha256
from typing import Any, Generic, TypeVar

from ..budgets import WHOLE_TASK, Shortfall
from ..errors import GaveUp, InputError, TaskFault
from ..values import frozen
from ..version import __version__
from .codec import decode, encode
from .progress import Progress
from .store import Store
from .workers import ExecutorLane, Lane, LocalLane

T = TypeVar("T")
INTERRUPTED, TIME_LIMIT, BEYOND = "interrupted", "time limit", "beyond the method"
_DIED = "its worker died"
_POLL = 0.05
_EXECUTOR_SLOTS = 256
# A second process is started only once the first has had this long to finish alone.
_ALONE = 0.3


@frozen
class Task(Generic[T]):
    label: str
    function: Callable[..., T]
    arguments: tuple[Any, ...]


@dataclass
class _Job:
    key: str
    task: Task[Any]
    arguments: list[str]
    until: float = 0.0
    deferred: bool = False
    wanted: bool = True


class Runner:
    """`unfinished` maps the label of each task that gave no result to the cause. `notes` are for the
    reader.
    """

    def __init__(
        self,
        deadline: float,
        memory: int,
        jobs: int,
        executor: Executor | None,
        store: Store | None,
        progress: bool,
    ) -> None:
        self.unfinished: dict[str, str] = {}
        self.notes: list[str] = []
        self._deadline, self._memory, self._store = deadline, memory, store
        self._ramp_up = time.monotonic() + _ALONE * (executor is None)
        self._lanes: list[Lane] = (
            [ExecutorLane(executor) for _ in range(_EXECUTOR_SLOTS)]
            if executor
            else [LocalLane() for _ in range(jobs)]
        )
        self._progress = Progress(progress)
        self._results: dict[str, Any] = {}
        self._running: dict[Future[str], tuple[Lane, _Job]] = {}
        self._guesses: deque[_Job] = deque()
        self._failed: set[str] = set()

    def __enter__(self) -> Runner:
        return self

    def __exit__(self, _: object, error: BaseException | None, __: object) -> bool:
        """Ctrl-C or a failed computation ends the block, and is reported like other unfinished work."""
        for lane in self._lanes:
            lane.stop()
        self._progress.close()
        if isinstance(error, KeyboardInterrupt | ArithmeticError | GaveUp):
            self.unfinished["all later work"] = _cause(error)
            return True
        return False

    @property
    def ran_out_of_time(self) -> bool:
        return TIME_LIMIT in self.unfinished.values()

    def one(self, label: str, function: Callable[..., T], *arguments: Any) -> T | None:
        return self.run([Task(label, function, arguments)])[0]

    def run(self, tasks: Sequence[Task[T]]) -> list[T | None]:
        """The results in order, with None for each task that did not finish."""
        return [result for result, _ in self.reports(tasks)]

    def reports(self, tasks: Sequence[Task[T]]) -> list[tuple[T | None, list[Shortfall]]]:
        """Each result, with what its task left undone."""
        jobs = [self._job(task) for task in tasks]
        queue = deque(job for job in {job.key: job for job in jobs}.values() if not self._is_settled(job))
        self._progress.total += len(queue)
        try:
            self._drain(queue)
        except KeyboardInterrupt:
            for job in jobs:
                if job.key not in self._results:
                    self.unfinished.setdefault(job.task.label, INTERRUPTED)
            raise
        return [self._results.get(job.key, (None, [WHOLE_TASK])) for job in jobs]

    def _job(self, task: Task[Any]) -> _Job:
        arguments = [*map(encode, task.arguments)]
        name = f"{__version__} {task.function.__module__}.{task.function.__name__}"
        return _Job(sha256("\n".join([name, *arguments]).encode()).hexdigest()[:32], task, arguments)

    def _is_settled(self, job: _Job) -> bool:
        if job.key not in self._results and self._store and (text := self._store.get(job.key)) is not None:
            self._results[job.key] = decode(text)
        return job.key in self._results or job.key in self._failed

    def foresee(self, tasks: Iterable[Task[Any]]) -> None:
        """Name the tasks that will probably come next, for idle workers. Earlier guesses are dropped."""
        if len(self._lanes) > 1 and isinstance(self._lanes[0], LocalLane):
            jobs = {job.key: replace(job, wanted=False) for job in map(self._job, tasks)}
            for future, (lane, job) in list(self._running.items()):
                if jobs.pop(job.key, None) is None:
                    lane.stop()
                    del self._running[future]
            self._guesses = deque(job for job in jobs.values() if not self._is_settled(job))

    def _drain(self, queue: deque[_Job]) -> None:
        # Some time is held back, so that what this batch did find can still be turned into branches.
        left = self._deadline - time.monotonic()
        until = self._deadline - min(left / 5, 15.0) if left > 0.05 else 0.0
        for _, job in self._running.values():
            if (same := next((other for other in queue if other.key == job.key), None)) is not None:
                queue.remove(same)
                job.wanted, job.until = True, until
        while queue or any(job.wanted for _, job in self._running.values()):
            now = time.monotonic()
            if now < until:
                self._fill_lanes(queue, now, until)
            while queue and now >= until:
                self._fail(queue.popleft(), TIME_LIMIT)
            for future in wait(self._running, _POLL, FIRST_COMPLETED).done:
                self._collect(future, *self._running.pop(future))
            self._enforce_limits(queue, until)

    def _fill_lanes(self, queue: deque[_Job], now: float, until: float) -> None:
        busy = {id(lane) for lane, _ in self._running.values()}
        idle = [lane for lane in self._lanes[: None if now >= self._ramp_up else 1] if id(lane) not in busy]
        for lane in idle:
            if queue:
                job = queue.popleft()
                # One hard task must not starve those that wait behind it.
                job.until = now + 0.6 * (until - now) if queue and not job.deferred else until
                self._start(lane, job)
                if len(self._lanes) == 1 and isinstance(lane, LocalLane):
                    lane.send_ahead((later.task.function, later.arguments) for later in queue)
            elif (
                self._guesses and sum(not j.wanted for _, j in self._running.values()) < len(self._lanes) - 1
            ):
                guess = self._guesses.popleft()
                if not self._is_settled(guess) and all(guess.key != j.key for _, j in self._running.values()):
                    self._start(lane, guess)

    def _start(self, lane: Lane, job: _Job) -> None:
        try:
            self._running[lane.submit(job.task.function, job.arguments)] = lane, job
        except BrokenExecutor:
            lane.stop()
            self._fail(job, _DIED)

    def _enforce_limits(self, queue: deque[_Job], until: float) -> None:
        sizes = {future: (not job.wanted, lane.memory()) for future, (lane, job) in self._running.items()}
        crowded = sum(size for _, size in sizes.values()) > self._memory
        victim = max(sizes, key=sizes.__getitem__) if crowded else None
        now = time.monotonic()
        for future, (lane, job) in list(self._running.items()):
            if job.wanted:
                self._progress.show(job.task.label)
            if future is victim or now >= until:
                self._fail(job, "memory limit" if future is victim else TIME_LIMIT)
            elif job.wanted and now >= job.until and queue and isinstance(lane, LocalLane):
                job.deferred = True
                queue.append(job)
            else:
                continue
            lane.stop()
            del self._running[future]

    def _collect(self, future: Future[str], lane: Lane, job: _Job) -> None:
        error = CancelledError() if future.cancelled() else future.exception()
        if error is None:
            self._results[job.key] = decode(future.result())
            self._progress.done += job.wanted
            if self._store:
                self._store.put(job.key, future.result())
        elif isinstance(error, InputError):
            raise error
        else:
            if (cause := _cause(error)) == _DIED:
                lane.stop()
            self._fail(job, cause)

    def _fail(self, job: _Job, cause: str) -> None:
        """A guess that fails is forgotten: it runs again if it is ever asked for."""
        if job.wanted:
            self._failed.add(job.key)
            self._progress.done += 1
            self.unfinished.setdefault(job.task.label, cause)


def _cause(error: BaseException) -> str:
    if isinstance(error, BrokenExecutor | CancelledError) or type(error).__name__ == "KilledWorker":
        return _DIED
    known = {KeyboardInterrupt: INTERRUPTED, MemoryError: "memory limit", GaveUp: BEYOND}
    fault = error if isinstance(error, TaskFault) else f"{type(error).__name__} {error}"
    return known.get(type(error), f"a fault in paramscan ({fault})")
