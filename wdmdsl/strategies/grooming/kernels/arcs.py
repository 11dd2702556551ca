"""Laying demands on arcs and lifting them off, in moves that can be undone.

Invariant: an arc's spare capacity is its capacity less the traffic of its cells, and the tally,
the bit sets and the lists of overfull arcs agree with that.
"""

import numpy as np

from wdmdsl.ir import Floats
from wdmdsl.jit import BIG, NONE, inlined, inner, reducing
from wdmdsl.strategies.grooming.kernels.state import (
    EPSILON,
    LIFTED,
    LIT_IN,
    LIT_OUT,
    OPEN_IN,
    OPEN_OUT,
    QUEUE,
    SOFT,
    FlowState,
)

#: Less spare capacity than this is not worth a path of its own.
LEAST_SPARE = 1e-8
#: A soft arc resists from this share under full. It counts as having at least the least room,
#: since the search routes more coarsely than balancing will.
_MARGIN, _LEAST_ROOM = 0.1, 0.07


@reducing
def _subtract(spare: Floats, arc: int, volume: Floats, demand: int, share: float) -> float:
    least = BIG
    for column in range(spare.shape[1]):
        left = spare[arc, column] - share * volume[demand, column]
        spare[arc, column] = left
        least = left if left < least else least
    return least


@inlined
def transit_room(flows: FlowState, index: int) -> float:
    """The capacity that the arc's own demand leaves, on average over the columns."""
    return float((flows.arcs[index].capacity - flows.arcs[index].total) / flows.spare.shape[1])


@inlined
def penalty(flows: FlowState, index: int, slack: float) -> float:
    """The energy of an arc with that slack. The jump favours one large overflow over many small."""
    arc, tally = flows.arcs[index], flows.tally[0]
    if tally.mode == SOFT:
        left = transit_room(flows, index)
        if left > LEAST_SPARE:
            squeeze = max(_MARGIN * left - slack, 0.0)
            return float(arc.weight * tally.stiffness * squeeze**2 / (left + _LEAST_ROOM))
    return float(arc.weight * (tally.jump - slack)) if slack < -EPSILON else 0.0


@inner
def _mark(flows: FlowState, index: int, outward: int, inward: int, on: bool) -> None:
    arc, bits = flows.arcs[index], flows.bits
    for kind, node, other in ((outward, arc.tail, arc.head), (inward, arc.head, arc.tail)):
        bit = np.uint64(1) << np.uint64(other & 63)
        word = bits[arc.layer, kind, node, other >> 6]
        bits[arc.layer, kind, node, other >> 6] = word | bit if on else word & ~bit


@inner
def _relist(flows: FlowState, index: int, slack: float) -> None:
    arc, tally, overfull = flows.arcs[index], flows.tally[0], flows.overfull
    tally.overflow += min(arc.slack, 0.0) - min(slack, 0.0)
    if slack < -EPSILON and arc.listed == 0:
        overfull[arc.layer, 0] += 1
        arc.listed = overfull[arc.layer, 0]
        overfull[arc.layer, arc.listed] = index
        tally.overfull += 1
    elif slack >= -EPSILON and arc.listed != 0:
        last = overfull[arc.layer, overfull[arc.layer, 0]]
        overfull[arc.layer, arc.listed] = last
        flows.arcs[last].listed = arc.listed
        arc.listed = 0
        overfull[arc.layer, 0] -= 1
        tally.overfull -= 1


@inner
def set_slack(flows: FlowState, index: int, slack: float) -> None:
    arc, tally = flows.arcs[index], flows.tally[0]
    if arc.capacity < 0.5:  # Without lightpaths there is room for nothing, however small.
        slack = 0.0 if arc.carried == NONE else min(slack, -2 * EPSILON)
    now = penalty(flows, index, slack)
    tally.penalty += now - arc.penalty
    arc.penalty = now
    if slack < -EPSILON or arc.listed != 0:
        _relist(flows, index, slack)
    # With several columns a demand may fit although one of them is full.
    if flows.spare.shape[1] == 1 and (slack > LEAST_SPARE) != (arc.slack > LEAST_SPARE):
        _mark(flows, index, OPEN_OUT, OPEN_IN, slack > LEAST_SPARE)
    arc.slack = slack


