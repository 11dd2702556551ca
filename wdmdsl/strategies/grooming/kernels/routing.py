"""Placing demands, and making room on arcs that overflow."""

import numpy as np

from wdmdsl.jit import NONE, below, inner, lowest_bit, uniform
from wdmdsl.strategies.grooming.kernels.arcs import lay, lift, transit_room
from wdmdsl.strategies.grooming.kernels.paths import PATH, cheapest_path, open_path, room
from wdmdsl.strategies.grooming.kernels.state import (
    LIT_IN,
    LIT_OUT,
    QUEUE,
    SOFT,
    FlowState,
)

#: Overfull arcs of a layer that get another try after a move, on average.
_RETRIES = 6
#: Soft routing splits a demand into parts of about this size.
_PART = 0.5
#: The chance that a detour is offered a new lightpath that is no shorter: hard, and soft.
_DETOURS_LIFTED = (0.2, 0.5)


@inner
def _lay_path(flows: FlowState, demand: int, hops: int, share: float) -> None:
    for hop in range(hops):
        lay(flows, demand, flows.trail[PATH, hop], share)
    flows.arcs[demand].longest = max(flows.arcs[demand].longest, hops)


@inner
def _place(flows: FlowState, demand: int, push: bool) -> None:
    """Route what its own arc has not taken: over spare capacity, and the rest as overflow."""
    own, tally = flows.arcs[demand], flows.tally[0]
    left = 1.0 if own.first == NONE else 1.0 - flows.cells[own.first].share
    if tally.mode == SOFT and left > 0 and not tally.unsplittable:
        parts = min(int(left * own.size / _PART) + 1, 8)
        for _ in range(parts):
            hops = cheapest_path(flows, demand, left / parts, False)
            _lay_path(flows, demand, hops, left / parts)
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
def place_queued(flows: FlowState, push: bool) -> None:
    """Place all lifted demands: direct first where they may split, and else large ones first."""
    tally, journal, arcs = flows.tally[0], flows.journal, flows.arcs
    for entry in range(tally.queued):
        demand, place = journal[QUEUE, entry], below(flows.random, entry + 1)
        if tally.unsplittable and tally.queued < 64:
            size = arcs[demand].size * (0.6 + 0.8 * uniform(flows.random)) ** 3
            place = entry
            while place > 0 and arcs[journal[QUEUE, place - 1]].size < size:
                journal[QUEUE, place] = journal[QUEUE, place - 1]
                place -= 1
        else:
            journal[QUEUE, entry] = journal[QUEUE, place]
        journal[QUEUE, place] = demand
        share = min(room(flows, demand, demand), 1.0)
        if tally.mode == SOFT and flows.spare.shape[1] == 1 and not tally.unsplittable:
            share = min(arcs[demand].capacity / arcs[demand].size, 1.0)
        if share == 1 or (share > 0 and not tally.unsplittable):
            lay(flows, demand, demand, share)
    for entry in range(tally.queued):
        _place(flows, journal[QUEUE, entry], push)
    tally.queued = 0


@inner
def clear(flows: FlowState, index: int) -> None:
    """Lift every demand that rides the arc."""
    while flows.arcs[index].carried != NONE:
        lift(flows, flows.cells[flows.arcs[index].carried].demand)


@inner
def evict(flows: FlowState, index: int) -> None:
    """Lift demands at random until the arc does not overflow: its own last, and before that
    those that this move has placed."""
    arc = flows.arcs[index]
    while arc.listed != 0 and arc.carried != NONE:
        chosen, highest, number = index, -1.0, arc.carried
        while number != NONE:
            demand = int(flows.cells[number].demand)
            rank = uniform(flows.random) + (0.0 if flows.arcs[demand].lifted else 1.0)
            if demand != index and rank > highest:
                chosen, highest = demand, rank
            number = flows.cells[number].after
        lift(flows, chosen)


@inner
def lift_detours(flows: FlowState, index: int) -> None:
    """Lift the demands for which new capacity on the arc is a shorter way."""
    arc, nodes, bits = flows.arcs[index], flows.tally[0].nodes, flows.bits
    chance = _DETOURS_LIFTED[int(flows.tally[0].mode == SOFT)] * transit_room(flows, index)
    if arc.longest > 1 or arc.listed != 0:
        lift(flows, index)
    for word in range(bits.shape[3]):
        for kind, end in ((LIT_OUT, arc.head), (LIT_IN, arc.tail)):
            beyond = bits[arc.layer, kind, end, word]
            while beyond:
                step = word * 64 + lowest_bit(beyond)
                beyond &= beyond - np.uint64(1)
                other = index + (step - arc.head if kind == LIT_OUT else (step - arc.tail) * nodes)
                longest, overfull = flows.arcs[other].longest, flows.arcs[other].listed != 0
                if longest > 2 or overfull or (longest == 2 and uniform(flows.random) < chance):
                    lift(flows, other)


@inner
def retry(flows: FlowState, layer: int) -> None:
    """Give overfull arcs of the layer a chance to use capacity that has come free."""
    listed = 0 if flows.tally[0].mode == SOFT else flows.overfull[layer, 0]
    offset = below(flows.random, listed)
    for attempt in range(min(listed, _RETRIES)):
        if flows.overfull[layer, 0] == 0:
            break
        index = int(flows.overfull[layer, 1 + (offset + attempt) % flows.overfull[layer, 0]])
        arc = flows.arcs[index]
        if arc.transit or flows.tally[0].unsplittable or (arc.size and open_path(flows, index)):
            evict(flows, index)
            place_queued(flows, False)
