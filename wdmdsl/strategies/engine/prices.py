"""The bounds from prices. Each is tried only if the one before has come near the best bound."""

import math

from wdmdsl.bounds import fixed_routes
from wdmdsl.bounds.proof import Bound
from wdmdsl.strategies.runtime.run import Stage

#: The steps of an ascent, its share of the run, and how far under its LP it may end.
_SHORT, _LONG = (400, 0.08, 1.03), (5000, 0.2, 1.001)
_FIXED_SHARE, _FLOWS_SHARE = 0.3, 0.4


def prove(stage: Stage, part: float) -> None:
    run, prover = stage.run, stage.run.prover()

    def ascend(steps: int, share: float, error: float) -> float:
        """What its LP may prove of the objective; infinity if it gives no bound on that."""
        proofs, metric = (
            prover.prove("prices", share * part, steps=steps),
            stage.objective.sole_metric,
        )
        own = (each.value for each in proofs if isinstance(each, Bound) and each.metric == metric)
        return error * max(own, default=math.inf)

    short = ascend(*_SHORT)
    if stage.is_open and fixed_routes.suits(run.instance):
        prover.prove("fixed_routes", _FIXED_SHARE * part)
    elif stage.is_open and short > run.ledger.bound(0)[0]:
        long = ascend(*_LONG)
        if stage.is_open and run.ledger.bound(0)[0] < long < math.inf:
            prover.prove("peak_slots", _FLOWS_SHARE * part)
