"""Routing a matrix within given capacities, or finding lengths which show that it cannot be.

Gradient projection on an augmented Lagrangian: each demand shifts traffic from its dearest path to
the cheapest. Where the traffic does not fit, the prices tend to a violated metric inequality.
"""

from wdmdsl.ir import Ints
from wdmdsl.jit import BIG, NONE, inner, kernel
from wdmdsl.jit.reference import by_reference
from wdmdsl.strategies.survival.kernels.flows import (
    APART,
    FITS,
    LEAST_SHARE,
    OVERFLOW_ALLOWED,
    SHORT,
    TOLL,
    UNDECIDED,
    Routing,
    add_share,
    copy_path,
    edge_at,
    grow_tree,
    path_price,
    remove_path,
    reprice,
    trace,
)
from wdmdsl.strategies.survival.kernels.negotiation import negotiate

#: With no more overflow than this a cut is likely to be exactly full, which takes long to settle.
_NEARLY = 2e-3
#: Edges are priced from a margin under their capacity, which shrinks with each sweep. After a
#: sweep, that share of an overflow goes into the price for good.
_MARGIN, _SHRINK, _RATE = 0.08, 0.8, 0.35
#: Sweeps between two tests of the prices, before giving up, and while the overflow still halves.
_TESTED, _PATIENCE, _MOST_SWEEPS = 6, 24, 400


@inner
def _shift(routing: Routing, demand: int, dear: int, cheap: int) -> None:
    """Newton's step, in which an edge without a price counts for less."""
    own, paths = routing.demands[demand], routing.paths[0, :, demand]
    gain, bend = path_price(routing, demand, dear) - path_price(routing, demand, cheap), 0.0
    for place in (dear, cheap):
        for hop in range(paths[place].hops):
            edge_at(routing, demand, place, hop).mark += 1
    for place in (dear, cheap):
        for hop in range(paths[place].hops):
            edge = edge_at(routing, demand, place, hop)
            bend += (edge.mark == 1) * (1.0 if edge.price > 0 else 0.25)
            edge.mark = 0
    if gain <= 1e-12:
        return
    share = gain / max(bend, 1.0) / own.volume
    whole = share > paths[dear].share - LEAST_SHARE
    if whole or (share > LEAST_SHARE and cheap + 1 < len(paths)):
        add_share(routing, demand, cheap, paths[dear].share if whole else share)
        if whole:
            remove_path(routing, demand, dear)
        else:
            add_share(routing, demand, dear, -share)


@inner
def _sweep(routing: Routing) -> bool:
    """Whether every demand has a path. What has none yet takes the cheapest."""
    demands, tally, source, layer = routing.demands, routing.tally[0], NONE, 0
    for demand in range(len(demands)):
        own = demands[demand]
        dear, highest, missing = NONE, 0.0, 1.0 if own.volume else 0.0
        for place in range(own.paths):
            price, path = path_price(routing, demand, place), routing.paths[0, place, demand]
            missing -= path.share
            if price > max(highest, TOLL * tally.margin * path.hops + 1e-12):
                dear, highest = place, price
        if dear == NONE and missing < LEAST_SHARE / 2:
            continue
        if own.source != source:
            source, layer = own.source, grow_tree(routing, own.source, TOLL * tally.margin, 0.0)
        if routing.distance[layer, own.target] >= BIG:
            tally.demand = demand
            return False
        tally.work += 12
        if missing >= LEAST_SHARE / 2:
            add_share(routing, demand, trace(routing, demand, layer), missing)
        else:
            _shift(routing, demand, dear, trace(routing, demand, layer))
    tally.work += 2 * len(demands)
    return True


