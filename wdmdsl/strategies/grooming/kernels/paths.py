"""Finding a path for one demand. It is left in `trail[PATH]`, as arcs from the target back."""

import numpy as np

from wdmdsl.ir import Floats
from wdmdsl.jit import BIG, NONE, below, inlined, inner, lowest_bit, reducing, uniform
from wdmdsl.strategies.grooming.kernels.arcs import LEAST_SPARE, penalty, transit_room
from wdmdsl.strategies.grooming.kernels.state import (
    EPSILON,
    HARD,
    LIT_IN,
    LIT_OUT,
    OPEN_IN,
    OPEN_OUT,
    PRICED,
    FlowState,
)

#: Rows of `trail`. From `BEFORE` on there is one for each number of hops.
PATH, FRONTIER, NEXT, ROUND, BEFORE = range(5)
_ONE = np.uint64(1)
#: With several columns, a smaller share than this is not worth a path of its own.
_LEAST_SHARE = 1e-4
_BARRED = 1e3
#: Every hop costs something, so that paths have no loops, and a little at random to break ties.
_TINY_TOLL, _NOISE = 1e-15, 0.05


@reducing
def _least_ratio(spare: Floats, arc: int, volume: Floats, demand: int) -> float:
    least = BIG
    for column in range(spare.shape[1]):
        ratio = (spare[arc, column] + EPSILON / 2) / (volume[demand, column] + 1e-30)
        least = ratio if ratio < least else least
    return least


@reducing
def _least_left(spare: Floats, arc: int, volume: Floats, demand: int, share: float) -> float:
    least = BIG
    for column in range(spare.shape[1]):
        left = spare[arc, column] - share * volume[demand, column]
        least = left if left < least else least
    return least


@reducing
def _priced(spare: Floats, price: Floats, arc: int, volume: Floats, demand: int) -> float:
    """The slope of the augmented Lagrangian in the demand's share on the arc."""
    total = 0.0
    for column in range(spare.shape[1]):
        rate = price[arc, column] - spare[arc, column]
        total += volume[demand, column] * (rate if rate > 0 else 0.0)
    return total


@inlined
def slope(flows: FlowState, arc: int, demand: int) -> float:
    """What the prices charge the demand for an arc. One that has no room for it is barred."""
    flows.tally[0].work += 1 + (flows.spare.shape[1] >> 5)
    if flows.spare.shape[1] == 1:
        usable = transit_room(flows, arc) > LEAST_SPARE
        rate = max(flows.price[arc, 0] - flows.arcs[arc].slack, 0.0) if usable else _BARRED
        return float(flows.arcs[demand].size * rate)
    if flows.arcs[arc].capacity < 0.5:
        return float(flows.arcs[demand].total * _BARRED)
    return _priced(flows.spare, flows.price, arc, flows.volume, demand)


@inlined
def room(flows: FlowState, arc: int, demand: int) -> float:
    """The share of the demand that fits on the arc, which may be more than one."""
    slack, size = flows.arcs[arc].slack, flows.arcs[demand].size
    flows.tally[0].work += 1
    if flows.spare.shape[1] == 1 or slack >= size:
        return float((slack + EPSILON / 2) / size) if slack > LEAST_SPARE else 0.0
    flows.tally[0].work += flows.spare.shape[1] >> 4
    share = _least_ratio(flows.spare, arc, flows.volume, demand)
    return share if share > _LEAST_SHARE and flows.arcs[arc].capacity > 0.5 else 0.0


@inner
def _widest_two_hops(flows: FlowState, demand: int) -> int:
    own, nodes, bits = flows.arcs[demand], flows.tally[0].nodes, flows.bits
    row, base = demand - own.head, own.layer * nodes * nodes
    widest, middle = 0.0, NONE
    for word in range(bits.shape[3]):
        both = bits[own.layer, OPEN_OUT, own.tail, word] & bits[own.layer, OPEN_IN, own.head, word]
        while both:
            node = word * 64 + lowest_bit(both)
            both &= both - _ONE
            width = room(flows, row + node, demand)
            if width > widest:
                width = min(width, room(flows, base + node * nodes + own.head, demand))
                if width > widest:
                    widest, middle = width, node
    if middle == NONE:
        return 0
    flows.trail[PATH, 0], flows.trail[PATH, 1] = base + middle * nodes + own.head, row + middle
    return 2


