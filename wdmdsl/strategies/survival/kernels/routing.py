"""Routing a matrix within given capacities, or finding lengths which show that it cannot be.

Gradient projection on an augmented Lagrangian: each demand shifts traffic from its dearest path to
the cheapest. Where the traffic does not fit, the prices tend to a violated metric inequality.
Demands that move only in whole steps are rounded afterwards, and negotiate what then overflows.
"""

from typing import Any, NamedTuple

from wdmdsl.ir import Floats, Ints
from wdmdsl.jit import BIG, NONE, Records, inlined, inner, kernel, record_type
from wdmdsl.jit.reference import by_reference

#: How a case ends. `APART` is a demand without a path, and `UNDECIDED` neither routing nor proof.
FITS, SHORT, UNDECIDED, APART = range(4)
#: Two opposite arcs may be one edge, and share its capacity.
ARC = record_type(i8="tail head edge")
EDGE = record_type(f8="capacity load history price", i8="mark")
#: A `step` is the least that can move: nothing, a unit, or more than all of it.
DEMAND = record_type(f8="volume step", i8="source target paths moved")
PATH = record_type(f8="share", i8="hops key")
TALLY = record_type(f8="margin pressure", i8="work verdict demand")
#: A load may pass its capacity by this much: a fifth of what the audit allows.
_FITS = 2e-7
#: With no more overflow than this a cut is likely to be exactly full, which takes long to settle.
_NEARLY = 2e-3
#: Edges are priced from a margin under their capacity, which shrinks with each sweep. A hop pays a
#: toll of this share of it. After a sweep, that share of an overflow goes into the price for good.
_MARGIN, _SHRINK, _TOLL, _RATE, _LEAST_SHARE = 0.08, 0.8, 1 / 60, 0.35, 1e-9
#: Sweeps between two tests of the prices, before giving up, and while the overflow still halves.
_TESTED, _PATIENCE, _MOST_SWEEPS = 6, 24, 400
#: For whole steps: rounds, what a hop and an overflow cost, and the rise and decay of prices.
_NEGOTIATIONS, _STEP_TOLL, _CLASH, _HISTORY, _FORGETTING = 150, 0.05, 0.1, 0.04, 0.97


class Routing(NamedTuple):
    """Demands are sorted by source. `paths` and `edges_of` are by layer, place and demand.

    Layer 0 is the routing at hand, and layer 1 that of the normal state, from which each failure
    starts unless it is `cold`. `volumes` is by failure or none, slot and demand.
    """

    arcs: Records
    edges: Records
    demands: Records
    first: Ints
    paths: Records
    edges_of: Any
    usual_paths: Ints
    usual_load: Floats
    capacities: Floats
    volumes: Floats
    owed: Any
    distance: Floats
    before: Ints
    queue: Ints
    lengths: Floats
    tally: Records
    cold: bool


@inner
def _grow_tree(routing: Routing, source: int, toll: float, amount: float) -> int:
    """Bellman-Ford with a queue. Limited hops have a layer each, and the last is returned.

    Beside its price and the toll, an edge costs the overflow that so large an `amount` would add.
    """
    distance, before, arcs, edges = routing.distance, routing.before, routing.arcs, routing.edges
    nodes, layered, queue, layer = distance.shape[1], len(distance) > 1, routing.queue, 0
    for node in range(nodes):
        distance[0, node], before[0, node], queue[2, node] = BIG, NONE, 0
    distance[0, source], queue[0, 0], size = 0.0, source, 1
    for turn in range(1, len(distance) if layered else nodes):
        old, layer, due, size = layer, layer + layered, size, 0
        for node in range(nodes * layered):
            distance[layer, node], before[layer, node] = distance[old, node], NONE
        for place in range(due):
            node = queue[1 - turn & 1, place]
            for number in range(routing.first[node], routing.first[node + 1]):
                head, edge = arcs[number].head, edges[arcs[number].edge]
                far = distance[old, node] + edge.price + toll
                if amount and edge.load + amount > edge.capacity + _FITS:
                    far += _CLASH + min(edge.load + amount - edge.capacity, amount)
                if far < distance[layer, head] - 1e-13:
                    distance[layer, head], before[layer, head] = far, number
                    queue[turn & 1, size] = head
                    size, queue[2, head] = size + (queue[2, head] != turn), turn
        routing.tally[0].work += 5 * due
        if not size:
            break
    return layer


