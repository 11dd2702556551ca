"""Kernels that lift pieces and lay them again, each on the path that adds least energy.

Paths keep to the edges in use and the piece's own, so a search visits few. Small pieces from one
node share one tree of shortest paths, for as long as that prices them well and no limit on
their length makes it depend on the target.
"""

from wdmdsl.jit import BIG, NONE, inlined, inner, uniform
from wdmdsl.strategies.grooming.loading.edges import (
    edge_of,
    price_of,
    repriced,
    set_listed,
    shift,
)
from wdmdsl.strategies.grooming.loading.state import Loading

#: Rows of `scratch`.
FRONTIER, COUNT, PLACE, NEAR, FAR = range(5)
#: A tree is grown afresh when a path of it costs this many times what it promised.
_STALE = 1.25
#: Pieces up to this size share trees.
_SMALL = 0.08
#: A move is given up early on the hope that the pieces to come pay this share of their old toll.
_HOPE = 0.8


@inlined
def lift(state: Loading, number: int) -> None:
    totals, piece, path = state.totals[0], state.pieces[number], state.paths[number]
    if piece.lifted != totals.move and totals.lifted < len(state.new_paths):
        piece.lifted, piece.row = totals.move, totals.lifted
        state.lifted[0, totals.lifted] = number
        totals.lifted += 1
        totals.lifted_load += piece.size * piece.hops
        totals.work += piece.hops
        for hop in range(piece.hops):
            shift(state, number, path[hop], path[hop + 1], -1)


@inner
def _start_tree(state: Loading, number: int) -> None:
    totals, root = state.totals[0], state.pieces[number].root
    totals.stamp, totals.root, totals.frontier = totals.stamp + 1, root, 1
    totals.tree_size, label = state.pieces[number].size, state.labels[root]
    label.cost, label.hops, label.stamp, label.settled = 0.0, 0, totals.stamp, False
    label.km = 0.0
    state.scratch[FRONTIER, 0] = root


@inner
def _grow_tree(state: Loading, number: int, end: int, most: float) -> bool:
    """Dijkstra's search, resumed until it settles `end` or passes `most`. It prices that piece."""
    totals, labels, frontier = state.totals[0], state.labels, state.scratch[FRONTIER]
    piece, stamp, size = state.pieces[number], totals.stamp, totals.frontier
    toll, backward, work = totals.toll * piece.size, piece.root != piece.source, 0
    limited = totals.longest < BIG
    while size and not (labels[end].stamp == stamp and labels[end].settled):
        nearest, least = 0, BIG
        for place in range(size):
            if labels[frontier[place]].cost < least:
                nearest, least = place, labels[frontier[place]].cost
        if least > most:
            break
        node, size = frontier[nearest], size - 1
        frontier[nearest], labels[node].settled = frontier[size], True
        degree = state.neighbors[node, 0] if labels[node].hops + 1 < state.paths.shape[1] else 0
        work += degree + 2 + (size >> 3)
        for place in range(1, degree + 1):
            other = state.neighbors[node, place]
            label = labels[other]
            if label.stamp != stamp:
                label.cost, label.stamp, label.settled = BIG, stamp, False
                frontier[size], size = other, size + 1
            if least + toll < label.cost and not label.settled:
                km = labels[node].km + state.km[node, other] if limited else 0.0
                if limited and km + state.km[other, end] > totals.longest:
                    continue
                way = int((other < node) != backward)
                cost = least + toll + price_of(state, number, edge_of(state, node, other), way)
                if cost < label.cost:
                    label.cost, label.before, label.hops = cost, node, labels[node].hops + 1
                    label.km = km
    totals.frontier = size
    totals.work += work * (1 + state.load.shape[1] / 24)
    return bool(labels[end].stamp == stamp and labels[end].settled)


@inner
def _write_path(state: Loading, number: int, end: int) -> float:
    """Take the tree's path to `end` as the piece's new one. Returns what that costs now."""
    piece, node = state.pieces[number], end
    path, hops = state.new_paths[piece.row], state.labels[end].hops
    for hop in range(hops + 1):
        path[hop if end == piece.source else hops - hop] = node
        node = state.labels[node].before
    piece.new_hops, cost = hops, state.totals[0].toll * piece.size * hops
    for hop in range(hops):
        edge = edge_of(state, path[hop], path[hop + 1])
        cost += price_of(state, number, edge, int(path[hop + 1] < path[hop]))
    return float(cost)


