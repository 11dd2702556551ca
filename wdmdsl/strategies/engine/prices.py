"""The bounds from prices. Each is tried only if the one before has come near the best bound."""

import math

from wdmdsl.bounds import fixed_routes
from wdmdsl.bounds.knapsack.dual import work_per_step
from wdmdsl.bounds.proof import Bound
from wdmdsl.strategies.runtime.compiling import prepare
from wdmdsl.strategies.runtime.run import Stage

#: The steps of an ascent, its share of the run, and how far under its LP it may end.
_SHORT, _LONG = (400, 0.08, 1.03), (5000, 0.2, 1.001)
_SHORT_KNAPSACKS, _LONG_KNAPSACKS = (200, 0.08, 1.03), (800, 0.4, 1.0)
_FIXED_SHARE, _FLOWS_SHARE = 0.3, 0.4


def _ascend(
    stage: Stage, part: float, argument: str, steps: int, share: float, error: float
) -> float:
    """What its LP may prove of the objective; infinity if it gives no bound on that."""
    proofs = stage.run.prover().prove(argument, share * part, steps=steps)
    metric = stage.objective.sole_metric
    own = (each.value for each in proofs if isinstance(each, Bound) and each.metric == metric)
    return error * max(own, default=math.inf)


def prove_by_knapsacks(stage: Stage, part: float) -> None:
    """A large network has time for one ascent alone."""
    run, (steps, share, _) = stage.run, _SHORT_KNAPSACKS
    if steps * work_per_step(run.instance) > share * part * run.remaining or (
        _ascend(stage, part, "knapsacks", *_SHORT_KNAPSACKS) > run.ledger.bound(0)[0]
        and stage.is_open
    ):
        _ascend(stage, part, "knapsacks", *_LONG_KNAPSACKS)


def prove_spare_capacity(stage: Stage, share: float) -> None:
    from wdmdsl.bounds.backups import kernel, spare_capacity

    run = stage.run
    prepare(
        run, "the bound on backups", [kernel.price], lambda: spare_capacity.exercise(run.instance)
    )
    run.prover().prove("spare_capacity", share)


def prove(stage: Stage, part: float) -> None:
    if not stage.may_gain_without_failures:
        return
    run, prover = stage.run, stage.run.prover()
    short = _ascend(stage, part, "prices", *_SHORT)
    if stage.is_open and fixed_routes.suits(run.instance):
        prover.prove("fixed_routes", _FIXED_SHARE * part)
    elif stage.is_open and short > run.ledger.bound(0)[0]:
        long = _ascend(stage, part, "prices", *_LONG)
        if stage.is_open and run.ledger.bound(0)[0] < long < math.inf:
            prover.prove("peak_slots", _FLOWS_SHARE * part)
