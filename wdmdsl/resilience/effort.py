"""The limits on trying a plan."""

import math
import os
import time
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass


class ExhaustedError(Exception):
    """The effort is used up."""


@dataclass
class Effort:
    """An amount of work, so that results repeat, and a deadline in case the machine is slow."""

    remaining: float = math.inf
    deadline: float = math.inf
    repeatable: bool = True

    @property
    def stopped(self) -> bool:
        return self.remaining <= 0 or time.monotonic() > self.deadline

    def spend(self, work: float) -> None:
        self.remaining -= work

    def claim(self, work: float) -> None:
        """Spend before the work is done, which it is not if too little is left."""
        self.spend(work)
        if self.stopped:
            raise ExhaustedError

    def run(self, tasks: Sequence[Callable[[], None]], *, together: bool) -> None:
        """In threads of their own, since Ctrl-C cannot pass through a solver."""
        with ThreadPoolExecutor((os.cpu_count() or 1) if together else 1) as pool:
            try:
                for future in [pool.submit(task) for task in tasks]:
                    future.result()
            except BaseException:
                self.deadline = -math.inf
                raise
