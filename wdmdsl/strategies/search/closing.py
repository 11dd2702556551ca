"""Closing the gap from below, beside the search."""

import math
from collections.abc import Callable

from wdmdsl.bounds import fixed_routes
from wdmdsl.bounds.prices import fixed_route_proofs, price_proofs
from wdmdsl.bounds.proof import Floor
from wdmdsl.bounds.relaxation import Relaxation
from wdmdsl.lp.budget import Portion
from wdmdsl.models.spectrum.lives import counts_changes
from wdmdsl.strategies.exact import solve as exact
from wdmdsl.strategies.exact.declaration import EXACT
from wdmdsl.strategies.run import Run

#: Shares of what is left of the run. A solver keeps its core until it is done.
_LINEAR_SHARE, _SHORT_SHARE, _LONG_SHARE, _BRANCHING_SHARE, _EXACT_SHARE = 0.08, 0.08, 0.2, 0.4, 0.5
_FLOWS_SHARE = 0.3
_SHORT_ASCENT, _LONG_ASCENT = 400, 5000
#: How far under its LP an ascent may end.
_SHORT_ERROR, _LONG_ERROR = 1.03, 1.001
#: Sizes up to which branching is worth a core: lightpath counts, and variables of the exact model.
_MOST_COUNTS, _MOST_VARIABLES = 260, 2_500
#: Up to here SCIP's cuts at the root still lift the LP's bound by a step now and then.
_MOST_FOR_CUTS = 600


def _ascend(run: Run, steps: int, share: float) -> float:
    """Returns its own bound on the objective; infinity if it gives none."""
    label, reached = run.instance.scenario.objectives[0].sole_metric, []
    for proof in price_proofs(run.instance, run, steps, share):
        run.ledger.record(proof)
        if isinstance(proof, Floor) and proof.metric == label:
            reached.append(proof.value)
    return max(reached, default=math.inf)


def _by_prices(run: Run, relaxation: Relaxation, alone: float, is_open: Callable[[], bool]) -> None:
    """Each step is taken only if the one before has come near the best bound."""
    short = _ascend(run, _SHORT_ASCENT, _SHORT_SHARE * alone)
    if is_open() and fixed_routes.suits(run.instance):
        run.record(fixed_route_proofs(run.instance, run, _FLOWS_SHARE * alone))
    elif is_open() and short * _SHORT_ERROR > run.ledger.bound(0)[0]:
        long = _ascend(run, _LONG_ASCENT, _LONG_SHARE * alone)
        if is_open() and run.ledger.bound(0)[0] < long * _LONG_ERROR < math.inf:
            run.record(relaxation.in_peak_slots(_BRANCHING_SHARE * alone))


def close(run: Run, given: tuple[float, ...]) -> None:
    """Prove what can be proven of the stage that follows those whose values are `given`."""
    ledger, instance, stage = run.ledger, run.instance, len(given)
    alone = 1.0 if run.jobs > 1 or run.scenario.needs_routes else 0.6
    budget = Portion(run, _LINEAR_SHARE)
    relaxation = Relaxation(instance, run, given)

    def is_open() -> bool:
        return not run.stopped and not ledger.is_closed(stage)

    def cutoff() -> float:
        best, step = ledger.best, ledger.steps[stage]
        return best.values[stage] - step / 2 if best and step else math.inf

    for proof in relaxation.linear(_LINEAR_SHARE):
        ledger.record(proof)
        if budget.stopped:
            break
    if is_open() and _MOST_COUNTS < instance.allowed.sum() <= _MOST_FOR_CUTS:
        relaxation.integer(_SHORT_SHARE * alone, cutoff, ledger.record)
    if is_open() and (instance.today.exists or (stage and counts_changes(instance))):
        run.record(relaxation.with_flows(_FLOWS_SHARE * alone))
    if stage == 0 and not instance.today.exists:
        _by_prices(run, relaxation, alone, is_open)
    modelled = not (run.scenario.needs_routes or EXACT.obstacles(run.instance.scenario))
    if is_open() and modelled and exact.is_within(run, _MOST_VARIABLES):
        exact.optimize(run, _EXACT_SHARE * alone)
    elif is_open() and instance.allowed.sum() <= _MOST_COUNTS:
        relaxation.integer(_BRANCHING_SHARE * alone, cutoff, ledger.record)