@inner
def route(state: Loading, number: int, model: int) -> int:
    """Find a new path, on the tree of the piece `model` if that serves. Returns the tree's piece,
    or NONE if there is no path."""
    totals, piece = state.totals[0], state.pieces[number]
    end, own = piece.source + piece.target - piece.root, edge_of(state, piece.source, piece.target)
    direct = cost = BIG
    if state.edges[own].step != NONE:
        direct = totals.toll * piece.size + price_of(state, number, own, 0)
    if model != NONE and totals.root == piece.root and _grow_tree(state, model, end, BIG / 2):
        promised = _STALE * state.labels[end].cost * piece.size / totals.tree_size
        cost = _write_path(state, number, end)
        model = model if cost <= promised else NONE
    else:
        model = NONE
    if model == NONE:
        _start_tree(state, model := number)
        cost = (
            _write_path(state, number, end)
            if _grow_tree(state, number, end, min(direct, BIG / 2))
            else BIG
        )
    if direct < cost:
        path, piece.new_hops = state.new_paths[piece.row], 1
        path[0], path[1] = piece.source, piece.target
        set_listed(state, own, True)
    return model if min(direct, cost) < BIG else NONE


@inner
def lay(state: Loading, number: int) -> float:
    """Put a piece on its new path. Returns the energy that this adds."""
    piece, totals = state.pieces[number], state.totals[0]
    path, added = state.new_paths[piece.row], totals.toll * piece.size * piece.new_hops
    for hop in range(piece.new_hops):
        added += repriced(state, shift(state, number, path[hop], path[hop + 1], 1))
    totals.work += 3 * piece.new_hops * (1 + state.load.shape[1] / 24)
    return float(added)


@inner
def order_lifted(state: Loading) -> None:
    """Into `lifted[1]`: the large ones roughly by size, and then the small ones by root."""
    totals, pieces = state.totals[0], state.pieces
    given, ordered = state.lifted[0], state.lifted[1]
    count, place, large = state.scratch[COUNT], state.scratch[PLACE], 0
    for node in range(totals.nodes):
        count[node] = place[node] = 0
    for row in range(totals.lifted):
        count[pieces[given[row]].source] += 1
        count[pieces[given[row]].target] += 1
    for row in range(totals.lifted):
        piece = pieces[given[row]]
        turned = totals.symmetric and count[piece.target] > count[piece.source]
        piece.root = piece.target if turned else piece.source
        if piece.size <= _SMALL:
            place[piece.root] += 1
            continue
        size, at = piece.size * (0.5 + uniform(state.random)), large
        while at and pieces[ordered[at - 1]].size * (0.75 + 0.5 * uniform(state.random)) < size:
            ordered[at], at = ordered[at - 1], at - 1
        ordered[at], large = given[row], large + 1
    first = int(uniform(state.random) * totals.nodes)
    for turn in range(totals.nodes):
        node = first + turn - (totals.nodes if first + turn >= totals.nodes else 0)
        place[node], large = large, large + place[node]
    for row in range(totals.lifted):
        piece = pieces[given[row]]
        if piece.size <= _SMALL:
            ordered[place[piece.root]] = given[row]
            place[piece.root] += 1
    totals.work += totals.nodes / 4 + 2 * totals.lifted


@inner
def recreate(state: Loading, most: float) -> bool:
    """Lay all lifted pieces, unless the move then adds more energy than `most`."""
    totals, model = state.totals[0], NONE
    change, to_come = -totals.toll * totals.lifted_load, totals.toll * totals.lifted_load
    for row in range(totals.touched):
        change += repriced(state, state.touched[row])
    order_lifted(state)
    for row in range(totals.lifted):
        number = state.lifted[1, row]
        piece = state.pieces[number]
        model = route(
            state, number, model if piece.size <= _SMALL and totals.longest >= BIG else NONE
        )
        if model == NONE:
            return False
        change += lay(state, number)
        to_come -= totals.toll * piece.size * piece.hops
        if change + _HOPE * to_come > most:
            return False
    return True
