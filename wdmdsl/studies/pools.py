"""Where jobs run: in processes of this machine, or on a Dask cluster."""

import multiprocessing
import os
import signal
import threading
from collections.abc import Callable, Iterable, Iterator
from concurrent import futures
from contextlib import contextmanager, suppress
from multiprocessing.connection import Connection
from typing import Any, Protocol, TypeVar

from wdmdsl.strategies.run import available_cores
from wdmdsl.studies.cluster import Cluster

Tag = TypeVar("Tag")
Job = Callable[[], str]

#: How often to look whether a cluster is still there, and has gained workers.
_LOOK_SECONDS = 2


class Pool(Protocol):
    def capacity(self) -> int:
        """How many jobs may be under way. It raises an error if the pool is lost."""

    def submit(self, job: Job) -> futures.Future[str]: ...

    def close(self) -> None:
        """Stop at once, abandoning what is under way."""


@contextmanager
def opened(
    cores: int | None, cores_a_job: int, scheduler: str | None, announce: Callable[[str], None]
) -> Iterator[Pool]:
    if scheduler is None:
        pool: Pool = _Local(max(1, (cores or available_cores()) // cores_a_job))
    else:
        pool = Cluster(scheduler, announce)
    try:
        yield pool
    finally:
        pool.close()


def completed(pool: Pool, jobs: Iterable[tuple[Tag, Job]]) -> Iterator[tuple[Tag, str | Exception]]:
    """Each job's result or failure, as it comes. Jobs are drawn only as there is room for them."""
    running: dict[futures.Future[str], tuple[Tag, Job, bool]] = {}

    def collect() -> Iterator[tuple[Tag, str | Exception]]:
        for future in futures.wait(running, _LOOK_SECONDS, futures.FIRST_COMPLETED).done:
            tag, job, retried = running.pop(future)
            error = future.exception()
            if isinstance(error, futures.BrokenExecutor) and not retried:
                running[pool.submit(job)] = (tag, job, True)
            elif error is None:
                yield tag, future.result()
            else:
                pool.capacity()  # A job that was lost with the whole pool is not at fault.
                yield tag, error if isinstance(error, Exception) else RuntimeError(repr(error))

    for tag, job in jobs:
        while len(running) >= pool.capacity():
            yield from collect()
        running[pool.submit(job)] = (tag, job, False)
    while running and pool.capacity():
        yield from collect()


class _Local:
    """An executor for each process, so that one that crashes takes no other job with it."""

    def __init__(self, size: int) -> None:
        self._size = size
        self._context = multiprocessing.get_context("spawn")
        self._lifeline, self._held = self._context.Pipe(duplex=False)
        self._lanes: dict[futures.Executor, futures.Future[str]] = {}

    def capacity(self) -> int:
        return self._size

    def submit(self, job: Job) -> futures.Future[str]:
        for lane in [lane for lane, last in self._lanes.items() if last.done()]:
            try:
                self._lanes[lane] = lane.submit(job)
                return self._lanes[lane]
            except futures.BrokenExecutor:
                del self._lanes[lane]
                lane.shutdown()
        lane = futures.ProcessPoolExecutor(1, self._context, _hold, (self._lifeline,))
        with _interrupts_blocked():
            self._lanes[lane] = lane.submit(job)
        return self._lanes[lane]

    def close(self) -> None:
        self._held.close()
        for lane in self._lanes:
            lane.shutdown(cancel_futures=True)
        self._lifeline.close()


def _hold(lifeline: "Connection[Any, Any]") -> None:
    """End this worker when the parent lets go of the pipe, which it does even if it is killed."""

    def wait() -> None:
        with suppress(EOFError, OSError):
            lifeline.recv()
        for child in multiprocessing.active_children():
            child.kill()
        os._exit(0)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=wait, daemon=True).start()


@contextmanager
def _interrupts_blocked() -> Iterator[None]:
    """A process that starts in this block never sees the terminal's Ctrl-C."""
    mask = getattr(signal, "pthread_sigmask", None)
    before = mask and mask(signal.SIG_BLOCK, {signal.SIGINT})
    try:
        yield
    finally:
        if mask:
            mask(signal.SIG_SETMASK, before)
