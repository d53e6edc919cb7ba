"""A progress bar for a terminal or a notebook, once the work has proved slow."""

import sys
import time
from typing import Any

_DELAY = 0.5


def is_watched() -> bool:
    return sys.stderr.isatty() or "ipykernel" in sys.modules


class Progress:
    def __init__(self, enabled: bool) -> None:
        self._enabled, self._start = enabled, time.monotonic()
        self._bar: Any = None
        self.total = self.done = 0

    def show(self, label: str) -> None:
        if not self._enabled or time.monotonic() - self._start < _DELAY:
            return
        if self._bar is None:
            from tqdm import tqdm

            tqdm.monitor_interval = 0
            self._bar = tqdm(
                leave=False,
                miniters=0,
                bar_format="{bar:20} {n}/{total} tasks, {elapsed} {desc}",
                total=self.total,
            )
        self._bar.total = self.total
        self._bar.set_description_str(label[:50], refresh=False)
        self._bar.update(self.done - self._bar.n)

    def close(self) -> None:
        if self._bar is not None:
            self._bar.close()
