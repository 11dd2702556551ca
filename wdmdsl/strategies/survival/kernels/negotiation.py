"""Demands that move only in whole steps: they are rounded, and negotiate what then overflows."""

from wdmdsl.jit import inner
from wdmdsl.strategies.survival.kernels.flows import (
    FITS,
    LEAST_SHARE,
    OVERFLOW_ALLOWED,
    UNDECIDED,
    Routing,
    add_share,
    edge_at,
    grow_tree,
    remove_path,
    reprice,
    trace,
)

#: Rounds, what a hop costs, and the rise and decay of prices.
_NEGOTIATIONS, _STEP_TOLL, _HISTORY, _FORGETTING = 150, 0.05, 0.04, 0.97


@inner
def _lay(routing: Routing, demand: int, share: float) -> None:
    """On the cheapest path, or on its first if it has no room for another."""
    own = routing.demands[demand]
    layer = grow_tree(routing, own.source, _STEP_TOLL, share * own.volume)
    place = trace(routing, demand, layer)
    add_share(routing, demand, place if place + 1 < routing.paths.shape[1] else 0, share)


@inner
def _lift(routing: Routing, demand: int, place: int, share: float) -> None:
    if share > routing.paths[0, place, demand].share - LEAST_SHARE:
        remove_path(routing, demand, place)
    else:
        add_share(routing, demand, place, -share)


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
def negotiate(routing: Routing) -> int:
    """Make a routing that fits one of whole steps. Edges that overflow get dearer for good."""
    demands, edges, tally = routing.demands, routing.edges, routing.tally[0]
    tally.margin, tally.pressure = 0.0, 0.0
    for number in range(len(edges)):
        edges[number].history = 0.0
        reprice(routing, edges[number])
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
                    edge = edge_at(routing, demand, place, hop)
                    overflows |= edge.load > edge.capacity + OVERFLOW_ALLOWED
                if overflows:
                    _lift(routing, demand, place, grain)
                    _lay(routing, demand, grain)
                    break
        fits, tally.work = True, tally.work + 4 * len(demands)
        for number in range(len(edges)):
            edge = edges[number]
            overflows = edge.load > edge.capacity + OVERFLOW_ALLOWED
            edge.history, fits = (
                edge.history * _FORGETTING + _HISTORY * overflows,
                fits and not overflows,
            )
            reprice(routing, edge)
        if fits:
            return FITS
    return UNDECIDED
