"""The limits of a run, in time and in work."""

import math
import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Literal

from wdmdsl.ir import Solve

Cause = Literal["proof", "time", "work", "interrupt", "strategy"]


class Clock:
    """`reserve` is the time that is kept back for writing the best plan out."""

    def __init__(self, settings: Solve) -> None:
        self.time_limit, self.work_limit = settings.seconds, settings.work_limit or math.inf
        self.work = self.reserve = 0.0
        self.cause: Cause | None = None
        self._start = time.monotonic()
        self._paused_at: float | None = None

    @property
    def seconds(self) -> float:
        return (self._paused_at or time.monotonic()) - self._start

    @property
    def seconds_left(self) -> float:
        return self.time_limit - min(self.reserve, self.time_limit * 0.8) - self.seconds

    @property
    def stopped(self) -> bool:
        if self.work >= self.work_limit:
            self.stop("work")
        elif self.seconds_left <= 0:
            self.stop("time")
        return self.cause is not None

    def stop(self, cause: Cause) -> None:
        self.cause = self.cause or cause

    @contextmanager
    def paused(self) -> Iterator[None]:
        """Time in this block is not the user's to pay for."""
        self._paused_at = paused_at = time.monotonic()
        try:
            yield
        finally:
            self._start += time.monotonic() - paused_at
            self._paused_at = None
