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

from wdmdsl.ir import Diagnostic, InputError
from wdmdsl.strategies.run import available_cores

Tag = TypeVar("Tag")
Job = Callable[[], str]

#: How long a scheduler may take to answer.
CONNECT_SECONDS = 10
#: How often to look whether a cluster has gained workers.
_LOOK_SECONDS = 2


class Pool(Protocol):
    def capacity(self) -> int:
        """How many jobs may be under way."""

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
        pool = _Cluster(scheduler, announce)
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
            if future.cancelled():
                message, mend = "the connection to the cluster was lost", "run the command again"
                raise InputError(Diagnostic(code="cluster", message=message, help=mend))
            error = future.exception()
            if isinstance(error, futures.BrokenExecutor) and not retried:
                running[pool.submit(job)] = (tag, job, True)
            elif error is None or isinstance(error, Exception):
                yield tag, error or future.result()
            else:
                yield tag, RuntimeError(f"the job ended with {error!r}")

    for tag, job in jobs:
        while len(running) >= pool.capacity():
            yield from collect()
        running[pool.submit(job)] = (tag, job, False)
    while running:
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


class _Cluster:
    def __init__(self, address: str, announce: Callable[[str], None]) -> None:
        try:
            from distributed import Client
        except ImportError:
            message, mend = "--scheduler needs Dask", "install wdmdsl with its `cluster` extra"
            raise InputError(Diagnostic(code="cluster", message=message, help=mend)) from None
        try:
            self._client = Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
        except (OSError, ValueError) as error:
            message = f"cannot reach a Dask scheduler at `{address}`: {error}"
            mend = "give the address that `dask scheduler` prints"
            raise InputError(Diagnostic(code="cluster", message=message, help=mend)) from None
        self._executor = self._client.get_executor(pure=False)
        if not self._client.nthreads():
            announce(f"Waiting for a worker: start one with `dask worker {address}`.")

    def capacity(self) -> int:
        """Twice the threads, so that none waits while its result travels."""
        try:
            return 2 * max(1, sum(self._client.nthreads().values()))
        except Exception:  # The scheduler is gone, and the jobs under way will say so.
            return 1

    def submit(self, job: Job) -> futures.Future[str]:
        future: futures.Future[str] = self._executor.submit(_on_worker, job)
        return future

    def close(self) -> None:
        self._client.close()


def _on_worker(job: Job) -> str:
    # Dask marks its workers as daemons, which may not start the process that SCIP runs in.
    multiprocessing.current_process().daemon = False
    return job()