@inner
def _trace(routing: Routing, demand: int, layer: int) -> int:
    """Write the tree's path, backwards, behind the demand's others. Returns its place."""
    own, layered = routing.demands[demand], len(routing.distance) > 1
    path, node = routing.paths[0, own.paths, demand], own.target
    path.share, path.hops, path.key = 0.0, 0, own.target + 1
    for step in range(routing.distance.shape[1]):
        number = routing.before[max(layer - step * layered, 0), node]
        if number != NONE:
            arc = routing.arcs[number]
            routing.edges_of[0, own.paths, demand, path.hops] = arc.edge
            node, path.hops = arc.tail, path.hops + 1
            path.key = path.key * 0x5851F42D4C957F2D + node + 1
        if node == own.source:
            break
    for place in range(own.paths):
        if routing.paths[0, place, demand].key == path.key:
            return place
    return int(own.paths)


@inlined
def _edge(routing: Routing, demand: int, place: int, hop: int) -> Any:
    return routing.edges[routing.edges_of[0, place, demand, hop]]


@inlined
def _reprice(routing: Routing, edge: Any) -> None:
    tally = routing.tally[0]
    over = edge.history + tally.pressure * (edge.load - edge.capacity + tally.margin)
    edge.price = max(over, 0.0) if edge.capacity > 0 else BIG


@inner
def _add(routing: Routing, demand: int, place: int, share: float) -> None:
    own, path = routing.demands[demand], routing.paths[0, place, demand]
    path.share, own.moved = path.share + share, 1
    for hop in range(path.hops):
        edge = _edge(routing, demand, place, hop)
        edge.load += share * own.volume
        _reprice(routing, edge)
    own.paths = max(own.paths, place + 1)


@inner
def _copy(routing: Routing, demand: int, layer: int, place: int, into: int, at: int) -> None:
    routing.paths[into, at, demand] = routing.paths[layer, place, demand]
    for hop in range(routing.paths[layer, place, demand].hops):
        routing.edges_of[into, at, demand, hop] = routing.edges_of[layer, place, demand, hop]


@inner
def _remove(routing: Routing, demand: int, place: int) -> None:
    _add(routing, demand, place, -routing.paths[0, place, demand].share)
    routing.demands[demand].paths -= 1
    _copy(routing, demand, 0, routing.demands[demand].paths, 0, place)


@inlined
def _price(routing: Routing, demand: int, place: int) -> float:
    total = 0.0
    for hop in range(routing.paths[0, place, demand].hops):
        total += _edge(routing, demand, place, hop).price + _TOLL * routing.tally[0].margin
    return total


@inner
def _shift(routing: Routing, demand: int, dear: int, cheap: int) -> None:
    """Newton's step, in which an edge without a price counts for less."""
    own, paths = routing.demands[demand], routing.paths[0, :, demand]
    gain, bend = _price(routing, demand, dear) - _price(routing, demand, cheap), 0.0
    for place in (dear, cheap):
        for hop in range(paths[place].hops):
            _edge(routing, demand, place, hop).mark += 1
    for place in (dear, cheap):
        for hop in range(paths[place].hops):
            edge = _edge(routing, demand, place, hop)
            bend += (edge.mark == 1) * (1.0 if edge.price > 0 else 0.25)
            edge.mark = 0
    if gain <= 1e-12:
        return
    share = gain / max(bend, 1.0) / own.volume
    whole = share > paths[dear].share - _LEAST_SHARE
    if whole or (share > _LEAST_SHARE and cheap + 1 < len(paths)):
        _add(routing, demand, cheap, paths[dear].share if whole else share)
        if whole:
            _remove(routing, demand, dear)
        else:
            _add(routing, demand, dear, -share)


