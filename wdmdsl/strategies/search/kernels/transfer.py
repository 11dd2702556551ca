"""Moving whole designs into and out of the kernels' state."""

import numpy as np
from numpy.typing import NDArray

from wdmdsl.jit import kernel
from wdmdsl.jit.reference import by_reference
from wdmdsl.strategies.search.kernels.lanes import lay, lift, set_slack, settle, widen
from wdmdsl.strategies.search.kernels.lights import change
from wdmdsl.strategies.search.kernels.routing import place_queued
from wdmdsl.strategies.search.kernels.state import NONE, Flows, Lights, Records


@kernel
def load(all_flows: Flows, all_lights: Lights, count: NDArray[np.int32], hops: Records) -> None:
    """Fill an empty state with lightpaths and routes. Demands with no route are given one."""
    flows, lights = by_reference(all_flows), by_reference(all_lights)
    nodes, layers, periods = flows.tally[0].nodes, len(flows.overfull), count.shape[1]
    for index in range(len(count)):
        option = lights.options[index]
        for period in range(periods):
            for _ in range(count[index, period] - lights.up[index, period]):
                change(lights, index, period, 1)
                lights.books[0].changes = 0
        for slot in range(max(layers, periods)):
            amount = count[index, slot % periods] * option.size
            lane = ((slot % layers) * nodes + option.tail) * nodes + option.head
            if amount:
                widen(flows, lane, slot if periods > layers else NONE, amount)
    length = 0
    for place in range(len(hops) - 1, -1, -1):
        hop = hops[place]
        own = flows.lanes[hop.demand]
        length = 1 if flows.lanes[hop.lane].head == own.head else length + 1
        if own.size:
            own.longest = max(own.longest, length)
            lay(flows, hop.demand, hop.lane, hop.share)
    for layer in range(layers):
        for demand in range(layer * nodes * nodes, (layer + 1) * nodes * nodes):
            if flows.lanes[demand].first == NONE:
                lift(flows, demand)
        place_queued(flows, False)
        settle(flows, True)


@kernel
def store(lanes: Records, cells: Records, hops: Records) -> int:
    """Write all routes to `hops`, demand by demand. Returns how many entries that took."""
    written = 0
    for demand in range(len(lanes)):
        number = lanes[demand].first
        while number != NONE:
            cell, hop = cells[number], hops[written]
            hop.demand, hop.lane, hop.share = demand, cell.lane, cell.share
            number, written = cell.next, written + 1
    return written


@kernel
def reweigh(all_flows: Flows, kept: float, base: float) -> None:
    """Let the weights of the lanes decay towards `base`, and work out their penalties anew."""
    flows = by_reference(all_flows)
    for index in range(len(flows.lanes)):
        lane = flows.lanes[index]
        lane.weight = base + kept * (lane.weight - base)
        set_slack(flows, index, lane.slack)
