"""The paths that each demand has, their loads and prices, and the cheapest path to add."""

from typing import Any, NamedTuple

from wdmdsl.ir import Floats, Ints
from wdmdsl.jit import BIG, NONE, Records, inlined, inner, record_type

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
OVERFLOW_ALLOWED = 2e-7
#: A hop pays a toll of this share of the margin, and an edge that a whole step would overflow this.
TOLL, _CLASH = 1 / 60, 0.1
LEAST_SHARE = 1e-9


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
def grow_tree(routing: Routing, source: int, toll: float, amount: float) -> int:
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
                if amount and edge.load + amount > edge.capacity + OVERFLOW_ALLOWED:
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
def trace(routing: Routing, demand: int, layer: int) -> int:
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
def edge_at(routing: Routing, demand: int, place: int, hop: int) -> Any:
    return routing.edges[routing.edges_of[0, place, demand, hop]]


@inlined
def reprice(routing: Routing, edge: Any) -> None:
    tally = routing.tally[0]
    over = edge.history + tally.pressure * (edge.load - edge.capacity + tally.margin)
    edge.price = max(over, 0.0) if edge.capacity > 0 else BIG


@inner
def add_share(routing: Routing, demand: int, place: int, share: float) -> None:
    own, path = routing.demands[demand], routing.paths[0, place, demand]
    path.share, own.moved = path.share + share, 1
    for hop in range(path.hops):
        edge = edge_at(routing, demand, place, hop)
        edge.load += share * own.volume
        reprice(routing, edge)
    own.paths = max(own.paths, place + 1)


@inner
def copy_path(routing: Routing, demand: int, layer: int, place: int, into: int, at: int) -> None:
    routing.paths[into, at, demand] = routing.paths[layer, place, demand]
    for hop in range(routing.paths[layer, place, demand].hops):
        routing.edges_of[into, at, demand, hop] = routing.edges_of[layer, place, demand, hop]


@inner
def remove_path(routing: Routing, demand: int, place: int) -> None:
    add_share(routing, demand, place, -routing.paths[0, place, demand].share)
    routing.demands[demand].paths -= 1
    copy_path(routing, demand, 0, routing.demands[demand].paths, 0, place)


@inlined
def path_price(routing: Routing, demand: int, place: int) -> float:
    total = 0.0
    for hop in range(routing.paths[0, place, demand].hops):
        total += edge_at(routing, demand, place, hop).price + TOLL * routing.tally[0].margin
    return total