@inner
def open_path(flows: FlowState, demand: int) -> int:
    """The hops of a shortest detour with some room on every arc; zero if there is none."""
    own, tally, trail, bits = flows.arcs[demand], flows.tally[0], flows.trail, flows.bits
    if tally.hop_limit < 2:
        return 0
    if _widest_two_hops(flows, demand):
        return 2
    nodes, words, single = tally.nodes, bits.shape[3], flows.spare.shape[1] == 1
    base, entrances = own.layer * nodes * nodes, np.uint64(0)
    for word in range(words):
        entrances |= bits[own.layer, OPEN_IN, own.head, word]
        trail[NEXT, word] = 0  # The nodes that have been seen.
    if not entrances:
        return 0
    trail[NEXT, own.tail >> 6] = 1 << (own.tail & 63)
    trail[FRONTIER, 0], start, end = own.tail, 0, 1
    for hops in range(1, tally.hop_limit + 1):
        level = end - start
        if level == 0:
            break
        offset = below(flows.random, level)
        for place in range(level):
            node = trail[FRONTIER, start + (place + offset) % level]
            tally.work += 1
            for word in range(words):
                fresh = bits[own.layer, OPEN_OUT, node, word] & ~np.uint64(trail[NEXT, word])
                while fresh:
                    other = word * 64 + lowest_bit(fresh)
                    fresh &= fresh - _ONE
                    if single or room(flows, base + node * nodes + other, demand) > 0:
                        trail[NEXT, word] |= 1 << (other & 63)
                        trail[BEFORE, other], trail[FRONTIER, end] = node, other
                        end += 1
            if trail[NEXT, own.head >> 6] >> (own.head & 63) & 1:
                other = int(own.head)
                for hop in range(hops):
                    trail[PATH, hop] = base + trail[BEFORE, other] * nodes + other
                    other = trail[BEFORE, other]
                return hops
        start += level
    return 0


@inlined
def _strain(flows: FlowState, index: int, demand: int, share: float, push: bool) -> float:
    """What it adds to the penalty to put that share on the arc.

    To `push` is to count on other demands making way, which only those in transit do.
    """
    arc, tally = flows.arcs[index], flows.tally[0]
    left = arc.slack - share * flows.arcs[demand].size
    tally.work += 1
    if tally.mode == PRICED:
        return slope(flows, index, demand)
    if tally.mode == HARD and left >= -EPSILON:
        return 0.0
    if flows.spare.shape[1] > 1:
        tally.work += flows.spare.shape[1] >> 5
        left = _least_left(flows.spare, index, flows.volume, demand, share)
    added = float(penalty(flows, index, left) - arc.penalty)
    if push:
        return added * (uniform(flows.random) if arc.transit and not arc.listed else 4.0)
    return added


@inner
def _cheapest_two_hops(
    flows: FlowState, demand: int, share: float, push: bool, best: float
) -> float:
    """What the best path of two hops costs, if under `best`. Its middle is left in the trail."""
    own, tally, bits = flows.arcs[demand], flows.tally[0], flows.bits
    row, column = demand - own.head, demand - own.tail * tally.nodes
    toll = 2 * (tally.toll * own.total * share + _TINY_TOLL)
    for word in range(bits.shape[3]):
        both = bits[own.layer, LIT_OUT, own.tail, word] & bits[own.layer, LIT_IN, own.head, word]
        while both:
            node = word * 64 + lowest_bit(both)
            both &= both - _ONE
            cost = toll + _strain(flows, row + node, demand, share, push)
            if cost < best:
                cost += _strain(flows, column + node * tally.nodes, demand, share, push)
                if tally.mode != PRICED:
                    cost += toll * _NOISE * uniform(flows.random)
                if cost < best:
                    best, flows.trail[BEFORE + 1, own.head] = cost, node
    return best