@inner
def widen(flows: FlowState, index: int, column: int, amount: float) -> None:
    """Add capacity, or take it away, in one column or (with `NONE`) in all."""
    arc, spare = flows.arcs[index], flows.spare
    was_lit, least = arc.capacity > 0.5, BIG
    for each in range(spare.shape[1]):
        if column in (NONE, each):
            spare[index, each] += amount
            arc.capacity += amount
        least = min(least, spare[index, each])
    if was_lit != (arc.capacity > 0.5):
        _mark(flows, index, LIT_OUT, LIT_IN, not was_lit)
        if spare.shape[1] > 1:
            _mark(flows, index, OPEN_OUT, OPEN_IN, not was_lit)
    set_slack(flows, index, least)


@inner
def _load(flows: FlowState, number: int, sign: int) -> None:
    """Put one cell on its arc, or take it off."""
    cells, tally = flows.cells, flows.tally[0]
    cell = cells[number]
    arc = flows.arcs[cell.arc]
    if sign > 0:
        cell.before, cell.after = NONE, arc.carried
        if arc.carried != NONE:
            cells[arc.carried].before = number
        arc.carried = number
    else:
        if cell.before == NONE:
            arc.carried = cell.after
        else:
            cells[cell.before].after = cell.after
        if cell.after != NONE:
            cells[cell.after].before = cell.before
    share = sign * cell.share
    traffic = share * flows.arcs[cell.demand].total
    tally.ridden += traffic
    tally.km += traffic * arc.km
    if cell.demand == cell.arc:
        tally.direct += traffic
    else:
        arc.transit += sign
    tally.work += 2 + (flows.spare.shape[1] >> 5)
    if flows.spare.shape[1] == 1:
        slack = flows.spare[cell.arc, 0] - share * flows.arcs[cell.demand].size
        flows.spare[cell.arc, 0] = slack
    else:
        slack = _subtract(flows.spare, cell.arc, flows.volume, cell.demand, share)
    set_slack(flows, cell.arc, slack)


@inner
def lay(flows: FlowState, demand: int, arc: int, share: float) -> None:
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
    cell, own = cells[number], flows.arcs[demand]
    cell.arc, cell.demand, cell.share, cell.next = arc, demand, share, own.first
    own.first = number
    _load(flows, number, 1)


@inner
def reshare(flows: FlowState, demand: int, first: int, share: float) -> None:
    """Give the path that starts at a cell another share, or with none remove it. For good."""
    own, cells, tally = flows.arcs[demand], flows.cells, flows.tally[0]
    number = last = first
    while number == first or flows.arcs[cells[last].arc].head != own.head:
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
def _load_all(flows: FlowState, number: int, sign: int) -> None:
    while number != NONE:
        _load(flows, number, sign)
        number = flows.cells[number].next


@inner
def _release(flows: FlowState, number: int) -> None:
    tally = flows.tally[0]
    while number != NONE:
        cell = flows.cells[number]
        following = cell.next
        cell.next, tally.free = tally.free, number
        number = following


@inner
def lift(flows: FlowState, demand: int) -> None:
    """Take all paths of a demand off their arcs, and queue it to be placed again."""
    own, tally = flows.arcs[demand], flows.tally[0]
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
def settle(flows: FlowState, keep: bool) -> None:
    """End a move: keep the new paths of the demands that it lifted, or go back to the old."""
    tally = flows.tally[0]
    for entry in range(tally.lifted):
        own = flows.arcs[flows.journal[LIFTED, entry]]
        own.lifted = own.pending = False
        if not keep:
            _load_all(flows, own.first, -1)
            own.first, own.saved, own.longest = own.saved, own.first, own.saved_longest
            _load_all(flows, own.first, 1)
        _release(flows, own.saved)
    tally.lifted = tally.queued = 0
