"""Solving the exact model."""

import contextlib
import math

from wdmdsl.lp import Solution
from wdmdsl.strategies.direct import offer_direct
from wdmdsl.strategies.exact.program import ExactModel, estimate_size
from wdmdsl.strategies.exact.stages import solve_stages
from wdmdsl.strategies.run import InvalidDesignError, Run
from wdmdsl.strategies.upgrade import offer_unchanged

#: With more nodes no model is small, and even its estimate takes long.
_MOST_NODES = 25
_ARGUMENT = "SCIP's branch and bound on the exact model"
_TOO_MANY_ROUTES = (
    "the network has too many routes for the exact model to tell them apart, and none of its "
    "solutions could be built; use the strategy `auto`"
)


def solve(run: Run) -> None:
    offer_unchanged(run)
    offer_direct(run)
    optimize(run)


def _wavelengths_to_beat(run: Run) -> float:
    """The most that a plan can have if it is to be as good as the best so far."""
    best = run.ledger.best
    return (
        best.values[0]
        if best and run.instance.scenario.objectives[0].sole_metric == "wavelengths"
        else math.inf
    )


def is_within(run: Run, variables: float) -> bool:
    """Whether the exact model has no more variables than that."""
    if run.instance.nodes > _MOST_NODES:
        return False
    return estimate_size(run.instance, _wavelengths_to_beat(run)).variables <= variables


def optimize(run: Run, share: float = 1.0) -> None:
    """Improve the run's plan and bounds with `share` of its budget."""
    if run.stopped:
        return
    exact = ExactModel(run.instance, most_waves=_wavelengths_to_beat(run))

    def use(solution: Solution) -> None:
        if not exact.faithful:
            run.ledger.excuse = run.ledger.excuse or _TOO_MANY_ROUTES
        # A point can be feasible within SCIP's tolerances and still fail the audit. The bound
        # stands all the same.
        with contextlib.suppress(InvalidDesignError):
            run.offer(exact.design(solution))

    solve_stages(run, exact.form, use, share, _ARGUMENT)
