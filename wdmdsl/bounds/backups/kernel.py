"""The cheapest working route with its backup, where what a backup pays depends on that route.

Working routes are tried depth first. Each further link adds failures that the backup must keep off
and pay for, so the backup of a part of a route is a bound on that of the whole.
"""

from typing import NamedTuple

import numpy as np

from wdmdsl.ir import Floats, Ints
from wdmdsl.jit import NONE, Records, inner, kernel, lowest_bit, record_type
from wdmdsl.jit.reference import by_reference
from wdmdsl.optical.failures import Words

UNPROTECTED, DEDICATED, SHARED = range(3)
#: It keeps off the row `barred` of the network's table. No pair costs less than its `bound`, and
#: the best that is known has so many `hops` and `backup_hops`.
DEMAND = record_type(f8="bound", i8="source target by barred hops backup_hops")
#: The working route so far comes to `node` by `link`, and has `tried` that link onward last.
_STEP = record_type(f8="cost backup", i8="node link tried")
#: Working routes that are begun for one demand before it is left with a weaker bound.
_MOST_STEPS = 3_000


class Network(NamedTuple):
    """A channel costs `price[link]`, and a shared backup `reserve[failure, link]` for each failure
    that calls on it. `ahead` is by target and node, and `routes` by demand, then 0 or 1 for the
    backup. The rest is room to work in."""

    first: Ints
    exits: Ints
    tail: Ints
    head: Ints
    takes: Words
    barred: Ints
    price: Floats
    reserve: Floats
    ahead: Floats
    demands: Records
    counted: Words
    routes: Ints
    steps: Records
    calls: Words
    tolls: Floats
    distance: Floats
    came_by: Ints
    queue: Ints
    queued: Ints
    passed: Ints


def scratch(
    nodes: int, links: int, words: int
) -> tuple[Records, Words, Floats, Floats, Ints, Ints, Ints, Ints]:
    """The last fields of a `Network`."""
    came_by, queue, queued, passed = np.zeros((4, nodes + 1), np.int64)
    by_depth = (
        np.zeros(nodes + 1, _STEP),
        np.zeros((nodes + 1, words), np.uint64),
        np.zeros((nodes + 1, links)),
    )
    return *by_depth, np.zeros(nodes), came_by, queue, queued, passed


@inner
def _backup(network: Network, number: int, depth: int, most: float) -> float:
    """The price of the cheapest one if that is under `most`, by Bellman, Ford and Moore."""
    demand, distance, queue = network.demands[number], network.distance, network.queue
    if demand.by == UNPROTECTED:
        return 0.0
    for node in range(len(distance)):
        distance[node] = most
    distance[demand.source], queue[0], read, written = 0.0, demand.source, 0, 1
    while read != written:
        node, read = queue[read], (read + 1) % len(queue)
        network.queued[node] = 0
        for link in network.exits[network.first[node] : network.first[node + 1]]:
            far, end = distance[node] + network.tolls[depth, link], network.head[link]
            if far < min(distance[end], distance[demand.target]):
                distance[end], network.came_by[end] = far, link
                if not network.queued[end]:
                    network.queued[end], queue[written] = 1, end
                    written = (written + 1) % len(queue)
    return float(distance[demand.target]) if distance[demand.target] < most else np.inf


@inner
def _extend(network: Network, number: int, depth: int, link: int) -> None:
    """Make the step after `depth`, with the tolls that its backup pays."""
    demand, step, tolls = (
        network.demands[number],
        network.steps[depth + 1],
        network.tolls[depth + 1],
    )
    step.node, step.link, step.tried = network.head[link], link, NONE
    step.cost = network.steps[depth].cost + network.price[link]
    for other in range(len(tolls)):
        tolls[other] = network.tolls[depth, other]
    for word in range(network.calls.shape[1]):
        new = (
            network.takes[link, word] & network.counted[number, word] & ~network.calls[depth, word]
        )
        network.calls[depth + 1, word] = network.calls[depth, word] | new
        for other in range(len(tolls) if new else 0):
            if network.takes[other, word] & new:
                tolls[other] = np.inf
        while new and demand.by == SHARED:
            reserve = network.reserve[64 * word + lowest_bit(new)]
            for other in range(len(tolls)):
                tolls[other] += reserve[other]
            new &= new - np.uint64(1)


