"""Simulated annealing, and the greedy steps that lead into and out of it."""

import math

from wdmdsl.jit import below, inner, kernel, uniform
from wdmdsl.jit.reference import by_reference
from wdmdsl.strategies.search.kernels.elastic import recreate
from wdmdsl.strategies.search.kernels.lanes import lift, set_slack, settle
from wdmdsl.strategies.search.kernels.lights import excess, reading, revert
from wdmdsl.strategies.search.kernels.moves import victim
from wdmdsl.strategies.search.kernels.proposals import (
    propose_change,
    propose_purchase,
    propose_removal,
)
from wdmdsl.strategies.search.kernels.relief import relieve
from wdmdsl.strategies.search.kernels.routing import clear, evict, place_queued, retry
from wdmdsl.strategies.search.kernels.state import (
    BIG,
    ELASTIC,
    EPSILON,
    GOAL,
    LIMIT,
    NONE,
    Flows,
    Lights,
    Records,
)
from wdmdsl.strategies.search.kernels.trial import STRICTNESS, attempt, energy, resize

#: `ANNEAL` moves lightpaths and traffic, and `REROUTE` only traffic. `SHED` drops lightpaths
#: that are not needed, and `FORCE` one that is. `BUY` adds one at an overfull lane, and `WIDEN`
#: does so without moving traffic. `REDO` routes a layer from scratch, and `RELIEVE` gives
#: lightpaths other routes.
ANNEAL, REROUTE, SHED, FORCE, BUY, WIDEN, REDO, RELIEVE = range(8)
#: After so many tries a forced removal may break a limit, for annealing to mend.
_PATIENCE = 500
#: Relief ends after so many tries in vain.
_RELIEF_TRIES = 1_000


@inner
def _overfull_lane(flows: Flows) -> int:
    layers = len(flows.overfull)
    layer = below(flows.random, layers)
    while flows.overfull[layer, 0] == 0:
        layer = layer + 1 if layer + 1 < layers else 0
    return int(flows.overfull[layer, 1 + below(flows.random, flows.overfull[layer, 0])])


@inner
def _reroute(flows: Flows, lights: Lights, layer: int, focus: int, ceiling: float) -> None:
    """Push an overflow on to other lanes, or lay the traffic of a lane or two afresh."""
    tally, draw = flows.tally[0], uniform(flows.random)
    nodes = tally.nodes
    if focus != NONE and draw < 0.6:
        evict(flows, focus)
        place_queued(flows, True)
    else:
        node, side = NONE, below(flows.random, 2)
        if focus != NONE:
            node = flows.lanes[focus].head if side else flows.lanes[focus].tail
            clear(flows, focus)
        for _ in range(1 + below(flows.random, 2)):
            period = layer if lights.up.shape[1] > 1 else 0
            index = victim(flows, lights, layer, period, side, node)
            if index != NONE:
                option = lights.options[index]
                clear(flows, (layer * nodes + option.tail) * nodes + option.head)
                side = below(flows.random, 2)
                node = option.head if side else option.tail
        place_queued(flows, draw > 0.9 and tally.unsplittable)
    retry(flows, layer)
    settle(flows, not tally.starved and energy(flows, lights) <= ceiling)


@inner
def _anneal(flows: Flows, lights: Lights, orders: Records) -> None:
    """One move, kept by Metropolis's rule."""
    tally, only_traffic = flows.tally[0], orders.task == REROUTE
    focus, layer = NONE, below(flows.random, len(flows.overfull))
    if tally.overfull and (only_traffic or uniform(flows.random) < orders.focus):
        focus = _overfull_lane(flows)
        layer = flows.lanes[focus].layer
        if orders.grudge:
            flows.lanes[focus].weight += orders.grudge
            set_slack(flows, focus, flows.lanes[focus].slack)
        if uniform(flows.random) < 0.3:  # The cure may lie elsewhere in the layer.
            focus = NONE
    ceiling = energy(flows, lights) - orders.temperature * math.log(1 - uniform(flows.random))
    ceiling += EPSILON
    if tally.mode == ELASTIC:
        recreate(flows, lights, ceiling)
    elif only_traffic or uniform(flows.random) < orders.reroutes:
        _reroute(flows, lights, layer, focus, ceiling)
    elif propose_change(flows, lights, orders, layer, focus):
        attempt(flows, lights, layer, ceiling, BIG)


@inner
def _remove(flows: Flows, lights: Lights, forced: bool) -> bool:
    """Try one removal. A forced one may do harm, and more of it with each failure."""
    tally, books, layer = flows.tally[0], lights.books[0], below(flows.random, len(flows.overfull))
    goal, broken = reading(lights, GOAL, LIMIT), books.excess
    ceiling = BIG if forced else energy(flows, lights) + STRICTNESS / 4
    tally.failures += 1
    harm = 1e-3 * 1.1 ** min(tally.failures, 300) if forced else EPSILON
    if not propose_removal(flows, lights, layer) or reading(lights, GOAL, LIMIT) > goal - EPSILON:
        return False
    if books.excess > broken + EPSILON and not (forced and tally.failures > _PATIENCE):
        return False
    return attempt(flows, lights, layer, ceiling, tally.penalty + harm)


@inner
def _buy(flows: Flows, lights: Lights, lane: int, reflow: bool) -> bool:
    layer, layers = flows.lanes[lane].layer, len(flows.overfull)
    if not propose_purchase(flows, lights, lane):
        return False
    if reflow:
        return attempt(flows, lights, layer, BIG, BIG)
    for each in range(layers):
        if lights.up.shape[1] == 1 or each == layer:
            resize(flows, lights, each, 0, lights.books[0].changes, 1)
    lights.books[0].changes = 0
    return True


@kernel
def search(all_flows: Flows, all_lights: Lights, all_orders: Records) -> bool:
    """Work on the task for a while. Returns whether it reached its end."""
    flows, lights = by_reference(all_flows), by_reference(all_lights)
    orders, tally = all_orders[0], flows.tally[0]
    deadline, task = tally.work + orders.work, orders.task
    if task == REDO:
        for demand in range(orders.lane, orders.lane + tally.nodes**2):
            lift(flows, demand)
        place_queued(flows, False)
        settle(flows, not tally.starved)
        return True
    if task in (BUY, WIDEN):
        return _buy(flows, lights, orders.lane, task == BUY)
    while tally.work < deadline and not tally.starved:
        tally.work += 10
        if task == RELIEVE:
            tally.failures = 0 if relieve(flows, lights) else tally.failures + 1
            revert(lights)
            if tally.failures > _RELIEF_TRIES or lights.books[0].excess < EPSILON:
                return True
        elif task in (SHED, FORCE):
            removed = _remove(flows, lights, task == FORCE)
            tally.failures = 0 if removed else tally.failures
            if removed if task == FORCE else tally.failures > 20 + 3 * tally.nodes:
                revert(lights)
                return True
        else:
            if tally.overfull == 0 or tally.overflow <= orders.allowance:
                energy(flows, lights)  # This brings the meters up to date.
                better = reading(lights, GOAL, LIMIT) < orders.record and excess(lights) < EPSILON
                if better or task == REROUTE:
                    return True
            _anneal(flows, lights, orders)
        revert(lights)
    return False
