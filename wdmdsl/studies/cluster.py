"""Jobs on a Dask cluster."""

import logging
import multiprocessing
from concurrent import futures
from functools import partial
from typing import Any

from wdmdsl.ir import refusal
from wdmdsl.studies.jobs import Announce, Job

#: How long a scheduler may take to answer.
CONNECT_SECONDS = 10


class Cluster:
    """A pool. Dask places the jobs, and runs those of a lost worker elsewhere."""

    def __init__(self, address: str, announce: Announce) -> None:
        try:
            from distributed import Client
        except ImportError:
            raise refusal(
                "cluster", "--scheduler needs Dask", "install the `cluster` extra"
            ) from None
        try:
            self._client = Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
        except (OSError, ValueError) as error:
            message = f"cannot reach a Dask scheduler at `{address}`: {error}"
            raise refusal(
                "cluster", message, "give the address that `dask scheduler` prints"
            ) from None
        # Dask logs a traceback for each transfer that an early end cuts off.
        self._log = logging.getLogger("distributed")
        self._level = self._log.level
        self._log.setLevel(logging.CRITICAL)
        self._topic = f"wdm-{self._client.id}"
        self._client.subscribe_topic(self._topic, lambda event: announce(event[1]))
        if not self._client.nthreads():
            announce(f"Waiting for a worker: start one with `dask worker {address}`.")

    def capacity(self) -> int:
        """Twice the threads, so that none waits while its result travels."""
        try:
            return 2 * max(1, sum(self._client.nthreads().values()))
        except Exception:
            message = "the connection to the cluster was lost"
            raise refusal("cluster", message, "run the command again") from None

    def submit(self, job: Job) -> futures.Future[str]:
        local: futures.Future[str] = futures.Future()

        def settle(remote: Any) -> None:
            try:
                local.set_result(remote.result())
            except BaseException as error:  # Whatever it is, someone waits for `local`.
                local.set_exception(error)

        self._client.submit(_on_worker, job, self._topic, pure=False).add_done_callback(settle)
        return local

    def close(self) -> None:
        self._client.close()
        self._log.setLevel(self._level)


def _on_worker(job: Job, topic: str) -> str:
    from distributed import get_worker

    # Dask marks its workers as daemons, which may not start the process that SCIP runs in.
    multiprocessing.current_process().daemon = False
    return job(partial(get_worker().log_event, topic))
