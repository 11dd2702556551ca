"""Laying demands on lanes and lifting them off, in moves that can be undone.

Invariant: a lane's spare capacity is its capacity less the traffic of its cells, and the tally,
the bit sets and the lists of overfull lanes agree with that.
"""

import math

import numpy as np

from wdmdsl.ir import Floats
from wdmdsl.jit import inlined, inner, reducing
from wdmdsl.strategies.search.kernels.state import (
    BIG,
    ELASTIC,
    EPSILON,
    LIFTED,
    LIT_IN,
    LIT_OUT,
    NONE,
    OPEN_IN,
    OPEN_OUT,
    QUEUE,
    SOFT,
    Flows,
)

#: Less spare capacity than this is not worth a path of its own.
CRUMB = 1e-8
#: A soft lane resists from this share under full. It counts as having at least the least room,
#: since the search routes more coarsely than balancing will.
_MARGIN, _LEAST_ROOM = 0.1, 0.07
#: How much more an elastic lane's last lightpath is rewarded as it gets nearly empty.
_CURVE = 0.3


@reducing
def _subtract(spare: Floats, lane: int, volume: Floats, demand: int, share: float) -> float:
    least = BIG
    for column in range(spare.shape[1]):
        left = spare[lane, column] - share * volume[demand, column]
        spare[lane, column] = left
        least = left if left < least else least
    return least


@inlined
def for_guests(flows: Flows, index: int) -> float:
    """The capacity that the lane's own demand leaves, on average over the columns."""
    return float((flows.lanes[index].capacity - flows.lanes[index].total) / flows.spare.shape[1])


@inlined
def lacking(slack: float) -> int:
    """How many lightpaths a lane is short of; negative if it has some to spare."""
    return math.ceil(-slack - EPSILON)


@inlined
def twin(flows: Flows, index: int) -> int:
    """The lane that has the same lightpaths: the reverse one if they are symmetric, else itself."""
    lane, tally = flows.lanes[index], flows.tally[0]
    return int(index + (lane.head - lane.tail) * (tally.nodes - 1) * tally.symmetric)


@inner
def cheapest_mix(flows: Flows, index: int, slack: float) -> tuple[int, int, float]:
    """For the lane's load: a place on its menu, the bulk lightpaths beside that, and the room
    that they leave."""
    lane, mixes = flows.lanes[index], flows.mixes
    load, place = lane.capacity / flows.spare.shape[1] - slack - EPSILON, 1
    beyond = load - mixes[lane.menu, mixes.shape[1] - 1].capacity
    bulk = math.ceil(beyond / mixes[lane.menu, 0].capacity) if beyond > 0 else 0
    load -= bulk * mixes[lane.menu, 0].capacity
    while mixes[lane.menu, place].capacity < load and place + 1 < mixes.shape[1]:
        place += 1
    return place, bulk, mixes[lane.menu, place].capacity - load


@inlined
def _reward(flows: Flows, empty: float) -> float:
    """For the last lightpath, or step on a menu, being that share empty."""
    return float(flows.tally[0].stiffness * empty * (1 - _CURVE * (1 - empty)))


@inner
def _price_of_mix(flows: Flows, index: int, slack: float) -> float:
    place, bulk, room = cheapest_mix(flows, index, slack)
    if place == 1:
        return 0.0
    menu = flows.lanes[index].menu
    mix, smaller = flows.mixes[menu, place], flows.mixes[menu, place - 1]
    reward = (mix.price - smaller.price) * _reward(flows, room / (mix.capacity - smaller.capacity))
    return float(bulk * flows.mixes[menu, 0].price + mix.price - reward)


