"""Which move to make, for each task."""

from wdmdsl.jit import below, inner, uniform
from wdmdsl.strategies.search.kernels.lights import change, excess, reading, revert
from wdmdsl.strategies.search.kernels.moves import rewire, some_option, victim, wanted_pair
from wdmdsl.strategies.search.kernels.schedules import flatten, prolong, retire
from wdmdsl.strategies.search.kernels.state import BIG, GOAL, LIMIT, NONE, Flows, Lights, Records
from wdmdsl.strategies.search.kernels.trial import STRICTNESS

#: Shares of the moves: that give up a port while a limit is broken, and that last all periods.
_RETIREMENTS, _THROUGHOUT = 0.05, 0.1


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
def propose_change(flows: Flows, lights: Lights, orders: Records, layer: int, focus: int) -> bool:
    """A change that keeps the count, or nearly, in one period and perhaps in those around it."""
    periods, draw = lights.up.shape[1], uniform(flows.random)
    period = layer if len(flows.overfull) > 1 else below(flows.random, periods)
    period = _period(flows, lights, focus) if focus != NONE else period % periods
    if periods > 1 and uniform(flows.random) < _RETIREMENTS and excess(lights) > 0:
        return propose_removal(flows, lights, layer)  # A port is freed only in all periods at once.
    flattening = (periods > 1 or lights.books[0].existing) and draw < orders.flatten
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
        if not flattening and orders.flatten and uniform(flows.random) < _THROUGHOUT:
            ahead = behind = periods
        prolong(flows, lights, period, ahead, behind)
    return made


@inner
def propose_removal(flows: Flows, lights: Lights, layer: int) -> bool:
    """A lightpath less, or where they change over time a port less."""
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
def propose_purchase(flows: Flows, lights: Lights, focus: int) -> bool:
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
