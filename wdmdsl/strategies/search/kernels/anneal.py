"""Simulated annealing, and the two greedy steps that lead into and out of it."""

import math

import numpy as np

from wdmdsl.jit import below, inner, kernel, uniform
from wdmdsl.jit.reference import by_reference
from wdmdsl.strategies.search.kernels.lanes import set_slack, settle
from wdmdsl.strategies.search.kernels.lights import change, excess, reading, revert
from wdmdsl.strategies.search.kernels.moves import (
    flatten,
    prolong,
    retire,
    rewire,
    some_option,
    victim,
    wanted_pair,
)
from wdmdsl.strategies.search.kernels.routing import clear, evict, place_queued, retry
from wdmdsl.strategies.search.kernels.state import (
    BIG,
    EPSILON,
    GOAL,
    LIMIT,
    NONE,
    Flows,
    Lights,
    Records,
)
from wdmdsl.strategies.search.kernels.trial import STRICTNESS, attempt, energy

#: `ANNEAL` moves lightpaths and traffic, and `REROUTE` only traffic. `SHED` drops lightpaths
#: that are not needed, `FORCE` drops one that is, and `BUY` adds them where lanes overflow.
ANNEAL, REROUTE, SHED, FORCE, BUY = range(5)
#: The search ends early on a state with no more overflow than `allowance`, no excess, and a
#: goal under `record`. `reroutes` is the share of moves that leave the lightpaths alone.
ORDERS = np.dtype(
    [("task", "i8"), ("work", "i8"), ("lane", "i8")]
    + [
        (name, "f8")
        for name in (
            "temperature",
            "record",
            "allowance",
            "reroutes",
            "focus",
            "flatten",
            "grudge",
            "forget",
            "drop",
        )
    ]
)


@inner
def _overfull_lane(flows: Flows) -> int:
    layers = len(flows.overfull)
    layer = below(flows.random, layers)
    while flows.overfull[layer, 0] == 0:
        layer = layer + 1 if layer + 1 < layers else 0
    return int(flows.overfull[layer, 1 + below(flows.random, flows.overfull[layer, 0])])


@inner
def _period(flows: Flows, lights: Lights, lane: int) -> int:
    """The period in which the lane is fullest."""
    if lights.up.shape[1] == 1:
        return 0
    if len(flows.overfull) > 1:
        return int(flows.lanes[lane].layer)
    tightest = 0
    for column in range(flows.spare.shape[1]):
        if flows.spare[lane, column] < flows.spare[lane, tightest]:
            tightest = column
    return tightest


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
def _propose(flows: Flows, lights: Lights, orders: Records, layer: int, focus: int) -> bool:
    periods, draw = lights.up.shape[1], uniform(flows.random)
    period = layer if len(flows.overfull) > 1 else below(flows.random, periods)
    period = _period(flows, lights, focus) if focus != NONE else period % periods
    flattening = periods > 1 and draw < orders.flatten
    if flattening:
        made = flatten(flows, lights, period)
    elif draw > 1 - orders.drop:
        made = change(lights, victim(flows, lights, layer, period, 0, NONE), period, -1)
    else:
        pair = wanted_pair(flows, layer, focus)
        made = pair != NONE and rewire(flows, lights, layer, period, pair)
    if made and periods > 1 and uniform(flows.random) < (0.9 if orders.flatten else 0.1):
        ahead = -1 if uniform(flows.random) < 0.7 else below(flows.random, 4)
        behind = -1 if uniform(flows.random) < 0.7 else below(flows.random, 4)
        prolong(flows, lights, period, ahead, behind)
    return made


@inner
def _propose_removal(flows: Flows, lights: Lights, layer: int) -> bool:
    if lights.up.shape[1] > 1:
        return retire(flows, lights, 1 if len(flows.overfull) > 1 else 0)
    nodes, first = flows.tally[0].nodes, victim(flows, lights, layer, 0, 0, NONE)
    if not change(lights, first, 0, -1):
        return False
    if lights.books[0].excess > 0 or uniform(flows.random) < 0.2:
        # Two lightpaths for one, or a smaller for a larger.
        tail, head = lights.options[first].tail, lights.options[first].head
        second = victim(flows, lights, layer, 0, 0, head if uniform(flows.random) < 0.5 else NONE)
        if lights.books[0].kinds > 1 and uniform(flows.random) < 0.5:
            for _ in range(1 + below(flows.random, 3)):
                change(lights, some_option(flows, lights, tail * nodes + head, 0), 0, 1)
        elif change(lights, second, 0, -1):
            if uniform(flows.random) < 0.5:
                tail = lights.options[second].tail
            else:
                head = lights.options[second].head
            change(lights, some_option(flows, lights, tail * nodes + head, 0), 0, 1)
    return True


