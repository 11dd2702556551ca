"""Closing the gap from below, beside the search."""

import math

from wdmdsl.bounds import fixed_routes
from wdmdsl.bounds.prices import fixed_route_proofs, price_proofs
from wdmdsl.bounds.proof import Floor
from wdmdsl.bounds.relaxation import Relaxation
from wdmdsl.lp.budget import Portion
from wdmdsl.models.spectrum.lives import counts_changes
from wdmdsl.strategies.exact import solve as exact
from wdmdsl.strategies.exact.declaration import EXACT
from wdmdsl.strategies.exact.program import estimate_size
from wdmdsl.strategies.run import Run

#: Shares of what is left of the run. A solver keeps its core until it is done.
_LINEAR_SHARE, _SHORT_SHARE, _LONG_SHARE, _BRANCHING_SHARE, _EXACT_SHARE = 0.08, 0.08, 0.2, 0.4, 0.5
_FLOWS_SHARE = 0.3
_SHORT_ASCENT, _LONG_ASCENT = 400, 5000
#: An ascent ends about this far under the LP, which is solved if that may be worth a step.
_ASCENT_ERROR = 1.001
#: Sizes up to which branching is worth a core: lightpath counts, and variables of the exact model.
_MOST_COUNTS, _MOST_VARIABLES = 260, 2_500
#: Up to here SCIP's cuts at the root still lift the LP's bound by a step now and then.
_MOST_FOR_CUTS = 600


def fits_scip(run: Run, variables: int) -> bool:
    scenario = run.scenario
    if run.instance.nodes**3 > 8 * variables or EXACT.obstacles(scenario):
        return False
    return estimate_size(run.instance).variables <= variables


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
        run.record(price_proofs(instance, run, _SHORT_ASCENT, _SHORT_SHARE * alone))
        if is_open() and fixed_routes.suits(instance):
            run.record(fixed_route_proofs(instance, run, _FLOWS_SHARE * alone))
        elif is_open():
            proofs = list(price_proofs(instance, run, _LONG_ASCENT, _LONG_SHARE * alone))
            run.record(proofs)
            label = run.scenario.objectives[0].label
            priced = [p.value for p in proofs if isinstance(p, Floor) and p.metric == label]
            if is_open() and max(priced, default=0) * _ASCENT_ERROR > ledger.bound(0)[0]:
                run.record(relaxation.in_peak_slots(_BRANCHING_SHARE * alone))
    if is_open() and not run.scenario.needs_routes and fits_scip(run, _MOST_VARIABLES):
        exact.optimize(run, _EXACT_SHARE * alone)
    elif is_open() and instance.allowed.sum() <= _MOST_COUNTS:
        relaxation.integer(_BRANCHING_SHARE * alone, cutoff, ledger.record)