@inner
def _note(network: Network, number: int, hops: int) -> None:
    demand, node = network.demands[number], network.demands[number].target
    demand.hops, demand.backup_hops = hops, 0
    for hop in range(hops):
        network.routes[number, 0, hop] = network.steps[hop + 1].link
    while demand.by != UNPROTECTED and node != demand.source:
        network.routes[number, 1, demand.backup_hops] = network.came_by[node]
        demand.backup_hops += 1
        node = network.tail[network.came_by[node]]


@inner
def _next_link(network: Network, number: int, depth: int) -> tuple[int, float]:
    """The most promising that has not been tried, and the least that the route then adds."""
    demand, step, found, least = network.demands[number], network.steps[depth], NONE, np.inf
    ahead, last = network.ahead[demand.target], (-1.0, NONE)
    if step.tried != NONE:
        last = network.price[step.tried] + ahead[network.head[step.tried]], step.tried
    for link in network.exits[network.first[step.node] : network.first[step.node + 1]]:
        rest = network.price[link] + ahead[network.head[link]]
        is_open = not (network.passed[network.head[link]] or network.barred[demand.barred, link])
        if is_open and rest < least and (rest > last[0] or (rest == last[0] and link > last[1])):
            found, least = link, rest
    return found, least


@inner
def _cheapest(network: Network, number: int) -> int:
    """Returns the steps that it took."""
    demand, steps, best = network.demands[number], network.steps, np.inf
    for link in range(len(network.price)):
        own = network.price[link] if demand.by == DEDICATED else 0.0
        network.tolls[0, link] = np.inf if network.barred[demand.barred, link] else own
    for node in range(len(network.passed)):
        network.passed[node] = node == demand.source
    shortest = network.ahead[demand.target, demand.source]
    steps[0].node, steps[0].cost, steps[0].tried = demand.source, 0.0, NONE
    steps[0].backup = shortest if demand.by == DEDICATED else 0.0
    if demand.hops:  # The route of last time is likely to be good again.
        for hop in range(demand.hops):
            _extend(network, number, hop, network.routes[number, 0, hop])
        best = steps[demand.hops].cost + _backup(network, number, demand.hops, np.inf)
        _note(network, number, demand.hops)
    depth = made = 0
    while depth >= 0 and made < _MOST_STEPS:
        link, rest = _next_link(network, number, depth)
        least = steps[depth].cost + rest
        # Of two dedicated routes the cheaper may be called the working one.
        if (
            link == NONE
            or least + max(steps[depth].backup, least * (demand.by == DEDICATED)) >= best
        ):
            network.passed[steps[depth].node] = 0
            depth -= 1
            continue
        steps[depth].tried, made = link, made + 1
        _extend(network, number, depth, link)
        steps[depth + 1].backup = backup = _backup(network, number, depth + 1, best - least)
        if least + backup < best and network.head[link] == demand.target:
            best = least + backup
            _note(network, number, depth + 1)
        elif least + backup < best:
            depth += 1
            network.passed[steps[depth].node] = 1
    demand.bound = best if depth < 0 else shortest + steps[0].backup
    return made + 2


@kernel
def price(whole: Network, first: int, last: int) -> int:
    """Bound each of those demands, and note its best routes. Returns the steps that it took."""
    network, made = by_reference(whole), 0
    for number in range(first, last):
        made += _cheapest(network, number)
    return made


@kernel
def add_loads(network: Network, amounts: Floats, own: Floats, called: Floats) -> None:
    """Of the best routes: what each link carries, and what each failure calls on there."""
    for number in range(len(amounts)):
        demand = network.demands[number]
        working, backup = network.routes[number, 0], network.routes[number, 1]
        for link in working[: demand.hops]:
            own[link] += amounts[number]
        for link in backup[: demand.backup_hops * (demand.by == DEDICATED)]:
            own[link] += amounts[number]
        for word in range(network.takes.shape[1] * (demand.by == SHARED)):
            calls = np.uint64(0)
            for link in working[: demand.hops]:
                calls |= network.takes[link, word] & network.counted[number, word]
            while calls:
                for link in backup[: demand.backup_hops]:
                    called[64 * word + lowest_bit(calls), link] += amounts[number]
                calls &= calls - np.uint64(1)
