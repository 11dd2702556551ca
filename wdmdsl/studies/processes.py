"""Jobs in processes of this machine."""

import multiprocessing
import os
import signal
import threading
from collections.abc import Iterator
from concurrent import futures
from contextlib import contextmanager, suppress
from multiprocessing.connection import Connection
from typing import Any

from wdmdsl.studies.jobs import Announce, Job

#: In a worker, the pipe to the parent. A pipe can be handed over only as the worker starts.
_OUTBOX: "list[Connection[Any, Any]]" = []


class Processes:
    """A pool. Each process has its own executor, so that a crash takes no other job with it."""

    def __init__(self, size: int, announce: Announce) -> None:
        self._size = size
        self._context = multiprocessing.get_context("spawn")
        self._lifeline, self._held = self._context.Pipe(duplex=False)
        self._workers: dict[futures.Executor, futures.Future[str]] = {}
        inbox, self._outbox = self._context.Pipe(duplex=False)
        self._listener = threading.Thread(target=_listen, args=(inbox, announce), daemon=True)
        self._listener.start()

    def capacity(self) -> int:
        return self._size

    def submit(self, job: Job) -> futures.Future[str]:
        for worker in [worker for worker, last in self._workers.items() if last.done()]:
            try:
                self._workers[worker] = worker.submit(job, _send)
                return self._workers[worker]
            except futures.BrokenExecutor:
                del self._workers[worker]
                worker.shutdown()
        pipes = self._lifeline, self._outbox
        worker = futures.ProcessPoolExecutor(1, self._context, _hold, pipes)
        with _interrupts_blocked():
            self._workers[worker] = worker.submit(job, _send)
        return self._workers[worker]

    def close(self) -> None:
        self._held.close()
        for worker in self._workers:
            worker.shutdown(cancel_futures=True)
        self._lifeline.close()
        self._outbox.close()
        self._listener.join()


def _listen(inbox: "Connection[Any, Any]", announce: Announce) -> None:
    """Until the pool and all of its workers have let go of the pipe."""
    with inbox, suppress(EOFError, OSError):
        while True:
            announce(inbox.recv())


def _send(message: str) -> None:
    """Messages are too short for the writes of two workers to mingle."""
    for outbox in _OUTBOX:
        outbox.send(message)


def _hold(lifeline: "Connection[Any, Any]", outbox: "Connection[Any, Any]") -> None:
    """End this worker when the parent lets go of the pipe, which it does even if it is killed."""

    def wait() -> None:
        with suppress(EOFError, OSError):
            lifeline.recv()
        for child in multiprocessing.active_children():
            child.kill()
        os._exit(0)

    _OUTBOX.append(outbox)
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
