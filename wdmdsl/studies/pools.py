"""Where jobs run: in processes of this machine, or on a Dask cluster."""

import functools
from collections.abc import Iterable, Iterator
from concurrent import futures
from contextlib import contextmanager
from typing import Protocol, TypeVar

from wdmdsl.strategies.runtime.run import available_cores
from wdmdsl.studies.cluster import Cluster
from wdmdsl.studies.jobs import Announce, Job
from wdmdsl.studies.processes import Processes

Tag = TypeVar("Tag")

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
    cores: int | None, cores_a_job: int, scheduler: str | None, announce: Announce
) -> Iterator[Pool]:
    """A message that several jobs send is announced once."""
    once = functools.cache(announce)
    if scheduler is None:
        pool: Pool = Processes(max(1, (cores or available_cores()) // cores_a_job), once)
    else:
        pool = Cluster(scheduler, once)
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