@inlined
def penalty(flows: Flows, index: int, slack: float) -> float:
    """The energy of a lane with that slack. The jump favours one large overflow over many small."""
    lane, tally = flows.lanes[index], flows.tally[0]
    if tally.mode == ELASTIC:
        if tally.symmetric:
            slack = min(slack, flows.lanes[twin(flows, index)].slack)
        if tally.mixed:
            return _price_of_mix(flows, index, slack)
        more = lacking(slack)
        reward = _reward(flows, max(slack + more, 0.0))
        return float(lane.capacity / flows.spare.shape[1] + more - reward)
    if tally.mode == SOFT:
        left = for_guests(flows, index)
        if left > CRUMB:
            squeeze = max(_MARGIN * left - slack, 0.0)
            return float(lane.weight * tally.stiffness * squeeze**2 / (left + _LEAST_ROOM))
    return float(lane.weight * (tally.jump - slack)) if slack < -EPSILON else 0.0


@inner
def _mark(flows: Flows, index: int, outward: int, inward: int, on: bool) -> None:
    lane, bits = flows.lanes[index], flows.bits
    for kind, node, other in ((outward, lane.tail, lane.head), (inward, lane.head, lane.tail)):
        bit = np.uint64(1) << np.uint64(other & 63)
        word = bits[lane.layer, kind, node, other >> 6]
        bits[lane.layer, kind, node, other >> 6] = word | bit if on else word & ~bit


@inner
def _relist(flows: Flows, index: int, slack: float) -> None:
    lane, tally, overfull = flows.lanes[index], flows.tally[0], flows.overfull
    tally.overflow += min(lane.slack, 0.0) - min(slack, 0.0)
    if slack < -EPSILON and lane.listed == 0:
        overfull[lane.layer, 0] += 1
        lane.listed = overfull[lane.layer, 0]
        overfull[lane.layer, lane.listed] = index
        tally.overfull += 1
    elif slack >= -EPSILON and lane.listed != 0:
        last = overfull[lane.layer, overfull[lane.layer, 0]]
        overfull[lane.layer, lane.listed] = last
        flows.lanes[last].listed = lane.listed
        lane.listed = 0
        overfull[lane.layer, 0] -= 1
        tally.overfull -= 1


@inner
def set_slack(flows: Flows, index: int, slack: float) -> None:
    lane, tally = flows.lanes[index], flows.tally[0]
    back = twin(flows, index) if tally.mode == ELASTIC and tally.symmetric else NONE
    if lane.capacity < 0.5:  # Without lightpaths there is room for nothing, however small.
        slack = 0.0 if lane.riders == NONE else min(slack, -2 * EPSILON)
        if tally.mode == ELASTIC:  # It will get one, which others may share.
            ridden = lane.riders != NONE or (back != NONE and flows.lanes[back].riders != NONE)
            _mark(flows, index, LIT_OUT, LIT_IN, ridden)
            if back != NONE:
                _mark(flows, back, LIT_OUT, LIT_IN, ridden)
    now = penalty(flows, index, slack)
    tally.penalty += now - lane.penalty
    lane.penalty = now
    if back != NONE:
        tally.penalty += now - flows.lanes[back].penalty
        flows.lanes[back].penalty = now
    if slack < -EPSILON or lane.listed != 0:
        _relist(flows, index, slack)
    # With several columns a demand may fit although one of them is full.
    if flows.spare.shape[1] == 1 and (slack > CRUMB) != (lane.slack > CRUMB):
        _mark(flows, index, OPEN_OUT, OPEN_IN, slack > CRUMB)
    lane.slack = slack


@inner
def widen(flows: Flows, index: int, column: int, amount: float) -> None:
    """Add capacity, or take it away, in one column or (with `NONE`) in all."""
    lane, spare = flows.lanes[index], flows.spare
    was_lit, least = lane.capacity > 0.5, BIG
    for each in range(spare.shape[1]):
        if column in (NONE, each):
            spare[index, each] += amount
            lane.capacity += amount
        least = min(least, spare[index, each])
    if was_lit != (lane.capacity > 0.5):
        _mark(flows, index, LIT_OUT, LIT_IN, not was_lit)
        if spare.shape[1] > 1:
            _mark(flows, index, OPEN_OUT, OPEN_IN, not was_lit)
    set_slack(flows, index, least)


