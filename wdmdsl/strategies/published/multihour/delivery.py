"""The last step of every heuristic: routing each original slot over its lightpaths."""

from collections.abc import Iterator

import numpy as np

from wdmdsl.ir import Design, Floats, Ints
from wdmdsl.lp import Budget
from wdmdsl.models import designs
from wdmdsl.models.designs import Flow
from wdmdsl.models.instance import Instance
from wdmdsl.strategies.runtime.run import Run
from wdmdsl.traffic.domination.routing import Routing, demands
from wdmdsl.traffic.domination.support import splittably

#: A design may be full to within a solver's tolerance. The audit allows five times this.
_OVERFILL = 2e-7
#: Work of routing and auditing one slot: for each pair of nodes, and for the square of the pairs.
_PAIR_WORK, _PROGRAM_WORK = 5e-5, 1e-7
#: A design without its routes is of no use, so they may take this much beyond the limit.
_GRACE = 1.0


def expected_work(instance: Instance) -> float:
    pairs, programs = instance.nodes**2, 1 if instance.fixed else instance.slots
    return float(instance.slots * _PAIR_WORK * pairs + programs * _PROGRAM_WORK * pairs**2)


def multicommodity_flow(count: Ints, demand: Floats, budget: Budget) -> Routing | None:
    """The routing that crosses the fewest lightpaths, if there is one."""
    found = splittably(count.astype(np.float64), demand, budget)
    if found is None:
        found = splittably(count + _OVERFILL * (count > 0), demand, budget)
    return found


class _Overtime:
    """What is left of the run and a little more, even if it has been stopped."""

    def __init__(self, run: Run) -> None:
        self._run, self.repeatable = run, run.repeatable
        self._work_left = run.remaining

    @property
    def remaining(self) -> float:
        return _GRACE + (self._work_left if self.repeatable else self._run.clock.seconds_left)

    @property
    def stopped(self) -> bool:
        return self.remaining <= 0

    def spend(self, work: float) -> None:
        self._work_left -= float(work)


def route_each(run: Run, count: Ints, matrices: Floats) -> list[Routing] | None:
    """A multicommodity flow for each matrix over the lightpaths of its period, if time allows."""
    budget, routings = _Overtime(run), []
    for slot, demand in enumerate(matrices):
        routing = multicommodity_flow(count[slot % len(count)], demand, budget)
        if routing is None:
            name = run.scenario.solve.strategy
            run.ledger.excuse = f"`{name}` chose its lightpaths, but had no time left to route"
            return None
        routings.append(routing)
    return routings


def _flows(instance: Instance, routings: list[Routing]) -> Iterator[Flow]:
    always = len(routings) == 1
    direct = instance.peak[None] > 0 if always else instance.demand > 0
    for slot, routing in enumerate(routings):
        for pair, shares in routing.items():
            if direct[slot][pair]:
                direct[slot][pair] = False
                for path, share in shares.items():
                    yield Flow(path, round(share, 13), None if always else (slot,))
    for source, target in demands(direct.sum(axis=0)):
        slots = tuple(np.flatnonzero(direct[:, source, target]).tolist())
        yield Flow((source, target), 1.0, None if always else slots)


def offer(run: Run, count: Ints, routings: list[Routing]) -> None:
    """Offer `count[period, source, target]`, with one routing for all slots or one for each."""
    lightpaths = designs.on_shortest_routes(run.instance, designs.requests(count[:, None]))
    routes = designs.routes(run.instance.scenario, _flows(run.instance, routings))
    run.offer(Design(lightpaths=lightpaths, routes=routes))