@inner
def _is_refuted(routing: Routing) -> bool:
    """Whether the traffic, on its shortest paths under the prices, needs more than there is."""
    demands, edges, source, layer = routing.demands, routing.edges, NONE, 0
    needed = offered = 0.0
    for demand in range(len(demands)):
        own = demands[demand]
        if own.volume > 0:
            if own.source != source:
                source, layer = own.source, grow_tree(routing, own.source, 0.0, 0.0)
            needed += own.volume * routing.distance[layer, own.target]
    for edge in range(len(edges)):
        offered += edges[edge].price * edges[edge].capacity
    return needed > offered * (1 + 1e-6)


@inner
def _settle(routing: Routing) -> int:
    edges, tally, record = routing.edges, routing.tally[0], BIG
    for sweep in range(1, _MOST_SWEEPS):
        if not _sweep(routing):
            return APART
        overflow, tally.margin = 0.0, tally.margin * _SHRINK
        for number in range(len(edges)):
            edge = edges[number]
            overflow = max(overflow, edge.load - edge.capacity)
            rise = _RATE * (edge.load - edge.capacity + tally.margin)
            edge.history = max(edge.history + rise, 0.0)
            reprice(routing, edge)
        if overflow <= OVERFLOW_ALLOWED:
            return FITS
        if sweep % _TESTED == 0 and _is_refuted(routing):
            return SHORT
        if sweep % (_PATIENCE // 2) == 0:
            if overflow > max(record / 2, _NEARLY) and sweep >= _PATIENCE:
                break
            record = overflow
    return UNDECIDED


@inner
def _route(routing: Routing, state: int, slot: int) -> int:
    demands, edges, tally = routing.demands, routing.edges, routing.tally[0]
    warm, scale, tally.margin = state > 0 and not routing.cold, 0.0, _MARGIN
    tally.pressure = 1.0
    for demand in range(len(demands)):
        own = demands[demand]
        own.volume = routing.volumes[int(state > 0), slot, demand]
        scale = own.volume / routing.volumes[0, slot, demand] if own.volume else scale
        if own.moved or not warm:
            own.paths, own.moved = routing.usual_paths[demand] * warm, 0
            for place in range(own.paths):
                copy_path(routing, demand, 1, place, 0, place)
    for number in range(len(edges)):
        edge = edges[number]
        edge.capacity, edge.history = routing.capacities[state, number], 0.0
        edge.load = routing.usual_load[number] * scale * warm
        reprice(routing, edge)
    for demand in range(len(demands)):
        own = demands[demand]
        for place in range(own.paths - 1, -1, -1):
            if not routing.owed[state, demand] or path_price(routing, demand, place) >= BIG:
                remove_path(routing, demand, place)
        own.volume *= routing.owed[state, demand]
    tally.work += 4 * len(demands)
    verdict = _settle(routing)
    return negotiate(routing) if verdict == FITS and len(demands) and demands[0].step else verdict


@kernel
def first_failing(whole: Routing, states: Ints, slots: Ints, start: int, most_work: int) -> int:
    """Route the cases from `start` on, until one does not fit or the work is done. Returns where.

    The tally has the verdict, and `lengths` the distances under the last prices. A slot's normal
    state must come before its failures.
    """
    routing = by_reference(whole)
    demands, tally = routing.demands, routing.tally[0]
    tally.work, tally.verdict = 0, FITS
    for case in range(start, len(states)):
        if tally.work > most_work:
            return case
        tally.verdict = _route(routing, states[case], slots[case])
        if states[case] == 0 and len(routing.capacities) > 1:
            for demand in range(len(demands)):
                routing.usual_paths[demand] = demands[demand].paths
                for place in range(demands[demand].paths):
                    copy_path(routing, demand, 0, place, 1, place)
            for edge in range(len(routing.edges)):
                routing.usual_load[edge] = routing.edges[edge].load
        if tally.verdict != FITS:
            for source in range(len(routing.lengths)):
                layer = grow_tree(routing, source, 0.0, 0.0)
                for node in range(len(routing.lengths)):
                    routing.lengths[source, node] = routing.distance[layer, node]
            return case
    return len(states)