@inner
def _load(flows: Flows, number: int, sign: int) -> None:
    """Put one cell on its lane, or take it off."""
    cells, tally = flows.cells, flows.tally[0]
    cell = cells[number]
    lane = flows.lanes[cell.lane]
    if sign > 0:
        cell.before, cell.after = NONE, lane.riders
        if lane.riders != NONE:
            cells[lane.riders].before = number
        lane.riders = number
    else:
        if cell.before == NONE:
            lane.riders = cell.after
        else:
            cells[cell.before].after = cell.after
        if cell.after != NONE:
            cells[cell.after].before = cell.before
    share = sign * cell.share
    traffic = share * flows.lanes[cell.demand].total
    tally.ridden += traffic
    tally.km += traffic * lane.km
    if cell.demand == cell.lane:
        tally.direct += traffic
    else:
        lane.guests += sign
    tally.work += 2 + (flows.spare.shape[1] >> 5)
    if flows.spare.shape[1] == 1:
        slack = flows.spare[cell.lane, 0] - share * flows.lanes[cell.demand].size
        flows.spare[cell.lane, 0] = slack
    else:
        slack = _subtract(flows.spare, cell.lane, flows.volume, cell.demand, share)
    set_slack(flows, cell.lane, slack)


@inner
def lay(flows: Flows, demand: int, lane: int, share: float) -> None:
    """Put a hop in front of the demand's others, so a path is laid from its target backwards."""
    tally, cells = flows.tally[0], flows.cells
    number = tally.free
    if number != NONE:
        tally.free = cells[number].next
    elif tally.fresh < len(cells):
        number = tally.fresh
        tally.fresh += 1
    else:
        tally.starved = True
        return
    cell, own = cells[number], flows.lanes[demand]
    cell.lane, cell.demand, cell.share, cell.next = lane, demand, share, own.first
    own.first = number
    _load(flows, number, 1)


@inner
def reshare(flows: Flows, demand: int, first: int, share: float) -> None:
    """Give the path that starts at a cell another share, or with none remove it. For good."""
    own, cells, tally = flows.lanes[demand], flows.cells, flows.tally[0]
    number = last = first
    while number == first or flows.lanes[cells[last].lane].head != own.head:
        _load(flows, number, -1)
        cells[number].share = share
        if share > 0:
            _load(flows, number, 1)
        last, number = number, cells[number].next
    if share <= 0:
        cells[last].next, tally.free = tally.free, first
        if own.first == first:
            own.first = number
        else:
            before = own.first
            while cells[before].next != first:
                before = cells[before].next
            cells[before].next = number


@inner
def _load_all(flows: Flows, number: int, sign: int) -> None:
    while number != NONE:
        _load(flows, number, sign)
        number = flows.cells[number].next


@inner
def _release(flows: Flows, number: int) -> None:
    tally = flows.tally[0]
    while number != NONE:
        cell = flows.cells[number]
        following = cell.next
        cell.next, tally.free = tally.free, number
        number = following


@inner
def lift(flows: Flows, demand: int) -> None:
    """Take all paths of a demand off their lanes, and queue it to be placed again."""
    own, tally = flows.lanes[demand], flows.tally[0]
    if own.pending or own.size == 0:
        return
    _load_all(flows, own.first, -1)
    if own.lifted:
        _release(flows, own.first)
    else:
        own.lifted, own.saved, own.saved_longest = True, own.first, own.longest
        flows.journal[LIFTED, tally.lifted] = demand
        tally.lifted += 1
    own.first, own.longest, own.pending = NONE, 0, True
    flows.journal[QUEUE, tally.queued] = demand
    tally.queued += 1


@inner
def settle(flows: Flows, keep: bool) -> None:
    """End a move: keep the new paths of the demands that it lifted, or go back to the old."""
    tally = flows.tally[0]
    for entry in range(tally.lifted):
        own = flows.lanes[flows.journal[LIFTED, entry]]
        own.lifted = own.pending = False
        if not keep:
            _load_all(flows, own.first, -1)
            own.first, own.saved, own.longest = own.saved, own.first, own.saved_longest
            _load_all(flows, own.first, 1)
        _release(flows, own.saved)
    tally.lifted = tally.queued = 0
