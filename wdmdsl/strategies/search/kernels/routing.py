"""Placing demands, and making room on lanes that overflow."""

import numpy as np

from wdmdsl.jit import below, inner, lowest_bit, uniform
from wdmdsl.strategies.search.kernels.lanes import for_guests, lay, lift
from wdmdsl.strategies.search.kernels.paths import PATH, cheapest_path, open_path, room
from wdmdsl.strategies.search.kernels.state import (
    ELASTIC,
    LIT_IN,
    LIT_OUT,
    NONE,
    QUEUE,
    SOFT,
    Flows,
)

#: Overfull lanes of a layer that get another try after a move, on average.
_RETRIES = 6
#: Soft routing splits a demand into parts of about this size.
_PART = 0.5
#: The chance that a detour is offered a new lightpath that is no shorter: hard, and soft.
_INVITED = (0.2, 0.5)


@inner
def _lay_path(flows: Flows, demand: int, hops: int, share: float) -> None:
    for hop in range(hops):
        lay(flows, demand, flows.trail[PATH, hop], share)
    flows.lanes[demand].longest = max(flows.lanes[demand].longest, hops)


@inner
def _place(flows: Flows, demand: int, push: bool) -> None:
    """Route what its own lane has not taken: over spare capacity, and the rest as overflow."""
    own, tally = flows.lanes[demand], flows.tally[0]
    left = 1.0 if own.first == NONE else 1.0 - flows.cells[own.first].share
    if tally.mode == SOFT and left > 0 and not tally.unsplittable:
        parts = min(int(left * own.size / _PART) + 1, 8)
        for _ in range(parts):
            _lay_path(
                flows, demand, cheapest_path(flows, demand, left / parts, False), left / parts
            )
        left = 0.0
    while left > 0 and not tally.unsplittable and not tally.starved:
        hops = open_path(flows, demand)
        if hops == 0:
            break
        share = left
        for hop in range(hops):
            share = min(share, room(flows, flows.trail[PATH, hop], demand))
        _lay_path(flows, demand, hops, share)
        left -= share
    if left > 0:
        if tally.unsplittable or push or not own.allowed:
            _lay_path(flows, demand, cheapest_path(flows, demand, left, push), left)
        else:
            lay(flows, demand, demand, left)
    own.pending = False


@inner
def place_queued(flows: Flows, push: bool) -> None:
    """Place all lifted demands: direct first where they may split, and else large ones first."""
    tally, journal, lanes = flows.tally[0], flows.journal, flows.lanes
    for entry in range(tally.queued):
        demand, place = journal[QUEUE, entry], below(flows.random, entry + 1)
        if tally.unsplittable and tally.queued < 64:
            size, place = (
                lanes[demand].size * (0.6 + 0.8 * uniform(flows.random)) ** 3,
                entry,
            )
            while place > 0 and lanes[journal[QUEUE, place - 1]].size < size:
                journal[QUEUE, place] = journal[QUEUE, place - 1]
                place -= 1
        else:
            journal[QUEUE, entry] = journal[QUEUE, place]
        journal[QUEUE, place] = demand
        share = min(room(flows, demand, demand), 1.0)
        if tally.mode == ELASTIC:
            continue
        if tally.mode == SOFT and flows.spare.shape[1] == 1 and not tally.unsplittable:
            share = min(lanes[demand].capacity / lanes[demand].size, 1.0)
        if share == 1 or (share > 0 and not tally.unsplittable):
            lay(flows, demand, demand, share)
    for entry in range(tally.queued):
        _place(flows, journal[QUEUE, entry], push)
    tally.queued = 0


@inner
def clear(flows: Flows, index: int) -> None:
    """Lift every demand that rides the lane."""
    while flows.lanes[index].riders != NONE:
        lift(flows, flows.cells[flows.lanes[index].riders].demand)


@inner
def evict(flows: Flows, index: int) -> None:
    """Lift demands at random until the lane does not overflow: its own last, and before that
    those that this move has placed."""
    lane = flows.lanes[index]
    while lane.listed != 0 and lane.riders != NONE:
        chosen, highest, number = index, -1.0, lane.riders
        while number != NONE:
            demand = int(flows.cells[number].demand)
            rank = uniform(flows.random) + (0.0 if flows.lanes[demand].lifted else 1.0)
            if demand != index and rank > highest:
                chosen, highest = demand, rank
            number = flows.cells[number].after
        lift(flows, chosen)


@inner
def invite(flows: Flows, index: int) -> None:
    """Lift the demands for which new capacity on the lane is a shorter way."""
    lane, nodes, bits = flows.lanes[index], flows.tally[0].nodes, flows.bits
    chance = _INVITED[int(flows.tally[0].mode == SOFT)] * for_guests(flows, index)
    if lane.longest > 1 or lane.listed != 0:
        lift(flows, index)
    for word in range(bits.shape[3]):
        for kind, end in ((LIT_OUT, lane.head), (LIT_IN, lane.tail)):
            beyond = bits[lane.layer, kind, end, word]
            while beyond:
                step = word * 64 + lowest_bit(beyond)
                beyond &= beyond - np.uint64(1)
                other = index + (
                    step - lane.head if kind == LIT_OUT else (step - lane.tail) * nodes
                )
                if (
                    flows.lanes[other].longest > 2
                    or flows.lanes[other].listed != 0
                    or (flows.lanes[other].longest == 2 and uniform(flows.random) < chance)
                ):
                    lift(flows, other)


@inner
def retry(flows: Flows, layer: int) -> None:
    """Give overfull lanes of the layer a chance to use capacity that has come free."""
    listed = 0 if flows.tally[0].mode == SOFT else flows.overfull[layer, 0]
    offset = below(flows.random, listed)
    for attempt in range(min(listed, _RETRIES)):
        if flows.overfull[layer, 0] == 0:
            break
        index = int(flows.overfull[layer, 1 + (offset + attempt) % flows.overfull[layer, 0]])
        lane = flows.lanes[index]
        if lane.guests or flows.tally[0].unsplittable or (lane.size and open_path(flows, index)):
            evict(flows, index)
            place_queued(flows, False)
