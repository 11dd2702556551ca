"""Routing splittable traffic as an LP would, by gradient projection on an augmented Lagrangian.

Each demand in turn shifts traffic from its dearest path to the cheapest. After each sweep the
price of every arc rises by its overflow or falls by its slack.
"""

from wdmdsl.ir import Floats
from wdmdsl.jit import BIG, NONE, inner, kernel, reducing
from wdmdsl.jit.reference import by_reference
from wdmdsl.strategies.grooming.kernels.arcs import lay, reshare, transit_room, widen
from wdmdsl.strategies.grooming.kernels.paths import PATH, cheapest_path, slope
from wdmdsl.strategies.grooming.kernels.state import HARD, PRICED, FlowState

#: Shifts overshoot Newton's step, whose curvature counts shared arcs too.
_STEP = 1.6
#: The share of an arc's overflow that goes into its price after a sweep.
_RATE = 0.4
_LEAST_SHARE = 1e-7


@reducing
def _curvature(spare: Floats, price: Floats, arc: int, volume: Floats, demand: int) -> float:
    total = 0.0
    for column in range(spare.shape[1]):
        priced = price[arc, column] > spare[arc, column]
        total += volume[demand, column] ** 2 if priced else 0.0
    return total


@inner
def _bend(flows: FlowState, arc: int, demand: int) -> float:
    least = flows.arcs[demand].size ** 2
    if flows.spare.shape[1] == 1:
        return float(least)
    return float(max(least, _curvature(flows.spare, flows.price, arc, flows.volume, demand)))


@inner
def _survey(flows: FlowState, demand: int, hops: int) -> tuple[int, float, float, int]:
    """The first cell, slope and curvature of the demand's dearest path, and the first cell of
    the one that equals the path in the trail."""
    own, cells = flows.arcs[demand], flows.cells
    dearest, steepest, its_bend, same = NONE, -BIG, 0.0, NONE
    number = own.first
    while number != NONE:
        first, total, bend, matches, length = number, 0.0, 0.0, True, 0
        while True:
            arc = cells[number].arc
            total += slope(flows, arc, demand) + flows.tally[0].toll * own.total
            bend += _bend(flows, arc, demand)
            length += 1
            matches = matches and length <= hops and flows.trail[PATH, hops - length] == arc
            number = cells[number].next
            if flows.arcs[arc].head == own.head:
                break
        # With one column it is never wrong to fill a pair's lightpaths with its own traffic.
        direct = length == 1 and flows.spare.shape[1] == 1
        if direct and cells[first].share * own.size <= own.capacity + 1e-12:
            continue
        if matches:
            same = first
        elif total > steepest:
            dearest, steepest, its_bend = first, total, bend
    return dearest, steepest, its_bend, same


@inner
def _shift(flows: FlowState, demand: int) -> None:
    own, cells = flows.arcs[demand], flows.cells
    hops = cheapest_path(flows, demand, 1.0, False)
    dearest, gain, bend, same = _survey(flows, demand, hops)
    for hop in range(hops):
        gain -= slope(flows, flows.trail[PATH, hop], demand) + flows.tally[0].toll * own.total
        bend += _bend(flows, flows.trail[PATH, hop], demand)
    if dearest == NONE or gain <= 1e-7 * own.total:
        return
    movable = cells[dearest].share
    if cells[dearest].arc == demand and flows.spare.shape[1] == 1:
        movable -= own.capacity / own.size
    moved = min(movable, _STEP * gain / bend)
    if moved < _LEAST_SHARE and moved < movable:
        return
    if same == NONE:
        for hop in range(hops):
            lay(flows, demand, flows.trail[PATH, hop], moved)
        own.longest = max(own.longest, hops)
    else:
        reshare(flows, demand, same, cells[same].share + moved)
    reshare(flows, demand, dearest, cells[dearest].share - moved)


@inner
def _fit_capacity(flows: FlowState, index: int, worth: float) -> None:
    """Give a loose arc the capacity at which its prices sum to `worth`, by Newton's method."""
    arc, price, spare = flows.arcs[index], flows.price, flows.spare
    highest = -BIG
    for column in range(spare.shape[1]):
        highest = max(highest, price[index, column] - spare[index, column])
    more = highest - worth
    for _ in range(3):
        total, priced = 0.0, 0
        for column in range(spare.shape[1]):
            rate = price[index, column] - spare[index, column] - more
            total, priced = total + max(rate, 0.0), priced + (rate > 0)
        more += (total - worth) / priced
    flows.tally[0].work += spare.shape[1] >> 3
    widen(flows, index, NONE, max(more, (1 - arc.capacity) / spare.shape[1]))


@inner
def _reprice(flows: FlowState, index: int, margin: float, worth: float) -> float:
    """Returns the arc's overflow."""
    arc, price, spare = flows.arcs[index], flows.price, flows.spare
    if arc.loose:
        _fit_capacity(flows, index, worth)
    if arc.capacity > 0.5 or arc.loose:
        margin = min(margin, max(transit_room(flows, index) / 4, 0.0))
        for column in range(spare.shape[1]):
            step = _RATE * (margin - spare[index, column])
            price[index, column] = max(price[index, column] + step, 0.0)
    return float(max(-arc.slack, 0.0))


@kernel
def balance(
    all_flows: FlowState, layer: int, sweeps: int, toll: float, margin: float, worth: float
) -> float:
    """Work on one layer until nothing overflows. Returns the overflow that is left."""
    flows = by_reference(all_flows)
    tally = flows.tally[0]
    start, usual_toll = layer * tally.nodes**2, tally.toll
    tally.mode, tally.toll = PRICED, toll / flows.spare.shape[1]
    overflow = 0.0
    for _ in range(sweeps):
        overflow = 0.0
        short_of_cells = tally.fresh + tally.nodes**3 > len(flows.cells)
        if (flows.overfull[layer, 0] == 0 and not worth) or short_of_cells:
            break
        for demand in range(start, start + tally.nodes**2):
            own = flows.arcs[demand]
            tight = own.slack < margin if flows.spare.shape[1] > 1 else own.size > own.capacity
            if own.size and (own.longest > 1 or tight or worth > 0):
                _shift(flows, demand)
        for index in range(start, start + tally.nodes**2):
            overflow += _reprice(flows, index, margin, worth)
        tally.work += tally.nodes**2 >> 2
    tally.mode, tally.toll = HARD, usual_toll
    return overflow
