"""Solving the exact model, one stage of the objective after the other."""

import contextlib
import math

from wdmdsl.bounds.proof import Refutation, StageFloor
from wdmdsl.lp import Solution, scip
from wdmdsl.strategies.direct import offer_direct
from wdmdsl.strategies.exact.program import ExactModel
from wdmdsl.strategies.run import InvalidDesignError, Run

_ARGUMENT = "SCIP's branch and bound on the exact model"
#: What a stage may give back of the one before it, where values are continuous.
_STAGE_SLACK = 1e-8
#: A stage that is not the last leaves the rest of its budget to those that follow.
_STAGE_SHARE = 0.7


def solve(run: Run) -> None:
    offer_direct(run)
    optimize(run)


def optimize(run: Run, share: float = 1.0) -> None:
    """Improve the run's plan and bounds with `share` of its budget."""
    if run.stopped:
        return
    exact, ledger = ExactModel(run.instance), run.ledger
    stages = len(run.scenario.objectives)
    given: tuple[float, ...] = ()
    for stage in range(stages):
        exact.aim_at(stage)
        if not ledger.is_closed(stage):
            _optimize_stage(run, exact, given, share * (_STAGE_SHARE if stage + 1 < stages else 1))
        if ledger.best is None or run.stopped:
            return
        reached = ledger.best.values[stage]
        given += (reached,)
        slack = ledger.steps[stage] / 2 or _STAGE_SLACK * max(1.0, abs(reached))
        exact.model.limit("earlier_stage", exact.model.objective, upper=reached + slack)


def _optimize_stage(run: Run, exact: ExactModel, given: tuple[float, ...], share: float) -> None:
    ledger, stage = run.ledger, len(given)

    def listen(news: Solution) -> None:
        if news.point is not None:
            # A point can be feasible within SCIP's tolerances and still fail the audit. The
            # bound stands all the same.
            with contextlib.suppress(InvalidDesignError):
                run.offer(exact.design(news))
        if math.isfinite(news.bound):
            ledger.record(StageFloor(stage, news.bound, _ARGUMENT, given))

    # Only a better plan is of interest, and the next better value is a whole step away.
    grid = ledger.steps[stage]
    cutoff = ledger.best.values[stage] - grid / 2 if ledger.best and grid else math.inf
    matrix = exact.model.matrix()
    result = scip.solve(matrix, run, share=share, seed=run.seed, cutoff=cutoff, listen=listen)
    listen(result)
    if result.status == "infeasible" and ledger.best is None:
        ledger.record(Refutation(f"{_limits(run)} cannot all be kept ({_ARGUMENT})"))


def _limits(run: Run) -> str:
    """The scenario's limits in words, for when no simpler reason is known."""
    scenario, instance = run.scenario, run.instance
    limits = [f"`require {condition}`" for condition in scenario.requires]
    if (instance.ports < math.inf).any():
        limits.append("the limits on ports")
    if scenario.has_fibers:
        limits.append("the wavelengths of the fibres")
    if instance.limits_hops:
        limits.append(f"the limit of {instance.hop_limit} lightpaths on a path")
    return " and ".join(["the traffic's needs", *limits])
