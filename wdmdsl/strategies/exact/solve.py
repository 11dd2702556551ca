"""Solving the exact model."""

import math

from wdmdsl.checker import audit
from wdmdsl.lp import Solution
from wdmdsl.strategies.exact.declaration import EXACT
from wdmdsl.strategies.exact.program import ExactModel, has_at_most
from wdmdsl.strategies.exact.stages import solve_stages
from wdmdsl.strategies.runtime.run import Run, Stage

#: Variables of a model that may still close a gap: at most, at once, and for each second.
_SMALL, _TINY, _PER_SECOND = 15_000, 1_500, 1_000
_ARGUMENT = "SCIP's branch and bound on the exact model"
_TOO_MANY_ROUTES = (
    "the network has too many routes for the exact model to tell them apart, and none of its "
    "solutions could be built; use the strategy `auto`"
)


def _wavelengths_to_beat(run: Run) -> float:
    """The most that a plan can have if it is to be as good as the best so far."""
    best, metric = run.ledger.best, run.instance.scenario.objectives[0].sole_metric
    return best.values[0] if best and metric == "wavelengths" else math.inf


def optimize_if_small(stage: Stage, share: float) -> None:
    """With routes, the size of the model falls with the wavelengths of the best plan so far."""
    run = stage.run
    most = min(_SMALL, _TINY + _PER_SECOND * run.remaining)
    if has_at_most(run.instance, most, _wavelengths_to_beat(run)):
        optimize(stage, share)


def optimize(stage: Stage, share: float) -> None:
    """Improve the run's plan and bounds, in all stages, with `share` of its budget."""
    run = stage.run
    exact = ExactModel(run.instance, most_waves=_wavelengths_to_beat(run))

    def use(solution: Solution) -> None:
        if exact.faithful and not EXACT.obstacles(run.instance.scenario):
            run.offer_solution(exact.design(solution))
            return
        # This model is a relaxation. Its bound stands, and its solutions are plans by luck.
        run.ledger.excuse = run.ledger.excuse or (None if exact.faithful else _TOO_MANY_ROUTES)
        if audit(run.scenario, design := exact.design(solution)).passed:
            run.offer(design)

    solve_stages(run, exact.form, use, share, _ARGUMENT)