@inner
def _spread(
    flows: FlowState, demand: int, share: float, push: bool, hops: int, level: int, best: float
) -> int:
    """One round: from the `level` nodes of the frontier to those one hop on. Returns how many."""
    own, tally = flows.arcs[demand], flows.tally[0]
    trail, label, bits = flows.trail, flows.label, flows.bits
    nodes, toll, reached = tally.nodes, tally.toll * own.total * share + _TINY_TOLL, 0
    for place in range(level):
        node, so_far = trail[FRONTIER, place], label[1, place] + toll
        row = demand + (node - own.tail) * nodes - own.head
        last = so_far + 2 * toll >= best or hops + 1 == tally.hop_limit
        for word in range(bits.shape[3] if so_far + toll < best else 0):
            onward = bits[own.layer, LIT_OUT, node, word] if own.allowed else ~np.uint64(0)
            if last and own.allowed:
                onward &= bits[own.layer, LIT_IN, own.head, word]
            while onward:
                other = word * 64 + lowest_bit(onward)
                onward &= onward - _ONE
                if other >= nodes:
                    break
                if so_far < label[0, other] and flows.arcs[row + other].allowed:
                    cost = so_far + _strain(flows, row + other, demand, share, push)
                    if cost + toll < best and cost < label[0, other]:
                        label[0, other], trail[BEFORE + hops - 1, other] = cost, node
                        if trail[ROUND, other] != hops:
                            trail[ROUND, other], trail[NEXT, reached] = hops, other
                            reached += 1
    return reached


@inner
def cheapest_path(flows: FlowState, demand: int, share: float, push: bool) -> int:
    """The hops of the path that adds least energy, by Bellman and Ford's rounds.

    It keeps to pairs that have lightpaths, and the demand's own, unless that one can have none.
    """
    own, tally, trail, label = flows.arcs[demand], flows.tally[0], flows.trail, flows.label
    nodes, toll = tally.nodes, tally.toll * own.total * share + _TINY_TOLL
    base, best, best_hops, bits = own.layer * nodes * nodes, BIG, 0, flows.bits
    if own.allowed:
        best, best_hops = toll + _strain(flows, demand, demand, share, push), 1
        if best > 2 * toll and tally.hop_limit > 1:
            detour = _cheapest_two_hops(flows, demand, share, push, best)
            best, best_hops = detour, 2 if detour < best else 1
    if best > (3 + 2 * _NOISE) * toll and tally.hop_limit > 1 + own.allowed:
        for node in range(nodes):
            label[0, node], trail[ROUND, node] = BIG, 0
        label[0, own.tail] = label[0, own.head] = label[1, 0] = 0.0
        trail[FRONTIER, 0], level = own.tail, 1
        for hops in range(1, tally.hop_limit):
            level = _spread(flows, demand, share, push, hops, level, best)
            for place in range(level):
                node = trail[FRONTIER, place] = trail[NEXT, place]
                cost = label[1, place] = label[0, node]
                last = base + node * nodes + own.head
                entrances = bits[own.layer, LIT_IN, own.head, node >> 6]
                lit = hops > 1 and entrances & (_ONE << np.uint64(node & 63)) != 0
                if (lit if own.allowed else flows.arcs[last].allowed) and cost + toll < best:
                    cost += toll + _strain(flows, last, demand, share, push)
                    if cost < best:
                        best, best_hops, trail[BEFORE + hops, own.head] = cost, hops + 1, node
            if level == 0:
                break
    node = int(own.head)
    for hop in range(best_hops):
        before = trail[BEFORE + best_hops - 1 - hop, node] if hop + 1 < best_hops else own.tail
        trail[PATH, hop], node = base + before * nodes + node, before
    return best_hops
