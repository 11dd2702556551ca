"""Failures that no network can survive by rerouting."""

from collections.abc import Iterator

import numpy as np

from wdmdsl.bounds.counting import obstacle
from wdmdsl.bounds.proof import Proof, Refutation
from wdmdsl.ir import Traffic
from wdmdsl.lp import Budget
from wdmdsl.models.instance import Instance
from wdmdsl.models.survival.states import States

_WORK_PER_PAIR = 3e-7


def failure_proofs(instance: Instance, budget: Budget) -> Iterator[Proof]:
    """Some demand has no path left, over all lightpaths that could avoid the failure."""
    scenario, states = instance.scenario, States(instance)
    failed = list(enumerate(states.failures))[1:] if instance.carries_all else []
    peak, one_slot = instance.peak > 0, Traffic(slots=("1",), gbps=scenario.traffic.gbps[:1])
    for state, failure in failed:
        sent = peak & states.owed(state)
        for source, target in np.argwhere(sent & ~states.joined(state))[:1]:
            yield Refutation(
                f"when {failure.name} fails, no links lead from `{scenario.names[source]}` to "
                f"`{scenario.names[target]}`: add one, or write `cut_off = excused` in `survive`"
            )
            return
    for state, failure in failed:
        left = tuple(k for number, k in enumerate(scenario.links) if number not in failure.links)
        if budget.stopped or not left:
            continue
        nothing = {"existing": None, "cut_links": (), "traffic": one_slot}
        part = Instance(scenario.model_copy(update={"links": left} | nothing))
        hops = part.fewest_hops[0]
        budget.spend(2e-3 + _WORK_PER_PAIR * hops.size)
        for source, target in np.argwhere(peak & states.owed(state) & (hops > instance.hop_limit))[
            :1
        ]:
            why = obstacle(part, source, target)
            ends = f"from `{scenario.names[source]}` to `{scenario.names[target]}`"
            yield Refutation(f"when {failure.name} fails, traffic must go {ends}, but {why}")
            return
