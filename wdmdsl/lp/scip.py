"""Mixed-integer programs in SCIP, under a deadline that holds."""

import contextlib
import pickle
import subprocess
import threading
import time
from collections.abc import Callable

import numpy as np

from wdmdsl.ir import Floats
from wdmdsl.lp.budget import Budget
from wdmdsl.lp.grid import grid_under
from wdmdsl.lp.model import Matrix, Solution
from wdmdsl.lp.processes import start_module
from wdmdsl.lp.scip_model import Job, optimize

#: SCIP looks at its limits only between steps, and on larger models a step can take long.
#: They are solved in a process that can be killed, which takes half a second to start.
_LARGEST_IN_PROCESS = 30_000
_GRACE_S = 1.0

Listener = Callable[[Solution], None]


def solve(
    matrix: Matrix,
    budget: Budget,
    *,
    share: float = 1.0,
    seed: int = 0,
    start: Floats | None = None,
    cutoff: float = np.inf,
    for_bound: bool = False,
    listen: Listener = lambda news: None,
) -> Solution:
    """Minimise within `share` of what is left of the budget.

    Only points below `cutoff` count: "infeasible" then means that there is none, and the bound
    is the cutoff. `listen` hears of each better point or bound. `for_bound` spends no effort on
    finding points.
    """
    job, whole = Job(matrix, np.inf, np.inf, seed, start, cutoff, for_bound), budget.remaining
    priced = matrix.cost != 0
    counted = matrix.integer[priced].all() and (matrix.lower[priced] >= 0).all()
    if not (grid := grid_under(matrix.cost) if counted else None):
        return _run(job, budget, share * whole, listen)
    # SCIP prunes by whole steps only if the prices have one. So round prices come first, whose
    # bound holds for the real ones.
    level = grid.least_from(cutoff - matrix.offset) + matrix.offset if cutoff < np.inf else cutoff
    rounded = matrix._replace(cost=grid.under(matrix.cost))
    first = _run(
        job._replace(matrix=rounded, cutoff=level - grid.step / 2), budget, share * whole, listen
    )
    listen(first := first._replace(status="stopped"))
    left = share * whole - (whole - budget.remaining) if whole < np.inf else whole
    second = _run(job, budget, left, listen) if left > 0 else first
    if second.status != "stopped":
        return second
    point = first.point if second.point is None else second.point
    return Solution("stopped", point, max(first.bound, second.bound))


def _run(job: Job, budget: Budget, allowed: float, listen: Listener) -> Solution:
    if budget.stopped:
        return Solution("stopped")
    job = job._replace(**{"work" if budget.repeatable else "seconds": max(allowed, 1e-3)})  # type: ignore[arg-type]
    run = _in_worker if job.matrix.rows.nnz > _LARGEST_IN_PROCESS else _in_process
    solution, done = run(job, budget, listen)
    budget.spend(done)
    return solution


def _in_process(job: Job, budget: Budget, listen: Listener) -> tuple[Solution, float]:
    errors: list[BaseException] = []

    def tell(news: Solution) -> None:
        # An exception cannot pass through SCIP.
        try:
            listen(news)
        except BaseException as error:
            errors.append(error)

    result = optimize(job, tell, lambda: bool(errors) or budget.stopped)
    if errors:
        raise errors[0]
    return result


def _in_worker(job: Job, budget: Budget, listen: Listener) -> tuple[Solution, float]:
    deadline = time.monotonic() + job.seconds + _GRACE_S
    worker = start_module("wdmdsl.lp.scip_worker", streams=subprocess.PIPE)
    assert worker.stdin is not None
    assert worker.stdout is not None

    def enforce_deadline() -> None:
        while worker.poll() is None and not budget.stopped and time.monotonic() < deadline:
            time.sleep(0.05)
        worker.kill()

    threading.Thread(target=enforce_deadline, daemon=True).start()
    best = Solution("stopped")
    try:
        with worker.stdin:
            pickle.dump(job, worker.stdin)
        while True:
            news, done = pickle.load(worker.stdout)
            if done is not None:
                return news, done
            listen(news)
            point = best.point if news.point is None else news.point
            best = Solution("stopped", point, max(best.bound, news.bound))
    except (EOFError, pickle.UnpicklingError, BrokenPipeError):
        return best, 0.0
    finally:
        worker.kill()
        worker.wait()
        with contextlib.suppress(OSError):
            worker.stdout.close()