@inner
def _propose_purchase(flows: Flows, lights: Lights, focus: int) -> bool:
    """The cheapest of a few ways to widen an overfull lane."""
    pair, period = focus % flows.tally[0].nodes ** 2, _period(flows, lights, focus)
    chosen, least, goal = NONE, BIG, reading(lights, GOAL, LIMIT)
    for _ in range(min(6, lights.first_option[pair + 1] - lights.first_option[pair])):
        option = some_option(flows, lights, pair, period)
        change(lights, option, period, 1)
        price = reading(lights, GOAL, LIMIT) - goal + STRICTNESS * lights.books[0].excess + 1e-3
        price /= min(lights.options[option].size, max(1.0, -flows.lanes[focus].slack))
        revert(lights)
        if price < least:
            chosen, least = option, price
    return change(lights, chosen, period, 1)


@inner
def _bear_grudge(flows: Flows, focus: int, orders: Records) -> None:
    """A lane that keeps overflowing weighs more, until that is forgotten."""
    flows.lanes[focus].weight += orders.grudge
    set_slack(flows, focus, flows.lanes[focus].slack)


@kernel
def search(all_flows: Flows, all_lights: Lights, all_orders: Records) -> bool:
    """Work on the task for a while. Returns whether it reached its end."""
    flows, lights = by_reference(all_flows), by_reference(all_lights)
    orders, tally, books = all_orders[0], flows.tally[0], lights.books[0]
    deadline, task = tally.work + orders.work, orders.task
    while tally.work < deadline and not tally.starved:
        tally.work += 10
        now, goal, broken = energy(flows, lights), reading(lights, GOAL, LIMIT), books.excess
        fits = tally.overfull == 0 or tally.overflow <= orders.allowance
        if task == ANNEAL and fits and goal < orders.record and excess(lights) < EPSILON:
            return True
        if (task == REROUTE and fits) or (task == SHED and tally.failures > 20 + 3 * tally.nodes):
            return True
        focus, layer = NONE, below(flows.random, len(flows.overfull))
        if tally.overfull and (task in (REROUTE, BUY) or uniform(flows.random) < orders.focus):
            focus = _overfull_lane(flows) if orders.lane == NONE else orders.lane
            layer = flows.lanes[focus].layer
            if orders.grudge:
                _bear_grudge(flows, focus, orders)
                now = energy(flows, lights)
            if task != BUY and uniform(flows.random) < 0.3:
                focus = NONE
        ceiling = now - orders.temperature * math.log(1 - uniform(flows.random)) + 1e-9
        most_penalty = BIG
        if task == REROUTE or (task == ANNEAL and uniform(flows.random) < orders.reroutes):
            _reroute(flows, lights, layer, focus, ceiling)
            continue
        if task == ANNEAL:
            made = _propose(flows, lights, orders, layer, focus)
        elif task == BUY:
            made, ceiling = _propose_purchase(flows, lights, focus), BIG
        else:
            made = _propose_removal(flows, lights, layer)
            made = made and reading(lights, GOAL, LIMIT) < goal - EPSILON
            made = made and (
                books.excess <= broken + EPSILON or (task == FORCE and tally.failures > 500)
            )
            tally.failures += 1
            # A forced removal takes the first that does little harm, and grows less choosy.
            ceiling = BIG if task == FORCE else now + STRICTNESS / 4
            harm = 1e-3 * 1.1 ** min(tally.failures, 300) if task == FORCE else EPSILON
            most_penalty = tally.penalty + harm
        tally.work += 4 * books.changes
        if not made:
            revert(lights)
        elif attempt(flows, lights, layer, ceiling, most_penalty):
            tally.failures = 0
            if task in (FORCE, BUY):
                return True
    return False