@inner
def _sweep(routing: Routing) -> bool:
    """Whether every demand has a path. What has none yet takes the cheapest."""
    demands, tally, source, layer = routing.demands, routing.tally[0], NONE, 0
    for demand in range(len(demands)):
        own = demands[demand]
        dear, highest, missing = NONE, 0.0, 1.0 if own.volume else 0.0
        for place in range(own.paths):
            price, path = _price(routing, demand, place), routing.paths[0, place, demand]
            missing -= path.share
            if price > max(highest, _TOLL * tally.margin * path.hops + 1e-12):
                dear, highest = place, price
        if dear == NONE and missing < _LEAST_SHARE / 2:
            continue
        if own.source != source:
            source, layer = own.source, _grow_tree(routing, own.source, _TOLL * tally.margin, 0.0)
        if routing.distance[layer, own.target] >= BIG:
            tally.demand = demand
            return False
        tally.work += 12
        if missing >= _LEAST_SHARE / 2:
            _add(routing, demand, _trace(routing, demand, layer), missing)
        else:
            _shift(routing, demand, dear, _trace(routing, demand, layer))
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
                source, layer = own.source, _grow_tree(routing, own.source, 0.0, 0.0)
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
            _reprice(routing, edge)
        if overflow <= _FITS:
            return FITS
        if sweep % _TESTED == 0 and _is_refuted(routing):
            return SHORT
        if sweep % (_PATIENCE // 2) == 0:
            if overflow > max(record / 2, _NEARLY) and sweep >= _PATIENCE:
                break
            record = overflow
    return UNDECIDED


@inner
def _lay(routing: Routing, demand: int, share: float) -> None:
    """On the cheapest path, or on its first if it has no room for another."""
    own = routing.demands[demand]
    layer = _grow_tree(routing, own.source, _STEP_TOLL, share * own.volume)
    place = _trace(routing, demand, layer)
    _add(routing, demand, place if place + 1 < routing.paths.shape[1] else 0, share)


@inner
def _lift(routing: Routing, demand: int, place: int, share: float) -> None:
    if share > routing.paths[0, place, demand].share - _LEAST_SHARE:
        _remove(routing, demand, place)
    else:
        _add(routing, demand, place, -share)


@inner
def _round(routing: Routing, demand: int, grain: float) -> None:
    """Each path keeps its whole steps, and the others are laid anew."""
    own, left = routing.demands[demand], 0.0
    for place in range(own.paths - 1, -1, -1):
        share = routing.paths[0, place, demand].share
        odd = share - int(share / grain + 1e-7) * grain
        if abs(odd) > 1e-13:
            _lift(routing, demand, place, odd)
            left += odd
    for _ in range(int(left / grain + 0.5)):
        _lay(routing, demand, grain)


@inner
def _negotiate(routing: Routing) -> int:
    """Make a routing that fits one of whole steps. Edges that overflow get dearer for good."""
    demands, edges, tally = routing.demands, routing.edges, routing.tally[0]
    tally.margin, tally.pressure = 0.0, 0.0
    for number in range(len(edges)):
        edges[number].history = 0.0
        _reprice(routing, edges[number])
    for turn in range(_NEGOTIATIONS):
        for step in range(len(demands)):
            demand = (step + turn * 7919) % len(demands)
            own = demands[demand]
            grain = min(own.step / own.volume, 1.0)
            if not turn:
                _round(routing, demand, grain)
            for place in range(own.paths if turn else 0):
                overflows = False
                for hop in range(routing.paths[0, place, demand].hops):
                    edge = _edge(routing, demand, place, hop)
                    overflows |= edge.load > edge.capacity + _FITS
                if overflows:
                    _lift(routing, demand, place, grain)
                    _lay(routing, demand, grain)
                    break
        fits, tally.work = True, tally.work + 4 * len(demands)
        for number in range(len(edges)):
            edge = edges[number]
            overflows = edge.load > edge.capacity + _FITS
            edge.history, fits = (
                edge.history * _FORGETTING + _HISTORY * overflows,
                fits and not overflows,
            )
            _reprice(routing, edge)
        if fits:
            return FITS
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
                _copy(routing, demand, 1, place, 0, place)
    for number in range(len(edges)):
        edge = edges[number]
        edge.capacity, edge.history = routing.capacities[state, number], 0.0
        edge.load = routing.usual_load[number] * scale * warm
        _reprice(routing, edge)
    for demand in range(len(demands)):
        own = demands[demand]
        for place in range(own.paths - 1, -1, -1):
            if not routing.owed[state, demand] or _price(routing, demand, place) >= BIG:
                _remove(routing, demand, place)
        own.volume *= routing.owed[state, demand]
    tally.work += 4 * len(demands)
    verdict = _settle(routing)
    return _negotiate(routing) if verdict == FITS and len(demands) and demands[0].step else verdict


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
                    _copy(routing, demand, 0, place, 1, place)
            for edge in range(len(routing.edges)):
                routing.usual_load[edge] = routing.edges[edge].load
        if tally.verdict != FITS:
            for source in range(len(routing.lengths)):
                layer = _grow_tree(routing, source, 0.0, 0.0)
                for node in range(len(routing.lengths)):
                    routing.lengths[source, node] = routing.distance[layer, node]
            return case
    return len(states)
